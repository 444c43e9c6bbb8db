#include "sweep/tiling.h"

#include "sweep/halo.h"

/* Gives an axis equal tiles of at most `most` nodes, but at least one unit. */
static void cut_evenly(dgi_tiling *tiling, int a, int64_t unit, int64_t most) {
  const int64_t extent = tiling->space->extent[a];
  const int64_t units = dgi_divide_up(extent, unit);
  const int64_t pieces = most >= extent ? 1 : dgi_divide_up(units, dgi_max(most / unit, 1));
  tiling->size[a] = dgi_min(dgi_divide_up(units, pieces) * unit, extent);
  tiling->count[a] = dgi_divide_up(extent, tiling->size[a]);
  tiling->tiles *= tiling->count[a];
  tiling->nodes *= tiling->size[a];
}

/* Prefers multiples of the vector width, since they leave no lane idle. */
static void cut_axis(dgi_tiling *tiling, int a, int64_t unit, int64_t most) {
  cut_evenly(tiling, a, most >= unit * DGI_MAX_LANES ? unit * DGI_MAX_LANES : unit, most);
}

dgi_tiling dgi_one_tile(const dgobst_space *space) {
  dgi_tiling tiling = {.space = space, .tiles = 1, .nodes = 1};
  for (int a = 0; a < space->dim; a++) cut_evenly(&tiling, a, 1, space->extent[a]);
  return tiling;
}

dgi_tiling dgi_tile_boxes(const dgobst_space *space, unsigned swept, int64_t nodes) {
  dgi_tiling tiling = {.space = space, .tiles = 1, .nodes = 1};
  int64_t unit[DGOBST_MAX_DIM] = {0};
  int64_t before[DGOBST_MAX_DIM] = {0}; /* the nodes that the earlier axes need at least */
  int64_t least = 1;
  for (int a = 0; a < space->dim; a++) {
    unit[a] = swept & DGOBST_AXIS(a) ? space->n : 1;
    before[a] = least;
    /* A single sweep wants some length along its axis, to use each cell it loads twice. */
    least *= swept == DGOBST_AXIS(a)
                 ? dgi_min(space->extent[a], dgi_tuning_of(space)->shortest_walk)
                 : unit[a];
  }
  for (int a = DGOBST_MAX_DIM - 1; a >= 0; a--) {
    if (a >= space->dim) continue;
    int64_t most = nodes / tiling.nodes / before[a];
    if (swept & DGOBST_AXIS(a)) tiling.fastest = a; /* the next tile reuses the cells at its edge */
    /* Room for a line in each lane, but no piece of a line under a page. */
    if (a == space->dim - 1 && a > 0)
      most = dgi_max(most / DGI_MAX_LANES, dgi_tuning_of(space)->shortest_line);
    cut_axis(&tiling, a, unit[a],
             dgi_max(most, swept == DGOBST_AXIS(a) ? dgi_tuning_of(space)->shortest_walk : 1));
  }
  return tiling;
}

dgi_tiling dgi_tile_slabs(const dgobst_space *space, int cut, int64_t unit, int64_t longest_line) {
  dgi_tiling tiling = {.space = space, .fastest = cut, .tiles = 1, .nodes = 1};
  for (int a = 0; a < space->dim; a++) {
    if (a == cut)
      cut_axis(&tiling, a, unit, dgi_tuning_of(space)->tile / space->stride[a]);
    else if (a < cut)
      cut_axis(&tiling, a, 1, 1);
    else
      cut_axis(&tiling, a, space->n, a + 1 < space->dim ? space->extent[a] : longest_line);
  }
  return tiling;
}

dgi_tiling dgi_tile_strips(const dgobst_space *space, int along, int64_t columns, int64_t overlap) {
  /* In overlaps. A strip that stays cached for the next tile is worth more repetition. */
  enum { SHORTEST_CACHED = 6, UNCACHED = 16 };
  const int n = space->n;
  dgi_tiling tiling = {.space = space, .fastest = along - 1, .tiles = 1, .nodes = 1};
  for (int a = space->dim - 1; a > along; a--)
    cut_axis(&tiling, a, 1, tiling.tiles > 1 ? 1 : columns / tiling.nodes);
  cut_axis(&tiling, along - 1, n, n);
  const int64_t cached = dgi_tuning_of(space)->strip / tiling.nodes;
  cut_evenly(&tiling, along, n,
             cached >= SHORTEST_CACHED * overlap * n ? cached : UNCACHED * overlap * n);
  for (int a = 0; a < along - 1; a++) cut_axis(&tiling, a, 1, 1);
  return tiling;
}

dgi_tiling dgi_tile_stage_slabs(const dgobst_space *space, int64_t most_cells) {
  dgi_tiling tiling = {.space = space, .fastest = 1, .tiles = 1, .nodes = 1};
  const int64_t most =
      dgi_max(dgi_min(dgi_tuning_of(space)->tile / (space->n * space->stride[0]), most_cells), 1);
  tiling.size[0] = tiling.nodes = most * space->n;
  tiling.count[0] = tiling.tiles = dgi_divide_up(space->extent[0], tiling.size[0]);
  for (int a = space->dim - 1; a > 0; a--) {
    int64_t room = dgi_tuning_of(space)->tile / tiling.nodes;
    for (int before = 1; before < a; before++) room /= space->n;
    cut_axis(&tiling, a, space->n, room);
  }
  return tiling;
}

dgi_box dgi_tile(const dgi_tiling *tiling, int64_t index) {
  const int dim = tiling->space->dim;
  dgi_box box = {{0}, {0}, 0};
  for (int i = 0; i < dim; i++) {
    const int a = (tiling->fastest + i) % dim;
    box.begin[a] = index % tiling->count[a] * tiling->size[a];
    box.end[a] = dgi_min(box.begin[a] + tiling->size[a], tiling->space->extent[a]);
    index /= tiling->count[a];
  }
  return box;
}

int64_t dgi_box_origin(const dgobst_space *space, const dgi_box *box) {
  int64_t origin = 0;
  for (int a = 0; a < space->dim; a++) origin += box->begin[a] * space->stride[a];
  return origin;
}

int dgi_move_box(const dgobst_space *space, const dgi_box *box, int a, int64_t begin, int64_t end,
                 dgi_box moved[2]) {
  const dgi_axis *axis = &space->mesh->axes[a];
  int count = 0;
  for (int piece = 0; piece < 2; piece++) {
    const dgi_ghost cells = dgi_cells_within(axis, axis->first + begin, axis->first + end, piece);
    moved[count] = *box;
    moved[count].begin[a] = dgi_max(cells.first - axis->first, 0) * space->n;
    moved[count].end[a] = dgi_min(cells.first + cells.count - axis->first, axis->count) * space->n;
    count += moved[count].begin[a] < moved[count].end[a];
  }
  return count;
}
