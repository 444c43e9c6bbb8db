/** @file
 * Optimal control, games and fronts in C++.
 */
#ifndef DGOBST_CPP_HJB_HPP
#define DGOBST_CPP_HJB_HPP

#include <dgobst/accuracy.h>
#include <dgobst/cpp/scheme.hpp>

namespace dgobst {

/** A #dgobst_controls. */
class Controls
    : public Handle<Controls, dgobst_controls, dgobst_controls_retain, dgobst_controls_release> {
public:
  /** dgobst_controls_create(). */
  static Controls list(int dim, Values values) {
    return create(dgobst_controls_create, dim, detail::points_in("values", values, dim),
                  values.data());
  }
  /** dgobst_controls_create_box(). */
  static Controls box(Values lower, Values upper, Span<const int64_t> samples) {
    return create(dgobst_controls_create_box, detail::count_of(samples),
                  detail::exactly("lower", lower, samples.size()),
                  detail::exactly("upper", upper, samples.size()), samples.data());
  }
  /** dgobst_controls_create_ball(). */
  static Controls ball(Values center, double radius, int64_t directions, int64_t shells = 1) {
    return create(dgobst_controls_create_ball, detail::count_of(center), center.data(), radius,
                  directions, shells);
  }

  /** dgobst_controls_dim(). */
  int dim() const { return dgobst_controls_dim(get()); }
  /** dgobst_controls_count(). */
  int64_t count() const { return dgobst_controls_count(get()); }
  /** dgobst_controls_values(). */
  Values values() const { return {dgobst_controls_values(get()), count() * dim()}; }
};

/** What the two players choose. A player without a set has no entries. */
struct Inputs {
  std::vector<double> control;     /**< The input a. */
  std::vector<double> disturbance; /**< The input b. */
};

/** A #dgobst_solution. */
class Solution
    : public Handle<Solution, dgobst_solution, dgobst_solution_retain, dgobst_solution_release> {
public:
  /** dgobst_solution_value(), to read only. */
  Field value() const { return Field::share(dgobst_solution_value(get())); }
  /** dgobst_solution_duration(). It is short of the horizon if a callable stopped the solve. */
  double duration() const { return dgobst_solution_duration(get()); }
  /** dgobst_solution_steps(). */
  int64_t steps() const { return dgobst_solution_steps(get()); }
  /** dgobst_solution_transports(). */
  int64_t transports() const { return dgobst_solution_transports(get()); }
  /** dgobst_solution_summary(). */
  std::string summary() const { return dgobst_solution_summary(get()); }
  /** dgobst_solution_converged(). */
  bool converged() const { return dgobst_solution_converged(get()) != 0; }
  /** dgobst_solution_error(). */
  double error() const { return detail::ask<double>(dgobst_solution_error, get()); }
  /** dgobst_solution_margin(). */
  double margin() const { return detail::ask<double>(dgobst_solution_margin, get()); }

  /** dgobst_solution_arrival(). */
  std::vector<double> arrival(Values x) const {
    const int64_t count = detail::points_in("x", x, value().space().dim());
    std::vector<double> times = detail::numbers(count);
    check(dgobst_solution_arrival(get(), count, x.data(), times.data()));
    return times;
  }

  /** dgobst_solution_arrival_field(), into a new field. */
  Field arrival_field(double never) const {
    Field times(value().space());
    check(dgobst_solution_arrival_field(get(), never, times));
    return times;
  }

  /** dgobst_solution_control(). */
  Inputs control(double t, Values x) const {
    std::vector<double> a = detail::numbers(dgobst_solution_input_dim(get(), DGOBST_CONTROL));
    std::vector<double> b = detail::numbers(dgobst_solution_input_dim(get(), DGOBST_DISTURBANCE));
    check(dgobst_solution_control(get(), t, detail::exactly("x", x, value().space().dim()),
                                  a.empty() ? nullptr : a.data(), b.empty() ? nullptr : b.data()));
    return {std::move(a), std::move(b)};
  }
};

/** A #dgobst_trajectory. */
class Trajectory : public Handle<Trajectory, dgobst_trajectory, dgobst_trajectory_retain,
                                 dgobst_trajectory_release> {
public:
  /** The empty object. */
  Trajectory() = default;

  /** dgobst_trajectory_create(). */
  Trajectory(const Solution &solution, double t, Values x, double dt = 0)
      : Trajectory(create(dgobst_trajectory_create, solution, t,
                          detail::exactly("x", x, solution.value().space().dim()), dt)) {}

  /** dgobst_trajectory_outcome(). */
  dgobst_outcome outcome() const { return dgobst_trajectory_outcome(get()); }
  /** dgobst_trajectory_count(). */
  int64_t count() const { return dgobst_trajectory_count(get()); }
  /** dgobst_trajectory_times(). */
  Values times() const { return {dgobst_trajectory_times(get()), count()}; }
  /** dgobst_trajectory_states(). */
  Values states() const {
    return {dgobst_trajectory_states(get()), count() * dgobst_trajectory_dim(get())};
  }
  /** dgobst_trajectory_inputs(). */
  Values inputs(dgobst_player player) const {
    return {dgobst_trajectory_inputs(get(), player),
            (count() - 1) * dgobst_trajectory_input_dim(get(), player)};
  }
};

/** @cond */
namespace detail {

/* Batches f(t, x, a, b, values), which writes `width` values at one state. */
template <class F, class Install>
void hand_over_controlled(F f, int dim, int width, unsigned flags, Install install) {
  auto batch = [dim, width, at = std::move(f)](double t, int64_t count, const double *x,
                                               const double *a, const double *b,
                                               double *values) mutable {
    for (int64_t i = 0; i < count; i++) at(t, x + i * dim, a, b, values + i * width);
  };
  hand_over<double, int64_t, const double *, const double *, const double *, double *>(
      std::move(batch), flags, install);
}

/* A solve that is stopped still gives a solution. */
template <class Solver, class... Arguments>
Solution solve(Solver solver, const Arguments &...arguments) {
  dgobst_solution *handle = nullptr;
  const dgobst_status status = solver(arguments..., &handle);
  Solution solution = Solution::adopt(handle);
  completed(status);
  return solution;
}

} // namespace detail
/** @endcond */

/** A #dgobst_hjb. */
class Hjb : public Handle<Hjb, dgobst_hjb, dgobst_hjb_retain, dgobst_hjb_release> {
public:
  /** The empty object. */
  Hjb() = default;

