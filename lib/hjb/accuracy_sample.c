#include "hjb/accuracy_sample.h"

#include "base/error.h"
#include "function/function.h"
#include "mesh/collective.h"
#include <float.h>
#include <string.h>

enum { ENOUGH = 256, WANTED = 1024, CLOSEST = 48, MOST_ZOOMS = 12, MOST_REFILLS = 3 };

/* The share of the value's range that counts as near its zero level. */
static const double near_share = 0.1;

dgi_box dgi_whole_box(const dgobst_mesh *mesh) {
  dgi_box box = {0};
  for (int a = 0; a < mesh->dim; a++) {
    box.lower[a] = mesh->axes[a].lower;
    box.upper[a] = mesh->axes[a].upper;
  }
  return box;
}

/* The Kronecker sequence on the square roots of primes, which no mesh is in step with. */
void dgi_scatter(int dim, const dgi_box *box, int64_t first, int64_t count, double *x) {
  static const double primes[DGOBST_MAX_DIM] = {2, 3, 5, 7, 11, 13};
  for (int a = 0; a < dim; a++) {
    const double stride = sqrt(primes[a]);
    for (int64_t i = 0; i < count; i++) {
      const double turns = (double)(first + i + 1) * stride;
      const double share = turns - (double)(int64_t)turns;
      x[i * dim + a] =
          dgi_fmin(box->lower[a] + share * (box->upper[a] - box->lower[a]), box->upper[a]);
    }
  }
}

dgobst_status dgi_read_answer(const dgobst_solution *solution, int64_t count, const double *x,
                              double *answers) {
  if (solution->problem->speed) return dgobst_solution_arrival(solution, count, x, answers);
  return dgobst_field_evaluate(dgobst_solution_value(solution), count, x, answers);
}

/* Writes how remote each state is from where the error counts. For a front that is 0 where it
 * arrives, and elsewhere the size of its start's function. */
static dgobst_status read_remoteness(const dgobst_solution *solution, int64_t count,
                                     const double *x, double *answers, double *remoteness) {
  const dgobst_hjb *problem = solution->problem;
  DGI_TRY(dgi_read_answer(solution, count, x, answers));
  if (!problem->speed) {
    for (int64_t i = 0; i < count; i++) remoteness[i] = fabs(answers[i]);
    return DGOBST_OK;
  }
  DGI_TRY(dgi_agree(problem->space->mesh,
                    dgi_evaluate(problem->target, "the start", 0, count, x, remoteness)));
  for (int64_t i = 0; i < count; i++)
    remoteness[i] = remoteness[i] > 0 && answers[i] < INFINITY ? 0 : fabs(remoteness[i]) + DBL_MIN;
  return DGOBST_OK;
}

static int64_t count_up_to(int64_t count, const double *values, double limit) {
  int64_t found = 0;
  for (int64_t i = 0; i < count; i++) found += values[i] <= limit;
  return found;
}

double dgi_quantile(int64_t count, const double *values, int64_t rank) {
  double low = 0;
  double high = 0;
  for (int64_t i = 0; i < count; i++) high = dgi_fmax(high, values[i]);
  for (int halving = 0; halving < 50 && high - low > 1e-3 * high; halving++) {
    const double middle = (low + high) / 2;
    if (count_up_to(count, values, middle) >= rank)
      high = middle;
    else
      low = middle;
  }
  return high;
}

/* The limit of the remoteness, from states all over the domain. */
static double near_limit(const dgobst_hjb *problem, dgi_near_states *near) {
  double least = INFINITY;
  double most = -INFINITY;
  for (int64_t i = 0; i < DGI_SAMPLED_STATES; i++) {
    least = dgi_fmin(least, near->answers[i]);
    most = dgi_fmax(most, near->answers[i]);
  }
  near->flat = least > 0 && (least == INFINITY || most - least <= 1e-9 * most);
  if (problem->speed) return 0;
  /* A set may be too small for the states to meet, but a running cost's value has no set. */
  if (problem->cost && (least >= -1e-3 * most || most <= 0)) return INFINITY;
  return near_share * (most - least);
}

