#include "hjb/policy_moves.h"

#include "base/error.h"
#include "function/function.h"
#include "mesh/collective.h"
#include <string.h>

/* The target and the obstacle are sampled at the ends of this many parts of a move. The first move
 * is the one that gets made, so it must not even clip a corner. */
enum { PARTS = 4, FIRST_PARTS = 32, MOST_FIRST_SAMPLES = 1 << 16 };

/* The extra time that a fastest path pays for a move that touches a wall, as a share of the
 * move. Below 1, so that going through a narrow place stays better than waiting before it. */
static const double wall_charge = 0.5;

/* How far to each side the first move feels for walls, as a share of its reach. */
static const double feeler = 0.125;

/* The snapshots are the history and then, as number `kept`, the latest field. */
static const dgobst_field *snapshot(const dgobst_solution *solution, int64_t index) {
  return index < solution->kept ? solution->history[index] : solution->latest;
}

static double snapshot_time(const dgobst_solution *solution, int64_t index) {
  return dgi_time_after(solution->problem,
                        index < solution->kept ? index * solution->stride : solution->steps);
}

/* The last snapshot up to s, or -1 if only the latest value serves there. */
static int64_t snapshot_below(const dgobst_solution *solution, double s) {
  if (solution->kept == 0 || s > dgobst_solution_duration(solution)) return -1;
  const int64_t step = (int64_t)(dgi_fmax(s, 0) / dgi_hjb_dt(solution->problem));
  return dgi_min(step / solution->stride, solution->kept - 1);
}

void dgi_snapshots_around(const dgobst_solution *solution, double s, double *below, double *above) {
  const int64_t index = snapshot_below(solution, s);
  *below = index < 0 ? s : snapshot_time(solution, index);
  *above = index < 0 ? s : snapshot_time(solution, index + 1);
}

dgobst_status dgi_value_at_time(const dgobst_solution *solution, double s, int64_t count,
                                const double *x, double *values) {
  const int64_t below = snapshot_below(solution, s);
  if (below < 0) return dgobst_field_evaluate(solution->latest, count, x, values);
  const double start = snapshot_time(solution, below);
  const double share = (s - start) / (snapshot_time(solution, below + 1) - start);
  double *later = values + count;
  DGI_TRY(dgobst_field_evaluate(snapshot(solution, below), count, x, values));
  if (!(share > 0)) return DGOBST_OK;
  DGI_TRY(dgobst_field_evaluate(snapshot(solution, below + 1), count, x, later));
  for (int64_t i = 0; i < count; i++) values[i] += share * (later[i] - values[i]);
  return DGOBST_OK;
}

/* The arrays have an entry for each child, or for each of its samples. */
typedef struct {
  const dgi_look_ahead *ahead;
  const dgobst_hjb *problem;
  const dgi_offer *offer;
  int dim, parts;
  bool first;
  int64_t parents, pairs, count;
  dgi_plan *children;
  double h;
  dgi_arc *arcs;
  double *x, *reaches, *at_start, *at_middle, *costs, *points, *walls, *goals;
  bool *outside;
} move;

static dgobst_status lay_out(move *m, dgi_buffer *work) {
  const int64_t states = m->count * m->dim;
  const int samples = m->parts + 1;
  const int doubles = (4 + samples) * m->dim + 1 + 2 * samples;
  DGI_TRY(dgi_buffer_reserve(work, m->problem->space->mesh->context, m->count,
                             sizeof(dgi_arc) + (size_t)doubles * sizeof(double) +
                                 (size_t)samples * sizeof(bool)));
  m->arcs = work->data;
  m->x = (double *)(m->arcs + m->count);
  m->reaches = m->x + states;
  m->at_start = m->reaches + states;
  m->at_middle = m->at_start + states;
  m->points = m->at_middle + states;
  m->costs = m->points + samples * states;
  m->walls = m->costs + m->count;
  m->goals = m->walls + samples * m->count;
  m->outside = (bool *)(m->goals + samples * m->count);
  return DGOBST_OK;
}

static dgi_pair offered(const move *m, int64_t pair) {
  return (dgi_pair){m->offer->controls[pair / m->offer->answer_count],
                    m->offer->answers[pair % m->offer->answer_count]};
}

