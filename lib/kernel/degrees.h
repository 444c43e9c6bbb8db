/* Gives a kernel unrolled code for each degree. Each copy is a function of its own: in one function
 * with all of them, GCC gives up on keeping the loops' variables in registers. */
#ifndef DGI_DEGREES_H
#define DGI_DEGREES_H

#include "kernel/finish.h"

// NOLINTBEGIN(bugprone-macro-parentheses): some arguments are types
#define ALL_DEGREES(X, ...)                                                                        \
  X(1, __VA_ARGS__)                                                                                \
  X(2, __VA_ARGS__)                                                                                \
  X(3, __VA_ARGS__)                                                                                \
  X(4, __VA_ARGS__) X(5, __VA_ARGS__) X(6, __VA_ARGS__) X(7, __VA_ARGS__) X(8, __VA_ARGS__)

/* The two lists of copies. */
#define ONE_SHAPE(X, ...) ALL_DEGREES(X, FINISH_ANY, __VA_ARGS__)
#define ALL_SHAPES(X, ...)                                                                         \
  ONE_SHAPE(X, __VA_ARGS__)                                                                        \
  ALL_DEGREES(X, FINISH_NONE, __VA_ARGS__)                                                         \
  ALL_DEGREES(X, FINISH_ADD, __VA_ARGS__)                                                          \
  ALL_DEGREES(X, FINISH_MAX, __VA_ARGS__)                                                          \
  ALL_DEGREES(X, FINISH_ADD_MAX, __VA_ARGS__)

#define DEFINE_COPY(n, shape, kernel, first_type, second_type)                                     \
  static bool kernel##_##shape##_##n(const first_type *first, const second_type *second) {         \
    return kernel(n, shape, first, second);                                                        \
  }
#define LIST_COPY(n, shape, kernel) [shape][n - 1] = kernel##_##shape##_##n,

/* From kernel(n, shape, first, second), with n the nodes in a cell, this defines run_kernel. That
 * has the same arguments, and calls their copy, which must be in the list. */
#define DEFINE_KERNEL(kernel, COPIES, first_type, second_type)                                     \
  COPIES(DEFINE_COPY, kernel, first_type, second_type)                                             \
  static bool run_##kernel(int n, finish_shape shape, const first_type *first,                     \
                           const second_type *second) {                                            \
    static bool (*const copies[FINISH_ANY + 1][N])(const first_type *, const second_type *) = {    \
        COPIES(LIST_COPY, kernel)};                                                                \
    return copies[shape][n - 1](first, second);                                                    \
  }
// NOLINTEND(bugprone-macro-parentheses)

#endif
