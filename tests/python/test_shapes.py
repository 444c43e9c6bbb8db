"""Shapes, grids and their operators, against distances worked out by hand."""

import functools
import operator
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dgobst
from dgobst import Ball, Box, Function, Grid, HalfSpace, Polygon

SPACE = dgobst.Space(dgobst.Mesh([(-2, 2), (-1, 3)], [5, 4]), 1)
X, Y = np.meshgrid(SPACE.nodes(0), SPACE.nodes(1), indexing="ij")
DISC, LEFT = Ball([0, 1], 1), HalfSpace([0.5, 0], [2, 0])
TO_DISC, TO_LEFT = np.hypot(X, Y - 1) - 1, X - 0.5
PLANE = np.add.outer(np.linspace(-2, 2, 3), 2 * np.linspace(-1, 3, 7))


def at_nodes(function, space=SPACE):
    return dgobst.Field(space, function, projection="interpolate").values


@pytest.mark.parametrize("shape, expected", [
    (DISC, TO_DISC),
    (Ball(1, 0.5, axes=1), np.abs(Y - 1) - 0.5),
    (Ball([1, 0], 1, axes=(1, 0)), TO_DISC),
    (Box(0, 1, axes=1), np.abs(Y - 0.5) - 0.5),
    (Box([-np.inf, -np.inf], [0.5, np.inf]), TO_LEFT),
    (Polygon([(0.5, -99), (0.5, 99), (-99, 99), (-99, -99)]), TO_LEFT),
    (DISC | LEFT, np.minimum(TO_DISC, TO_LEFT)),
    (DISC & LEFT, np.maximum(TO_DISC, TO_LEFT)),
    (DISC - LEFT, np.maximum(TO_DISC, -TO_LEFT)),
    (~DISC, -TO_DISC),
    (~~DISC, TO_DISC),
    ((lambda x: x[1]) | DISC, np.minimum(Y, TO_DISC)),
    (~Function(lambda x: x[1]), -Y),
    (PLANE, X + 2 * Y),
    (PLANE - DISC, np.maximum(X + 2 * Y, -TO_DISC)),
    (Grid([[0, 1]], domain=[(0, 1), (0, 2)]), np.clip(Y / 2, 0, 1)),
    (Grid(np.linspace(-2, 2, 5)[:, np.newaxis] ** 3, cubic=True), X**3),
    (3, 3 + 0 * X),
])
def test_values(shape, expected):
    assert_allclose(at_nodes(shape), expected, atol=1e-12)


def test_a_grid_leaves_out_the_upper_end_of_a_periodic_axis():
    space = dgobst.Space(dgobst.Mesh((0, 4), 4, periodic=True), 0)
    assert_allclose(at_nodes([0, 2, 4, 6], space), [1, 3, 5, 3])
    assert_allclose(at_nodes(Grid([0, 4], periodic=False), space), [0.5, 1.5, 2.5, 3.5])
    assert_allclose(at_nodes(Grid([0, 2], domain=(0, 2)), space), [0.5, 1.5, 2, 2])


def test_a_union_grows_shape_by_shape(rng):
    centers = rng.uniform(-2, 2, (1500, 2))
    union = functools.reduce(operator.or_, (Ball(center, 0.01) for center in centers))
    nearest = np.min([np.hypot(X - x, Y - y) for x, y in centers], axis=0)
    assert_allclose(at_nodes(pickle.loads(pickle.dumps(union))), nearest - 0.01, atol=1e-12)


def test_shapes_keep_their_own_copy():
    center, values = np.array([0.0, 1.0]), PLANE.copy()
    shape = Ball(center, 1) & Grid(values)
    center[:] = values[:] = 9
    assert_allclose(at_nodes(shape), np.maximum(TO_DISC, X + 2 * Y), atol=1e-12)


def test_keywords_of_logic_are_refused():
    with pytest.raises(TypeError, match=r"combine with \|"):
        DISC or LEFT