/* Shrinks the box to the states up to the limit, and some room around them. */
static void zoom(int dim, const dgi_near_states *near, const double *remoteness, double limit,
                 dgi_box *box) {
  for (int a = 0; a < dim; a++) {
    double least = INFINITY;
    double most = -INFINITY;
    for (int64_t i = 0; i < DGI_SAMPLED_STATES; i++) {
      if (remoteness[i] > limit) continue;
      least = dgi_fmin(least, near->x[i * dim + a]);
      most = dgi_fmax(most, near->x[i * dim + a]);
    }
    box->lower[a] = dgi_fmax(box->lower[a], least - 0.1 * (most - least));
    box->upper[a] = dgi_fmin(box->upper[a], most + 0.1 * (most - least));
  }
}

static double volume_ratio(int dim, const dgi_box *box, const dgi_box *other) {
  double ratio = 1;
  for (int a = 0; a < dim; a++)
    ratio *= (box->upper[a] - box->lower[a]) / (other->upper[a] - other->lower[a]);
  return ratio;
}

/* Of the states from `count` on, keeps those up to the limit. */
static void keep_near(int dim, const double *remoteness, double limit, dgi_near_states *near) {
  for (int64_t i = near->count; i < DGI_SAMPLED_STATES; i++) {
    if (remoteness[i] > limit) continue;
    memmove(near->x + near->count * dim, near->x + i * dim, (size_t)dim * sizeof *near->x);
    near->answers[near->count++] = near->answers[i];
  }
}

/* Fills the room after the states kept so far. */
static dgobst_status draw(const dgobst_solution *solution, const dgi_box *box, int64_t round,
                          dgi_near_states *near, double *remoteness) {
  const int dim = solution->problem->space->dim;
  const int64_t kept = near->count;
  dgi_scatter(dim, box, round * DGI_SAMPLED_STATES, DGI_SAMPLED_STATES - kept,
              near->x + kept * dim);
  return read_remoteness(solution, DGI_SAMPLED_STATES - kept, near->x + kept * dim,
                         near->answers + kept, remoteness + kept);
}

dgobst_status dgi_find_near_states(const dgobst_solution *solution, dgi_near_states *near) {
  const dgobst_hjb *problem = solution->problem;
  const int dim = problem->space->dim;
  double *remoteness = near->work;
  const dgi_box whole = dgi_whole_box(problem->space->mesh);
  dgi_box box = whole;
  near->count = 0;
  DGI_TRY(draw(solution, &box, 0, near, remoteness));
  double limit = near_limit(problem, near);
  for (int zooms = 0; count_up_to(DGI_SAMPLED_STATES, remoteness, limit) < ENOUGH; zooms++) {
    const dgi_box former = box;
    zoom(dim, near, remoteness,
         dgi_fmax(limit, dgi_quantile(DGI_SAMPLED_STATES, remoteness, CLOSEST)), &box);
    if (zooms == MOST_ZOOMS || volume_ratio(dim, &box, &former) > 0.7) {
      box = former;
      break;
    }
    DGI_TRY(draw(solution, &box, 0, near, remoteness));
  }
  if (count_up_to(DGI_SAMPLED_STATES, remoteness, limit) == 0) {
    box = whole;
    limit = INFINITY;
    DGI_TRY(draw(solution, &box, 0, near, remoteness));
  }
  if (!problem->speed)
    limit = dgi_fmax(limit, dgi_quantile(DGI_SAMPLED_STATES, remoteness, CLOSEST));
  keep_near(dim, remoteness, limit, near);
  for (int round = 1; round <= MOST_REFILLS && near->count < WANTED; round++) {
    DGI_TRY(draw(solution, &box, round, near, remoteness));
    keep_near(dim, remoteness, limit, near);
  }
  return DGOBST_OK;
}
