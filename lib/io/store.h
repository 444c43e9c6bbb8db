/* The checkpoint format of docs/files.md, on the rank that has the file. store_write.c and
 * store_read.c hold its two directions, and store.c what they share. */
#ifndef DGI_IO_STORE_H
#define DGI_IO_STORE_H

#include "driver.h"
#include "layout.h"
#include "piece.h"

#define DGI_FORMAT_NAME "dgobst-checkpoint"
#define DGI_BASIS_NAME "gauss-nodal"
#define DGI_CHECKSUMS "/checksums"
#define DGI_ATTRIBUTE_CHECKSUMS DGI_CHECKSUMS "/attributes"

/* An array of doubles that is being written or read, piece by piece. Start it zeroed. */
typedef struct {
  hid_t id;
  uint32_t crc;
  bool begun; /* to be read */
} dgi_array;

typedef struct {
  char name[DGOBST_MAX_NAME + 1];
  double number;
  char *text;   /* owned; NULL for a number */
  bool changed; /* whether it fails its checksum */
} dgi_entry;

/* All of a checkpoint but the fields' values. */
typedef struct {
  dgi_layout layout;
  double time;
  int64_t step;
  int field_count, attribute_count;
  dgi_entry fields[DGOBST_MAX_ENTRIES];
  dgi_entry *attributes; /* owned; other tools may have added any number */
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

/* Fails with the reason if the file has something at this field's place that is not a field. */
dgobst_status dgi_store_check_unlisted(dgi_hdf5_file *file, const dgi_layout *layout,
                                       const char *name);

/* By name, in the order of strcmp(). */
void dgi_sort_entries(int count, dgi_entry *entries);

/* What /checksums holds, for a copy of the file that has lost HDF5's own checksums. */
uint32_t dgi_description_crc(const dgi_layout *layout, double t, int64_t step);
uint32_t dgi_attribute_crc(double number, const char *text);

/* The array's path in the file. */
typedef struct {
  char text[DGOBST_MAX_NAME + 16];
} dgi_object_path;
dgi_object_path dgi_field_path(const char *name);
dgi_object_path dgi_axis_path(int axis, const char *member);

/* Writes `out`, or reads into `in`, as the current piece of an open array, and sums it up. */
bool dgi_array_transfer(dgi_array *array, const dgi_piece *piece, const double *out, double *in);

/* The type of a string of fixed length, with its terminator. */
hid_t dgi_text_type(size_t size);

#endif
