// Example 2 of Bokanowski, Cheng and Shu in deal.II's matrix-free framework: Q2, upwind flux,
// TVD-RK3, and the maximum with g at the Gauss nodes. The basis is collocated with the quadrature,
// so the mass matrix is diagonal. Both of deal.II's loops are timed. Prints "name value" lines.
#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_cartesian.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/vector.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/matrix_free.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <limits>

namespace {

using namespace dealii;

constexpr int dim = 2, degree = 2, steps = 200, repeats = 5;
constexpr double final_time = 0.5, dt = final_time / steps, speed = 0.5;

using Lanes = VectorizedArray<double>;
using Field = Vector<double>;
using Data = MatrixFree<dim, double>;
using Range = std::pair<unsigned, unsigned>;
using Cell = FEEvaluation<dim, degree>;
using Face = FEFaceEvaluation<dim, degree>;
constexpr unsigned cell_nodes = Cell::static_n_q_points, face_nodes = Face::static_n_q_points;

double obstacle(const Point<dim> &x) { return std::sin(numbers::PI * (x[0] + x[1])); }

// The larger of the carried u0 = 0.5 + g and the highest g on the way, for t < 2.
double exact(const Point<dim> &x, double t) {
  const double past_crest = std::fmod(x[0] + x[1] + 3.5, 2);
  const double carried = 0.5 + std::cos(numbers::PI * (past_crest - t));
  return std::max(carried, past_crest <= t ? 1 : obstacle(x));
}

Tensor<1, dim, Lanes> velocity() {
  Tensor<1, dim, Lanes> c;
  for (int d = 0; d < dim; d++) c[d] = speed;
  return c;
}

// One stage is out = (1 - weight) u + weight (in + dt L in), and the last one is then raised to g.
struct Stage {
  double weight;
  bool last;
};

class Solver {
public:
  using Method = void (Solver::*)(Stage, const Field &, Field &);

  Solver() : element(QGauss<1>(degree + 1)) {
    // Refining 5 x 5 cells to 160 x 160 numbers them along a space-filling curve.
    GridGenerator::subdivided_hyper_rectangle(mesh, {5, 5}, {-1, -1}, {1, 1}, true);
    std::vector<GridTools::PeriodicFacePair<Triangulation<dim>::cell_iterator>> pairs;
    for (int d = 0; d < dim; d++)
      GridTools::collect_periodic_faces(mesh, 2 * d, 2 * d + 1, d, pairs);
    mesh.add_periodicity(pairs);
    mesh.refine_global(5);
    dofs.reinit(mesh);
    dofs.distribute_dofs(element);

    Data::AdditionalData settings;
    settings.tasks_parallel_scheme = Data::AdditionalData::none;
    settings.mapping_update_flags = update_gradients | update_JxW_values;
    settings.mapping_update_flags_inner_faces = update_JxW_values | update_normal_vectors;
    settings.mapping_update_flags_faces_by_cells = settings.mapping_update_flags_inner_faces;
    AffineConstraints<double> unconstrained;
    unconstrained.close();
    data.reinit(mapping, dofs, unconstrained, QGauss<1>(degree + 1), settings);

    for (Field *field : {&u0, &g, &u, &first, &second}) field->reinit(dofs.n_dofs());
    sample_data();
  }

  // Leaves the solution in u, and returns the best rate in million nodes a full step a second.
  double best_rate(Method method) {
    double best = std::numeric_limits<double>::infinity();
    for (int repeat = 0; repeat < repeats; repeat++) {
      u = u0;
      const auto start = std::chrono::steady_clock::now();
      for (int step = 0; step < steps; step++) {
        (this->*method)({1, false}, u, first);
        (this->*method)({1. / 4, false}, first, second);
        (this->*method)({2. / 3, true}, second, first);
        u.swap(first);
      }
      const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
      best = std::min(best, spent.count());
    }
    return 1e-6 * steps * u.size() / best;
  }

