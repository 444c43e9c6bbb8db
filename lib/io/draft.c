#include "draft.h"

#include "target.h"
#include <fcntl.h>
#include <locale.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct dgi_draft {
  char *path;       /* as the caller gave it */
  char *target;     /* with links followed, and cut into the folder and the name */
  const char *name; /* within `target` */
  int folder;       /* held open, so that a change of directory does no harm */
  char temporary[160];
  FILE *stream;
  locale_t plain;
  int error;
  char buffer[1 << 16]; /* the stream's own would make a system call of every page */
};

static dgobst_status open_folder(dgi_draft *draft) {
  char *slash = strrchr(draft->target, '/');
  draft->name = slash ? slash + 1 : draft->target;
  if (!*draft->name)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "path is \"%s\"; it must name a file", draft->path);
  const char *folder = !slash ? "." : slash == draft->target ? "/" : draft->target;
  if (slash) *slash = '\0';
  draft->folder = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  return draft->folder < 0 ? dgi_io_fail("write", draft->path, errno) : DGOBST_OK;
}

/* Other threads, other machines and killed runs may have taken a name. */
static int create_temporary(dgi_draft *draft, mode_t mode) {
  size_t kept = strnlen(draft->name, 100);
  while (kept > 0 && (draft->name[kept] & 0xc0) == 0x80) kept--;
  int descriptor = -1;
  for (int attempt = 0; attempt < 10000; attempt++) {
    (void)snprintf(draft->temporary, sizeof draft->temporary, "%.*s.%ld-%d.part", (int)kept,
                   draft->name, (long)getpid(), attempt);
    descriptor =
        openat(draft->folder, draft->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor >= 0 || errno != EEXIST) break;
  }
  if (descriptor < 0) draft->temporary[0] = '\0';
  return descriptor;
}

static dgobst_status open_stream(dgi_draft *draft, const char *path) {
  struct stat former;
  bool exists = false;
  DGI_TRY(dgi_target_check(path, &former, &exists));
  DGI_TRY(dgi_target_follow_links(path, &draft->target));
  draft->path = dgi_io_copy_string(path);
  draft->plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!draft->path || !draft->plain)
    return DGI_FAIL(DGOBST_ERROR_MEMORY, "out of memory to write \"%s\"", path);
  DGI_TRY(open_folder(draft));

  /* Nobody else may open it before it has the rights of the file that it replaces. */
  const int descriptor = create_temporary(draft, exists ? 0600 : 0666);
  if (descriptor < 0) return dgi_io_fail("write", path, errno);
  draft->stream = fdopen(descriptor, "wb");
  if (!draft->stream) {
    (void)close(descriptor);
    return DGI_FAIL(DGOBST_ERROR_MEMORY, "out of memory to write \"%s\"", path);
  }
  (void)setvbuf(draft->stream, draft->buffer, _IOFBF, sizeof draft->buffer);
  return exists ? dgi_target_pass_on(path, &former, descriptor) : DGOBST_OK;
}

dgobst_status dgi_draft_begin(const char *path, dgi_draft **draft) {
  DGI_REQUIRE(path);
  dgi_draft *created = dgi_io_allocate(1, sizeof *created);
  if (!created) return DGOBST_ERROR_MEMORY;
  created->folder = -1;
  const dgobst_status status = open_stream(created, path);
  if (status == DGOBST_OK)
    *draft = created;
  else
    (void)dgi_draft_end(created, status);
  return status;
}

int dgi_draft_descriptor(const dgi_draft *draft) { return fileno(draft->stream); }

static void note_failure(dgi_draft *draft, bool failed) {
  if (failed && !draft->error) draft->error = errno ? errno : EIO;
}

void dgi_draft_write(dgi_draft *draft, const void *data, size_t bytes) {
  if (!draft->error) note_failure(draft, fwrite(data, 1, bytes, draft->stream) != bytes);
}

void dgi_draft_print(dgi_draft *draft, const char *format, ...) {
  if (draft->error) return;
  locale_t former = uselocale(draft->plain);
  va_list arguments;
  va_start(arguments, format);
  note_failure(draft, vfprintf(draft->stream, format, arguments) < 0);
  va_end(arguments);
  (void)uselocale(former);
}

void dgi_draft_format(const dgi_draft *draft, double value, size_t size, char *text) {
  locale_t former = uselocale(draft->plain);
  (void)snprintf(text, size, "%.17g", value);
  (void)uselocale(former);
}

double dgi_draft_parse(const dgi_draft *draft, const char *text, char **end) {
  locale_t former = uselocale(draft->plain);
  const double value = strtod(text, end);
  (void)uselocale(former);
  return value;
}

dgobst_status dgi_draft_status(const dgi_draft *draft) {
  return draft->error ? dgi_io_fail("write", draft->path, draft->error) : DGOBST_OK;
}

static dgobst_status publish(dgi_draft *draft) {
  note_failure(draft, fflush(draft->stream) != 0 || fsync(fileno(draft->stream)) != 0);
  note_failure(draft, fclose(draft->stream) != 0);
  draft->stream = NULL;
  DGI_TRY(dgi_draft_status(draft));
  if (renameat(draft->folder, draft->temporary, draft->folder, draft->name) != 0)
    return dgi_io_fail("replace", draft->path, errno);
  /* Not every file system syncs folders. Either way a crash leaves one of two whole files. */
  (void)fsync(draft->folder);
  return DGOBST_OK;
}

dgobst_status dgi_draft_end(dgi_draft *draft, dgobst_status status) {
  if (!draft) return status;
  if (status == DGOBST_OK) status = publish(draft);
  if (draft->stream) (void)fclose(draft->stream);
  if (status != DGOBST_OK && draft->temporary[0])
    (void)unlinkat(draft->folder, draft->temporary, 0);
  if (draft->folder >= 0) (void)close(draft->folder);
  if (draft->plain) freelocale(draft->plain);
  free(draft->target);
  free(draft->path);
  free(draft);
  return status;
}
