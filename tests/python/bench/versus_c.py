"""Times the five control problems from NumPy and from C, on the same meshes and one thread.

    export PYTHONPATH=lib/python:tests/python DGOBST_LIBRARY=build/lib/libdgobst.so
    python3 tests/python/bench/versus_c.py build/tests/bench/control_bench

Each mesh is the coarsest that meets the error in tests/bench/control/targets.csv. Times are the
least CPU seconds of some runs in turn, set-up included.
"""

import argparse
import os
import subprocess
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads would spin, and be counted

import numpy as np  # noqa: E402

import dgobst  # noqa: E402
import problems  # noqa: E402

ROUNDS = 4
RUNS = 3  # as control_bench takes


def from_numpy(name, cells):
    states, exact, _ = problems.reference(name)
    start = time.process_time()
    solution = dgobst.reach(**problems.CONTROL_PROBLEMS[name], cells=cells, threads=1)
    seconds = time.process_time() - start
    return seconds, np.abs(solution.value(states) - exact).mean()


def from_c(program, name, cells):
    words = subprocess.check_output([program, "--problem", name, "--cells", str(cells)]).split()
    return float(words[3]), float(words[1])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("program", help="the path of control_bench")
    program = parser.parse_args().program
    for name in problems.CONTROL_PROBLEMS:
        cells, wanted = 4, problems.reference(name)[2]
        while from_numpy(name, cells)[1] > wanted:
            cells += 1 + cells // 24
        c_runs, numpy_runs = [], []
        for _ in range(ROUNDS):
            c_runs.append(from_c(program, name, cells))
            numpy_runs += [from_numpy(name, cells) for _ in range(RUNS)]
        (c_seconds, c_error), (seconds, error) = min(c_runs), min(numpy_runs)
        print(
            f"{name:8} {cells:3} cells: C {c_seconds:.4f} s, error {c_error:.4g}; "
            f"NumPy {seconds:.4f} s, error {error:.4g}; ratio {seconds / c_seconds:.2f}"
        )


if __name__ == "__main__":
    main()