/* At the states in `x`, by one call for each pair. */
static dgobst_status sample_velocities(const move *m, double s, double *velocities) {
  const int64_t size = m->parents * m->dim;
  for (int64_t pair = 0; pair < m->pairs; pair++)
    DGI_TRY(dgi_path_velocities(m->problem, s, m->parents, m->x + pair * size, offered(m, pair),
                                velocities + pair * size));
  return DGOBST_OK;
}

static dgobst_status sample_costs(const move *m) {
  const double t = dgi_hjb_other_clock(m->problem, m->ahead->s - m->h / 2);
  memset(m->costs, 0, (size_t)m->count * sizeof *m->costs);
  for (int64_t pair = 0; m->problem->cost && pair < m->pairs; pair++) {
    const int64_t first = pair * m->parents;
    DGI_TRY(dgi_hjb_cost(m->problem, t, m->parents, m->x + first * m->dim, offered(m, pair),
                         m->costs + first));
  }
  return DGOBST_OK;
}

/* Leaves the middles of the arcs in `x`. */
static dgobst_status try_length(const move *m, bool *resolved) {
  for (int64_t i = 0; i < m->count; i++) {
    double *x = m->x + i * m->dim;
    for (int a = 0; a < m->dim; a++)
      x[a] = m->children[i].x[a] + m->h / 2 * m->at_start[i * m->dim + a];
    DGI_TRY(dgi_check_all_finite("the path", m->dim, x));
    dgi_bring_inside(m->problem->space->mesh, x);
  }
  DGI_TRY(sample_velocities(m, m->ahead->s - m->h / 2, m->at_middle));
  *resolved = true;
  for (int64_t i = 0; i < m->count * m->dim && *resolved; i += m->dim)
    *resolved =
        dgi_arc_is_resolved(m->dim, m->reaches + i, m->h, m->at_start + i, m->at_middle + i);
  return DGOBST_OK;
}

/* Chooses the length of the move, and follows every child by the midpoint rule. */
static dgobst_status trace_arcs(move *m, double longest, double left) {
  const double shortest = dgi_shortest_move(m->ahead->solution);
  for (int64_t i = 0; i < m->count; i++) {
    memcpy(m->x + i * m->dim, m->children[i].x, (size_t)m->dim * sizeof *m->x);
    dgi_arc_reach(m->problem->space, m->children[i].x, m->reaches + i * m->dim);
  }
  DGI_TRY(sample_velocities(m, m->ahead->s, m->at_start));
  double rate = 1 / longest;
  for (int64_t i = 0; i < m->count * m->dim; i += m->dim)
    rate = dgi_fmax(rate, dgi_in_reaches(m->dim, m->reaches + i, m->at_start + i, NULL));
  for (bool resolved = false; !resolved; rate *= 2) {
    m->h = dgi_fmax(1 / rate, shortest);
    if (isfinite(left)) m->h = left / dgi_fmax(ceil(left / m->h - 0.1), 1);
    DGI_TRY(try_length(m, &resolved));
    resolved = resolved || 1 / rate <= shortest;
  }
  for (int64_t i = 0; i < m->count; i++)
    for (int a = 0; a < m->dim; a++) {
      dgi_arc *arc = &m->arcs[i];
      arc->start[a] = m->children[i].x[a];
      arc->terms[0][a] = m->h * m->at_start[i * m->dim + a];
      arc->terms[1][a] = m->h * m->at_middle[i * m->dim + a] - arc->terms[0][a];
      arc->terms[2][a] = 0;
    }
  return DGOBST_OK;
}

static void score_fastest(const move *m, int64_t i) {
  const dgi_look_ahead *ahead = m->ahead;
  dgi_plan *plan = &m->children[i];
  const double part = m->h / m->parts;
  double closeness = 0;
  for (int j = 1; j <= m->parts && plan->stop == INFINITY; j++) {
    const int64_t sample = j * m->count + i;
    const double wall = m->problem->obstacle ? m->walls[sample] : INFINITY;
    const double goal = m->goals[sample];
    const double before = m->goals[sample - m->count];
    if (wall < 0 || m->outside[sample]) plan->trespass += part;
    if (wall < ahead->clearance && wall >= 0)
      closeness = dgi_fmax(closeness, 1 - wall / ahead->clearance);
    plan->floor = dgi_fmax(plan->floor, -wall);
    if (goal > 0) continue;
    /* From within the target, the best move is the one that goes deepest. */
    const double share = before > 0 ? before / (before - goal) : 0;
    plan->stop = ahead->start - ahead->s + part * (j - 1 + share);
    if (before <= 0) plan->floor = dgi_fmax(-wall, m->goals[m->parts * m->count + i]);
  }
  plan->cost += wall_charge * m->h * closeness;
}

