#include "hjb/accuracy.h"

#include "base/context.h"
#include "base/error.h"
#include "hjb/accuracy_estimate.h"
#include "hjb/accuracy_features.h"
#include "hjb/accuracy_space.h"
#include "mesh/collective.h"
#include <dgobst/accuracy.h>
#include <stdio.h>
#include <string.h>

enum { MOST_LEAPS = 2 };

/* The estimate has stopped falling if this many times the cells bring no new least one. */
static const double stalled_growth = 6;

/* Each refinement multiplies the cells of an average axis by a ratio between these. A smaller one
 * would drown the difference of two solutions in their noise. */
static const double least_ratio = 1.3, usual_ratio = 1.5, greatest_ratio = 2;

/* A refinement aims at this share of the accuracy, since just missing it costs a further solve. */
static const double aim = 0.85;

/* The nodes times steps of a solve that takes about a second. From there on, a refinement is given
 * up if it has no prospect of success. */
static const double much_work = 0x1p26;

/* Memory is measured between steps, which misses what a solve holds only for a moment. */
static const double memory_allowance = 1.5;

typedef struct {
  const dgobst_hjb *hjb;
  double horizon;
  dgobst_solution *solutions[DGI_COMPARED]; /* from fine to coarse */
  dgi_estimate estimate;                    /* of the first of them */
  dgi_missed_part missed;
  bool blind;            /* neither the mesh nor the samples have found anything of the target */
  dgi_hjb_part part;     /* the latest solve's part of the whole run */
  double bytes_per_node; /* that the finest solve held */
  double least_error;
  double growth; /* of the cells, since that estimate */
  int leaps;
} refinement;

/* The size of a solve. */
typedef struct {
  int64_t cells[DGOBST_MAX_DIM];
  double step; /* as for dgobst_hjb_set_step */
  int64_t least_steps;
  double growth; /* of the cells, weighted by the shares of the axes in the error */
} solve_size;

static const dgobst_mesh *finest_mesh(const refinement *r) {
  return r->solutions[0]->problem->space->mesh;
}

static double count_nodes(const dgobst_space *space, const int64_t *cells) {
  double nodes = 1;
  for (int a = 0; a < space->dim; a++)
    nodes *= (double)space->n * (double)(cells ? cells[a] : space->mesh->axes[a].cells);
  return nodes;
}

/* Solves on a space, for this share of the progress that is left. */
static dgobst_status solve_on(refinement *r, dgobst_space *space, const solve_size *size,
                              double share, bool observed, dgobst_solution **solution) {
  dgobst_hjb single = *r->hjb; /* borrows everything; the solve makes its own copy */
  single.space = space;
  single.accuracy = 0;
  single.step = size->step;
  single.least_steps = size->least_steps;
  single.arrival = single.arrival || single.speed;
  single.part = &r->part;
  if (!observed) single.observer.callback = NULL;
  r->part.from += r->part.share;
  r->part.share = share * (1 - r->part.from);
  r->part.most_bytes = 0;
  const dgobst_status status = dgobst_hjb_solve(&single, r->horizon, solution);
  if (status != DGOBST_OK && status != DGOBST_CANCELLED) return status;
  (*solution)->problem->part = NULL;
  (*solution)->error = (*solution)->margin = INFINITY;
  return status;
}

/* Writes a solution only if it is whole. */
static dgobst_status solve_resized(refinement *r, const solve_size *size, double share,
                                   dgobst_solution **solution) {
  dgobst_space *space = NULL;
  dgobst_solution *solved = NULL;
  dgobst_status status = dgi_resize_space(r->hjb->space, size->cells, &space);
  if (status == DGOBST_OK) status = solve_on(r, space, size, share, false, &solved);
  dgobst_space_release(space);
  if (status == DGOBST_OK)
    *solution = solved;
  else
    dgobst_solution_release(solved);
  return status;
}

static int64_t bytes_held(const refinement *r) {
  return dgobst_context_memory_used(r->hjb->space->mesh->context);
}

static dgobst_status note_memory(refinement *r, int64_t held_before) {
  const dgobst_space *space = r->solutions[0]->problem->space;
  double bytes = (double)(dgi_max(r->part.most_bytes, bytes_held(r)) - held_before);
  DGI_TRY(dgi_reduce(space->mesh, DGOBST_REDUCE_MAX, 1, &bytes));
  r->bytes_per_node = bytes / count_nodes(space, NULL);
  return DGOBST_OK;
}

