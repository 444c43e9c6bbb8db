"""Shapes, grids and functions: descriptions, which become C objects once they meet a mesh."""

import abc
import ctypes
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _arguments as arguments
from . import _jobs as jobs
from ._arguments import ArrayLike, Periodic
from ._callbacks import BATCH_FN, Callback, UserFunction
from ._library import Array, Handle, call, create
from ._space import Mesh

Axes = int | Sequence[int] | None

_ENDS, _PERIOD = 0, 1  # dgobst_grid_spacing
_ROW_MAJOR = 0
_MASK_ADVICE = (
    "a set is where a function is at most 0, best a signed distance such as "
    "dgobst.distance(np.where(inside, -1, 1), dx)"
)


class Shape(abc.ABC):
    """A function that stands for the set where it is at most 0.

    `a | b` is the union, `a & b` the intersection, `a - b` the difference and `~a` the complement.
    One operand may be a plain function or array.
    """

    __array_ufunc__ = None  # so that `array | shape` comes here

    @abc.abstractmethod
    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        """The C function on this mesh. It is known to be valid at the time t."""

    def __or__(self, other: "FunctionLike") -> "Shape":
        return _Combination("union", self, _operand(other))

    def __and__(self, other: "FunctionLike") -> "Shape":
        return _Combination("intersection", self, _operand(other))

    __ror__ = __or__
    __rand__ = __and__

    def __sub__(self, other: "FunctionLike") -> "Shape":
        return self & ~_operand(other)

    def __rsub__(self, other: "FunctionLike") -> "Shape":
        return _operand(other) & ~self

    def __invert__(self) -> "Shape":
        return _Complement(self)

    def __bool__(self) -> bool:
        raise TypeError("shapes combine with |, & and ~, not with `or`, `and` and `not`")


FunctionLike = Shape | UserFunction | ArrayLike


class _Placed(Shape):
    """A shape in some of the axes, endless along the others."""

    def __init__(self, axes: Axes, size: int) -> None:
        self._size = size
        self._axes = None if axes is None else arguments.axis_numbers("axes", axes)
        if self._axes is not None and len(self._axes) != size:
            raise ValueError(f"axes has shape ({len(self._axes)},), but the shape has {size} axes")

    def _axes_in(self, name: str, dim: int) -> list[int]:
        if self._axes is None and self._size != dim:
            raise ValueError(
                f"the {type(self).__name__} in {name} has coordinates of shape ({self._size},), "
                f"but the domain has {dim} axes; say which it lies in with axes="
            )
        return list(arguments.axis_numbers(name, self._axes or range(dim), dim))

    def _spread(self, name: str, dim: int, values: Array, elsewhere: float) -> Array:
        spread = np.full(dim, elsewhere)
        spread[self._axes_in(name, dim)] = values
        return spread


class Ball(_Placed):
    """The signed distance to a ball. With `axes` it lies in those alone, and is a cylinder."""

    def __init__(self, center: ArrayLike, radius: float, axes: Axes = None) -> None:
        self._center = arguments.vector("center", center)
        self._radius = arguments.number("radius", radius)
        super().__init__(axes, len(self._center))

    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        axes = arguments.axis_bits(self._axes_in(name, mesh.dim))
        center = self._spread(name, mesh.dim, self._center, 0.0)
        return create("function_create_cylinder", mesh.dim, axes, center, self._radius)


