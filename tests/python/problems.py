"""Problems that the tests and the benchmarks share, as arguments of dgobst.reach."""

import csv
from pathlib import Path

import numpy as np

import dgobst

TOP = Path(__file__).resolve().parents[2]
CONTROL_DATA = TOP / "tests" / "bench" / "control"


def slide(x, u):
    return u


def square(**changes):
    """A point with speeds up to 1 along each axis makes for a disc."""
    return {
        "dynamics": slide,
        "target": dgobst.Ball([0, 0], 0.5),
        "domain": [(-3, 3), (-3, 3)],
        "control": [(-1, 1), (-1, 1)],
        "horizon": 1,
        "cells": 20,
    } | changes


def square_value(states, travel=1.0):
    return np.linalg.norm(np.maximum(np.abs(states) - travel, 0), axis=-1) - 0.5


def dubins(x, u, d):
    return np.cos(x[2]) + d[0], np.sin(x[2]) + d[1], u[0] + d[2]


def pendulum(x, u):
    return x[1], 14.715 * np.sin(x[0]) - 0.3 * x[1] - 9 * u[0]


def car4d(x, u, d):
    return x[2] * np.cos(x[3]) + d[0], x[2] * np.sin(x[3]) + d[1], 0.5 - 0.5 * x[2] + u[0], u[1]


def cartpole(x, u):
    pole, total, half = 0.1, 1.1, 0.5
    s, c = np.sin(x[2]), np.cos(x[2])
    push = (u[0] + pole * half * x[3] * x[3] * s) / total
    spin = (9.8 * s - c * push) / (half * (4 / 3 - pole / total * c * c))
    return x[1], push - pole * half / total * spin * c, x[3], spin


def zermelo(x, u):
    swirl = 2 * np.exp(-(x[0] * x[0] + x[1] * x[1]) / 2)
    return -swirl * x[1] + u[0], swirl * x[0] + u[1]


def unit_disc(x):
    return np.hypot(x[0], x[1]) - 1


# The five problems of tests/bench/control. As there, the targets are callbacks and not shapes.
CONTROL_PROBLEMS = {
    "dubins": {
        "dynamics": dubins,
        "target": unit_disc,
        "domain": [(-5, 5), (-5, 5), (0, 2 * np.pi)],
        "periodic": [2],
        "horizon": 2,
        "control": [(-1, 1)],
        "disturbance": [(-0.3, 0.3), (-0.3, 0.3), (-0.2, 0.2)],
    },
    "pendulum": {
        "dynamics": pendulum,
        "target": lambda x: 0.5 - np.abs(x[0]),
        "domain": [(-1, 1), (-6, 6)],
        "horizon": 2,
        "control": [(-1, 1)],
        "minimizer": "disturbance",
    },
    "car4d": {
        "dynamics": car4d,
        "target": unit_disc,
        "domain": [(-5, 5), (-5, 5), (-0.5, 2.5), (0, 2 * np.pi)],
        "periodic": [3],
        "horizon": 1.5,
        "control": [(-0.5, 0.5), (-1, 1)],
        "disturbance": [(-0.2, 0.2), (-0.2, 0.2)],
    },
    "cartpole": {
        "dynamics": cartpole,
        "target": lambda x: 1 - np.maximum(np.abs(x[0]), np.abs(x[2]) / 0.4),
        "domain": [(-1.5, 1.5), (-5, 5), (-0.6, 0.6), (-6, 6)],
        "horizon": 0.6,
        "control": [(-10, 10)],
        "minimizer": "disturbance",
    },
    "zermelo": {
        "dynamics": zermelo,
        "target": lambda x: np.hypot(x[0] - 1.5, x[1]) - 0.5,
        "domain": [(-4, 4), (-4, 4)],
        "horizon": 2,
        "control": [(-0.5, 0.5), (-0.5, 0.5)],
    },
}


def reference(name):
    """States, their values by an independent method, and the mean error to aim at."""
    table = np.loadtxt(CONTROL_DATA / f"{name}.csv", delimiter=",", skiprows=1)
    with open(CONTROL_DATA / "targets.csv") as file:
        wanted = next(float(row["error"]) for row in csv.DictReader(file) if row["name"] == name)
    return table[:, :-1], table[:, -1], wanted
