/** @file
 * Transports, obstacles and schemes in C++.
 */
#ifndef DGOBST_CPP_SCHEME_HPP
#define DGOBST_CPP_SCHEME_HPP

#include <dgobst/cpp/field.hpp>

namespace dgobst {

/** A #dgobst_transport. */
class Transport : public Handle<Transport, dgobst_transport, dgobst_transport_retain,
                                dgobst_transport_release> {
public:
  /** The empty object. */
  Transport() = default;

  /** dgobst_transport_create(). */
  Transport(const Space &in, dgobst_method method, Values c)
      : Transport(create(dgobst_transport_create, in, method,
                         detail::exactly("velocity", c, in.dim()))) {}

  /** dgobst_transport_create_variable(). */
  Transport(const Space &in, dgobst_method method, const Function &c)
      : Transport(create(dgobst_transport_create_variable, in, method, c)) {}

  /** dgobst_transport_space(). */
  Space space() const { return Space::share(dgobst_transport_space(get())); }
  /** dgobst_transport_method(). */
  dgobst_method method() const noexcept { return dgobst_transport_method(get()); }
  /** dgobst_transport_velocity(). */
  Function velocity() const { return Function::share(dgobst_transport_velocity(get())); }

  /** dgobst_transport_set_shear(). */
  void set_shear(unsigned axes) { check(dgobst_transport_set_shear(get(), axes)); }
  /** dgobst_transport_set_inflow(). */
  void set_inflow(int axis, dgobst_side side, const Function &data) {
    check(dgobst_transport_set_inflow(get(), axis, side, data));
  }
  /** dgobst_transport_set_source(). */
  void set_source(const Function &source) { check(dgobst_transport_set_source(get(), source)); }
  /** dgobst_transport_set_discount(). */
  void set_discount(double rate) { check(dgobst_transport_set_discount(get(), rate)); }
  /** dgobst_transport_set_bounds(). */
  void set_bounds(double lower, double upper) {
    check(dgobst_transport_set_bounds(get(), lower, upper));
  }
  /** dgobst_transport_set_clip(). */
  void set_clip(bool enabled) { check(dgobst_transport_set_clip(get(), enabled)); }
  /** dgobst_transport_set_caching(). */
  void set_caching(bool enabled) { check(dgobst_transport_set_caching(get(), enabled)); }

  /** dgobst_transport_apply(). */
  void apply(double t, double dt, const Field &in, Field &out) {
    check(dgobst_transport_apply(get(), t, dt, in, out));
  }
  /** dgobst_transport_operator(). */
  void apply_operator(double t, const Field &in, Field &out) {
    check(dgobst_transport_operator(get(), t, in, out));
  }
  /** dgobst_transport_stable_step(). */
  double stable_step(double t = 0) {
    return detail::ask<double>(dgobst_transport_stable_step, get(), t);
  }
  /** dgobst_transport_cfl_step(). */
  double cfl_step(double t, double cfl) {
    return detail::ask<double>(dgobst_transport_cfl_step, get(), t, cfl);
  }
};

/** A #dgobst_obstacle. */
class Obstacle
    : public Handle<Obstacle, dgobst_obstacle, dgobst_obstacle_retain, dgobst_obstacle_release> {
public:
  /** The empty object. */
  Obstacle() = default;

  /** dgobst_obstacle_create(). */
  Obstacle(const Space &in, const Function &lower, const Function &upper = {})
      : Obstacle(create(dgobst_obstacle_create, in, lower, upper)) {}

  /** dgobst_obstacle_space(). */
  Space space() const { return Space::share(dgobst_obstacle_space(get())); }

  /** dgobst_obstacle_set_sampling(). */
  void set_sampling(dgobst_sampling sampling, const Transport &transport = {}) {
    check(dgobst_obstacle_set_sampling(get(), sampling, transport));
  }
  /** dgobst_obstacle_set_resolution(). */
  void set_resolution(double length, double duration = 0) {
    check(dgobst_obstacle_set_resolution(get(), length, duration));
  }
  /** dgobst_obstacle_set_form(). */
  void set_form(dgobst_form form) { check(dgobst_obstacle_set_form(get(), form)); }
  /** dgobst_obstacle_set_subcells(). */
  void set_subcells(int subcells) { check(dgobst_obstacle_set_subcells(get(), subcells)); }

  /** dgobst_obstacle_set_swept(), with swept(t, dt, x) for one point. */
  template <class F> void set_swept(dgobst_side side, F swept, unsigned flags = 0) {
    auto batch = [dim = space().dim(), at = std::move(swept)](
                     double t, double dt, int64_t count, const double *x, double *values) mutable {
      for (int64_t i = 0; i < count; i++) values[i] = at(t, dt, x + i * dim);
    };
    detail::hand_over<double, double, int64_t, const double *, double *>(
        std::move(batch), flags, [&](auto call, void *user, auto cleanup) {
          check(dgobst_obstacle_set_swept(get(), side, call, user, cleanup, flags));
        });
  }
  /** Goes back to the sampling on one side. */
  void remove_swept(dgobst_side side) {
    check(dgobst_obstacle_set_swept(get(), side, nullptr, nullptr, nullptr, 0));
  }

  /** dgobst_obstacle_apply(). */
  void apply(double t, double dt, const Field &in, Field &out) {
    check(dgobst_obstacle_apply(get(), t, dt, in, out));
  }
  /** dgobst_obstacle_contact(); returns the volume. */
  double contact(dgobst_side side, double t, const Field &u, double tolerance = 0,
                 const Field &indicator = {}) const {
    return detail::ask<double>(dgobst_obstacle_contact, get(), side, t, u, tolerance, indicator);
  }
};

/** @cond */
namespace detail {

/* For the setter of a scheme's or a problem's observer. */
template <class Setter, class C, class F>
void set_observer(Setter setter, C *object, F observer, int64_t every) {
  auto adapter = [see = std::move(observer)](int64_t step, double t,
                                             const dgobst_field *u) mutable {
    const Field view = Field::share(const_cast<dgobst_field *>(u));
    return see(step, t, view);
  };
  hand_over<int64_t, double, const dgobst_field *>(
      std::move(adapter), 0, [&](auto call, void *user, auto cleanup) {
        check(setter(object, call, user, cleanup, every));
      });
}

} // namespace detail
/** @endcond */

/** A #dgobst_scheme. */
class Scheme : public Handle<Scheme, dgobst_scheme, dgobst_scheme_retain, dgobst_scheme_release> {
public:
  /** The empty object. */
  Scheme() = default;

