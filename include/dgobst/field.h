/** @file
 * Fields: the members of a space.
 */
#ifndef DGOBST_FIELD_H
#define DGOBST_FIELD_H

#include <dgobst/function.h>
#include <dgobst/space.h>

#ifdef __cplusplus
extern "C" {
#endif

/** One function in a space. Threads may read a field together; a thread that writes it must be
 * alone with it. */
typedef struct dgobst_field dgobst_field;

/** How a function becomes a field. In several dimensions each acts along every axis in turn. */
typedef enum dgobst_projection {
  DGOBST_PROJECT_L2 = 0, /**< The best approximation in L2. */
  /** Keeps the moments below the degree, and the limit from inside at each cell's lower end. */
  DGOBST_PROJECT_RADAU_LEFT = 1,
  DGOBST_PROJECT_RADAU_RIGHT = 2, /**< The same with the upper end. */
  DGOBST_PROJECT_INTERPOLATE = 3  /**< Keeps the values at the nodes. */
} dgobst_projection;

/** What the entries of an imported or exported array mean. The array is row-major, with
 * dgobst_space_axis_size() entries along each axis. Along an axis, entry
 * cell * (degree + 1) + j belongs to basis function j of that cell. */
typedef enum dgobst_basis {
  DGOBST_BASIS_GAUSS = 0,      /**< Values at the nodes, the Gauss-Legendre points. */
  DGOBST_BASIS_LEGENDRE = 1,   /**< Coefficients of the Legendre polynomials with P_j(1) = 1. */
  DGOBST_BASIS_RADAU_LEFT = 2, /**< Values at the Gauss-Radau points with the lower end. */
  DGOBST_BASIS_RADAU_RIGHT = 3 /**< Values at the Gauss-Radau points with the upper end. */
} dgobst_basis;

/** Creates a field that is zero everywhere. */
DGOBST_API dgobst_status dgobst_field_create(dgobst_space *space, dgobst_field **field);

/** Adds a reference and returns @p field, which may be NULL. */
DGOBST_API dgobst_field *dgobst_field_retain(dgobst_field *field);

/** Drops a reference; the last one frees the field. NULL is ignored. */
DGOBST_API void dgobst_field_release(dgobst_field *field);

/** The field's space, borrowed. */
DGOBST_API dgobst_space *dgobst_field_space(const dgobst_field *field);

/** Copies @p from to @p to. #DGOBST_ERROR_MISMATCH if their spaces differ. */
DGOBST_API dgobst_status dgobst_field_copy(const dgobst_field *from, dgobst_field *to);

/** Sets @p to to the exact L2 projection of @p from, whose space may have another degree and
 * another mesh of the same box; #DGOBST_ERROR_MISMATCH for another box, #DGOBST_ERROR_NOT_FINITE
 * for a NaN or infinity. Either mesh may be distributed. If both are, they must be so over the same
 * ranks. */
DGOBST_API dgobst_status dgobst_field_transfer(const dgobst_field *from, dgobst_field *to);

/** The storage itself: dgobst_space_size() values at the nodes, to read or write in place. Their
 * order is private, but the same for all fields of a space; dgobst_space_storage_nodes() gives the
 * matching points and weights. The pointer stays valid as long as the field. To keep it so, a
 * single step into this field costs one more copy from now on. */
DGOBST_API double *dgobst_field_data(dgobst_field *field);

/** The storage, to read only. The pointer is valid until the next call that writes the field. */
DGOBST_API const double *dgobst_field_const_data(const dgobst_field *field);

/** Sets the field to the interpolant of f(t, .) at the nodes. */
DGOBST_API dgobst_status dgobst_field_interpolate(dgobst_field *field, const dgobst_function *f,
                                                  double t);

/** Sets the field to the L2 projection of f(t, .), with a quadrature that suits smooth data. */
DGOBST_API dgobst_status dgobst_field_project(dgobst_field *field, const dgobst_function *f,
                                              double t);

/** Sets the field to a projection of f(t, .). The integrals cut each cell into @p subcells equal
 * parts along each axis, with @p points Gauss points in each, at least degree + 1. Data with kinks
 * or jumps need many sub-cells. For either count 0 chooses the default, and interpolation takes
 * only 0. #DGOBST_ERROR_LIMIT past the limits in quadrature.h. */
DGOBST_API dgobst_status dgobst_field_project_with_quadrature(dgobst_field *field,
                                                              const dgobst_function *f, double t,
                                                              dgobst_projection projection,
                                                              int points, int subcells);

/** Sets the field from an array in a basis. #DGOBST_ERROR_MISMATCH unless @p count is
 * dgobst_space_size(); #DGOBST_ERROR_NOT_FINITE for a NaN or infinity. */
DGOBST_API dgobst_status dgobst_field_import(dgobst_field *field, dgobst_basis basis, int64_t count,
                                             const double *array);

/** Writes the field to an array in a basis. Fails as dgobst_field_import() does. */
DGOBST_API dgobst_status dgobst_field_export(const dgobst_field *field, dgobst_basis basis,
                                             int64_t count, double *array);

/** Writes the values at @p count points x[i * dim + axis]. Periodic axes wrap. On the others both
 * ends belong to the box, and a point beyond them gives #DGOBST_ERROR_OUTSIDE. A point on an edge
 * between two cells takes the upper cell. A point or result that is NaN or infinite gives
 * #DGOBST_ERROR_NOT_FINITE. */
DGOBST_API dgobst_status dgobst_field_evaluate(const dgobst_field *field, int64_t count,
                                               const double *x, double *values);

/** As dgobst_field_evaluate(), for the gradient within the cell: gradients[i * dim + axis]. */
DGOBST_API dgobst_status dgobst_field_gradient(const dgobst_field *field, int64_t count,
                                               const double *x, double *gradients);

/** Writes values, gradients or both; one of the arrays may be NULL. Along the set of axes
 * @p from_below, a point on an edge takes the lower cell, so it gets the limit from below. An end
 * of a non-periodic axis always takes its one cell. */
DGOBST_API dgobst_status dgobst_field_evaluate_sided(const dgobst_field *field, unsigned from_below,
                                                     int64_t count, const double *x, double *values,
                                                     double *gradients);

/** Scales each cell's polynomial towards its mean until it lies between @p lower and @p upper
 * everywhere in the cell, to rounding. This keeps the mean; a cell whose mean is out of bounds
 * becomes the nearer bound. Either bound may be infinite. #DGOBST_ERROR_NOT_FINITE if the field
 * holds a NaN or infinity. */
DGOBST_API dgobst_status dgobst_field_limit(dgobst_field *field, double lower, double upper);

/** Creates a live view of @p field as a function: each evaluation reads the field's values of that
 * moment, whatever t is. #DGOBST_STEADY in @p flags promises that the field will not change; the
 * view is always #DGOBST_THREAD_SAFE. Periodic axes wrap, and beyond the other ends the view has
 * the value at the nearest point of the box. On a distributed mesh it knows only this rank's block,
 * and a point in another gives #DGOBST_ERROR_UNSUPPORTED. */
DGOBST_API dgobst_status dgobst_function_create_from_field(dgobst_field *field, unsigned flags,
                                                           dgobst_function **function);

#ifdef __cplusplus
}
#endif
#endif
