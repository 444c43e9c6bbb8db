"""Checkpoints after HDF5's tools and h5py. Usage: changed_checkpoints.py TOOL FIXTURE [CLASS]"""

import shutil
import struct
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
VALUES = np.arange(24) / 7
LISTED = ["0.1 7", "g", "u", "dt=0.25", "title=Größe"]
GZIP = "-m 1 -f SHUF -f GZIP=5 -l CHUNK=4x3"


def add_notes(file):
    """More than fits a header, of every class of types, wherever it may go."""
    file["kind"] = np.dtype("f4")
    for owner in file, file["fields/u"], file["mesh/axis0"]:
        owner.attrs.update({f"parameter{i}": 0.5 * i for i in range(12)}, note="second attempt")
    for group in file, file["fields"], file["mesh"]:
        group.update({f"probe{i}": [0.5 * i, 1] for i in range(10)})
        group["nowhere"] = h5py.SoftLink("/none")
        group["elsewhere"] = h5py.ExternalLink("none.h5", "/u")
    file["fields/square"] = file["fields/u"][...] ** 2
    file["fields"].create_group("plots")
    file["fields"].create_dataset("raw", (2,), "f8", external=[("none.raw", 0, 16)])
    notes = file["attributes"].attrs
    notes.update(note="zwölf", blank="", count=np.int16(3), flag=True, root=1j, row=[1, 2],
                 words=["a", "b"], empty=h5py.Empty("f"), long="n" * 40000, odd=np.bytes_(b"\xe4"),
                 blob=np.void(b"12"), table=np.zeros(2, [("a", "f4", (2,)), ("b", "S3")]))
    notes["a\nb"] = 1
    notes.create("typed", 1.5, dtype=file["kind"])


class Changed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        subprocess.run([TOOL, "checkpoints"], cwd=cls.folder, check=True, capture_output=True)

    def output(self, *command):
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=100)
        self.assertEqual((run.returncode, run.stderr), (0, ""), run.stdout)
        return run.stdout

    def repack(self, options, source="small.h5"):
        self.output("h5repack", *options.split(), source, "repacked.h5")
        return (self.folder / "repacked.h5").replace(self.folder / "a.h5")

    def copy(self):
        return shutil.copyfile(self.folder / "small.h5", self.folder / "a.h5")

    def assert_whole(self, path, listed=LISTED):
        status, values = self.output(TOOL, "load", path).split("\n", 1)
        self.assertEqual(status, "0", values)
        np.testing.assert_array_equal(np.array(values.split(), float), VALUES)
        self.assertEqual(self.output(TOOL, "list", path).splitlines(), listed)

    def assert_refused(self, path, words):
        status, message = self.output(TOOL, "load", path).split("\n", 1)
        self.assertEqual(int(status), ERROR_FORMAT, message)
        self.assertIn(words, message)