/* The function of a wall of pixels is flat up to the wall, and gives no warning. So the first move
 * also feels for walls to each side in turn. It overwrites the samples. */
static dgobst_status feel_for_walls(const move *m) {
  const int64_t samples = (m->parts + 1) * m->count;
  for (int64_t sample = 0; sample < samples; sample++) {
    const int64_t j = sample / m->count;
    const int64_t a = j / 2 % m->dim;
    double *x = m->points + sample * m->dim;
    x[a] += (j % 2 ? feeler : -feeler) * m->reaches[a];
    dgi_bring_inside(m->problem->space->mesh, x);
  }
  DGI_TRY(dgi_evaluate(m->problem->obstacle, "the obstacle", 0, samples, m->points, m->walls));
  for (int64_t sample = m->count * m->parts / 4; sample < samples; sample++) {
    dgi_plan *plan = &m->children[sample % m->count];
    if (m->walls[sample] < 0 && plan->stop == INFINITY) plan->cost = wall_charge * m->h;
  }
  return DGOBST_OK;
}

static void score_timed(const move *m, int64_t i, const double *weights, bool stops_early) {
  dgi_plan *plan = &m->children[i];
  for (int j = 1; j <= m->parts; j++) {
    const int64_t sample = j * m->count + i;
    plan->cost += m->h / m->parts * 0.5 * (weights[j - 1] + weights[j]) * m->costs[i];
    if (m->problem->obstacle)
      plan->floor = dgi_fmax(plan->floor, plan->cost - weights[j] * m->walls[sample]);
    if (m->ahead->must_win && m->problem->obstacle && m->walls[sample] < 0 && plan->stop > 0)
      plan->trespass += m->h / m->parts;
    if (stops_early)
      plan->stop =
          dgi_fmin(plan->stop, dgi_fmax(plan->floor, plan->cost + weights[j] * m->goals[sample]));
  }
}

static double discount_at(const move *m, double s) {
  return exp(-m->problem->discount * (m->ahead->start - s));
}

/* Moves the children, and leaves their ends in `x` too. Local. */
static dgobst_status follow(move *m, double longest, double left) {
  const dgobst_hjb *problem = m->problem;
  const bool stops_early = dgi_hjb_stops_early(problem);
  DGI_TRY(trace_arcs(m, longest, left));
  DGI_TRY(sample_costs(m));
  const dgi_arc_samples samples = {problem,     m->arcs, m->count,  m->parts,
                                   m->ahead->s, m->h,    m->points, m->outside};
  dgi_arcs_place(&samples);
  if (problem->obstacle)
    DGI_TRY(dgi_arcs_meet(&samples, problem->obstacle, "the obstacle", m->walls, NULL));
  if (stops_early) DGI_TRY(dgi_arcs_meet(&samples, problem->target, "the target", m->goals, NULL));
  double weights[FIRST_PARTS + 1];
  for (int j = 0; j <= m->parts; j++)
    weights[j] = discount_at(m, m->ahead->s - m->h * j / m->parts);
  memcpy(m->x, m->points + m->parts * m->count * m->dim,
         (size_t)(m->count * m->dim) * sizeof *m->x);
  for (int64_t i = 0; i < m->count; i++) {
    memcpy(m->children[i].x, m->x + i * m->dim, (size_t)m->dim * sizeof *m->x);
    if (m->ahead->fastest)
      score_fastest(m, i);
    else
      score_timed(m, i, weights, stops_early);
  }
  return m->ahead->fastest && m->first && problem->obstacle ? feel_for_walls(m) : DGOBST_OK;
}

/* Drops the last bits, so that rounding errors break no ties. */
static double rounded(double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  bits = (bits + (UINT64_C(1) << 11)) >> 12 << 12;
  memcpy(&value, &bits, sizeof bits);
  return value;
}

