#include "hjb/accuracy_space.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "mesh/collective.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int64_t dgi_possible_cells(const dgi_axis *axis, double wanted) {
  wanted = dgi_fmin(wanted, (double)DGOBST_MAX_CELLS);
  /* Given edges may lie on jumps of the data, so a finer axis keeps them all. */
  const int64_t unit = axis->edges && wanted > (double)axis->cells ? axis->cells : 1;
  return dgi_max(llround(wanted / (double)unit) * unit, axis->splits);
}

/* Edge i of `cells` lies where edge i * axis->cells / cells of the axis would. */
static void spread_edges(const dgi_axis *axis, int64_t cells, double *edges) {
  for (int64_t i = 0; i < cells; i++) {
    const double place = (double)i * (double)axis->cells / (double)cells;
    const int64_t cell = (int64_t)place;
    edges[i] = dgi_axis_edge(axis, cell) + (place - (double)cell) * dgi_axis_width(axis, cell);
  }
  edges[cells] = axis->upper;
}

/* Local. */
static dgobst_status resize_whole(const dgobst_mesh *mesh, const int64_t *cells,
                                  dgobst_mesh **resized) {
  double lower[DGOBST_MAX_DIM];
  double upper[DGOBST_MAX_DIM];
  double *edges[DGOBST_MAX_DIM] = {0};
  dgobst_status status = dgobst_mesh_box(mesh, lower, upper);
  for (int a = 0; a < mesh->dim && status == DGOBST_OK; a++) {
    if (!mesh->axes[a].edges) continue;
    edges[a] = dgi_allocate(mesh->context, cells[a] + 1, sizeof(double));
    if (edges[a])
      spread_edges(&mesh->axes[a], cells[a], edges[a]);
    else
      status = DGOBST_ERROR_MEMORY;
  }
  if (status == DGOBST_OK)
    status = dgobst_mesh_create_with_edges(mesh->context, mesh->dim, lower, upper, cells,
                                           (const double *const *)edges,
                                           dgobst_mesh_periodic_axes(mesh), resized);
  for (int a = 0; a < mesh->dim; a++) dgi_free(edges[a]);
  return status;
}

static dgobst_status split_like(dgobst_mesh *model, const dgobst_mesh *whole, dgobst_mesh **split) {
  int splits[DGOBST_MAX_DIM];
  for (int a = 0; a < model->dim; a++) splits[a] = model->axes[a].splits;
  dgobst_communicator borrowed = model->communicator;
  borrowed.cleanup = NULL;
  DGI_TRY(dgobst_mesh_create_distributed(whole, &borrowed, splits, split));
  (*split)->lender = dgobst_mesh_retain(model);
  return DGOBST_OK;
}

dgobst_status dgi_resize_space(const dgobst_space *space, const int64_t *cells,
                               dgobst_space **resized) {
  dgobst_mesh *whole = NULL;
  dgobst_mesh *split = NULL;
  dgobst_status status = dgi_agree(space->mesh, resize_whole(space->mesh, cells, &whole));
  if (status == DGOBST_OK && space->mesh->distributed)
    status = split_like(space->mesh, whole, &split);
  if (status == DGOBST_OK)
    status = dgobst_space_create(split ? split : whole, space->n - 1, resized);
  dgobst_mesh_release(split);
  dgobst_mesh_release(whole);
  return status;
}

/* The number after `key` near the top of a system file, or `otherwise` if there is none. */
static double read_number(const char *path, const char *key, double otherwise) {
  char text[512] = {0};
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return otherwise;
  const ssize_t length = read(file, text, sizeof text - 1);
  close(file);
  const char *found = length > 0 ? strstr(text, key) : NULL;
  if (!found) return otherwise;
  char *end = NULL;
  const unsigned long long number = strtoull(found + strlen(key), &end, 10);
  return end == found + strlen(key) ? otherwise : (double)number;
}

/* Linux promises more than it has, so a failed allocation is no sign to wait for. A container's
 * limit is that of its control group. */
static double free_on_this_machine(void) {
  const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  const double kibibytes = read_number("/proc/meminfo", "MemAvailable:", installed / 2048);
  const double limit =
      dgi_fmin(read_number("/sys/fs/cgroup/memory.max", "", INFINITY),
               read_number("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", INFINITY));
  const double held = read_number("/sys/fs/cgroup/memory.stat", "anon ", 0) +
                      read_number("/sys/fs/cgroup/memory/memory.stat", "rss ", 0);
  return dgi_fmin(1024 * kibibytes, limit - held);
}

/* Ranks count as neighbours if their hosts' names have the same hash, which errs on the safe side.
 */
static dgobst_status count_neighbours(const dgobst_mesh *mesh, double *neighbours) {
  enum { HASHES = 509 };
  char name[256] = {0};
  unsigned hash = 0;
  if (gethostname(name, sizeof name - 1) == 0)
    for (const char *c = name; *c; c++) hash = (31 * hash + (unsigned char)*c) % HASHES;
  double counts[HASHES] = {0};
  counts[hash] = 1;
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_SUM, HASHES, counts));
  *neighbours = counts[hash];
  return DGOBST_OK;
}

dgobst_status dgi_free_memory(const dgobst_mesh *mesh, double *bytes) {
  double neighbours = 1;
  if (mesh->distributed) DGI_TRY(count_neighbours(mesh, &neighbours));
  double lack = -free_on_this_machine() / neighbours;
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &lack));
  *bytes = -lack;
  return DGOBST_OK;
}
