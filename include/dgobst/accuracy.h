/** @file
 * Solving an HJB problem to a stated accuracy, and the estimate of the error that comes with it.
 *
 * The error is the mean absolute error of the value near its zero level, in the target's units.
 * Near means that |value| is at most a tenth of the value's range over the domain, or else least.
 * With a running cost, a value that keeps one sign counts everywhere. For a front it is the mean
 * error of the arrival times, wherever the front gets to. It is an estimate from the differences
 * between meshes, and no bound.
 */
#ifndef DGOBST_ACCURACY_H
#define DGOBST_ACCURACY_H

#include <dgobst/hjb.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Has dgobst_hjb_solve() start from the problem's space, and refine each axis and the step until
 * its estimate is at most @p error. With 0, the default, it solves once.
 *
 * The solution's fields live on the final space, which dgobst_field_space() gives for its value.
 * The problem keeps its own. Progress covers all the solves. An observer sees the final one, which
 * is repeated for it.
 *
 * If memory would run out or the estimate stops falling, the solve gives #DGOBST_INACCURATE, and
 * also writes the best solution so far, for you to release. So it does with #DGOBST_CANCELLED. */
DGOBST_API dgobst_status dgobst_hjb_set_accuracy(dgobst_hjb *hjb, double error);

/** Writes the @p estimate of the solution's error. It is INFINITY if the solve ended before it had
 * one. #DGOBST_ERROR_UNSUPPORTED without dgobst_hjb_set_accuracy(). Not collective. */
DGOBST_API dgobst_status dgobst_solution_error(const dgobst_solution *solution, double *estimate);

/** Writes a @p margin that is meant to exceed the error at 99% of the states near the zero level.
 * So trust a state to be outside the set if its value is above the margin, and inside if it is
 * below minus the margin. Otherwise as dgobst_solution_error(). */
DGOBST_API dgobst_status dgobst_solution_margin(const dgobst_solution *solution, double *margin);

#ifdef __cplusplus
}
#endif
#endif
