"""Fields: the members of a space."""

import ctypes
import io
import math
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from . import _arguments as arguments
from . import _jobs as jobs
from . import _plot as plotting
from . import _storage as storage
from ._arguments import ArrayLike
from ._functions import FunctionLike, Shape, create_function
from ._library import GAUSS_BASIS, STEADY, Array, Handle, call, create, query
from ._space import Mesh, Space, require_space

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PROJECTIONS = ("l2", "radau_left", "radau_right", "interpolate")
_BLOCK = 1 << 16  # states in one call; between calls Python can notice Ctrl-C


class Norms(NamedTuple):
    """Integrals over the whole domain. `nodal_l2` is the paper's discrete norm."""

    l1: float
    l2: float
    linf: float
    nodal_l2: float


def import_values(space: Space, values: ArrayLike) -> Handle:
    array = arguments.doubles("values", values)
    if array.shape != space.shape:
        raise ValueError(f"values has shape {array.shape}; the nodes have shape {space.shape}")
    handle = create("field_create", space._handle)
    call("field_import", handle, GAUSS_BASIS, array.size, array)
    return handle


def export_values(space: Space, handle: Handle) -> Array:
    values = np.empty(space.shape)
    call("field_export", handle, GAUSS_BASIS, values.size, values)
    return values


def answer_states(name: str, handle: Handle, dim: int, states: ArrayLike, *each: int) -> Array:
    """Calls NAME(handle, count, x, answers), whose answer for a state has the shape `each`."""
    rows, shape = arguments.state_rows(states, dim)
    answers = np.empty((len(rows), *each))
    for first in range(0, len(rows), _BLOCK):
        block = rows[first:][:_BLOCK]
        call(name, handle, len(block), block, answers[first:])
    return arguments.shaped(answers, shape + each)


def sample_grid(
    function: Callable[[Array], Array], dim: int, coordinates: Sequence[ArrayLike]
) -> Array:
    if len(coordinates) != dim:
        raise ValueError(f"there are {len(coordinates)} coordinates for {dim} axes")
    given = [arguments.doubles(f"coordinate {a}", c) for a, c in enumerate(coordinates)]
    for axis, array in enumerate(given):
        if array.ndim > 1:
            raise ValueError(
                f"coordinate {axis} has shape {array.shape}; it must be a number or have one axis"
            )
    sizes = [array.size for array in given]
    values = np.empty(math.prod(sizes))
    for first in range(0, values.size, _BLOCK):
        flat = np.arange(first, min(first + _BLOCK, values.size))
        columns = [a.ravel()[index] for a, index in zip(given, np.unravel_index(flat, sizes))]
        values[flat] = function(np.stack(columns, axis=-1))
    return arguments.shaped(values, tuple(array.size for array in given if array.ndim))


