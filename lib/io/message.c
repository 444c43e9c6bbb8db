#include "message.h"

#include "checksum.h"
#include <string.h>

enum { HIGHEST_RANK = 32 };

/* Reading past the end gives zeros, and spoils the cursor for good. */
typedef struct {
  const unsigned char *next;
  size_t left;
  bool sound;
} cursor;

static void require(cursor *in, bool holds) { in->sound &= holds; }

/* Steps over `size` bytes, and returns a cursor on them. */
static cursor take(cursor *in, uint64_t size) {
  require(in, size <= in->left);
  const cursor part = {in->next, in->sound ? (size_t)size : 0, in->sound};
  in->next += part.left;
  in->left -= part.left;
  return part;
}

static uint64_t number(cursor *in, size_t bytes) {
  const cursor part = take(in, bytes);
  return dgi_little_endian(part.next, part.left);
}

static uint64_t padded(uint64_t size, bool pad) { return pad ? (size + 7) / 8 * 8 : size; }

static void skip_name(cursor *in, bool pad) {
  take(in, padded(strnlen((const char *)in->next, in->left) + 1, pad));
}

static uint64_t check_datatype(cursor *in, int depth);

/* Members may come in any order, but must not overlap. */
static void check_members(cursor *in, uint64_t version, uint64_t count, uint64_t size, int depth) {
  enum { REMEMBERED = 32 };
  uint64_t begins[REMEMBERED];
  uint64_t ends[REMEMBERED];
  size_t offset_bytes = version < 3 ? 4 : 1;
  while (size >> (8 * offset_bytes)) offset_bytes++;
  require(in, count > 0);
  for (uint64_t i = 0; in->sound && i < count; i++) {
    skip_name(in, version < 3);
    const uint64_t begin = number(in, offset_bytes);
    if (version == 1) {
      require(in, number(in, 1) == 0); /* the rank of an obsolete kind of array */
      take(in, 27);
    }
    const uint64_t end = begin + check_datatype(in, depth + 1);
    require(in, end <= size);
    for (uint64_t j = 0; j < i && j < REMEMBERED; j++)
      require(in, begin >= ends[j] || end <= begins[j]);
    begins[i % REMEMBERED] = begin;
    ends[i % REMEMBERED] = end;
  }
}

/* Returns the bytes of one element. */
static uint64_t check_datatype(cursor *in, int depth) {
  enum { INTEGER, FLOAT, TIME, STRING, BITS, OPAQUE, COMPOUND, REFERENCE, ENUM, VARIABLE, ARRAY };
  enum { DEEPEST = 16, WIDEST_NUMBER = 64 };
  const uint64_t head = number(in, 4);
  const uint64_t size = number(in, 4);
  const uint64_t kind = head & 15;
  const uint64_t version = head >> 4 & 15;
  const uint64_t members = head >> 8 & 0xffff;
  require(in, version >= 1 && version <= (kind == REFERENCE ? 4 : 3));
  require(in, size > 0 && kind <= ARRAY && kind != TIME && depth < DEEPEST);
  if (!in->sound) return 0;
  if (kind == INTEGER || kind == FLOAT || kind == BITS) {
    const uint64_t offset = number(in, 2);
    const uint64_t precision = number(in, 2);
    require(in, size <= WIDEST_NUMBER && precision > 0 && offset + precision <= 8 * size);
  }
  if (kind == FLOAT) {
    require(in, (members & 0x70) <= 0x20);       /* a known byte order and normalisation */
    require(in, (head >> 16 & 0xff) < 8 * size); /* the place of the sign */
    for (int part = 0; part < 2; part++) {       /* the exponent and the mantissa */
      const uint64_t place = number(in, 1);
      const uint64_t bits = number(in, 1);
      require(in, bits > 0 && place + bits <= 8 * size);
    }
    take(in, 4);
  } else if (kind == OPAQUE) {
    take(in, members & 0xff);
  } else if (kind == COMPOUND) {
    check_members(in, version, members, size, depth);
  } else if (kind == ENUM) {
    require(in, members > 0 && check_datatype(in, depth + 1) == size);
    for (uint64_t i = 0; in->sound && i < members; i++) skip_name(in, version < 3);
    take(in, members * size);
  } else if (kind == VARIABLE) {
    require(in, size == 16 && (members & 15) <= 1); /* a sequence or a string */
    check_datatype(in, depth + 1);
  } else if (kind == ARRAY) {
    const uint64_t rank = number(in, 1);
    require(in, version >= 2 && rank <= HIGHEST_RANK);
    take(in, version < 3 ? 3 + 8 * rank : 4 * rank);
    check_datatype(in, depth + 1);
  }
  return size;
}

/* Returns the number of elements. */
static uint64_t check_dataspace(cursor *in) {
  enum { SCALAR, SIMPLE, EMPTY, HAS_LIMITS = 1 };
  const uint64_t version = number(in, 1);
  const uint64_t rank = number(in, 1);
  const uint64_t flags = number(in, 1);
  const uint64_t kind = number(in, 1);
  require(in, rank <= HIGHEST_RANK);
  require(in, version == 1 || (version == 2 && kind <= EMPTY && (kind == SIMPLE) == (rank > 0)));
  take(in, version == 1 ? 4 : 0);
  cursor extents = take(in, 8 * rank);
  uint64_t count = version == 1 || kind != EMPTY;
  for (uint64_t a = 0; a < rank; a++) {
    const uint64_t extent = number(&extents, 8);
    require(in, !__builtin_mul_overflow(count, extent, &count));
    if (flags & HAS_LIMITS) require(in, number(in, 8) >= extent);
  }
  return count;
}

