#include "hjb/motion.h"

#include "base/error.h"
#include "hjb/terms.h"
#include "scheme/scheme.h"

static dgobst_status dynamics_of(const void *problem, double t, int64_t count, const double *x,
                                 dgi_pair pair, double *values) {
  return dgi_hjb_dynamics(problem, t, count, x, pair, values);
}

static dgobst_status cost_of(const void *problem, double t, int64_t count, const double *x,
                             dgi_pair pair, double *values) {
  return dgi_hjb_cost(problem, t, count, x, pair, values);
}

/* The promises that hold for both callbacks. */
static unsigned flags_of(const dgobst_hjb *problem) {
  return dgi_hjb_dynamics_flags(problem) & (problem->cost ? problem->cost->flags : ~0U);
}

/* Gives each input what was declared of its components. */
static void declare_columns(const dgobst_hjb *problem, dgi_system *system) {
  const int dim = problem->space->dim;
  system->promises.affine = true;
  for (int c = 0; c < dim; c++) system->promises.depends[0][c] = problem->affine.axes[c];
  for (int i = 0; i < system->inputs.count; i++) {
    const dgi_input *input = &system->inputs.of[i];
    const int before = input->player == DGOBST_CONTROL ? 0 : dgobst_controls_dim(problem->controls);
    for (int k = 0; k < dgi_hjb_set_of(problem, input->player)->dim; k++) {
      const unsigned *column = problem->affine.axes + (int64_t)(1 + before + k) * dim;
      for (int c = 0; c < dim && (input->component < 0 || input->component == k); c++)
        system->promises.depends[1 + i][c] |= column[c];
    }
  }
  /* The model's drift is that of the central inputs, which need not be 0. */
  for (dgobst_player player = DGOBST_CONTROL; player <= DGOBST_DISTURBANCE; player++) {
    const dgobst_controls *set = dgi_hjb_set_of(problem, player);
    const int before = player == DGOBST_CONTROL ? 0 : dgobst_controls_dim(problem->controls);
    for (int k = 0; set && k < set->dim; k++)
      for (int c = 0; c < dim && dgi_choice(set, set->central)[k] != 0; c++)
        system->promises.depends[0][c] |= problem->affine.axes[(1 + before + k) * dim + c];
  }
}

static void describe_system(const dgobst_hjb *problem, dgi_system *system) {
  *system = (dgi_system){.space = problem->space,
                         .inputs.pairs = 1,
                         .minimiser = problem->minimiser,
                         .direction = -dgi_velocity_sign(problem),
                         .discount = problem->discount,
                         .clip = problem->clip,
                         .is_tube = dgi_hjb_stops_early(problem),
                         .owner = problem,
                         .dynamics = dynamics_of,
                         .cost = problem->cost ? cost_of : NULL,
                         .thread_safe = flags_of(problem) & DGOBST_THREAD_SAFE,
                         .promises.shears = problem->shear};
  for (dgobst_player player = DGOBST_CONTROL; player <= DGOBST_DISTURBANCE; player++) {
    const dgobst_controls *set = dgi_hjb_set_of(problem, player);
    if (set)
      dgi_inputs_add(&system->inputs, player, set->dim, set->count, set->values, set->central);
  }
  if (problem->affine.count > 0) declare_columns(problem, system);
}

/* Why the problem is not split whatever its dynamics, or NULL. */
static const char *setting_against_splitting(const dgobst_hjb *problem) {
  if (problem->speed) return "the front has a set of directions";
  if (!problem->separation) return "separation is off";
  const int64_t controls = dgi_choices(problem->controls);
  const int64_t disturbances = dgi_choices(problem->disturbances);
  /* A smooth value gains from the projection's full order, unless a game would multiply its cost.
   */
  if (!problem->clip && (controls == 1 || disturbances == 1)) return "the clip is off";
  /* A split sweep takes a line for each vector lane, where a transport cuts one line up. */
  enum { LONG_LINE = 8192, FEW_PAIRS = 6 };
  if (problem->space->dim == 1 && controls * disturbances <= FEW_PAIRS &&
      problem->space->mesh->axes->cells * problem->space->n >= LONG_LINE)
    return "that is faster on one long line";
  return problem->sampling == DGOBST_POINTWISE ? NULL : "the obstacle is sampled along each path";
}

dgobst_status dgi_motion_begin(dgi_motion *motion) {
  const dgobst_hjb *problem = motion->problem;
  describe_system(problem, &motion->split.system);
  if (flags_of(problem) & DGOBST_STEADY) DGI_TRY(dgi_motion_prepare(motion, 0, 0));
  if (motion->prepared && motion->splits) return DGOBST_OK;
  DGI_TRY(dgi_probe_pace(problem, &motion->probed));
  motion->pace = motion->probed;
  motion->splits = !motion->prepared && !setting_against_splitting(problem);
  return DGOBST_OK;
}

dgobst_status dgi_motion_prepare(dgi_motion *motion, double s, double dt) {
  dgobst_hjb *problem = motion->problem;
  if (motion->prepared) return DGOBST_OK;
  motion->split.refusal = setting_against_splitting(problem);
  if (!motion->split.refusal)
    DGI_TRY(dgi_split_prepare(&motion->split, dgi_hjb_other_clock(problem, s + dt / 2)));
  motion->splits = !motion->split.refusal;
  if (!motion->splits && !motion->every_pair)
    DGI_TRY(dgi_compose_every_pair(problem, &motion->every_pair));
  motion->pace = motion->splits ? motion->split.pace : motion->probed;
  motion->most_choices =
      dgi_max(motion->most_choices,
              motion->splits ? dgi_split_choices(&motion->split)
                             : dgi_choices(problem->controls) * dgi_choices(problem->disturbances));
  motion->prepared = flags_of(problem) & DGOBST_STEADY;
  return DGOBST_OK;
}

dgobst_status dgi_motion_run(dgi_motion *motion, dgi_workspace *workspace, double s, double dt,
                             const double *in, const dgi_bounds *guards, const dgi_bounds *bounds,
                             double *out) {
  if (motion->splits)
    return dgi_run_plan(&motion->split.plan, workspace, dt, in, guards, bounds, out);
  DGI_TRY(dgi_scheme_step(motion->every_pair, s, dt, in, out));
  if (bounds->count > 0)
    dgi_blend_field(&(dgi_blend){workspace->space, out, 1, 0, NULL, bounds, out});
  return DGOBST_OK;
}

void dgi_motion_describe(const dgi_motion *motion, dgi_text *text) {
  if (motion->split.refusal)
    dgi_text_add(text, "method: a transport for each of %lld pairs of inputs, since %s\n",
                 (long long)motion->most_choices, motion->split.refusal);
  else if (motion->most_choices > 0)
    dgi_split_describe(&motion->split, text);
}

void dgi_motion_free(dgi_motion *motion) {
  dgi_split_free(&motion->split);
  dgobst_scheme_release(motion->every_pair);
}
