#include "header.h"

#include "checksum.h"
#include "message.h"
#include <stdlib.h>
#include <string.h>

enum { CONTINUATION = 0x10, MOST_HEADER_BYTES = 1 << 28 };

static bool ends_in_its_checksum(const unsigned char *bytes, size_t size) {
  return dgi_lookup3(bytes, size - 4) == dgi_little_endian(bytes + size - 4, 4);
}

/* An object header is a tree of blocks of messages. From version 2 on, each block has a checksum.
 */
typedef struct {
  dgi_hdf5_file *file;
  int version;
  size_t message_prefix;
  uint64_t bytes_left; /* ends a walk that goes in circles */
} header_walk;

static bool add_block(header_walk *walk, uint64_t address, uint64_t size) {
  dgi_hdf5_file *file = walk->file;
  if (size < 8 || size > walk->bytes_left || address > file->size - size) return false;
  walk->bytes_left -= size;
  if (file->block_count == file->block_room) {
    const size_t room = 2 * file->block_room + 16;
    dgi_byte_range *larger = realloc(file->blocks, room * sizeof *larger);
    if (!larger) {
      file->error = ENOMEM;
      return false;
    }
    file->blocks = larger;
    file->block_room = room;
  }
  file->blocks[file->block_count++] = (dgi_byte_range){address, size};
  return true;
}

/* A message is its type, its length and flags, then its body. */
static bool has_sound_messages(header_walk *walk, const unsigned char *next, size_t left) {
  const size_t type_bytes = walk->version == 1 ? 2 : 1;
  while (left >= walk->message_prefix) {
    const unsigned type = (unsigned)dgi_little_endian(next, type_bytes);
    const size_t size = (size_t)dgi_little_endian(next + type_bytes, 2);
    const unsigned char *body = next + walk->message_prefix;
    left -= walk->message_prefix;
    if (size > left) return false;
    if (walk->version == 1 && !dgi_is_sound_message(type, next[4], body, size)) return false;
    if (type == CONTINUATION &&
        (size < 16 || !add_block(walk, dgi_little_endian(body, 8), dgi_little_endian(body + 8, 8))))
      return false;
    next = body + size;
    left -= size;
  }
  return walk->version > 1 || left == 0;
}

static bool is_sound_block(header_walk *walk, dgi_byte_range range, size_t prefix) {
  const size_t size = (size_t)range.size;
  const size_t suffix = walk->version == 1 ? 0 : 4;
  if (size < prefix + suffix) return false;
  unsigned char *block = malloc(size);
  if (!block) walk->file->error = ENOMEM;
  const bool sound = block && dgi_raw_read(walk->file, range.address, size, block) &&
                     (!suffix || ends_in_its_checksum(block, size)) &&
                     has_sound_messages(walk, block + prefix, size - prefix - suffix);
  free(block);
  return sound;
}

static bool is_sound_header(dgi_hdf5_file *file, uint64_t address) {
  unsigned char start[34];
  if (!dgi_raw_read(file, address, sizeof start, start)) return false;
  header_walk walk = {
      .file = file, .bytes_left = file->size < MOST_HEADER_BYTES ? file->size : MOST_HEADER_BYTES};
  size_t prefix = 0;
  uint64_t size = 0;
  if (memcmp(start, "OHDR\2", 5) == 0) {
    /* Then come flags, the optional fields that those announce, and the size of the messages. */
    const unsigned flags = start[5];
    const size_t skipped = 6U + (flags & 0x20 ? 16U : 0) + (flags & 0x10 ? 4U : 0);
    const size_t width = (size_t)1 << (flags & 3);
    walk.version = 2;
    walk.message_prefix = flags & 0x04 ? 6 : 4;
    prefix = skipped + width;
    size = prefix + dgi_little_endian(start + skipped, width) + 4;
  } else if (start[0] == 1 && start[1] == 0 && dgi_little_endian(start + 2, 2) > 0) {
    /* That was the number of messages. Then come the number of links and the messages' size. */
    walk.version = 1;
    walk.message_prefix = 8;
    prefix = 16;
    size = prefix + dgi_little_endian(start + 8, 4);
    file->unprotected = true;
  }
  file->block_count = 0;
  bool sound = size > prefix && add_block(&walk, address, size);
  for (size_t i = 0; sound && i < file->block_count; i++) {
    sound = is_sound_block(&walk, file->blocks[i], prefix);
    prefix = walk.version == 1 ? 0 : 4;
  }
  if (!sound) file->block_count = 0;
  return sound;
}

/* HDF5 asks for some heaps, tables and indices as if they were headers. It copes with their
 * damage, which their checksums show. */
static bool is_other_structure(size_t size, const unsigned char *bytes) {
  static const char signatures[][5] = {"FRHP", "FHIB", "FSHD", "SMTB", "EAHD", "EAIB", "FAHD"};
  for (size_t i = 0; size >= 4 && i < sizeof signatures / sizeof *signatures; i++)
    if (memcmp(bytes, signatures[i], 4) == 0) return true;
  return false;
}

