#include "driver.h"

#include "checksum.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  H5FD_t base;
  dgi_hdf5_file *file;
  haddr_t end_of_addresses;
} handle;

static dgi_hdf5_file *file_of(const H5FD_t *base) { return ((const handle *)base)->file; }

/* Past the end of the file there are zeros, as HDF5 expects. */
static bool read_at(dgi_hdf5_file *file, uint64_t address, size_t size, unsigned char *bytes) {
  while (size > 0 && address < file->size) {
    const ssize_t done = pread(file->descriptor, bytes, size, (off_t)address);
    if (done == 0) break;
    if (done < 0 && errno == EINTR) continue;
    if (done < 0) {
      if (!file->error) file->error = errno;
      return false;
    }
    bytes += done;
    address += (uint64_t)done;
    size -= (size_t)done;
  }
  memset(bytes, 0, size);
  return true;
}

static bool ends_in_its_checksum(const unsigned char *bytes, size_t size) {
  return dgi_lookup3(bytes, size - 4) == dgi_little_endian(bytes + size - 4, 4);
}

/* An object header is a tree of blocks. Each holds messages and ends in their checksum. */
typedef struct {
  dgi_hdf5_file *file;
  size_t message_prefix;
  uint64_t bytes_left; /* these two end a walk that goes in circles */
  int blocks_left;
} header_walk;

static bool is_sound_block(header_walk *walk, uint64_t address, uint64_t size, size_t prefix) {
  enum { CONTINUATION = 0x10 };
  if (size < prefix + 4 || size > walk->bytes_left || walk->blocks_left-- == 0) return false;
  walk->bytes_left -= size;
  unsigned char *block = malloc((size_t)size);
  if (!block) walk->file->error = ENOMEM;
  bool sound = block && read_at(walk->file, address, (size_t)size, block) &&
               ends_in_its_checksum(block, (size_t)size);
  /* A message is its type, its length and flags, then its body. */
  for (size_t next = prefix; sound && next + walk->message_prefix + 16 <= size - 4;) {
    const unsigned char *body = block + next + walk->message_prefix;
    if (block[next] == CONTINUATION)
      sound = is_sound_block(walk, dgi_little_endian(body, 8), dgi_little_endian(body + 8, 8), 4);
    next += walk->message_prefix + (size_t)dgi_little_endian(block + next + 1, 2);
  }
  free(block);
  return sound;
}

/* The first block opens with a signature, a version, flags, the optional fields that those
 * announce, and the size of its messages. */
static bool is_sound_header(dgi_hdf5_file *file, uint64_t address) {
  enum { MOST_BYTES = 1 << 26, MOST_BLOCKS = 1024 };
  unsigned char start[34];
  if (!read_at(file, address, sizeof start, start) || memcmp(start, "OHDR\2", 5) != 0) return false;
  const unsigned flags = start[5];
  const size_t skipped = 6U + (flags & 0x20 ? 16U : 0) + (flags & 0x10 ? 4U : 0);
  const size_t width = (size_t)1 << (flags & 3);
  const uint64_t messages = dgi_little_endian(start + skipped, width);
  header_walk walk = {file, flags & 0x04 ? 6 : 4, file->size < MOST_BYTES ? file->size : MOST_BYTES,
                      MOST_BLOCKS};
  const uint64_t size = skipped + width + messages + 4;
  if (!is_sound_block(&walk, address, size, skipped + width)) return false;
  file->checked = address;
  file->checked_size = size;
  return true;
}

static herr_t read_bytes(H5FD_t *base, H5FD_mem_t type, hid_t transfer, haddr_t address,
                         size_t size, void *buffer) {
  (void)transfer;
  dgi_hdf5_file *file = file_of(base);
  if (!read_at(file, address, size, buffer)) return -1;
  if (type != H5FD_MEM_OHDR || file->writing) return 0;
  /* HDF5 reads the start of a header, then the rest of its first block, then the other blocks. */
  const bool checked =
      address - file->checked < file->checked_size || (size >= 4 && memcmp(buffer, "OCHK", 4) == 0);
  return checked || is_sound_header(file, address) ? 0 : -1;
}

static herr_t write_bytes(H5FD_t *base, H5FD_mem_t type, hid_t transfer, haddr_t address,
                          size_t size, const void *buffer) {
  (void)type, (void)transfer;
  dgi_hdf5_file *file = file_of(base);
  if (address + size > file->size) file->size = address + size;
  for (size_t written = 0; written < size && !file->error;) {
    const ssize_t done = pwrite(file->descriptor, (const char *)buffer + written, size - written,
                                (off_t)(address + written));
    if (done > 0)
      written += (size_t)done;
    else if (done == 0 || errno != EINTR)
      file->error = done == 0 ? EIO : errno;
  }
  return 0;
}

static herr_t fit_size(H5FD_t *base, hid_t transfer, hbool_t closing) {
  (void)transfer, (void)closing;
  dgi_hdf5_file *file = file_of(base);
  file->size = ((handle *)base)->end_of_addresses;
  if (!file->error && ftruncate(file->descriptor, (off_t)file->size) != 0) file->error = errno;
  return 0;
}

static H5FD_t *open_handle(const char *name, unsigned flags, hid_t access, haddr_t most) {
  (void)name, (void)flags, (void)most;
  dgi_hdf5_file *const *file = H5Pget_driver_info(access);
  handle *opened = file ? calloc(1, sizeof *opened) : NULL;
  if (opened)
    opened->file = *file;
  else if (file)
    (*file)->error = ENOMEM;
  return (H5FD_t *)opened;
}