static void check_attribute(cursor *in) {
  enum { SHARED_TYPE = 1 };
  const uint64_t version = number(in, 1);
  const uint64_t flags = number(in, 1);
  const uint64_t name_size = number(in, 2);
  const uint64_t type_size = number(in, 2);
  const uint64_t space_size = number(in, 2);
  require(in, version >= 1 && version <= 3 && flags <= (version > 1 ? SHARED_TYPE : 0));
  take(in, version == 3);
  const cursor name = take(in, padded(name_size, version == 1));
  cursor type = take(in, padded(type_size, version == 1));
  cursor space = take(in, padded(space_size, version == 1));
  require(in, strnlen((const char *)name.next, name.left) + 1 == name_size);
  const uint64_t element = flags ? 1 : check_datatype(&type, 0);
  uint64_t bytes = 0;
  require(in, !__builtin_mul_overflow(check_dataspace(&space), element, &bytes));
  require(in, type.sound && space.sound);
  take(in, bytes);
}

static void check_fill_value(cursor *in) {
  const uint64_t version = number(in, 1);
  const bool given = version < 3 ? number(in, 3) >> 16 : number(in, 1) & 0x20;
  if (given) take(in, number(in, 4));
}

static void check_layout(cursor *in) {
  enum { COMPACT, CONTIGUOUS, CHUNKED };
  const uint64_t version = number(in, 1);
  const uint64_t kind = number(in, 1);
  require(in, version == 3 || version == 4);
  if (version == 4 && kind >= CHUNKED) return;
  require(in, kind <= CHUNKED);
  if (kind == COMPACT) take(in, number(in, 2));
  if (kind == CONTIGUOUS) take(in, 16);
  if (kind != CHUNKED) return;
  const uint64_t rank = number(in, 1);
  require(in, rank >= 2 && rank <= HIGHEST_RANK + 1);
  take(in, 8);
  /* The extents of a chunk, and last the bytes of an element. */
  for (uint64_t a = 0, bytes = 1; in->sound && a < rank; a++) {
    bytes *= number(in, 4);
    require(in, bytes > 0 && bytes <= UINT32_MAX);
  }
}

/* HDF5's own filters read their settings without counting them. */
static bool has_its_values(uint64_t filter, uint64_t values) {
  static const uint64_t least[] = {UINT64_MAX, 1, 1, 0, 4, 5, 20};
  return filter >= sizeof least / sizeof *least || values >= least[filter];
}

static void check_filters(cursor *in) {
  enum { FIRST_NAMED = 256, MOST_FILTERS = 32 };
  const uint64_t version = number(in, 1);
  const uint64_t count = number(in, 1);
  require(in, (version == 1 || version == 2) && count <= MOST_FILTERS);
  take(in, version == 1 ? 6 : 0);
  for (uint64_t i = 0; in->sound && i < count; i++) {
    const uint64_t id = number(in, 2);
    const uint64_t name_size = version == 1 || id >= FIRST_NAMED ? number(in, 2) : 0;
    take(in, 2);
    const uint64_t values = number(in, 2);
    const cursor name = take(in, name_size);
    require(in, name_size == 0 || memchr(name.next, 0, name.left));
    take(in, padded(4 * values, version == 1));
    require(in, has_its_values(id, values));
  }
  require(in, in->left < 8);
}

static void check_link(cursor *in) {
  enum { HAS_ORDER = 4, HAS_KIND = 8, HAS_ENCODING = 16, HARD = 0 };
  require(in, number(in, 1) == 1);
  const uint64_t flags = number(in, 1);
  const uint64_t kind = number(in, flags & HAS_KIND ? 1 : 0);
  take(in, (flags & HAS_ORDER ? 8U : 0) + (flags & HAS_ENCODING ? 1U : 0));
  take(in, number(in, (size_t)1 << (flags & 3)));
  take(in, kind == HARD ? 8 : number(in, 2));
}

bool dgi_is_sound_message(unsigned type, unsigned flags, const unsigned char *body, size_t size) {
  enum { DATASPACE = 1, DATATYPE = 3, OLD_FILL, FILL, LINK, EXTERNAL, LAYOUT, FILTERS = 11 };
  enum { ATTRIBUTE = 12, LAST_TYPE = 20, SHARED = 2, NEVER_SHARED = 4, KNOWN_FLAGS = 7 };
  cursor in = {body, size, size % 8 == 0 && type <= LAST_TYPE && flags <= KNOWN_FLAGS};
  if (flags & SHARED) return in.sound && type == DATATYPE && !(flags & NEVER_SHARED) && size >= 16;
  if (type == DATASPACE) check_dataspace(&in);
  if (type == DATATYPE) check_datatype(&in, 0);
  if (type == OLD_FILL) take(&in, number(&in, 4));
  if (type == FILL) check_fill_value(&in);
  if (type == LINK) check_link(&in);
  if (type == LAYOUT) check_layout(&in);
  if (type == FILTERS) check_filters(&in);
  if (type == ATTRIBUTE) check_attribute(&in);
  if (type == EXTERNAL) {
    require(&in, number(&in, 4) == 1);
    const uint64_t slots = number(&in, 2);
    const uint64_t used = number(&in, 2);
    require(&in, used <= slots);
    take(&in, 8 + 24 * used);
  }
  return in.sound;
}