/* The names in a group of the oldest layout. HDF5 would follow a circle of free blocks for ever.
 * The heap states its size, its first free block and its address; a block, the next and its size.
 */
static bool is_sound_heap(dgi_hdf5_file *file, const unsigned char *start) {
  enum { NO_BLOCK = 1 };
  const uint64_t size = dgi_little_endian(start + 8, 8);
  const uint64_t address = dgi_little_endian(start + 24, 8);
  if (size > file->size || address > file->size - size) return false;
  uint64_t room = size;
  for (uint64_t next = dgi_little_endian(start + 16, 8); next != NO_BLOCK;) {
    unsigned char block[16];
    if (next >= size || !dgi_raw_read(file, address + next, sizeof block, block)) return false;
    const uint64_t bytes = dgi_little_endian(block + 8, 8);
    if (bytes < sizeof block || bytes > room || bytes > size - next) return false;
    room -= bytes;
    next = dgi_little_endian(block, 8);
  }
  return true;
}

/* A node of the oldest kinds of tree must have room for the entries that it counts. */
static bool is_sound_node(size_t size, const unsigned char *bytes) {
  enum { SYMBOL_BYTES = 40, USUAL_CHUNKS = 64 };
  const uint64_t entries = dgi_little_endian(bytes + 6, 2);
  if (memcmp(bytes, "SNOD", 4) == 0) return 8 + entries * SYMBOL_BYTES <= size;
  if (memcmp(bytes, "TREE", 4) != 0) return true;
  /* After 24 bytes, keys alternate with addresses. */
  const bool usual = bytes[4] == 1 && (size - 16) % (USUAL_CHUNKS + 1) == 0;
  return usual ? entries <= USUAL_CHUNKS : 32 + entries * 16 <= size;
}

bool dgi_is_sound_structure(dgi_hdf5_file *file, H5FD_mem_t type, uint64_t address, size_t size,
                            const unsigned char *bytes) {
  if (type == H5FD_MEM_LHEAP && size >= 32 && memcmp(bytes, "HEAP\0\0\0", 8) == 0)
    return is_sound_heap(file, bytes);
  if (type == H5FD_MEM_BTREE && size >= 32) return is_sound_node(size, bytes);
  if (type != H5FD_MEM_OHDR) return true;
  /* HDF5 reads the start of a header, then the rest of its first block, then the other blocks. */
  for (size_t i = 0; i < file->block_count; i++)
    if (address - file->blocks[i].address < file->blocks[i].size) return true;
  file->has_heaps |= size >= 4 && memcmp(bytes, "FRHP", 4) == 0;
  return is_other_structure(size, bytes) || is_sound_header(file, address);
}

/* A user block has 512 bytes, or twice that, and so on. */
static bool find_superblock(dgi_hdf5_file *file) {
  static const char signature[] = "\211HDF\r\n\032\n";
  for (uint64_t place = 0; place == 0 || place < file->size; place = place ? 2 * place : 512) {
    char found[8];
    if (!dgi_raw_read(file, place, sizeof found, found)) return false;
    if (memcmp(found, signature, file->size < 8 ? (size_t)file->size : 8) != 0) continue;
    file->user_block = place;
    file->size -= place;
    return true;
  }
  return false;
}

/* Where a version of the superblock keeps things. */
typedef struct {
  size_t address_bytes, base, end_of_file, root, size;
} superblock_layout;

dgobst_status dgi_check_superblock(dgi_hdf5_file *file) {
  static const superblock_layout layouts[] = {
      {13, 24, 40, 64, 96}, {13, 28, 44, 68, 100}, {9, 12, 28, 36, 48}};
  unsigned char block[100];
  if (!find_superblock(file) || !dgi_raw_read(file, 0, sizeof block, block))
    return DGI_REFUSE(file, "is not a checkpoint: %s", "it is not an HDF5 file");
  const int version = block[8];
  const superblock_layout *at = &layouts[version < 2 ? version : 2];
  if (file->size < at->size)
    return DGI_REFUSE(file, "is truncated: it has %llu bytes",
                      (unsigned long long)(file->user_block + file->size));
  if (block[at->address_bytes] != 8 || block[at->address_bytes + 1] != 8)
    return DGI_REFUSE(file, "is not a checkpoint: %s", "it is HDF5 without 64-bit addresses");
  if (version >= 2 && !ends_in_its_checksum(block, at->size))
    return DGI_REFUSE(file, "is damaged: %s", "its first bytes fail their checksum");
  const uint64_t declared =
      dgi_little_endian(block + at->end_of_file, 8) - dgi_little_endian(block + at->base, 8);
  if (declared > file->size)
    return DGI_REFUSE(file, "is truncated: it has %llu of its %llu bytes",
                      (unsigned long long)(file->user_block + file->size),
                      (unsigned long long)(file->user_block + declared));
  file->size = declared;
  if (is_sound_header(file, dgi_little_endian(block + at->root, 8))) return DGOBST_OK;
  return DGI_REFUSE(file, "is damaged: %s", "its description is unreadable");
}
