#include "hjb/stepper.h"

#include "base/error.h"
#include "field/field.h"
#include "hjb/motion.h"
#include "hjb/step_limits.h"
#include "mesh/collective.h"
#include <float.h>

/* A step is cut into equal pieces, and a piece is halved up to FINEST times where it must be. */
enum { FINEST = 20, MOST_PARTS_OF_A_PIECE = 1 << 16 };

/* The target or the obstacle. Only one that moves has two samples. */
typedef struct {
  dgi_region now, next;
  dgi_thickness *thickness;
  bool moves;
} tracked;

struct dgi_stepper {
  dgi_motion motion;
  dgi_workspace workspace;
  dgi_limits limits, first_limits;
  tracked target, obstacle; /* without values if steps do not read them */
  int64_t parts;            /* taken so far */
};

static dgobst_hjb *problem_of(const dgi_stepper *stepper) { return stepper->motion.problem; }

static dgobst_status measure(const dgi_region *region, dgi_thickness *thickness) {
  const dgobst_mesh *mesh = region->space->mesh;
  DGI_TRY(dgi_agree(mesh, dgi_region_thickness(region, thickness)));
  double maxima[DGOBST_MAX_DIM][5];
  for (int a = 0; a < mesh->dim; a++) {
    maxima[a][0] = -thickness->widths[a];
    maxima[a][1] = thickness->bends >> a & 1U;
    maxima[a][2] = thickness->varies >> a & 1U;
    maxima[a][3] = -(double)thickness->edges.first[a];
    maxima[a][4] = (double)thickness->edges.last[a];
  }
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, (int64_t)5 * mesh->dim, maxima[0]));
  for (int a = 0; a < mesh->dim; a++) {
    thickness->widths[a] = -maxima[a][0];
    thickness->bends |= (unsigned)maxima[a][1] << a;
    thickness->varies |= (unsigned)maxima[a][2] << a;
    thickness->edges.first[a] = -(int64_t)maxima[a][3];
    thickness->edges.last[a] = (int64_t)maxima[a][4];
  }
  return DGOBST_OK;
}

static dgobst_status sample(dgi_stepper *stepper, dgi_region *region, double s) {
  if (!region->values) DGI_TRY(dgi_take_field(&stepper->workspace, &region->values));
  region->t = dgi_hjb_other_clock(problem_of(stepper), s);
  return dgi_agree(region->space->mesh, dgi_region_sample(region));
}

static dgobst_status track(dgi_stepper *stepper, tracked *set, const dgobst_function *function,
                           const char *name, double sign) {
  set->now = set->next = (dgi_region){problem_of(stepper)->space, function, name, .sign = sign};
  set->moves = !(function->flags & DGOBST_STEADY);
  return sample(stepper, &set->now, 0);
}

/* Narrows the room of a player with gaps to the bounded parts of what lies outside a region. */
static dgobst_status measure_outside(dgi_limits *limits, dgi_region region, int side) {
  double gaps = 0;
  for (int a = 0; a < region.space->dim; a++) gaps += limits->pace.gaps[side][a];
  if (gaps == 0) return DGOBST_OK;
  dgi_thickness outside;
  region.sign = -region.sign;
  region.outside = true;
  DGI_TRY(measure(&region, &outside));
  for (int a = 0; a < region.space->dim; a++)
    limits->room[side][a] = dgi_fmin(limits->room[side][a], outside.widths[a]);
  return DGOBST_OK;
}

/* A minimiser who may stop on the way need not end in the target. */
static dgobst_status measure_room(dgi_stepper *stepper, const dgi_region *target) {
  const dgobst_hjb *problem = problem_of(stepper);
  dgi_limits *limits = &stepper->limits;
  for (int a = 0; a < DGOBST_MAX_DIM; a++) {
    limits->room[0][a] = dgi_hjb_stops_early(problem) ? (double)INFINITY : limits->target.widths[a];
    limits->room[1][a] = INFINITY;
  }
  if (problem->obstacle) DGI_TRY(measure_outside(limits, stepper->obstacle.now, 0));
  return measure_outside(limits, *target, 1);
}

