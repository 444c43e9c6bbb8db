#include "hjb/policy_search.h"

#include "base/error.h"
#include "mesh/collective.h"
#include <string.h>

enum { LEAST_ANSWERS = 4 };

/* A plan as the control sees it: the lower each key, the better. */
typedef struct {
  double keys[DGI_RANKS + 1];
  const dgi_plan *plan;
} entry;

static entry entry_of(const dgobst_hjb *problem, const dgi_plan *plan) {
  entry e = {.plan = plan};
  for (int k = 0; k < DGI_RANKS; k++)
    e.keys[k] = problem->minimiser == DGOBST_CONTROL ? plan->ranks[k] : -plan->ranks[k];
  e.keys[DGI_RANKS] = plan->effort;
  return e;
}

static int compare_keys(const entry *a, const entry *b) {
  for (int k = 0; k <= DGI_RANKS; k++)
    if (a->keys[k] != b->keys[k]) return a->keys[k] < b->keys[k] ? -1 : 1;
  return 0;
}

static bool precedes(const entry *a, const entry *b) {
  const int order = compare_keys(a, b);
  return order ? order < 0 : a->plan < b->plan;
}

/* Shell's method, since qsort may allocate. */
static void sort(entry *entries, int64_t count) {
  for (int64_t gap = count; gap > 1;) {
    gap = gap < 5 ? 1 : (5 * gap - 1) / 11;
    for (int64_t i = gap; i < count; i++) {
      const entry moved = entries[i];
      int64_t j = i;
      for (; j >= gap && precedes(&moved, &entries[j - gap]); j -= gap)
        entries[j] = entries[j - gap];
      entries[j] = moved;
    }
  }
}

bool dgi_is_better_plan(const dgobst_hjb *problem, const dgi_plan *plan, const dgi_plan *other) {
  const entry a = entry_of(problem, plan);
  const entry b = entry_of(problem, other);
  return compare_keys(&a, &b) < 0;
}

typedef struct {
  const dgobst_hjb *problem;
  dgi_offer offer;
  int64_t count; /* of parents */
  dgi_plan *parents, *children;
  entry *entries; /* for each parent and control, the child with the worst answer */
  double *gaps;   /* one for each choice of a player */
} beam;

static dgobst_status lay_out(beam *b, const dgi_search_size *size, dgi_buffer *room) {
  const int64_t controls = dgi_choices(b->problem->controls);
  const int64_t answers = dgi_choices(b->problem->disturbances);
  const int64_t pairs = controls * answers;
  const int64_t children = dgi_max(pairs, size->width * dgi_min(pairs, size->pairs));
  const size_t bytes = (size_t)(size->width + children) * sizeof(dgi_plan) +
                       (size_t)children * sizeof(entry) +
                       (size_t)(controls + answers) * (sizeof(int64_t) + sizeof(double));
  DGI_TRY(dgi_buffer_reserve(room, b->problem->space->mesh->context, 1, bytes));
  b->parents = room->data;
  b->children = b->parents + size->width;
  b->entries = (entry *)(b->children + children);
  b->gaps = (double *)(b->entries + children);
  int64_t *indices = (int64_t *)(b->gaps + controls + answers);
  b->offer = (dgi_offer){indices, indices + controls, controls, answers};
  for (int64_t i = 0; i < controls; i++) b->offer.controls[i] = i;
  for (int64_t i = 0; i < answers; i++) b->offer.answers[i] = i;
  return DGOBST_OK;
}

/* Fills and sorts the entries. Ties go to central inputs, so a flat value asks for no effort. */
static void answer_and_sort(const beam *b, int move) {
  const dgi_pair central = dgi_central_pair(b->problem);
  const dgi_offer *offer = &b->offer;
  for (int64_t a = 0; a < offer->control_count; a++)
    for (int64_t i = 0; i < b->count; i++) {
      entry *worst = &b->entries[a * b->count + i];
      for (int64_t answer = 0; answer < offer->answer_count; answer++) {
        dgi_plan *child = &b->children[(a * offer->answer_count + answer) * b->count + i];
        const dgi_pair pair = {offer->controls[a], offer->answers[answer]};
        if (move == 0) child->first = pair;
        if (pair.a != central.a) child->effort += ldexp(1, -move);
        const entry e = entry_of(b->problem, child);
        const int order = answer == 0 ? 1 : compare_keys(&e, worst);
        if (order > 0 || (order == 0 && pair.b == central.b)) *worst = e;
      }
    }
  sort(b->entries, offer->control_count * b->count);
}

/* In units of the reach, the short way round a periodic axis. */
static double distance(const dgobst_mesh *mesh, const double *reach, const dgi_plan *p,
                       const dgi_plan *q) {
  double largest = 0;
  for (int a = 0; a < mesh->dim; a++) {
    const dgi_axis *axis = &mesh->axes[a];
    double gap = fabs(p->x[a] - q->x[a]);
    if (axis->periodic) gap = dgi_fmin(gap, axis->upper - axis->lower - gap);
    largest = dgi_fmax(largest, gap / reach[a]);
  }
  return largest;
}

