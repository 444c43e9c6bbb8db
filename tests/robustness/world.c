#include "robustness/world.h"

static uint64_t hash_words(uint64_t hash, const void *data, size_t bytes) {
  for (size_t at = 0; at < bytes; at += sizeof hash) {
    uint64_t word = 0;
    memcpy(&word, (const char *)data + at, sizeof word);
    hash = (hash ^ word) * UINT64_C(0x100000001b3);
    hash ^= hash >> 29;
  }
  return hash;
}

static uint64_t hash_field(uint64_t hash, const dgobst_field *field) {
  const size_t size = (size_t)dgobst_space_size(dgobst_field_space(field));
  return hash_words(hash, dgobst_field_const_data(field), size * sizeof(double));
}

uint64_t hash_results(const world *w) {
  uint64_t hash = hash_words(1, w->number, sizeof w->number);
  for (int i = 0; i < SLOTS; i++) {
    hash = hash_field(hash, w->field[i]);
    hash = hash_field(hash, dgobst_solution_value(w->solution[i]));
  }
  return hash;
}

uint64_t hash_world(const world *w) { return hash_words(hash_results(w), w, sizeof *w); }

/* Parents go first, which the references must make safe. */
void release_world(const world *w) {
  dgobst_context_release(w->context);
  for (int i = 0; i < SLOTS; i++) {
    dgobst_mesh_release(w->mesh[i]);
    dgobst_space_release(w->space[i]);
    dgobst_function_release(w->function[i]);
    dgobst_field_release(w->field[i]);
    dgobst_transport_release(w->transport[i]);
    dgobst_obstacle_release(w->obstacle[i]);
    dgobst_scheme_release(w->scheme[i]);
    dgobst_controls_release(w->controls[i]);
    dgobst_hjb_release(w->hjb[i]);
    dgobst_solution_release(w->solution[i]);
    dgobst_trajectory_release(w->trajectory[i]);
    dgobst_contour_release(w->contour[i]);
  }
}