class Box(_Placed):
    """The signed distance to the box between two corners. With `axes` it lies in those alone."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike, axes: Axes = None) -> None:
        self._lower = arguments.vector("lower", lower)
        self._upper = arguments.vector("upper", upper, len(self._lower))
        super().__init__(axes, len(self._lower))

    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        lower = self._spread(name, mesh.dim, self._lower, -np.inf)
        upper = self._spread(name, mesh.dim, self._upper, np.inf)
        return create("function_create_box", mesh.dim, lower, upper)


class HalfSpace(_Placed):
    """The signed distance to the plane through a point. The normal points out of the set."""

    def __init__(self, point: ArrayLike, normal: ArrayLike, axes: Axes = None) -> None:
        self._point = arguments.vector("point", point)
        self._normal = arguments.vector("normal", normal, len(self._point))
        super().__init__(axes, len(self._point))

    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        point = self._spread(name, mesh.dim, self._point, 0.0)
        normal = self._spread(name, mesh.dim, self._normal, 0.0)
        return create("function_create_half_space", mesh.dim, point, normal)


class Polygon(_Placed):
    """The signed distance to a polygon, one vertex a row, in the plane of two axes."""

    def __init__(self, vertices: ArrayLike, axes: Axes = None) -> None:
        self._vertices = arguments.doubles("vertices", vertices).copy()
        if self._vertices.shape[1:] != (2,):
            raise ValueError(f"vertices has shape {self._vertices.shape}; it must be (n, 2)")
        super().__init__(axes, 2)

    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        axes = self._axes_in(name, mesh.dim)
        count = len(self._vertices)
        return create("function_create_polygon", mesh.dim, *axes, count, self._vertices)


class Grid(Shape):
    """Interpolates an array of values at equally spaced points, indexed by axis 0 first.

    The points include both ends of an axis, but leave out the upper end of a periodic one.

    Args:
        values: The array. An axis of length 1 makes the function constant along it.
        domain: A pair (lower, upper) for each axis. The default is the problem's. Beyond it the
            function keeps its value at the side.
        periodic: The axes that wrap. The default is the problem's, where the grid spans them.
        cubic: Interpolate through four points an axis, and not two.
    """

    def __init__(
        self,
        values: ArrayLike,
        domain: ArrayLike | None = None,
        periodic: Periodic | None = None,
        cubic: bool = False,
    ) -> None:
        self._is_mask = arguments.real("values", values).dtype == bool
        self._values = arguments.doubles("values", values).copy()
        dim = self._values.ndim
        self._domain = None if domain is None else arguments.intervals("domain", domain)
        if self._domain is not None and len(self._domain) != dim:
            raise ValueError(
                f"values has shape {self._values.shape}, but domain has {len(self._domain)} axes"
            )
        self._periodic = None if periodic is None else arguments.periodic_axes(periodic, dim)
        self._cubic = bool(cubic)

    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        values = self._values
        if values.ndim != mesh.dim or not values.size:
            raise ValueError(f"{name} has shape {values.shape}, but the domain has {mesh.dim} axes")
        if self._is_mask:
            raise TypeError(f"{name} holds booleans; {_MASK_ADVICE}")
        arguments.require_finite(name, values)
        domain = mesh.domain if self._domain is None else self._domain
        periodic = self._periodic
        if periodic is None:
            spans = np.isclose(np.ptp(domain, axis=1), np.ptp(mesh.domain, axis=1), atol=0)
            periodic = tuple(axis for axis in mesh.periodic if spans[axis])
        return create_grid(values, domain, periodic, self._cubic)


def unit_grid(shape: Sequence[int], periodic: Sequence[int]) -> Array:
    """The domain of a grid whose points lie at 0, 1, 2 and so on."""
    return np.array([(0.0, count - (axis not in periodic)) for axis, count in enumerate(shape)])


def create_grid(
    values: Array, domain: Array, periodic: Sequence[int], cubic: bool = False
) -> Handle:
    return create(
        "function_create_from_grid",
        values.ndim,
        *domain.T.copy(),
        np.array(values.shape, np.int64),
        np.array([_PERIOD if a in periodic else _ENDS for a in range(values.ndim)], np.intc),
        _ROW_MAJOR,
        values.size,
        np.ascontiguousarray(values, np.float64),
        cubic,
    )


class Function(Shape):
    """Gives a function f(x) or f(x, t) the operators of a shape."""

    def __init__(self, function: UserFunction) -> None:
        self._function = function

    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        return _create_callback(name, self._function, mesh, 1, t)


def _create_callback(
    name: str, function: UserFunction, mesh: Mesh, components: int, t: float
) -> Handle:
    callback = Callback(name, function, mesh.dim, components)
    rows = callback.try_out(mesh.domain, t)
    if components == 1 and rows[0].dtype == bool:
        raise TypeError(f"{name} returns booleans; {_MASK_ADVICE}")
    settings = mesh.dim, components, BATCH_FN, callback.user, callback.flags
    return create("function_create", *settings, needs=[callback])


def _create_from_parts(call_name: str, parts: Sequence[Handle]) -> Handle:
    pointers = (ctypes.c_void_p * len(parts))(*(part.value for part in parts))
    return create(call_name, len(parts), pointers, needs=parts)


class _Combination(Shape):
    def __init__(self, kind: str, *operands: Shape) -> None:
        self._kind = kind
        self._parts: list[Shape] = []
        for operand in operands:  # a set that grows shape by shape stays flat
            if isinstance(operand, _Combination) and operand._kind == kind:
                self._parts += operand._parts
            else:
                self._parts.append(operand)

    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        parts = [part._create(name, mesh, t) for part in self._parts]
        return _create_from_parts(f"function_create_{self._kind}", parts)


class _Complement(Shape):
    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    def __invert__(self) -> Shape:
        return self._shape

    def _create(self, name: str, mesh: Mesh, t: float) -> Handle:
        return create("function_create_complement", self._shape._create(name, mesh, t))


def _operand(value: FunctionLike) -> Shape:
    if isinstance(value, Shape):
        return value
    if callable(value):
        return Function(value)
    if np.ndim(value) == 0:
        raise TypeError(f"a shape combines with shapes, functions and arrays, not with {value!r}")
    return Grid(value)


def create_function(name: str, value: FunctionLike, mesh: Mesh, t: float = 0.0) -> Handle:
    """The C function for a shape, a field, a NumPy function, an array on a grid or a number."""
    if not isinstance(value, Shape) and not callable(value):
        array = arguments.real(name, value)
        if not array.ndim:
            return create("function_create_constant", mesh.dim, 1, arguments.vector(name, array))
    return _operand(value)._create(name, mesh, t)


def create_optional(name: str, value: FunctionLike | None, mesh: Mesh) -> Handle | None:
    return None if value is None else create_function(name, value, mesh)


def create_vector(name: str, value: Any, mesh: Mesh) -> Handle:
    """The same with a component for each axis, from one function or a list of components."""
    if isinstance(value, Shape):
        value = [value]
    elif callable(value):
        return _create_callback(name, value, mesh, mesh.dim, 0.0)
    if len(value) != mesh.dim:
        raise ValueError(f"{name} has shape ({len(value)}, ...); it needs {mesh.dim} components")
    parts = [create_function(f"{name}[{i}]", part, mesh) for i, part in enumerate(value)]
    return _create_from_parts("function_create_vector", parts)


def evaluate(function: Handle, points: Array) -> Array:
    """A steady function of one component at points of shape (count, dim)."""
    values = np.empty(len(points))
    jobs.run(lambda: call("function_evaluate", function, 0.0, len(points), points, values))
    return values