  // The usual loop: the weak form over cells and faces, then one pass for all vector updates.
  void stage_by_faces(Stage stage, const Field &in, Field &out) {
    data.loop<Field, Field>(cell_terms, face_terms, {}, out, in, true);
    const double *old = u.begin(), *from = in.begin(), *floor = g.begin();
    double *to = out.begin();
    for (std::size_t base = 0, size = u.size(); base < size; base += factors.size() * Lanes::size())
      for (unsigned k = 0; k < factors.size(); k++) {
        const std::size_t i = base + k * Lanes::size();
        Lanes value = stage.weight * (load(from + i) + factors[k] * load(to + i));
        if (stage.weight != 1) value += (1 - stage.weight) * load(old + i);
        if (stage.last) value = std::max(value, load(floor + i));
        value.store(to + i);
      }
  }

  // The cell-centric loop does the whole stage in one pass. It takes the strong form, which is the
  // same scheme for a constant velocity and has terms on the inflow faces alone.
  void stage_by_cells(Stage stage, const Field &in, Field &out) {
    const auto work = [&](const Data &, Field &, const Field &, const Range &range) {
      Cell cell(data), other(data);
      Face inside(data, true), outside(data, false);
      const auto c = velocity();
      for (unsigned batch = range.first; batch < range.second; batch++) {
        cell.reinit(batch);
        cell.read_dof_values(in);
        cell.evaluate(EvaluationFlags::gradients);
        Lanes *values = cell.begin_dof_values();
        std::array<Lanes, cell_nodes> next;
        for (unsigned q = 0; q < cell_nodes; q++)
          next[q] = values[q] - dt * (c * cell.get_gradient(q));

        for (unsigned lower_face = 0; lower_face < 2 * dim; lower_face += 2) {
          inside.reinit(batch, lower_face);
          outside.reinit(batch, lower_face);
          inside.evaluate(values, EvaluationFlags::values);
          outside.read_dof_values(in);
          outside.evaluate(EvaluationFlags::values);
          for (unsigned q = 0; q < face_nodes; q++)
            inside.submit_value(speed * (outside.get_value(q) - inside.get_value(q)), q);
          inside.integrate(EvaluationFlags::values);
          for (unsigned q = 0; q < cell_nodes; q++)
            next[q] += dt_over_mass[q] * inside.begin_dof_values()[q];
        }

        if (stage.weight != 1) {
          other.reinit(batch);
          other.read_dof_values(u);
          for (unsigned q = 0; q < cell_nodes; q++)
            next[q] = stage.weight * next[q] + (1 - stage.weight) * other.get_dof_value(q);
        }
        if (stage.last) {
          other.read_dof_values(g);
          for (unsigned q = 0; q < cell_nodes; q++)
            next[q] = std::max(next[q], other.get_dof_value(q));
        }
        std::copy(next.begin(), next.end(), values);
        cell.set_dof_values(out);
      }
    };
    data.loop_cell_centric<Field, Field>(work, out, in);
  }

  // Measures as the paper's Table 4 does, at 50 x 50 midpoints a cell.
  void print_errors() const {
    const QIterated<dim> rule(QMidpoint<1>(), 50);
    FEValues<dim> points(mapping, element, rule,
                         update_values | update_quadrature_points | update_JxW_values);
    std::vector<double> values(rule.size());
    double l1 = 0, l2_squared = 0, linf = 0;
    for (const auto &cell : dofs.active_cell_iterators()) {
      points.reinit(cell);
      points.get_function_values(u, values);
      for (const unsigned q : points.quadrature_point_indices()) {
        const double error = std::abs(values[q] - exact(points.quadrature_point(q), final_time));
        l1 += error * points.JxW(q);
        l2_squared += error * error * points.JxW(q);
        linf = std::max(linf, error);
      }
    }
    std::printf("l1 %.6e\nl2 %.6e\nlinf %.6e\n", l1, std::sqrt(l2_squared), linf);
  }

  const Field &solution() const { return u; }

private:
  static Lanes load(const double *from) {
    Lanes lanes;
    lanes.load(from);
    return lanes;
  }

