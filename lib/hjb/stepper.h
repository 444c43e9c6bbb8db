/* The dynamic-programming step of a problem that has no `front`. It cuts each step into parts that
 * are short enough to meet the target and the obstacle. All of it is collective. */
#ifndef DGI_STEPPER_H
#define DGI_STEPPER_H

#include "hjb/problem.h"
#include "split/text.h"

typedef struct dgi_stepper dgi_stepper;

/* Sees each part of a step, from s by dt. Local, and it cannot fail. */
typedef void (*dgi_part_fn)(void *user, double s, double dt, const double *before,
                            const double *after);

/* For a frozen problem, which it retains, and its initial values. Sets the problem's `steps`. */
dgobst_status dgi_stepper_create(dgobst_hjb *problem, double *initial, dgi_stepper **stepper);

/* NULL is ignored. Local. */
void dgi_stepper_free(dgi_stepper *stepper);

/* out = one step of `in`, which it is not. `note` may be NULL. */
dgobst_status dgi_stepper_advance(dgi_stepper *stepper, double s, double dt, const double *in,
                                  double *out, dgi_part_fn note, void *user);

/* The same in place. After a failure u is as it was. */
dgobst_status dgi_stepper_advance_field(dgi_stepper *stepper, double s, double dt, dgobst_field *u);

/* Of the steps so far. Local. */
int64_t dgi_stepper_choices(const dgi_stepper *stepper);
void dgi_stepper_describe(const dgi_stepper *stepper, dgi_text *text);

#endif
