/* A tile is one cell of the first sweep's axis and a strip of the second's, which it walks in
 * sections. The first sweep fills one of two slots with the cells that a section reads last, and
 * the other slot still holds those before them. */
#include "sweep/fusion.h"
#include "sweep/prefetch_list.h"

typedef struct {
  const dgi_fusion *fusion;
  dgi_tiling tiling;
  int a;               /* the second sweep's axis */
  int64_t first, last; /* the cells that it reads, relative to a new one */
  int64_t section_cells;
  int64_t width; /* of a slot: from one node of that axis to the next */
  int64_t pitch; /* and from one node of the first sweep's axis to the next */
  double *scratch;
  int64_t piece_size, thread_size;
} rolling_pass;

/* Cells of the second axis, in two pieces if they wrap around. */
typedef struct {
  double *values;
  int count;
  dgi_ghost pieces[2];
} slot;

static bool fill_slot(const rolling_pass *pass, const dgi_fusion_room *room, const dgi_box *tile,
                      int64_t begin, int64_t end, slot *into) {
  const dgobst_space *space = pass->tiling.space;
  const int a = pass->a;
  dgi_target target = {.values = into->values,
                       .post_ops = &dgi_no_post_ops,
                       .intermediate = true,
                       .row_stride = pass->pitch,
                       .prefetch = room->prefetch};
  dgi_box boxes[2];
  into->count = dgi_move_box(space, tile, a, begin, end, boxes);
  bool finite = true;
  for (int piece = 0; piece < into->count; piece++) {
    dgi_box box = boxes[piece];
    const int64_t nodes = box.end[a] - box.begin[a];
    into->pieces[piece] = (dgi_ghost){box.begin[a] / space->n, nodes / space->n,
                                      .values = target.values, .row_stride = pass->width};
    /* A target has only one stride of its own, so rows that are cut short take a call each. */
    const int64_t rows = pass->width < space->stride[a] ? 1 : nodes;
    for (; box.begin[a] < boxes[piece].end[a]; box.begin[a] += rows) {
      box.end[a] = box.begin[a] + rows;
      target.origin = dgi_box_origin(space, &box);
      finite &= dgi_kernels_of(space)->sweep(pass->fusion->sweeps, &pass->fusion->source, &box,
                                             &target, room->scratch);
      target.values += rows * pass->width;
    }
  }
  return finite;
}

/* The part of a section at one node of the first sweep's axis. */
static dgi_box row_of(const rolling_pass *pass, dgi_box section, int row) {
  section.begin[pass->a - 1] += row;
  section.end[pass->a - 1] = section.begin[pass->a - 1] + 1;
  return section;
}

static bool complete_row(const rolling_pass *pass, const dgi_fusion_room *room, const slot slots[2],
                         const dgi_box *section, int row) {
  const dgobst_space *space = pass->tiling.space;
  const dgi_box box = row_of(pass, *section, row);
  const int64_t origin = dgi_box_origin(space, &box);
  dgi_ghost ghosts[4];
  dgi_source source = {.ghosts = ghosts};
  for (const slot *s = slots; s < slots + 2; s++) {
    for (int piece = 0; piece < s->count; piece++) {
      dgi_ghost cells = s->pieces[piece];
      cells.values += row * pass->pitch;
      cells.outer = origin / space->stride[pass->a - 1];
      cells.inner = origin % space->stride[pass->a];
      ghosts[source.ghost_count++] = cells;
    }
  }
  return dgi_run_later_sweeps(pass->fusion, room, source, &box);
}

static dgi_box section_from(const rolling_pass *pass, dgi_box tile, int64_t node) {
  tile.begin[pass->a] = node;
  tile.end[pass->a] =
      dgi_min(node + pass->section_cells * pass->tiling.space->n, tile.end[pass->a]);
  return tile;
}