  static void cell_terms(const Data &data, Field &out, const Field &in, const Range &range) {
    Cell cell(data);
    const auto c = velocity();
    for (unsigned batch = range.first; batch < range.second; batch++) {
      cell.reinit(batch);
      cell.read_dof_values(in);
      for (unsigned q = 0; q < cell_nodes; q++) cell.submit_gradient(c * cell.get_dof_value(q), q);
      cell.integrate_scatter(EvaluationFlags::gradients, out);
    }
  }

  static void face_terms(const Data &data, Field &out, const Field &in, const Range &range) {
    Face inside(data, true), outside(data, false);
    const auto c = velocity();
    for (unsigned batch = range.first; batch < range.second; batch++) {
      for (Face *side : {&inside, &outside}) {
        side->reinit(batch);
        side->read_dof_values(in);
        side->evaluate(EvaluationFlags::values);
      }
      const Lanes outward = c * inside.get_normal_vector(0);
      const Lanes leaving = std::max(outward, Lanes(0)), entering = outward - leaving;
      for (unsigned q = 0; q < face_nodes; q++) {
        const Lanes flux = leaving * inside.get_value(q) + entering * outside.get_value(q);
        inside.submit_value(-flux, q);
        outside.submit_value(flux, q);
      }
      for (Face *side : {&inside, &outside}) {
        side->integrate(EvaluationFlags::values);
        side->distribute_local_to_global(out);
      }
    }
  }

  // Sets the mass matrix, which all cells share, g at the nodes, and the L2 projection of u0.
  void sample_data() {
    FEValues<dim> nodes(mapping, element, QGauss<dim>(degree + 1),
                        update_quadrature_points | update_JxW_values);
    FEValues<dim> fine(mapping, element, QGauss<dim>(degree + 4),
                       update_values | update_quadrature_points | update_JxW_values);
    std::vector<types::global_dof_index> index(cell_nodes);
    for (const auto &cell : dofs.active_cell_iterators()) {
      nodes.reinit(cell);
      fine.reinit(cell);
      cell->get_dof_indices(index);
      for (const unsigned q : fine.quadrature_point_indices()) {
        const double weighted = exact(fine.quadrature_point(q), 0) * fine.JxW(q);
        for (unsigned i = 0; i < cell_nodes; i++)
          u0[index[i]] += weighted * fine.shape_value(i, q) / nodes.JxW(i);
      }
      for (unsigned i = 0; i < cell_nodes; i++) g[index[i]] = obstacle(nodes.quadrature_point(i));
    }
    for (unsigned i = 0; i < cell_nodes; i++) dt_over_mass[i] = dt / nodes.JxW(i);
    for (unsigned i = 0; i < cell_nodes * Lanes::size(); i++)
      factors[i / Lanes::size()][i % Lanes::size()] = dt_over_mass[i % cell_nodes];
  }

  std::array<Lanes, cell_nodes> factors; // dt_over_mass, repeated as the nodes lie in a Field
  std::array<double, cell_nodes> dt_over_mass{};
  Triangulation<dim> mesh;
  // Not MappingQ: its layout depends on the SIMD width, and the library's is for one lane.
  MappingCartesian<dim> mapping;
  FE_DGQArbitraryNodes<dim> element;
  DoFHandler<dim> dofs;
  Data data;
  Field u0, g, u, first, second;
};

} // namespace

int main() try {
  MultithreadInfo::set_thread_limit(1);
  Solver solver;
  std::printf("version %s\nlanes %zu\n", DEAL_II_PACKAGE_VERSION, Lanes::size());
  std::printf("by_faces %.6g\n", solver.best_rate(&Solver::stage_by_faces));
  Field difference = solver.solution();
  std::printf("by_cells %.6g\n", solver.best_rate(&Solver::stage_by_cells));
  difference -= solver.solution();
  if (!(difference.l2_norm() < 1e-9)) {
    std::fprintf(stderr, "error: the two loops' solutions differ by %g\n", difference.l2_norm());
    return 1;
  }
  solver.print_errors();
  return 0;
} catch (const std::exception &error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
