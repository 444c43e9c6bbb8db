#include "hjb/solution.h"

#include "base/memory.h"
#include "hjb/front.h"

dgobst_solution *dgobst_solution_retain(dgobst_solution *solution) {
  if (solution) dgi_retain(&solution->references);
  return solution;
}

void dgobst_solution_release(dgobst_solution *solution) {
  if (!solution || !dgi_drop(&solution->references)) return;
  for (int i = 0; i < solution->capacity; i++) dgobst_field_release(solution->history[i]);
  dgi_free(solution->history);
  dgi_free(solution->arrival);
  dgobst_field_release(solution->united);
  dgobst_field_release(solution->latest);
  dgobst_hjb_release(solution->problem);
  dgi_free(solution);
}

dgobst_field *dgobst_solution_value(const dgobst_solution *solution) {
  if (!solution) return NULL;
  if (solution->problem->front) dgi_front_complete(solution);
  return solution->united ? solution->united : solution->latest;
}

int dgobst_solution_input_dim(const dgobst_solution *solution, dgobst_player player) {
  return solution ? dgobst_controls_dim(dgi_hjb_set_of(solution->problem, player)) : 0;
}

double dgobst_solution_duration(const dgobst_solution *solution) {
  return solution ? dgi_time_after(solution->problem, solution->steps) : 0;
}

int64_t dgobst_solution_steps(const dgobst_solution *solution) {
  return solution ? solution->steps : 0;
}

int64_t dgobst_solution_transports(const dgobst_solution *solution) {
  return solution ? solution->choices : 0;
}

const char *dgobst_solution_summary(const dgobst_solution *solution) {
  return solution ? solution->summary.chars : "";
}

int dgobst_solution_converged(const dgobst_solution *solution) {
  return solution && solution->converged;
}