/* Solves on the problem's own space, and on two coarser ones to compare it with. */
static dgobst_status begin(refinement *r) {
  const dgobst_hjb *hjb = r->hjb;
  const dgobst_mesh *mesh = hjb->space->mesh;
  const int64_t held = bytes_held(r);
  DGI_TRY(solve_on(r, hjb->space, &(solve_size){.step = hjb->step}, 0.02, false, r->solutions));
  DGI_TRY(note_memory(r, held));
  for (int k = 1; k < DGI_COMPARED; k++) {
    const dgobst_hjb *finer = r->solutions[k - 1]->problem;
    solve_size size = {0};
    for (int a = 0; a < mesh->dim; a++) {
      size.cells[a] = dgi_possible_cells(&mesh->axes[a],
                                         (double)finer->space->mesh->axes[a].cells / usual_ratio);
      /* The error of an axis that stays as it is would not show. */
      if (size.cells[a] == finer->space->mesh->axes[a].cells) return DGOBST_OK;
    }
    size.step = finer->speed ? finer->step * usual_ratio : dgi_hjb_dt(finer) * usual_ratio;
    DGI_TRY(solve_resized(r, &size, 0.005, &r->solutions[k]));
  }
  return DGOBST_OK;
}

/* An estimate that leaps up has met something that the coarser meshes missed, so it starts anew. */
static void note_least_error(refinement *r) {
  const double error = r->estimate.error;
  const bool leaps = error > 3 * r->least_error && r->leaps++ < MOST_LEAPS;
  if (error >= 0.9 * r->least_error && isfinite(error) && !leaps) return;
  r->least_error = error;
  r->growth = 1;
}

/* Estimates the finest solution's error, and says whether that is accurate enough. */
static dgobst_status assess(refinement *r, bool *accurate) {
  dgobst_solution *finest = r->solutions[0];
  dgi_estimate *estimate = &r->estimate;
  DGI_TRY(dgi_estimate_error(r->solutions, estimate));
  r->missed.name = NULL;
  r->blind = false;
  if (estimate->error <= r->hjb->accuracy) {
    DGI_TRY(dgi_find_missed_part(finest, r->hjb->accuracy, &r->missed));
    r->blind = estimate->flat && !r->missed.target_met && !r->hjb->cost;
  }
  if (r->missed.name || r->blind) estimate->error = INFINITY;
  finest->error = estimate->error;
  finest->margin = isfinite(estimate->error) ? estimate->margin : INFINITY;
  *accurate = estimate->error <= r->hjb->accuracy;
  note_least_error(r);
  return DGOBST_OK;
}

/* The ratio by which the cells have yet to grow, if the error falls at this order. */
static double ratio_needed(const refinement *r, double order) {
  return pow(r->estimate.error / (aim * r->hjb->accuracy), 1 / order);
}

/* Leaves a last refinement of the usual ratio, so that it starts from a good estimate. */
static double next_ratio(double needed) {
  if (needed <= greatest_ratio) return dgi_fmax(needed, least_ratio);
  return dgi_fmin(dgi_fmax(needed / usual_ratio, usual_ratio), greatest_ratio);
}

/* The fewest cells for an error are those at which all axes have the same share of it. The shares
 * of a coarse mesh are noisy, so this goes only part of the way there. */
static solve_size next_size(const refinement *r, double ratio) {
  const dgobst_mesh *given = r->hjb->space->mesh;
  const dgobst_hjb *finest = r->solutions[0]->problem;
  const bool by_shares = isfinite(r->estimate.error);
  solve_size size = {0};
  for (int a = 0; a < given->dim; a++) {
    const int64_t cells = finest_mesh(r)->axes[a].cells;
    const double share = by_shares ? r->estimate.shares[a] : 1. / given->dim;
    const double own_ratio = ratio * dgi_fmin(cbrt(share * given->dim), 1.25);
    size.cells[a] = dgi_possible_cells(&given->axes[a], (double)cells * dgi_fmax(own_ratio, 1));
    if (size.cells[a] == cells && share * given->dim > 0.99)
      size.cells[a] += given->axes[a].edges ? given->axes[a].cells : 1;
    size.growth += share * (double)size.cells[a] / (double)cells;
  }
  /* The error of a step that stays as it is would not show. */
  size.step = finest->step / size.growth;
  if (!finest->speed) size.least_steps = finest->steps + 1;
  return size;
}

