"""The paper's steps for min(u_t + c . grad u, u - g) = 0: transport, obstacle and both in turn."""

import ctypes
import functools
import threading
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar

import numpy as np

from . import _arguments as arguments
from . import _jobs as jobs
from ._arguments import ArrayLike
from ._field import Field
from ._functions import FunctionLike, Shape, create_function, create_optional, create_vector
from ._library import Handle, call, configure, create, query
from ._progress import Progress
from ._space import Space, require_space

Result = TypeVar("Result")
Side = tuple[int, Literal["lower", "upper"]]


class _Step:
    """A map from a field at one time to a field at a later one.

    Each step owns its C objects, which keep work space and so serve one call at a time.
    """

    _kind: str

    def __init__(self, space: Space, **settings: Any) -> None:
        self._space = require_space(space)
        self._settings: dict[str, Any] = {
            name: value.copy() if isinstance(value, np.ndarray) else value
            for name, value in settings.items()
        }
        self._handle = self._create()
        self._lock = threading.RLock()
        self._running = False

    def _create(self) -> Handle:
        raise NotImplementedError

    @property
    def space(self) -> Space:
        """The space of the fields that the step acts on."""
        return self._space

    def _run(self, work: Callable[[], Result], progress: Progress = False) -> Result:
        def alone() -> Result:
            with self._lock:
                if self._running:
                    raise RuntimeError(f"a {self._kind} cannot be used by its own callbacks")
                self._running = True
                try:
                    return work()
                finally:
                    self._running = False

        return jobs.run(alone, progress)

    def _input(self, u: Field) -> Handle:
        if not isinstance(u, Field):
            raise TypeError(f"u must be a Field, not {type(u).__name__}")
        return u._handle_in(self.space)

    def apply(self, u: Field, dt: float) -> Field:
        """The field one step of `dt` after `u`."""
        dt = arguments.number("dt", dt)
        before, after = self._input(u), create("field_create", self.space._handle)
        self._run(lambda: call(f"{self._kind}_apply", self._handle, u.time, dt, before, after))
        return Field._of(self.space, after, u.time + dt)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._settings), (self.space,)


def _is_constant(velocity: Any) -> bool:
    if isinstance(velocity, (list, tuple)):
        return all(_is_constant(part) and np.ndim(part) == 0 for part in velocity)
    return not callable(velocity) and not isinstance(velocity, Shape) and np.ndim(velocity) <= 1


class Transport(_Step):
    """The step for u_t + velocity . grad u + discount * u = source.

    Args:
        space: The space of u.
        velocity: A number for each axis, a function f(x) or f(x, t) that returns the components, or
            a list of components, each a function, a `Grid` or a number.
        method: "sl" is semi-Lagrangian, for any step. "rk3" is upwind DG under a CFL limit.
        inflow: The values where flow enters, as {(axis, "lower" or "upper"): function}. Other sides
            are open.
        source: A function, or None.
        discount: A rate, at least 0.
        bounds: A pair (lower, upper) that a limiter keeps u within.
    """

    _kind = "transport"

    def __init__(
        self,
        space: Space,
        velocity: FunctionLike | list[FunctionLike],
        method: Literal["sl", "rk3"] = "sl",
        *,
        inflow: Mapping[Side, FunctionLike] | None = None,
        source: FunctionLike | None = None,
        discount: float = 0.0,
        bounds: ArrayLike | None = None,
    ) -> None:
        if _is_constant(velocity):
            velocity = arguments.vector("velocity", velocity, require_space(space).mesh.dim)
        super().__init__(
            space,
            velocity=velocity,
            method=method,
            inflow=dict(inflow or {}),
            source=source,
            discount=arguments.number("discount", discount),
            bounds=None if bounds is None else arguments.vector("bounds", bounds, 2),
        )

    def _create(self) -> Handle:
        settings, mesh = self._settings, self.space.mesh
        method = arguments.choice("method", settings["method"], ("sl", "rk3"))
        if _is_constant(settings["velocity"]):
            handle = create("transport_create", self.space._handle, method, settings["velocity"])
        else:
            velocity = create_vector("velocity", settings["velocity"], mesh)
            handle = create("transport_create_variable", self.space._handle, method, velocity)
        for (axis, side), data in settings["inflow"].items():
            where = (
                arguments.integer("the axis of inflow", axis, 0, mesh.dim - 1),
                arguments.choice("the side of inflow", side, ("lower", "upper")),
            )
            configure("transport_set_inflow", handle, *where, create_function("inflow", data, mesh))
        source = create_optional("source", settings["source"], mesh)
        configure("transport_set_source", handle, source)
        call("transport_set_discount", handle, settings["discount"])
        if settings["bounds"] is not None:
            call("transport_set_bounds", handle, *settings["bounds"])
        return handle


