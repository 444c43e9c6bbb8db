/* ParaView's list of the frames of a time series. It is its own state, so a restart continues it.
 */
#include "vtk.h"

#include <stdlib.h>
#include <string.h>

#define SUFFIX ".pvd"
#define FRAME_FORMAT "_%06lld.vtr"
#define ENTRY_START "<DataSet timestep=\""
#define ENTRY_MIDDLE "\" file=\""
#define ENTRY_END ".vtr\"/>"

static const char *const head[] = {"<?xml version=\"1.0\"?>",
                                   "<VTKFile type=\"Collection\" version=\"1.0\">", "<Collection>"};
static const char *const tail[] = {"</Collection>", "</VTKFile>"};
enum { HEAD_LINES = 3, TAIL_LINES = 2, LINE_SIZE = 2048 };

typedef struct {
  const char *path;
  int64_t frame;
  double t;
  dgi_draft *draft;
  int earlier;       /* the listed frames so far that have a lower number */
  double first_time; /* of the first of them */
  bool forward;      /* whether the time grows with the number */
} series;

typedef void entry_visitor(series *list, const char *line, double t);

/* Editors and version control add white space and byte-order marks. */
static char *trim(char *line) {
  if (strncmp(line, "\xef\xbb\xbf", 3) == 0) line += 3;
  line += strspn(line, " \t\r\n");
  for (size_t end = strlen(line); end > 0 && strchr(" \t\r\n", line[end - 1]); end--)
    line[end - 1] = '\0';
  return line;
}

/* The first two frames set the direction, and the new one may be the second. */
static void find_direction(series *list, const char *line, double t) {
  (void)line;
  if (list->earlier == 0) {
    list->first_time = t;
    list->forward = list->t > t;
  }
  if (list->earlier == 1) list->forward = t > list->first_time;
  if (list->earlier < 2) list->earlier++;
}

static void copy_if_passed(series *list, const char *line, double t) {
  if (list->forward ? t < list->t : t > list->t) dgi_draft_print(list->draft, "  %s\n", line);
}

/* Visits a line if its frame has a lower number than the new one. False unless it lists a frame. */
static bool visit_entry(series *list, const char *line, entry_visitor *visit) {
  if (strncmp(line, ENTRY_START, strlen(ENTRY_START)) != 0) return false;
  const char *time = line + strlen(ENTRY_START);
  char *end = NULL;
  const double t = dgi_draft_parse(list->draft, time, &end);
  const char *mark = strrchr(end, '_');
  if (end == time || !mark || strncmp(end, ENTRY_MIDDLE, strlen(ENTRY_MIDDLE)) != 0) return false;
  const long long frame = strtoll(mark + 1, &end, 10);
  if (end == mark + 1 || strcmp(end, ENTRY_END) != 0) return false;
  if (frame < list->frame) visit(list, line, t);
  return true;
}

static dgobst_status visit_entries(series *list, FILE *former, entry_visitor *visit) {
  if (fseek(former, 0, SEEK_SET) != 0) return dgi_io_fail("read", list->path, errno);
  char buffer[LINE_SIZE];
  long number = 0;
  int framing = 0; /* the lines of the head and the tail that have been seen */
  bool known = true;
  while (known && fgets(buffer, sizeof buffer, former)) {
    number++;
    const bool binary = buffer[0] == '\0';
    const char *line = trim(buffer);
    if (!binary && (!*line || (framing == HEAD_LINES && visit_entry(list, line, visit)))) continue;
    known = framing < HEAD_LINES + TAIL_LINES &&
            strcmp(line, framing < HEAD_LINES ? head[framing] : tail[framing - HEAD_LINES]) == 0;
    framing++;
  }
  if (ferror(former)) return dgi_io_fail("read", list->path, errno);
  if (known && framing == HEAD_LINES + TAIL_LINES) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_FORMAT,
                  "\"%s\" is not a series from this library (line %ld); frame 0 would replace it",
                  list->path, number + known);
}

static dgobst_status draft_list(series *list, const char *stem) {
  DGI_TRY(dgi_draft_begin(list->path, &list->draft));
  for (int i = 0; i < HEAD_LINES; i++) dgi_draft_print(list->draft, "%s\n", head[i]);
  FILE *former = list->frame > 0 ? fopen(list->path, "re") : NULL;
  if (list->frame > 0 && !former && errno != ENOENT) return dgi_io_fail("read", list->path, errno);
  if (former) {
    dgobst_status status = visit_entries(list, former, find_direction);
    if (status == DGOBST_OK) status = visit_entries(list, former, copy_if_passed);
    (void)fclose(former);
    DGI_TRY(status);
  }
  dgi_draft_print(list->draft, "  " ENTRY_START "%.17g" ENTRY_MIDDLE, list->t);
  dgi_vtk_escape(list->draft, stem, strlen(stem) - strlen(SUFFIX));
  dgi_draft_print(list->draft, FRAME_FORMAT "\"/>\n", (long long)list->frame);
  for (int i = 0; i < TAIL_LINES; i++) dgi_draft_print(list->draft, "%s\n", tail[i]);
  return dgi_draft_status(list->draft);
}

static dgobst_status prepare(series *list, bool root, char **frame_path) {
  const char *path = list->path;
  DGI_REQUIRE(path);
  DGI_TRY(dgi_check_range("frame", list->frame, 0, INT64_MAX));
  const char *slash = strrchr(path, '/');
  const char *name = slash ? slash + 1 : path;
  const char *suffix = strrchr(name, '.');
  if (!suffix || strcmp(suffix, SUFFIX) != 0)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "path is \"%s\"; it must end in \"" SUFFIX "\"", path);
  DGI_TRY(dgi_io_check_name("the file name in path", name));
  enum { ROOM = 32 };
  const size_t kept = (size_t)(suffix - path);
  *frame_path = dgi_io_allocate((int64_t)kept + ROOM, 1);
  if (!*frame_path) return DGOBST_ERROR_MEMORY;
  memcpy(*frame_path, path, kept);
  (void)snprintf(*frame_path + kept, ROOM, FRAME_FORMAT, (long long)list->frame);
  return root ? draft_list(list, name) : DGOBST_OK;
}

dgobst_status dgobst_write_vtk_frame(const char *path, const dgobst_view *view, int64_t frame,
                                     double t, int count, const char *const *names,
                                     const dgobst_field *const *fields) {
  dgi_export job = {.view = view, .count = count, .names = names, .fields = fields};
  DGI_TRY(dgi_export_find_space(&job));
  const dgobst_mesh *mesh = dgobst_space_mesh(job.space);
  series list = {.path = path, .frame = frame, .t = t};
  char *frame_path = NULL;
  dgobst_status status = prepare(&list, dgi_io_is_root(mesh), &frame_path);
  job.path = frame_path;
  status = dgi_vtk_write(&job, t, status);
  free(frame_path);
  /* The list goes last, so that it never names a frame that is not there. */
  const dgobst_status listed = dgi_draft_end(list.draft, status);
  return status == DGOBST_OK ? dgi_io_agree(mesh, listed) : status;
}
