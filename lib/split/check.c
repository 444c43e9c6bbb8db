/* Compares the model's tables with the callbacks at the nodes.
 *
 * Where that is cheap, every node gets every pair. Otherwise each node gets three pairs, in which
 * every input takes a low, a middle and a high level. Neighbouring lines combine these levels
 * differently, so that together they try every combination of any two inputs. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/parallel.h"
#include "split/model.h"
#include <string.h>

enum {
  PASSES = 3,
  CHEAP_EVALUATIONS = 1 << 18,
  FEW_PAIRS = 4,
  MANY_PAIRS = 1024,
  LONGEST_PIECE = 128
};

/* A box of nodes is cut into pieces of its rows. Piece p is of kind p % kinds, and a batch holds
 * pieces of one kind, which get the same pairs. */
typedef struct {
  const dgi_model *model;
  int64_t begin[DGOBST_MAX_DIM], extent[DGOBST_MAX_DIM];
  unsigned outputs;
  bool exhaustive;
  int64_t piece_length, pieces_per_row, pieces, kinds, pieces_per_batch;
  dgi_witness *witnesses; /* each thread's first */
} checker;

static int64_t locate_piece(const checker *job, int64_t piece, int64_t *index) {
  const int last = job->model->system->space->dim - 1;
  int64_t row = piece / job->pieces_per_row;
  const int64_t start = piece % job->pieces_per_row * job->piece_length;
  for (int a = last - 1; a >= 0; row /= job->extent[a--])
    index[a] = job->begin[a] + row % job->extent[a];
  index[last] = job->begin[last] + start;
  return dgi_clamp(job->extent[last] - start, 0, job->piece_length);
}

static dgi_pair pair_for(const checker *job, int64_t task, int64_t pass) {
  const dgi_inputs *inputs = &job->model->system->inputs;
  const int64_t kind = task % job->kinds;
  int64_t option = job->exhaustive ? pass : 0;
  for (int i = 0; i < inputs->count && !job->exhaustive; i++) {
    const int64_t levels = inputs->of[i].levels;
    const int64_t third = (pass + i % 3 * (kind % 3) + i / 3 * (kind / 3)) % PASSES;
    const int64_t turn = levels > PASSES ? task * (i + 1) : 0;
    option = option * levels + (third * dgi_divide_up(levels, PASSES) + turn) % levels;
  }
  return dgi_option_pair(inputs, (1U << inputs->count) - 1, option);
}

/* The first of a piece's nodes at which output c differs from the tables, or -1. */
static int64_t compare_piece(const dgi_model *model, const int64_t *options, const int64_t *index,
                             int c, const double *values, int64_t stride, int64_t count) {
  const int last = model->system->space->dim - 1;
  const double *rows[1 + DGI_MOST_INPUTS];
  int varying = 0;
  double constant = 0;
  for (int i = 0; i < model->count; i++) {
    const dgi_table *table = &model->terms[i].tables[c];
    const double *entry = table->values + options[i] * table->size;
    if (table->axes) entry += dgi_table_offset(table, index);
    if (table->stride[last])
      rows[varying++] = entry;
    else
      constant += *entry;
  }
  const double tolerance = model->tolerance[c];
  for (int64_t i = 0; i < count; i++) {
    double rest = values[i * stride] - constant;
    for (int k = 0; k < varying; k++) rest -= rows[k][i];
    if (fabs(rest) > tolerance) return i;
  }
  return -1;
}

static void compare_batch(const checker *job, int64_t first, int64_t end, dgi_pair pair,
                          const double *outputs, dgi_witness *witness) {
  const dgi_model *model = job->model;
  int64_t options[1 + DGI_MOST_INPUTS];
  for (int i = 0; i < model->count; i++)
    options[i] = dgi_pair_option(&model->system->inputs, model->terms[i].group, pair);
  int64_t done = 0;
  for (int64_t piece = first; piece < end; piece += job->kinds) {
    int64_t index[DGOBST_MAX_DIM] = {0};
    const int64_t count = locate_piece(job, piece, index);
    for (int c = 0; c < DGI_MOST_OUTPUTS && count > 0; c++) {
      if (!(job->outputs >> c & 1U)) continue;
      int64_t stride = 0;
      const double *values = dgi_batch_output(model, outputs, c, &stride);
      const int64_t bad =
          compare_piece(model, options, index, c, values + done * stride, stride, count);
      if (bad < 0) continue;
      *witness = (dgi_witness){.found = true, .pair = pair, .output = c};
      index[model->system->space->dim - 1] += bad;
      memcpy(witness->index, index, sizeof index);
      return;
    }
    done += count;
  }
}

