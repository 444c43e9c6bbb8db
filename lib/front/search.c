/* Each node first looks back along its own normal. That is the answer wherever the normal at the
 * foot agrees. Other headings are tried only where it turns, where fronts meet, or where the
 * obstacle is in the way. */
#include "front/search.h"

#include "base/context.h"
#include "base/parallel.h"

enum { NODES_AT_ONCE = 32, NODES_PER_TASK = 1024, WORK_PER_NODE = 128, RIDGE_NODES = 3 };

typedef struct {
  dgi_site site;
  double stride;
  bool strict;
  double value, heading[DGOBST_MAX_DIM]; /* the best so far */
  double slope[DGOBST_MAX_DIM];          /* at its foot */
  bool hindered;                         /* by the floor, on the way there */
  bool improved;
  double turn; /* by which to vary the heading next; 0 once that is done */
} seeker;

typedef struct {
  const dgi_foot_search *search;
  int count;
  seeker seekers[NODES_AT_ONCE];
  dgi_paths paths;
  seeker *owners[DGI_PATHS];
} party;

const dgi_front_kernels *dgi_front_kernels_of(const dgobst_space *space) {
#ifdef DGI_X86_KERNELS
  if (space->mesh->context->kernel == DGOBST_KERNEL_AVX512) return &dgi_front_kernels_avx512;
  if (space->mesh->context->kernel == DGOBST_KERNEL_AVX2) return &dgi_front_kernels_avx2;
#endif
  (void)space;
  return &dgi_front_kernels_portable;
}

DGI_FOR_EACH_DIM double dot(int dim, const double *p, const double *q) {
  double sum = 0;
  for (int a = 0; a < dim; a++) sum += p[a] * q[a];
  return sum;
}

/* Leaves a vector of length 0 as it is. */
DGI_FOR_EACH_DIM void normalise(int dim, double *p) {
  double squares = dot(dim, p, p);
  if (__builtin_expect(!(squares > 1e-200 && squares < 1e200), 0)) {
    const double scale = squares < 1 ? 1e150 : 1e-150;
    for (int a = 0; a < dim; a++) p[a] *= scale;
    squares = dot(dim, p, p);
  }
  const double inverse = squares > 0 ? 1 / sqrt(squares) : 0;
  for (int a = 0; a < dim; a++) p[a] *= inverse;
}

static void follow_paths(party *p, int dim) {
  dgi_paths *paths = &p->paths;
  p->search->kernels->follow(&p->search->scene, paths);
  for (int i = 0; i < paths->count; i++) {
    seeker *s = p->owners[i];
    if (!(paths->value[i] < s->value)) continue;
    s->improved = true;
    s->value = paths->value[i];
    s->hindered = paths->floor[i] == paths->value[i];
    for (int a = 0; a < dim; a++) {
      s->heading[a] = paths->heading[a][i];
      s->slope[a] = paths->slope[a][i];
    }
  }
  paths->count = 0;
}

DGI_FOR_EACH_DIM void try_heading(party *p, int dim, seeker *s, const double *heading) {
  dgi_paths *paths = &p->paths;
  const int i = paths->count++;
  for (int a = 0; a < dim; a++) {
    paths->index[a][i] = s->site.index[a];
    paths->heading[a][i] = heading[a];
  }
  paths->stride[i] = s->stride;
  paths->strict[i] = s->strict;
  p->owners[i] = s;
  if (paths->count == DGI_PATHS) follow_paths(p, dim);
}

DGI_FOR_EACH_DIM void try_normal(party *p, int dim, seeker *s, int64_t node) {
  double normal[DGOBST_MAX_DIM];
  for (int a = 0; a < dim; a++) normal[a] = p->search->normals[node * dim + a];
  normalise(dim, normal);
  try_heading(p, dim, s, normal);
}

