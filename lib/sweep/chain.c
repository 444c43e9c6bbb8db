/* Decides which sweeps of a chain share a pass. */
#include "sweep/chain.h"

#include "base/error.h"
#include "sweep/fusion.h"
#include "sweep/halo.h"

typedef struct {
  int count, cut; /* the sweeps, and the axis across which slabs are cut */
  bool rolls;
} group;

static bool runs_inside(const dgi_sweep *sweep, int cut) {
  return sweep->axis > cut && sweep->space->mesh->axes[sweep->axis].splits == 1;
}

static int count_inside(int count, const dgi_sweep *sweeps, int first, int cut) {
  while (first < count && runs_inside(&sweeps[first], cut)) first++;
  return first;
}

/* The nodes of one row across an axis. It goes by the longest blocks, so that all ranks choose
 * alike. */
static int64_t longest_stride(const dgobst_space *space, int axis) {
  int64_t stride = 1;
  for (int a = axis + 1; a < space->dim; a++)
    stride *= dgi_axis_block_start(&space->mesh->axes[a], 1) * space->n;
  return stride;
}

static bool can_roll(int count, const dgi_sweep *sweeps) {
  const dgobst_space *space = sweeps->space;
  const int cut = sweeps->axis;
  return count >= 2 && sweeps->kind == DGI_STENCIL && sweeps[1].axis == cut + 1 &&
         cut + 2 < space->dim && runs_inside(&sweeps[1], cut) &&
         space->n * longest_stride(space, cut) > dgi_tuning_of(space)->strip &&
         2 * (sweeps[1].span - 1) <= space->mesh->axes[cut + 1].cells;
}

static group rolling_group(int count, const dgi_sweep *sweeps) {
  const dgobst_space *space = sweeps->space;
  const int cut = sweeps->axis;
  group rolling = {1, cut, true};
  if (!can_roll(count, sweeps)) return rolling;
  const int64_t least_rows = (sweeps[1].span - 1) * space->n * space->n;
  if (least_rows * longest_stride(space, cut + 1) <= dgi_tuning_of(space)->most_in_section)
    rolling.count = count_inside(count, sweeps, 2, cut + 1);
  if (rolling.count <= 2)
    rolling.count =
        least_rows * dgi_tuning_of(space)->shortest_row <= dgi_tuning_of(space)->section ? 2 : 1;
  return rolling;
}

/* A shear sets up its blocks for each slab again, which in thin ones costs more than a pass. */
static bool too_thin(const dgi_sweep *first, int64_t slab) {
  enum { FEWEST_CELLS = 8 };
  const dgobst_space *space = first->space;
  return first->kind == DGI_SHEAR &&
         slab * dgi_min(FEWEST_CELLS, space->mesh->axes[first->axis].cells) >
             dgi_tuning_of(space)->tile;
}

/* A later pass reads a field that it may overwrite. Slabs of whole lines can do so. */
static group longest_group(int count, const dgi_sweep *sweeps, bool may_overwrite) {
  const dgobst_space *space = sweeps->space;
  const int axis = sweeps->axis;
  if (dgi_tuning_of(space)->plain) return (group){1, axis, false};
  group best = rolling_group(count, sweeps);
  for (int cut = axis; cut >= 0; cut--) {
    const int64_t slab = longest_stride(space, cut) * (cut == axis ? space->n : 1);
    if (slab > dgi_tuning_of(space)->most_in_slab) break;
    if (cut == axis && too_thin(sweeps, slab)) continue;
    const int fused = count_inside(count, sweeps, 1, cut);
    const bool saves_a_field =
        may_overwrite && cut == axis - 1 && slab <= dgi_tuning_of(space)->strip;
    if (fused > best.count || (fused == best.count && saves_a_field))
      best = (group){fused, cut, false};
  }
  return best;
}

static dgobst_status run_group(dgi_workspace *workspace, group fused, dgi_fusion *fusion) {
  if (fused.count == 1) {
    dgi_summand term = {fusion->sweeps, fusion->source, .post_ops = *fusion->post_ops};
    return dgi_run_sum(workspace, 1, &term, fusion->out);
  }
  if (!workspace->dry_run)
    DGI_TRY(dgi_fetch_halo(fusion->sweeps, workspace->halos, &fusion->source));
  return fused.rolls ? dgi_run_rolling(workspace, fusion)
                     : dgi_run_slabs(workspace, fusion, fused.cut);
}

static bool works_in_place(group fused, const dgi_sweep *first) {
  return fused.count > 1 && fused.cut < first->axis;
}

dgobst_status dgi_run_chain(dgi_workspace *workspace, int count, const dgi_sweep *sweeps,
                            const double *in, const dgi_post_ops *post_ops, double *out) {
  if (count == 0) return dgi_run_pointwise(workspace, in, post_ops, out);
  group groups[DGI_MAX_SWEEPS];
  int passes = 0;
  int moves = 0; /* the passes that write to another field than they read */
  for (int done = 0; done < count; done += groups[passes++].count) {
    groups[passes] = longest_group(count - done, sweeps + done, passes > 0);
    moves += passes == 0 || !works_in_place(groups[passes], sweeps + done);
  }

  double *spare = NULL;
  dgobst_status status = moves > 1 ? dgi_take_field(workspace, &spare) : DGOBST_OK;
  for (int p = 0; p < passes && status == DGOBST_OK; p++) {
    moves -= p == 0 || !works_in_place(groups[p], sweeps);
    dgi_fusion fusion = {groups[p].count,
                         sweeps,
                         {.values = in},
                         p + 1 == passes ? post_ops : &dgi_no_post_ops,
                         moves % 2 == 0 ? out : spare};
    status = run_group(workspace, groups[p], &fusion);
    sweeps += groups[p].count;
    in = fusion.out;
  }
  dgi_give_field(workspace, &spare);
  return status;
}
