/** @file
 * Finite sets of controls or disturbances.
 */
#ifndef DGOBST_CONTROLS_H
#define DGOBST_CONTROLS_H

#include <dgobst/status.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DGOBST_MAX_CONTROL_DIM 16 /**< The most components of one control. */
#define DGOBST_MAX_CONTROLS                                                                        \
  (INT64_C(1) << 20) /**< The most controls of a set, or pairs of a game. */

/** One of the two inputs of the dynamics. */
typedef enum dgobst_player {
  DGOBST_CONTROL = 0,    /**< The input a. */
  DGOBST_DISTURBANCE = 1 /**< The input b. */
} dgobst_player;

/** The values that one player may choose from. It never changes, so threads may share it. A set of
 * more than #DGOBST_MAX_CONTROLS gives #DGOBST_ERROR_LIMIT. */
typedef struct dgobst_controls dgobst_controls;

/** Creates a set from a list of @p count controls, values[i * dim + component]. */
DGOBST_API dgobst_status dgobst_controls_create(int dim, int64_t count, const double *values,
                                                dgobst_controls **controls);

/** Samples a box with samples[c] equally spaced values from lower[c] to upper[c], ends included;
 * one sample is the midpoint. The last component varies fastest. */
DGOBST_API dgobst_status dgobst_controls_create_box(int dim, const double *lower,
                                                    const double *upper, const int64_t *samples,
                                                    dgobst_controls **controls);

/** Samples a ball: its @p center (NULL for the origin), then @p directions points on each of
 * @p shells equally spaced spheres, the last of the full @p radius. Directions come in opposite
 * pairs, so their number must be even: 2 in one dimension, else at least 2 * dim. They are at equal
 * angles in two dimensions, on a Fibonacci spiral in three, and above that the axes followed by a
 * low-discrepancy sequence. One shell suffices unless a running cost depends on the control.
 * With a radius of 0 all the points are the centre. */
DGOBST_API dgobst_status dgobst_controls_create_ball(int dim, const double *center, double radius,
                                                     int64_t directions, int64_t shells,
                                                     dgobst_controls **controls);

/** Adds a reference and returns @p controls, which may be NULL. */
DGOBST_API dgobst_controls *dgobst_controls_retain(dgobst_controls *controls);

/** Drops a reference; the last one frees the set. NULL is ignored. */
DGOBST_API void dgobst_controls_release(dgobst_controls *controls);

/** The number of components of each control. */
DGOBST_API int dgobst_controls_dim(const dgobst_controls *controls);

/** The number of controls. */
DGOBST_API int64_t dgobst_controls_count(const dgobst_controls *controls);

/** The controls as values[i * dim + component], valid as long as the set. */
DGOBST_API const double *dgobst_controls_values(const dgobst_controls *controls);

#ifdef __cplusplus
}
#endif
#endif
