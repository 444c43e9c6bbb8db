/* Gives a kernel unrolled code for each degree. Each copy is a function of its own: in one function
 * with all of them, GCC gives up on keeping the loops' variables in registers. A profile shows the
 * copy of shear_lines for OPS_MAX and 3 nodes a cell as shear_lines_OPS_MAX_3. */
#ifndef DGI_DEGREES_H
#define DGI_DEGREES_H

#include "kernel/fast_paths.h"
#include "kernel/post_ops.h"

// NOLINTBEGIN(bugprone-macro-parentheses): some arguments are types
#define LOW_DEGREES(X, ...)                                                                        \
  X(1, __VA_ARGS__) X(2, __VA_ARGS__) X(3, __VA_ARGS__) X(4, __VA_ARGS__) X(5, __VA_ARGS__)
#define HIGH_DEGREES(X, ...) X(6, __VA_ARGS__) X(7, __VA_ARGS__) X(8, __VA_ARGS__)
_Static_assert(DGI_FEW_NODES == 5 && N == 8, "the lists have every degree");

/* The lists of copies. OPS_ANY serves every case that has no copy of its own. Those of low degrees
 * are for the kernels that dgi_has_fast_paths() guards. */
#define LOW_COPIES(X, ...) LOW_DEGREES(X, OPS_ANY, __VA_ARGS__)
#define COMMON_SHAPES(X, ...)                                                                      \
  LOW_DEGREES(X, OPS_NONE, __VA_ARGS__) LOW_DEGREES(X, OPS_ADD_MAX, __VA_ARGS__)
#define LOW_RK3_COPIES(X, ...)                                                                     \
  LOW_COPIES(X, __VA_ARGS__) COMMON_SHAPES(X, __VA_ARGS__) LOW_DEGREES(X, OPS_ADD, __VA_ARGS__)
#define LOW_SL_AND_RK3_COPIES(X, ...)                                                              \
  LOW_RK3_COPIES(X, __VA_ARGS__) LOW_DEGREES(X, OPS_MAX, __VA_ARGS__)
#define GENERAL_COPIES(X, ...) LOW_COPIES(X, __VA_ARGS__) HIGH_DEGREES(X, OPS_ANY, __VA_ARGS__)
#define SL_COPIES(X, ...)                                                                          \
  GENERAL_COPIES(X, __VA_ARGS__)                                                                   \
  COMMON_SHAPES(X, __VA_ARGS__) LOW_DEGREES(X, OPS_MAX, __VA_ARGS__)
#define SL_AND_RK3_COPIES(X, ...) SL_COPIES(X, __VA_ARGS__) LOW_DEGREES(X, OPS_ADD, __VA_ARGS__)

#define DEFINE_COPY(n, shape, kernel, first_type, second_type)                                     \
  static bool kernel##_##shape##_##n(const first_type *first, const second_type *second) {         \
    return kernel(n, shape, first, second);                                                        \
  }
#define LIST_COPY(n, shape, kernel) [shape][n - 1] = kernel##_##shape##_##n,

/* From kernel(n, shape, first, second), with n the nodes in a cell, this defines `dispatcher`. That
 * has the same arguments, and calls their copy. */
#define DEFINE_KERNEL(dispatcher, kernel, COPIES, first_type, second_type)                         \
  COPIES(DEFINE_COPY, kernel, first_type, second_type)                                             \
  static bool dispatcher(int n, ops_shape shape, const first_type *first,                          \
                         const second_type *second) {                                              \
    static bool (*const copies[OPS_ANY + 1][N])(const first_type *, const second_type *) = {       \
        COPIES(LIST_COPY, kernel)};                                                                \
    DGI_ASSERT(n >= 1 && n <= N && copies[OPS_ANY][n - 1]);                                        \
    return copies[copies[shape][n - 1] ? shape : OPS_ANY][n - 1](first, second);                   \
  }
// NOLINTEND(bugprone-macro-parentheses)

#endif
