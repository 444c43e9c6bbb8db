/** @file
 * Status codes, error messages and the version.
 *
 * These rules hold for every function unless its own text says otherwise.
 * - **Errors.** A call that can fail returns a #dgobst_status and leaves the cause in
 *   dgobst_error_message(). Its outputs are then as they were. Any such call can return
 *   #DGOBST_ERROR_ARGUMENT or #DGOBST_ERROR_MEMORY. A query that returns its answer directly gives
 *   0 or NULL for a NULL handle or an index out of range.
 * - **Ownership.** A `create` call gives the caller one reference, to be dropped by `release`. An
 *   object retains the handles it needs, so any order of release is safe. Arrays are read or filled
 *   during the call and stay the caller's. A handle that a query returns is borrowed.
 * - **Callbacks.** Where a call takes a cleanup with a user pointer, the cleanup may be NULL, runs
 *   once, and does not run if the call fails. If a callback fails after dgobst_error_set() or a
 * failed call of its own, that message is appended to the library's.
 * - **Threads.** `retain` and `release` are safe from any thread. Each type says what else is.
 */
#ifndef DGOBST_STATUS_H
#define DGOBST_STATUS_H

#include <stdint.h>

#define DGOBST_VERSION_MAJOR 1 /**< Changes only with the soname. */
#define DGOBST_VERSION_MINOR 1 /**< Grows when symbols are added. */
#define DGOBST_VERSION_PATCH 0 /**< Grows with fixes. */

/** Marks an exported symbol. */
#if defined(__GNUC__)
#define DGOBST_API __attribute__((visibility("default")))
#else
#define DGOBST_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/** The outcome of a call. Only #DGOBST_OK is zero, so calls chain with `||`. */
typedef enum dgobst_status {
  DGOBST_OK = 0,                   /**< Success. */
  DGOBST_CANCELLED = 1,            /**< An observer or a progress callback asked to stop. */
  DGOBST_ERROR_ARGUMENT = 2,       /**< An argument is NULL, out of range or unknown. */
  DGOBST_ERROR_MISMATCH = 3,       /**< Objects of different spaces or dimensions were combined. */
  DGOBST_ERROR_NOT_FINITE = 4,     /**< A value given or computed is NaN or infinite. */
  DGOBST_ERROR_LIMIT = 5,          /**< A size is past a documented limit. */
  DGOBST_ERROR_MEMORY = 6,         /**< Memory ran out, or the context's cap would be passed. */
  DGOBST_ERROR_UNSTABLE = 7,       /**< The time step is past the stability limit. */
  DGOBST_ERROR_OUTSIDE = 8,        /**< A point lies outside a non-periodic domain. */
  DGOBST_ERROR_CALLBACK = 9,       /**< A callback returned a value other than 0. */
  DGOBST_ERROR_UNSUPPORTED = 10,   /**< The options do not combine, or this machine lacks one. */
  DGOBST_ERROR_IO = 11,            /**< A file could not be read or written. */
  DGOBST_ERROR_FORMAT = 12,        /**< A file is foreign, damaged or too new. */
  DGOBST_ERROR_COMMUNICATION = 13, /**< The communicator of a distributed mesh failed. */
  DGOBST_INACCURATE = 14 /**< The accuracy was not reached; the solution is the best so far. */
} dgobst_status;

/** Frees what a user pointer refers to. */
typedef void (*dgobst_cleanup_fn)(void *user);

/** A few words for a status. The string is static; an unknown value has one too. */
DGOBST_API const char *dgobst_status_string(dgobst_status status);

/** The cause of this thread's latest failure, or "". The next failure overwrites the string. */
DGOBST_API const char *dgobst_error_message(void);

/** Sets this thread's message to a copy of @p message and returns @p status, so that code built on
 * the library can report failures the same way. */
DGOBST_API dgobst_status dgobst_error_set(dgobst_status status, const char *message);

/** The version of the loaded library as a static string, "major.minor.patch". */
DGOBST_API const char *dgobst_version_string(void);

/** The version of the loaded library as numbers. Any pointer may be NULL. */
DGOBST_API void dgobst_version(int *major, int *minor, int *patch);

#ifdef __cplusplus
}
#endif
#endif
