"""Solves the paper's Example 1 from Python, with nothing but ctypes and NumPy.

It shows how to bind the library from another language. For work in Python, use the package dgobst.
"""

import argparse
import ctypes
import sys
from contextlib import ExitStack
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_int64, c_uint, c_void_p
from typing import Any, Callable

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
DOUBLES = POINTER(c_double)
BATCH_FN = ctypes.CFUNCTYPE(c_int, c_double, c_int64, DOUBLES, DOUBLES, c_void_p)

# These numbers are part of the ABI.
ALL_AXES = c_uint(0xFFFFFFFF)
STEADY = c_uint(1)
RK3 = c_int(1)


class Library(ExitStack):
    """The shared library, as a context that releases its handles on the way out."""

    def __init__(self, path: str) -> None:
        super().__init__()
        self.c = ctypes.CDLL(path)
        self.c.dgobst_error_message.restype = c_char_p
        self.c.dgobst_space_size.restype = c_int64
        self.c.dgobst_field_data.restype = DOUBLES
        self.callbacks: list[Any] = []  # ctypes frees a callback that Python no longer holds
        self.raised: BaseException | None = None

    def call(self, name: str, *arguments: Any) -> None:
        status = getattr(self.c, f"dgobst_{name}")(*arguments)
        raised, self.raised = self.raised, None
        if status != 0:
            raise raised or RuntimeError(self.c.dgobst_error_message().decode())

    def create(self, kind: str, *arguments: Any) -> c_void_p:
        handle = c_void_p()
        self.call(f"{kind}_create", *arguments, byref(handle))
        self.callback(getattr(self.c, f"dgobst_{kind}_release"), handle)
        return handle

    def function(self, f: Callable[[Array], Any]) -> c_void_p:
        """A steady function of one variable, which NumPy evaluates a batch at a time."""

        def batch(_t: float, count: int, x: Any, values: Any, _user: Any) -> int:
            try:
                np.ctypeslib.as_array(values, (count,))[:] = f(np.ctypeslib.as_array(x, (count,)))
            except BaseException as error:
                self.raised = error
                return 1
            return 0

        self.callbacks.append(BATCH_FN(batch))
        return self.create("function", 1, 1, self.callbacks[-1], None, STEADY)


def exact(x: Array) -> Array:
    """The control formula at t = 0.5; the obstacle's peak is at x = 0.5."""
    swept = np.maximum(np.sin(np.pi * x), np.sin(np.pi * (x - 0.5)))
    swept[x >= 0.5] = 1
    return np.asarray(np.maximum(0.5 + np.sin(np.pi * (x - 0.5)), swept))


def solve(lib: Library, cells: int, steps: int) -> float:
    """Returns the L1 error at the nodes."""
    lower, upper, velocity, t = c_double(-1), c_double(1), c_double(1), c_double(0)
    mesh = lib.create("mesh", None, 1, byref(lower), byref(upper), byref(c_int64(cells)), ALL_AXES)
    space = lib.create("space", mesh, 2)
    u = lib.create("field", space)
    lib.call("field_project", u, lib.function(lambda x: 0.5 + np.sin(np.pi * x)), t)
    transport = lib.create("transport", space, RK3, byref(velocity))
    obstacle = lib.create("obstacle", space, lib.function(lambda x: np.sin(np.pi * x)), None)
    scheme = lib.create("scheme", transport, obstacle)

    size = lib.c.dgobst_space_size(space)
    values = np.ctypeslib.as_array(lib.c.dgobst_field_data(u), (size,))  # a view, not a copy
    lib.call("scheme_advance", scheme, u, byref(t), c_double(0.5), c_double(0.5 / steps))

    x, weights = np.empty(size), np.empty(size)
    lib.call("space_storage_nodes", space, c_int64(0), c_int64(size), x.ctypes, weights.ctypes)
    return float(weights @ np.abs(values - exact(x)))


def count(text: str) -> int:
    if not 1 <= int(text) <= 10**9:
        raise argparse.ArgumentTypeError(f"{text} is not from 1 to 10^9")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--library", default="libdgobst.so.1", help="default: %(default)s")
    parser.add_argument("--cells", type=count, default=80, help="default: %(default)s")
    parser.add_argument("--steps", type=count, default=100, help="default: %(default)s")
    options = parser.parse_args()
    try:
        with Library(options.library) as lib:
            print(f"L1 error at the nodes: {solve(lib, options.cells, options.steps):.3e}")
    except (OSError, RuntimeError) as error:
        sys.exit(f"{parser.prog}: {error}")


if __name__ == "__main__":
    main()
