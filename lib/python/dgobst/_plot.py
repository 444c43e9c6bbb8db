"""Pictures of slices. Only this module uses Matplotlib, and only once it draws."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arguments as arguments
from ._arguments import ArrayLike
from ._library import Array
from ._space import Mesh, Space

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Place = Mapping[int, float] | ArrayLike | None


def _choose_slice(
    mesh: Mesh, axes: int | Sequence[int] | None, at: Place
) -> tuple[tuple[int, ...], Array]:
    """The axes to draw, and a state in the slice."""
    state = mesh.domain.mean(axis=1)
    free = list(range(mesh.dim))
    if isinstance(at, Mapping):
        for axis, value in zip(arguments.axis_numbers("at", list(at), mesh.dim), at.values()):
            state[axis] = arguments.number(f"at[{axis}]", value)
            free.remove(axis)
    elif at is not None:
        state = arguments.vector("at", at, mesh.dim)
    drawn = tuple(free[:2]) if axes is None else arguments.axis_numbers("axes", axes, mesh.dim)
    if len(drawn) not in (1, 2) or not set(drawn) <= set(free):
        raise ValueError(f"axes is {drawn}; it must be one or two of the free axes, {free}")
    return drawn, state


def _new_axes() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from error
    return pyplot.subplots(layout="constrained")[1]


def _draw_map(ax: Any, x: Array, y: Array, values: Array, label: str) -> None:
    from matplotlib import colors

    finite = values[np.isfinite(values)]
    if not finite.size:
        return
    lowest, highest = finite.min(), finite.max()
    crosses = lowest < 0 < highest
    style = {"cmap": "RdBu", "norm": colors.TwoSlopeNorm(0, lowest, highest)} if crosses else {}
    ax.figure.colorbar(ax.contourf(x, y, values.T, 20, **style), ax=ax, label=label)
    if crosses:
        ax.contour(x, y, values.T, [0], colors="black")


def draw(
    sample: Callable[..., Array],
    label: str,
    space: Space,
    axes: int | Sequence[int] | None,
    at: Place,
    ax: "Axes | None",
) -> "Axes":
    mesh = space.mesh
    drawn, state = _choose_slice(mesh, axes, at)
    lines = {
        axis: np.linspace(lower, upper, min(max(2 * space.shape[axis], 300), 1200))
        for axis, (lower, upper) in enumerate(mesh.domain)
        if axis in drawn
    }
    values = sample(*(lines.get(axis, state[axis]) for axis in range(mesh.dim)))
    canvas: Axes = _new_axes() if ax is None else ax
    if len(drawn) == 1:
        canvas.plot(lines[drawn[0]], values)
    else:
        across, up = drawn
        _draw_map(canvas, lines[across], lines[up], values if across < up else values.T, label)
        canvas.set_ylim(*mesh.domain[up])
    canvas.set_xlim(*mesh.domain[drawn[0]])
    canvas.set_xlabel(f"x[{drawn[0]}]")
    canvas.set_ylabel(label if len(drawn) == 1 else f"x[{drawn[1]}]")
    fixed = [f"x[{axis}] = {state[axis]:.3g}" for axis in range(mesh.dim) if axis not in drawn]
    if fixed:
        canvas.set_title(", ".join(fixed))
    return canvas