static dgobst_status survey_regions(dgi_stepper *stepper, double *initial) {
  const dgobst_hjb *problem = problem_of(stepper);
  dgi_limits *limits = &stepper->limits;
  stepper->target.thickness = &limits->target;
  stepper->obstacle.thickness = &limits->obstacle;
  for (int a = 0; a < DGOBST_MAX_DIM; a++) limits->obstacle.widths[a] = INFINITY;
  if (problem->obstacle) {
    DGI_TRY(track(stepper, &stepper->obstacle, problem->obstacle, "the obstacle", -1));
    DGI_TRY(measure(&stepper->obstacle.now, &limits->obstacle));
  }
  /* Without an obstacle the initial value is the target, with the true values at its extrema. */
  dgi_region target = {
      problem->space,   problem->target, "the target", dgi_hjb_other_clock(problem, 0), 1,
      .values = initial};
  if (problem->obstacle) {
    DGI_TRY(track(stepper, &stepper->target, problem->target, target.name, 1));
    target = stepper->target.now;
  }
  DGI_TRY(measure(&target, &limits->target));
  DGI_TRY(measure_room(stepper, &target));
  /* In a steady tube the minimum with the value itself stands for that with the target. */
  const bool needed = dgi_hjb_stops_early(problem) &&
                      (!dgi_hjb_is_steady(problem) || dgi_is_thin(problem->space, &limits->target));
  if (needed && !stepper->target.now.values)
    return track(stepper, &stepper->target, problem->target, target.name, 1);
  if (!needed) dgi_give_field(&stepper->workspace, &stepper->target.now.values);
  stepper->target.moves &= needed;
  return DGOBST_OK;
}

/* Where paths stop at different times, a discount makes the value fall off with distance. A cell's
 * polynomial cannot follow much more than a tenfold fall, and then gets even the sign wrong. */
static dgobst_status check_discount(const dgobst_hjb *problem, const dgi_pace *pace) {
  const double most_decay = 2.5;
  if (problem->cost || (problem->reach == DGOBST_REACH_SET && !problem->obstacle)) return DGOBST_OK;
  double rate = 0;
  for (int a = 0; a < problem->space->dim; a++) rate = dgi_fmax(rate, pace->rate[a]);
  const double decay = problem->discount * dgi_fmin(1 / rate, problem->horizon);
  if (rate == 0 || decay <= most_decay) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_LIMIT,
                  "the discount rate %g shrinks the value by exp(-%.3g) while a path crosses one "
                  "cell; the limit is %g. Use more cells, or no discount, which gives the same set",
                  problem->discount, decay, most_decay);
}

static dgobst_status set_up(dgi_stepper *stepper, double *initial) {
  dgobst_hjb *problem = problem_of(stepper);
  stepper->workspace.space = problem->space;
  DGI_TRY(dgi_motion_begin(&stepper->motion));
  DGI_TRY(check_discount(problem, &stepper->motion.pace));
  stepper->limits.problem = problem;
  stepper->limits.pace = stepper->motion.pace;
  stepper->limits.split = stepper->motion.splits;
  DGI_TRY(survey_regions(stepper, initial));
  dgi_limits *limits = &stepper->limits;
  limits->knows_near = limits->split && dgi_hjb_is_steady(problem) && !dgi_hjb_needs_union(problem);
  const dgi_model *model = &stepper->motion.split.model;
  if (limits->knows_near)
    DGI_TRY(dgi_measure_speeds_in(model, &limits->target.edges, &limits->near_target));
  if (limits->knows_near && problem->obstacle)
    DGI_TRY(dgi_measure_speeds_in(model, &limits->obstacle.edges, &limits->near_obstacle));
  stepper->first_limits = stepper->limits;
  const double dt =
      problem->step > 0 ? problem->step : dgi_fmax(dgi_usual_step(&stepper->limits), DBL_MIN);
  DGI_TRY(dgobst_step_count(problem->horizon, dt, &problem->steps));
  problem->steps = dgi_max(problem->steps, dgi_max(problem->least_steps, 1));
  return DGOBST_OK;
}

