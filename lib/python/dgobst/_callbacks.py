"""Users' NumPy functions as callbacks of the C library."""

import ctypes
import functools
import inspect
import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from ._arguments import real
from ._jobs import current
from ._library import STEADY, Array, pending, view

UserFunction = Callable[..., Any]
Rows = Sequence[npt.NDArray[Any]]

_DOUBLE = np.dtype(np.float64)
_TIME_NAMES = ("t", "time")
_TRIAL_STATES = 7  # more than any dimension, so that a transposed result shows


@functools.cache
def _shares(dim: int, count: int) -> Array:
    seeded = random.Random(1)
    return np.array([[seeded.random() for _ in range(count)] for _ in range(dim)])


def scatter(bounds: Array, count: int) -> Array:
    """Seeded random points in a box, with the components first."""
    shares = _shares(len(bounds), count)
    points: Array = bounds[:, :1] + shares * (bounds[:, 1:] - bounds[:, :1])
    return points


class Callback:
    """A function of the states x, perhaps of the inputs u and d, and perhaps of the time.

    It depends on time if it has a parameter named t or time, in any place. The other parameters
    get x and then the inputs. `sizes` are the components of u and d; 0 if there is no such player.
    """

    def __init__(
        self,
        name: str,
        function: UserFunction,
        dim: int,
        components: int,
        sizes: tuple[int, int] | None = None,
    ) -> None:
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {type(function).__name__}")
        self.name, self.function, self.dim, self.components = name, function, dim, components
        self.sizes = sizes or (0, 0)
        self.players = [player for player in (0, 1) if self.sizes[player]]
        self.time_position: int | None = None
        self.time_keyword: str | None = None
        try:
            signature = inspect.signature(function)
        except (TypeError, ValueError):  # compiled functions may have none
            return
        self._match(signature, sizes is not None)

    def _match(self, signature: inspect.Signature, controlled: bool) -> None:
        parameters = list(signature.parameters.values())
        positional = [p for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD]
        required = sum(p.default is p.empty and p.name not in _TIME_NAMES for p in positional)
        if controlled and 1 + len(self.players) < required <= 3:
            self.players = list(range(required - 1))
        arguments = ["x", *("ud"[player] for player in self.players)]
        time = next((p for p in parameters if p.name in _TIME_NAMES), None)
        if time in positional[: len(arguments) + 1]:
            self.time_position = parameters.index(time)
            arguments.insert(self.time_position, "t")
        elif time:
            self.time_keyword = time.name
        try:
            signature.bind(*arguments, **({self.time_keyword: 0} if self.time_keyword else {}))
        except TypeError as error:
            raise TypeError(
                f"{self.name} has the parameters {signature}, but will be called as "
                f"f({', '.join(arguments)}): {error}. The time must be named t."
            ) from None

    @property
    def flags(self) -> int:
        return STEADY if self.time_position is None and self.time_keyword is None else 0

    @property
    def user(self) -> int:
        """The user pointer. A handle must keep this object alive."""
        return id(self)

    def rows(self, t: float, x: Array, inputs: Sequence[Array] = ()) -> Rows:
        """The result's components at the states x, each of shape (count,) or (). There is an input
        for each of `players`."""
        if self.time_keyword:
            result = self.function(x, *inputs, **{self.time_keyword: t})
        elif self.time_position is None:
            result = self.function(x, *inputs)
        else:
            arguments: list[object] = [x, *inputs]
            arguments.insert(self.time_position, t)
            result = self.function(*arguments)

        # The usual result needs no conversion, which matters in the many small calls of a path.
        shape = x.shape[1:]
        rows = result if type(result) is tuple else (result,)
        for row in rows:
            if type(row) is not np.ndarray or row.shape != shape or row.dtype is not _DOUBLE:
                return self._convert(result, *shape)
        return rows if len(rows) == self.components else self._convert(result, *shape)

    def _convert(self, result: Any, count: int) -> Rows:
        name = f"the result of {self.name}"
        if isinstance(result, (tuple, list)) and (self.components > 1 or len(result) == 1):
            rows = [real(name, row) for row in result]
        else:
            result = real(name, result)
            rows = list(result) if result.ndim > (self.components == 1) else [result]
        if len(rows) != self.components or any(row.shape not in ((), (count,)) for row in rows):
            shapes = getattr(result, "shape", None) or [row.shape for row in rows]
            wanted = (count,) if self.components == 1 else (self.components, count)
            raise ValueError(
                f"{name} has shape {shapes} for x of shape {(self.dim, count)}; it must have shape "
                f"{wanted}. x[i] holds component i of every state."
            )
        return rows

    def table(self, t: float, x: Array, inputs: Sequence[Array] = ()) -> Array:
        """The result as (components, count), from the inputs of both players."""
        values = np.empty((self.components, x.shape[1]))
        copies = [inputs[player].copy() for player in self.players]
        for component, row in enumerate(self.rows(t, x.copy(), copies)):
            values[component] = row
        return values

    def try_out(self, domain: Array, t: float = 0.0, inputs: Sequence[Array] = ()) -> Rows:
        """Refuses a function whose answer for a state depends on the others in the batch, such as
        np.linalg.norm(x) without an axis. Its result would broadcast, and be wrong in silence."""
        x = scatter(domain, _TRIAL_STATES)
        columns = [np.repeat(value[:, np.newaxis], _TRIAL_STATES, 1) for value in inputs]
        rows = self.rows(t, x.copy(), [columns[player].copy() for player in self.players])
        together = np.array([np.broadcast_to(row, _TRIAL_STATES) for row in rows], np.float64)
        together[~np.isfinite(together)] = np.nan
        tolerance = 1e-3 * np.abs(np.nan_to_num(together)).max(axis=1) + 1e-9
        for i in 0, _TRIAL_STATES - 1:
            alone = self.table(t, x[:, [i]], [column[:, [i]] for column in columns])[:, 0]
            if np.any(np.abs(alone - together[:, i]) > tolerance):
                raise ValueError(
                    f"{self.name} gives {alone} for the state {x[:, i]} alone, but "
                    f"{together[:, i]} among others. x has shape (components, states), so a norm, "
                    "sum or maximum needs axis=0."
                )
        return rows


