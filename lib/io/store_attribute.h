/* Reads the attributes of a checkpoint, under DGI_QUIETLY. */
#ifndef DGI_IO_STORE_ATTRIBUTE_H
#define DGI_IO_STORE_ATTRIBUTE_H

#include "store.h"

dgobst_status dgi_get_integer(const dgi_hdf5_file *file, hid_t owner, const char *name,
                              int64_t least, int64_t most, int64_t *value);
dgobst_status dgi_get_finite(const dgi_hdf5_file *file, hid_t owner, const char *name,
                             double *value);

/* Whether the attribute is there and is that text. */
bool dgi_has_text(dgi_hdf5_file *file, hid_t owner, const char *name, const char *text);

/* Lists the group's single numbers and texts. It passes over what else other tools have added. */
dgobst_status dgi_list_attributes(dgi_hdf5_file *file, hid_t group, dgi_contents *contents);

#endif
