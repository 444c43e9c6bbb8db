"""Tables of points with an index column, as pandas and R write them. Usage: points.py TOOL"""

import subprocess
import sys
import unittest

TOOL = sys.argv.pop(1)
POINTS = ["7.5,1.5,3", "10,-2.5,2", "-1,0,0.25"]


def read(*lines):
    run = subprocess.run([TOOL], input="\n".join(lines), capture_output=True, text=True)
    return run.returncode, run.stdout.split(), run.stderr


def indexed(*labels):
    return [f"{label},{point}" for label, point in zip(labels, POINTS)]


class Points(unittest.TestCase):
    def test_an_index_that_the_header_shows_is_skipped(self):
        for header in [",x,y,psi", ",x,y,theta", ",px,py,heading", ",0,1,2", '"","V1","V2","V3"',
                       "index,0,1,2", "ID,a,b,c", "Unnamed: 0,a,b,c", "point,x,y,psi"]:
            for rows in indexed(0, 1, 2), indexed(40, 7, 7), indexed("a", "b", '"c"'):
                for separator in ",;\t":
                    lines = [line.replace(",", separator) for line in [header, *rows]]
                    with self.subTest(lines):
                        self.assertEqual(read(*lines)[:2], (0, POINTS))
        code, points, notes = read(",Unnamed: 0,a,b,c", *indexed("0,5", "1,6", "2,7"))
        self.assertEqual((code, points), (0, POINTS))
        self.assertIn("column 'c' is read as psi", notes)

    def test_an_index_does_not_stand_in_for_a_missing_column(self):
        for header in ",px,py", "id,x,y", ",0,1", "x,y":
            self.assertIn("the header has no column psi", read(header, "0,7.5,1.5")[2])

    def test_what_may_be_an_index_is_refused(self):
        many = [f"{i},1.5,2,3" for i in range(30)]
        for lines in [
            indexed(0, 1, 2), indexed(1, 2, 3), indexed(12, 3, 7), indexed(0), many,
            ["point,a,b,c", *indexed(0, 1, 2)],
            ['"x","y","psi"', *indexed('"1"', '"2"', '"3"')],
            [line.replace(",", " ") for line in [",x,y,psi", *indexed(0, 1, 2)]],
        ]:
            with self.subTest(lines):
                code, points, errors = read(*lines)
                self.assertEqual((code, points), (1, []))
                self.assertIn("may be an index or a coordinate; add a header", errors)

    def test_what_may_be_labels_is_refused(self):
        code, _, errors = read("0,1,2", *POINTS)
        self.assertEqual(code, 1)
        self.assertIn("line 1: 0,1,... may be a point or the columns' labels", errors)

    def test_whole_coordinates_are_read(self):
        whole = ["0,1,2", "1,1,2", "2,1,2"]
        valued = [point + ",0.5" for point in whole]
        for lines in whole, ["x,y,psi,value", *valued], ["x,y,theta,value", *valued]:
            self.assertEqual(read(*lines)[:2], (0, whole))
        self.assertEqual(read("1,2,3,0.5", "1,3,3,0.5"), (0, ["1,2,3", "1,3,3"], ""))
        self.assertEqual(read("1,2,3,safe", "2,3,3,safe"), (0, ["1,2,3", "2,3,3"], ""))

    def test_a_rounding_error_past_a_side_is_inside(self):
        self.assertEqual(read("20.000000000000004,-10.000000000000002,0"), (0, ["20,-10,0"], ""))
        self.assertIn("outside the domain", read("20.000001,0,0")[2])


unittest.main()