def _repeated(address: int | None, size: int, count: int) -> Array:
    """An input as a read-only (size, count) array, so that it combines with x in every way."""
    values = ctypes.string_at(address, 8 * size) if address else bytes(8)
    return np.ndarray((size, count), np.float64, values, strides=(8, 0))


def _store(rows: Rows, address: int, count: int) -> None:
    columns = view(address, count, len(rows)).T
    try:
        for component, row in enumerate(rows):
            columns[component] = row
    finally:
        del columns  # a traceback outlives the library's buffer


def _evaluate_controlled(
    t: float, count: int, x: int, u: int | None, d: int | None, values: int, callback: Callback
) -> int:
    if pending.error is not None or (current.status and current.status.cancelled):
        return 1
    try:
        inputs = []
        for player in callback.players:
            inputs.append(_repeated(d if player else u, callback.sizes[player], count))
        if count:
            _store(callback.rows(t, view(x, count, callback.dim).T.copy(), inputs), values, count)
    except BaseException as error:
        pending.error = error
        return 1
    return 0


def _evaluate(t: float, count: int, x: int, values: int, callback: Callback) -> int:
    return _evaluate_controlled(t, count, x, None, None, values, callback)


def _report(fraction: float, _user: int | None) -> int:
    if current.status is None:
        return 0
    current.status.fraction = fraction
    return current.status.cancelled


def _for_c(function: UserFunction, *arguments: Any) -> Any:
    """The pointer is never freed: a cancelled job may still call it while Python shuts down."""
    pointer = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_double, *arguments)(function)
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(pointer))
    return pointer


_ADDRESS = ctypes.c_void_p
BATCH_FN = _for_c(_evaluate, ctypes.c_int64, *[_ADDRESS] * 2, ctypes.py_object)
CONTROLLED_FN = _for_c(_evaluate_controlled, ctypes.c_int64, *[_ADDRESS] * 4, ctypes.py_object)
PROGRESS_FN = _for_c(_report, _ADDRESS)
