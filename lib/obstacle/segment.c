#include "obstacle/segment.h"

#include "base/error.h"

double dgi_sampling_width(const dgi_axis *axis) {
  return dgi_fmax(axis->min_width, (axis->upper - axis->lower) / (double)axis->cells / 64);
}

dgobst_status dgi_refuse_long_path(const dgi_walk *walk, const dgi_path *path) {
  const dgobst_mesh *mesh = walk->rules->mesh;
  double x[DGOBST_MAX_DIM];
  dgi_into_box(mesh, path->shape[0], x);
  const dgi_point_text point = dgi_format_point(mesh->dim, x);
  return DGI_FAIL(DGOBST_ERROR_LIMIT,
                  "the characteristic through x = %s needs more than %d samples over a time of %g; "
                  "take a shorter time or a coarser resolution",
                  point.text, DGOBST_MAX_PATH_SAMPLES, walk->dt);
}

void dgi_shorten_segment(int dim, dgi_path *path, double parameter) {
  double power = 1;
  for (int term = 1; term < DGI_SEGMENT_TERMS; term++) {
    power *= parameter;
    for (int a = 0; a < dim; a++) path->shape[term][a] *= power;
  }
  path->span *= parameter;
  path->travel *= parameter;
}

void dgi_end_at_side(const dgobst_mesh *mesh, dgi_path *path, double parameter, int exit) {
  dgi_shorten_segment(mesh->dim, path, parameter);
  for (int a = 0; a < mesh->dim; a++) path->x[a] = dgi_segment_coordinate(path, a, 1);
  const dgi_axis *axis = &mesh->axes[exit / 2];
  path->x[exit / 2] = exit % 2 == DGOBST_LOWER ? axis->lower : axis->upper;
  path->done = path->from + path->span;
  path->exit = exit;
}
