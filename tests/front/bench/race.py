#!/usr/bin/env python3
"""Arrival times by libdgobst at its defaults, beside scikit-fmm and eikonalfm at second order.

    pip install numpy scipy scikit-fmm eikonalfm
    OMP_NUM_THREADS=1 python3 tests/front/bench/race.py build/lib/libdgobst.so [NAME...]

The domain is [-2, 2]^d. Errors are means at seeded random points, and times are CPU seconds with
the set-up. Each code runs on ever finer meshes until it meets the problem's error. The NAMEs choose
among ramp, detour, raster and point.
"""

import ctypes
import sys
import time
from dataclasses import dataclass
from typing import Callable, Iterable, Optional

import eikonalfm
import numpy as np
import skfmm
from scipy.interpolate import RegularGridInterpolator

Ball = tuple[np.ndarray, float]
Solver = Callable[["Problem", int], tuple[np.ndarray, float]]


@dataclass
class Problem:
    name: str
    speed: np.ndarray  # on a grid that includes the sides, multilinear between its points
    start: Ball
    obstacle: Optional[Ball]
    horizon: float
    points: np.ndarray
    exact: np.ndarray


def scatter(dim: int) -> np.ndarray:
    return np.random.default_rng(1).uniform(-1.9, 1.9, (20000, dim))


def ramp(slope: Iterable[float]) -> Problem:
    """F = 1 + slope . x. Rays are arcs of circles, and the fronts from a point are spheres."""
    s = np.array(slope)
    g, x = np.linalg.norm(s), scatter(len(s))
    t = np.arccosh(1 + g * g * (x * x).sum(1) / (2 * (1 + x @ s))) / g - 0.3
    keep = (t > 0.05) & (t < 0.9)
    corners = np.stack(np.meshgrid(*[[-2.0, 2.0]] * len(s), indexing="ij"), -1)
    start = s * (np.cosh(0.3 * g) - 1) / g**2, np.sinh(0.3 * g) / g
    return Problem(f"ramp {len(s)}-D", 1 + corners @ s, start, None, 1.0, x[keep], t[keep])


def detour(source: Iterable[float], radius: float) -> Problem:
    """Unit speed round a ball at the origin. A shadowed path is two tangents and an arc."""
    s = np.array(source)
    x = scatter(len(s))
    x = x[np.linalg.norm(x, axis=1) > radius + 0.1]
    r, d = np.linalg.norm(x, axis=1), np.linalg.norm(s)
    arc = np.arccos(x @ s / (r * d)) - np.arccos(radius / d) - np.arccos(radius / r)
    around = np.sqrt(d * d - radius**2) + radius * arc + np.sqrt(r * r - radius**2)
    t = np.where(arc > 0, around, np.linalg.norm(x - s, axis=1)) - 0.3
    keep = (t > 0.05) & (t < 2.5)
    return Problem(
        f"detour {len(s)}-D",
        np.ones([2] * len(s)),
        (s, 0.3),
        (0 * s, radius),
        2.7,
        x[keep],
        t[keep],
    )