/* A ray that bends has its chord halfway between the normals at its ends. */
DGI_FOR_EACH_DIM void follow_turn(party *p, int dim, seeker *s) {
  double heading[DGOBST_MAX_DIM];
  normalise(dim, s->slope);
  const double cosine = dot(dim, s->heading, s->slope);
  const int64_t node = s->site.node;
  /* A foot on the plateau that fills the node's reach cannot be bettered. */
  if (s->value <= p->search->least_u[node] + p->search->negligible) return;
  if (cosine < 0.99 || s->hindered) s->turn = cosine < 0.5 ? 0.5 : 0.25;
  if (dot(dim, s->heading, s->heading) == 0) s->turn = 1;
  if (cosine > 0.99999 || cosine <= 0) return;
  for (int a = 0; a < dim; a++) heading[a] = s->heading[a] + s->slope[a];
  normalise(dim, heading);
  try_heading(p, dim, s, heading);
}

/* Where fronts meet, the best path may come from either side of the ridge. */
DGI_FOR_EACH_DIM void look_across_ridges(party *p, int dim, seeker *s) {
  const dgi_lattice *lattice = p->search->scene.lattice;
  for (int a = 0; a < dim; a++) {
    const int64_t below = dgi_neighbour(lattice, &s->site, a, -RIDGE_NODES);
    const int64_t above = dgi_neighbour(lattice, &s->site, a, RIDGE_NODES);
    if (p->search->normals[below * dim + a] - p->search->normals[above * dim + a] < 0.2F) continue;
    try_normal(p, dim, s, below);
    try_normal(p, dim, s, above);
  }
}

/* One round of a compass search in the unit ball. Inside the ball lie the paths that stop short. */
DGI_FOR_EACH_DIM void vary_heading(party *p, int dim, seeker *s) {
  double base[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < dim; a++) base[a] = s->heading[a];
  const double turn = s->turn;
  s->improved = false;
  const bool full_speed = dot(dim, base, base) > 0.999;
  const bool may_overshoot = dot(dim, base, s->slope) <= 0;
  for (int i = 0; i < 2 * dim; i++) {
    /* Along the heading itself a change only slows down, which helps only past a minimum. */
    const double change = i % 2 ? turn : -turn;
    if (full_speed && fabs(base[i / 2]) > 0.8 && (!may_overshoot || change * base[i / 2] > 0))
      continue;
    double heading[DGOBST_MAX_DIM];
    for (int a = 0; a < dim; a++) heading[a] = base[a] + (a == i / 2 ? change : 0);
    if (dot(dim, heading, heading) > 1 || (full_speed && !may_overshoot)) normalise(dim, heading);
    try_heading(p, dim, s, heading);
  }
}

DGI_FOR_EACH_DIM void search_together(party *p, int dim) {
  enum { MOST_ROUNDS = 12 };
  seeker *const end = p->seekers + p->count;
  for (seeker *s = p->seekers; s < end; s++) try_normal(p, dim, s, s->site.node);
  follow_paths(p, dim);
  for (seeker *s = p->seekers; s < end; s++) follow_turn(p, dim, s);
  follow_paths(p, dim);
  for (seeker *s = p->seekers; s < end; s++) {
    s->improved = false;
    look_across_ridges(p, dim, s);
  }
  follow_paths(p, dim);
  for (seeker *s = p->seekers; s < end; s++)
    if (s->improved) s->turn = dgi_fmax(s->turn, 0.125);
  for (int round = 0, busy = 1; round < MOST_ROUNDS && busy; round++) {
    busy = 0;
    for (seeker *s = p->seekers; s < end; s++)
      if (s->turn > 0) vary_heading(p, dim, s);
    follow_paths(p, dim);
    for (seeker *s = p->seekers; s < end; s++) {
      if (!s->improved) s->turn = s->turn > 0.04 ? 0.5 * s->turn : 0;
      busy |= s->turn > 0;
    }
  }
  for (const seeker *s = p->seekers; s < end; s++) {
    double *lowest = &p->search->lowest[s->site.node];
    if (s->value < *lowest - p->search->negligible) *lowest = s->value;
  }
  p->count = 0;
}

static bool can_change(const dgi_foot_search *search, int64_t node) {
  const dgi_scene *scene = &search->scene;
  if (scene->lattice->space->mesh->context->tuning.plain) return true;
  return scene->speeds[node] > 0 && search->least_u[node] < scene->u[node] - search->negligible &&
         !(scene->floors[1] && scene->floors[1][node] >= scene->u[node]);
}

