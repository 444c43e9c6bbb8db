#include "mpi/problem.h"

#include <stdio.h>

int effort = 1;

int world_rank(void) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

int world_size(void) {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

bool on_last_rank(void) { return world_rank() == world_size() - 1; }

void keep(run *r, void *handle, void (*release)(void *)) {
  assert_in_range(r->kept_count, 0, COUNT(r->kept) - 1);
  r->kept[r->kept_count].handle = handle;
  r->kept[r->kept_count++].release = release;
}

int after_callback(run *r, double *values) {
  if (r->calls_left-- != 0) return 0;
  if (r->fault == NAN_CALLBACK) values[0] = NAN;
  return r->fault == FAILING_CALLBACK;
}

/* The general flow is fast in one corner only, so that ranks see different speeds. */
static double flow(const problem *p, double t, const double *x, int a) {
  const double base = ((unsigned)a + p->variant) % 2 ? -0.7 : 1;
  const double across = p->dim > 1 ? x[(a + 1) % p->dim] : 0;
  if (p->velocity <= DECLARED_SHEAR) return base * (0.3 + across);
  if (p->eddies) return base * sin(M_PI * across + 0.2 + a);
  if (p->pool && x[a] > -0.83 && x[a] < 0.3 * across - 0.2) return 0.06 * base;
  const double bump = x[a] > 0.3 ? sin(M_PI * (x[a] - 0.3) / 0.7) : 0;
  return base * (0.3 + 0.5 * across + 0.6 * bump * bump) * (p->velocity == UNSTEADY ? cos(t) : 1);
}

static double scalar(const problem *p, formula which, double t, const double *x) {
  double phase = 0;
  for (int a = 0; a < p->dim; a++) phase += (3 - 0.4 * a) * x[a];
  const double drift = p->moving ? t : 0;
  if (which == WAVE) return sin(phase - t) + (x[0] > 0.21 ? 0.4 : 0);
  if (which == FLOOR) return 0.6 * cos(2 * phase - drift) - 0.3;
  return 0.9 + 0.3 * sin(phase + drift);
}

static int evaluate(double t, int64_t count, const double *x, double *values, void *user) {
  const struct callback *callback = user;
  const problem *p = callback->run->problem;
  for (int64_t i = 0; i < count; i++, x += p->dim) {
    if (callback->formula != FLOW) values[i] = scalar(p, callback->formula, t, x);
    for (int a = 0; callback->formula == FLOW && a < p->dim; a++)
      values[i * p->dim + a] = flow(p, t, x, a);
  }
  return after_callback(callback->run, values);
}

static double *make_room(run *r, int64_t count) {
  double *found = realloc(r->found, (size_t)(r->found_count + count + 1) * sizeof *found);
  if (!found) fail_now("out of memory\n");
  r->found = found;
  r->found_count += count;
  return memset(found + r->found_count - count, 0, (size_t)count * sizeof *found);
}

void note(run *r, int64_t count, const double *values) {
  double *room = make_room(r, count);
  for (int64_t i = 0; i < count; i++) room[i] = values[i];
}

void note_field(run *r, const dgobst_field *field) {
  if (r->fault != NO_FAULT) return;
  const dgobst_space *space = dgobst_field_space(field);
  const dgobst_mesh *mesh = dgobst_space_mesh(space);
  const dgobst_communicator *ranks = dgobst_mesh_communicator(mesh);
  const int n = dgobst_space_degree(space) + 1;
  const int64_t size = dgobst_space_size(space);
  int64_t first[DGOBST_MAX_DIM] = {0};
  int64_t cells[DGOBST_MAX_DIM] = {0};
  int64_t total = 1;
  for (int a = 0; a < dgobst_mesh_dim(mesh); a++) total *= dgobst_mesh_cells(mesh, a) * n;
  double *own = test_malloc((size_t)size * sizeof *own);
  double *whole = make_room(r, total);
  assert_ok(dgobst_mesh_block(mesh, ranks ? ranks->rank : 0, first, cells));
  assert_ok(dgobst_field_export(field, DGOBST_BASIS_GAUSS, size, own));
  for (int64_t i = 0; i < size; i++) {
    int64_t place = 0;
    for (int64_t a = dgobst_mesh_dim(mesh) - 1, rest = i, stride = 1; a >= 0; a--) {
      place += (first[a] * n + rest % (cells[a] * n)) * stride;
      rest /= cells[a] * n;
      stride *= dgobst_mesh_cells(mesh, (int)a) * n;
    }
    whole[place] = own[i];
  }
  test_free(own);
  if (ranks) assert_int_equal(ranks->reduce(DGOBST_REDUCE_SUM, total, whole, ranks->user), 0);
}

void begin_run(run *r, const problem *p, MPI_Comm communicator, const int *splits) {
  *r = (run){.problem = p, .calls_left = -1};
  const double lower[] = {-1, -1, -1, -1, -1, -1};
  const double upper[] = {1, 1, 1, 1, 1, 1};
  double edges[DGOBST_MAX_DIM][64];
  const double *given[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < p->dim; a++) {
    if (!(p->graded & DGOBST_AXIS(a))) continue;
    for (int64_t i = 0; i <= p->cells[a]; i++)
      edges[a][i] = 2 * pow((double)i / (double)p->cells[a], 1.6) - 1;
    given[a] = edges[a];
  }
  dgobst_mesh *whole = NULL;
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_context_create(&r->context));
  assert_ok(dgobst_mesh_create_with_edges(r->context, p->dim, lower, upper, p->cells, given,
                                          p->periodic, &whole));
  if (communicator != MPI_COMM_NULL)
    assert_ok(dgobst_mpi_mesh_create(whole, communicator, splits, &mesh));
  assert_ok(dgobst_space_create(mesh ? mesh : whole, p->degree, &r->space));
  dgobst_mesh_release(mesh);
  dgobst_mesh_release(whole);
  for (formula f = 0; f < FORMULAS; f++) {
    const bool steady = f == FLOW ? p->velocity != UNSTEADY : f != WAVE && !p->moving;
    r->callbacks[f] = (struct callback){r, f};
    assert_ok(dgobst_function_create(p->dim, f == FLOW ? p->dim : 1, evaluate, &r->callbacks[f],
                                     steady ? DGOBST_STEADY : 0, &r->functions[f]));
  }
}

