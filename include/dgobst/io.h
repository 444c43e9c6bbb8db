/** @file
 * Checkpoints in HDF5, and exports for ParaView, NumPy and spreadsheets. This is the companion
 * library dgobst-io; dgobst.h does not include it.
 *
 * - **Writing** goes to a temporary file beside @p path, which takes that name only once it is
 *   whole and on the disk. A call that fails, with #DGOBST_ERROR_IO or otherwise, leaves an earlier
 *   file as it was. A field with a NaN or an infinity gives #DGOBST_ERROR_NOT_FINITE. A path that
 *   is no regular file, or is where standard output or error goes, gives #DGOBST_ERROR_IO.
 * - **Names** are 1 to #DGOBST_MAX_NAME bytes of UTF-8 without control characters.
 * - **On a distributed mesh** every call that takes a field, a space or a writer is collective.
 *   Only rank 0 touches the file, in pieces of bounded size.
 * - **HDF5** prints nothing, and its error handler is left as it was. Several threads may work on
 *   checkpoints at once only if HDF5 was built thread-safe. If dgobst-io was built without HDF5,
 *   checkpoints give #DGOBST_ERROR_UNSUPPORTED and the exports work as usual.
 */
#ifndef DGOBST_IO_H
#define DGOBST_IO_H

#include <dgobst/field.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DGOBST_CHECKPOINT_VERSION 1 /**< The format that is written, and the newest one read. */
#define DGOBST_MAX_NAME 255         /**< The most bytes in the name of a field or an attribute. */
#define DGOBST_MAX_TEXT 32767       /**< The most bytes in a text attribute. */
#define DGOBST_MAX_ENTRIES 256      /**< The most fields, and attributes, that are written. */

/** Saves @p field, under the name "u", with its mesh and degree, the time @p t and the number
 * @p step >= 0. For more fields or for attributes, use a #dgobst_writer. */
DGOBST_API dgobst_status dgobst_checkpoint_save(const char *path, const dgobst_field *field,
                                                double t, int64_t step);

/** Loads the field "u" of a checkpoint, bit for bit, with its time and step; @p t and @p step may
 * be NULL. Fails as dgobst_checkpoint_open() and dgobst_checkpoint_read_field() do. */
DGOBST_API dgobst_status dgobst_checkpoint_load(const char *path, dgobst_field *field, double *t,
                                                int64_t *step);

/** A checkpoint that is being written. One thread at a time may use it. After a call that could not
 * write a field or an attribute whole, it can only be released. */
typedef struct dgobst_writer dgobst_writer;

/** Begins a checkpoint of fields of @p space, at time @p t after @p step >= 0 steps. */
DGOBST_API dgobst_status dgobst_writer_create(const char *path, dgobst_space *space, double t,
                                              int64_t step, dgobst_writer **writer);

/** Adds a reference and returns @p writer, which may be NULL. */
DGOBST_API dgobst_writer *dgobst_writer_retain(dgobst_writer *writer);

/** Drops a reference; the last one frees the writer, and discards its checkpoint unless that was
 * committed. NULL is ignored. */
DGOBST_API void dgobst_writer_release(dgobst_writer *writer);

/** Writes @p field now, so that it may change afterwards. @p name must be new among the fields, not
 * "." and without "/". #DGOBST_ERROR_MISMATCH for a field of another space. */
DGOBST_API dgobst_status dgobst_writer_add_field(dgobst_writer *writer, const char *name,
                                                 const dgobst_field *field);

/** Adds an attribute of your own with any @p value. @p name must be new among the attributes. */
DGOBST_API dgobst_status dgobst_writer_add_number(dgobst_writer *writer, const char *name,
                                                  double value);

/** Adds an attribute of your own with up to #DGOBST_MAX_TEXT bytes of UTF-8. */
DGOBST_API dgobst_status dgobst_writer_add_text(dgobst_writer *writer, const char *name,
                                                const char *text);

/** Ends the checkpoint, which needs at least one field, and gives it its path. */
DGOBST_API dgobst_status dgobst_writer_commit(dgobst_writer *writer);

/** A checkpoint that is open for reading. It keeps to the file that it opened, also if a later save
 * takes over the path. One thread at a time may use it. */
typedef struct dgobst_checkpoint dgobst_checkpoint;

/** Opens a checkpoint and checks all of it but the fields' values. #DGOBST_ERROR_IO if it cannot be
 * read; #DGOBST_ERROR_FORMAT if it is foreign, truncated, damaged or of a newer version, or
 * declares more than it holds. What other HDF5 tools have added, repacked or compressed is no
 * obstacle. Not collective. */
DGOBST_API dgobst_status dgobst_checkpoint_open(const char *path, dgobst_checkpoint **checkpoint);

/** Adds a reference and returns @p checkpoint, which may be NULL. */
DGOBST_API dgobst_checkpoint *dgobst_checkpoint_retain(dgobst_checkpoint *checkpoint);

/** Drops a reference; the last one closes the file. NULL is ignored. */
DGOBST_API void dgobst_checkpoint_release(dgobst_checkpoint *checkpoint);

/** The time that was saved. */
DGOBST_API double dgobst_checkpoint_time(const dgobst_checkpoint *checkpoint);

/** The step number that was saved. */
DGOBST_API int64_t dgobst_checkpoint_step(const dgobst_checkpoint *checkpoint);

/** The degree of the fields. */
DGOBST_API int dgobst_checkpoint_degree(const dgobst_checkpoint *checkpoint);

