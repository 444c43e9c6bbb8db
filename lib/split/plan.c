/* Every function here that returns a status is collective. */
#include "split/plan.h"

#include "base/error.h"
#include "mesh/collective.h"
#include "split/velocity.h"

enum { MOST_RIDING_OPTIONS = 9, AFFINE_OPTIONS = 3 };

typedef struct {
  const dgi_model *model;
  dgi_term_use *uses;
  const dgobst_space *space;
  unsigned maximiser; /* its inputs */
  /* Of a term along an axis: its least and greatest velocity, swapped for the minimiser. */
  dgi_table *extremes;
  /* For each axis: 0 without inputs, or else the sign of the player who is the stronger at every
   * node, whose interval the other only shortens. Without such a player it is NaN. */
  double winner[DGOBST_MAX_DIM];
  /* Each option of an affine term is the mean of two of its levels, which may be the same. */
  int32_t options[1 + DGI_MOST_INPUTS][AFFINE_OPTIONS][2];
  int64_t largest_traced;
} planner;

static void add_part(dgi_split_stage *parent, dgi_split_stage *part) {
  parent->parts[parent->count++] = part;
  parent->moves |= part->moves;
  parent->depends |= part->depends;
  parent->minimises |= part->minimises;
  parent->rate = dgi_fmax(parent->rate, part->rate);
  parent->maximises |= part->maximises;
  if (parent->kind == DGI_STAGE_CHOICE) parent->sweeps += part->sweeps;
}

static dgobst_status find_extremes(planner *p, int i) {
  const dgi_model_term *term = &p->model->terms[i];
  const dgi_table *table = &term->tables[__builtin_ctz(p->uses[i].outputs)];
  const bool swapped = !(term->group & p->maximiser);
  for (int side = 0; side < 2; side++) {
    dgi_table *extreme = &p->extremes[2 * i + (side ^ swapped)];
    *extreme = *table; /* it starts at the central option's zeros */
    DGI_TRY(dgi_agree(p->space->mesh, dgi_table_allocate(extreme, 1, p->model->arena)));
    for (int64_t option = 0; option < term->options; option++) {
      const dgi_table values = dgi_table_copy_number(*table, option);
      dgi_table_combine(extreme, side ? DGI_TABLE_MAX : DGI_TABLE_MIN, 1, &values);
    }
  }
  return DGOBST_OK;
}

/* Adds the intervals of those inputs in `group` that move along the axis. */
static void add_intervals(const planner *p, int axis, unsigned group, dgi_table_sum *sum) {
  for (int64_t i = 1; i < p->model->count; i++)
    if (p->uses[i].role == DGI_ALONG_AN_AXIS && p->uses[i].outputs == DGOBST_AXIS(axis) &&
        p->model->terms[i].group & group)
      dgi_sum_add(sum, 1, p->extremes[2 * i], p->extremes[2 * i + 1]);
}

static dgobst_status find_winner(planner *p, int axis) {
  dgi_table_sum sum = {0};
  add_intervals(p, axis, ~0U, &sum);
  double width[2] = {0, 0};
  if (sum.count > 0) DGI_TRY(dgi_sum_width(p->model, &sum, width));
  const bool rises = width[1] > p->model->tolerance[axis];
  const bool falls = width[0] < -p->model->tolerance[axis];
  p->winner[axis] = rises && falls ? (double)NAN : rises - falls;
  return DGOBST_OK;
}

static dgobst_status add_pull(planner *p, int axis, const dgi_table_sum *sum, double width,
                              dgi_split_stage *sequence) {
  dgi_split_stage *stage = NULL;
  DGI_TRY(dgi_pull_stage_create(p->model, axis, sum, width, &stage));
  if (!stage) return DGOBST_OK;
  if (stage->traced[0]) p->largest_traced = dgi_max(p->largest_traced, stage->tables->size);
  add_part(sequence, stage);
  return DGOBST_OK;
}

/* Adds the sweeps of an axis: its drift and intervals, on top of what `sum` holds. */
static dgobst_status add_axis(planner *p, int axis, dgi_table_sum *sum, dgi_split_stage *sequence) {
  const dgi_table drift = p->model->terms->tables[axis];
  if (p->uses->outputs & DGOBST_AXIS(axis)) dgi_sum_add(sum, 1, drift, drift);
  if (!isnan(p->winner[axis])) {
    add_intervals(p, axis, ~0U, sum);
    return add_pull(p, axis, sum, p->winner[axis], sequence);
  }
  add_intervals(p, axis, p->maximiser, sum);
  DGI_TRY(add_pull(p, axis, sum, 1, sequence));
  sum->count = 0;
  add_intervals(p, axis, ~p->maximiser, sum);
  return add_pull(p, axis, sum, -1, sequence);
}