/* Makes the best entries the next parents, but only one of those that end in the same place. */
static void keep_best(beam *b, int64_t entries, int width, const double *reach, double near) {
  const dgobst_mesh *mesh = b->problem->space->mesh;
  b->count = 0;
  for (int64_t i = 0; i < entries && b->count < width; i++) {
    const dgi_plan *plan = b->entries[i].plan;
    int64_t rival = b->count - 1;
    while (rival >= 0 && distance(mesh, reach, plan, &b->parents[rival]) > near) rival--;
    if (rival < 0) b->parents[b->count++] = *plan;
  }
}

/* Extends a list of choices from `listed` to at most `wanted`, each time by the one whose first
 * move, ends[choice * stride], lies farthest from those of the list. Returns its length. */
static int64_t add_distant(const beam *b, const double *reach, const dgi_plan *ends, int64_t stride,
                           int64_t choices, int64_t *list, int64_t listed, int64_t wanted) {
  const dgobst_mesh *mesh = b->problem->space->mesh;
  for (int64_t c = 0; c < choices; c++) b->gaps[c] = INFINITY;
  for (int64_t next = 0; listed < wanted; next++) {
    int64_t farthest = 0;
    for (int64_t c = 0; c < choices; c++) {
      b->gaps[c] = dgi_fmin(b->gaps[c],
                            distance(mesh, reach, &ends[c * stride], &ends[list[next] * stride]));
      if (b->gaps[c] > b->gaps[farthest]) farthest = c;
    }
    if (next + 1 < listed) continue;
    if (b->gaps[farthest] == 0) break;
    list[listed++] = farthest;
  }
  return listed;
}

/* After the first move, cuts the offer down to the best choices and some that differ the most. */
static void shorten_offer(beam *b, int pairs, const double *reach) {
  dgi_offer *offer = &b->offer;
  const int64_t controls = offer->control_count;
  const int64_t answers = offer->answer_count;
  const int64_t kept_answers = dgi_min(answers, dgi_max(LEAST_ANSWERS, pairs / controls));
  const int64_t kept_controls = dgi_min(controls, pairs / kept_answers);
  const dgi_pair best = b->entries[0].plan->first;
  if (kept_controls < controls) {
    for (int64_t i = 0; i < kept_controls / 2; i++)
      offer->controls[i] = b->entries[i].plan->first.a;
    offer->control_count = add_distant(b, reach, b->children + best.b, answers, controls,
                                       offer->controls, kept_controls / 2, kept_controls);
  }
  if (kept_answers < answers) {
    offer->answers[0] = best.b;
    offer->answer_count = add_distant(b, reach, b->children + best.a * answers, 1, answers,
                                      offer->answers, 1, kept_answers);
  }
}

/* How far apart the controls of the latest move take its first parent. */
static double span_of_controls(const beam *b, const double *reach) {
  const dgobst_mesh *mesh = b->problem->space->mesh;
  const int64_t stride = b->offer.answer_count * b->count;
  const dgi_plan *from = b->children;
  double span = 0;
  for (int pass = 0; pass < 2; pass++) { /* the farthest from the farthest from any one */
    const dgi_plan *centre = from;
    for (int64_t a = 0; a < b->offer.control_count; a++) {
      const double gap = distance(mesh, reach, centre, &b->children[a * stride]);
      if (gap > span) span = gap, from = &b->children[a * stride];
    }
  }
  return span;
}

dgobst_status dgi_search_plan(dgi_search *search, const dgi_search_size *size, double s,
                              const double *x, dgi_plan *best) {
  dgi_look_ahead *ahead = &search->ahead;
  const dgobst_space *space = ahead->solution->problem->space;
  beam b = {.problem = ahead->solution->problem, .count = 1};
  DGI_TRY(dgi_agree(space->mesh, lay_out(&b, size, &search->plans)));
  b.parents[0] = (dgi_plan){.floor = -INFINITY, .stop = INFINITY};
  memcpy(b.parents[0].x, x, (size_t)space->dim * sizeof *x);
  ahead->start = ahead->s = s;
  for (int move = 0; move < size->moves && ahead->s > size->end; move++) {
    double reach[DGOBST_MAX_DIM];
    ahead->by_arrival = size->by_arrival && move + 1 < size->moves;
    dgi_arc_reach(space, b.parents[0].x, reach);
    DGI_TRY(
        dgi_make_move(ahead, &b.offer, size->longest, size->end, b.count, b.parents, b.children));
    answer_and_sort(&b, move);
    keep_best(&b, b.count * b.offer.control_count, size->width, reach,
              size->same_place * span_of_controls(&b, reach));
    if (move == 0) {
      search->first_move = s - ahead->s;
      shorten_offer(&b, size->pairs, reach);
    }
    const double stop = b.parents[0].stop;
    if (ahead->fastest ? stop < INFINITY : ahead->by_arrival && stop <= 0) break;
  }
  *best = b.parents[0];
  return DGOBST_OK;
}

void dgi_search_free(dgi_search *search) {
  dgi_buffer_free(&search->plans);
  dgi_buffer_free(&search->ahead.work);
}