static herr_t close_handle(H5FD_t *base) {
  free(base);
  return 0;
}

static haddr_t get_end_of_addresses(const H5FD_t *base, H5FD_mem_t type) {
  (void)type;
  return ((const handle *)base)->end_of_addresses;
}

static herr_t set_end_of_addresses(H5FD_t *base, H5FD_mem_t type, haddr_t address) {
  (void)type;
  ((handle *)base)->end_of_addresses = address;
  return 0;
}

static haddr_t get_size(const H5FD_t *base, H5FD_mem_t type) {
  (void)type;
  return file_of(base)->size;
}

static dgobst_status start(dgi_hdf5_file *file, bool create) {
  const H5FD_class_t driver = {
#ifdef H5FD_CLASS_VERSION
      .version = H5FD_CLASS_VERSION,
      .value = 511, /* from the range that needs no registration; it is not stored in the file */
#endif
      .name = "dgobst",
      .maxaddr = (haddr_t)INT64_MAX,
      .fc_degree = H5F_CLOSE_STRONG,
      .fapl_size = sizeof(void *),
      .open = open_handle,
      .close = close_handle,
      .get_eoa = get_end_of_addresses,
      .set_eoa = set_end_of_addresses,
      .get_eof = get_size,
      .read = read_bytes,
      .write = write_bytes,
      .truncate = create ? fit_size : NULL,
      .fl_map = H5FD_FLMAP_DICHOTOMY,
  };
  file->writing = create;
  file->driver = H5FDregister(&driver);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  const hid_t creation = H5Pcreate(H5P_FILE_CREATE);
  if (H5Pset_driver(access, file->driver, &file) < 0)
    file->id = H5I_INVALID_HID;
  else if (!create)
    file->id = H5Fopen(file->path, H5F_ACC_RDONLY, access);
  /* The format of HDF5 1.8 is the oldest with checksums, and every later HDF5 reads it. */
  else if (H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) >= 0 &&
           H5Pset_obj_track_times(creation, false) >= 0)
    file->id = H5Fcreate(file->path, H5F_ACC_TRUNC, creation, access);
  dgi_hdf5_drop(creation);
  dgi_hdf5_drop(access);
  if (file->error) return dgi_io_fail(create ? "write" : "read", file->path, file->error);
  if (file->id > 0) return DGOBST_OK;
  return create
             ? DGI_FAIL(DGOBST_ERROR_IO, "HDF5 could not create \"%s\"", file->path)
             : DGI_FAIL(DGOBST_ERROR_FORMAT, "\"%s\" is damaged: HDF5 cannot open it", file->path);
}

dgobst_status dgi_hdf5_create(dgi_hdf5_file *file) { return start(file, true); }

/* Reads HDF5's superblock, of version 2 or 3. HDF5 would only say that it failed, and would parse
 * files that nothing protects. */
static dgobst_status check_superblock(dgi_hdf5_file *file) {
  enum { VERSION = 8, ADDRESS_BYTES = 9, END_OF_FILE = 28, ROOT = 36, BYTES = 48 };
  const char *path = file->path;
  unsigned char block[BYTES];
  if (!read_at(file, 0, BYTES, block)) return dgi_io_fail("read", path, file->error);
  if (memcmp(block, "\211HDF\r\n\032\n", file->size < 8 ? (size_t)file->size : 8) != 0)
    return DGI_FAIL(DGOBST_ERROR_FORMAT, "\"%s\" is not a checkpoint: it is not an HDF5 file",
                    path);
  if (file->size < BYTES)
    return DGI_FAIL(DGOBST_ERROR_FORMAT, "\"%s\" is truncated: it has %d bytes", path,
                    (int)file->size);
  if (block[VERSION] < 2 || block[ADDRESS_BYTES] != 8)
    return DGI_FAIL(
        DGOBST_ERROR_FORMAT,
        "\"%s\" is not a checkpoint: it is HDF5, but not with the checksums of HDF5 1.8 "
        "and 64-bit addresses",
        path);
  if (!ends_in_its_checksum(block, BYTES))
    return DGI_FAIL(DGOBST_ERROR_FORMAT, "\"%s\" is damaged: its first bytes fail their checksum",
                    path);
  const uint64_t declared = dgi_little_endian(block + END_OF_FILE, 8);
  if (declared > file->size)
    return DGI_FAIL(DGOBST_ERROR_FORMAT, "\"%s\" is truncated: it has %llu of its %llu bytes", path,
                    (unsigned long long)file->size, (unsigned long long)declared);
  if (is_sound_header(file, dgi_little_endian(block + ROOT, 8))) return DGOBST_OK;
  if (file->error) return dgi_io_fail("read", path, file->error);
  return DGI_FAIL(DGOBST_ERROR_FORMAT, "\"%s\" is damaged: its description fails its checksum",
                  path);
}

dgobst_status dgi_hdf5_open(dgi_hdf5_file *file) {
  DGI_TRY(check_superblock(file));
  return start(file, false);
}

bool dgi_hdf5_close(dgi_hdf5_file *file) {
  const bool closed = file->id <= 0 || H5Fclose(file->id) >= 0;
  if (file->driver > 0) (void)H5FDunregister(file->driver);
  file->id = file->driver = 0;
  return closed;
}
