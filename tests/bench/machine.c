#include "machine.h"

#include "support/run.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#ifdef __AVX__
#include <immintrin.h>
#endif

#if defined(__AVX512F__)
typedef double vec __attribute__((vector_size(64)));
#define vec_max _mm512_max_pd
#elif defined(__AVX__)
typedef double vec __attribute__((vector_size(32)));
#define vec_max _mm256_max_pd
#else
typedef double vec __attribute__((vector_size(16)));
static vec vec_max(vec a, vec b) { return (vec){fmax(a[0], b[0]), fmax(a[1], b[1])}; }
#endif

enum { LANES = sizeof(vec) / sizeof(double) };

enum { CHAINS = 12, ROUNDS = 200000 };

static void multiply_and_add(void *argument) {
  vec *state = argument;
  vec chains[CHAINS];
  memcpy(chains, state, sizeof chains);
  for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
    for (int i = 0; i < CHAINS; i++) chains[i] = chains[i] * 0.999 + 0.001;
  }
  memcpy(state, chains, sizeof chains);
}

static void *allocate(size_t alignment, size_t bytes) {
  void *storage = aligned_alloc(alignment, (bytes + alignment - 1) / alignment * alignment);
  if (!storage) die("no room for %zu bytes", bytes);
  return storage;
}

runner peak_arithmetic(void) {
  vec *state = allocate(sizeof *state, CHAINS * sizeof *state);
  for (int i = 0; i < CHAINS; i++) state[i] = (vec){0} + (double)i;
  return (runner){multiply_and_add, free, state, 2. * LANES * CHAINS * ROUNDS};
}

typedef struct {
  double *u, *next, *g;
  int64_t nodes, steps;
  int width, n;
  double blocks[4][3][3];
} arrays;

/* With huge pages, as the library's fields have. */
static arrays create_arrays(int64_t nodes) {
  enum { HUGE_PAGE = 2 << 20, MARGIN = 37 * LANES };
  const size_t length = (size_t)nodes / LANES * LANES + MARGIN;
  const size_t bytes = 3 * length * sizeof(double);
  double *storage = allocate(HUGE_PAGE, bytes);
  (void)madvise(storage, bytes, MADV_HUGEPAGE);
  for (size_t i = 0; i < 3 * length; i++) storage[i] = 1;
  arrays a = {.u = storage + length,
              .next = storage + 2 * length,
              .g = storage,
              .nodes = nodes,
              .steps = 1 + 10000000 / nodes,
              .n = 3};
  for (int i = 0; i < 36; i++) a.blocks[i / 9][i / 3 % 3][i % 3] = 1. / (20 + i);
  return a;
}

static void swap_fields(arrays *a) {
  double *former = a->u;
  a->u = a->next;
  a->next = former;
}

static void release_arrays(void *state) {
  free(((arrays *)state)->g);
  free(state);
}

static runner runner_on(void (*work)(void *), arrays a) {
  arrays *state = allocate(sizeof(vec), sizeof *state);
  *state = a;
  return (runner){work, release_arrays, state, (double)(a.nodes * a.steps)};
}

static void stream(void *argument) {
  arrays *a = argument;
  for (int64_t step = 0; step < a->steps; step++, swap_fields(a)) {
    const vec *u = (const vec *)a->u;
    const vec *g = (const vec *)a->g;
    vec *next = (vec *)a->next;
    for (int64_t i = 0, end = a->nodes / LANES; i < end; i++) next[i] = vec_max(u[i], g[i]);
  }
}

runner streaming(int64_t nodes) { return runner_on(stream, create_arrays(nodes)); }

enum { LINE_NODES = 3 * 10240 };

static inline void bare_step(int width, const arrays *a, const vec *restrict u,
                             const vec *restrict g, vec *restrict next) {
  for (int i = 0; i < LINE_NODES / LANES; i += 3) {
    vec sums[3] = {{0}};
#pragma GCC unroll 12
    for (int k = 0; k < 3 * width; k++)
      for (int row = 0; row < 3; row++) sums[row] += a->blocks[k / 3][row][k % 3] * u[i + k];
    for (int row = 0; row < 3; row++) next[i + row] = vec_max(sums[row], g[i + row]);
  }
}

static void bare_steps(void *argument) {
  arrays a = *(arrays *)argument;
  for (int64_t step = 0; step < a.steps; step++, swap_fields(&a)) {
    if (a.width == 2)
      bare_step(2, &a, (const vec *)a.u, (const vec *)a.g, (vec *)a.next);
    else
      bare_step(4, &a, (const vec *)a.u, (const vec *)a.g, (vec *)a.next);
  }
}

static void plain_steps(void *argument) {
  arrays *a = argument;
  for (int64_t step = 0; step < a->steps; step++, swap_fields(a)) {
    for (int64_t first = 0; first < a->nodes; first += a->n) {
      for (int row = 0; row < a->n; row++) {
        double sum = 0;
        for (int64_t w = 0; w < a->width; w++)
          for (int b = 0; b < a->n; b++) sum += a->blocks[w][row][b] * a->u[first + w * a->n + b];
        a->next[first + row] = sum > a->g[first + row] ? sum : a->g[first + row];
      }
    }
  }
}

static runner line_runner(void (*work)(void *), int width) {
  arrays a = create_arrays(LINE_NODES);
  a.width = width;
  return runner_on(work, a);
}

runner bare_line(int width) { return line_runner(bare_steps, width); }

runner plain_line(int width) { return line_runner(plain_steps, width); }
