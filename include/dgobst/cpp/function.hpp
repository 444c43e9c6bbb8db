/** @file
 * Functions, grids and shapes in C++.
 */
#ifndef DGOBST_CPP_FUNCTION_HPP
#define DGOBST_CPP_FUNCTION_HPP

#include <dgobst/cpp/space.hpp>

namespace dgobst {

/** A regular grid, as grid.h describes it. Each vector has one entry an axis. */
struct Grid {
  std::vector<double> lower;                     /**< The lower ends. */
  std::vector<double> upper;                     /**< The upper ends. */
  std::vector<int64_t> points;                   /**< The numbers of points. */
  std::vector<dgobst_grid_spacing> spacing = {}; /**< Empty for #DGOBST_GRID_ENDS throughout. */
  dgobst_order order = DGOBST_ROW_MAJOR;         /**< The order of its arrays. */
};

/** @cond */
namespace detail {

inline void check_axes(const Grid &grid, int dim) {
  exactly<const double>("lower", grid.lower, dim);
  exactly<const double>("upper", grid.upper, dim);
  exactly<const int64_t>("points", grid.points, dim);
  if (!grid.spacing.empty()) exactly<const dgobst_grid_spacing>("spacing", grid.spacing, dim);
}

inline const dgobst_grid_spacing *spacing_of(const Grid &grid) {
  return grid.spacing.empty() ? nullptr : grid.spacing.data();
}

} // namespace detail
/** @endcond */

/** A #dgobst_function. Its callables get each point as a `const double *`, and @p flags are those
 * of #dgobst_function_flag. */
class Function
    : public Handle<Function, dgobst_function, dgobst_function_retain, dgobst_function_release> {
public:
  /** The empty object. */
  Function() = default;

  /** The function f(t, x), which returns its value. */
  template <class F, class = detail::IfCallable<F, double, const double *>>
  Function(int variables, F f, unsigned flags = 0)
      : Function(
            variables, 1,
            [at = std::move(f)](double t, const double *x, double *value) mutable {
              *value = at(t, x);
            },
            flags) {}

  /** The function f(t, x, values), which writes the components at one point. */
  template <class F, class = detail::IfCallable<F, double, const double *, double *>>
  Function(int variables, int width, F f, unsigned flags = 0)
      : Function(batched(
            variables, width,
            [variables, width, at = std::move(f)](double t, int64_t count, const double *x,
                                                  double *values) mutable {
              for (int64_t i = 0; i < count; i++) at(t, x + i * variables, values + i * width);
            },
            flags)) {}

  /** dgobst_function_create(), with f(t, count, x, values). */
  template <class F> static Function batched(int dim, int components, F f, unsigned flags = 0) {
    Function function;
    detail::hand_over<double, int64_t, const double *, double *>(
        std::move(f), flags, [&](auto call, void *user, auto cleanup) {
          function = create(dgobst_function_create, dim, components, call, user, flags);
          check(dgobst_function_set_cleanup(function, cleanup));
        });
    return function;
  }

  /** dgobst_function_create_constant(). */
  static Function constant(int dim, Values values) {
    return create(dgobst_function_create_constant, dim, detail::count_of(values), values.data());
  }
  /** dgobst_function_create_vector(). */
  static Function vector(Span<const Function> components) {
    return combine(dgobst_function_create_vector, components);
  }
  /** dgobst_function_create_from_grid(). */
  static Function from_grid(const Grid &grid, Values values,
                            dgobst_interpolation interpolation = DGOBST_INTERPOLATE_LINEAR) {
    const int dim = detail::count_of<const int64_t>(grid.points);
    detail::check_axes(grid, dim);
    return create(dgobst_function_create_from_grid, dim, grid.lower.data(), grid.upper.data(),
                  grid.points.data(), detail::spacing_of(grid), grid.order, values.size(),
                  values.data(), interpolation);
  }

  /** dgobst_function_create_ball(). */
  static Function ball(Values center, double radius) {
    return create(dgobst_function_create_ball, detail::count_of(center), center.data(), radius);
  }
  /** dgobst_function_create_cylinder(). */
  static Function cylinder(unsigned axes, Values center, double radius) {
    return create(dgobst_function_create_cylinder, detail::count_of(center), axes, center.data(),
                  radius);
  }
  /** dgobst_function_create_box(). */
  static Function box(Values lower, Values upper) {
    return create(dgobst_function_create_box, detail::count_of(lower), lower.data(),
                  detail::exactly("upper", upper, lower.size()));
  }
  /** dgobst_function_create_half_space(). */
  static Function half_space(Values point, Values normal) {
    return create(dgobst_function_create_half_space, detail::count_of(point), point.data(),
                  detail::exactly("normal", normal, point.size()));
  }
  /** dgobst_function_create_polygon(). */
  static Function polygon(Values vertices, int dim = 2, int first_axis = 0, int second_axis = 1) {
    return create(dgobst_function_create_polygon, dim, first_axis, second_axis,
                  detail::points_in("vertices", vertices, 2), vertices.data());
  }
  /** dgobst_function_create_union(). */
  static Function union_of(Span<const Function> shapes) {
    return combine(dgobst_function_create_union, shapes);
  }
  /** dgobst_function_create_intersection(). */
  static Function intersection_of(Span<const Function> shapes) {
    return combine(dgobst_function_create_intersection, shapes);
  }
  /** dgobst_function_create_complement(). */
  Function complement() const { return create(dgobst_function_create_complement, get()); }

  /** dgobst_function_dim(). */
  int dim() const { return dgobst_function_dim(get()); }
  /** dgobst_function_components(). */
  int components() const { return dgobst_function_components(get()); }
  /** dgobst_function_flags(). */
  unsigned flags() const { return dgobst_function_flags(get()); }

  /** dgobst_function_evaluate(). */
  std::vector<double> evaluate(double t, Values x) const {
    const int64_t count = detail::points_in("x", x, dim());
    std::vector<double> values = detail::numbers(count * components());
    check(dgobst_function_evaluate(get(), t, count, x.data(), values.data()));
    return values;
  }

private:
  template <class Creator> static Function combine(Creator creator, Span<const Function> parts) {
    return create(creator, detail::count_of(parts), detail::handles_of(parts).data());
  }
};

/** The control formula, as a Function with settings. */
class Exact : public Function {
public:
  /** dgobst_function_create_exact(). */
  Exact(const Mesh &mesh, const Function &velocity, const Function &initial,
        const Function &lower = {}, const Function &upper = {})
      : Function(create(dgobst_function_create_exact, mesh, velocity, initial, lower, upper)) {}

  /** dgobst_exact_set_resolution(). */
  void set_resolution(double length, double duration = 0) {
    check(dgobst_exact_set_resolution(get(), length, duration));
  }
  /** dgobst_exact_set_inflow(). */
  void set_inflow(int axis, dgobst_side side, const Function &data) {
    check(dgobst_exact_set_inflow(get(), axis, side, data));
  }
};

} // namespace dgobst

#endif