dgobst_status dgi_stepper_create(dgobst_hjb *problem, double *initial, dgi_stepper **stepper) {
  dgi_stepper *created = dgi_allocate_zeroed(NULL, 1, sizeof *created);
  if (created) created->motion.problem = dgobst_hjb_retain(problem);
  dgobst_status status = dgi_agree(problem->space->mesh, created ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  if (status == DGOBST_OK) status = set_up(created, initial);
  if (status == DGOBST_OK)
    *stepper = created;
  else
    dgi_stepper_free(created);
  return status;
}

void dgi_stepper_free(dgi_stepper *stepper) {
  if (!stepper) return;
  dgi_free(stepper->target.now.values);
  dgi_free(stepper->target.next.values);
  dgi_free(stepper->obstacle.now.values);
  dgi_free(stepper->obstacle.next.values);
  dgi_workspace_free(&stepper->workspace);
  dgi_motion_free(&stepper->motion);
  dgobst_hjb_release(problem_of(stepper));
  dgi_free(stepper);
}

/* Samples what moves at the end of a part, and clears *fits if it moves too far. */
static dgobst_status look_ahead(dgi_stepper *stepper, tracked *set, double end, bool *fits) {
  if (!set->moves || !*fits) return DGOBST_OK;
  const dgobst_space *space = set->now.space;
  DGI_TRY(sample(stepper, &set->next, end));
  DGI_TRY(measure(&set->next, set->thickness));
  bool outruns = false;
  DGI_TRY(dgi_agree(space->mesh,
                    dgi_region_outruns(&set->now, &set->next,
                                       dgi_nodes_to_advance(space, set->thickness), &outruns)));
  double anywhere = outruns;
  DGI_TRY(dgi_reduce(space->mesh, DGOBST_REDUCE_MAX, 1, &anywhere));
  *fits = anywhere == 0;
  return DGOBST_OK;
}

static bool is_short_enough(const dgi_stepper *stepper, double s, double dt) {
  /* A caller's clock that is past the horizon says nothing of what the value has covered. */
  const double covered = s < problem_of(stepper)->horizon ? s : 0;
  return dt <= dgi_longest_part(&stepper->limits, covered) * (1 + 1e-9);
}

/* Gets ready for a part unless it is too long. The `finest` is never: what changes within it jumps.
 */
static dgobst_status try_part(dgi_stepper *stepper, double s, double dt, bool finest, bool *fits) {
  bool misses = !finest && !is_short_enough(stepper, s, dt);
  if (!misses && !finest && !stepper->motion.prepared)
    DGI_TRY(dgi_misses_a_pulse(problem_of(stepper), s, dt, &misses));
  *fits = !misses;
  DGI_TRY(look_ahead(stepper, &stepper->target, s + dt, fits));
  *fits |= finest;
  DGI_TRY(look_ahead(stepper, &stepper->obstacle, s + dt, fits));
  *fits |= finest;
  if (!*fits) return DGOBST_OK;
  DGI_TRY(dgi_motion_prepare(&stepper->motion, s, dt));
  stepper->limits.pace = stepper->motion.pace;
  stepper->limits.split = stepper->motion.splits;
  *fits = finest || is_short_enough(stepper, s, dt);
  return DGOBST_OK;
}

static void catch_up(tracked *set) {
  if (!set->moves) return;
  const dgi_region former = set->now;
  set->now = set->next;
  set->next = former;
}

static dgobst_status take_part(dgi_stepper *stepper, double s, double dt, const double *in,
                               double *out) {
  const dgobst_hjb *problem = problem_of(stepper);
  catch_up(&stepper->target);
  catch_up(&stepper->obstacle);
  const double *target = stepper->target.now.values;
  const double *floor = stepper->obstacle.now.values;
  dgi_bounds bounds = {0};
  dgi_bounds guards = {0};
  if (floor) bounds = dgi_bounds_after(floor, true, &bounds);
  if (dgi_hjb_stops_early(problem))
    bounds = dgi_bounds_after(dgi_hjb_is_steady(problem) ? in : target, false, &bounds);
  if (floor && dgi_is_thin(problem->space, &stepper->limits.obstacle))
    guards = dgi_bounds_after(floor, true, &guards);
  if (target && dgi_guards_target(&stepper->limits, dt))
    guards = dgi_bounds_after(target, false, &guards);
  stepper->parts++;
  return dgi_motion_run(&stepper->motion, &stepper->workspace, s, dt, in, &guards, &bounds, out);
}

/* A step under way. Its parts write `out` and a spare field in turn. */
typedef struct {
  const double *value;
  double *fields[2];
  dgi_part_fn note;
  void *user;
} step_run;

static dgobst_status run_piece(dgi_stepper *stepper, step_run *run, double s, double length,
                               bool ends_step) {
  const int64_t whole = INT64_C(1) << FINEST;
  int level = 0;
  for (int64_t done = 0, parts = 0; done < whole;) {
    const double start = s + ldexp(length, -FINEST) * (double)done;
    const double dt = ldexp(length, -level);
    bool fits = false;
    DGI_TRY(try_part(stepper, start, dt, level == FINEST, &fits));
    if (!fits) {
      level++;
      continue;
    }
    if (++parts > MOST_PARTS_OF_A_PIECE)
      return DGI_FAIL(DGOBST_ERROR_LIMIT,
                      "near t = %g the target, the obstacle or the dynamics change too fast to "
                      "follow in %d parts of a step of %g; set a shorter step",
                      dgi_hjb_other_clock(problem_of(stepper), start), MOST_PARTS_OF_A_PIECE,
                      length);
    done += whole >> level;
    /* The last part writes `out` if it can, and the others keep it free for that. */
    const bool last = ends_step && done == whole;
    const int side = run->value == run->fields[0] || (!last && run->value != run->fields[1]);
    if (!run->fields[side]) DGI_TRY(dgi_take_field(&stepper->workspace, &run->fields[side]));
    DGI_TRY(take_part(stepper, start, dt, run->value, run->fields[side]));
    if (run->note) run->note(run->user, start, dt, run->value, run->fields[side]);
    run->value = run->fields[side];
    if (level > 0 && done % (whole >> (level - 1)) == 0) level--;
  }
  return DGOBST_OK;
}

/* What moves may have changed since the last step, whatever its time was. */
static dgobst_status resume(dgi_stepper *stepper, tracked *set, double s) {
  return set->moves ? sample(stepper, &set->now, s) : DGOBST_OK;
}

dgobst_status dgi_stepper_advance(dgi_stepper *stepper, double s, double dt, const double *in,
                                  double *out, dgi_part_fn note, void *user) {
  stepper->limits = stepper->first_limits;
  int64_t pieces = 0;
  DGI_TRY(dgobst_step_count(dt, dgi_longest_part(&stepper->limits, INFINITY), &pieces));
  DGI_TRY(resume(stepper, &stepper->target, s));
  DGI_TRY(resume(stepper, &stepper->obstacle, s));
  step_run run = {in, {out, NULL}, note, user};
  dgobst_status status = DGOBST_OK;
  const double length = dt / (double)dgi_max(pieces, 1);
  for (int64_t piece = 0; piece < pieces && status == DGOBST_OK; piece++)
    status = run_piece(stepper, &run, s + (double)piece * length, length, piece == pieces - 1);
  if (status == DGOBST_OK && run.value != out)
    dgi_blend_field(
        &(dgi_blend){stepper->workspace.space, run.value, 1, 0, NULL, &(dgi_bounds){0}, out});
  dgi_give_field(&stepper->workspace, &run.fields[1]);
  return status;
}

dgobst_status dgi_stepper_advance_field(dgi_stepper *stepper, double s, double dt,
                                        dgobst_field *u) {
  DGI_TRY(dgi_agree(u->space->mesh, dgi_check_values("the field", u->space, u->values)));
  double *result = NULL;
  DGI_TRY(dgi_take_field(&stepper->workspace, &result));
  const dgobst_status status = dgi_stepper_advance(stepper, s, dt, u->values, result, NULL, NULL);
  if (status == DGOBST_OK) dgi_field_commit(u, &result);
  dgi_give_field(&stepper->workspace, &result);
  return status;
}

int64_t dgi_stepper_choices(const dgi_stepper *stepper) { return stepper->motion.most_choices; }

void dgi_stepper_describe(const dgi_stepper *stepper, dgi_text *text) {
  const dgobst_hjb *problem = problem_of(stepper);
  dgi_motion_describe(&stepper->motion, text);
  dgi_text_add(text, "%lld steps of %.4g, %s; taken in %lld parts", (long long)problem->steps,
               dgi_hjb_dt(problem), problem->step > 0 ? "as set" : "chosen",
               (long long)stepper->parts);
  if (dgi_is_thin(problem->space, &stepper->limits.target))
    dgi_text_add(text, "; the target is thin");
  if (dgi_is_thin(problem->space, &stepper->limits.obstacle))
    dgi_text_add(text, "; the obstacle is thin");
  dgi_text_add(text, "\n");
}