class Field(Shape):
    """A piecewise polynomial at one time. It never changes, and serves as a function or a shape.

    Args:
        space: The space that it lies in.
        function: What to project: a function, a shape, a field, an array on a grid or a number.
        time: The time at which to take the function.
        projection: "l2", "radau_left", "radau_right" or "interpolate".
    """

    _kind = "field"

    def __init__(
        self,
        space: Space,
        function: FunctionLike = 0.0,
        time: float = 0.0,
        projection: Literal["l2", "radau_left", "radau_right", "interpolate"] = "l2",
    ) -> None:
        time = arguments.number("time", time)
        method = arguments.choice("projection", projection, _PROJECTIONS)
        source = create_function("function", function, require_space(space).mesh, time)
        handle = create("field_create", space._handle)
        jobs.run(lambda: call("field_project_with_quadrature", handle, source, time, method, 0, 0))
        self._hold(space, handle, time)

    def _hold(self, space: Space, handle: Handle, time: float) -> None:
        self._space, self._handle, self._time = space, handle, time

    @staticmethod
    def _of(space: Space, handle: Handle, time: float) -> "Field":
        field = Field.__new__(Field)
        field._hold(space, handle, time)
        return field

    @staticmethod
    def from_values(space: Space, values: ArrayLike, time: float = 0.0) -> "Field":
        """The field with these values at the nodes, an array of `space.shape`."""
        handle = import_values(require_space(space), values)
        return Field._of(space, handle, arguments.number("time", time))

    @property
    def space(self) -> Space:
        """The space that the field lies in."""
        return self._space

    @property
    def time(self) -> float:
        """The time that the field belongs to."""
        return self._time

    @property
    def values(self) -> Array:
        """A read-only copy of the values at the nodes."""
        return arguments.frozen(export_values(self.space, self._handle))

    def __call__(self, states: ArrayLike) -> Array:
        """The values at states of shape (..., dim). In one dimension that last axis is optional."""
        return answer_states("field_evaluate", self._handle, self.space.mesh.dim, states)

    def gradient(self, states: ArrayLike) -> Array:
        """The gradients at states of shape (..., dim), in that shape."""
        dim = self.space.mesh.dim
        gradients = answer_states("field_gradient", self._handle, dim, states, dim)
        return arguments.shaped(gradients, np.shape(states)) if gradients.size else gradients

    def sample(self, *coordinates: ArrayLike) -> Array:
        """The values on the grid with these coordinates, one argument for each axis.

        An array gives the result an axis, in the order of the arguments. A number makes a slice.
        """
        return sample_grid(self, self.space.mesh.dim, coordinates)

    def to_array(self, shape: int | Sequence[int]) -> Array:
        """The values at equally spaced points over the whole domain, placed as in a `Grid`."""
        mesh = self.space.mesh
        each = arguments.per_axis("shape", shape, mesh.dim)
        counts = [arguments.integer("shape", count) for count in each]
        return self.sample(
            *(
                np.linspace(lower, upper, counts[axis], endpoint=axis not in mesh.periodic)
                for axis, (lower, upper) in enumerate(mesh.domain)
            )
        )

    def norms(self, exact: FunctionLike | None = None) -> Norms:
        """The norms of the field, or of its difference from a function at the field's time."""
        mesh = self.space.mesh
        other = None if exact is None else create_function("exact", exact, mesh, self.time)
        norms = [ctypes.c_double() for _ in Norms._fields]
        pointers = map(ctypes.byref, norms)
        jobs.run(lambda: call("field_norms", self._handle, other, self.time, *pointers))
        return Norms(*(norm.value for norm in norms))

    def integral(self) -> float:
        """The integral over the domain."""
        return query("field_integral", self._handle)

    def volume(self, level: float = 0.0) -> float:
        """The volume of the set where the field is at most the level."""
        height = arguments.number("level", level)
        return jobs.run(lambda: query("field_volume", self._handle, height))

    def plot(
        self,
        axes: int | Sequence[int] | None = None,
        at: plotting.Place = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draws a slice with Matplotlib: a curve, or a map with the zero level as a line.

        Args:
            axes: The one or two axes to draw. The default is the first two that `at` leaves free.
            at: Where the other axes are fixed, as {axis: coordinate} or as a whole state. The
                default is the middle of the domain.
            ax: Where to draw. The default is a new figure.

        Returns:
            The Matplotlib axes.
        """
        return plotting.draw(self.sample, self._kind, self.space, axes, at, ax)

    def save(self, file: storage.File) -> None:
        """Writes a NumPy .npz archive, under exactly this name, that `dgobst.load` reads."""
        storage.write(file, self._entries())

    def _entries(self) -> dict[str, Any]:
        own = {"kind": self._kind, "time": self.time, "values": self.values}
        return own | storage.describe(self.space)

    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        if self.space.mesh.dim != mesh.dim:
            raise ValueError(
                f"{name} has {self.space.mesh.dim} axes, but the domain has {mesh.dim}"
            )
        return create("function_create_from_field", self._handle, STEADY)

    def _handle_in(self, space: Space) -> Handle:
        """The library matches spaces by identity, but equal ones come out of every pickle."""
        if space is self.space:
            return self._handle
        if space != self.space:
            raise ValueError(f"the field lies in {self.space}, not in {space}")
        return import_values(space, self.values)

    def __bool__(self) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the file, so it opens wherever the file does."""
        file = io.BytesIO()
        self.save(file)
        file.seek(0)
        return sys.modules["dgobst"].load, (file,)

    def __copy__(self) -> "Field":
        return self

    def __deepcopy__(self, memo: object) -> "Field":
        return self

    def __repr__(self) -> str:
        return f"<{type(self).__name__} at t = {self.time:g} in {self.space}>"
