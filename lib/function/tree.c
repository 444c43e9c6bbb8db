/* A union of thousands of small shapes would cost their number at every point. A tree of bounding
 * boxes finds the same minimum from the few shapes that are near. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "function/shape.h"
#include <stdlib.h>

enum { LEAST_PARTS = 32, MOST_LEVELS = 32 };

/* Branch 0 holds all parts. One that holds n > 1 is followed by the branch of its first n / 2, and
 * 2 (n / 2) places on by that of the rest. */
struct dgi_branch {
  double middle[DGOBST_MAX_DIM], half_width[DGOBST_MAX_DIM];
  double period[DGOBST_MAX_DIM]; /* 0 for none */
};

typedef struct {
  dgi_branch bounds;
  double key;
  int64_t place; /* breaks ties, so that the order is the same everywhere */
  dgobst_function *part;
} leaf;

static bool has_bounds(const dgobst_function *function) {
  return dgi_as_box(function) || dgi_as_polygon(function);
}

static dgi_branch bounds_of(const dgobst_function *function) {
  const dgi_rounded_box *box = dgi_as_box(function);
  const dgi_polygon *polygon = dgi_as_polygon(function);
  dgi_branch bounds = {{0}, {0}, {0}};
  for (int a = 0; a < function->dim; a++) {
    double lower = box ? box->lower[a] - box->radius : -INFINITY;
    double upper = box ? box->upper[a] + box->radius : INFINITY;
    for (int i = 0; polygon && i < 2; i++)
      if (polygon->axes[i] == a) {
        lower = polygon->lower[i];
        upper = polygon->upper[i];
      }
    bounds.middle[a] = isfinite(upper - lower) ? 0.5 * (lower + upper) : 0;
    /* Rounding must never make a bound too tight. */
    bounds.half_width[a] = 0.5 * (upper - lower) + 1e-14 * (fabs(lower) + fabs(upper));
    bounds.period[a] = box ? box->period[a] : 0;
    if (bounds.period[a] > 0)
      bounds.middle[a] -= bounds.period[a] * floor(bounds.middle[a] / bounds.period[a]);
  }
  return bounds;
}

static dgi_branch join(int dim, const dgi_branch *p, const dgi_branch *q) {
  dgi_branch both = {{0}, {0}, {0}};
  for (int a = 0; a < dim; a++) {
    const double lower = dgi_fmin(p->middle[a] - p->half_width[a], q->middle[a] - q->half_width[a]);
    const double upper = dgi_fmax(p->middle[a] + p->half_width[a], q->middle[a] + q->half_width[a]);
    both.middle[a] = isfinite(upper - lower) ? 0.5 * (lower + upper) : 0;
    both.half_width[a] = 0.5 * (upper - lower) + 1e-14 * (fabs(lower) + fabs(upper));
    both.period[a] = dgi_fmax(p->period[a], q->period[a]);
  }
  return both;
}

static int compare_leaves(const void *a, const void *b) {
  const leaf *p = a;
  const leaf *q = b;
  if (p->key != q->key) return p->key < q->key ? -1 : 1;
  return (p->place > q->place) - (p->place < q->place);
}

/* Halves the leaves along the axis on which their middles are most spread. */
static void grow(int dim, leaf *leaves, int64_t count, dgi_branch *branch) {
  if (count == 1) {
    *branch = leaves->bounds;
    return;
  }
  int widest = 0;
  double most = 0;
  for (int a = 0; a < dim; a++) {
    double range[2] = {INFINITY, -INFINITY};
    for (int64_t i = 0; i < count; i++) {
      range[0] = dgi_fmin(range[0], leaves[i].bounds.middle[a]);
      range[1] = dgi_fmax(range[1], leaves[i].bounds.middle[a]);
    }
    if (range[1] - range[0] <= most) continue;
    most = range[1] - range[0];
    widest = a;
  }
  for (int64_t i = 0; i < count; i++) leaves[i].key = leaves[i].bounds.middle[widest];
  qsort(leaves, (size_t)count, sizeof *leaves, compare_leaves);
  const int64_t half = count / 2;
  grow(dim, leaves, half, branch + 1);
  grow(dim, leaves + half, count - half, branch + 2 * half);
  *branch = join(dim, branch + 1, branch + 2 * half);
}