/** Creates the mesh that was saved, bit for bit. It is whole, however many ranks saved it. */
DGOBST_API dgobst_status dgobst_checkpoint_create_mesh(const dgobst_checkpoint *checkpoint,
                                                       dgobst_context *context, dgobst_mesh **mesh);

/** The name of field number @p index, from 0 in the order of strcmp(); NULL past the last. The
 * string lasts as long as the checkpoint. */
DGOBST_API const char *dgobst_checkpoint_field_name(const dgobst_checkpoint *checkpoint, int index);

/** Reads the field @p name. #DGOBST_ERROR_MISMATCH if there is none, or if the mesh or the degree
 * of @p field is not the saved one; #DGOBST_ERROR_FORMAT if the values fail their checksum. On a
 * distributed mesh only rank 0's @p checkpoint and @p name count, and the others may be NULL. */
DGOBST_API dgobst_status dgobst_checkpoint_read_field(const dgobst_checkpoint *checkpoint,
                                                      const char *name, dgobst_field *field);

/** As dgobst_checkpoint_field_name(), for the attributes that are one number or one text. */
DGOBST_API const char *dgobst_checkpoint_attribute_name(const dgobst_checkpoint *checkpoint,
                                                        int index);

/** Reads a number. #DGOBST_ERROR_MISMATCH if the attribute is missing or is a text;
 * #DGOBST_ERROR_FORMAT if it fails its checksum. */
DGOBST_API dgobst_status dgobst_checkpoint_read_number(const dgobst_checkpoint *checkpoint,
                                                       const char *name, double *value);

/** Reads a text, which lasts as long as the checkpoint. #DGOBST_ERROR_MISMATCH if the attribute is
 * missing or is a number; #DGOBST_ERROR_FORMAT if it fails its checksum. */
DGOBST_API dgobst_status dgobst_checkpoint_read_text(const dgobst_checkpoint *checkpoint,
                                                     const char *name, const char **text);

/** Chooses the tensor grid of points that an export holds. Along an axis that it says nothing of,
 * those are the nodes, and a NULL view says nothing. An export fails with #DGOBST_ERROR_MISMATCH if
 * the view sets an axis that the mesh lacks, with #DGOBST_ERROR_OUTSIDE if it leaves a non-periodic
 * domain, and with #DGOBST_ERROR_LIMIT past 2^40 points. Threads may share a view, but not while
 * one of them calls a setter. */
typedef struct dgobst_view dgobst_view;

/** Creates the view of all nodes. */
DGOBST_API dgobst_status dgobst_view_create(dgobst_view **view);

/** Adds a reference and returns @p view, which may be NULL. */
DGOBST_API dgobst_view *dgobst_view_retain(dgobst_view *view);

/** Drops a reference; the last one frees the view. NULL is ignored. */
DGOBST_API void dgobst_view_release(dgobst_view *view);

/** Fixes an axis at the coordinate @p x, which takes that axis out of the exported grid. */
DGOBST_API dgobst_status dgobst_view_set_slice(dgobst_view *view, int axis, double x);

/** Puts @p count >= 2 equally spaced points on an axis, from @p lower to @p upper inclusive. */
DGOBST_API dgobst_status dgobst_view_set_samples(dgobst_view *view, int axis, double lower,
                                                 double upper, int64_t count);

/** Writes @p field as a NumPy array of doubles, with one index for each axis that is not sliced.
 * With a view of all nodes, these are the field's own values bit for bit. */
DGOBST_API dgobst_status dgobst_write_npy(const char *path, const dgobst_view *view,
                                          const dgobst_field *field);

/** Writes the coordinates along one axis of that array, as a NumPy array of one index. */
DGOBST_API dgobst_status dgobst_write_npy_axis(const char *path, const dgobst_view *view,
                                               const dgobst_space *space, int axis);

/** Writes a CSV table with a row for each point, the last axis running fastest. Its columns are all
 * the coordinates, named x0, x1 and so on, then @p count fields of one space under distinct
 * @p names. Numbers read back exactly, and have a decimal point in any locale. */
DGOBST_API dgobst_status dgobst_write_csv(const char *path, const dgobst_view *view, int count,
                                          const char *const *names,
                                          const dgobst_field *const *fields);

/** Writes @p count fields of one space, at time @p t, as a VTK rectilinear grid for ParaView. The
 * path should end in ".vtr". An axis of nodes also gets its two ends, so that the picture fills the
 * box. #DGOBST_ERROR_UNSUPPORTED if more than three axes are not sliced. */
DGOBST_API dgobst_status dgobst_write_vtk(const char *path, const dgobst_view *view, double t,
                                          int count, const char *const *names,
                                          const dgobst_field *const *fields);

/** Writes one frame of a ParaView time series. For the @p path "run.pvd" and @p frame 12, it writes
 * "run_000012.vtr" as dgobst_write_vtk() does, then lists it in "run.pvd". Of the frames listed
 * already, those with a lower number and an earlier time stay; if the series' first two frames go
 * back in time, those with a lower number and a later time. So frame 0 starts a new series, and a
 * restarted run continues its own. Numbers may have gaps. #DGOBST_ERROR_FORMAT if @p frame is not
 * 0 and @p path holds something other than such a list. */
DGOBST_API dgobst_status dgobst_write_vtk_frame(const char *path, const dgobst_view *view,
                                                int64_t frame, double t, int count,
                                                const char *const *names,
                                                const dgobst_field *const *fields);

#ifdef __cplusplus
}
#endif
#endif
