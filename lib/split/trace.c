/* The feet of a velocity that varies along its own axis. A midpoint step takes each node less than
 * a node's spacing, and each composition of that map with itself doubles its duration. Both read
 * their tables by the clipped cubic, so a jump of the velocity cannot turn the flow round. */
#include "base/error.h"
#include "split/jumps.h"
#include "split/stage.h"

/* out = `values` at the nodes moved by scale * offsets. */
static dgobst_status read_at_feet(const dgi_split_plan *plan, dgi_workspace *workspace,
                                  const dgi_split_stage *stage, const double *values, double scale,
                                  double duration, double *out) {
  const dgi_ruler *ruler = &plan->rulers[stage->axis];
  const int64_t lines = stage->tables->size / ruler->nodes;
  /* The table is the first axis of this array, wherever the mesh has it. */
  dgi_pull pull = {.ruler = ruler,
                   .dim = 2,
                   .extent = {ruler->nodes, lines},
                   .feet = 1,
                   .offsets = {values},
                   .table_stride = {lines, 1},
                   .scale = scale,
                   .reach = {duration * stage->range[0], duration * stage->range[1]},
                   .out = out};
  return dgi_pull_array(workspace, &pull, values);
}

dgobst_status dgi_trace_stage(const dgi_split_plan *plan, dgi_workspace *workspace,
                              dgi_split_stage *stage, double duration) {
  const dgobst_space *space = plan->system->space;
  const double spacing = space->mesh->axes[stage->axis].min_width / space->n;
  const double speed = dgi_fmax(-stage->range[0], stage->range[1]);
  if (stage->traced_for == duration) return DGOBST_OK;
  int doublings = 0;
  while (ldexp(duration, -doublings) * speed > spacing) doublings++;
  const double first = ldexp(duration, -doublings);
  /* Feet on the way to this duration are the same whether they are kept or found again. */
  int kept = doublings;
  while (kept >= 0 && ldexp(first, kept) != stage->traced_for) kept--;
  const int64_t size = stage->tables->size;
  stage->traced_for = NAN;
  for (int foot = 0; foot < stage->feet; foot++) {
    double *offsets = stage->traced[foot];
    if (kept < 0) {
      DGI_TRY(read_at_feet(plan, workspace, stage, stage->tables[foot].values, first / 2, first / 2,
                           offsets));
      for (int64_t i = 0; i < size; i++) offsets[i] *= first;
    }
    for (int done = kept < 0 ? 0 : kept; done < doublings; done++) {
      DGI_TRY(
          read_at_feet(plan, workspace, stage, offsets, 1, ldexp(first, done), plan->tracing_room));
      for (int64_t i = 0; i < size; i++) offsets[i] += plan->tracing_room[i];
    }
    const dgi_ruler *ruler = &plan->rulers[stage->axis];
    if (!stage->smooth[foot])
      stage->smooth[foot] = !dgi_trace_jumps(ruler, size / ruler->nodes, stage->tables[foot].values,
                                             duration, offsets);
  }
  stage->traced_for = duration;
  return DGOBST_OK;
}
