"""Races the package against hj_reachability at equal error, and checks that their values agree.

    pip install . hj_reachability
    PYTHONPATH=tests/python python tests/python/bench/versus_hj_reachability.py [NAME ...]

hj_reachability solves each problem once, with its most accurate setting (WENO5 and RK3, in JAX's
single precision), on the grid that tests/bench/control/targets.csv names. dgobst then takes the
fewest cells that give no larger a mean error at the reference states. Times are wall-clock.
"""

import argparse
import csv
import os
import sys
import time

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("names", nargs="*", help="problems, or 'conventions'; default: all")
parser.add_argument("--cores", type=int, default=1, help="for both; default: %(default)s")
parser.add_argument("--scale", type=float, default=1, help="of the grids; default: %(default)s")
options = parser.parse_args()
# Both thread pools take their size from this when they load.
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.cores])

import hj_reachability as hj  # noqa: E402
import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402
import numpy as np  # noqa: E402

import dgobst  # noqa: E402
import problems  # noqa: E402


def dubins(x, t):
    return [jnp.cos(x[2]), jnp.sin(x[2]), 0], [[0], [0], [1]], jnp.eye(3)


def pendulum(x, t):
    return [x[1], 14.715 * jnp.sin(x[0]) - 0.3 * x[1]], [[0], [-9]], jnp.zeros((2, 0))


def car4d(x, t):
    drift = [x[2] * jnp.cos(x[3]), x[2] * jnp.sin(x[3]), 0.5 - 0.5 * x[2], 0]
    return drift, jnp.eye(4)[:, 2:], jnp.eye(4)[:, :2]


def cartpole(x, t):
    pole, total, half = 0.1, 1.1, 0.5
    s, c = jnp.sin(x[2]), jnp.cos(x[2])
    inertia = half * (4 / 3 - pole * c * c / total)
    push = pole * half * x[3] * x[3] * s / total
    spin, spin_gain = (9.8 * s - c * push) / inertia, -c / total / inertia
    lever = pole * half * c / total
    gain = [[0], [1 / total - lever * spin_gain], [0], [spin_gain]]
    return [x[1], push - lever * spin, x[3], spin], gain, jnp.zeros((4, 0))


def zermelo(x, t):
    swirl = 2 * jnp.exp(-(x[0] * x[0] + x[1] * x[1]) / 2)
    return [-swirl * x[1], swirl * x[0]], jnp.eye(2), jnp.zeros((2, 0))


# The drift, and the columns of the control and of the disturbance.
TERMS = {terms.__name__: terms for terms in (dubins, pendulum, car4d, cartpole, zermelo)}


def box(bounds):
    return hj.sets.Box(*jnp.array(bounds, jnp.float32).reshape(-1, 2).T)


class System(hj.ControlAndDisturbanceAffineDynamics):
    def __init__(self, terms, problem):
        self.terms = terms
        modes = ("max", "min") if problem.get("minimizer") == "disturbance" else ("min", "max")
        super().__init__(*modes, box(problem["control"]), box(problem.get("disturbance", [])))

    def open_loop_dynamics(self, state, time):
        return jnp.array(self.terms(state, time)[0], jnp.float32)

    def control_jacobian(self, state, time):
        return jnp.array(self.terms(state, time)[1], jnp.float32)

    def disturbance_jacobian(self, state, time):
        return jnp.array(self.terms(state, time)[2], jnp.float32)


