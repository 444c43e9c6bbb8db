/** @file
 * Contexts, meshes and spaces in C++.
 */
#ifndef DGOBST_CPP_SPACE_HPP
#define DGOBST_CPP_SPACE_HPP

#include <dgobst/cpp/base.hpp>

namespace dgobst {

/** A #dgobst_context. The empty one stands for the defaults; create() makes one to change. */
class Context
    : public Handle<Context, dgobst_context, dgobst_context_retain, dgobst_context_release> {
public:
  /** dgobst_context_create(). */
  static Context create() { return Handle::create(dgobst_context_create); }

  /** dgobst_context_set_threads(). */
  void set_threads(int count) { check(dgobst_context_set_threads(get(), count)); }
  /** dgobst_context_threads(). */
  int threads() const { return dgobst_context_threads(get()); }
  /** dgobst_context_set_kernel(). */
  void set_kernel(dgobst_kernel choice) { check(dgobst_context_set_kernel(get(), choice)); }
  /** dgobst_context_kernel(). */
  dgobst_kernel kernel() const { return dgobst_context_kernel(get()); }
  /** dgobst_context_set_memory_limit(). */
  void set_memory_limit(int64_t bytes) { check(dgobst_context_set_memory_limit(get(), bytes)); }
  /** dgobst_context_memory_used(). */
  int64_t memory_used() const { return dgobst_context_memory_used(get()); }

  /** dgobst_context_set_progress(), with progress(fraction), which may return false to cancel. */
  template <class F> void set_progress(F progress) {
    detail::hand_over<double>(std::move(progress), 0, [&](auto call, void *user, auto cleanup) {
      check(dgobst_context_set_progress(get(), call, user, cleanup));
    });
  }
  /** Removes the progress callback. */
  void remove_progress() { check(dgobst_context_set_progress(get(), nullptr, nullptr, nullptr)); }
};

/** The corners of a box. */
struct Box {
  std::vector<double> lower; /**< One entry an axis. */
  std::vector<double> upper; /**< One entry an axis. */
};

/** A #dgobst_mesh. */
class Mesh : public Handle<Mesh, dgobst_mesh, dgobst_mesh_retain, dgobst_mesh_release> {
public:
  /** The empty object. */
  Mesh() = default;

  /** dgobst_mesh_create(). */
  Mesh(Values lower, Values upper, Span<const int64_t> counts, unsigned periodic = DGOBST_NO_AXES,
       const Context &settings = {})
      : Mesh(create(dgobst_mesh_create, settings, detail::count_of(counts),
                    detail::exactly("lower", lower, counts.size()),
                    detail::exactly("upper", upper, counts.size()), counts.data(), periodic)) {}

  /** dgobst_mesh_create_with_edges(), with the edges of every axis. */
  static Mesh with_edges(const std::vector<std::vector<double>> &edges,
                         unsigned periodic = DGOBST_NO_AXES, const Context &settings = {}) {
    std::vector<int64_t> counts;
    std::vector<const double *> axes;
    for (const std::vector<double> &axis : edges) {
      counts.push_back(static_cast<int64_t>(axis.size()) - 1);
      axes.push_back(axis.data());
    }
    return create(dgobst_mesh_create_with_edges, settings, detail::count_of<int64_t>(counts),
                  nullptr, nullptr, counts.data(), axes.data(), periodic);
  }

  /** dgobst_mesh_context(). */
  Context context() const { return Context::share(dgobst_mesh_context(get())); }
  /** dgobst_mesh_dim(). */
  int dim() const { return dgobst_mesh_dim(get()); }
  /** dgobst_mesh_cells(). */
  int64_t cells(int axis) const { return dgobst_mesh_cells(get(), axis); }
  /** dgobst_mesh_periodic_axes(). */
  unsigned periodic_axes() const { return dgobst_mesh_periodic_axes(get()); }
  /** dgobst_mesh_uniform_axes(). */
  unsigned uniform_axes() const { return dgobst_mesh_uniform_axes(get()); }
  /** dgobst_mesh_width(). */
  double width() const { return dgobst_mesh_width(get()); }
  /** dgobst_power_step(). */
  double power_step(double constant) const {
    return detail::ask<double>(dgobst_power_step, get(), constant);
  }

  /** dgobst_mesh_box(). */
  Box box() const {
    Box corners{detail::numbers(dim()), detail::numbers(dim())};
    check(dgobst_mesh_box(get(), corners.lower.data(), corners.upper.data()));
    return corners;
  }

  /** dgobst_mesh_edges(). */
  std::vector<double> edges(int axis) const {
    std::vector<double> x = detail::numbers(cells(axis) + 1);
    check(dgobst_mesh_edges(get(), axis, cells(axis) + 1, x.data()));
    return x;
  }
};

/** Points with their quadrature weights. */
struct Nodes {
  std::vector<double> x;       /**< The coordinates, point by point. */
  std::vector<double> weights; /**< One for each point. */
};

/** dgobst_quadrature_rule(). */
inline Nodes quadrature_rule(dgobst_rule rule, int count) {
  const int room = count > 0 && count <= DGOBST_MAX_AXIS_SAMPLES ? count : 1;
  Nodes nodes{detail::numbers(room), detail::numbers(room)};
  check(dgobst_quadrature_rule(rule, count, nodes.x.data(), nodes.weights.data()));
  return nodes;
}

/** A #dgobst_space. */
class Space : public Handle<Space, dgobst_space, dgobst_space_retain, dgobst_space_release> {
public:
  /** The empty object. */
  Space() = default;

  /** dgobst_space_create(). */
  Space(const Mesh &on, int polynomial_degree)
      : Space(create(dgobst_space_create, on, polynomial_degree)) {}

  /** dgobst_space_mesh(). */
  Mesh mesh() const { return Mesh::share(dgobst_space_mesh(get())); }
  /** The mesh's number of axes. */
  int dim() const { return dgobst_mesh_dim(dgobst_space_mesh(get())); }
  /** dgobst_space_degree(). */
  int degree() const { return dgobst_space_degree(get()); }
  /** dgobst_space_size(). */
  int64_t size() const { return dgobst_space_size(get()); }
  /** dgobst_space_axis_size(). */
  int64_t axis_size(int axis) const { return dgobst_space_axis_size(get(), axis); }

  /** dgobst_space_axis_nodes(). */
  Nodes axis_nodes(int axis) const {
    Nodes nodes{detail::numbers(axis_size(axis)), detail::numbers(axis_size(axis))};
    check(dgobst_space_axis_nodes(get(), axis, axis_size(axis), nodes.x.data(),
                                  nodes.weights.data()));
    return nodes;
  }

  /** dgobst_space_storage_nodes(), for all entries. */
  Nodes storage_nodes() const {
    Nodes nodes{detail::numbers(size() * dim()), detail::numbers(size())};
    check(dgobst_space_storage_nodes(get(), 0, size(), nodes.x.data(), nodes.weights.data()));
    return nodes;
  }
};

} // namespace dgobst

#endif
