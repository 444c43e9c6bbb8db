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

#ifdef __cplusplus
}
#endif
#endif
