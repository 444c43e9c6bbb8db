"""travel_time and distance, against exact distances and scikit-fmm."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dgobst

X, Y = np.meshgrid(np.linspace(-1, 1, 81), np.linspace(-1, 1, 51), indexing="ij")
DX = (0.025, 0.04)
CIRCLE = np.hypot(X, Y) - 0.5


def test_distances_are_signed_and_times_are_not():
    phi = X**2 + Y**2 - 0.25
    distance = dgobst.distance(phi, DX)
    assert type(distance) is np.ndarray
    assert_allclose(distance, CIRCLE, atol=0.02)
    assert np.abs(distance - CIRCLE).mean() < 2e-3
    assert_allclose(dgobst.travel_time(phi, np.full(phi.shape, 2), DX), np.abs(distance) / 2)


@pytest.mark.parametrize("size", [1, 1e-200, 1e200])
def test_a_phi_of_two_values(size):
    assert_allclose(dgobst.distance(np.where(CIRCLE < 0, -size, size), DX), CIRCLE, atol=max(DX))
    pixel = dgobst.distance(np.pad([[-size]], 3, constant_values=size))
    assert_allclose(pixel, np.hypot(*np.indices((7, 7)) - 3) - 0.5, atol=0.3)


def test_a_line():
    assert_allclose(dgobst.distance([-3, -1, 1, 5, 2]), [-1.5, -0.5, 0.5, 1.5, 2.5], atol=1e-6)
    assert_allclose(dgobst.distance([[1, 0, 1, 1]], dx=[7, 2]), [[2, 0, 2, 4]], atol=1e-6)
    assert_allclose(dgobst.distance([0, -1, -1, -1], periodic=True), [0, -1, -2, -1], atol=1e-6)
    assert_array_equal(dgobst.distance(np.zeros((2, 3))), 0)


@pytest.mark.parametrize("periodic", [True, False, (True, False), [0, 1], np.array([False, True])])
def test_a_point_source_and_periodic_axes(periodic):
    phi = np.ones((30, 40))
    phi[3, 5] = 0
    offsets = np.abs(np.indices(phi.shape).T - [3, 5])
    offsets = np.where(periodic, np.minimum(offsets, phi.shape - offsets), offsets)
    assert_allclose(dgobst.distance(phi, periodic=periodic), np.hypot(*offsets.T), atol=0.35)


def test_three_axes():
    x = (np.indices((21, 25, 29)).T - [10, 12, 14]) * [0.1, 0.08, 0.07]
    sphere = np.linalg.norm(x, axis=-1).T - 0.6
    assert np.abs(dgobst.distance(sphere, [0.1, 0.08, 0.07]) - sphere).mean() < 0.01


def test_a_speed_that_varies():
    """With a speed of 1 + y / 2, the time from y = 0 is 2 |log(1 + y / 2)|."""
    assert_allclose(dgobst.travel_time(Y, 1 + Y / 2, DX), 2 * np.abs(np.log1p(Y / 2)), atol=2e-3)


@pytest.mark.parametrize("barrier", ["mask", "zero", "negative", "masked speed"])
def test_a_wall_of_one_pixel(barrier):
    phi, wall = np.ones((41, 41)), np.zeros((41, 41), bool)
    phi[10, 5], wall[20, :31] = 0, True

    def times():
        if barrier == "mask":
            return dgobst.distance(np.ma.masked_array(np.where(wall, np.nan, phi), wall))
        if barrier == "masked speed":
            return dgobst.travel_time(phi, np.ma.masked_array(np.ones(phi.shape), wall))
        return dgobst.travel_time(phi, np.where(wall, 0 if barrier == "zero" else -1, 1))

    assert_array_equal(times().mask, wall)
    assert times()[30, 5] == pytest.approx(2 * np.hypot(10, 26), abs=1.5)
    assert times()[19, 5] == pytest.approx(9, abs=0.1)
    wall[20] = True
    assert_array_equal(times().mask, np.indices(phi.shape)[0] >= 20)


def test_a_diagonal_wall_holds():
    rows, columns = np.indices((20, 20))
    phi = np.ma.masked_array(np.hypot(rows - 15, columns - 3) - 2, rows == columns)
    assert_array_equal(dgobst.distance(phi).mask, rows <= columns)


def test_a_change_of_sign_under_the_mask_is_no_source():
    phi = np.ma.masked_array([1, 1, -1, -1, 0, 1, 1], [0, 0, 0, 0, 1, 0, 0])
    distance = dgobst.distance(phi)
    assert_array_equal(distance.mask, [0, 0, 0, 0, 1, 1, 1])
    assert_allclose(distance[:4], [1.5, 0.5, -0.5, -1.5], atol=1e-6)


def test_scikit_fmm_agrees():
    skfmm = pytest.importorskip("skfmm")
    phi = np.ma.masked_array(np.hypot(X + 0.5, Y) - 0.3, (np.abs(X - 0.2) < 0.1) & (Y < 0.5))
    speed = np.where(np.hypot(X - 0.7, Y) < 0.1, 0, 1 + 0.5 * np.sin(np.pi * Y))
    for periodic in False, (False, True):
        ours = dgobst.travel_time(phi, speed, dx=DX, periodic=periodic)
        theirs = skfmm.travel_time(phi, speed, dx=DX, periodic=periodic)
        assert_array_equal(ours.mask, theirs.mask)
        assert np.abs(ours - theirs).max() < 2 * max(DX)


@pytest.mark.parametrize("arguments, cause", [
    ((CIRCLE + 9, 1), "no zero level"),
    ((np.ma.masked_all((3, 3)), 1), "no zero level"),
    ((CIRCLE, CIRCLE.T), r"speed has shape \(51, 81\)"),
    ((CIRCLE, 1, [1, 1, 1]), r"dx has shape \(3,\)"),
    ((CIRCLE, 1, [1, 0]), "dx is"),
    ((CIRCLE, 1, 1, [True]), r"periodic has shape \(1,\)"),
    (([1, np.nan, -1], 1), r"phi is nan at index \(1,\)"),
    ((1, 1), r"phi has shape \(\)"),
    ((np.zeros([2] * 7), 1), "most axes are 6"),
])
def test_refusals(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dgobst.travel_time(*arguments)