static dgobst_status fall_short(const refinement *r, const char *cause) {
  const dgobst_mesh *mesh = finest_mesh(r);
  char cells[DGOBST_MAX_DIM * 24];
  int length = 0;
  for (int a = 0; a < mesh->dim; a++)
    length += snprintf(cells + length, sizeof cells - (size_t)length, "%s%lld", a ? " x " : "",
                       (long long)mesh->axes[a].cells);
  if (r->missed.name) {
    const dgi_point_text point = dgi_format_point(mesh->dim, r->missed.x);
    return DGI_FAIL(
        DGOBST_INACCURATE,
        "the accuracy %g was not reached, since %s; %s cells miss a part of %s at x = %s",
        r->hjb->accuracy, cause, cells, r->missed.name, point.text);
  }
  return DGI_FAIL(DGOBST_INACCURATE,
                  "the accuracy %g was not reached, since %s; the estimate is %.3g on %s cells",
                  r->hjb->accuracy, cause, r->solutions[0]->error, cells);
}

/* The nodes that the next solve may have. `capped` says that the context's cap sets that. */
static dgobst_status find_room(const refinement *r, double *nodes, bool *capped) {
  const dgobst_hjb *hjb = r->hjb;
  const dgobst_mesh *mesh = hjb->space->mesh;
  const dgobst_solution *finest = r->solutions[0];
  double machine = 0;
  DGI_TRY(dgi_free_memory(mesh, &machine));
  const int64_t cap = mesh->context->memory_limit;
  double lack = cap > 0 ? (double)(bytes_held(r) - cap) : -INFINITY;
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &lack));
  /* More steps can fill more of the history. */
  const double ranks = mesh->distributed ? mesh->communicator.ranks : 1;
  const int64_t snapshots = dgi_min(hjb->history - finest->capacity, (int64_t)2 * finest->capacity);
  const double bytes = r->bytes_per_node + (double)snapshots * sizeof(double) / ranks;
  *capped = -lack < machine / memory_allowance;
  *nodes = (*capped ? -lack : machine / memory_allowance) / bytes;
  return DGOBST_OK;
}

/* Chooses the next solve, or gives DGOBST_INACCURATE if there is no use in one. */
static dgobst_status plan(const refinement *r, solve_size *size, double *share) {
  const dgobst_space *space = r->solutions[0]->problem->space;
  const double nodes = count_nodes(space, NULL);
  const bool known = isfinite(r->estimate.error);
  if (r->growth >= stalled_growth) return fall_short(r, "the estimate stopped falling");
  const bool costly = nodes * dgi_fmax((double)r->solutions[0]->steps, 32) >= much_work;
  if (r->blind && costly) return fall_short(r, "no state was found in the target");
  double room = 0;
  bool capped = false;
  DGI_TRY(find_room(r, &room, &capped));
  /* Orders rise as meshes get finer. The more axes, the more it costs to refine too far. */
  const double hoped_order = space->dim <= 2 ? 1.25 : space->dim == 3 ? 1.5 : 2;
  const double needed =
      known ? ratio_needed(r, dgi_fmax(r->estimate.order, hoped_order)) : INFINITY;
  double ratio = next_ratio(needed);
  *size = next_size(r, ratio);
  while (count_nodes(space, size->cells) > room && ratio > least_ratio)
    *size = next_size(r, ratio = dgi_fmax(ratio / 1.1, least_ratio));
  const bool hopeless =
      !capped && known && costly && nodes * pow(ratio_needed(r, space->n + 1), space->dim) > room;
  if (hopeless || count_nodes(space, size->cells) > room)
    return fall_short(r, capped ? "a finer mesh would pass the memory limit"
                                : "it needs a finer mesh than the machine's memory holds");
  /* The work grows with the nodes and the steps. */
  *share = 0.9 * dgi_fmax(pow(dgi_fmin(ratio / needed, 1), space->dim + 1), 0.02);
  if (r->hjb->observer.callback) *share /= 2;
  return DGOBST_OK;
}

