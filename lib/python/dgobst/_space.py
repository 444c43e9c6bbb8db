"""Meshes, and the piecewise polynomials on them."""

import ctypes
import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _arguments as arguments
from ._arguments import ArrayLike, Periodic
from ._callbacks import PROGRESS_FN
from ._library import MAX_DIM, Array, Handle, bound, call, create, retain

Cells = int | ArrayLike | Sequence[int | ArrayLike]

_MAX_CELLS = 2**40


def _create_context(threads: int | None, memory_limit: float | None) -> Handle:
    """Linux grants more memory than there is and then kills the process, so there is a cap."""
    if memory_limit is None:
        memory_limit = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    context = create("context_create")
    call("context_set_threads", context, arguments.integer("threads", threads or 0))
    limit = arguments.integer("memory_limit", memory_limit, most=2**62)
    call("context_set_memory_limit", context, limit)
    call("context_set_progress", context, PROGRESS_FN, None, None)
    return context


class Mesh:
    """A box cut into cells along each of 1 to 6 axes.

    Args:
        domain: A pair (lower, upper) for each axis.
        cells: The number of equal cells along every axis, or an entry for each axis. An entry may
            also be an array of edges, from lower to upper.
        periodic: The numbers of the axes that wrap, or True or False for all or for each.
        threads: The most threads that a call uses. The default is OpenMP's.
        memory_limit: The most bytes for all that is built on the mesh. The default is the
            machine's memory, and 0 is no limit.
    """

    def __init__(
        self,
        domain: ArrayLike,
        cells: Cells,
        periodic: Periodic = False,
        *,
        threads: int | None = None,
        memory_limit: float | None = None,
    ) -> None:
        bounds = arguments.intervals("domain", domain)
        dim = len(bounds)
        if dim > MAX_DIM:
            raise ValueError(f"domain has shape {bounds.shape}; the most axes are {MAX_DIM}")
        counts = np.empty(dim, np.int64)
        edges: dict[int, Array] = {}
        for axis, entry in enumerate(arguments.per_axis("cells", cells, dim)):
            if np.ndim(entry) == 0:
                counts[axis] = arguments.integer("cells", entry, 1, _MAX_CELLS)
                continue
            edges[axis] = arguments.vector(f"cells[{axis}]", entry)
            counts[axis] = len(edges[axis]) - 1
            if np.abs(edges[axis][[0, -1]] - bounds[axis]).max() > 1e-6 * np.ptp(bounds[axis]):
                raise ValueError(f"the edges in cells[{axis}] must run over {bounds[axis]}")
            edges[axis][[0, -1]] = bounds[axis]
        pointers = [edges[axis].ctypes.data if axis in edges else None for axis in range(dim)]
        self._read(
            create(
                "mesh_create_with_edges",
                _create_context(threads, memory_limit),
                dim,
                *bounds.T.copy(),
                counts,
                (ctypes.c_void_p * dim)(*pointers),
                arguments.axis_bits(arguments.periodic_axes(periodic, dim)),
            )
        )

    def _read(self, handle: Handle) -> None:
        self._handle = handle
        self._dim: int = bound("mesh_dim")(handle)
        corners = np.empty((2, self._dim))
        call("mesh_box", handle, *corners)
        self._domain = arguments.frozen(corners.T.copy())

    @property
    def dim(self) -> int:
        """The number of axes."""
        return self._dim

    @property
    def domain(self) -> Array:
        """A row (lower, upper) for each axis."""
        return self._domain

    @property
    def cells(self) -> tuple[int, ...]:
        """The number of cells along each axis."""
        return tuple(bound("mesh_cells")(self._handle, axis) for axis in range(self.dim))

    @property
    def periodic(self) -> tuple[int, ...]:
        """The numbers of the axes that wrap."""
        bits = bound("mesh_periodic_axes")(self._handle)
        return tuple(axis for axis in range(self.dim) if bits >> axis & 1)

    @property
    def width(self) -> float:
        """The paper's h: the greatest width of a cell along any axis."""
        return float(bound("mesh_width")(self._handle))

    def edges(self, axis: int = 0) -> Array:
        """The edges of the cells along an axis."""
        axis = arguments.integer("axis", axis, 0, self.dim - 1)
        edges = np.empty(self.cells[axis] + 1)
        call("mesh_edges", self._handle, axis, edges.size, edges)
        return edges

    def _arguments(self) -> tuple[list[list[float]], list[int | list[float]], tuple[int, ...]]:
        """Plain values that make this mesh again."""
        uniform = bound("mesh_uniform_axes")(self._handle)
        cells = [
            count if uniform >> axis & 1 else self.edges(axis).tolist()
            for axis, count in enumerate(self.cells)
        ]
        return self.domain.tolist(), cells, self.periodic

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mesh) and self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash(self.cells)

    def __reduce__(self) -> tuple[Any, ...]:
        return Mesh, self._arguments()

    def __repr__(self) -> str:
        return f"Mesh({self.domain.tolist()}, cells={self.cells}, periodic={self.periodic})"


class Space:
    """The polynomials of a degree from 0 to 7 in each variable, on each cell of a mesh."""

    def __init__(self, mesh: Mesh, degree: int = 2) -> None:
        if not isinstance(mesh, Mesh):
            raise TypeError(f"mesh must be a Mesh, not {type(mesh).__name__}")
        self._mesh = mesh
        self._handle = create("space_create", mesh._handle, arguments.integer("degree", degree))

    @classmethod
    def _of_field(cls, field: Handle) -> "Space":
        space = cls.__new__(cls)
        space._handle = retain("space", bound("field_space")(field))
        space._mesh = Mesh.__new__(Mesh)
        space._mesh._read(retain("mesh", bound("space_mesh")(space._handle)))
        return space

    @property
    def mesh(self) -> Mesh:
        """The mesh."""
        return self._mesh

    @property
    def degree(self) -> int:
        """The degree along each axis."""
        return int(bound("space_degree")(self._handle))

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of nodes along each axis: degree + 1 Gauss points a cell."""
        return tuple(cells * (self.degree + 1) for cells in self.mesh.cells)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return math.prod(self.shape)

    def nodes(self, axis: int = 0) -> Array:
        """The coordinates of the nodes along an axis."""
        axis = arguments.integer("axis", axis, 0, self.mesh.dim - 1)
        nodes = np.empty(self.shape[axis])
        call("space_axis_nodes", self._handle, axis, nodes.size, nodes, None)
        return nodes

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Space) and (self.degree, self.mesh) == (other.degree, other.mesh)

    def __hash__(self) -> int:
        return hash(self.shape)

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self.mesh, self.degree)

    def __repr__(self) -> str:
        return f"Space({self.mesh}, degree={self.degree})"


def require_space(space: object) -> Space:
    if not isinstance(space, Space):
        raise TypeError(f"space must be a Space, not {type(space).__name__}")
    return space
