"""Checks the errors that an embedding example prints.

Usage: check_example.py NAME PATH, where PATH is the program, or the library for embed_python.
"""

import math
import re
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

# The L1 errors of the paper's Table 1, by the number of cells.
TABLE_1 = {80: 2.68e-4, 160: 6.47e-5}


def error(*command):
    text = subprocess.check_output([str(word) for word in command], text=True)
    print(text, end="")
    return float(re.search(r"L1 error.*: (\S+)", text)[1])


def embed_loop(program):
    # An independent NumPy run of this scheme gave 2.6e-5 and 1.8e-6.
    assert error(program) < 2.7e-5
    assert error(program, "--cells", 320, "--steps", 21) < 1.9e-6


def embed_arkode(program):
    # RK3 gives this with 20 steps between the same obstacle steps, where its own error is nil.
    assert math.isclose(error(program), 2.4869e-4, rel_tol=1e-3)
    # Degree 4 shows order 5, which the third-order RK3 could not give at a CFL step.
    smooth = ["--no-obstacle", "--degree", 4, "--intervals", 1]
    coarse, fine = (error(program, *smooth, "--cells", cells) for cells in (6, 12))
    assert math.log2(coarse / fine) > 4.7


def embed_python(library):
    script = [sys.executable, EXAMPLES / "embed_python.py", "--library", library]
    # Three nodes a cell estimate the table's densely sampled norm only roughly.
    for cells, published in TABLE_1.items():
        assert 0.6 < error(*script, "--cells", cells, "--steps", cells * 5 // 4) / published < 1.2

    unstable = subprocess.run([*script, "--steps", "10"], capture_output=True, text=True)
    assert unstable.returncode == 1 and "stab" in unstable.stderr, unstable.stderr

    sys.path.insert(0, str(EXAMPLES))
    import embed_python as example

    with example.Library(library) as lib:
        x, value = example.c_double(0), example.c_double()
        arguments = x, example.c_int64(1), example.byref(x), example.byref(value)
        try:
            lib.call("function_evaluate", lib.function(lambda x: {}["missing"]), *arguments)
        except KeyError:
            return
    raise AssertionError("the callback's exception was lost")


if __name__ == "__main__":
    checks = {check.__name__: check for check in (embed_loop, embed_arkode, embed_python)}
    checks[sys.argv[1]](Path(sys.argv[2]).resolve())
