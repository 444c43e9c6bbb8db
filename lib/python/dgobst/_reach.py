"""Reachability and fronts, each in one call."""

import ctypes
import math
import warnings
from typing import Literal

from . import _arguments as arguments
from . import _jobs as jobs
from ._arguments import ArrayLike, Periodic
from ._callbacks import CONTROLLED_FN, Callback, UserFunction
from ._functions import Box, FunctionLike, create_function, create_optional
from ._inputs import Curvature, InputsLike, as_inputs, input_points
from ._library import INACCURATE, Handle, attempt, call, check, configure, create, message
from ._progress import Progress
from ._solution import Solution
from ._space import Cells, Mesh, Space

_SET, _TUBE, _AVOID = 0, 1, 2  # dgobst_reach
_FIRST_CELLS = 4  # of a solve to an accuracy
_HISTORY = 32
_HISTORY_BYTES = 1 << 30


class AccuracyWarning(UserWarning):
    """A solve stopped short of its accuracy. The result is the best so far; see its `error`."""


def _create_space(
    domain: ArrayLike | Box,
    periodic: Periodic,
    cells: Cells | None,
    accuracy: float | None,
    degree: int,
    threads: int | None,
    memory_limit: float | None,
) -> Space:
    if cells is None and accuracy is None:
        raise TypeError("give cells, or an accuracy for which to find them")
    if accuracy is not None and not arguments.number("accuracy", accuracy) > 0:
        raise ValueError(f"accuracy is {accuracy}; it must be above 0")
    if isinstance(domain, Box):
        domain = list(zip(domain._lower, domain._upper))
    if accuracy is not None and memory_limit is None:
        memory_limit = 0  # the library then keeps within the memory that is free
    cells = _FIRST_CELLS if cells is None else cells
    return Space(Mesh(domain, cells, periodic, threads=threads, memory_limit=memory_limit), degree)


def _default_history(space: Space, memory_limit: float | None) -> int:
    """Snapshots that take at most a gibibyte, or a quarter of the limit."""
    room = min(_HISTORY_BYTES, (memory_limit or math.inf) / 4)
    return max(1, min(_HISTORY, int(room / (8 * space.size))))


def _solve(
    problem: Handle,
    horizon: float,
    time: float,
    tube: bool,
    accuracy: float | None,
    progress: Progress,
) -> Solution:
    if accuracy is not None:
        call("hjb_set_accuracy", problem, float(accuracy))

    def work() -> tuple[Solution, str | None]:
        handle = Handle("solution", [problem])
        status = attempt("hjb_solve", problem, horizon, ctypes.byref(handle))
        shortfall = message() if status == INACCURATE else None
        if shortfall is None:
            check(status)
        return Solution._adopt(handle, time, tube, accuracy is not None), shortfall

    solution, shortfall = jobs.run(work, progress)
    if shortfall is not None:
        warnings.warn(shortfall, AccuracyWarning, stacklevel=3)
    return solution


