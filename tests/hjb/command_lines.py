"""Runs the HJB examples as a user would. Usage: command_lines.py EXAMPLES_DIR [TEST_CLASS]"""

import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

EXAMPLES = Path(sys.argv.pop(1)).resolve()
REFERENCE = Path(__file__).parent.parent / "data" / "air3d_reference.csv"
PLAIN = "x,y,psi,value\n1.5,-6.25,2,0\n12,3.5,-1.25,0\n"


def run(command, *more, stdin=b""):
    program, *arguments = command.split()
    result = subprocess.run(
        [EXAMPLES / program, *arguments, *more], input=stdin, capture_output=True
    )
    return result.returncode, result.stdout.decode(), result.stderr.decode()


def values_at(text, encoding="utf-8"):
    return run("air3d --cells 2 --steps 2 --csv --points -", stdin=text.encode(encoding))


class Example(unittest.TestCase):
    def numbers(self, command):
        code, output, errors = run(command)
        self.assertEqual(code, 0, errors)
        return output, [float(number) for number in re.findall(r"-?\d+\.\d+", output)]


class Quick(Example):
    def test_csv_variations_read_the_same(self):
        code, expected, errors = values_at(PLAIN)
        self.assertEqual(code, 0, errors)
        self.assertRegex(expected, r"\Ax,y,psi,value\n1.5,-6.25,2,\S+\n12,3.5,-1.25,\S+\n\Z")
        self.assertRegex(errors, r"(\A|\n)seconds \d+\.\d+\n\Z")
        bare = PLAIN.split("\n", 1)[1]
        for text in [
            PLAIN.replace("\n", "\r\n"),
            PLAIN.replace("\n", "\r"),
            "\ufeff" + PLAIN,
            "\ufeff" + bare,
            "\n" + PLAIN.replace("\n", "\n \n,,,\n"),
            "# a comment; or two\n" + PLAIN.replace(",", " ,\t").rstrip(),
            bare.replace(",0\n", "\n"),
            bare.replace(",0\n", ",not a number\n"),
            bare.replace(",", "  "),
            PLAIN.replace(",", ";").replace(".", ","),
            PLAIN.replace(",", "\t").replace("-", "\u2212"),
            '"PSI","note","y","x"\n"2","a, b","-6.25","1.5"\n-1.25,,3.5,1.2e1\n',
            "east,north,heading\n" + bare,
        ]:
            with self.subTest(text):
                self.assertEqual(values_at(text)[:2], (0, expected))
        for encoding in "utf-16-le", "utf-16-be":
            self.assertEqual(values_at("\ufeff" + PLAIN, encoding)[:2], (0, expected))

    def test_a_bad_line_is_named(self):
        for text, words in [
            (PLAIN + "\r\n1,two,3\n", "line 5: y is 'two'"),
            (PLAIN + "1,2\n", "line 4: psi is missing"),
            (PLAIN + "1,2,nan\n", "line 4: psi is 'nan'"),
            (PLAIN + "1,2,3x\n", "line 4: psi is '3x'"),
            (PLAIN + "1,2,3\0004\n", "line 4: psi is '3?4'"),
            (PLAIN + "#N/A,2,3\n", "line 4: x is '#N/A'"),
            (PLAIN + "20.5,2,3\n", "line 4: x is 20.5, outside the domain"),
            (PLAIN + "1,5,2,5,3,5\n", "line 4: it has 6 fields"),
            (PLAIN + PLAIN, "line 4: x is 'x'"),
            (PLAIN + "1" * 5000, "line 4: it has more than"),
            ("one,2,3\n", "line 1: x is 'one'"),
            ("y,x,heading\n1,2,3\n", "line 1: the header has no column psi"),
            ("x,y,psi\n", "no points"),
        ]:
            with self.subTest(words):
                code, output, errors = values_at(text)
                self.assertEqual((code, output), (1, ""))
                self.assertIn(words, errors)

    def test_bad_flags_and_files_are_named(self):
        self.assertIn("--csv needs --points", run("air3d --csv")[2])
        for path in EXAMPLES / "missing.csv", EXAMPLES:
            code, _, errors = run("air3d --points", path)
            self.assertEqual(code, 1)
            self.assertIn(f"cannot read '{path}'", errors)

    @unittest.skipUnless(shutil.which("gnuplot"), "needs gnuplot")
    def test_each_example_draws(self):
        names = "air3d american_put detour double_integrator dubins gallery hovercraft"
        for command in [f"{name} --cells 3" for name in names.split()] + ["wildfire --pixels 40"]:
            with self.subTest(command), tempfile.TemporaryDirectory() as folder:
                picture = Path(folder) / "picture.png"
                code, _, errors = run(f"{command} --plot", picture)
                self.assertEqual(code, 0, errors)
                self.assertEqual(picture.read_bytes()[:4], b"\x89PNG")


class Slow(Example):
    def air3d_error(self, flags):
        code, output, errors = run(f"air3d --csv --threads 1 {flags} --points", REFERENCE)
        self.assertEqual(code, 0, errors)
        ours, theirs = (
            [[float(field) for field in line.split(",")] for line in text.splitlines()[1:]]
            for text in (output, REFERENCE.read_text())
        )
        self.assertEqual([row[:3] for row in ours], [row[:3] for row in theirs])
        return sum(abs(a[3] - b[3]) for a, b in zip(ours, theirs)) / len(theirs)

    def test_air3d_meets_the_reference(self):
        self.assertLessEqual(self.air3d_error(""), 0.012)
        self.assertLessEqual(self.air3d_error("--cells 26"), 0.004)

    def test_detour_is_near_its_exact_times(self):
        numbers = self.numbers("detour --threads 1")[1]
        for arrival, exact in zip(numbers[2:16:4], numbers[3:16:4]):
            self.assertAlmostEqual(arrival, exact, delta=0.005)

    def test_the_gallery_meets_an_accuracy(self):
        output = self.numbers("gallery --problem pendulum --accuracy 0.05 --threads 1")[0]
        self.assertLessEqual(float(re.search(r"estimated error ([^,]+),", output)[1]), 0.05)

    def test_the_quadrotors_flights_follow_its_value(self):
        output = self.numbers("quadrotor --cells 3 --flights 20 --threads 1")[0]
        inside, outside = map(int, re.findall(r"(\d+) of 20 ", output))
        self.assertGreater(inside, 10)
        self.assertLess(outside, 10)

    def test_put_is_near_the_binomial_tree(self):
        self.assertAlmostEqual(self.numbers("american_put")[1][0], 6.0903, delta=7e-4)

    def test_trajectories_arrive_within_two_steps(self):
        for command, step in [
            ("double_integrator", 0.025),
            ("dubins --cells 24", 0.175),
            ("hovercraft --cells 9", 0.25),
        ]:
            with self.subTest(command):
                output, numbers = self.numbers(command + " --threads 1")
                self.assertIn("reaches the target", output)
                self.assertAlmostEqual(numbers[-1], numbers[-2], delta=2 * step)


if __name__ == "__main__":
    unittest.main()
