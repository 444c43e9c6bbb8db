/** @file
 * Fields in C++.
 */
#ifndef DGOBST_CPP_FIELD_HPP
#define DGOBST_CPP_FIELD_HPP

#include <dgobst/cpp/function.hpp>

namespace dgobst {

/** What dgobst_field_norms() measures. */
struct Norms {
  double l1;       /**< The L1 norm. */
  double l2;       /**< The L2 norm. */
  double linf;     /**< The maximum norm. */
  double nodal_l2; /**< The paper's discrete l2 norm. */
};

/** A #dgobst_field. Copies of the object share the values; clone() copies those. */
class Field : public Handle<Field, dgobst_field, dgobst_field_retain, dgobst_field_release> {
public:
  /** The empty object. */
  Field() = default;

  /** dgobst_field_create(). */
  explicit Field(const Space &in) : Field(create(dgobst_field_create, in)) {}

  /** dgobst_field_space(). */
  Space space() const { return Space::share(dgobst_field_space(get())); }

  /** A new field with the same values. */
  Field clone() const {
    Field copy(space());
    copy.copy_from(*this);
    return copy;
  }
  /** dgobst_field_copy(). */
  void copy_from(const Field &from) { check(dgobst_field_copy(from, get())); }
  /** dgobst_field_transfer(). */
  void transfer_from(const Field &from) { check(dgobst_field_transfer(from, get())); }

  /** dgobst_field_data(). */
  Span<double> data() { return {dgobst_field_data(get()), space().size()}; }
  /** dgobst_field_const_data(). */
  Values const_data() const { return {dgobst_field_const_data(get()), space().size()}; }

  /** dgobst_field_interpolate(). */
  void interpolate(const Function &f, double t = 0) {
    check(dgobst_field_interpolate(get(), f, t));
  }
  /** dgobst_field_project_with_quadrature(); the defaults give dgobst_field_project(). */
  void project(const Function &f, double t = 0, dgobst_projection projection = DGOBST_PROJECT_L2,
               int points = 0, int subcells = 0) {
    check(dgobst_field_project_with_quadrature(get(), f, t, projection, points, subcells));
  }
  /** dgobst_field_limit(). */
  void limit(double lower, double upper) { check(dgobst_field_limit(get(), lower, upper)); }

  /** dgobst_field_import(). */
  void import_array(Values array, dgobst_basis basis = DGOBST_BASIS_GAUSS) {
    check(dgobst_field_import(get(), basis, array.size(), array.data()));
  }
  /** dgobst_field_export(). */
  std::vector<double> export_array(dgobst_basis basis = DGOBST_BASIS_GAUSS) const {
    std::vector<double> array = detail::numbers(space().size());
    check(dgobst_field_export(get(), basis, space().size(), array.data()));
    return array;
  }

  /** dgobst_field_evaluate(), at one point. */
  double operator()(Values x) const {
    return detail::ask<double>(dgobst_field_evaluate, get(), 1,
                               detail::exactly("x", x, space().dim()));
  }
  /** dgobst_field_evaluate_sided(), for the values. */
  std::vector<double> evaluate(Values x, unsigned from_below = DGOBST_NO_AXES) const {
    const int64_t count = detail::points_in("x", x, space().dim());
    std::vector<double> values = detail::numbers(count);
    if (count > 0 || !get())
      check(
          dgobst_field_evaluate_sided(get(), from_below, count, x.data(), values.data(), nullptr));
    return values;
  }
  /** dgobst_field_evaluate_sided(), for the gradients. */
  std::vector<double> gradient(Values x, unsigned from_below = DGOBST_NO_AXES) const {
    const int64_t count = detail::points_in("x", x, space().dim());
    std::vector<double> slopes = detail::numbers(x.size());
    if (count > 0 || !get())
      check(
          dgobst_field_evaluate_sided(get(), from_below, count, x.data(), nullptr, slopes.data()));
    return slopes;
  }
  /** dgobst_field_sample_grid(), into an array of the grid's size. */
  void sample(const Grid &grid, Span<double> values) const {
    detail::check_axes(grid, space().dim());
    check(dgobst_field_sample_grid(get(), grid.lower.data(), grid.upper.data(), grid.points.data(),
                                   detail::spacing_of(grid), grid.order, values.size(),
                                   values.data()));
  }
  /** dgobst_function_create_from_field(). */
  Function as_function(unsigned flags = 0) const {
    return Function::create(dgobst_function_create_from_field, get(), flags);
  }

  /** dgobst_field_norms(). */
  Norms norms(const Function &exact = {}, double t = 0) const {
    Norms n{};
    check(dgobst_field_norms(get(), exact, t, &n.l1, &n.l2, &n.linf, &n.nodal_l2));
    return n;
  }
  /** dgobst_field_norms_with_rule(). */
  Norms norms(const Function &exact, double t, dgobst_rule rule, int points,
              int subcells = 1) const {
    Norms n{};
    check(dgobst_field_norms_with_rule(get(), exact, t, rule, points, subcells, &n.l1, &n.l2,
                                       &n.linf, &n.nodal_l2));
    return n;
  }
  /** dgobst_field_integral(). */
  double integral() const { return detail::ask<double>(dgobst_field_integral, get()); }
  /** dgobst_field_volume(). */
  double volume(double level = 0) const {
    return detail::ask<double>(dgobst_field_volume, get(), level);
  }
};

/** A #dgobst_contour. */
class Contour
    : public Handle<Contour, dgobst_contour, dgobst_contour_retain, dgobst_contour_release> {
public:
  /** The empty object. */
  Contour() = default;

  /** dgobst_contour_create(). */
  explicit Contour(const Field &field, double level = 0, int first_axis = 0, int second_axis = 1,
                   Values point = {})
      : Contour(create(dgobst_contour_create, field, level, first_axis, second_axis,
                       point.size() ? detail::exactly("point", point, field.space().dim())
                                    : nullptr)) {}

  /** dgobst_contour_curves(). */
  int64_t curves() const { return dgobst_contour_curves(get()); }
  /** dgobst_contour_points(). */
  Values points(int64_t curve) const {
    return {dgobst_contour_points(get(), curve), 2 * dgobst_contour_count(get(), curve)};
  }
};

} // namespace dgobst

#endif