class Quick(Changed):
    def test_repacking(self):
        for options in ["", "-L", GZIP, f"-L {GZIP}", "-L -m 1 -f GZIP=9", "-m 1 -f FLET",
                        "-l COMPA", "-L -l CHUNK=1x1", "-L -S PAGE -P 1", "-t 1 -a 512",
                        "-L -c 1 -d 1", "-L -s 8"]:
            with self.subTest(options):
                self.assert_whole(self.repack(options))
        self.assert_whole(self.repack(GZIP, FIXTURE))

    def test_user_blocks(self):
        (self.folder / "block").write_text("a note.\n" * 128)  # h5repack hangs on a shorter one
        for options in "", "-L":
            self.assert_whole(self.repack(f"{options} -u block -b 1024"))
        self.output("h5jam", "-i", "small.h5", "-u", "block", "-o", "jammed.h5")
        path = self.folder / "jammed.h5"
        self.assert_whole(path)
        path.write_bytes(path.read_bytes()[:2000])
        self.assert_refused(path, "truncated: it has 2000 of")

    def test_notes_and_links(self):
        listed = LISTED[:3] + ["blank=", "count=3", "dt=0.25", "note=zwölf", LISTED[4], "typed=1.5"]
        for start in self.copy, lambda: self.repack(""), lambda: self.repack("-L"):
            path = start()
            with h5py.File(path, "r+") as file:
                add_notes(file)
            self.assert_whole(path, listed)
            self.assert_whole(self.repack("-L", path), listed)

    def test_more_attributes_than_we_write(self):
        more = {f"x{i:03}": i for i in range(300)}
        for start in self.copy, lambda: self.repack(""):
            path = start()
            with h5py.File(path, "r+") as file:
                file["attributes"].attrs.update(more | {"n" * 256: 1})
            self.assert_whole(path, LISTED + [f"{name}={i}" for name, i in more.items()])

    def test_rebuilt_by_h5py(self):
        path = self.folder / "a.h5"
        for libver in "earliest", "latest":
            with h5py.File(self.folder / "small.h5") as old:
                with h5py.File(path, "w", libver=libver) as new:
                    new.attrs.update(old.attrs, format="dgobst-checkpoint", basis="gauss-nodal")
                    for name in old:
                        old.copy(name, new)
                    del new["fields/u"]
                    u = new.create_dataset("moved", None, ">f8", old["fields/u"], chunks=(4, 8),
                                           maxshape=(6, None), compression="gzip", fletcher32=True)
                    u.attrs.update(old["fields/u"].attrs)
                    new["fields/u"] = h5py.SoftLink("/moved")
                    new["mesh/axis0/nodes"].make_scale("x")
                    u.dims[0].attach_scale(new["mesh/axis0/nodes"])
            self.assert_whole(path)

    def test_a_large_compressed_field(self):
        self.output(TOOL, "twin", self.repack("-f GZIP=1 -l CHUNK=2x64x500", "large.h5"))
        self.assertTrue((self.folder / "twin.h5").read_bytes()
                        == (self.folder / "large.h5").read_bytes())

    def test_damage_where_hdf5_has_no_checksum(self):
        path = self.repack("")
        whole = path.read_bytes()

        def spoil(value):
            old, new = struct.pack("<d", value), struct.pack("<d", 1.5 * value)
            self.assertIn(old, whole)
            path.write_bytes(whole.replace(old, new))
            return path

        self.assert_refused(spoil(0.1), "time or step fails its checksum")
        self.assert_refused(spoil(-1), "time or step fails its checksum")
        self.assert_refused(spoil(3 / 7), "/fields/u fail their checksum")
        self.assertIn('"dt" fails its checksum', self.output(TOOL, "list", spoil(0.25)))

    def test_damage_in_a_long_text(self):
        text = b"long " * 1000
        with h5py.File(self.copy(), "r+") as file:
            file["attributes"].attrs.update({f"a{i}": i for i in range(9)}, text=np.bytes_(text))
            file["checksums/attributes"].attrs["text"] = zlib.crc32(text)
        path = self.repack("-L", "a.h5")
        self.assertIn(text.decode(), self.output(TOOL, "list", path))
        path.write_bytes(path.read_bytes().replace(b"long", b"lung", 1))
        self.assertIn('"text" fails its checksum', self.output(TOOL, "list", path))

    def test_a_change_on_purpose_holds(self):
        def remove_checksums():
            with h5py.File(self.repack(""), "r+") as file:
                del file["checksums"]
            return self.folder / "a.h5"

        for start in self.copy, remove_checksums:
            path = start()
            with h5py.File(path, "r+") as file:
                file.attrs["time"] = 2
                file["attributes"].attrs.update(dt=0.5, title="new")
            self.assert_whole(path, ["2 7", "g", "u", "dt=0.5", "title=new"])


class Slow(Changed):
    def test_a_flipped_bit_never_gives_wrong_numbers(self):
        for options in GZIP, f"-L {GZIP}":
            with self.subTest(options):
                path = self.repack(options)
                with h5py.File(path, "r+") as file:
                    file["attributes"].attrs.update(note="second attempt", flag=True, root=1j)
                self.assertGreater(int(self.output(TOOL, "flips", path)), VALUES.nbytes)


unittest.main()
