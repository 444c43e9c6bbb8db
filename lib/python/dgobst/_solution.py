"""What a solve found: a value that also knows its controls and trajectories."""

import ctypes
import dataclasses
import math

import numpy as np

from . import _arguments as arguments
from . import _jobs as jobs
from ._arguments import ArrayLike
from ._field import answer_states, export_values
from ._library import ERROR_UNSUPPORTED, Array, Handle
from ._library import attempt, bound, call, check, create, retain, view
from ._space import Space
from ._value import Value

_CONTROL, _DISTURBANCE = 0, 1
_OUTCOMES = ("time_up", "reached", "hit_obstacle", "left_domain")


@dataclasses.dataclass(frozen=True, eq=False)
class Trajectory:
    """A path under the optimal control and the worst disturbance.

    Attributes:
        times: The n increasing times.
        states: The n states, one a row, with periodic axes wrapped.
        controls: The n - 1 controls, each held from one state to the next.
        disturbances: The same for the disturbance. A missing player has no columns.
        outcome: "reached", "time_up", "hit_obstacle" or "left_domain".
    """

    times: Array
    states: Array
    controls: Array
    disturbances: Array
    outcome: str


def _copy(address: int | None, *shape: int) -> Array:
    return view(address, *shape).copy() if address and math.prod(shape) else np.empty(shape)


def _trace(solution: Handle, t: float, state: Array, dt: float) -> Trajectory:
    path = create("trajectory_create", solution, t, state, dt)
    count = bound("trajectory_count")(path)
    inputs, size = bound("trajectory_inputs"), bound("trajectory_input_dim")
    controls, disturbances = (
        _copy(inputs(path, player), count - 1, size(path, player))
        for player in (_CONTROL, _DISTURBANCE)
    )
    times = _copy(bound("trajectory_times")(path), count)
    states = _copy(bound("trajectory_states")(path), count, len(state))
    outcome = _OUTCOMES[bound("trajectory_outcome")(path)]
    return Trajectory(times, states, controls, disturbances, outcome)


def _estimate(name: str, solution: Handle) -> float | None:
    estimate = ctypes.c_double()
    status = attempt(name, solution, ctypes.byref(estimate))
    if status == ERROR_UNSUPPORTED:
        return None
    check(status)
    return estimate.value


class Solution(Value):
    """The result of `reach` or `propagate_front`. It never changes, so threads may share it.

    Saving or pickling it keeps the `Value`, and leaves out the dynamics, controls and trajectories.
    """

    _solution: Handle

    @staticmethod
    def _adopt(handle: Handle, time: float, tube: bool, estimated: bool) -> "Solution":
        solution = Solution.__new__(Solution)
        field = retain("field", bound("solution_value")(handle))
        solution._hold(Space._of_field(field), field, time)
        solution._solution, solution._tube = handle, tube
        solution._error = _estimate("solution_error", handle) if estimated else None
        solution._margin = _estimate("solution_margin", handle) if estimated else None
        return solution

    @property
    def steps(self) -> int:
        """The number of time steps that the solve took."""
        return int(bound("solution_steps")(self._solution))

    @property
    def summary(self) -> str:
        """A few lines on what the solver found out about the problem, and what it chose."""
        return str(bound("solution_summary")(self._solution).decode())

    def arrival_time(self, states: ArrayLike) -> Array:
        """How long the set took to hold each state; infinite if it never did.

        For a backward tube that is the least time to the target.
        """
        dim = self.space.mesh.dim
        return jobs.run(lambda: answer_states("solution_arrival", self._solution, dim, states))

    def control(self, states: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The optimal control at states of shape (..., dim), with its components last.

        `t` is one time, or one for each state. The default is the time of the value.
        """
        return self._inputs(_CONTROL, states, t)

    def disturbance(self, states: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The worst answer to `control`, in the same form."""
        return self._inputs(_DISTURBANCE, states, t)

    def trajectory(
        self, state: ArrayLike, t: float | None = None, dt: float | None = None
    ) -> Trajectory:
        """Follows the optimal inputs from one state; in a forward problem, back to the start.

        `t` is the time at the state, by default that of the value. The inputs are chosen again
        after each `dt`.
        """
        return self.trajectories([arguments.vector("state", state, self.space.mesh.dim)], t, dt)[0]

    def trajectories(
        self, states: ArrayLike, t: ArrayLike | None = None, dt: float | None = None
    ) -> list[Trajectory]:
        """A `trajectory` for each of the states, in a flat list."""
        rows, times, _ = self._timed_states(states, t)
        step = 0.0 if dt is None else arguments.number("dt", dt)
        return jobs.run(lambda: [_trace(self._solution, s, x, step) for s, x in zip(times, rows)])

    def _timed_states(
        self, states: ArrayLike, t: ArrayLike | None
    ) -> tuple[Array, Array, tuple[int, ...]]:
        rows, shape = arguments.state_rows(states, self.space.mesh.dim)
        times = arguments.doubles("t", self.time if t is None else t)
        if times.shape not in ((), shape):
            raise ValueError(f"t has shape {times.shape}; it must be one number or have {shape}")
        return rows, np.broadcast_to(times, shape).ravel(), shape

    def _inputs(self, player: int, states: ArrayLike, t: ArrayLike | None) -> Array:
        size = bound("solution_input_dim")(self._solution, player)
        if size == 0:
            raise ValueError(f"the problem has no {('control', 'disturbance')[player]}")
        rows, times, shape = self._timed_states(states, t)
        inputs = np.empty((len(rows), size))

        def choose() -> None:
            for time, state, row in zip(times, rows, inputs):
                outputs = (row, None) if player == _CONTROL else (None, row)
                call("solution_control", self._solution, time, state, *outputs)

        jobs.run(choose)
        return inputs.reshape(*shape, size)

    def _nodal_arrival(self) -> Array:
        return jobs.run(lambda: nodal_arrival(self._solution, self.space))


def nodal_arrival(solution: Handle, space: Space) -> Array:
    field = create("field_create", space._handle)
    call("solution_arrival_field", solution, -1.0, field)
    times = export_values(space, field)
    times[times < 0] = np.inf
    return times