static double squared_distance(int dim, const dgi_branch *bounds, const double *x) {
  double squares = 0;
  for (int a = 0; a < dim; a++) {
    double offset = x[a] - bounds->middle[a];
    if (bounds->period[a] > 0) offset -= bounds->period[a] * round(offset / bounds->period[a]);
    const double gap = dgi_fmax(fabs(offset) - bounds->half_width[a], 0);
    squares += gap * gap;
  }
  return squares;
}

typedef struct {
  int64_t branch, first, count;
  double squares;
} visit;

void dgi_evaluate_tree(const dgi_combination *group, int dim, int64_t count, const double *x,
                       double *values) {
  for (int64_t i = 0; i < count; i++, x += dim) {
    double least = INFINITY;
    visit stack[MOST_LEVELS] = {{0, 0, group->count, 0}};
    for (int size = 1; size > 0;) {
      const visit at = stack[--size];
      if (at.squares > 0 && (least <= 0 || at.squares >= least * least)) continue;
      if (at.count == 1) {
        const dgobst_function *part = group->parts[at.first];
        double value = 0;
        (void)part->kind->evaluate(part, 0, 1, x, &value);
        least = dgi_fmin(least, value);
        continue;
      }
      const int64_t half = at.count / 2;
      visit halves[2] = {{at.branch + 1, at.first, half, 0},
                         {at.branch + 2 * half, at.first + half, at.count - half, 0}};
      for (int j = 0; j < 2; j++)
        halves[j].squares = squared_distance(dim, group->tree + halves[j].branch, x);
      const bool nearer = halves[1].squares < halves[0].squares;
      stack[size++] = halves[!nearer];
      stack[size++] = halves[nearer];
    }
    values[i] = least;
  }
}

/* The union of shapes that all have bounds. It reorders the list. */
static dgobst_status plant(int64_t count, dgobst_function **shapes, dgobst_function **function) {
  const int dim = shapes[0]->dim;
  leaf *leaves = dgi_allocate(NULL, count, sizeof *leaves);
  dgi_branch *tree = leaves ? dgi_allocate(NULL, 2 * count - 1, sizeof *tree) : NULL;
  dgobst_status status = tree ? DGOBST_OK : DGOBST_ERROR_MEMORY;
  if (tree) {
    for (int64_t i = 0; i < count; i++) leaves[i] = (leaf){bounds_of(shapes[i]), 0, i, shapes[i]};
    grow(dim, leaves, count, tree);
    for (int64_t i = 0; i < count; i++) shapes[i] = leaves[i].part;
    status = dgi_combine(DGI_UNION, count, shapes, function);
  }
  if (status == DGOBST_OK)
    ((dgi_combination *)(*function)->state)->tree = tree;
  else
    dgi_free(tree);
  dgi_free(leaves);
  return status;
}

/* `parts` is zeroed room for twice the group's. Its first half gets new references. */
static dgobst_status index_parts(const dgi_combination *group, dgobst_function **parts,
                                 dgobst_function **indexed) {
  dgobst_function **bounded = parts + group->count;
  int64_t in_tree = 0;
  for (int64_t p = 0; p < group->count && group->how == DGI_UNION; p++)
    if (has_bounds(group->parts[p])) bounded[in_tree++] = group->parts[p];
  if (in_tree < LEAST_PARTS) in_tree = 0;
  int64_t count = 0;
  if (in_tree > 0) DGI_TRY(plant(in_tree, bounded, &parts[count++]));
  for (int64_t p = 0; p < group->count; p++)
    if (in_tree == 0 || !has_bounds(group->parts[p]))
      DGI_TRY(dgi_index_unions(group->parts[p], &parts[count++]));
  return dgi_combine(group->how, count, parts, indexed);
}

dgobst_status dgi_index_unions(dgobst_function *function, dgobst_function **indexed) {
  const dgi_combination *group = dgi_as_combination(function);
  /* A tree adds a level. */
  if (!group || group->tree || group->leaves < LEAST_PARTS || group->depth > MOST_LEVELS) {
    *indexed = dgobst_function_retain(function);
    return DGOBST_OK;
  }
  dgobst_function **parts = dgi_allocate_zeroed(NULL, 2 * group->count, sizeof(dgobst_function *));
  if (!parts) return DGOBST_ERROR_MEMORY;
  const dgobst_status status = index_parts(group, parts, indexed);
  for (int64_t p = 0; p < group->count; p++) dgobst_function_release(parts[p]);
  dgi_free(parts);
  return status;
}
