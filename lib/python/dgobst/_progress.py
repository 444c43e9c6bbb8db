"""A progress bar for terminals and notebooks."""

import sys
import time
from collections.abc import Callable
from typing import TextIO

Progress = bool | Callable[[float], object] | None

_QUIET_SECONDS = 1.0
_WIDTH = 30


def _watched_stream() -> TextIO | None:
    """Where somebody is looking. Notebooks colour stderr like an error."""
    if type(sys.stdout).__module__.split(".")[0] in ("ipykernel", "marimo"):
        return sys.stdout
    try:
        return sys.stderr if sys.stderr.isatty() else None
    except (AttributeError, ValueError):  # replaced or closed
        return None


class Display:
    """Shows the fraction done as `progress` asks: by itself, always, never, or to a function."""

    def __init__(self, progress: Progress) -> None:
        self.listener = progress if callable(progress) else None
        self.stream: TextIO | None = None
        self.start = time.monotonic()
        self.delay = _QUIET_SECONDS if progress is None else 0.0
        self.drawn = False
        if progress is None:
            self.stream = _watched_stream()
        elif progress and not self.listener:
            self.stream = _watched_stream() or sys.stderr

    def update(self, fraction: float) -> None:
        if self.listener:
            self.listener(fraction)
        seconds = time.monotonic() - self.start
        if self.stream and seconds >= self.delay:
            bar = "#" * int(fraction * _WIDTH)
            self.drawn = True
            self.stream.write(f"\rdgobst [{bar:<{_WIDTH}}] {fraction:4.0%} {seconds:.0f} s")
            self.stream.flush()

    def finish(self) -> None:
        self.update(1.0)

    def close(self) -> None:
        if self.stream and self.drawn:
            self.stream.write("\n")
            self.stream.flush()