static dgobst_status refine_once(refinement *r) {
  dgobst_solution_release(r->solutions[2]);
  r->solutions[2] = NULL;
  solve_size size = {0};
  double share = 0;
  DGI_TRY(plan(r, &size, &share));
  const int64_t held = bytes_held(r);
  dgobst_solution *finer = NULL;
  DGI_TRY(solve_resized(r, &size, share, &finer));
  r->solutions[2] = r->solutions[1];
  r->solutions[1] = r->solutions[0];
  r->solutions[0] = finer;
  r->growth *= size.growth;
  return note_memory(r, held);
}

static dgobst_status refine(refinement *r) {
  dgobst_status status = begin(r);
  for (bool accurate = false; status == DGOBST_OK;) {
    status = assess(r, &accurate);
    if (status != DGOBST_OK || accurate) break;
    status = refine_once(r);
  }
  if (!r->solutions[0] || (status != DGOBST_ERROR_MEMORY && status != DGOBST_ERROR_LIMIT))
    return status;
  char cause[200];
  snprintf(cause, sizeof cause, "%s%s", status == DGOBST_ERROR_MEMORY ? "memory ran out: " : "",
           dgobst_error_message());
  return fall_short(r, cause);
}

/* Which solve is the last is known only after it, so the observer gets a repetition of it. */
static dgobst_status repeat_for_observer(refinement *r, dgobst_status outcome) {
  char message[DGI_MESSAGE_SIZE];
  snprintf(message, sizeof message, "%s", dgobst_error_message());
  dgobst_solution *first = r->solutions[0];
  const solve_size size = {.step = first->problem->step,
                           .least_steps = first->problem->least_steps};
  const double error = first->error;
  const double margin = first->margin;
  dgobst_space *space = dgobst_space_retain(first->problem->space);
  dgobst_solution_release(first);
  r->solutions[0] = NULL;
  const dgobst_status status = solve_on(r, space, &size, 1, true, r->solutions);
  dgobst_space_release(space);
  DGI_TRY(status);
  r->solutions[0]->error = error;
  r->solutions[0]->margin = margin;
  return outcome == DGOBST_OK ? outcome : dgobst_error_set(outcome, message);
}

dgobst_status dgi_hjb_refine(const dgobst_hjb *hjb, double horizon, dgobst_solution **solution) {
  const dgobst_mesh *mesh = hjb->space->mesh;
  refinement r = {.hjb = hjb, .horizon = horizon, .least_error = INFINITY};
  dgobst_status status = refine(&r);
  for (int k = 1; k < DGI_COMPARED; k++) dgobst_solution_release(r.solutions[k]);
  if (status == DGOBST_OK || status == DGOBST_INACCURATE) {
    if (hjb->observer.callback)
      status = repeat_for_observer(&r, status);
    else if (dgi_agree(mesh, dgi_report_progress(mesh->context, 1)) != DGOBST_OK)
      status = DGOBST_CANCELLED;
  }
  if (status == DGOBST_OK || status == DGOBST_INACCURATE || status == DGOBST_CANCELLED)
    *solution = r.solutions[0];
  else
    dgobst_solution_release(r.solutions[0]);
  return status;
}

dgobst_status dgobst_hjb_set_accuracy(dgobst_hjb *hjb, double error) {
  DGI_REQUIRE(hjb);
  DGI_TRY(dgi_agree(hjb->space->mesh, dgi_check_not_negative("error", error)));
  hjb->accuracy = error;
  return DGOBST_OK;
}

static dgobst_status check_estimated(const dgobst_solution *solution) {
  DGI_REQUIRE(solution);
  if (!isnan(solution->error)) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                  "a single solve has no estimate; ask for one with dgobst_hjb_set_accuracy");
}

dgobst_status dgobst_solution_error(const dgobst_solution *solution, double *estimate) {
  DGI_TRY(check_estimated(solution));
  DGI_REQUIRE(estimate);
  *estimate = solution->error;
  return DGOBST_OK;
}

dgobst_status dgobst_solution_margin(const dgobst_solution *solution, double *margin) {
  DGI_TRY(check_estimated(solution));
  DGI_REQUIRE(margin);
  *margin = solution->margin;
  return DGOBST_OK;
}
