"""The C library: its handles, its calls, and its statuses as exceptions."""

import ctypes
import functools
import os
import re
import sys
import threading
from collections.abc import Callable, Iterable
from importlib import resources
from typing import Any

import numpy as np
import numpy.typing as npt

from ._prototypes import PROTOTYPES

Array = npt.NDArray[np.float64]

# These numbers are part of the ABI.
MAX_DIM = 6
STEADY = 1
GAUSS_BASIS = 0
ERROR_MEMORY = 6
ERROR_UNSUPPORTED = 10
INACCURATE = 14
_VALUE_ERRORS = {2, 3, 4, 5, 7, 8, ERROR_UNSUPPORTED}

_TYPES = {
    "d": ctypes.c_double,
    "i": ctypes.c_int,
    "l": ctypes.c_int64,
    "p": ctypes.c_void_p,
    "s": ctypes.c_char_p,
    "u": ctypes.c_uint,
    "v": None,
}
_memory_at: Callable[[int], Any] = (ctypes.c_double * (sys.maxsize // 16)).from_address


def _open() -> ctypes.CDLL:
    """A CDLL releases the GIL during each call."""
    path = os.environ.get("DGOBST_LIBRARY") or str(resources.files("dgobst") / "libdgobst.so")
    try:
        return ctypes.CDLL(path)
    except OSError as error:
        raise ImportError(
            f"dgobst cannot load its C library ({error}). Install the package with pip, or set "
            "DGOBST_LIBRARY to the path of a built libdgobst.so."
        ) from error


_library = _open()


@functools.cache
def bound(name: str) -> Callable[..., Any]:
    """The C function dgobst_NAME."""
    result, arguments = PROTOTYPES[name].split(":")
    function: Any = _library[f"dgobst_{name}"]
    function.restype = _TYPES[result]
    function.argtypes = [_TYPES[letter] for letter in arguments]
    typed: Callable[..., Any] = function
    return typed


class Handle(ctypes.c_void_p):
    """One reference to a C object.

    The C side never owns a Python object. Instead a handle lists the callbacks, and other handles,
    that its object may use. So the collector sees every cycle, and any order of release is safe.
    """

    def __init__(self, kind: str, needs: Iterable[object] = ()) -> None:
        super().__init__()
        self.release = bound(f"{kind}_release")
        self.needs = list(needs)

    def __del__(self) -> None:
        # Another finaliser in the same cycle may still use the handle; the library refuses NULL.
        address, self.value = self.value, None
        if address:
            self.release(address)


class _Pending(threading.local):
    """What a callback raised during this thread's current call."""

    error: BaseException | None = None


pending = _Pending()


def attempt(name: str, *arguments: Any) -> int:
    """Calls a function and returns its status, or raises what a callback raised."""
    status: int = bound(name)(*(a.ctypes if isinstance(a, np.ndarray) else a for a in arguments))
    if pending.error is not None:
        try:
            raise pending.error
        finally:
            pending.error = None
    return status


def message() -> str:
    """This thread's latest message, with each setter of the C library named as our option."""
    text = bound("error_message")().decode(errors="replace")
    return re.sub(r"dgobst_(?:hjb|context|transport)_set_(\w+)(\(\))?", r"the option \1", text)


def check(status: int) -> None:
    if status == ERROR_MEMORY:
        raise MemoryError(message())
    if status != 0:
        raise (ValueError if status in _VALUE_ERRORS else RuntimeError)(message())


def call(name: str, *arguments: Any) -> None:
    """Calls a function that returns a status. Arrays must be contiguous and of the C type."""
    check(attempt(name, *arguments))


def create(name: str, *arguments: Any, needs: Iterable[object] = ()) -> Handle:
    """Calls KIND_create*, whose last argument receives the object."""
    handle = Handle(name.split("_")[0], [*needs, *(a for a in arguments if isinstance(a, Handle))])
    call(name, *arguments, ctypes.byref(handle))
    return handle


def configure(name: str, handle: Handle, *arguments: Any) -> None:
    """Calls a setter, whose object may go on using the arguments."""
    handle.needs.extend(arguments)
    call(name, handle, *arguments)


def retain(kind: str, borrowed: int) -> Handle:
    handle = Handle(kind)
    handle.value = bound(f"{kind}_retain")(borrowed)
    return handle


def query(name: str, *arguments: Any) -> float:
    """Calls a function whose last argument receives a double."""
    answer = ctypes.c_double()
    call(name, *arguments, ctypes.byref(answer))
    return answer.value


def view(address: int, *shape: int) -> Array:
    """The library's memory as an array. Never keep one in a variable that a traceback can hold."""
    return np.ndarray(shape, np.float64, _memory_at(address))


def library_version() -> str:
    return str(bound("version_string")().decode())
