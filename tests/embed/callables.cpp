// How long the wrapper keeps a callable, and where its exceptions go.
#include "embed/check.hpp"

using namespace dgobst;

namespace {

// Not a std::exception, so that only the very object can pass for it.
struct Mishap {
  int number;
};

struct OnlyMoves {
  explicit OnlyMoves(std::shared_ptr<int> held) : token(std::move(held)) {}
  OnlyMoves(OnlyMoves &&) = default;
  double operator()(double /*t*/, const double * /*x*/) const { return token ? 2 : 0; }

private:
  std::shared_ptr<int> token;
};

template <class F> int mishap_of(F call) {
  try {
    call();
  } catch (const Mishap &mishap) {
    return mishap.number;
  }
  return 0;
}

Space line(int64_t cells, const Context &context = {}) {
  return {Mesh({0}, {1}, {cells}, DGOBST_ALL_AXES, context), 2};
}

Scheme counter(const Space &space) {
  return Scheme::custom(space, [](double, double, Field &u) {
    for (double &value : u.data()) value++;
  });
}

void callables_live_as_long_as_the_c_object() {
  const auto token = std::make_shared<int>(0);
  dgobst_scheme *kept = nullptr;
  {
    Context context = Context::create();
    context.set_progress([token](double) {});
    const Space space = line(4, context);
    Scheme part(Obstacle(space, Function(1, OnlyMoves(token))));
    part.set_observer([token](int64_t, double, const Field &) {});
    kept = Scheme::sequence({part, Scheme::custom(space, [token](double, double, Field &) {})})
               .detach();
  }
  EXPECT(token.use_count() == 5);
  {
    Field u(Space::share(dgobst_scheme_space(kept)));
    check(dgobst_scheme_apply(kept, 0, 1, u, u));
    EXPECT(near(u.integral(), 2));
  }
  dgobst_scheme_release(kept);
  EXPECT(token.use_count() == 1);
}

void replaced_and_refused_callables_are_destroyed() {
  const auto token = std::make_shared<int>(0);
  const auto observer = [token](int64_t, double, const Field &) {};
  Scheme scheme = Scheme::identity(line(4));
  scheme.set_observer(observer);
  scheme.set_observer(observer);
  EXPECT(refuses(DGOBST_ERROR_ARGUMENT, "every", [&] { scheme.set_observer(observer, -1); }));
  EXPECT(refuses(DGOBST_ERROR_ARGUMENT, "dim",
                 [&] { Function(0, [token](double, const double *) { return 0; }); }));
  EXPECT(token.use_count() == 3);
  scheme.remove_observer();
  EXPECT(token.use_count() == 2);
}

void exceptions_come_back_and_leave_the_field() {
  const Space space = line(4);
  Field u(space);
  const Function thrower(1, [](double, const double *) -> double { throw Mishap{1}; });
  EXPECT(mishap_of([&] { u.project(thrower); }) == 1);
  EXPECT(mishap_of([&] { check(dgobst_field_interpolate(u, thrower, 0)); }) == 1);

  // Through two layers of the library.
  Scheme outer = Scheme::custom(space, [&](double, double, Field &v) { v.project(thrower); });
  EXPECT(mishap_of([&] { Scheme::sequence({counter(space), outer}).apply(0, 1, u, u); }) == 1);
  EXPECT(u.norms().linf == 0);

  // A later failure is not mistaken for it.
  Scheme declines = Scheme::custom(space, [](double, double, Field &) { return false; });
  EXPECT(refuses(DGOBST_ERROR_CALLBACK, "", [&] { declines.apply(0, 1, u, u); }));
}

void exceptions_come_back_from_the_librarys_threads() {
  Context context = Context::create();
  context.set_threads(4);
  const Space space = line(100000, context);
  Field u(space);
  // Only the last thread's share holds such points.
  for (int number = 1; number <= 2; number++) {
    const auto far_end = [number](double, const double *x) {
      return x[0] > 0.99 ? throw Mishap{number} : 1.0;
    };
    EXPECT(mishap_of([&] { u.interpolate(Function(1, far_end, DGOBST_THREAD_SAFE)); }) == number);
  }
  EXPECT(u.integral() == 0);

  const auto dynamics = [](double, const double *x, const double *, const double *, double *f) {
    *f = x[0] > 0.99 ? throw Mishap{3} : 1.0;
  };
  Hjb hjb(space, dynamics, Function::ball({0}, 0.1), DGOBST_THREAD_SAFE);
  EXPECT(mishap_of([&] { hjb.solve(1e-5); }) == 3);
}

void observers_stop_or_throw_after_a_whole_step() {
  Context context = Context::create();
  const Space space = line(4, context);
  Scheme scheme = counter(space);
  Field u(space);
  double t = 0;
  scheme.set_observer([](int64_t, double, const Field &v) { return v.integral() < 2.5; });
  EXPECT(!scheme.advance(u, t, 10, 1) && t == 3 && near(u.integral(), 3));

  scheme.set_observer([](int64_t step, double, const Field &) { throw Mishap{int(step)}; }, 2);
  EXPECT(mishap_of([&] { scheme.advance(u, t, 10, 1); }) == 2 && t == 5 && near(u.integral(), 5));

  scheme.remove_observer();
  context.set_progress([](double) { throw Mishap{4}; });
  EXPECT(mishap_of([&] { scheme.advance(u, t, 10, 1); }) == 4 && near(u.integral(), t));
  context.remove_progress();
  EXPECT(scheme.advance(u, t, 12, 1) && t == 12 && near(u.integral(), 12));

  Hjb front = Hjb::front(space, Function::constant(1, {1}), Function::ball({0.5}, 0.1));
  front.set_observer([](int64_t step, double, const Field &) { return step < 2; });
  EXPECT(front.solve(1).steps() == 2);
  front.set_observer([](int64_t, double, const Field &) { throw Mishap{5}; });
  const int64_t bytes = context.memory_used();
  EXPECT(mishap_of([&] { front.solve(1); }) == 5 && context.memory_used() == bytes);
}

} // namespace

int main() {
  const CMUnitTest tests[] = {
      CPP_TEST(callables_live_as_long_as_the_c_object),
      CPP_TEST(replaced_and_refused_callables_are_destroyed),
      CPP_TEST(exceptions_come_back_and_leave_the_field),
      CPP_TEST(exceptions_come_back_from_the_librarys_threads),
      CPP_TEST(observers_stop_or_throw_after_a_whole_step),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
