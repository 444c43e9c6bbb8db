/** @file
 * Functions of time and position: initial data, obstacles, velocities, sources and boundary data.
 */
#ifndef DGOBST_FUNCTION_H
#define DGOBST_FUNCTION_H

#include <dgobst/mesh.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A function f(t, x) with one or more components. It belongs to no mesh and never changes. Threads
 * may share it if its callback allows that. */
typedef struct dgobst_function dgobst_function;

/** Promises about a function, joined with `|`; 0 promises nothing. */
enum dgobst_function_flag {
  DGOBST_STEADY = 1,     /**< It does not change with time, so samples of it may be kept. */
  DGOBST_THREAD_SAFE = 2 /**< Its callback may run on several of the library's threads at once. */
};

/** Evaluates a function at @p count points: reads x[i * dim + axis] and writes
 * values[i * components + component]. Returns 0 for success. */
typedef int (*dgobst_batch_fn)(double t, int64_t count, const double *x, double *values,
                               void *user);

/** Evaluates a function of one component at one point. Return NaN to fail. */
typedef double (*dgobst_scalar_fn)(double t, const double *x, void *user);

/** Creates a function of @p dim variables and 1 to #DGOBST_MAX_DIM components from a batched
 * callback. @p user must outlive it; see dgobst_function_set_cleanup(). */
DGOBST_API dgobst_status dgobst_function_create(int dim, int components, dgobst_batch_fn callback,
                                                void *user, unsigned flags,
                                                dgobst_function **function);

/** As dgobst_function_create(), from a plain scalar function. */
DGOBST_API dgobst_status dgobst_function_create_scalar(int dim, dgobst_scalar_fn callback,
                                                       void *user, unsigned flags,
                                                       dgobst_function **function);

/** Creates the function whose components are everywhere @p values. */
DGOBST_API dgobst_status dgobst_function_create_constant(int dim, int components,
                                                         const double *values,
                                                         dgobst_function **function);

/** Creates the function whose components are @p count functions of one component each, for example
 * a velocity from grids or fields. #DGOBST_ERROR_MISMATCH if their dimensions differ. */
DGOBST_API dgobst_status dgobst_function_create_vector(int count,
                                                       dgobst_function *const *components,
                                                       dgobst_function **function);

/** Hands the user pointer of a callback function over to it: @p cleanup gets the pointer when the
 * last reference goes. Call this before the function is shared. */
DGOBST_API dgobst_status dgobst_function_set_cleanup(dgobst_function *function,
                                                     dgobst_cleanup_fn cleanup);

/** Adds a reference and returns @p function, which may be NULL. */
DGOBST_API dgobst_function *dgobst_function_retain(dgobst_function *function);

/** Drops a reference; the last one frees the function. NULL is ignored. */
DGOBST_API void dgobst_function_release(dgobst_function *function);

/** The number of variables, not counting time. */
DGOBST_API int dgobst_function_dim(const dgobst_function *function);

/** The number of components. */
DGOBST_API int dgobst_function_components(const dgobst_function *function);

/** The promises of #dgobst_function_flag that hold for the function. */
DGOBST_API unsigned dgobst_function_flags(const dgobst_function *function);

/** Evaluates at @p count points, laid out as for #dgobst_batch_fn. Here and wherever the library
 * samples a function, a failed callback gives #DGOBST_ERROR_CALLBACK, and a NaN or infinite value
 * #DGOBST_ERROR_NOT_FINITE. */
DGOBST_API dgobst_status dgobst_function_evaluate(const dgobst_function *function, double t,
                                                  int64_t count, const double *x, double *values);

#ifdef __cplusplus
}
#endif
#endif
