/* Follows one path in each vector lane. The value at its foot is multilinear between the nodes
 * around it, plus a cubic's bend along each axis, and stays within the range of those nodes. That
 * is of third order for 2^d + 2 d nodes, where a tensor product of cubics would read 4^d. */
#include "front/feet.h"

#include "kernel/vector.h"

/* Where each lane's point lies. */
typedef struct {
  vec x[DGOBST_MAX_DIM], share[DGOBST_MAX_DIM];
  vec least[DGOBST_MAX_DIM], most[DGOBST_MAX_DIM]; /* that x may be */
  int64_t index[DGOBST_MAX_DIM][LANES];            /* of the node below */
  int64_t corners[DGI_MOST_CORNERS][LANES];
} place;

DGI_INLINE vec gather(const double *values, const int64_t *nodes) {
  vec v = {0};
  UNROLL for (int l = 0; l < LANES; l++) v[l] = values[nodes[l]];
  return v;
}

DGI_INLINE void locate(const dgi_lattice *lattice, int dim, const vec *x, place *at) {
  for (int l = 0; l < LANES; l++) at->corners[0][l] = 0;
  for (int a = 0; a < dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    at->x[a] = vec_clamp(x[a], at->least[a], at->most[a]);
    int64_t offsets[2][LANES];
    UNROLL for (int l = 0; l < LANES; l++) {
      int64_t i = at->index[a][l];
      while (axis->x[i + 1] < at->x[a][l]) i++;
      while (axis->x[i] > at->x[a][l]) i--;
      at->index[a][l] = i;
      for (int side = 0; side < 2; side++) offsets[side][l] = axis->offset[i + side];
    }
    const vec below = gather(axis->x, at->index[a]);
    at->share[a] = (at->x[a] - below) / (gather(axis->x + 1, at->index[a]) - below);
    for (int c = 0; c < 1 << a; c++)
      for (int l = 0; l < LANES; l++) {
        at->corners[c + (1 << a)][l] = at->corners[c][l] + offsets[1][l];
        at->corners[c][l] += offsets[0][l];
      }
  }
}

/* Overwrites the values at the corners. */
DGI_INLINE vec blend(int dim, const vec *share, vec *v) {
  for (int a = dim - 1; a >= 0; a--)
    for (int c = 0; c < 1 << a; c++) v[c] += share[a] * (v[c + (1 << a)] - v[c]);
  return v[0];
}

DGI_INLINE vec multilinear(int dim, const place *at, const double *values) {
  vec v[DGI_MOST_CORNERS];
  v[0] = gather(values, at->corners[0]);
  for (int c = 1; c < 1 << dim; c++) v[c] = gather(values, at->corners[c]);
  return blend(dim, at->share, v);
}

DGI_INLINE vec vec_abs(vec v) { return vec_max(v, -v); }

/* Adds the bend along an axis, on the line through the nearest corner, to the value and to the rise
 * over the gap. Then turns that rise into a slope. */