  /** dgobst_hjb_create(), with dynamics(t, x, a, b, values) for one state. */
  template <class F> Hjb(const Space &in, F dynamics, const Function &target, unsigned flags = 0) {
    detail::hand_over_controlled(
        std::move(dynamics), in.dim(), in.dim(), flags, [&](auto call, void *user, auto cleanup) {
          *this = create(dgobst_hjb_create, in, call, user, cleanup, flags, target);
        });
  }

  /** dgobst_hjb_create_front(). */
  static Hjb front(const Space &in, const Function &speed, const Function &start,
                   int64_t directions = 0) {
    return create(dgobst_hjb_create_front, in, speed, directions, start);
  }

  /** dgobst_hjb_space(). */
  Space space() const { return Space::share(dgobst_hjb_space(get())); }

  /** dgobst_hjb_set_controls(). */
  void set_controls(const Controls &set) { check(dgobst_hjb_set_controls(get(), set)); }
  /** dgobst_hjb_set_disturbances(). */
  void set_disturbances(const Controls &set) { check(dgobst_hjb_set_disturbances(get(), set)); }
  /** dgobst_hjb_set_minimizer(). */
  void set_minimizer(dgobst_player player) { check(dgobst_hjb_set_minimizer(get(), player)); }
  /** dgobst_hjb_set_reach(). */
  void set_reach(dgobst_reach reach) { check(dgobst_hjb_set_reach(get(), reach)); }
  /** dgobst_hjb_set_direction(). */
  void set_direction(dgobst_direction way) { check(dgobst_hjb_set_direction(get(), way)); }
  /** dgobst_hjb_set_obstacle(). */
  void set_obstacle(const Function &region) { check(dgobst_hjb_set_obstacle(get(), region)); }
  /** dgobst_hjb_set_sampling(). */
  void set_sampling(dgobst_sampling sampling) { check(dgobst_hjb_set_sampling(get(), sampling)); }
  /** dgobst_hjb_set_caching(). */
  void set_caching(bool enabled) { check(dgobst_hjb_set_caching(get(), enabled)); }
  /** dgobst_hjb_set_discount(). */
  void set_discount(double rate) { check(dgobst_hjb_set_discount(get(), rate)); }
  /** dgobst_hjb_set_shear(). */
  void set_shear(unsigned axes) { check(dgobst_hjb_set_shear(get(), axes)); }
  /** dgobst_hjb_set_affine(). */
  void set_affine(Span<const unsigned> axes) {
    check(dgobst_hjb_set_affine(get(), static_cast<int64_t>(axes.size()), axes.data()));
  }
  /** dgobst_hjb_set_separation(). */
  void set_separation(bool enabled) { check(dgobst_hjb_set_separation(get(), enabled)); }
  /** dgobst_hjb_set_clip(). */
  void set_clip(bool enabled) { check(dgobst_hjb_set_clip(get(), enabled)); }
  /** dgobst_hjb_set_step(). */
  void set_step(double dt) { check(dgobst_hjb_set_step(get(), dt)); }
  /** dgobst_hjb_set_steady_tolerance(). */
  void set_steady_tolerance(double rate) { check(dgobst_hjb_set_steady_tolerance(get(), rate)); }
  /** dgobst_hjb_set_accuracy(). */
  void set_accuracy(double error) { check(dgobst_hjb_set_accuracy(get(), error)); }
  /** dgobst_hjb_set_arrival(). */
  void set_arrival(bool enabled) { check(dgobst_hjb_set_arrival(get(), enabled)); }
  /** dgobst_hjb_set_history(). */
  void set_history(int snapshots) { check(dgobst_hjb_set_history(get(), snapshots)); }

