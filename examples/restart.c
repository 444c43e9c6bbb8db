/* A run that can be stopped and continued, and that leaves a film for ParaView. */
#include "support/flags.h"
#include "support/run.h"
#include <dgobst/dgobst.h>
#include <dgobst/io.h>
#include <math.h>
#include <stdio.h>

#define DT (1.0 / 64)

typedef struct {
  const char *checkpoint, *series;
  int64_t first_step; /* of this run; an observer counts from there */
} output;

static double wave(double t, const double *x, void *lift) {
  (void)t;
  return *(double *)lift + sin(M_PI * (x[0] + x[1]));
}

static int save(int64_t steps_taken, double t, const dgobst_field *u, void *user) {
  const output *out = user;
  const int64_t step = out->first_step + steps_taken;
  /* The frame goes first, so that a run which is killed between the two writes it again. */
  if (out->series)
    must(dgobst_write_vtk_frame(out->series, NULL, step, t, 1, (const char *[]){"u"}, &u));
  must(dgobst_checkpoint_save(out->checkpoint, u, t, step));
  return 0;
}

/* Everything comes from the file: the mesh, the degree, the values, the time and the step. */
static dgobst_field *resume(const char *path, double *t, int64_t *step) {
  dgobst_checkpoint *checkpoint = NULL;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_field *u = NULL;
  must(dgobst_checkpoint_open(path, &checkpoint));
  must(dgobst_checkpoint_create_mesh(checkpoint, NULL, &mesh));
  must(dgobst_space_create(mesh, dgobst_checkpoint_degree(checkpoint), &space));
  must(dgobst_field_create(space, &u));
  must(dgobst_checkpoint_read_field(checkpoint, "u", u));
  *t = dgobst_checkpoint_time(checkpoint);
  *step = dgobst_checkpoint_step(checkpoint);
  dgobst_checkpoint_release(checkpoint);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  return u;
}

static dgobst_field *start(int cells) {
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_function *u0 = NULL;
  dgobst_field *u = NULL;
  double lift = 0.5;
  must(dgobst_mesh_create(NULL, 2, (double[]){-1, -1}, (double[]){1, 1}, (int64_t[]){cells, cells},
                          DGOBST_ALL_AXES, &mesh));
  must(dgobst_space_create(mesh, 2, &space));
  must(dgobst_field_create(space, &u));
  must(dgobst_function_create_scalar(2, wave, &lift, DGOBST_STEADY, &u0));
  must(dgobst_field_project(u, u0, 0));
  dgobst_function_release(u0);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  return u;
}

static void advance(dgobst_field *u, double *t, double end, int every, output *out) {
  dgobst_space *space = dgobst_field_space(u);
  dgobst_function *g = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  double lift = 0;
  must(dgobst_function_create_scalar(2, wave, &lift, DGOBST_STEADY, &g));
  must(dgobst_obstacle_create(space, g, NULL, &obstacle));
  must(dgobst_transport_create(space, DGOBST_SL, (double[]){0.5, 0.5}, &transport));
  must(dgobst_scheme_create(transport, obstacle, &scheme));
  must(dgobst_scheme_set_observer(scheme, save, out, NULL, every));
  must(dgobst_scheme_advance(scheme, u, t, end, DT));
  dgobst_scheme_release(scheme);
  dgobst_transport_release(transport);
  dgobst_obstacle_release(obstacle);
  dgobst_function_release(g);
}

int main(int argc, char **argv) {
  output out = {.checkpoint = "restart.h5"};
  const char *npy = NULL;
  const char *csv = NULL;
  bool resuming = false;
  int cells = 0;
  int every = 8;
  double end = 0.5;
  const flag flags[] = {
      {"checkpoint", "the file to save to and resume from", .file = &out.checkpoint},
      {"resume", "continue from the checkpoint", .on = &resuming},
      {"time", "the time to stop at", .real = &end, .least = 0, .most = 1e6},
      {"cells", "cells along each axis of a new run, 40 unless given", .integer = &cells,
       .least = 1, .most = 4096},
      {"every", "steps between saves", .integer = &every, .least = 1, .most = 1e9},
      {"series", "also write each save as a frame of this .pvd file", .file = &out.series},
      {"npy", "write the last field to this NumPy file", .file = &npy},
      {"csv", "write the last field to this CSV file", .file = &csv},
      {0}};
  parse_flags(argc, argv, "Solves the paper's Example 2 in steps of 1/64, saving as it goes.",
              flags);
  if (resuming && cells) usage_error("--resume takes the cells from the checkpoint, not --cells");

  double t = 0;
  dgobst_field *u =
      resuming ? resume(out.checkpoint, &t, &out.first_step) : start(cells ? cells : 40);
  if (end < t) usage_error("--time is %g, but the checkpoint is at t = %g already", end, t);
  if (!resuming) (void)save(0, t, u, &out);
  const double begin = t;
  advance(u, &t, end, every, &out);
  printf("Went from t = %g to t = %g, and saved in %s\n", begin, t, out.checkpoint);

  if (npy) must(dgobst_write_npy(npy, NULL, u));
  if (csv) must(dgobst_write_csv(csv, NULL, 1, (const char *[]){"u"}, (const dgobst_field *[]){u}));
  dgobst_field_release(u);
  return finish_output();
}