class Obstacle(_Step):
    """The step that keeps u at or above `lower`, the paper's g, and at or below `upper`.

    With the form "nodal" it takes the maximum at the Gauss nodes; with "l2", its L2 projection.
    """

    _kind = "obstacle"

    def __init__(
        self,
        space: Space,
        lower: FunctionLike | None = None,
        upper: FunctionLike | None = None,
        form: Literal["nodal", "l2"] = "nodal",
    ) -> None:
        super().__init__(space, lower=lower, upper=upper, form=form)

    def _create(self) -> Handle:
        settings, mesh = self._settings, self.space.mesh
        sides = (create_optional(side, settings[side], mesh) for side in ("lower", "upper"))
        handle = create("obstacle_create", self.space._handle, *sides)
        form = arguments.choice("form", settings["form"], ("nodal", "l2"))
        call("obstacle_set_form", handle, form)
        return handle


class Scheme(_Step):
    """The paper's scheme: the transport, then the obstacle. One of them may be None.

    `sampling` says where a step meets the obstacle: at its end ("pointwise"), at both ends of each
    characteristic ("two_point"), or all along it ("swept").
    """

    _kind = "scheme"

    def __init__(
        self,
        transport: Transport | None,
        obstacle: Obstacle | None = None,
        sampling: Literal["pointwise", "two_point", "swept"] = "pointwise",
    ) -> None:
        first = transport or obstacle
        if not (
            first
            and isinstance(transport, Transport | None)
            and isinstance(obstacle, Obstacle | None)
        ):
            raise TypeError("a scheme takes a Transport, an Obstacle or both, in that order")
        super().__init__(first.space, transport=transport, obstacle=obstacle, sampling=sampling)

    def _create(self) -> Handle:
        transport, obstacle = (self._copy_of(kind) for kind in ("transport", "obstacle"))
        options = "pointwise", "two_point", "swept"
        sampling = arguments.choice("sampling", self._settings["sampling"], options)
        if obstacle is not None:
            configure("obstacle_set_sampling", obstacle, sampling, transport)
        return create("scheme_create", transport, obstacle)

    def _copy_of(self, kind: str) -> Handle | None:
        part: _Step | None = self._settings[kind]
        if part is None:
            return None
        if part.space != self.space:
            raise ValueError(f"the {kind} lies in {part.space}, not in {self.space}")
        return type(part)(self.space, **part._settings)._handle

    def advance(self, u: Field, end: float, dt: float, progress: Progress = None) -> Field:
        """The field at the time `end`, from `u` in steps of `dt`; only the last may be shorter.

        `progress` is as for `reach`.
        """
        end, dt = arguments.number("end", end), arguments.number("dt", dt)
        before, after = self._input(u), create("field_create", self.space._handle)
        call("field_copy", before, after)
        time = ctypes.byref(ctypes.c_double(u.time))
        self._run(lambda: call("scheme_advance", self._handle, after, time, end, dt), progress)
        return Field._of(self.space, after, end)

    def stable_step(self, time: float = 0.0) -> float:
        """The largest stable step at this time. It is infinite for "sl"."""
        t = arguments.number("time", time)
        return self._run(lambda: query("scheme_stable_step", self._handle, t))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Scheme, **self._settings), ()
