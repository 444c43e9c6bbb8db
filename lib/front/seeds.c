/* The list of seeds, and which ways may enter it. */
#include "base/error.h"
#include "base/memory.h"
#include "front/sources.h"
#include "mesh/collective.h"
#include <string.h>

void dgi_sources_free(dgi_sources *sources) {
  dgi_free(sources->seeds);
  dgi_free(sources->seed_of);
  sources->seeds = NULL;
  sources->seed_of = NULL;
}

double dgi_length_in_gaps(const dgi_lattice *lattice, const dgi_site *site, const double *way) {
  double squares = 0;
  for (int a = 0; a < lattice->dim; a++) {
    const double gaps = way[a] / lattice->axes[a].spacing[site->index[a]];
    squares += gaps * gaps;
  }
  return sqrt(squares);
}

double dgi_length_in_layers(const dgi_lattice *lattice, const dgi_site *site, const double *way) {
  enum { MOST_GAPS_IN_A_LAYER = 4 };
  double widest = 0;
  for (int a = 0; a < lattice->dim; a++)
    widest = dgi_fmax(widest, lattice->axes[a].spacing[site->index[a]]);
  double squares = 0;
  for (int a = 0; a < lattice->dim; a++) squares += way[a] / widest * (way[a] / widest);
  return dgi_fmax(sqrt(squares), dgi_length_in_gaps(lattice, site, way) / MOST_GAPS_IN_A_LAYER);
}

static dgobst_status add_seed(dgi_sources *sources, int64_t node) {
  if (sources->count == sources->capacity) {
    const int64_t capacity = 2 * sources->capacity + 256;
    DGI_TRY(dgi_check_limit("the number of nodes near the start", capacity, 0, INT32_MAX));
    dgi_seed *seeds =
        dgi_allocate(sources->terrain->lattice->space->mesh->context, capacity, sizeof *seeds);
    if (!seeds) return DGOBST_ERROR_MEMORY;
    if (sources->seeds) memcpy(seeds, sources->seeds, (size_t)sources->count * sizeof *seeds);
    dgi_free(sources->seeds);
    sources->seeds = seeds;
    sources->capacity = capacity;
  }
  sources->seed_of[node] = (int32_t)sources->count++;
  return DGOBST_OK;
}

/* The mean slowness along a way, by two Gauss points on each piece. Gathers the marks of the
 * nodes within a gap of it. */
static double mean_slowness(const dgi_terrain *terrain, const dgi_site *site, const double *way,
                            double gaps, unsigned *met) {
  const dgi_lattice *lattice = terrain->lattice;
  const int points = 2 * (1 + (int)gaps);
  dgi_surroundings around;
  memcpy(around.index, site->index, sizeof around.index);
  double sum = 0;
  for (int i = 0; i < points; i++) {
    const double along = (i + (i % 2 ? 1 / sqrt(3) : 1 - 1 / sqrt(3))) / points;
    double x[DGOBST_MAX_DIM];
    for (int a = 0; a < lattice->dim; a++)
      x[a] = lattice->axes[a].x[site->index[a]] + along * way[a];
    dgi_lattice_surround(lattice, x, &around);
    double slowness = 0;
    double weight = 0;
    for (int c = 0; c < 1 << lattice->dim; c++) {
      if (around.weights[c] < 1e-9) continue;
      const unsigned marks = terrain->marks[around.nodes[c]];
      *met |= marks;
      if (marks & DGI_BLOCKED) continue;
      slowness += around.weights[c] / (terrain->speed ? terrain->speed[around.nodes[c]] : 1);
      weight += around.weights[c];
    }
    sum += weight > 0 ? slowness / weight : INFINITY;
  }
  return sum / points;
}

/* Beside a wall the march must find the way round, and it does so from the nodes within the start.
 * Only a part of the start that holds none has to be joined to the nodes around it. */
static bool ends_among_free_nodes(const dgi_sources *sources, const dgi_site *site,
                                  const double *end) {
  const dgi_lattice *lattice = sources->terrain->lattice;
  dgi_surroundings around;
  memcpy(around.index, site->index, sizeof around.index);
  dgi_lattice_surround(lattice, end, &around);
  bool beside = false;
  for (int c = 0; c < 1 << lattice->dim; c++) {
    const int64_t node = around.nodes[c];
    if (sources->samples[node] <= 0 && !(sources->terrain->marks[node] & DGI_BLOCKED)) return false;
    beside |= node == site->node;
  }
  return beside;
}

