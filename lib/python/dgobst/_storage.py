"""The file of a field: a NumPy .npz archive, which every later release must open.

Version 1 has these entries. A reader ignores those that it does not know.

    format, version   "dgobst" and 1
    kind              "field" or "value"
    domain            (dim, 2): the lower and upper end of each axis
    cells, periodic   (dim,): the number of cells, and whether the axis wraps
    edges_A           the edges of axis A, only if its cells are unequal
    degree, time      numbers
    values            at the Gauss-Legendre nodes, cells * (degree + 1) along each axis
    arrival           of a value: the arrival times at the nodes, infinite for never
    tube              of a value: false if the set may have left states again; true if absent
    error, margin     of a value, if they were estimated
"""

import contextlib
import os
import secrets
import shutil
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from ._space import Mesh, Space

File = str | os.PathLike[str] | IO[bytes]

FORMAT = "dgobst"
VERSION = 1


def describe(space: Space) -> dict[str, Any]:
    mesh = space.mesh
    domain, cells, periodic = mesh._arguments()
    return {
        "domain": domain,
        "cells": mesh.cells,
        "periodic": [axis in periodic for axis in range(mesh.dim)],
        "degree": space.degree,
        **{f"edges_{axis}": edges for axis, edges in enumerate(cells) if isinstance(edges, list)},
    }


def described_space(entries: Mapping[str, Any]) -> Space:
    cells = [entries.get(f"edges_{axis}", count) for axis, count in enumerate(entries["cells"])]
    return Space(Mesh(entries["domain"], cells, entries["periodic"]), entries["degree"])


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """A write that fails leaves an earlier file as it was. Links and devices stay what they are."""
    if path.exists() and not path.is_file():
        with open(path, "wb") as stream:
            yield stream
        return
    path = path.resolve()
    draft = path.with_name(f".dgobst-{secrets.token_hex(8)}")
    try:
        with open(draft, "xb") as stream:
            yield stream
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def write(file: File, entries: Mapping[str, Any]) -> None:
    if isinstance(file, (str, os.PathLike)):
        with _replacing(Path(file)) as stream:
            write(stream, entries)
    else:
        np.savez(file, format=FORMAT, version=VERSION, **entries)


def label(file: File) -> str:
    return str(file if isinstance(file, (str, os.PathLike)) else getattr(file, "name", "the file"))


def read(file: File) -> dict[str, Any]:
    if isinstance(file, (str, os.PathLike)):
        with open(file, "rb") as stream:
            return read(stream)
    try:
        entries = {}
        with zipfile.ZipFile(file) as archive:
            for name in archive.namelist():
                with archive.open(name) as member:
                    entries[name.removesuffix(".npy")] = np.load(member, allow_pickle=False)
    except MemoryError:
        raise
    except Exception as error:  # zipfile, zlib and NumPy each have their own
        raise ValueError(f"{label(file)} is damaged, or no .npz file: {error}") from error
    if str(entries.get("format")) != FORMAT:
        raise ValueError(f"{label(file)} was not written by dgobst")
    if str(entries.get("version")) != str(VERSION):
        raise ValueError(
            f"{label(file)} has format version {entries.get('version')}, and this release reads "
            f"version {VERSION}; upgrade dgobst"
        )
    return entries
