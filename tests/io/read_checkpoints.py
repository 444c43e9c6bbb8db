"""Holds checkpoints to docs/files.md with h5py. Usage: read_checkpoints.py TOOL FIXTURE"""

import shutil
import subprocess
import sys
import tempfile
import unittest
import zlib
from pathlib import Path

import h5py
import numpy as np

TOOL = Path(sys.argv.pop(1)).resolve()
FIXTURE = Path(sys.argv.pop(1)).resolve()
ERROR_FORMAT = 12
VALUES = np.arange(24).reshape(6, 4) / 7
UPPER = 2 + 1 / 3
EDGES = -1.1 + (UPPER + 1.1) * np.array([0, 0.25, 1])


def add_array(group, name, values):
    group.create_dataset(name, data=values).attrs["crc32"] = zlib.crc32(values.tobytes())


def replace(file, location, **dataset):
    del file[location]
    if dataset:
        file.create_dataset(location, **dataset).attrs["crc32"] = zlib.crc32(VALUES.tobytes())


class Checkpoints(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.path = self.folder / "a.h5"

    def load(self):
        run = subprocess.run([TOOL, "load", self.path], capture_output=True, text=True, timeout=60)
        self.assertEqual((run.returncode, run.stderr), (0, ""))
        status, rest = run.stdout.split("\n", 1)
        return int(status), rest

    def assert_refused(self, words):
        status, message = self.load()
        self.assertEqual(status, ERROR_FORMAT, message)
        self.assertIn(words, message)

    def assert_change_refused(self, change, words):
        shutil.copyfile(FIXTURE, self.path)
        with h5py.File(self.path, "r+") as file:
            change(file)
        self.assert_refused(words)

    def check_sums(self, file):
        def check(_, item):
            if isinstance(item, h5py.Dataset):
                self.assertEqual(item.attrs["crc32"], zlib.crc32(item[...].tobytes()))
        file.visititems(check)

    def test_h5py_reads_ours(self):
        subprocess.run([TOOL, "checkpoints"], cwd=self.folder, check=True, capture_output=True)
        for path in self.folder / "small.h5", FIXTURE:
            with h5py.File(path) as file:
                self.assertEqual(dict(file.attrs), {
                    "format": b"dgobst-checkpoint", "version": 1, "dim": 2, "degree": 1,
                    "basis": b"gauss-nodal", "time": 0.1, "step": 7})
                self.assertEqual(dict(file["mesh/axis0"].attrs), {
                    "cells": 3, "lower": -1, "upper": 2, "periodic": 1, "uniform": 1})
                self.assertEqual(dict(file["attributes"].attrs),
                                 {"dt": 0.25, "title": "Größe".encode()})
                np.testing.assert_array_equal(file["fields/u"], VALUES)
                np.testing.assert_allclose(file["mesh/axis1/edges"], EDGES, rtol=1e-15)
                x, y = np.meshgrid(file["mesh/axis0/nodes"], file["mesh/axis1/nodes"],
                                   indexing="ij")
                np.testing.assert_allclose(file["fields/g"], x**2 + 2 * y**2 * (1 + x), atol=1e-14)
                self.check_sums(file)
        with h5py.File(self.folder / "large.h5") as file:
            np.testing.assert_array_equal(file["fields/u"],
                                          np.arange(2 * 200 * 802).reshape(2, 200, 802) / 7)
            self.check_sums(file)

    def test_the_sums_of_the_description(self):
        subprocess.run([TOOL, "checkpoints"], cwd=self.folder, check=True, capture_output=True)
        numbers = np.array([2, 1, 0.1, 0, 7, 3, -1, 2, 1, 1, 2, 0, 0, 0, 0], "<f8")
        with h5py.File(self.folder / "small.h5") as file:
            numbers[11:13] = [file["mesh/axis1"].attrs[end] for end in ("lower", "upper")]
            self.assertEqual(file["checksums"].attrs["description"], zlib.crc32(numbers.tobytes()))
            self.assertEqual(dict(file["checksums/attributes"].attrs), {
                "dt": zlib.crc32(np.array(0.25, "<f8")), "title": zlib.crc32("Größe".encode())})

    def test_we_read_h5pys(self):
        with h5py.File(self.path, "w", libver="latest") as file:
            file.attrs.update(format=np.bytes_("dgobst-checkpoint"), version=1, dim=2, degree=1,
                              basis=np.bytes_("gauss-nodal"), time=0.0, step=0, unknown="ignored")
            file.create_group("mesh/axis0").attrs.update(
                cells=3, lower=-1.0, upper=2.0, periodic=1, uniform=1)
            file.create_group("mesh/axis1").attrs.update(
                cells=2, lower=EDGES[0], upper=EDGES[2], periodic=0, uniform=0)
            add_array(file, "mesh/axis1/edges", EDGES)
            add_array(file, "fields/u", -VALUES)
            file.create_group("attributes").attrs.update(count=3, note=np.bytes_("text"))
        status, values = self.load()
        self.assertEqual(status, 0, values)
        np.testing.assert_array_equal(np.array(values.split(), float), -VALUES.ravel())

    def test_foreign_files(self):
        for libver in "earliest", "latest":
            with h5py.File(self.path, "w", libver=libver) as file:
                file["u"] = VALUES
            self.assert_refused("not a checkpoint")

    def test_damage_is_silent(self):
        """Left to itself, HDF5 complains of a bad header when the program exits."""
        whole = FIXTURE.read_bytes()
        for signature in b"OHDR", b"OCHK":
            for place in whole.index(signature), whole.rindex(signature):
                for offset, byte in (0, b"\1"), (4, b"\1"), (12, b"\x55"):
                    damaged = whole[:place + offset] + byte + whole[place + offset + 1:]
                    self.path.write_bytes(damaged)
                    self.assert_refused("is damaged")

    def test_bad_descriptions(self):
        for location, name, value, words in [
            ("/", "version", 2, "version 2, newer"),
            ("/", "version", [1, 1], '"version" is missing or unreadable'),
            ("/", "format", np.bytes_("dgobst-checkpoint" * 9), "not a checkpoint"),
            ("/", "basis", np.bytes_("legendre"), "basis"),
            ("/", "dim", 7, '"dim" is 7'),
            ("/", "dim", 3, "/mesh/axis2 is missing"),
            ("/", "degree", 2, "shape"),
            ("/", "time", np.nan, '"time"'),
            ("mesh/axis0", "cells", 2**62, '"cells" is'),
            ("mesh/axis0", "cells", 2**40, "declares more than it holds"),
            ("mesh/axis1", "cells", 2**40, "declares more than it holds"),
            ("mesh/axis0", "upper", -2.0, "must increase"),
            ("mesh/axis1", "upper", 9.0, "does not run from"),
        ]:
            with self.subTest(name=name, value=value):
                self.assert_change_refused(
                    lambda file: file[location].attrs.update({name: value}), words)

    def test_values_that_are_elsewhere_or_missing(self):
        raw = self.folder / "raw"
        raw.write_bytes(VALUES.tobytes())
        other = shutil.copyfile(FIXTURE, self.folder / "other.h5")
        shape = {"shape": (6, 4), "dtype": "<f8"}

        def link(file, location, target):
            replace(file, location)
            file[location] = target

        def virtual(file):
            layout = h5py.VirtualLayout(**shape)
            layout[...] = h5py.VirtualSource(other, "fields/u", **shape)
            replace(file, "fields/u")
            file.create_virtual_dataset("fields/u", layout)

        def absurd(file):
            file["mesh/axis0"].attrs["cells"] = 2**39
            replace(file, "fields/g", shape=(2**40, 4), dtype="<f8")

        def half_written(file):
            replace(file, "fields/u", chunks=(3, 4), **shape)
            file["fields/u"][:3] = VALUES[:3]

        def edit(file):
            file["fields/u"][1, 1] = 5

        for change, words in [
            (lambda f: link(f, "fields/u", h5py.ExternalLink(other, "fields/u")), "is a link"),
            (lambda f: link(f, "mesh", h5py.ExternalLink(other, "mesh")), "is a link"),
            (lambda f: link(f, "fields/u", h5py.SoftLink("/fields/u")), "u is missing"),
            (lambda f: replace(f, "fields/u", external=[(raw, 0, 192)], **shape), "in the file"),
            (lambda f: replace(f, "fields/u", data=0 * VALUES, compression="lzf"), "32000 (lzf)"),
            (lambda f: replace(f, "fields/u", data=VALUES.astype("f4")), "array of doubles"),
            (virtual, "within the file"),
            (half_written, "values of /fields/u are missing"),
            (lambda f: replace(f, "fields/u", **shape), "values of /fields/u are missing"),
            (absurd, "declares more than it holds"),
            (lambda f: replace(f, "fields/u", data=VALUES.T), "shape"),
            (lambda f: f["fields"].clear(), "1 to 256 fields"),
            (edit, "fail their checksum"),
        ]:
            with self.subTest(words=words):
                self.assert_change_refused(change, words)


unittest.main()
