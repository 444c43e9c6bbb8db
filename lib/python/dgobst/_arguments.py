"""Turns what users pass into clean arrays and numbers, or says what is wrong with it."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from ._library import MAX_DIM, Array

ArrayLike = npt.ArrayLike
Periodic = bool | int | Sequence[int] | npt.NDArray[Any]


def real(name: str, value: object) -> npt.NDArray[Any]:
    """An array of any real type and layout."""
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise ValueError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} has no regular shape: {error}") from None
    if array.dtype.kind not in "biuf":
        found = type(value).__name__ if array.dtype == object and not array.ndim else array.dtype
        raise TypeError(f"{name} must hold real numbers, not {found}")
    return array


def doubles(name: str, value: object) -> Array:
    """An array that C can read. It may be the caller's own."""
    clean: Array = np.require(real(name, value), np.float64, ["C", "A", "E"])
    return clean


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def require_finite(name: str, array: Array) -> None:
    if not np.isfinite(array).all():
        index = tuple(int(i) for i in np.argwhere(~np.isfinite(array))[0])
        raise ValueError(f"{name} is {array[index]} at index {index}; it must be finite")


def number(name: str, value: object) -> float:
    array = real(name, value)
    if array.ndim:
        raise ValueError(f"{name} has shape {array.shape}; it must be one number")
    return float(array)


def integer(name: str, value: object, least: int = 0, most: int = 2**31 - 1) -> int:
    """The range matters, since ctypes would wrap a number that does not fit."""
    given = value if isinstance(value, int) else number(name, value)
    if not least <= given <= most or given != int(given):
        raise ValueError(f"{name} is {value}; it must be a whole number from {least} to {most}")
    return int(given)


def vector(name: str, value: object, length: int | None = None) -> Array:
    """A copy with one axis. A number is a vector of one entry."""
    array = np.array(real(name, value), np.float64, ndmin=1)
    if array.ndim != 1 or not array.size or length not in (None, array.size):
        wanted = "be a list of numbers" if length is None else f"have shape ({length},)"
        raise ValueError(f"{name} has shape {array.shape}; it must {wanted}")
    return array


def per_axis(name: str, value: Any, dim: int) -> list[Any]:
    """One entry for each axis, from a sequence or from one number for all."""
    is_list = isinstance(value, Collection) and not isinstance(value, str)
    if not is_list or getattr(value, "ndim", 1) == 0:
        return [value] * dim
    if len(value) != dim:
        raise ValueError(f"{name} has shape ({len(value)},); it must be one number or {dim}")
    return list(value)


def intervals(name: str, value: object) -> Array:
    """A copy of shape (n, 2), from one pair (lower, upper) or a list of them."""
    given = real(name, value)
    array = np.array(given, np.float64, ndmin=2, order="C")
    if array.ndim != 2 or array.shape[1] != 2 or not array.size:
        raise ValueError(
            f"{name} has shape {given.shape}; it must be a pair (lower, upper) for each component"
        )
    require_finite(name, array)
    for index, (lower, upper) in enumerate(array):
        if lower > upper:
            raise ValueError(
                f"{name}[{index}] is ({lower:g}, {upper:g}); it must be a pair (lower, upper)"
            )
    return array


def axis_numbers(name: str, value: object, dim: int = MAX_DIM) -> tuple[int, ...]:
    axes = tuple(integer(f"an axis in {name}", a, 0, dim - 1) for a in real(name, value).ravel())
    if len(set(axes)) != len(axes):
        raise ValueError(f"{name} is {list(axes)}; it must list different axis numbers")
    return axes


def periodic_axes(value: Periodic, dim: int) -> tuple[int, ...]:
    """The axes that wrap, from axis numbers, or from True or False for all or for each."""
    given = real("periodic", value)
    if given.dtype == bool:
        return tuple(a for a, wraps in enumerate(per_axis("periodic", given, dim)) if wraps)
    return tuple(sorted(axis_numbers("periodic", given, dim)))


def axis_bits(axes: Sequence[int]) -> int:
    return sum(1 << axis for axis in axes)


def choice(name: str, value: object, options: Sequence[str]) -> int:
    """The position among the options, which are listed in the order of their C enum."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} is {value!r}; it must be {' or '.join(map(repr, options))}")
    return options.index(value)


def state_rows(value: object, dim: int) -> tuple[Array, tuple[int, ...]]:
    """States as (count, dim), and the shape of one answer for each."""
    array = doubles("states", value)
    if dim == 1 and (array.ndim < 2 or array.shape[-1] != 1):
        return array.reshape(-1, 1), array.shape
    if array.shape == (0,):
        return array.reshape(0, dim), (0,)
    if array.shape[-1:] != (dim,):
        raise ValueError(f"states has shape {array.shape}; it must be ({dim},) or (..., {dim})")
    return array.reshape(-1, dim), array.shape[:-1]


def shaped(array: Array, shape: tuple[int, ...]) -> Array:
    """Answers in the shape of the question; a NumPy scalar if that has no axes."""
    answers: Array = array.reshape(shape)[()]
    return answers
