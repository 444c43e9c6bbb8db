"""Runs the paper's examples as a user would. Usage: command_lines.py EXAMPLES_DIR"""

import itertools
import math
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

EXAMPLES = Path(sys.argv.pop(1)).resolve()


def run(command, *more, **options):
    program, *arguments = command.split()
    return subprocess.run(
        [EXAMPLES / program, *arguments, *more], capture_output=True, text=True, **options
    )


class CommandLines(unittest.TestCase):
    def output(self, command, *more, **options):
        result = run(command, *more, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def row(self, flags):
        header, row = self.output(f"obstacle --csv {flags}").splitlines()
        self.assertEqual(header, "cells,steps,l1,l2,linf,seconds")
        return dict(zip(header.split(","), map(float, row.split(","))))

    def test_tutorial_prints_the_plateau(self):
        self.assertAlmostEqual(float(self.output("tutorial").split("=")[1]), 1, delta=0.002)

    def test_obstacle_prints_true_norms(self):
        # From a separate NumPy implementation; the midpoints alone give 1.73e-4, 6.21e-4, 3.11e-3.
        row = self.row("--example 1 --scheme sl --degree 2 --cells 80 --steps 80 --time 0.5")
        self.assertEqual((row["cells"], row["steps"]), (80, 80))
        for norm, expected in ("l1", 1.90e-4), ("l2", 7.62e-4), ("linf", 9.84e-3):
            self.assertAlmostEqual(row[norm] / expected, 1, delta=0.01)
        self.assertGreater(row["seconds"], 0)

    def test_example_2_is_table_4(self):
        row = self.row("--example=2 --scheme=rk3 --cells=20 --threads=2")
        self.assertEqual(row["steps"], 25)
        self.assertAlmostEqual(row["l2"] / 9.85e-3, 1, delta=0.02)

    def test_each_choice_is_another_scheme(self):
        choices = itertools.product(("pointwise", "two-point", "swept"), ("nodal", "l2"))
        errors = {self.row(f"--obstacle {g} --max {form}")["l1"] for g, form in choices}
        self.assertEqual(len(errors), 6)
        self.assertLess(max(errors), 1e-3)

    def test_default_steps_are_stable_at_every_degree(self):
        for degree, example in itertools.product(range(8), (1, 2)):
            flags = f"--scheme rk3 --degree {degree} --example {example} --cells 6 --time 2.5"
            self.assertLess(self.row(flags)["linf"], 1 if degree else 1.5)

    def test_time_0_gives_the_error_of_the_projection(self):
        row = self.row("--time 0 --degree 0 --cells 1")
        self.assertAlmostEqual(row["l1"], 4 / math.pi, delta=1e-4)

    def test_tables(self):
        header, *rows = self.output("paper_tables --table 3 --csv").splitlines()
        self.assertEqual(header, "table,cells,steps,l1,l2,linf")
        self.assertEqual(len(rows), 8)
        self.assertEqual(rows[0].split(",")[:3], ["3", "80", "34"])
        self.assertAlmostEqual(float(rows[0].split(",")[3]) / 6.04e-5, 1, delta=0.03)
        text = self.output("paper_tables --table 3")
        self.assertIn("5.82e-06", text)
        self.assertRegex(text, r"least sq\. +\| +1\.\d\d +1\.48 ")

    def test_rotating_front_follows_the_formula(self):
        rows = self.output("rotating_front --cells 16 --steps 4").splitlines()[1:]
        self.assertEqual(len(rows), 4)
        self.assertLess(float(rows[-1].split()[1]), 0.01)
        self.assertGreater(float(rows[1].split()[2]), 0)

    def test_help(self):
        for program in "obstacle", "paper_tables", "paper_figures", "rotating_front":
            self.assertIn("Usage:", self.output(f"{program} --help"))
        self.assertIn("(default pointwise)", self.output("obstacle --cells 7 -h"))

    def test_bad_flags_are_named(self):
        for command, words in {
            "obstacle --cell 3": "unknown flag '--cell'",
            "obstacle 3": "'3' is not a flag",
            "obstacle --cells": "--cells needs a value",
            "obstacle --cells --csv": "--cells needs a value",
            "obstacle --cells 0": "from 1 to",
            "obstacle --cells 8x": "--cells is '8x'",
            "obstacle --cells 99999999999999999999": "whole number",
            "obstacle --degree 8": "from 0 to 7",
            "obstacle --steps 1.5": "whole number",
            "obstacle --time nan": "finite",
            "obstacle --time -1": "at least 0",
            "obstacle --scheme rk": "one of sl|rk3",
            "obstacle --csv=1": "takes no value",
            "paper_tables --table 5": "from 1 to 4",
        }.items():
            result = run(command)
            self.assertEqual((result.returncode, result.stdout), (2, ""), command)
            self.assertIn(words, result.stderr)

    def test_refusals_of_the_library_reach_the_user(self):
        for flags, words in {
            "--scheme rk3 --steps 10": "0.0052",
            "--example 2 --cells 2000000000": "2^56",
        }.items():
            result = run(f"obstacle --csv {flags}")
            self.assertEqual((result.returncode, result.stdout), (1, ""))
            self.assertIn(words, result.stderr)

    def test_a_missing_gnuplot_is_named(self):
        with tempfile.TemporaryDirectory() as folder:
            result = run("obstacle --plot u.png", cwd=folder, env={**os.environ, "PATH": folder})
            self.assertEqual((result.returncode, os.listdir(folder)), (1, []))
            self.assertIn("need gnuplot", result.stderr)

    @unittest.skipUnless(shutil.which("gnuplot"), "needs gnuplot")
    def test_pictures_get_the_name_as_given(self):
        name = "|it's \"a\" `b` $c;.png"
        for command in "obstacle", "obstacle --example 2 --cells 5", "rotating_front --cells 4":
            with tempfile.TemporaryDirectory() as folder:
                self.output(command, "--plot", name, cwd=folder)
                self.assertEqual(os.listdir(folder), [name])
                self.assertEqual(Path(folder, name).read_bytes()[:4], b"\x89PNG")
        with tempfile.TemporaryDirectory() as folder:
            self.assertIn("cannot write", run("obstacle --plot no/u.png", cwd=folder).stderr)


if __name__ == "__main__":
    unittest.main()