/* Lists what the later sweeps touch in a section, then what the first reads for the next one. */
static dgi_prefetch *list_for_section(const rolling_pass *pass, const dgi_box *tile,
                                      const dgi_box *next_tile, const dgi_box *section,
                                      dgi_prefetch *list) {
  const dgobst_space *space = pass->tiling.space;
  const dgi_fusion *fusion = pass->fusion;
  const int a = pass->a;
  if (!dgi_prefetch_begin(list, space)) return NULL;
  for (int row = 0; row < space->n; row++) {
    const dgi_box box = row_of(pass, *section, row);
    dgi_prefetch_box(list, space, fusion->out, &box);
    dgi_prefetch_later_sweeps(list, fusion, &box);
  }
  const bool within = section->end[a] < tile->end[a];
  const dgi_box next = within ? section_from(pass, *tile, section->end[a])
                              : section_from(pass, *next_tile, next_tile->begin[a]);
  const bool follows = next.begin[a - 1] > 0 && pass->tiling.nodes <= dgi_tuning_of(space)->strip;
  dgi_box read[2];
  const int count =
      dgi_move_box(space, &next, a, next.begin[a] / space->n + (within ? pass->last : pass->first),
                   next.end[a] / space->n + pass->last, read);
  for (int i = 0; i < count; i++)
    dgi_prefetch_source(list, fusion->sweeps, fusion->source.values, &read[i], follows);
  return dgi_prefetch_end(list);
}

static dgobst_status run_strip(int64_t number, int thread, void *argument) {
  const rolling_pass *pass = argument;
  const int n = pass->tiling.space->n;
  const int a = pass->a;
  const dgi_box tile = dgi_tile(&pass->tiling, number);
  const dgi_box next_tile = dgi_tile(&pass->tiling, number + 1);
  double *own = pass->scratch + thread * pass->thread_size;
  slot slots[2] = {{.values = own}, {.values = own + n * pass->pitch}};
  own += pass->pitch * n * 2;
  dgi_fusion_room room = {{own, own + pass->piece_size}, own + 2 * pass->piece_size, NULL};
  int64_t cell = tile.begin[a] / n;
  bool finite = fill_slot(pass, &room, &tile, cell + pass->first, cell + pass->last, &slots[1]);
  for (int turn = 0; cell * n < tile.end[a]; cell += pass->section_cells, turn = 1 - turn) {
    const dgi_box section = section_from(pass, tile, cell * n);
    dgi_prefetch list;
    room.prefetch = list_for_section(pass, &tile, &next_tile, &section, &list);
    finite &= fill_slot(pass, &room, &tile, cell + pass->last, section.end[a] / n + pass->last,
                        &slots[turn]);
    for (int row = 0; row < n; row++) finite &= complete_row(pass, &room, slots, &section, row);
  }
  return dgi_check_swept(finite);
}

dgobst_status dgi_run_rolling(dgi_workspace *workspace, const dgi_fusion *fusion) {
  const dgobst_space *space = workspace->space;
  const int n = space->n;
  const dgi_sweep *second = &fusion->sweeps[1];
  const int a = second->axis;
  const int64_t overlap = second->span - 1;
  /* With no sweep along a later axis, rows can be cut anywhere. */
  const int64_t columns =
      fusion->count == 2 ? dgi_tuning_of(space)->section / (overlap * n * n) : space->stride[a];
  rolling_pass pass = {fusion, dgi_tile_strips(space, a, columns, overlap), a, second->first,
                       .last = second->first + overlap};
  pass.width = pass.tiling.nodes / n / pass.tiling.size[a];
  const int64_t strip_cells = pass.tiling.size[a] / n;
  const int64_t sections =
      dgi_divide_up(strip_cells, dgi_max(dgi_tuning_of(space)->section / (pass.width * n * n), 1));
  pass.section_cells = dgi_max(dgi_divide_up(strip_cells, sections), overlap);
  pass.pitch = dgi_whole_vectors(pass.section_cells * n * pass.width);
  pass.piece_size = fusion->count > 2 ? pass.pitch : 0;
  pass.thread_size = 2 * (n * pass.pitch + pass.piece_size) + dgi_fusion_scratch(fusion);
  return dgi_run_tasks(workspace, dgi_fusion_threads(fusion, pass.tiling.tiles), pass.thread_size,
                       &pass.scratch, pass.tiling.tiles, run_strip, &pass);
}
