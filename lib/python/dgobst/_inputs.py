"""The values that a control or a disturbance may take. The library works with finite sets."""

from collections.abc import Sequence

import numpy as np

from . import _arguments as arguments
from ._arguments import ArrayLike
from ._callbacks import Callback, scatter
from ._functions import Ball, Box
from ._library import Array, Handle, create

_PROBES = 64
_AFFINE_SAMPLES = 3  # the ends of an interval decide
_CURVED_SAMPLES = {1: 65, 2: 17, 3: 7}  # by the number of components that act in another way
_FEWEST_CURVED_SAMPLES = 5
_DIRECTIONS = {1: 2, 2: 64, 3: 256}
_MOST_DIRECTIONS = 1024
_CURVED_SHELLS = 4


class Inputs:
    """A finite set of controls or disturbances, one a row. Plain numbers have one component."""

    def __init__(self, values: ArrayLike) -> None:
        array = arguments.doubles("values", values)
        if array.ndim not in (1, 2) or not array.size:
            raise ValueError(f"values has shape {array.shape}; it must be (n,) or (n, components)")
        arguments.require_finite("values", array)
        self._values = array.reshape(len(array), -1).copy()

    @staticmethod
    def box(bounds: ArrayLike, samples: int | Sequence[int]) -> "Inputs":
        """Equally spaced samples from a pair (lower, upper) for each component, ends included."""
        return _BoxInputs(arguments.intervals("bounds", bounds), samples)

    @staticmethod
    def ball(center: ArrayLike, radius: float, directions: int, shells: int = 1) -> "Inputs":
        """The centre, and an even number of directions on each of some equally spaced spheres."""
        sizes = arguments.integer("directions", directions), arguments.integer("shells", shells)
        return _BallInputs(Ball(center, radius), sizes)

    def _bounds(self) -> Array:
        return np.stack([self._values.min(axis=0), self._values.max(axis=0)], axis=1)

    def _points(self, count: int) -> Array:
        """Some values that the player may take, with the components first."""
        return np.resize(self._values, (count, self._values.shape[1])).T.copy()

    def _create(self, curved: "Curvature") -> Handle:
        return create("controls_create", self._values.shape[1], len(self._values), self._values)


class _BoxInputs(Inputs):
    def __init__(self, bounds: Array, samples: int | Sequence[int] | None = None) -> None:
        self._box = bounds
        self._samples = None
        if samples is not None:
            each = arguments.per_axis("samples", samples, len(bounds))
            self._samples = [arguments.integer("samples", count, 1) for count in each]

    def _bounds(self) -> Array:
        return self._box

    def _points(self, count: int) -> Array:
        return scatter(self._box, count)[:, ::-1].copy()

    def _create(self, curved: "Curvature") -> Handle:
        samples = np.array(self._samples or [], np.int64)
        if self._samples is None:
            bent = curved.components()
            many = _CURVED_SAMPLES.get(sum(bent), _FEWEST_CURVED_SAMPLES)
            samples = np.where(bent, many, _AFFINE_SAMPLES).astype(np.int64)
            samples[self._box[:, 0] == self._box[:, 1]] = 1
        return create("controls_create_box", len(self._box), *self._box.T.copy(), samples)


class _BallInputs(_BoxInputs):
    def __init__(self, ball: Ball, sizes: tuple[int, int] | None = None) -> None:
        self._ball, self._sizes = ball, sizes
        reach = ball._radius / np.sqrt(len(ball._center))  # the box within, to probe in
        super().__init__(ball._center[:, np.newaxis] + [-reach, reach])

    def _create(self, curved: "Curvature") -> Handle:
        center = self._ball._center
        sizes = self._sizes or (
            _DIRECTIONS.get(len(center), _MOST_DIRECTIONS),
            _CURVED_SHELLS if any(curved.components()) else 1,
        )
        return create("controls_create_ball", len(center), center, self._ball._radius, *sizes)


InputsLike = Inputs | Ball | Box | ArrayLike


def as_inputs(name: str, value: InputsLike | None) -> Inputs | None:
    if value is None or isinstance(value, Inputs):
        return value
    if isinstance(value, (Ball, Box)) and value._axes is not None:
        raise ValueError(f"{name} must bound every component, so it takes no axes")
    if isinstance(value, Ball):
        if value._size > 1:
            return _BallInputs(value)
        value = value._center + [-value._radius, value._radius]
    if isinstance(value, Box):
        value = np.stack([value._lower, value._upper], axis=1)
    return _BoxInputs(arguments.intervals(name, value))


def input_points(inputs: Inputs | None, count: int) -> Array:
    return inputs._points(count) if inputs else np.empty((0, count))


class Curvature:
    """Finds the components of a player's input in which the dynamics or the cost are not affine.

    The best value of such a component may lie anywhere in its bounds, so it needs more samples.
    """

    def __init__(
        self,
        callbacks: Sequence[Callback],
        domain: Array,
        horizon: float,
        players: Sequence[Inputs | None],
        player: int,
    ) -> None:
        self.callbacks, self.domain, self.horizon = callbacks, domain, horizon
        self.players, self.player = players, player

    def components(self) -> list[bool]:
        own = self.players[self.player]
        assert own is not None
        bounds = own._bounds()
        shares = (np.arange(_PROBES) + 0.5) / _PROBES
        # For each component and probe: the lower end, a value between, and the upper end.
        repeats = 3 * len(bounds)
        x = np.tile(scatter(self.domain, _PROBES), repeats)
        inputs = [np.tile(input_points(player, _PROBES), repeats) for player in self.players]
        varied = inputs[self.player].reshape(len(bounds), len(bounds), 3, _PROBES)
        for component, (lower, upper) in enumerate(bounds):
            varied[component, component] = [[lower], [lower], [upper]]
            varied[component, component, 1] += shares * (upper - lower)

        bent = np.zeros(len(bounds), bool)
        moments = [self.horizon * share for share in (0.13, 0.47, 0.89)]
        for callback in self.callbacks:
            for t in [0.0] if callback.flags else moments:
                values = callback.table(t, x, inputs).reshape(-1, len(bounds), 3, _PROBES)
                low, between, high = (values[:, :, i] for i in range(3))
                gap = np.abs(low + shares * (high - low) - between)
                scale = np.abs(values).max(axis=(2, 3))[..., np.newaxis]
                bent |= (gap > 1e-6 * scale).any(axis=(0, 2))
        return [bool(flag) for flag in bent]