static void set_ranks(dgi_plan *plan, double value, double prospect) {
  plan->ranks[DGI_BY_TRESPASS] = rounded(plan->trespass);
  plan->ranks[DGI_BY_VALUE] = rounded(value);
  plan->ranks[DGI_BY_PROSPECT] = rounded(prospect);
}

/* The prospect is the time of arrival. The value counts only where there is none. */
static dgobst_status rank_fastest(const move *m) {
  const dgobst_solution *solution = m->ahead->solution;
  double *times = m->walls;
  double *values = m->goals;
  int64_t missed = 0;
  DGI_TRY(dgobst_solution_arrival(solution, m->count, m->x, times));
  for (int64_t i = 0; i < m->count; i++)
    if (times[i] == INFINITY)
      memcpy(m->points + missed++ * m->dim, m->x + i * m->dim, (size_t)m->dim * sizeof *m->x);
  DGI_TRY(dgobst_field_evaluate(dgobst_solution_value(solution), missed, m->points, values));
  for (int64_t i = 0; i < m->count; i++) {
    dgi_plan *plan = &m->children[i];
    const double value = times[i] == INFINITY ? dgi_fmax(*values++, 0) : 0;
    if (plan->stop == 0)
      set_ranks(plan, 0, plan->floor);
    else if (plan->stop < INFINITY)
      set_ranks(plan, dgi_fmax(plan->floor, 0), plan->cost + plan->stop);
    else
      set_ranks(plan, dgi_fmax(plan->floor, value),
                plan->cost + m->ahead->start - m->ahead->s + times[i]);
  }
  return DGOBST_OK;
}

/* The value is that of the game. The prospect leaves out what was met on the way: where a wall
 * close by decides the value of every plan, it still tells them apart. */
static dgobst_status rank_timed(const move *m) {
  const dgobst_hjb *problem = m->problem;
  const double s = m->ahead->s;
  const double weight = discount_at(m, s);
  double *values = m->goals;
  if (s > 0)
    DGI_TRY(dgi_value_at_time(m->ahead->solution, s, m->count, m->x, values));
  else
    DGI_TRY(dgi_agree(problem->space->mesh,
                      dgi_evaluate(problem->target, "the target", dgi_hjb_other_clock(problem, s),
                                   m->count, m->x, values)));
  for (int64_t i = 0; i < m->count; i++) {
    dgi_plan *plan = &m->children[i];
    const double prospect = plan->cost + weight * values[i];
    set_ranks(plan, dgi_fmin(plan->stop, dgi_fmax(plan->floor, prospect)), prospect);
  }
  return DGOBST_OK;
}

static dgobst_status rank_by_arrival(const move *m) {
  double *times = m->walls;
  DGI_TRY(dgobst_solution_arrival(m->ahead->solution, m->count, m->x, times));
  for (int64_t i = 0; i < m->count; i++) {
    dgi_plan *plan = &m->children[i];
    if (plan->stop > 0) plan->ranks[DGI_BY_VALUE] = rounded(times[i]);
  }
  return DGOBST_OK;
}

dgobst_status dgi_make_move(dgi_look_ahead *ahead, const dgi_offer *offer, double longest,
                            double end, int64_t count, const dgi_plan *parents,
                            dgi_plan *children) {
  const dgobst_hjb *problem = ahead->solution->problem;
  const int64_t pairs = offer->control_count * offer->answer_count;
  move m = {.ahead = ahead,
            .problem = problem,
            .offer = offer,
            .dim = problem->space->dim,
            .first = ahead->s == ahead->start,
            .parents = count,
            .pairs = pairs,
            .count = pairs * count,
            .children = children};
  m.parts = m.first ? (int)dgi_clamp(MOST_FIRST_SAMPLES / m.count, PARTS, FIRST_PARTS) : PARTS;
  for (int64_t pair = 0; pair < pairs; pair++)
    memcpy(children + pair * count, parents, (size_t)count * sizeof *parents);
  const double left = ahead->s - end;
  dgobst_status status = lay_out(&m, &ahead->work);
  if (status == DGOBST_OK) status = follow(&m, longest, left);
  DGI_TRY(dgi_agree(problem->space->mesh, status));
  ahead->s = m.h == left ? end : ahead->s - m.h;
  if (ahead->fastest) return rank_fastest(&m);
  DGI_TRY(rank_timed(&m));
  return ahead->by_arrival && ahead->s > end ? rank_by_arrival(&m) : DGOBST_OK;
}