DGI_INLINE void add_bend(const dgi_scene *scene, const place *at, int a, const int64_t *nearest,
                         mask strict, vec *value, vec *rise) {
  const dgi_lattice_axis *axis = &scene->lattice->axes[a];
  int64_t nodes[4][LANES];
  UNROLL for (int l = 0; l < LANES; l++) {
    const int64_t *offset = axis->offset + at->index[a][l];
    const int64_t line = nearest[l] - offset[at->share[a][l] > 0.5];
    UNROLL for (int j = 0; j < 4; j++) nodes[j][l] = line + offset[j - 1];
  }
  vec z[4];
  vec v[4];
  UNROLL for (int j = 0; j < 4; j++) {
    z[j] = gather(axis->x + j - 1, at->index[a]);
    v[j] = gather(scene->u, nodes[j]);
  }
  const vec gap = z[2] - z[1];
  const vec slope = (v[2] - v[1]) / gap;
  vec left = (slope - (v[1] - v[0]) / (z[1] - z[0])) / (z[2] - z[0]);
  vec right = ((v[3] - v[2]) / (z[3] - z[2]) - slope) / (z[3] - z[1]);
  if (!axis->wraps) {
    const mask first = vec_less(z[0], vec_of(axis->x[0]));
    const mask last = vec_less(vec_of(axis->x[axis->count - 1]), z[3]);
    left = vec_select(first, vec_select(last, vec_of(0), right), left);
    right = vec_select(last, left, right);
  }
  /* A free cubic undershoots at a kink, and the minimum over the steps would keep that for good. */
  const vec least = vec_min(vec_abs(left), vec_abs(right));
  const vec most =
      vec_select(strict, vec_select(vec_less(vec_of(0), left * right), least + least, vec_of(0)),
                 vec_of(2.5) * least);
  const vec bend =
      vec_clamp(left + (right - left) * (at->x[a] - z[0]) / (z[3] - z[0]), -most, most);
  const vec y = at->x[a] - z[1];
  *value += y * (y - gap) * bend;
  *rise = *rise / gap + (y + y - gap) * bend;
}

DGI_INLINE vec read_foot(const dgi_scene *scene, int dim, const place *at, mask strict,
                         vec *slopes) {
  vec v[DGI_MOST_CORNERS];
  vec lowest = v[0] = gather(scene->u, at->corners[0]);
  vec highest = lowest;
  for (int c = 1; c < 1 << dim; c++) {
    v[c] = gather(scene->u, at->corners[c]);
    lowest = vec_min(lowest, v[c]);
    highest = vec_max(highest, v[c]);
  }
  /* Before an axis is blended away, its differences are blended over the axes that remain. */
  for (int a = dim - 1; a >= 0; a--) {
    vec rises[DGI_MOST_CORNERS / 2];
    rises[0] = v[1 << a] - v[0];
    for (int c = 1; c < 1 << a; c++) rises[c] = v[c + (1 << a)] - v[c];
    for (int c = 0; c < 1 << a; c++) v[c] += at->share[a] * rises[c];
    slopes[a] = blend(a, at->share, rises);
  }
  int64_t nearest[LANES];
  for (int l = 0; l < LANES; l++) {
    int c = 0;
    for (int a = 0; a < dim; a++) c |= (at->share[a][l] > 0.5) << a;
    nearest[l] = at->corners[c][l];
  }
  for (int a = 0; a < dim; a++) add_bend(scene, at, a, nearest, strict, &v[0], &slopes[a]);
  return vec_clamp(v[0], lowest, highest);
}

/* Returns the speed at the nodes. */
DGI_INLINE vec set_out(const dgi_scene *scene, int dim, const dgi_paths *paths, int first,
                       place *at) {
  int64_t nodes[LANES] = {0};
  for (int a = 0; a < dim; a++) {
    const dgi_lattice_axis *axis = &scene->lattice->axes[a];
    UNROLL for (int l = 0; l < LANES; l++) {
      at->index[a][l] = paths->index[a][first + l];
      nodes[l] += axis->offset[at->index[a][l]];
    }
    const vec x[3] = {gather(axis->x - DGI_PATH_NODES, at->index[a]), gather(axis->x, at->index[a]),
                      gather(axis->x + DGI_PATH_NODES, at->index[a])};
    at->x[a] = x[1];
    at->least[a] = axis->wraps ? x[0] : vec_max(x[0], vec_of(axis->x[0]));
    at->most[a] = axis->wraps ? x[2] : vec_min(x[2], vec_of(axis->x[axis->count - 1]));
  }
  return gather(scene->speeds, nodes);
}