/* Starts a sum with an output of a choice's option. The central option adds nothing. */
static void begin_option(const planner *p, int i, int64_t option, int c, dgi_table_sum *sum) {
  const dgi_inputs *inputs = &p->model->system->inputs;
  const dgi_model_term *term = &p->model->terms[i];
  const int64_t central = dgi_pair_option(inputs, term->group, inputs->central);
  int64_t mixed[2] = {option, option};
  if (p->uses[i].affine)
    for (int end = 0; end < 2; end++) mixed[end] = p->options[i][option][end];
  sum->count = 0;
  for (int end = 0; end < 2 - (mixed[0] == mixed[1]); end++) {
    const dgi_table values = dgi_table_copy_number(term->tables[c], mixed[end]);
    if (mixed[end] != central) dgi_sum_add(sum, mixed[0] == mixed[1] ? 1 : 0.5, values, values);
  }
}

static dgobst_status create_option(planner *p, int i, int64_t option, dgi_split_stage **sequence) {
  const int dim = p->space->dim;
  DGI_TRY(dgi_stage_create(p->model, DGI_STAGE_SEQUENCE, 2 * dim + 1, sequence));
  for (int c = 0; c <= dim; c++) {
    if (!(p->uses[i].outputs >> c & 1U)) continue;
    dgi_table_sum sum;
    begin_option(p, i, option, c, &sum);
    if (c < dim) {
      DGI_TRY(p->uses[i].role == DGI_RIDING ? add_axis(p, c, &sum, *sequence)
                                            : add_pull(p, c, &sum, 0, *sequence));
    } else if (sum.count > 0) {
      dgi_split_stage *cost = NULL;
      DGI_TRY(dgi_cost_stage_create(p->model, &sum, &cost));
      add_part(*sequence, cost);
    }
  }
  dgi_order_sequence(*sequence);
  return DGOBST_OK;
}

/* The choice among the options from `first` on that the inputs `open` of term i tell apart. The
 * control's come first, and the disturbance answers each. */
static dgobst_status create_choice(planner *p, int i, unsigned open, int64_t first,
                                   dgi_split_stage **choice) {
  if (!open) return create_option(p, i, first, choice);
  const dgi_inputs *inputs = &p->model->system->inputs;
  unsigned own = open & dgi_player_inputs(inputs, DGOBST_CONTROL);
  if (!own) own = open;
  const int64_t count = p->uses[i].affine ? AFFINE_OPTIONS : dgi_group_options(inputs, own);
  DGI_TRY(dgi_stage_create(p->model, DGI_STAGE_CHOICE, count, choice));
  (*choice)->maximises = (*choice)->is_max = own & p->maximiser;
  (*choice)->minimises = !(*choice)->is_max;
  for (int64_t option = 0; option < count; option++) {
    dgi_split_stage *part = NULL;
    DGI_TRY(create_choice(p, i, open & ~own,
                          first + option * dgi_group_options(inputs, open & ~own), &part));
    add_part(*choice, part);
  }
  return DGOBST_OK;
}

/* An affine component needs its two ends, and their mean for paths that switch within a step. */
static dgobst_status test_affinity(planner *p, int i) {
  const dgi_model_term *term = &p->model->terms[i];
  const dgi_input *input = &p->model->system->inputs.of[__builtin_ctz(term->group)];
  if (__builtin_popcount(term->group) > 1 || !input->values) return DGOBST_OK;
  const int64_t step = input->value_stride;
  int64_t ends[2] = {0, 0};
  for (int64_t level = 0; level < input->levels; level++) {
    if (input->values[level * step] < input->values[ends[0] * step]) ends[0] = level;
    if (input->values[level * step] > input->values[ends[1] * step]) ends[1] = level;
  }
  const double lowest = input->values[ends[0] * step];
  const double mean = (lowest + input->values[ends[1] * step]) / 2;
  const bool has_mean =
      fabs(input->values[input->central * step] - mean) <= 1e-12 * (mean - lowest);
  for (int end = 0; end < 2; end++) {
    p->options[i][0][end] = (int32_t)ends[0];
    p->options[i][1][end] = (int32_t)(has_mean ? input->central : ends[end]);
    p->options[i][2][end] = (int32_t)ends[1];
  }
  double bends = 0;
  for (int c = 0; c < dgi_system_outputs(p->model->system); c++) {
    const int64_t size = term->tables[c].size;
    const double *low = term->tables[c].values + ends[0] * size;
    const double *high = term->tables[c].values + ends[1] * size;
    for (int64_t level = 0; level < input->levels; level++) {
      const double share =
          (input->values[level * step] - lowest) / (input->values[ends[1] * step] - lowest);
      const double *values = term->tables[c].values + level * size;
      for (int64_t k = 0; k < size; k++)
        if (fabs(values[k] - low[k] - share * (high[k] - low[k])) > p->model->tolerance[c])
          bends = 1;
    }
  }
  DGI_TRY(dgi_reduce(p->space->mesh, DGOBST_REDUCE_MAX, 1, &bends));
  p->uses[i].affine = bends == 0;
  return DGOBST_OK;
}

