/* Gives a kernel unrolled code for each degree. Each copy is a function of its own: in one function
 * with all of them, GCC gives up on keeping the loops' variables in registers. A profile shows the
 * copy of shear_lines for OPS_MAX and 3 nodes a cell as shear_lines_OPS_MAX_3. */
#ifndef DGI_DEGREES_H
#define DGI_DEGREES_H

#include "kernel/post_ops.h"

// NOLINTBEGIN(bugprone-macro-parentheses): some arguments are types
#define DEGREES_1_TO_4(X, ...)                                                                     \
  X(2, __VA_ARGS__) X(3, __VA_ARGS__) X(4, __VA_ARGS__) X(5, __VA_ARGS__)
#define ALL_DEGREES(X, ...)                                                                        \
  X(1, __VA_ARGS__)                                                                                \
  DEGREES_1_TO_4(X, __VA_ARGS__) X(6, __VA_ARGS__) X(7, __VA_ARGS__) X(8, __VA_ARGS__)

/* The lists of copies. OPS_ANY serves every case that has no copy of its own. From degree 5 on, the
 * arithmetic of a cell hides most of the cost of that. On x86-64 the portable kernels are only a
 * fallback, and have no other copies. */
#define GENERAL_COPIES(X, ...) ALL_DEGREES(X, OPS_ANY, __VA_ARGS__)
#if defined(DGI_X86_KERNELS) && !defined(__AVX2__)
#define SHAPE_COPIES(X, ...)
#else
#define SHAPE_COPIES(X, ...) DEGREES_1_TO_4(X, __VA_ARGS__)
#endif
#define SL_COPIES(X, ...)                                                                          \
  GENERAL_COPIES(X, __VA_ARGS__)                                                                   \
  SHAPE_COPIES(X, OPS_NONE, __VA_ARGS__)                                                           \
  SHAPE_COPIES(X, OPS_MAX, __VA_ARGS__) SHAPE_COPIES(X, OPS_ADD_MAX, __VA_ARGS__)
#define RK3_COPIES(X, ...)                                                                         \
  GENERAL_COPIES(X, __VA_ARGS__)                                                                   \
  SHAPE_COPIES(X, OPS_NONE, __VA_ARGS__)                                                           \
  SHAPE_COPIES(X, OPS_ADD, __VA_ARGS__) SHAPE_COPIES(X, OPS_ADD_MAX, __VA_ARGS__)
#define SL_AND_RK3_COPIES(X, ...) SL_COPIES(X, __VA_ARGS__) SHAPE_COPIES(X, OPS_ADD, __VA_ARGS__)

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
    DGI_ASSERT(n >= 1 && n <= N);                                                                  \
    return copies[copies[shape][n - 1] ? shape : OPS_ANY][n - 1](first, second);                   \
  }
// NOLINTEND(bugprone-macro-parentheses)

#endif