def reach(
    dynamics: UserFunction,
    target: FunctionLike,
    *,
    domain: ArrayLike | Box,
    horizon: float,
    cells: Cells | None = None,
    accuracy: float | None = None,
    periodic: Periodic = False,
    control: InputsLike | None = None,
    disturbance: InputsLike | None = None,
    obstacle: FunctionLike | None = None,
    tube: bool = True,
    minimizer: Literal["control", "disturbance"] = "control",
    direction: Literal["backward", "forward"] = "backward",
    running_cost: UserFunction | None = None,
    discount: float = 0.0,
    degree: int = 2,
    step: float | None = None,
    history: int | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
    progress: Progress = None,
) -> Solution:
    """Finds the states from which the system can be steered into the target.

    Args:
        dynamics: f(x, u, d), which returns the components of x'. Each argument has its components
            first and a column for each state. Leave out the input of a missing player. Add a
            parameter named t if f depends on time.
        target: The set where this is at most 0: a shape, a function f(x) or f(x, t), an array on a
            grid over the domain, or an earlier result.
        domain: A pair (lower, upper) for each of 1 to 6 axes, or a `Box`.
        horizon: The system runs from t = 0 to this time.
        cells: The number of cells along every axis, or along each. A cell has degree + 1 nodes.
        accuracy: Refine, from `cells` if given, until the estimated mean error of the value near
            its zero level is at most this. If that fails, an `AccuracyWarning` says why.
        periodic: The numbers of the axes that wrap.
        control: A pair (lower, upper) for each component of u, a `Box`, a `Ball` or `Inputs`.
        disturbance: The same for d, which answers the control.
        obstacle: A set to stay out of, in any form that the target may have.
        tube: Whether the target counts at any time up to the horizon, or only at the horizon.
        minimizer: The player who steers into the target. For a safety problem, make the unsafe set
            the target and say "disturbance"; the safe states then have a positive value.
        direction: "forward" finds the states that the target at t = 0 leads to.
        running_cost: A function with the parameters of the dynamics. Its integral is added.
        discount: The rate at which later costs count less.
        degree: The degree of the polynomials in a cell.
        step: The longest time step. By default the solver chooses.
        history: The most snapshots of the value to keep for controls and trajectories. The default
            is 32, or as many as fit in 1 GiB.
        threads: The most threads to use. The default is OpenMP's.
        memory_limit: The most bytes to use. The default is the machine's memory.
        progress: By default a bar appears after a second, on a terminal or in a notebook. True and
            False force it on and off. A function gets the fraction done, about ten times a second.
    """
    space = _create_space(domain, periodic, cells, accuracy, degree, threads, memory_limit)
    mesh = space.mesh
    horizon = arguments.number("horizon", horizon)
    if not 0 < horizon < math.inf:
        raise ValueError(f"horizon is {horizon}; it must be finite and above 0")
    forward = arguments.choice("direction", direction, ("backward", "forward"))
    minimizing = arguments.choice("minimizer", minimizer, ("control", "disturbance"))

    players = as_inputs("control", control), as_inputs("disturbance", disturbance)
    u, d = (input_points(player, 1)[:, 0] for player in players)
    callbacks = [Callback("dynamics", dynamics, mesh.dim, mesh.dim, (len(u), len(d)))]
    if running_cost is not None:
        callbacks.append(Callback("running_cost", running_cost, mesh.dim, 1, (len(u), len(d))))
    for callback in callbacks:
        callback.try_out(mesh.domain, 0.0, (u, d))

    first, *costs = [(CONTROLLED_FN, each.user, None, each.flags) for each in callbacks]
    goal = create_function("target", target, mesh)
    problem = create("hjb_create", space._handle, *first, goal, needs=callbacks)
    for cost in costs:
        call("hjb_set_running_cost", problem, *cost)
    for index, setter in enumerate(["hjb_set_controls", "hjb_set_disturbances"]):
        if inputs := players[index]:
            curvature = Curvature(callbacks, mesh.domain, horizon, players, index)
            configure(setter, problem, inputs._create(curvature))
    configure("hjb_set_obstacle", problem, create_optional("obstacle", obstacle, mesh))
    call("hjb_set_reach", problem, _SET if not tube else _TUBE if obstacle is None else _AVOID)
    call("hjb_set_minimizer", problem, minimizing)
    call("hjb_set_direction", problem, forward)
    call("hjb_set_discount", problem, arguments.number("discount", discount))
    call("hjb_set_step", problem, 0.0 if step is None else arguments.number("step", step))
    if history is None:
        history = _default_history(space, memory_limit) if any(players) else 1
    call("hjb_set_history", problem, arguments.integer("history", history))
    return _solve(problem, horizon, horizon if forward else 0.0, bool(tube), accuracy, progress)


def propagate_front(
    speed: FunctionLike,
    start: FunctionLike,
    *,
    domain: ArrayLike | Box,
    horizon: float = math.inf,
    cells: Cells | None = None,
    accuracy: float | None = None,
    periodic: Periodic = False,
    obstacle: FunctionLike | None = None,
    degree: int = 2,
    threads: int | None = None,
    memory_limit: float | None = None,
    progress: Progress = None,
) -> Solution:
    """Moves a front out of the set `start` at the normal `speed`, around an obstacle.

    The speed is a number, a function f(x) or f(x, t), or an array on a grid; 0 is a barrier. With
    an infinite horizon nothing may depend on time, and the arrival times are found in one pass.
    `accuracy` is that of the arrival times. The other arguments are those of `reach`.
    """
    space = _create_space(domain, periodic, cells, accuracy, degree, threads, memory_limit)
    mesh = space.mesh
    horizon = arguments.number("horizon", horizon)
    speeds, source = create_function("speed", speed, mesh), create_function("start", start, mesh)
    problem = create("hjb_create_front", space._handle, speeds, 0, source)
    configure("hjb_set_obstacle", problem, create_optional("obstacle", obstacle, mesh))
    if horizon < math.inf:
        call("hjb_set_history", problem, _default_history(space, memory_limit))
    time = horizon if horizon < math.inf else 0.0
    return _solve(problem, horizon, time, True, accuracy, progress)