dgobst_status dgi_offer_way(dgi_sources *sources, const dgi_site *site, const double *way,
                            dgi_way_kind kind) {
  const dgi_terrain *terrain = sources->terrain;
  const dgi_lattice *lattice = terrain->lattice;
  if (sources->samples[site->node] <= 0 || terrain->marks[site->node] & DGI_BLOCKED)
    return DGOBST_OK;
  dgi_seed seed = {.node = site->node, .kind = kind};
  double ends[2][DGOBST_MAX_DIM];
  dgi_site_point(lattice, site, ends[0]);
  for (int a = 0; a < lattice->dim; a++) {
    seed.way[a] = way[a];
    seed.length += way[a] * way[a];
    ends[1][a] = ends[0][a] + way[a];
  }
  seed.length = sqrt(seed.length);
  const int32_t held = sources->seed_of[site->node];
  if (held >= 0 && seed.length >= (1 - 1e-6) * sources->seeds[held].length) return DGOBST_OK;
  const double gaps = dgi_length_in_gaps(lattice, site, way);
  const bool on_edge = kind == DGI_ALONG_EDGE;
  if (!on_edge && dgi_length_in_layers(lattice, site, way) > DGI_SEED_REACH) return DGOBST_OK;

  unsigned met = 0;
  seed.time =
      seed.length * mean_slowness(terrain, site, way, dgi_fmin(gaps, 4 * DGI_SEED_REACH), &met);
  const bool walled = met & (DGI_BLOCKED | DGI_CUT_EDGES);
  seed.final = kind == DGI_DOWN_GRADIENT && !walled && !(met & DGI_ROUGH);
  bool clear =
      isfinite(seed.time) && (!walled || on_edge || ends_among_free_nodes(sources, site, ends[1]));
  if (clear && walled) DGI_TRY(dgi_way_is_clear(terrain, ends[0], ends[1], &clear));
  if (!clear) return DGOBST_OK;
  if (held < 0) DGI_TRY(add_seed(sources, site->node));
  sources->seeds[sources->seed_of[site->node]] = seed;
  return DGOBST_OK;
}

/* In rounds that each read only the one before, so that the order of the nodes does not matter. */
dgobst_status dgi_share_ways(dgi_sources *sources) {
  enum { ROUNDS = 3 };
  const dgi_lattice *lattice = sources->terrain->lattice;
  dgobst_status status = DGOBST_OK;
  for (int round = 0; round < ROUNDS && sources->count > 0 && status == DGOBST_OK; round++) {
    const int64_t count = sources->count;
    dgi_seed *before = dgi_allocate(lattice->space->mesh->context, count, sizeof *before);
    if (!before) return DGOBST_ERROR_MEMORY;
    memcpy(before, sources->seeds, (size_t)count * sizeof *before);
    for (int64_t i = 0; i < count && status == DGOBST_OK; i++) {
      const dgi_site from = dgi_site_of(lattice, before[i].node);
      for (int edge = 0; edge < 2 * lattice->dim && status == DGOBST_OK; edge++) {
        const int a = edge / 2;
        const int step = edge % 2 ? 1 : -1;
        if (!dgi_axis_has(&lattice->axes[a], from.index[a] + step)) continue;
        dgi_seed moved = before[i];
        dgi_site to = from;
        moved.way[a] -= step * dgi_gap(&lattice->axes[a], from.index[a], step);
        dgi_site_move(lattice, &to, a, step);
        status = dgi_offer_way(sources, &to, moved.way, DGI_BY_PROXY);
      }
    }
    dgi_free(before);
  }
  return status;
}

/* Between neighbouring seeds, the point on a sphere moves by its radius times the turn of the
 * normal. The least-squares fit of that gives most weight to the sharpest parts. */
dgobst_status dgi_head_start(const dgi_sources *sources, double *time) {
  const dgi_lattice *lattice = sources->terrain->lattice;
  double sums[2][3] = {{0}}; /* over all pairs, and over those found down the gradient */
  for (int64_t i = 0; i < sources->count; i++) {
    const dgi_seed *seed = &sources->seeds[i];
    const dgi_site site = dgi_site_of(lattice, seed->node);
    for (int a = 0; a < lattice->dim && dgi_site_is_own(lattice, &site); a++) {
      const int32_t next = sources->seed_of[dgi_neighbour(lattice, &site, a, 1)];
      if (next < 0 || next == i) continue;
      const dgi_seed *other = &sources->seeds[next];
      const double gap = dgi_gap(&lattice->axes[a], site.index[a], 1);
      if (dgi_fmin(seed->length, other->length) < 1e-3 * gap) continue;
      double moved = 0;
      double turned = 0;
      for (int b = 0; b < lattice->dim; b++) {
        const double turn = seed->way[b] / seed->length - other->way[b] / other->length;
        moved += turn * (other->way[b] - seed->way[b] + (a == b ? gap : 0));
        turned += turn * turn;
      }
      const bool convex = moved >= -1e-3 * gap * turned && turned > 1e-10;
      const bool normal = seed->kind == DGI_DOWN_GRADIENT && other->kind == DGI_DOWN_GRADIENT;
      for (int j = 0; j <= normal; j++) {
        sums[j][0] += convex ? dgi_fmax(moved, 0) * seed->time / seed->length : 0;
        sums[j][1] += convex ? turned : 0;
        sums[j][2]++;
      }
    }
  }
  DGI_TRY(dgi_reduce(lattice->space->mesh, DGOBST_REDUCE_SUM, 6, (double *)sums));
  /* Borrowed ways meet in points, which the start may not have. */
  const double *fit = sums[sums[1][2] > 0.5 * sums[0][2]];
  *time = fit[1] > 0 ? fit[0] / fit[1] : INFINITY;
  return DGOBST_OK;
}
