"""Runs long calls, and all that call back, on a thread of their own.

Python handles signals on its main thread, between bytecodes. Inside the library it would notice
Ctrl-C only at the next callback, where ctypes can swallow the exception. So the caller's thread
just waits, draws the progress, and is free to leave at once. The job ends at its next callback.
"""

import contextvars
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from ._progress import Display, Progress

Result = TypeVar("Result")

_POLL_SECONDS = 0.1
_PATIENCE_SECONDS = 0.1  # for a cancelled job to end, before it is left to do so by itself


class Status:
    """What a job and the thread that waits for it tell each other."""

    fraction = 0.0
    cancelled = False


class _Current(threading.local):
    status: Status | None = None


current = _Current()


class _Job(Status, Generic[Result]):
    def __init__(self, work: Callable[[], Result]) -> None:
        self.work = work
        self.results: list[Result] = []
        self.errors: list[BaseException] = []
        self.done = threading.Event()
        self.float_errors = np.geterr()  # NumPy 1 keeps these by thread

    def run(self) -> None:
        current.status = self
        try:
            with np.errstate(**self.float_errors):
                self.results.append(self.work())
        except BaseException as error:
            if not self.cancelled:
                self.errors.append(error)
        finally:
            current.status = None
            self.done.set()


def run(work: Callable[[], Result], progress: Progress = False) -> Result:
    """Returns or raises what the work does. It must change nothing that the caller can see."""
    display = Display(progress)
    if current.status is not None:
        return work()
    job = _Job(work)
    thread = threading.Thread(
        target=contextvars.copy_context().run, args=(job.run,), name="dgobst", daemon=True
    )
    try:
        thread.start()
        while not job.done.wait(_POLL_SECONDS):
            display.update(job.fraction)
        if job.results:
            display.finish()
    except BaseException:
        job.cancelled = True
        job.done.wait(_PATIENCE_SECONDS)
        raise
    finally:
        display.close()
    if job.errors:
        raise job.errors.pop()
    return job.results.pop()