static dgobst_status assign_role(planner *p, int i) {
  dgi_term_use *use = &p->uses[i];
  const unsigned group = p->model->terms[i].group;
  const bool both_players = group & p->maximiser && group & ~p->maximiser;
  *use = (dgi_term_use){.role = DGI_IDLE, .outputs = use->outputs};
  if (!use->outputs) return DGOBST_OK;
  if (both_players || __builtin_popcount(use->outputs) > 1 || use->outputs >> p->space->dim) {
    use->role = DGI_APART;
    return test_affinity(p, i);
  }
  use->role = DGI_ALONG_AN_AXIS;
  return find_extremes(p, i);
}

/* Riding multiplies the drift's tables and sweeps by the options, unless that is constant. */
static bool can_ride(const planner *p, int i) {
  bool constant = true;
  for (int a = 0; a < p->space->dim; a++)
    if (p->uses[i].outputs & DGOBST_AXIS(a))
      constant &= !p->model->terms->tables[a].axes && p->winner[a] == 0;
  return constant || p->uses[i].affine || p->model->terms[i].options <= MOST_RIDING_OPTIONS;
}

/* The choices that move along the most axes go first. Returns the axes that they carry. */
static unsigned choose_riders(const planner *p) {
  const unsigned all = DGOBST_AXIS(p->space->dim) - 1;
  unsigned carried = 0;
  for (int count = p->space->dim; count > 0; count--) {
    for (int i = 1; i < p->model->count; i++) {
      const unsigned axes = p->uses[i].outputs & all;
      if (p->uses[i].role != DGI_APART || __builtin_popcount(axes) != count || axes & carried ||
          !can_ride(p, i))
        continue;
      p->uses[i].role = DGI_RIDING;
      carried |= axes;
    }
  }
  return carried;
}

static dgobst_status add_parts(planner *p, dgi_split_stage *root) {
  const dgi_model *model = p->model;
  const int dim = p->space->dim;
  const unsigned carried = choose_riders(p);
  dgi_table_sum sum = {0};
  if (p->uses->outputs >> dim)
    dgi_sum_add(&sum, 1, model->terms->tables[dim], model->terms->tables[dim]);
  if (sum.count > 0 || model->system->discount > 0) {
    dgi_split_stage *cost = NULL;
    DGI_TRY(dgi_cost_stage_create(model, &sum, &cost));
    cost->discounts = true;
    add_part(root, cost);
  }
  for (int a = 0; a < dim; a++) {
    sum.count = 0;
    if (!(carried & DGOBST_AXIS(a))) DGI_TRY(add_axis(p, a, &sum, root));
  }
  for (int i = 1; i < model->count; i++) {
    if (p->uses[i].role != DGI_RIDING && p->uses[i].role != DGI_APART) continue;
    dgi_split_stage *choice = NULL;
    DGI_TRY(create_choice(p, i, model->terms[i].group, 0, &choice));
    add_part(root, choice);
  }
  dgi_order_sequence(root);
  return DGOBST_OK;
}

static dgobst_status allocate_shared(planner *p, dgi_split_plan *plan) {
  for (int a = 0; a < p->space->dim; a++)
    DGI_TRY(dgi_ruler_create(p->space, a, p->model->arena, &plan->rulers[a]));
  p->extremes = dgi_arena_take(p->model->arena, p->model->count, 2 * sizeof *p->extremes);
  return p->extremes ? DGOBST_OK : DGOBST_ERROR_MEMORY;
}

dgobst_status dgi_plan_step(const dgi_model *model, dgi_term_use *uses, dgi_split_plan *plan) {
  const dgi_system *system = model->system;
  const dgobst_mesh *mesh = system->space->mesh;
  planner p = {model, uses, system->space,
               .maximiser = ~dgi_player_inputs(&system->inputs, system->minimiser)};
  plan->system = system;
  DGI_TRY(dgi_agree(mesh, allocate_shared(&p, plan)));
  for (int i = 1; i < model->count; i++) DGI_TRY(assign_role(&p, i));
  for (int a = 0; a < mesh->dim; a++) DGI_TRY(find_winner(&p, a));
  DGI_TRY(dgi_stage_create(model, DGI_STAGE_SEQUENCE, DGI_MOST_PARTS, &plan->root));
  DGI_TRY(add_parts(&p, plan->root));
  plan->tracing_room = dgi_arena_take(model->arena, p.largest_traced, sizeof(double));
  return dgi_agree(mesh, plan->tracing_room ? DGOBST_OK : DGOBST_ERROR_MEMORY);
}
