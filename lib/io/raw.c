#include "raw.h"

#include <string.h>
#include <unistd.h>

bool dgi_raw_read(dgi_hdf5_file *file, uint64_t address, size_t size, void *buffer) {
  unsigned char *bytes = buffer;
  while (size > 0 && address < file->size) {
    const ssize_t done = pread(file->descriptor, bytes, size, (off_t)(file->user_block + address));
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
