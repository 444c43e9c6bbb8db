/* SUNDIALS ARKODE integrates the library's spatial operator, with steps of its own choice.
 *
 * It solves the paper's Example 1. ARKODE's vector is the storage of u, so the obstacle step
 * between two of its runs needs no copy. */
#include "support/flags.h"
#include "support/run.h"
#include <arkode/arkode_erkstep.h>
#include <dgobst/dgobst.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <string.h>

typedef struct {
  dgobst_transport *transport;
  dgobst_field *stage, *rate;
} system_state;

static int right_side(double t, N_Vector y, N_Vector rate, void *user) {
  const system_state *state = user;
  const size_t bytes = (size_t)N_VGetLength(y) * sizeof(double);
  memcpy(dgobst_field_data(state->stage), N_VGetArrayPointer(y), bytes);
  if (dgobst_transport_operator(state->transport, t, state->stage, state->rate)) return -1;
  memcpy(N_VGetArrayPointer(rate), dgobst_field_const_data(state->rate), bytes);
  return 0;
}

static double wave(double t, const double *x, void *height) {
  (void)t;
  return *(const double *)height + sin(M_PI * x[0]);
}

static void must_sundials(int code) {
  if (code < 0) die("SUNDIALS failed with code %d. %s", code, dgobst_error_message());
}

static long integrate(system_state *state, dgobst_obstacle *obstacle, dgobst_field *u, double end,
                      int intervals) {
  SUNContext sundials = NULL;
  must_sundials(SUNContext_Create(NULL, &sundials));
  const sunindextype size = (sunindextype)dgobst_space_size(dgobst_field_space(u));
  N_Vector y = N_VMake_Serial(size, dgobst_field_data(u), sundials);
  void *arkode = y ? ERKStepCreate(right_side, 0, y, sundials) : NULL;
  if (!arkode) die("SUNDIALS is out of memory");
  must_sundials(ERKStepSetUserData(arkode, state));
  must_sundials(ERKStepSStolerances(arkode, 1e-9, 1e-9));
  must_sundials(ERKStepSetMaxNumSteps(arkode, -1));

  for (int i = 1; i <= intervals; i++) {
    const double start = end * (i - 1) / intervals;
    double t = end * i / intervals;
    must_sundials(ERKStepReset(arkode, start, y));
    must_sundials(ERKStepSetStopTime(arkode, t));
    must_sundials(ERKStepEvolve(arkode, t, y, &t, ARK_NORMAL));
    if (obstacle) must(dgobst_obstacle_apply(obstacle, start, t - start, u, u));
  }

  long steps = 0;
  must_sundials(ERKStepGetNumSteps(arkode, &steps));
  ERKStepFree(&arkode);
  N_VDestroy(y);
  must_sundials(SUNContext_Free(&sundials));
  return steps;
}

int main(int argc, char **argv) {
  int cell_count = 80, degree = 2, intervals = 100;
  bool unconstrained = false;
  const flag flags[] = {
      {"cells", "cells on [-1, 1]", .integer = &cell_count, 1, 1e5},
      {"degree", "polynomial degree", .integer = &degree, 0, DGOBST_MAX_DEGREE},
      {"intervals", "obstacle steps to t = 0.5", .integer = &intervals, 1, 1e6},
      {"no-obstacle", "solve the smooth problem without the obstacle", .on = &unconstrained},
      {0}};
  parse_flags(argc, argv, "Solves the paper's Example 1 with SUNDIALS ARKODE.", flags);

  const double lower = -1, upper = 1, velocity = 1, end = 0.5;
  const int64_t cells = cell_count;
  double raised = 0.5, level = 0, l1 = 0;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_function *u0 = NULL, *g = NULL, *exact = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_field *u = NULL;
  system_state state = {0};
  must(dgobst_mesh_create(NULL, 1, &lower, &upper, &cells, DGOBST_ALL_AXES, &mesh));
  must(dgobst_space_create(mesh, degree, &space));
  must(dgobst_transport_create(space, DGOBST_RK3, &velocity, &state.transport));
  must(dgobst_field_create(space, &state.stage));
  must(dgobst_field_create(space, &state.rate));
  must(dgobst_field_create(space, &u));
  must(dgobst_function_create_scalar(1, wave, &raised, DGOBST_STEADY, &u0));
  must(dgobst_field_project(u, u0, 0));
  if (!unconstrained) {
    must(dgobst_function_create_scalar(1, wave, &level, DGOBST_STEADY, &g));
    must(dgobst_obstacle_create(space, g, NULL, &obstacle));
  }

  printf("ARKODE steps: %ld\n", integrate(&state, obstacle, u, end, intervals));

  must(dgobst_function_create_exact(mesh, dgobst_transport_velocity(state.transport), u0, g, NULL,
                                    &exact));
  must(dgobst_field_norms(u, exact, end, &l1, NULL, NULL, NULL));
  printf("L1 error: %.3e\n", l1);

  dgobst_function_release(exact);
  dgobst_function_release(g);
  dgobst_function_release(u0);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(state.transport);
  dgobst_field_release(state.stage);
  dgobst_field_release(state.rate);
  dgobst_field_release(u);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  return finish_output();
}
