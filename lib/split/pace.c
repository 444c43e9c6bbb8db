#include "split/pace.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "mesh/collective.h"

/* Of one output of one term, over its nodes and options. All are maxima. */
typedef struct {
  double below, above;           /* the range is from -below to above */
  double rates[2];               /* the same two in cells */
  double slopes[DGOBST_MAX_DIM]; /* the change over a cell of each axis */
} extremes;

static double greatest_slope(const dgobst_space *space, const dgi_table *table, int a) {
  const dgi_axis *axis = &space->mesh->axes[a];
  const int64_t inner = table->stride[a];
  const int64_t rows = table->extent[a];
  double greatest = 0;
  for (int64_t i = 0; i + 1 < rows; i++) {
    double change = 0;
    for (const double *v = table->values + i * inner; v < table->values + table->size;
         v += rows * inner)
      for (int64_t j = 0; j < inner; j++) change = dgi_fmax(change, fabs(v[j + inner] - v[j]));
    const double gap = dgi_node_coordinate(space, a, i + 1) - dgi_node_coordinate(space, a, i);
    greatest = dgi_fmax(greatest, change / gap * dgi_axis_width(axis, axis->first + i / space->n));
  }
  return greatest;
}

/* The same from this rank's last node to the next along the axis, which another rank may hold.
 * Collective. */
static dgobst_status raise_to_last_slope(const dgobst_space *space, const dgi_table *table, int a,
                                         double *greatest) {
  enum { AT_ONCE = 256 };
  const dgi_axis *axis = &space->mesh->axes[a];
  const int64_t inner = table->stride[a];
  const int64_t rows = table->extent[a];
  const int64_t last = axis->first + axis->count - 1;
  const double width = dgi_axis_width(axis, last);
  const double gap =
      (width + dgi_axis_width(axis, (last + 1) % axis->cells)) * (1 + space->basis.nodes[0]) / 2;
  const bool goes_on = axis->periodic || last + 1 < axis->cells;
  for (int64_t done = 0; done < table->size / rows; done += AT_ONCE) {
    const int64_t count = dgi_min(AT_ONCE, table->size / rows - done);
    double own[AT_ONCE], next[AT_ONCE];
    int64_t starts[AT_ONCE];
    for (int64_t i = 0; i < count; i++) {
      starts[i] = (done + i) / inner * rows * inner + (done + i) % inner;
      next[i] = own[i] = table->values[starts[i]];
    }
    if (axis->splits > 1)
      DGI_TRY(dgi_exchange(space->mesh, dgi_rank_along(space->mesh, a, -1), count, own,
                           dgi_rank_along(space->mesh, a, 1), count, next));
    for (int64_t i = 0; goes_on && i < count; i++) {
      const double change = fabs(next[i] - table->values[starts[i] + (rows - 1) * inner]);
      *greatest = dgi_fmax(*greatest, change / gap * width);
    }
  }
  return DGOBST_OK;
}

static void find_rates(const dgobst_space *space, const dgi_table *table, int a, double rates[2]) {
  const dgi_axis *axis = &space->mesh->axes[a];
  for (int64_t i = 0; i < table->size; i++) {
    const int64_t cell = axis->first + i / table->stride[a] % table->extent[a] / space->n;
    const double rate = table->values[i] / dgi_axis_width(axis, cell);
    rates[0] = dgi_fmax(rates[0], -rate);
    rates[1] = dgi_fmax(rates[1], rate);
  }
}

static extremes measure(const dgobst_space *space, dgi_table all, int c) {
  double range[2] = {INFINITY, -INFINITY};
  dgi_table_range(&all, range);
  extremes found = {-range[0], range[1], .rates = {-INFINITY, -INFINITY}};
  if (c == space->dim) return found;
  const dgi_axis *axis = &space->mesh->axes[c];
  if (axis->edges && all.stride[c]) {
    find_rates(space, &all, c, found.rates);
  } else {
    found.rates[0] = found.below / (found.below > 0 ? axis->min_width : axis->max_width);
    found.rates[1] = found.above / (found.above > 0 ? axis->min_width : axis->max_width);
  }
  for (int a = 0; a < space->dim; a++)
    if (all.stride[a]) found.slopes[a] = greatest_slope(space, &all, a);
  return found;
}