  /** dgobst_scheme_create(). */
  explicit Scheme(const Transport &transport, const Obstacle &obstacle = {})
      : Scheme(create(dgobst_scheme_create, transport, obstacle)) {}

  /** dgobst_scheme_create(), without a transport. */
  explicit Scheme(const Obstacle &obstacle) : Scheme(Transport(), obstacle) {}

  /** dgobst_scheme_create_identity(). */
  static Scheme identity(const Space &in) { return create(dgobst_scheme_create_identity, in); }

  /** dgobst_scheme_create_custom(), with step(t, dt, Field &u), which must not keep u. */
  template <class F> static Scheme custom(const Space &in, F step) {
    auto adapter = [take = std::move(step)](double t, double dt, dgobst_field *u) mutable {
      Field view = Field::share(u);
      return take(t, dt, view);
    };
    Scheme scheme;
    detail::hand_over<double, double, dgobst_field *>(
        std::move(adapter), 0, [&](auto call, void *user, auto cleanup) {
          scheme = create(dgobst_scheme_create_custom, in, call, user, cleanup);
        });
    return scheme;
  }

  /** dgobst_scheme_create_sequence(). */
  static Scheme sequence(Span<const Scheme> parts) {
    return combine(dgobst_scheme_create_sequence, parts);
  }
  /** dgobst_scheme_create_min(). */
  static Scheme minimum(Span<const Scheme> parts) {
    return combine(dgobst_scheme_create_min, parts);
  }
  /** dgobst_scheme_create_max(). */
  static Scheme maximum(Span<const Scheme> parts) {
    return combine(dgobst_scheme_create_max, parts);
  }
  /** dgobst_scheme_create_sum(). */
  static Scheme sum(Span<const Scheme> parts, Values weights) {
    return combine(dgobst_scheme_create_sum, parts,
                   detail::exactly("weights", weights, parts.size()));
  }

  /** dgobst_scheme_space(). */
  Space space() const { return Space::share(dgobst_scheme_space(get())); }

  /** dgobst_scheme_set_observer(), with observer(step, t, const Field &u), which may return false
   * to stop. */
  template <class F> void set_observer(F observer, int64_t every = 1) {
    detail::set_observer(dgobst_scheme_set_observer, get(), std::move(observer), every);
  }
  /** Removes the observer. */
  void remove_observer() { check(dgobst_scheme_set_observer(get(), nullptr, nullptr, nullptr, 1)); }

  /** dgobst_scheme_prepare(). */
  void prepare(double t, double dt) { check(dgobst_scheme_prepare(get(), t, dt)); }
  /** dgobst_scheme_apply(). */
  void apply(double t, double dt, const Field &in, Field &out) {
    check(dgobst_scheme_apply(get(), t, dt, in, out));
  }
  /** dgobst_scheme_advance(). Returns false if a callable stopped it. Also after an exception, @p t
   * is the time that @p u belongs to. */
  bool advance(Field &u, double &t, double end, double dt) {
    return detail::completed(dgobst_scheme_advance(get(), u, &t, end, dt));
  }
  /** dgobst_scheme_stable_step(). */
  double stable_step(double t = 0) {
    return detail::ask<double>(dgobst_scheme_stable_step, get(), t);
  }

private:
  template <class Creator, class... More>
  static Scheme combine(Creator creator, Span<const Scheme> parts, More... more) {
    return create(creator, detail::count_of(parts), detail::handles_of(parts).data(), more...);
  }
};

/** dgobst_step_count(). */
inline int64_t step_count(double duration, double dt) {
  return detail::ask<int64_t>(dgobst_step_count, duration, dt);
}

/** dgobst_memory_needed(). */
inline int64_t memory_needed(Span<const int64_t> cells, int degree, dgobst_method method,
                             int obstacles, const Context &context = {}) {
  return detail::ask<int64_t>(dgobst_memory_needed, context, detail::count_of(cells), cells.data(),
                              degree, method, obstacles);
}

} // namespace dgobst

#endif
