#include "store_attribute.h"

#include "variable_text.h"
#include <stdlib.h>
#include <string.h>

/* An open attribute. Its kind is H5T_NO_CLASS unless it holds exactly one value. */
typedef struct {
  hid_t id, type;
  H5T_class_t kind;
} single;

static single open_single(hid_t owner, const char *name) {
  single opened = {.id = H5Aopen(owner, name, H5P_DEFAULT), .kind = H5T_NO_CLASS};
  opened.type = H5Aget_type(opened.id);
  const hid_t shape = H5Aget_space(opened.id);
  if (H5Sget_simple_extent_npoints(shape) == 1) opened.kind = H5Tget_class(opened.type);
  dgi_hdf5_drop(shape);
  return opened;
}

static void close_single(const single *attribute) {
  dgi_hdf5_drop(attribute->type);
  dgi_hdf5_drop(attribute->id);
}

static bool get(hid_t owner, const char *name, H5T_class_t kind, hid_t native, void *value) {
  const single attribute = open_single(owner, name);
  const bool done = attribute.kind == kind && H5Aread(attribute.id, native, value) >= 0;
  close_single(&attribute);
  return done;
}

dgobst_status dgi_get_integer(const dgi_hdf5_file *file, hid_t owner, const char *name,
                              int64_t least, int64_t most, int64_t *value) {
  if (!get(owner, name, H5T_INTEGER, H5T_NATIVE_INT64, value))
    return DGI_REFUSE(file, "is damaged: the integer \"%s\" is missing or unreadable", name);
  if (*value >= least && *value <= most) return DGOBST_OK;
  return DGI_REFUSE(file, "is not valid: \"%s\" is %lld; it must be from %lld to %lld", name,
                    (long long)*value, (long long)least, (long long)most);
}

dgobst_status dgi_get_finite(const dgi_hdf5_file *file, hid_t owner, const char *name,
                             double *value) {
  const bool found = get(owner, name, H5T_FLOAT, H5T_NATIVE_DOUBLE, value) ||
                     get(owner, name, H5T_INTEGER, H5T_NATIVE_DOUBLE, value);
  if (found && isfinite(*value)) return DGOBST_OK;
  return DGI_REFUSE(file, "is damaged: the number \"%s\" is missing or not finite", name);
}

static bool read_fixed_text(const single *attribute, size_t size, char *text) {
  const hid_t native = dgi_text_type(size + 1);
  const bool done = H5Tset_cset(native, H5Tget_cset(attribute->type)) >= 0 &&
                    H5Aread(attribute->id, native, text) >= 0;
  dgi_hdf5_drop(native);
  return done;
}

/* Sets *text, for free(), or leaves it NULL for a string that is too long to be a text. */
static bool read_text(dgi_hdf5_file *file, const single *attribute, char **text) {
  const bool variable = H5Tis_variable_str(attribute->type) > 0;
  dgi_byte_range bytes = {.size = H5Tget_size(attribute->type)};
  if (variable && !dgi_find_variable_text(file, attribute->id, attribute->type, &bytes))
    return false;
  if (bytes.size > DGOBST_MAX_TEXT + 1) return true;
  const size_t size = (size_t)bytes.size;
  *text = calloc(size + 1, 1);
  if (!*text) {
    file->error = ENOMEM;
    return false;
  }
  return variable ? dgi_raw_read(file, bytes.address, size, *text)
                  : read_fixed_text(attribute, size, *text);
}

bool dgi_has_text(dgi_hdf5_file *file, hid_t owner, const char *name, const char *text) {
  const single attribute = open_single(owner, name);
  char *found = NULL;
  const bool same = attribute.kind == H5T_STRING && read_text(file, &attribute, &found) && found &&
                    strcmp(found, text) == 0;
  free(found);
  close_single(&attribute);
  return same;
}

typedef struct {
  dgi_hdf5_file *file;
  dgi_contents *contents;
  int room;
} listing;

static herr_t note_name(hid_t group, const char *name, const H5A_info_t *about, void *user) {
  (void)group, (void)about;
  listing *list = user;
  dgi_contents *contents = list->contents;
  if (!dgi_io_is_name(name)) return 0;
  if (contents->attribute_count == list->room) {
    list->room = 2 * list->room + 16;
    dgi_entry *larger = realloc(contents->attributes, (size_t)list->room * sizeof *larger);
    if (!larger) {
      list->file->error = ENOMEM;
      return -1;
    }
    contents->attributes = larger;
  }
  dgi_entry *entry = &contents->attributes[contents->attribute_count++];
  *entry = (dgi_entry){0};
  memcpy(entry->name, name, strlen(name) + 1);
  return 0;
}

/* Clears the name of an attribute that is neither a number nor a text. */
static bool read_entry(dgi_hdf5_file *file, hid_t group, dgi_entry *entry) {
  const single attribute = open_single(group, entry->name);
  const bool number = attribute.kind == H5T_FLOAT || attribute.kind == H5T_INTEGER;
  bool done = attribute.id > 0;
  if (number) done = H5Aread(attribute.id, H5T_NATIVE_DOUBLE, &entry->number) >= 0;
  if (attribute.kind == H5T_STRING) done = read_text(file, &attribute, &entry->text);
  close_single(&attribute);
  if (done && !number && !(entry->text && dgi_io_is_text(entry->text))) {
    free(entry->text);
    *entry = (dgi_entry){0};
  }
  return done;
}

dgobst_status dgi_list_attributes(dgi_hdf5_file *file, hid_t group, dgi_contents *contents) {
  listing list = {file, contents, 0};
  /* HDF5 1.10 crashes if it cannot parse an attribute while it lists them, but not in a search. */
  if (H5Aexists(group, "\n") < 0 ||
      H5Aiterate2(group, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, note_name, &list) < 0)
    return DGI_REFUSE(file, "is damaged: %s are unreadable", "its attributes");
  dgi_entry *entries = contents->attributes;
  for (int i = 0; i < contents->attribute_count; i++)
    if (!read_entry(file, group, &entries[i]))
      return DGI_REFUSE(file, "is damaged: attribute \"%s\" is unreadable", entries[i].name);
  int kept = 0;
  for (int i = 0; i < contents->attribute_count; i++)
    if (entries[i].name[0]) entries[kept++] = entries[i];
  contents->attribute_count = kept;
  dgi_sort_entries(kept, entries);
  return DGOBST_OK;
}