dgobst_status dgi_measure_pace(const dgi_model *model, dgi_pace *pace, unsigned *outputs) {
  const dgi_system *system = model->system;
  const dgobst_space *space = system->space;
  const unsigned maximiser = ~dgi_player_inputs(&system->inputs, system->minimiser);
  extremes sums[DGOBST_MAX_DIM] = {0};
  *pace = (dgi_pace){0};
  for (int i = 0; i < model->count; i++) {
    double ranges[DGOBST_MAX_DIM] = {0};
    outputs[i] = 0;
    for (int c = 0; c < dgi_system_outputs(system); c++) {
      dgi_table all = model->terms[i].tables[c];
      all.size *= model->terms[i].options;
      extremes term = measure(space, all, c);
      for (int a = 0; a < space->dim && c < space->dim; a++)
        if (all.stride[a]) DGI_TRY(raise_to_last_slope(space, &all, a, &term.slopes[a]));
      DGI_TRY(dgi_reduce(space->mesh, DGOBST_REDUCE_MAX, sizeof term / sizeof(double),
                         (double *)&term));
      const double size = dgi_fmax(term.below, term.above);
      if (size > model->tolerance[c]) outputs[i] |= 1U << c;
      if (c == space->dim) continue;
      sums[c].below += term.below;
      sums[c].above += term.above;
      for (int side = 0; side < 2; side++) sums[c].rates[side] += term.rates[side];
      pace->speed[c] = fabs(dgi_fmax(sums[c].below, sums[c].above));
      pace->rate[c] = fabs(dgi_fmax(sums[c].rates[0], sums[c].rates[1]));
      ranges[c] = term.below + term.above;
      if (model->terms[i].group & maximiser) pace->spread[c] += ranges[c];
      for (int a = 0; a < space->dim; a++) sums[c].slopes[a] += term.slopes[a];
    }
    for (int side = 0; side < 2 && __builtin_popcount(outputs[i]) > 1; side++)
      for (int c = 0; c < space->dim && model->terms[i].group & (side ? maximiser : ~maximiser);
           c++)
        pace->gaps[side][c] += ranges[c] / 2;
  }
  for (int c = 0; c < space->dim; c++) {
    const dgi_axis *axis = &space->mesh->axes[c];
    double acceleration = 0;
    for (int a = 0; a < space->dim; a++)
      if (a != c) acceleration += sums[c].slopes[a] * pace->rate[a];
    pace->stiffness = dgi_fmax(pace->stiffness, sums[c].slopes[c] / axis->max_width);
    pace->coupling =
        dgi_fmax(pace->coupling, acceleration * (double)axis->cells / (axis->upper - axis->lower));
  }
  return DGOBST_OK;
}

/* A box that passes an end of a periodic axis counts as all of it. */
static bool holds(const dgobst_space *space, const dgi_node_box *box, int a, int64_t index) {
  const dgi_axis *axis = &space->mesh->axes[a];
  const int64_t node = axis->first * space->n + index;
  return (node >= box->first[a] && node <= box->last[a]) ||
         (axis->periodic && (box->first[a] < 0 || box->last[a] >= axis->cells * space->n));
}

/* Raises sizes[0] and sizes[1] to the negated least and the greatest value. */
static void widen_in_box(const dgobst_space *space, const dgi_table *table, const dgi_node_box *box,
                         double sizes[2]) {
  const int along = dgi_table_row_axis(table);
  int64_t index[DGOBST_MAX_DIM] = {0};
  do {
    bool inside = true;
    for (int a = 0; a < space->dim; a++)
      inside &= a == along || !table->stride[a] || holds(space, box, a, index[a]);
    const double *row = table->values + dgi_table_offset(table, index);
    for (int64_t i = 0; inside && i < table->extent[along]; i++) {
      if (table->stride[along] && !holds(space, box, along, i)) continue;
      sizes[0] = dgi_fmax(sizes[0], -row[i]);
      sizes[1] = dgi_fmax(sizes[1], row[i]);
    }
  } while (dgi_table_next_row(table, along, index));
}

dgobst_status dgi_measure_speeds_in(const dgi_model *model, const dgi_node_box *box,
                                    dgi_pace *pace) {
  const dgi_system *system = model->system;
  const unsigned maximiser = ~dgi_player_inputs(&system->inputs, system->minimiser);
  *pace = (dgi_pace){0};
  for (int c = 0; c < system->space->dim; c++) {
    double sums[2] = {0, 0};
    for (const dgi_model_term *term = model->terms; term < model->terms + model->count; term++) {
      double sizes[2] = {0, 0};
      for (int64_t option = 0; option < term->options; option++) {
        const dgi_table table = dgi_table_copy_number(term->tables[c], option);
        widen_in_box(system->space, &table, box, sizes);
      }
      DGI_TRY(dgi_reduce(system->space->mesh, DGOBST_REDUCE_MAX, 2, sizes));
      for (int side = 0; side < 2; side++) sums[side] += sizes[side];
      if (term->group & maximiser) pace->spread[c] += sizes[0] + sizes[1];
    }
    pace->speed[c] = dgi_fmax(sums[0], sums[1]);
  }
  return DGOBST_OK;
}