def solve_theirs(terms, problem, points, steady=True):
    """Translates the problem as docs/python.md says. Returns the grid, the values on it, and the
    seconds to compile and to solve."""
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(
        box(problem["domain"]),
        (points,) * len(problem["domain"]),
        periodic_dims=tuple(problem.get("periodic", ())),
    )
    x = np.moveaxis(np.array(grid.states), -1, 0)
    target = jnp.array(problem["target"](x))
    lowest = float(target.min())

    # Its default sinks without bound on the pendulum, which then has ten times the error.
    def open_side(line, width):
        return jnp.maximum(hj.boundary_conditions.extrapolate_away_from_zero(line, width), lowest)

    wraps = hj.boundary_conditions.periodic
    sides = [side if side is wraps else open_side for side in grid.boundary_conditions]
    grid = grid.replace(boundary_conditions=tuple(sides))
    if steady:
        extra = {"hamiltonian_postprocessor": hj.solver.backwards_reachable_tube}
    else:  # that would let a player pause and go on later, which time makes a different game
        ceiling = target if problem["tube"] else np.inf
        floor = -problem["obstacle"](x) if "obstacle" in problem else -np.inf
        extra = {"value_postprocessor": lambda t, v: jnp.maximum(jnp.minimum(v, ceiling), floor)}
    settings = hj.SolverSettings.with_accuracy("very_high", **extra)
    run = grid, 0.0, target, -float(problem["horizon"])

    start = time.perf_counter()
    step = hj.step.lower(settings, System(terms, problem), *run, progress_bar=False).compile()
    compiled = time.perf_counter()
    values = step(settings, *run).block_until_ready()
    return grid, values, compiled - start, time.perf_counter() - compiled


def solve_ours(problem, cells):
    start = time.perf_counter()
    solution = dgobst.reach(**problem, cells=cells, threads=options.cores, progress=False)
    return solution, time.perf_counter() - start


def race(name):
    """Returns whether their values are as near to ours on a finer mesh as the grid allows."""
    problem = problems.CONTROL_PROBLEMS[name]
    states, exact, wanted = problems.reference(name)
    with open(problems.CONTROL_DATA / "targets.csv") as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == name)
    points = round(int(row["weno_points"]) * options.scale)
    grid, values, compiling, solving = solve_theirs(TERMS[name], problem, points)
    theirs = np.array(jax.vmap(lambda state: grid.interpolate(values, state))(states))
    their_error = np.abs(theirs - exact).mean()

    cells = 3
    while (error := np.abs(solve_ours(problem, cells)[0](states) - exact).mean()) > their_error:
        cells += 1 + cells // 20
    seconds = np.median([solve_ours(problem, cells)[1] for _ in range(5)])
    gap = np.abs(solve_ours(problem, cells * 3 // 2)[0](states) - theirs).mean()
    print(
        f"{name}: hj_reachability {points} points, error {their_error:.2g}, {solving:.2f} s and "
        f"{compiling:.1f} s to compile; dgobst {cells} cells, error {error:.2g}, {seconds:.4f} s; "
        f"ratio {solving / seconds:.0f}; mean difference {gap:.2g}"
    )
    return gap <= 2 * wanted / options.scale**2


def check_conventions():
    """A game with an obstacle in a current that changes with time, compared on their whole grid."""
    agree = True
    for minimizer, tube in ("control", True), ("control", False), ("disturbance", True):
        problem = {
            "dynamics": lambda x, u, d, t: (u[0] + 0.5 * t, u[1] + d[0]),
            "target": lambda x: np.hypot(x[0] - 1, x[1]) - 0.7,
            "domain": [(-4, 4), (-4, 4)],
            "horizon": 1,
            "control": [(-1, 1), (-0.5, 1)],
            "disturbance": [(-0.2, 0.3)],
            "minimizer": minimizer,
            "tube": tube,
        }
        if minimizer == "control":
            problem["obstacle"] = lambda x: np.hypot(x[0], x[1] - 0.3) - 0.4
        else:
            problem["control"], problem["disturbance"] = [(-0.2, 0.3)] * 2, [(-1, 0.5)]

        def terms(x, t):
            return [0.5 * (t + problem["horizon"]), 0], jnp.eye(2), [[0], [1]]

        theirs = np.array(solve_theirs(terms, problem, 201, steady=False)[1])
        ours = solve_ours(problem, 67)[0].to_array(201)
        gap = np.abs(ours - theirs)[np.abs(theirs) < 0.3].mean()
        print(f"conventions, minimizer={minimizer}, tube={tube}: mean difference {gap:.2g}")
        agree &= gap < 0.01  # a quarter of their spacing
    return agree


names = options.names or [*TERMS, "conventions"]
differing = [name for name in names if not (race(name) if name in TERMS else check_conventions())]
sys.exit(f"the values differ for {', '.join(differing)}" if differing else 0)
