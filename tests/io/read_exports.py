"""Reads every export back with NumPy, the csv module and VTK. Usage: read_exports.py TOOL"""

import csv
import filecmp
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader

TOOL = Path(sys.argv.pop(1)).resolve()
ODD_NAME = '=φ, "<&>" %s'
CELLS = {"line": [5], "plane": [2, 3], "box": [2, 3, 4], "six": [1, 2, 1, 1, 1, 2], "point": [5],
         "slice": [2, 3, 2, 1, 2]}
VIEWS = {"point": {0: [0.3]},
         "slice": {0: [0.3], 1: np.linspace(-0.5, 2, 70), 3: [-1.25], 4: np.linspace(0, 1, 41)}}


def axes_of(stem, ends=False):
    """The coordinates that tool.c asks for, from NumPy's own Gauss rule."""
    axes = []
    for a, cells in enumerate(CELLS[stem]):
        lower, upper = -1 - a / 10, 2 + a / 3
        power = 2 if a == len(CELLS[stem]) - 1 else 1
        edges = lower + (upper - lower) * np.linspace(0, 1, cells + 1) ** power
        reference = (np.polynomial.legendre.leggauss(3)[0] + 1) / 2
        nodes = (edges[:-1, None] + np.diff(edges)[:, None] * reference).ravel()
        axes.append(VIEWS.get(stem, {}).get(a, [lower, *nodes, upper] if ends else nodes))
    return axes


def polynomial(axes):
    x = np.meshgrid(*axes, indexing="ij")
    return sum((a + 1) * x[a] ** 2 * (1 + x[0] * (a > 0)) for a in range(len(x))).squeeze()


def assert_close(actual, expected):
    assert np.shape(actual) == np.shape(expected), (np.shape(actual), np.shape(expected))
    np.testing.assert_allclose(actual, expected, rtol=1e-13, atol=1e-13)


def read_grid(path):
    reader = vtkXMLRectilinearGridReader()
    complaints = []
    for event in "ErrorEvent", "WarningEvent":
        reader.AddObserver(event, lambda *arguments: complaints.append(arguments))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints
    return reader.GetOutput()


def export(folder, **locale):
    folder.mkdir()
    return subprocess.run([TOOL, "exports"], cwd=folder, env=os.environ | locale, check=True,
                          stdout=subprocess.PIPE, text=True).stdout.strip()


class Exports(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.root = Path(scratch.name)
        cls.folder = cls.root / "plain"
        export(cls.folder, LC_ALL="C")

    def test_numpy(self):
        for stem in CELLS:
            axes = axes_of(stem)
            assert_close(np.load(self.folder / f"{stem}.npy"), polynomial(axes))
            for a, axis in enumerate(axes):
                assert_close(np.load(self.folder / f"{stem}_x{a}.npy"), axis)

    def test_csv(self):
        for stem in CELLS:
            axes = axes_of(stem)
            with open(self.folder / f"{stem}.csv", newline="", encoding="utf-8") as file:
                header, *rows = csv.reader(file)
            self.assertEqual(header, [f"x{a}" for a in range(len(axes))] + ["u", "'" + ODD_NAME])
            columns = [*np.meshgrid(*axes, indexing="ij"), polynomial(axes), polynomial(axes) + 1]
            assert_close(np.array(rows, float).T, [np.ravel(column) for column in columns])

    def test_nodal_values_are_exact(self):
        expected = np.arange(331 * 401).reshape(331, 401) / 7
        np.testing.assert_array_equal(np.load(self.folder / "large.npy", mmap_mode="r"), expected)
        table = np.loadtxt(self.folder / "large.csv", delimiter=",", skiprows=1)
        np.testing.assert_array_equal(table[:, 2], expected.ravel())
        assert_close(table[:, 0], np.repeat(-1 + 3 * (np.arange(331) + 0.5) / 331, 401))

    def test_vtk(self):
        for stem in CELLS.keys() - {"six"}:
            axes = axes_of(stem, ends=True)
            shown = ([axis for axis in axes if len(axis) > 1] + [[0]] * 3)[:3]
            grid = read_grid(self.folder / f"{stem}.vtr")
            for axis, read in zip(shown, (grid.GetXCoordinates(), grid.GetYCoordinates(),
                                          grid.GetZCoordinates())):
                assert_close(vtk_to_numpy(read), axis)
            self.assertEqual(grid.GetDimensions(), tuple(map(len, shown)))
            expected = polynomial(axes).ravel(order="F")
            assert_close(vtk_to_numpy(grid.GetPointData().GetScalars()), expected)
            assert_close(vtk_to_numpy(grid.GetPointData().GetArray(ODD_NAME)), expected + 1)
            self.assertEqual(grid.GetFieldData().GetArray("TimeValue").GetValue(0), 0.1)

    def test_series(self):
        root = ElementTree.parse(self.folder / 'a&b_"ü"_%d.pvd').getroot()
        self.assertEqual(root.get("type"), "Collection")
        frames = root.findall("Collection/DataSet")
        self.assertEqual([float(frame.get("timestep")) for frame in frames], [0, 0.1, 0.2, 0.3])
        for frame in frames:
            grid = read_grid(self.folder / frame.get("file"))
            x = vtk_to_numpy(grid.GetXCoordinates())
            assert_close(vtk_to_numpy(grid.GetPointData().GetArray("u")),
                         x**2 + float(frame.get("timestep")))

    def test_decimal_comma(self):
        """Builds a locale of one category, so that none has to be installed."""
        (self.root / "comma.def").write_text(
            'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n')
        # It warns of the missing categories, and so does not exit with 0.
        subprocess.run(["localedef", "-c", "-i", self.root / "comma.def", self.root / "comma"],
                       capture_output=True, check=False)
        # With LOCPATH set, glibc itself leaks. The run in the C locale looks for leaks.
        printed = export(self.root / "other", LOCPATH=str(self.root), LC_ALL="", LANG="C",
                         LC_NUMERIC="comma", LSAN_OPTIONS="detect_leaks=0")
        self.assertEqual(printed, "0,5")
        names = os.listdir(self.folder)
        same, _, _ = filecmp.cmpfiles(self.folder, self.root / "other", names, shallow=False)
        self.assertEqual(same, names)


unittest.main()
