"""The paper's objects, against its tables and exact solutions."""

import csv
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dgobst import Field, Grid, Mesh, Obstacle, Scheme, Space, Transport
from problems import TOP

RING = Space(Mesh((-1, 1), 80, periodic=True))


def wave(x):
    return np.sin(np.pi * x)


def example1(x, t):
    """The control formula, up to t = 0.5. The obstacle has its crest at 0.5."""
    passed_crest = (x >= 0.5) & (x - t <= 0.5)
    return np.maximum(0.5 + wave(x - t), np.where(passed_crest, 1, wave(x)))


def start():
    return Field(RING, lambda x: 0.5 + wave(x))


def test_example_1_gives_the_first_row_of_table_1():
    with open(TOP / "tests" / "data" / "paper_tables.csv") as file:
        row = next(csv.DictReader(file))
    scheme = Scheme(Transport(RING, 1, "rk3"), Obstacle(RING, wave))
    u = scheme.advance(start(), 0.5, 0.5 / int(row["steps"]))
    assert u.time == 0.5
    assert_allclose(u.norms(example1)[:2], [float(row["l1"]), float(row["l2"])], rtol=0.03)


def test_a_scheme_is_its_parts_in_turn_and_leaves_its_input():
    transport, obstacle, u = Transport(RING, 1), Obstacle(RING, wave), start()
    by_hand = obstacle.apply(transport.apply(u, 0.3), 0)
    assert_allclose(Scheme(transport, obstacle).apply(u, 0.3).values, by_hand.values, atol=1e-14)
    assert_array_equal(u.values, start().values)


def test_a_swept_obstacle_needs_only_one_step():
    parts = Transport(RING, 1), Obstacle(RING, wave)
    swept, pointwise = Scheme(*parts, sampling="swept"), Scheme(*parts)
    assert swept.apply(start(), 0.5)(0.6) == pytest.approx(1, abs=1e-9)
    assert pointwise.apply(start(), 0.5)(0.6) == pytest.approx(wave(0.6), abs=1e-4)


def test_an_upper_obstacle_in_the_l2_form():
    u = Obstacle(RING, upper=0, form="l2").apply(Field(RING, lambda x: x - 0.01), 0)
    assert u.integral() == pytest.approx(-1.01**2 / 2, rel=1e-9)


@pytest.mark.parametrize("velocity", [
    lambda x: (-x[1], x[0]),
    [lambda x: -x[1], Grid([[-2], [2]])],
])
def test_a_rotation(velocity):
    space = Space(Mesh([(-2, 2), (-2, 2)], 10))
    u = Scheme(Transport(space, velocity)).advance(Field(space, lambda x: x[0]), np.pi / 2, 0.05)
    assert u([0.2, 0.5]) == pytest.approx(0.5, abs=1e-3)


def test_inflow_source_discount_and_bounds():
    space = Space(Mesh((0, 1), [np.linspace(0, 1, 21) ** 2]))
    fed = Transport(space, 1, inflow={(0, "lower"): lambda x, t: t})
    assert Scheme(fed).advance(Field(space), 2, 0.1)(0.25) == pytest.approx(1.75, abs=1e-9)
    heated = Transport(space, 0, source=3, discount=2)
    assert heated.apply(Field(space), 1)(0.5) == pytest.approx(1.5 * (1 - np.exp(-2)))
    step = Field.from_values(RING, RING.nodes() > 0)
    assert Transport(RING, 1).apply(step, 0.01).values.max() > 1.01
    assert Transport(RING, 1, bounds=(0, 1)).apply(step, 0.01).values.max() <= 1 + 1e-12


def test_an_unstable_step_is_refused():
    scheme = Scheme(Transport(RING, 1, "rk3"))
    assert scheme.stable_step() == pytest.approx(0.209 * RING.mesh.width, rel=0.01)
    with pytest.raises(ValueError, match="stab"):
        scheme.advance(start(), 1, 0.1)


def test_everything_pickles_and_still_fits_together():
    scheme = Scheme(Transport(RING, 1), Obstacle(RING, wave), "two_point")
    copy, u = pickle.loads(pickle.dumps((scheme, start())))
    assert_array_equal(copy.apply(u, 0.1).values, scheme.apply(start(), 0.1).values)
    with pytest.raises(ValueError, match=r"cells=\(8,\)"):
        scheme.apply(Field(Space(Mesh((-1, 1), 8))), 0.1)
