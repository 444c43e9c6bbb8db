// Each class of the C++ wrapper, on problems whose answers are known exactly.
#include "embed/check.hpp"

using namespace dgobst;

namespace {

Space unit_square() { return {Mesh({0, 0}, {1, 1}, {4, 5}), 2}; }

Function plane() {
  return {2, [](double, const double *x) { return x[0] + 2 * x[1]; }, DGOBST_STEADY};
}

Field field_of(const Space &space, const Function &f) {
  Field u(space);
  u.project(f);
  return u;
}

void handles_share_and_release() {
  Context context = Context::create();
  {
    Field u(Space(Mesh({0}, {1}, {4}, DGOBST_ALL_AXES, context), 1));
    const Field same = u;
    const Field other = u.clone();
    for (double &value : u.data()) value = 3;
    EXPECT(near(same.integral(), 3) && near(other.integral(), 0));
    EXPECT(u.space().mesh().context().get() == context.get() && context.memory_used() > 0);

    u = Field::adopt(u.detach());
    u = Field::share(dgobst_field_space(u) ? other.get() : nullptr);
    EXPECT(u.get() == other.get() && same.const_data()[7] == 3);
  }
  EXPECT(context.memory_used() == 0);

  context.set_kernel(DGOBST_KERNEL_PORTABLE);
  context.set_threads(1);
  context.set_memory_limit(4096);
  EXPECT(context.kernel() == DGOBST_KERNEL_PORTABLE && context.threads() == 1);
  EXPECT(refuses(DGOBST_ERROR_MEMORY, "", [&] { Space(Mesh({0}, {1}, {999}, 0, context), 1); }));
}

void errors_are_thrown() {
  EXPECT(refuses(DGOBST_ERROR_ARGUMENT, "degree is 8", [] { Space(Mesh({0}, {1}, {4}), 8); }));
  EXPECT(refuses(DGOBST_ERROR_ARGUMENT, "NULL", [] { Field().integral(); }));
  EXPECT(refuses(DGOBST_ERROR_ARGUMENT, "NULL", [] { Field().evaluate({0.5}); }));
  EXPECT(refuses(DGOBST_ERROR_ARGUMENT, "", [] { Mesh::with_edges({{}}); }));
  EXPECT(refuses(DGOBST_ERROR_MISMATCH, "upper has 1", [] { Mesh({0, 0}, {1}, {4, 4}); }));
  EXPECT(
      refuses(DGOBST_ERROR_MISMATCH, "velocity", [] { Transport(unit_square(), DGOBST_SL, {1}); }));
  const Field u(unit_square());
  EXPECT(refuses(DGOBST_ERROR_MISMATCH, "multiple of 2", [&] { u.evaluate({0, 0, 0}); }));
  EXPECT(refuses(DGOBST_ERROR_OUTSIDE, "", [&] { u({2, 0}); }));
  EXPECT(u.evaluate({}).empty() && plane().evaluate(0, {}).empty());
}

void meshes_and_spaces() {
  const Mesh mesh = Mesh::with_edges({{0, 1, 3}, {-1, 0}}, DGOBST_AXIS(1));
  EXPECT(mesh.dim() == 2 && mesh.cells(0) == 2 && mesh.width() == 2);
  EXPECT(mesh.periodic_axes() == DGOBST_AXIS(1) && mesh.uniform_axes() == DGOBST_NO_AXES);
  EXPECT(mesh.edges(0) == std::vector<double>{0, 1, 3} && mesh.box().lower[1] == -1);
  EXPECT(near(mesh.power_step(3), 3 * std::pow(2, 0.6)));

  const Space space(mesh, 0);
  EXPECT(space.degree() == 0 && space.size() == 2 && space.axis_size(1) == 1);
  EXPECT(near(space.axis_nodes(0).x[1], 2) && near(space.axis_nodes(0).weights[1], 2));
  const Nodes nodes = space.storage_nodes();
  EXPECT(nodes.x.size() == 4 && near(nodes.weights[0] + nodes.weights[1], 3));
  EXPECT(near(quadrature_rule(DGOBST_RULE_GAUSS, 2).x[1], 1 / std::sqrt(3)));
  EXPECT(step_count(1, 0.3) == 4 && memory_needed({100, 100}, 2, DGOBST_SL, 1) > 2 * 720000L);
}

void functions_and_shapes() {
  const auto at = [](const Function &f) { return f.evaluate(0, {3, 4}).back(); };
  const Function ball = Function::ball({0, 0}, 1), box = Function::box({0, 0}, {1, 5});
  EXPECT(near(at(ball), 4) && near(at(box), 2) && near(at(ball.complement()), -4));
  EXPECT(near(at(Function::union_of({ball, box})), 2));
  EXPECT(near(at(Function::intersection_of({ball, box})), 4));
  EXPECT(near(at(Function::cylinder(DGOBST_AXIS(1), {0, 0}, 1)), 3));
  EXPECT(near(at(Function::half_space({1, 0}, {2, 0})), 2));
  EXPECT(near(at(Function::polygon({0, 0, 3, 0, 3, 1})), 3));
  EXPECT(near(at(Function::from_grid({{0, 0}, {4, 4}, {2, 2}}, {0, 8, 4, 12})), 11));

  const Function pair = Function::vector({Function::constant(2, {7}), plane()});
  EXPECT(pair.dim() == 2 && pair.components() == 2 && pair.flags() == DGOBST_STEADY);
  EXPECT(pair.evaluate(0, {3, 4, 1, 1}) == std::vector<double>{7, 11, 7, 3});
}

void fields() {
  const Field u = field_of(unit_square(), plane());
  EXPECT(near(u({0.3, 0.4}), 1.1) && near(u.evaluate({0, 0, 1, 1})[1], 3));
  EXPECT(near(u.gradient({0.3, 0.4})[1], 2) && near(u.integral(), 1.5));
  EXPECT(near(u.norms().linf, 3) && near(u.norms(plane()).l1, 0));
  EXPECT(near(u.norms({}, 0, DGOBST_RULE_GAUSS, 2).l2, std::sqrt(8.0 / 3)));
  EXPECT(near(u.volume(1), 0.25, 1e-3));

  const Contour contour(u, 1);
  const Values line = contour.points(0);
  EXPECT(contour.curves() == 1 && near(line[line.size() - 2] + 2 * line[line.size() - 1], 1, 1e-9));

  std::array<double, 4> corners{};
  u.sample({{0, 0}, {1, 1}, {2, 2}, {}, DGOBST_COLUMN_MAJOR}, corners);
  EXPECT(near(corners[1], 1) && near(corners[2], 2));

  Field v(u.space()), coarse(Space(Mesh({0, 0}, {1, 1}, {1, 1}), 1));
  v.import_array(u.export_array(DGOBST_BASIS_LEGENDRE), DGOBST_BASIS_LEGENDRE);
  coarse.transfer_from(v);
  EXPECT(near(coarse.norms(u.as_function()).linf, 0));
  coarse.limit(1, 2);
  EXPECT(near(coarse.norms().linf, 2));
}

void transports_and_obstacles() {
  const Space space = unit_square();
  const Function moved(2, [](double t, const double *x) { return x[0] - t + 2 * x[1]; });
  Field u = field_of(space, plane()), v(space);
  Transport transport(space, DGOBST_RK3, {1, 0});
  transport.set_inflow(0, DGOBST_LOWER, moved);
  transport.apply_operator(0, u, v);
  EXPECT(near(v.integral(), -1) && near(transport.cfl_step(0, 1), 0.25));
  EXPECT(near(transport.stable_step(), 0.209 / 4, 1e-3));
  transport.apply(0, 0.05, u, v);
  EXPECT(near(v.norms(moved, 0.05).linf, 0));
  Exact exact(space.mesh(), transport.velocity(), plane());
  exact.set_resolution(0.1);
  exact.set_inflow(0, DGOBST_LOWER, moved);
  EXPECT(near(v.norms(exact, 0.05).linf, 0));

  Transport still(space, DGOBST_SL,
                  Function(2, 2, [](double, const double *, double *c) { c[0] = c[1] = 0; }));
  still.set_shear(DGOBST_ALL_AXES);
  still.set_clip(true);
  still.set_caching(false);
  still.set_source(Function::constant(2, {4}));
  still.set_discount(2);
  still.apply(0, 1, Field(still.space()), v);
  EXPECT(near(v.integral(), 2 * (1 - std::exp(-2))));
  still.set_bounds(0, 1);
  still.apply(0, 1, v, v);
  EXPECT(near(v.integral(), 1));

  Obstacle obstacle(space, plane());
  obstacle.apply(0, 0.05, Field(obstacle.space()), v);
  EXPECT(near(v.integral(), 1.5) && near(obstacle.contact(DGOBST_LOWER, 0, v), 1));
  obstacle.set_swept(DGOBST_LOWER, [](double, double dt, const double *x) { return dt + x[1]; });
  obstacle.set_form(DGOBST_FORM_L2);
  obstacle.set_subcells(2);
  obstacle.apply(0, 5, v, v);
  EXPECT(near(v.integral(), 5.5));
  obstacle.remove_swept(DGOBST_LOWER);
  obstacle.set_sampling(DGOBST_SWEPT, Transport(space, DGOBST_SL, {-1, 0}));
  obstacle.set_resolution(0.1);
  obstacle.apply(0, 0.25, Field(space), v);
  EXPECT(near(v({0.4, 0.5}), 1.65, 1e-9));
}

void schemes() {
  const Space space = unit_square();
  const Scheme keep = Scheme::identity(space);
  const Scheme raise = Scheme::custom(space, [](double, double dt, Field &u) {
    for (double &value : u.data()) value += dt;
  });
  const auto result = [&](Scheme scheme) {
    Field u(scheme.space());
    scheme.prepare(0, 2);
    scheme.apply(0, 2, u, u);
    return u.integral();
  };
  EXPECT(near(result(Scheme::sequence({raise, keep, raise})), 4));
  EXPECT(near(result(Scheme::minimum({raise, keep})), 0));
  EXPECT(near(result(Scheme::maximum(std::vector<Scheme>{raise, keep})), 2));
  EXPECT(near(result(Scheme::sum({raise, keep}, {0.25, 0.75})), 0.5));
  EXPECT(near(result(Scheme(Obstacle(space, plane()))), 1.5));
  EXPECT(std::isinf(Scheme(Transport(space, DGOBST_SL, {1, 1})).stable_step()));
}

// With x' = a + b, |a| <= 1 and |b| <= 1/2, the target [-0.2, 0.2] grows at speed 1/2.
void games_and_fronts() {
  const Space space(Mesh({-2}, {2}, {80}), 2);
  const Function target = Function::ball({0}, 0.2);
  Hjb hjb(
      space,
      [](double, const double *, const double *a, const double *b, double *f) { *f = *a + *b; },
      target, DGOBST_STEADY);
  const Controls box = Controls::box({-1}, {1}, {3});
  EXPECT(box.dim() == 1 && box.count() == 3 && box.values()[2] == 1);
  hjb.set_controls(box);
  hjb.set_disturbances(Controls::ball({0}, 0.5, 2));
  hjb.set_reach(DGOBST_REACH_TUBE);
  hjb.set_step(0.05);
  hjb.set_history(40);
  hjb.set_separation(false);
  const Solution solution = hjb.solve(2);
  EXPECT(solution.steps() == 40 && solution.duration() == 2 && !solution.converged());
  EXPECT(solution.transports() == 3L * 3);
  EXPECT(near(solution.value().volume(), 2.4, 1e-3));
  EXPECT(near(solution.arrival({0.7})[0], 1, 1e-3));
  EXPECT(near(solution.arrival_field(9)({1.9}), 9));
  const Inputs inputs = solution.control(0, {0.7});
  EXPECT(inputs.control[0] == -1 && inputs.disturbance[0] == 0.5);
  const Trajectory path(solution, 0, {0.7});
  EXPECT(path.outcome() == DGOBST_REACHED && near(path.times()[path.count() - 1], 1, 0.02));
  EXPECT(path.states()[0] == 0.7 && path.inputs(DGOBST_CONTROL).size() == path.count() - 1);

  hjb.set_separation(true);
  hjb.set_affine({0U, 0U, 0U});
  EXPECT(hjb.solve(2).summary().find("as declared") != std::string::npos);

  hjb.set_reach(DGOBST_REACH_SET);
  hjb.set_controls(Controls::list(1, {-1}));
  hjb.set_running_cost([](double, const double *, const double *, const double *) { return 3; });
  double dt = 0;
  Field u(hjb.space());
  hjb.scheme(2, u, &dt).apply(0, 0.05, u, u);
  EXPECT(near(dt, 0.05) && near(u({1}), 0.8 - 0.025 + 0.15, 1e-9));

  const Function speed = Function::constant(1, {1});
  EXPECT(near(propagate_front(space, speed, target, {}, 1).value().volume(), 2.4, 1e-3));
  Hjb front = Hjb::front(space, speed, target);
  front.set_obstacle(Function::ball({1}, 0.3));
  front.set_sampling(DGOBST_SWEPT);
  front.set_caching(false);
  EXPECT(near(front.solve(1).value().volume(), 1.9, 1e-2));
}

} // namespace

int main() {
  const CMUnitTest tests[] = {
      CPP_TEST(handles_share_and_release),
      CPP_TEST(errors_are_thrown),
      CPP_TEST(meshes_and_spaces),
      CPP_TEST(functions_and_shapes),
      CPP_TEST(fields),
      CPP_TEST(transports_and_obstacles),
      CPP_TEST(schemes),
      CPP_TEST(games_and_fronts),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