/* Each piece goes at the speed halfway along it. A lane that has arrived stands still. */
DGI_INLINE void follow_lanes(const dgi_scene *scene, int dim, dgi_paths *paths, int first) {
  enum { MOST_PIECES = 4 * DGI_PATH_NODES };
  const vec stride = vec_load(paths->stride + first);
  const mask plain = vec_equal(stride, vec_of(INFINITY));
  place at;
  vec speed = set_out(scene, dim, paths, first, &at);
  vec left = vec_of(scene->dt);
  vec floor = vec_of(-INFINITY);
  vec x[DGOBST_MAX_DIM] = {{0}};
  vec heading[DGOBST_MAX_DIM];
  for (int a = 0; a < dim; a++) {
    x[a] = at.x[a];
    heading[a] = vec_load(paths->heading[a] + first);
  }
  const bool watched = scene->floors[0] && mask_bits(plain) != ALL_LANES;
  for (int piece = 1;; piece++) {
    const mask moving = vec_less(vec_of(0), left);
    if (!scene->uniform_speed) {
      const vec half = vec_of(0.5) * vec_min(left * speed, stride);
      vec middle[DGOBST_MAX_DIM] = {{0}};
      for (int a = 0; a < dim; a++) middle[a] = x[a] - half * heading[a];
      locate(scene->lattice, dim, middle, &at);
      speed = multilinear(dim, &at, scene->speeds);
    }
    const vec length = vec_min(left * speed, stride);
    left = vec_select(vec_less(stride, left * speed), left - stride / speed, vec_of(0));
    for (int a = 0; a < dim; a++) x[a] -= length * heading[a];
    const bool last = piece == MOST_PIECES || !mask_bits(vec_less(vec_of(0), left));
    if (watched || last) locate(scene->lattice, dim, x, &at);
    if (watched) {
      vec here = multilinear(dim, &at, scene->floors[0]);
      if (scene->floors[1] != scene->floors[0])
        here += left / vec_of(scene->dt) * (multilinear(dim, &at, scene->floors[1]) - here);
      floor = vec_select(plain, floor, vec_select(moving, vec_max(floor, here), floor));
    }
    if (last) break;
  }
  vec slopes[DGOBST_MAX_DIM];
  const vec value =
      read_foot(scene, dim, &at, vec_less(vec_of(0), vec_load(paths->strict + first)), slopes);
  vec_store(paths->value + first, vec_max(floor, value));
  vec_store(paths->floor + first, floor);
  for (int a = 0; a < dim; a++) vec_store(paths->slope[a] + first, slopes[a]);
}

static void follow(const dgi_scene *scene, dgi_paths *paths) {
  const int dim = (int)dgi_clamp(scene->lattice->dim, 1, DGOBST_MAX_DIM);
  const unsigned host_mode = begin_flushing();
  for (int first = 0; first < paths->count; first += LANES) {
    if (dim == 2)
      follow_lanes(scene, 2, paths, first);
    else if (dim == 3)
      follow_lanes(scene, 3, paths, first);
    else
      follow_lanes(scene, dim, paths, first);
  }
  end_flushing(host_mode);
}

static void least_nearby(const dgi_lattice *lattice, int axis, int64_t line, const double *in,
                         double *out) {
  enum { RADIUS = DGI_PATH_NODES + 1 };
  const int64_t length = lattice->axes[lattice->dim - 1].count;
  const bool along_line = axis == lattice->dim - 1;
  const dgi_lattice_axis *across = &lattice->axes[axis];
  const int64_t *offset = across->offset + line * length / across->stride % across->count;
  in += line * length;
  out += line * length;
  for (int64_t i = 0; i < length;) {
    if (along_line && (i < RADIUS || i + LANES + RADIUS > length)) {
      out[i] = in[i];
      for (int k = -RADIUS; k <= RADIUS; k++) out[i] = dgi_fmin(out[i], in[offset[i + k]]);
      i++;
      continue;
    }
    const part lanes = part_of(length - i);
    vec least = vec_of(INFINITY);
    for (int k = -RADIUS; k <= RADIUS; k++)
      least =
          vec_min(least, vec_load_part(in + i + (along_line ? k : offset[k] - offset[0]), lanes));
    vec_store_part(out + i, lanes, least);
    i += LANES;
  }
}

const dgi_front_kernels ISA(dgi_front_kernels) = {follow, least_nearby};
