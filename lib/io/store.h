/* The checkpoint format of docs/files.md, on the rank that has the file. store_write.c and
 * store_read.c hold its two directions, and store.c what they share. */
#ifndef DGI_IO_STORE_H
#define DGI_IO_STORE_H

#include "driver.h"
#include "layout.h"
#include "piece.h"

#define DGI_FORMAT_NAME "dgobst-checkpoint"
#define DGI_BASIS_NAME "gauss-nodal"

/* An array of doubles that is being written or read, piece by piece. Start it zeroed. */
typedef struct {
  hid_t id;
  uint32_t crc;
} dgi_array;

typedef struct {
  char name[DGOBST_MAX_NAME + 1];
  double number;
  char *text; /* owned; NULL for a number */
} dgi_entry;

/* All of a checkpoint but the fields' values. */
typedef struct {
  dgi_layout layout;
  double time;
  int64_t step;
  int field_count, attribute_count;
  dgi_entry fields[DGOBST_MAX_ENTRIES], attributes[DGOBST_MAX_ENTRIES];
} dgi_contents;

/* All of these must run under DGI_QUIETLY. */

/* Creates the file, with all but the fields and the attributes. */
dgobst_status dgi_store_begin(dgi_hdf5_file *file, const dgi_layout *layout, double t,
                              int64_t step);
/* A number if `text` is NULL. */
dgobst_status dgi_store_add_attribute(dgi_hdf5_file *file, const char *name, double number,
                                      const char *text);
/* Creates the field with its first piece, and completes it with its last. */
dgobst_status dgi_store_write(dgi_hdf5_file *file, dgi_array *array, const char *name,
                              const dgi_piece *piece, const double *values);
dgobst_status dgi_store_end(dgi_hdf5_file *file);

/* Opens the file, and reads and checks its contents, which start zeroed. */
dgobst_status dgi_store_open(dgi_hdf5_file *file, dgi_contents *contents);
/* Opens the field with its first piece, and tests the checksum with its last. */
dgobst_status dgi_store_read(dgi_hdf5_file *file, dgi_array *array, const char *name,
                             const dgi_piece *piece, double *values);

/* The array's path in the file. */
typedef struct {
  char text[DGOBST_MAX_NAME + 16];
} dgi_location;
dgi_location dgi_field_location(const char *name);
dgi_location dgi_axis_location(int axis, const char *member);

/* Writes `out`, or reads into `in`, as the current piece of an open array, and sums it up. */
bool dgi_array_transfer(dgi_array *array, const dgi_piece *piece, const double *out, double *in);

/* The type of a string of fixed length, with its terminator. */
hid_t dgi_text_type(size_t size);

#endif