dgobst_status fill_run(run *r) {
  TRY(dgobst_field_create(r->space, &r->u));
  TRY(dgobst_field_create(r->space, &r->v));
  return dgobst_field_project(r->u, r->functions[WAVE], 0);
}

void end_run(run *r) {
  for (int i = 0; i < r->kept_count; i++) r->kept[i].release(r->kept[i].handle);
  for (formula f = 0; f < FORMULAS; f++) dgobst_function_release(r->functions[f]);
  dgobst_field_release(r->u);
  dgobst_field_release(r->v);
  dgobst_space_release(r->space);
  assert_int_equal(dgobst_context_memory_used(r->context), 0);
  dgobst_context_release(r->context);
  free(r->found);
}

dgobst_status shared(dgobst_status status) {
  char own[600] = "";
  char first[600];
  (void)snprintf(own, sizeof own, "%d %s", (int)status, status ? dgobst_error_message() : "");
  memcpy(first, own, sizeof own);
  MPI_Bcast(first, sizeof first, MPI_CHAR, 0, MPI_COMM_WORLD);
  if (strcmp(own, first) != 0)
    fail_now("rank %d has \"%s\", but rank 0 has \"%s\"\n", world_rank(), own, first);
  return status;
}

static void describe(const problem *p, const int *splits) {
  print_error(
      "degree %d, periodic %x, graded %x, method %d, velocity %d, dt %g, inflow %x, clip %d, "
      "bounds %d, source %d, obstacles %d %d, moving %d, sampling %d, form %d, variant %u\n",
      p->degree, p->periodic, p->graded, p->method, p->velocity, p->dt, p->inflow, p->clip,
      p->bounds, p->source, p->lower, p->upper, p->moving, p->sampling, p->form, p->variant);
  for (int a = 0; a < p->dim; a++)
    print_error("axis %d: %d cells on %d ranks\n", a, (int)p->cells[a], splits ? splits[a] : 1);
}

