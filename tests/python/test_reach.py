"""Each option of a solve, against an exact solution or independent data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dgobst
from problems import CONTROL_PROBLEMS, reference, slide, square, square_value

LINE = {"domain": (-4, 4), "cells": 60, "horizon": 1}
INTERVAL = dgobst.Ball(0, 0.5)


@pytest.fixture(scope="module")
def solution():
    return dgobst.reach(**square())


def test_values_gradients_and_arrival_times(solution):
    states = np.array([[1.6, 0.2], [-0.3, -2.0], [1.8, 1.6]])
    assert_allclose(solution.value(states), square_value(states), atol=0.01)
    assert_allclose(solution.gradient(states), [[1, 0], [0, -1], [0.8, 0.6]], atol=0.05)
    times = solution.arrival_time([[0.1, 0], [1.2, 0.1], [2.5, 0]])
    assert_allclose(times, [0, 0.7, np.inf], atol=0.03)
    assert solution.volume() == pytest.approx(4 + 4 + np.pi / 4, rel=0.01)
    assert solution.error is None and solution.steps > 0 and solution.summary


def test_answers_have_the_shape_of_the_question(solution):
    for shape in (), (0,), (1,), (2,), (3, 2):
        states = np.ones(shape + (2,))
        assert solution.value(states).shape == solution.arrival_time(states).shape == shape
        assert solution.gradient(states).shape == solution.control(states).shape == shape + (2,)
    assert isinstance(solution.value([1, 1]), float)


def test_arrays_on_grids(solution):
    x, y = np.array([-2.5, 0.1, 1.7]), np.linspace(-2, 2, 30001)
    states = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
    assert_array_equal(solution.sample(x, y), solution.value(states))
    assert_array_equal(solution.sample(1.7, y), solution.value(states[2]))
    whole = solution.sample(np.linspace(-3, 3, 7), np.linspace(-3, 3, 4))
    assert_array_equal(solution.to_array((7, 4)), whole)


def test_controls_and_trajectories(solution):
    assert_array_equal(solution.control([[1.2, -1.2], [-1.1, -1.1]]), [[-1, 1], [1, 1]])
    near, far = solution.trajectories([[1.2, -1.2], [2.5, 2.5]])
    assert (near.outcome, far.outcome) == ("reached", "time_up")
    assert near.times[-1] == pytest.approx(1.2 - 0.5 / np.sqrt(2), abs=0.1)
    moves = np.diff(near.times)[:, np.newaxis] * near.controls
    assert_allclose(np.diff(near.states, axis=0), moves, atol=1e-9)
    assert near.disturbances.shape == (len(near.times) - 1, 0)
    assert_array_equal(solution.trajectory([1.2, -1.2]).states, near.states)
    with pytest.raises(ValueError, match="no disturbance"):
        solution.disturbance([1, 1])


@pytest.mark.parametrize("minimizer, travel", [("control", 0.6), ("disturbance", -0.6)])
def test_games(minimizer, travel):
    game = dgobst.reach(lambda x, u, d: u + d, INTERVAL, control=(-1, 1), disturbance=(-0.4, 0.4),
                        minimizer=minimizer, tube=False, **LINE)
    assert_allclose(game.value([-2, 1.5]), np.array([1.5, 1]) - travel, atol=0.01)
    assert_array_equal(game.control([2.0]), [[-np.sign(travel)]])
    assert_array_equal(game.disturbance([2.0], t=[0.5]), [[0.4 * np.sign(travel)]])


@pytest.mark.parametrize("dynamics", [lambda x, d: d, lambda x, u, d: d])
def test_a_disturbance_alone(dynamics):
    result = dgobst.reach(dynamics, INTERVAL, disturbance=(-1, 1), minimizer="disturbance", **LINE)
    assert result.value(2.0) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("direction, tube, expected", [
    ("backward", False, [0.5, 2.5]),
    ("backward", True, [0.5, 1.5]),
    ("forward", False, [2.5, 0.5]),
    ("forward", True, [1.5, 0.5]),
])
def test_directions_sets_and_tubes(direction, tube, expected):
    result = dgobst.reach(lambda x: 1, INTERVAL, direction=direction, tube=tube, **LINE)
    assert_allclose(result.value([-2, 2]), expected, atol=0.01)


@pytest.mark.parametrize("dynamics", [
    lambda x, u, t: 3 * t * u,
    lambda t, x, u: 3 * t * u,
    lambda x, u, d, time: 3 * time * u,
    lambda x, u, gain=3, t=0: gain * t * u,
    lambda x, u, *, t: 3 * t * u,
])
def test_a_parameter_named_t_gets_the_time(dynamics):
    result = dgobst.reach(dynamics, INTERVAL, control=(-1, 1), **LINE)
    assert result.value(3.0) == pytest.approx(1.0, abs=0.02)


def test_a_moving_target():
    result = dgobst.reach(slide, lambda x, t: np.abs(x - t) - 0.5, control=(-0.5, 0.5), **LINE)
    assert_allclose(result.value([3, -2]), [1, 1.5], atol=0.02)


def test_an_obstacle_blocks_the_way():
    result = dgobst.reach(slide, INTERVAL, control=(-3, 3), obstacle=dgobst.Box(1, 2), **LINE)
    assert result.value(-2.5) < 0 < result.value(2.5)
    assert_allclose(result.arrival_time([-2.5, 2.5]), [2 / 3, np.inf], atol=0.02)


def test_bounds_are_sampled_finely_for_a_quadratic_cost():
    result = dgobst.reach(slide, lambda x: x**2 / 2, control=(-2, 2), tube=False,
                          running_cost=lambda x, u: u**2 / 2, **LINE)
    x = np.linspace(-2, 2, 9)
    assert_allclose(result.value(x), x**2 / 4, atol=0.01)


def test_bounds_are_sampled_finely_for_a_heading():
    result = dgobst.reach(**square(dynamics=lambda x, u: (np.cos(u[0]), np.sin(u[0])),
                                   control=(-np.pi, np.pi)))
    assert_allclose(result.value([[0, 2], [1.2, -1.6]]), 0.5, atol=0.02)


def test_a_discount():
    result = dgobst.reach(lambda x: 0, 2.0, tube=False, discount=0.5, **LINE)
    assert result.value(0.3) == pytest.approx(2 * np.exp(-0.5), rel=1e-6)


@pytest.mark.parametrize("control, expected", [
    (dgobst.Ball([0, 0], 1), 2 * np.sqrt(2) - 1.5),
    (dgobst.Inputs.ball([0, 0], 1, directions=4), 1.5 * np.sqrt(2) - 0.5),
    (dgobst.Box([-1, 0], [1, 0]), np.sqrt(5) - 0.5),
    (dgobst.Inputs.box([(-1, 1), (-1, 1)], [2, 1]), np.sqrt(5) - 0.5),
    (dgobst.Inputs([[-1, -1], [1, 0]]), np.sqrt(2) - 0.5),
])
def test_forms_of_inputs(control, expected):
    result = dgobst.reach(**square(control=control))
    assert result.value([2, 2]) == pytest.approx(expected, abs=0.02)


def test_matrix_products_and_stacks_work_as_dynamics(solution):
    drift, gain = np.zeros((2, 2)), np.eye(2)
    for dynamics in lambda x, u: drift @ x + gain @ u, lambda x, u: np.stack([u[0], u[1]]):
        assert_array_equal(dgobst.reach(**square(dynamics=dynamics)).values, solution.values)


def test_a_periodic_axis():
    result = dgobst.reach(slide, dgobst.Ball(3, 0.5), control=(-1, 1), periodic=True, **LINE)
    assert result.value(-3.0) == pytest.approx(0.5, abs=0.01)
    assert_array_equal(result.to_array(4), result.value([-4, -2, 0, 2]))


def test_a_result_is_the_target_of_another(solution):
    further = dgobst.reach(**square(target=solution, horizon=0.5))
    assert further.value([2.2, 0.1]) == pytest.approx(0.2, abs=0.02)


def test_an_accuracy_is_met():
    states, values, _ = reference("zermelo")
    result = dgobst.reach(**CONTROL_PROBLEMS["zermelo"], accuracy=0.005)
    assert np.abs(result.value(states) - values).mean() <= 1.5 * 0.005
    assert 0 < result.error <= min(0.005, result.margin)
    assert result.values.shape == result.space.shape and min(result.space.mesh.cells) > 4


def test_an_accuracy_out_of_reach_warns_and_returns_the_best():
    with pytest.warns(dgobst.AccuracyWarning, match="memory"):
        result = dgobst.reach(**CONTROL_PROBLEMS["zermelo"], accuracy=1e-7, memory_limit=4e6)
    assert result.error > 1e-7


@pytest.mark.parametrize("name, cells", [
    ("dubins", 22), ("pendulum", 50), ("car4d", 9), ("cartpole", 7), ("zermelo", 110)
])
def test_the_benchmark_problems_match_their_references(name, cells):
    states, values, wanted = reference(name)
    result = dgobst.reach(**CONTROL_PROBLEMS[name], cells=cells)
    assert np.abs(result.value(states) - values).mean() <= wanted


@pytest.mark.parametrize("horizon", [np.inf, 1.5])
def test_a_front_goes_round_an_obstacle(horizon):
    front = dgobst.propagate_front(2, dgobst.Ball([-1.2, 0], 0.3), domain=[(-2, 2)] * 2, cells=24,
                                   obstacle=dgobst.Ball([0, 0], 0.5), horizon=horizon)
    around = 2 * np.sqrt(1.2**2 - 0.5**2) + 0.5 * (np.pi - 2 * np.arccos(0.5 / 1.2))
    expected = [(1 - 0.3) / 2, (around - 0.3) / 2, np.inf]
    assert_allclose(front.arrival_time([[-1.2, 1], [1.2, 0], [0, 0]]), expected, atol=0.02)
    ray = front.trajectory([1.2, 0.3])
    assert ray.outcome == "reached"
    assert np.linalg.norm(ray.states[0] - [-1.2, 0]) == pytest.approx(0.3, abs=0.06)


def test_plots_show_the_slice_that_was_asked_for():
    from matplotlib import pyplot

    space = dgobst.Space(dgobst.Mesh([(0, 1), (0, 2), (0, 4)], 2))
    field = dgobst.Field(space, lambda x: x[0] + x[1] - x[2])
    x, y = field.plot(at={0: 0.25, 2: 1}).lines[0].get_data()
    assert_allclose(y, x - 0.75, atol=1e-12)
    ax = field.plot(axes=(2, 0), at=[0, 1.5, 0])
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title()) == ("x[2]", "x[0]", "x[1] = 1.5")
    level = ax.collections[-1].get_paths()[0].vertices
    assert_allclose(level[:, 0], level[:, 1] + 1.5, atol=1e-9)
    assert dgobst.reach(**square(cells=4)).plot_arrival(ax=ax) is ax
    pyplot.close("all")
