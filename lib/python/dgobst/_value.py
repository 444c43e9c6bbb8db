"""A computed value: the part of a solution that needs no dynamics, and so can be stored."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arguments as arguments
from . import _plot as plotting
from . import _storage as storage
from ._arguments import ArrayLike
from ._field import Field, import_values, sample_grid
from ._functions import create_grid, evaluate, unit_grid
from ._library import Array, Handle

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Value(Field):
    """A value function with its arrival times and its error estimate.

    The set is where the value is at most 0. `dgobst.load` and pickle return one of these for a
    `Solution`.
    """

    _kind = "value"
    _error: float | None
    _margin: float | None
    _stored_arrival: Array
    _tube: bool

    def __init__(self) -> None:
        raise TypeError("a value comes from dgobst.reach, dgobst.propagate_front or dgobst.load")

    @property
    def error(self) -> float | None:
        """The estimated mean error near the zero level; for a front, that of the arrival times.

        It is None unless the solve was given an accuracy.
        """
        return self._error

    @property
    def margin(self) -> float | None:
        """An estimated error that 99% of the states near the level stay within, or None."""
        return self._margin

    def value(self, states: ArrayLike) -> Array:
        """The values at states of shape (..., dim)."""
        return self(states)

    def arrival_time(self, states: ArrayLike) -> Array:
        """How long the set took to hold each state; infinite if it never did.

        For a backward tube that is the least time to the target. A loaded value interpolates the
        times at the nodes linearly.
        """
        mesh = self.space.mesh
        rows, shape = arguments.state_rows(states, mesh.dim)
        inside = self(rows) <= 0
        places = np.stack([self._node_number(a, rows[:, a]) for a in range(mesh.dim)], axis=-1)
        weighted_times, weights = (evaluate(grid, places) for grid in self._arrival_grids)
        reached = (weights > 1 - 1e-9) | (inside & (weights > 0))
        if not self._tube:  # the value cannot tell where the set has been, so the nearer nodes do
            reached |= weights >= 0.5
        times = np.divide(weighted_times, weights, out=np.full(len(rows), np.inf), where=reached)
        return arguments.shaped(times, shape)

    def plot_arrival(
        self,
        axes: int | Sequence[int] | None = None,
        at: plotting.Place = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """As `plot`, for the arrival times. States that are never reached stay blank."""

        def sample(*coordinates: ArrayLike) -> Array:
            return sample_grid(self.arrival_time, self.space.mesh.dim, coordinates)

        return plotting.draw(sample, "arrival time", self.space, axes, at, ax)

    def _nodal_arrival(self) -> Array:
        return self._stored_arrival

    def _node_number(self, axis: int, x: Array) -> Array:
        """Nodes are unequally spaced, but their numbers form a regular grid."""
        nodes, first = self.space.nodes(axis), 0
        if axis in self.space.mesh.periodic:
            lower, upper = self.space.mesh.domain[axis]
            period = upper - lower
            x = lower + (x - lower) % period
            nodes, first = np.concatenate([nodes[-1:] - period, nodes, nodes[:1] + period]), -1
        return np.asarray(np.interp(x, nodes, first + np.arange(len(nodes))))

    @functools.cached_property
    def _arrival_grids(self) -> list[Handle]:
        """The times with 0 for never, and the indicator of the nodes that were reached."""
        periodic = self.space.mesh.periodic
        domain = unit_grid(self.space.shape, periodic)
        reached = np.isfinite(self._stored_arrival)
        arrays = np.where(reached, self._stored_arrival, 0.0), reached.astype(np.float64)
        return [create_grid(array, domain, periodic) for array in arrays]

    def _entries(self) -> dict[str, Any]:
        estimates = {"error": self.error, "margin": self.margin}
        known = {name: number for name, number in estimates.items() if number is not None}
        return super()._entries() | known | {"arrival": self._nodal_arrival(), "tube": self._tube}

    if not TYPE_CHECKING:  # which would take every misspelt name for valid

        def __getattr__(self, name: str) -> Any:
            if name in ("control", "disturbance", "trajectory", "trajectories"):
                raise AttributeError(
                    f"a loaded or unpickled value has no {name}, as dynamics are not stored; "
                    "steer by its gradient, or solve again"
                )
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")


def _restore(entries: dict[str, Any]) -> Field:
    kind = arguments.choice("kind", str(entries["kind"]), (Field._kind, Value._kind))
    space = storage.described_space(entries)
    handle = import_values(space, entries["values"])
    time = arguments.number("time", entries["time"])
    if kind == 0:
        return Field._of(space, handle, time)
    value = Value.__new__(Value)
    value._hold(space, handle, time)
    value._stored_arrival = arguments.doubles("arrival", entries["arrival"])
    if value._stored_arrival.shape != space.shape:
        raise ValueError(f"arrival has shape {value._stored_arrival.shape}, not {space.shape}")
    value._tube = bool(entries.get("tube", True))
    value._error, value._margin = (
        arguments.number(name, entries[name]) if name in entries else None
        for name in ("error", "margin")
    )
    return value


def load(file: storage.File) -> Any:
    """Reads what `save` wrote: a `Value` for a solution or a value, and a `Field` for a field."""
    entries = storage.read(file)
    try:
        return _restore(entries)
    except KeyError as error:
        raise ValueError(f"{storage.label(file)} is damaged: it has no entry {error}") from None
    except (TypeError, ValueError) as error:
        raise ValueError(f"{storage.label(file)} is damaged: {error}") from None