static void complete(run *r, const problem *p, const int *splits) {
  begin_run(r, p, splits ? MPI_COMM_WORLD : MPI_COMM_NULL, splits);
  if (fill_run(r) == DGOBST_OK && p->body(r) == DGOBST_OK) return;
  describe(p, splits);
  fail_now("%s\n", dgobst_error_message());
}

static void compare(const run *serial, const int *splits) {
  run split;
  complete(&split, serial->problem, splits);
  assert_true(serial->found_count > 0);
  assert_int_equal(split.found_count, serial->found_count);
  for (int64_t i = 0; i < split.found_count; i++) {
    const double expected = serial->found[i];
    if (split.found[i] == expected ||
        fabs(split.found[i] - expected) < 1e-13 * (1 + fabs(expected)))
      continue;
    describe(serial->problem, splits);
    fail_now("number %lld of %lld is %.17g, not %.17g\n", (long long)i,
             (long long)split.found_count, split.found[i], expected);
  }
  end_run(&split);
}

/* Writes way number `way` to split the mesh, if there is one. Returns how many there are. */
static int find_split(const problem *p, int a, int ranks, int way, int *splits) {
  if (a == p->dim) return ranks == 1;
  int ways = 0;
  for (int parts = 1; parts <= ranks && parts <= p->cells[a]; parts++) {
    if (ranks % parts != 0) continue;
    const int more = find_split(p, a + 1, ranks / parts, way - ways, splits);
    if (way >= ways && way < ways + more) splits[a] = parts;
    ways += more;
  }
  return ways;
}

static void check_splits(const problem *p, uint64_t *seed) {
  int splits[DGOBST_MAX_DIM] = {0};
  const int ways = find_split(p, 0, world_size(), -1, splits);
  const int first = seed ? random_below(seed, ways) : 0;
  assert_true(ways > 0);
  run serial;
  complete(&serial, p, NULL);
  for (int way = first; way < (seed ? first + 1 : ways); way++) {
    (void)find_split(p, 0, world_size(), way, splits);
    compare(&serial, splits);
  }
  end_run(&serial);
}

void check_every_split(const problem *p) { check_splits(p, NULL); }

void check_one_split(const problem *p, uint64_t *seed) { check_splits(p, seed); }

/* `when` counts calls, or bytes. */
static dgobst_status run_with_fault(const problem *p, fault_kind fault, int64_t when) {
  run r;
  begin_run(&r, p, MPI_COMM_WORLD, NULL);
  r.fault = fault;
  if (on_last_rank() && fault == MEMORY_CAP)
    assert_ok(dgobst_context_set_memory_limit(r.context, when));
  else if (on_last_rank())
    r.calls_left = when;
  dgobst_status status = fill_run(&r);
  if (status == DGOBST_OK) status = p->body(&r);
  /* A success must mean that the fault was never met. */
  if (status == DGOBST_OK && on_last_rank() && fault != MEMORY_CAP) assert_true(r.calls_left >= 0);
  end_run(&r);
  return shared(status);
}

void check_faults(const problem *p) {
  static const dgobst_status expected[] = {[FAILING_CALLBACK] = DGOBST_ERROR_CALLBACK,
                                           [NAN_CALLBACK] = DGOBST_ERROR_NOT_FINITE,
                                           [MEMORY_CAP] = DGOBST_ERROR_MEMORY};
  /* Ranks that share a core pay for every reduction. */
  const int sparseness = world_size() == 2 ? 1 : 8;
  for (fault_kind fault = FAILING_CALLBACK; fault <= MEMORY_CAP; fault++) {
    int failures = 0;
    for (int64_t when = fault == MEMORY_CAP ? 512 : 0;;
         when += 1 + when * sparseness / effort / 2, failures++) {
      const dgobst_status status = run_with_fault(p, fault, when);
      if (status == DGOBST_OK) break;
      /* The cap can strike a call inside a custom step, which then fails as a callback. */
      if (fault == MEMORY_CAP && strstr(dgobst_error_message(), "a custom step returned"))
        assert_status(status, DGOBST_ERROR_CALLBACK, "memory limit");
      else
        assert_status(status, expected[fault], "");
    }
    assert_true(failures > 0);
  }
}