def raster(pixels: int, seed: int) -> Problem:
    """Patches 13 pixels wide, of speeds 0.1 to 1. The reference is scikit-fmm, 5 times finer."""
    patches = 10 ** np.random.default_rng(seed).uniform(-1, 0, [pixels // 13 + 1] * 2)
    speed = np.kron(patches, np.ones((13, 13)))[:pixels, :pixels]
    problem = Problem(
        f"raster {pixels}",
        speed,
        (np.array([-0.3, 0.2]), 0.1),
        None,
        np.inf,
        scatter(2),
        np.zeros(0),
    )
    problem.exact = fast_marching(problem, 5 * (pixels - 1) + 1)[0]
    return problem


def fast_marching(problem: Problem, size: int) -> tuple[np.ndarray, float]:
    axes = [np.linspace(-2, 2, size)] * problem.speed.ndim
    speed = problem.speed
    for axis, count in enumerate(speed.shape):
        speed = np.apply_along_axis(
            lambda line: np.interp(axes[0], np.linspace(-2, 2, count), line), axis, speed
        )
    x = np.meshgrid(*axes, indexing="ij", sparse=True)

    def distance(ball: Ball) -> np.ndarray:
        return np.sqrt(sum((xi - ci) ** 2 for xi, ci in zip(x, ball[0]))) - ball[1]

    phi, speed = distance(problem.start), np.ascontiguousarray(speed)
    if problem.obstacle:
        phi = np.ma.masked_array(phi, distance(problem.obstacle) < 0)
    begin = time.process_time()
    t = skfmm.travel_time(phi, speed, dx=4 / (size - 1), order=2)
    seconds = time.process_time() - begin
    return (
        RegularGridInterpolator(axes, np.ma.filled(t, 0) * np.sign(np.ma.getdata(phi)).clip(0))(
            problem.points
        ),
        seconds,
    )


def point_source(slope: Iterable[float]) -> Problem:
    """The ramp, from the point that its start came from."""
    whole = ramp(slope)
    start = 0 * whole.start[0], 0.0
    return Problem(
        f"point {whole.speed.ndim}-D",
        whole.speed,
        start,
        None,
        np.inf,
        whole.points,
        whole.exact + 0.3,
    )


def factored_marching(problem: Problem, size: int) -> tuple[np.ndarray, float]:
    """The source lies on the middle point. The smooth factor is interpolated, not the time."""
    dim, size = problem.speed.ndim, size | 1
    axes = [np.linspace(-2, 2, size)] * dim
    ends = [np.array([-2.0, 2.0])] * dim
    speed = RegularGridInterpolator(ends, problem.speed)(
        np.stack(np.meshgrid(*axes, indexing="ij"), -1)
    )
    begin = time.process_time()
    factor = eikonalfm.factored_fast_marching(speed, [size // 2] * dim, [4 / (size - 1)] * dim, 2)
    seconds = time.process_time() - begin
    return (
        RegularGridInterpolator(axes, factor)(problem.points)
        * np.linalg.norm(problem.points, axis=1),
        seconds,
    )


def library(path: str, with_value: bool = False) -> Solver:
    lib = ctypes.CDLL(path)
    lib.dgobst_error_message.restype = ctypes.c_char_p

    def call(name: str, *words: object) -> None:
        typed = [
            (
                w.ctypes
                if isinstance(w, np.ndarray)
                else ctypes.c_double(w) if isinstance(w, float) else w
            )
            for w in words
        ]
        if getattr(lib, "dgobst_" + name)(*typed):
            raise RuntimeError(lib.dgobst_error_message().decode())

    def make(name: str, *words: object) -> ctypes.c_void_p:
        handle = ctypes.c_void_p()
        call(name, *words, ctypes.byref(handle))
        return handle

    def solve(problem: Problem, cells: int) -> tuple[np.ndarray, float]:
        dim, grid = problem.speed.ndim, np.ascontiguousarray(problem.speed)
        lower, upper, times = np.full(dim, -2.0), np.full(dim, 2.0), np.empty(len(problem.points))
        begin = time.process_time()
        mesh = make("mesh_create", None, dim, lower, upper, np.full(dim, cells), 0)
        space = make("space_create", mesh, 2)
        speed = make(
            "function_create_from_grid",
            dim,
            lower,
            upper,
            np.array(grid.shape),
            None,
            0,
            ctypes.c_int64(grid.size),
            grid,
            0,
        )
        start, obstacle = (
            b and make("function_create_ball", dim, b[0], float(b[1]))
            for b in (problem.start, problem.obstacle)
        )
        solution = make("propagate_front", space, speed, start, obstacle, float(problem.horizon))
        if with_value:
            lib.dgobst_solution_value(solution)
        seconds = time.process_time() - begin
        call(
            "solution_arrival",
            solution,
            ctypes.c_int64(len(times)),
            np.ascontiguousarray(problem.points),
            times,
        )
        lib.dgobst_solution_release(solution)
        for function in speed, start, obstacle:
            lib.dgobst_function_release(function)
        lib.dgobst_space_release(space)
        lib.dgobst_mesh_release(mesh)
        return times, seconds

    return solve


def reach(
    solve: Solver, problem: Problem, wanted: float, size: float, patience: float
) -> tuple[int, float, float]:
    """Refines until the error is met or a run takes longer than the patience."""
    while True:
        times, seconds = solve(problem, round(size))
        error = np.abs(times - problem.exact).mean()
        if error <= wanted or seconds > patience:
            return round(size), error, seconds
        size *= 1.2


def race(path: str, problem: Problem, wanted: float, peer: Solver = fast_marching) -> None:
    """Prints how many times as fast the library is: for the times, and with the value as well."""
    size, error, theirs = reach(peer, problem, wanted, 60 if peer is fast_marching else 15, 60)
    print(f"{problem.name}: {peer.__name__} {size} points, {error:.1e} in {theirs:.3g} s", end="")
    for with_value in False, True:
        size, error, ours = reach(library(path, with_value), problem, wanted, 8, 3)
        label = "with the value" if with_value else f"library {size} cells, {error:.1e} in"
        print(
            f"; {label} {ours:.3g} s, ratio {theirs / ours if error <= wanted else 0:.3g}", end=""
        )
    print(flush=True)


def race_raster(path: str, problem: Problem) -> None:
    """With a node for each pixel."""
    pixels = len(problem.speed)
    runs = {
        "fast_marching": fast_marching(problem, pixels),
        "library": library(path)(problem, pixels // 3),
    }
    print(
        f"{problem.name}:",
        "; ".join(
            f"{name} {np.abs(times - problem.exact).mean():.1e} in {seconds:.3g} s"
            for name, (times, seconds) in runs.items()
        ),
        flush=True,
    )


def main(path: str, *names: str) -> None:
    chosen = names or ("ramp", "detour", "raster", "point")
    if "ramp" in chosen:
        race(path, ramp([0.4, 0]), 1e-4)
        race(path, ramp([0.4, 0, 0]), 1.2e-3)
    if "detour" in chosen:
        race(path, detour([-1.2, 0], 0.5), 5e-4)
        race(path, detour([-1.2, 0, 0], 0.5), 2e-3)
    if "raster" in chosen:
        for width in 300, 950:
            race_raster(path, raster(width, 1))
    if "point" in chosen:
        race(path, point_source([0.4, 0]), 1e-5, factored_marching)
        race(path, point_source([0.4, 0, 0]), 1e-4, factored_marching)


if __name__ == "__main__":
    main(*sys.argv[1:])