DGI_FOR_EACH_DIM void search_block(const dgi_foot_search *search, int dim, int64_t task) {
  const dgi_lattice *lattice = search->scene.lattice;
  const int64_t end = dgi_min((task + 1) * NODES_PER_TASK, lattice->size);
  party p = {.search = search};
  for (dgi_site site = dgi_site_of(lattice, task * NODES_PER_TASK); site.node < end;) {
    for (; site.node < end && p.count < NODES_AT_ONCE; dgi_site_advance(lattice, &site)) {
      search->lowest[site.node] = search->scene.u[site.node];
      if (!can_change(search, site.node) || !dgi_site_is_own(lattice, &site)) continue;
      const double clearance =
          search->least_clearance ? search->least_clearance[site.node] : INFINITY;
      seeker *s = &p.seekers[p.count++];
      for (int a = 0; a < dim; a++) s->site.index[a] = site.index[a];
      s->site.node = site.node;
      s->stride = s->value = INFINITY;
      s->turn = 0;
      for (int a = 0; a < dim && -clearance > search->least_u[site.node]; a++)
        s->stride = dgi_fmin(s->stride, 0.5 * lattice->axes[a].spacing[site.index[a]]);
      s->strict = clearance == -INFINITY;
    }
    search_together(&p, dim);
  }
}

DGI_FOR_EACH_DIM void find_normals(const dgi_foot_search *search, int dim, int64_t task) {
  const dgi_lattice *lattice = search->scene.lattice;
  const int64_t end = dgi_min((task + 1) * NODES_PER_TASK, lattice->size);
  for (dgi_site site = dgi_site_of(lattice, task * NODES_PER_TASK); site.node < end;
       dgi_site_advance(lattice, &site)) {
    double normal[DGOBST_MAX_DIM] = {0};
    if (search->least_u[site.node] < search->scene.u[site.node]) {
      for (int a = 0; a < dim; a++)
        normal[a] = dgi_central_slope(lattice, search->scene.u, &site, a);
      normalise(dim, normal);
    }
    for (int a = 0; a < dim; a++) search->normals[site.node * dim + a] = (float)normal[a];
  }
}

typedef struct {
  const dgi_foot_search *search;
  bool has_normals;
} stage;

DGI_FOR_EACH_DIM void run_in(const stage *job, int dim, int64_t task) {
  if (job->has_normals)
    search_block(job->search, dim, task);
  else
    find_normals(job->search, dim, task);
}

static dgobst_status run_stage(int64_t task, int thread, void *argument) {
  (void)thread;
  const stage *job = argument;
  const int dim = job->search->scene.lattice->dim;
  if (dim == 2)
    run_in(job, 2, task);
  else if (dim == 3)
    run_in(job, 3, task);
  else
    run_in(job, dim, task);
  return DGOBST_OK;
}

void dgi_search_feet(const dgi_foot_search *search) {
  const dgi_lattice *lattice = search->scene.lattice;
  const int threads = dgi_threads_for(lattice->space->mesh->context, lattice->size * WORK_PER_NODE);
  const int64_t tasks = dgi_divide_up(lattice->size, NODES_PER_TASK);
  (void)dgi_parallel_for(threads, tasks, run_stage, &(stage){search, false});
  (void)dgi_parallel_for(threads, tasks, run_stage, &(stage){search, true});
}

typedef struct {
  const dgi_lattice *lattice;
  int axis;
  const double *in;
  double *out;
} spreading;

static dgobst_status spread_line(int64_t line, int thread, void *argument) {
  (void)thread;
  const spreading *job = argument;
  dgi_front_kernels_of(job->lattice->space)
      ->least_nearby(job->lattice, job->axis, line, job->in, job->out);
  return DGOBST_OK;
}

void dgi_least_nearby(const dgi_lattice *lattice, const double *in, double *spare, double *out) {
  for (int a = 0; a < lattice->dim; a++) {
    spreading job = {lattice, a, in, (lattice->dim - a) % 2 ? out : spare};
    (void)dgi_parallel_for(dgi_threads_for(lattice->space->mesh->context, 4 * lattice->size),
                           lattice->size / lattice->axes[lattice->dim - 1].count, spread_line,
                           &job);
    in = job.out;
  }
}