static int64_t fill_states(const checker *job, int64_t first, int64_t end, double *x) {
  const dgobst_space *space = job->model->system->space;
  const int last = space->dim - 1;
  double along[LONGEST_PIECE] = {0};
  int64_t along_from = -1;
  int64_t done = 0;
  for (int64_t piece = first; piece < end; piece += job->kinds) {
    int64_t index[DGOBST_MAX_DIM] = {0};
    const int64_t count = locate_piece(job, piece, index);
    for (int64_t i = 0; along_from != index[last] && i < count; i++)
      along[i] = dgi_node_coordinate(space, last, index[last] + i);
    along_from = index[last];
    double *to = x + done * space->dim;
    for (int a = 0; a < last; a++) {
      const double coordinate = dgi_node_coordinate(space, a, index[a]);
      for (int64_t i = 0; i < count; i++) to[i * space->dim + a] = coordinate;
    }
    for (int64_t i = 0; i < count; i++) to[i * space->dim + last] = along[i];
    done += count;
  }
  return done;
}

static dgobst_status check_batch(int64_t task, int thread, void *argument) {
  const checker *job = argument;
  const dgi_model *model = job->model;
  dgi_witness *witness = &job->witnesses[thread];
  const int64_t span = job->kinds * job->pieces_per_batch;
  const int64_t first = task / job->kinds * span + task % job->kinds;
  const int64_t end = dgi_min(first + span, job->pieces);
  if (witness->found || first >= end) return DGOBST_OK;
  const dgi_batch batch = dgi_batch_of(model, thread);
  const int64_t count = fill_states(job, first, end, batch.x);
  const int64_t passes = job->exhaustive ? model->system->inputs.pairs : PASSES;
  for (int64_t pass = 0; count > 0 && pass < passes && !witness->found; pass++) {
    const dgi_pair pair = pair_for(job, task, pass);
    DGI_TRY(dgi_batch_evaluate(model, batch.x, count, pair, job->outputs, batch.outputs));
    compare_batch(job, first, end, pair, batch.outputs, witness);
  }
  return DGOBST_OK;
}

/* Checks the nodes that differ from `index` only along the axes `free`. */
static dgobst_status check_box(const dgi_model *model, const int64_t *index, unsigned free,
                               unsigned outputs, dgi_witness *witness) {
  if (witness->found) return DGOBST_OK;
  const dgobst_space *space = model->system->space;
  const dgi_inputs *inputs = &model->system->inputs;
  checker job = {model, .outputs = outputs,
                 .witnesses = (dgi_witness *)(void *)dgi_batch_of(model, model->threads).x};
  int64_t nodes = 1;
  for (int a = 0; a < space->dim; a++) {
    job.begin[a] = free & DGOBST_AXIS(a) ? 0 : index[a];
    job.extent[a] = free & DGOBST_AXIS(a) ? space->extent[a] : 1;
    nodes *= job.extent[a];
  }
  job.exhaustive = inputs->pairs <= FEW_PAIRS ||
                   (inputs->pairs <= MANY_PAIRS && nodes <= CHEAP_EVALUATIONS / inputs->pairs);
  job.kinds = job.exhaustive ? 1 : inputs->count <= 3 ? 3 : 9;
  const int64_t row = job.extent[space->dim - 1];
  /* Where there are too few lines to differ, neighbouring nodes do. */
  job.pieces_per_row = nodes / row < job.kinds ? row : dgi_divide_up(row, LONGEST_PIECE);
  job.piece_length = dgi_divide_up(row, job.pieces_per_row);
  job.pieces_per_row = dgi_divide_up(row, job.piece_length);
  /* A row of a multiple of three pieces would be of the same kinds as its neighbours. */
  if (job.kinds > 1 && nodes > row && job.pieces_per_row % 3 == 0) job.pieces_per_row++;
  job.pieces = nodes / row * job.pieces_per_row;
  job.pieces_per_batch = model->batch / job.piece_length;
  for (int thread = 0; thread < model->threads; thread++) job.witnesses[thread].found = false;
  const int64_t tasks = job.kinds * dgi_divide_up(job.pieces, job.kinds * job.pieces_per_batch);
  DGI_TRY(dgi_parallel_for(model->threads, tasks, check_batch, &job));
  for (int thread = model->threads - 1; thread >= 0; thread--)
    if (job.witnesses[thread].found) *witness = job.witnesses[thread];
  return DGOBST_OK;
}

dgobst_status dgi_model_check(const dgi_model *model, dgi_witness *witness) {
  const dgi_system *system = model->system;
  const dgobst_space *space = system->space;
  const unsigned all = DGOBST_AXIS(space->dim) - 1;
  const unsigned cost = system->cost ? DGOBST_AXIS(space->dim) : 0;
  /* At the golden section, no symmetry of the dynamics makes a node like the first. */
  int64_t index[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < space->dim; a++) index[a] = (int64_t)(0.618 * (double)space->extent[a]);
  *witness = (dgi_witness){0};
  if (!system->promises.affine && system->promises.shears != all)
    return check_box(model, index, all, all | cost, witness);
  /* A shear is known from one plane across its axis. Of affine dynamics this only tries lines. */
  for (int a = 0; a < space->dim; a++)
    DGI_TRY(check_box(model, index,
                      system->promises.affine ? DGOBST_AXIS(a) : all & ~DGOBST_AXIS(a), all,
                      witness));
  return cost ? check_box(model, index, all, cost, witness) : DGOBST_OK;
}