  /** dgobst_hjb_set_running_cost(), with cost(t, x, a, b), which returns it for one state. */
  template <class F> void set_running_cost(F cost, unsigned flags = 0) {
    auto write = [at = std::move(cost)](double t, const double *x, const double *a, const double *b,
                                        double *value) mutable { *value = at(t, x, a, b); };
    detail::hand_over_controlled(
        std::move(write), space().dim(), 1, flags, [&](auto call, void *user, auto cleanup) {
          check(dgobst_hjb_set_running_cost(get(), call, user, cleanup, flags));
        });
  }
  /** Removes the running cost. */
  void remove_running_cost() {
    check(dgobst_hjb_set_running_cost(get(), nullptr, nullptr, nullptr, 0));
  }

  /** dgobst_hjb_set_observer(), as Scheme::set_observer() is. */
  template <class F> void set_observer(F observer, int64_t every = 1) {
    detail::set_observer(dgobst_hjb_set_observer, get(), std::move(observer), every);
  }
  /** Removes the observer. */
  void remove_observer() { check(dgobst_hjb_set_observer(get(), nullptr, nullptr, nullptr, 1)); }

  /** dgobst_hjb_solve(). If a callable stops it, the result is that of the steps completed. */
  Solution solve(double horizon) { return detail::solve(dgobst_hjb_solve, get(), horizon); }

  /** The same, but where that throws for #DGOBST_INACCURATE, this gives the best solution so far.
   * @p accurate says whether the solve ran to its end and met its accuracy. */
  Solution solve(double horizon, bool &accurate) {
    const auto solver = [&](dgobst_solution **solution) {
      const dgobst_status status = dgobst_hjb_solve(get(), horizon, solution);
      accurate = status == DGOBST_OK;
      return status == DGOBST_INACCURATE ? DGOBST_OK : status;
    };
    return detail::solve(solver);
  }

  /** dgobst_hjb_create_scheme(). */
  Scheme scheme(double horizon, const Field &initial = {}, double *dt = nullptr) {
    return Scheme::create(dgobst_hjb_create_scheme, get(), horizon, initial, dt);
  }
};

/** dgobst_propagate_front(). */
inline Solution propagate_front(const Space &space, const Function &speed, const Function &start,
                                const Function &obstacle, double horizon) {
  return detail::solve(dgobst_propagate_front, space, speed, start, obstacle, horizon);
}

} // namespace dgobst

#endif
