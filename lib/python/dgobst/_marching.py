"""Travel times and distances on a regular grid, with the arguments of scikit-fmm."""

import ctypes
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _arguments as arguments
from . import _jobs as jobs
from ._arguments import ArrayLike
from ._functions import create_grid, unit_grid
from ._library import MAX_DIM, Array, Handle, call, create
from ._solution import nodal_arrival
from ._space import Mesh, Space

Mask = npt.NDArray[np.bool_]
Flags = bool | Sequence[bool] | Sequence[int] | npt.NDArray[Any]


def _unmask(name: str, value: ArrayLike) -> tuple[Array, Mask]:
    """The values, with 0 for whatever a mask hides, and the mask."""
    if not isinstance(value, np.ma.MaskedArray):
        values = arguments.doubles(name, value)
        mask = np.zeros(values.shape, bool)
    else:
        mask = np.broadcast_to(value.mask, value.shape)
        values = np.where(mask, 0.0, arguments.doubles(name, value.data))
    arguments.require_finite(name, values)
    return values, mask


class _Raster:
    """A space with one node at each point of the grid. It leaves out axes of a single point."""

    def __init__(self, shape: tuple[int, ...], dx: ArrayLike, periodic: Flags) -> None:
        given = arguments.doubles("dx", dx)
        spacings = np.array(arguments.per_axis("dx", given, len(shape)))
        if spacings.ndim != 1 or not np.all((spacings > 0) & (spacings < np.inf)):
            raise ValueError(f"dx is {given}; it must be above 0 and finite for each axis")
        wraps = arguments.per_axis("periodic", arguments.real("periodic", periodic), len(shape))
        kept = [axis for axis, count in enumerate(shape) if count > 1] or [0]
        if len(kept) > MAX_DIM:
            raise ValueError(f"phi has shape {shape}; the most axes are {MAX_DIM}")
        self.shape = [shape[axis] for axis in kept]
        self.periodic = [index for index, axis in enumerate(kept) if wraps[axis]]
        steps = spacings[kept][:, np.newaxis]
        self.extent: Array = steps * unit_grid(self.shape, self.periodic)
        domain = steps * [(-0.5, count - 0.5) for count in self.shape]
        self.space = Space(Mesh(domain, self.shape, self.periodic), degree=0)

    def function(self, values: Array) -> Handle:
        if not values.ndim:
            return create("function_create_constant", len(self.shape), 1, values.reshape(1))
        return create_grid(values.reshape(self.shape), self.extent, self.periodic)

    def arrival(self, speed: Handle, start: Array, walls: Handle | None) -> Array:
        solution = Handle("solution")
        sets = self.function(start), walls
        call("propagate_front", self.space._handle, speed, *sets, math.inf, ctypes.byref(solution))
        return nodal_arrival(solution, self.space).reshape(start.shape)


def _march(phi: ArrayLike, speed: ArrayLike, dx: ArrayLike, periodic: Flags, signed: bool) -> Array:
    level, hidden = _unmask("phi", phi)
    if not level.ndim or not level.size:
        raise ValueError(f"phi has shape {level.shape}; it must have points along one axis or more")
    speeds = np.asarray(np.maximum(_unmask("speed", speed)[0], 0))
    if speeds.shape not in ((), level.shape):
        raise ValueError(f"speed has shape {speeds.shape}; it must have phi's, {level.shape}")
    raster = _Raster(level.shape, dx, periodic)
    visible = level[~hidden] if hidden.any() else level
    if not visible.size or visible.min() > 0 or visible.max() < 0:
        raise ValueError("phi has no zero level: it neither changes sign nor is 0 anywhere")
    blocked = hidden | (speeds == 0)
    level = np.ldexp(level, -math.frexp(np.abs(visible).max())[1])  # within (-1, 1), in any units

    def both_sides() -> Array:
        times = np.zeros(level.shape)
        speed_function = raster.function(speeds)
        walls = raster.function(np.where(hidden, -1.0, 1.0)) if hidden.any() else None
        for side in level, -level:
            ahead = side > 0
            if ahead.any():
                start = np.where(hidden, 1.0, side) if hidden.any() else side
                np.copyto(times, raster.arrival(speed_function, start, walls), where=ahead)
        return times

    times = jobs.run(both_sides, progress=None)
    missed = blocked | np.isinf(times)
    if signed:
        np.negative(times, out=times, where=level < 0)
    if not missed.any() and not isinstance(phi, np.ma.MaskedArray):
        return times
    times[missed] = 0
    masked = times.view(np.ma.MaskedArray)
    masked[missed] = np.ma.masked
    return masked


def travel_time(
    phi: ArrayLike, speed: ArrayLike, dx: ArrayLike = 1.0, periodic: Flags = False
) -> Array:
    """The time that a front takes from the zero level of `phi` to each point of its grid.

    Args:
        phi: An array of 1 to 6 axes. The front cannot cross masked points.
        speed: An array of the same shape, or one number. Points that are masked, or where it is at
            most 0, are barriers.
        dx: The spacing of the points: one number, or one for each axis.
        periodic: Whether the grid wraps: one flag, or one for each axis.

    Returns:
        The times, positive on both sides of the level. It is a masked array if `phi` is one, or if
        there are points that the front never reaches.
    """
    return _march(phi, speed, dx, periodic, signed=False)


def distance(phi: ArrayLike, dx: ArrayLike = 1.0, periodic: Flags = False) -> Array:
    """The distance from the zero level of `phi`, with the sign of `phi`. See `travel_time`."""
    return _march(phi, 1.0, dx, periodic, signed=True)
