"""Any form of an array gives the results of a clean one, and wrong input is named."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import dgobst
from problems import square


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


FORMS = {
    "list": lambda a: a.tolist(),
    "integer": lambda a: a.astype(np.int16),
    "float32": lambda a: a.astype(np.float32),
    "big-endian": lambda a: a.astype(">f8"),
    "Fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "unaligned": unaligned,
    "unmasked": np.ma.masked_array,
}


def results(form):
    heights = form(np.add.outer([3.0, 0, -2, 1], [2.0, -1, 0, 1, 4]))
    states = form(np.array([[0.0, 1], [2, -1], [1, 1]]))
    solution = dgobst.reach(
        lambda x, u: form(np.round(u + 0 * x)),
        heights,
        domain=form(np.array([[-3.0, 3], [-2, 4]])),
        control=dgobst.Inputs(states),
        obstacle=dgobst.Polygon(states) | dgobst.Ball(form(np.array([-2.0, 3])), 1),
        cells=form(np.array([4.0, 5])),
        horizon=1,
    )
    space = dgobst.Space(dgobst.Mesh([(0, 1), (0, 1)], (4, 5)), 0)
    speed = form(np.arange(1.0, 21).reshape(4, 5))
    return [
        solution.value(states),
        solution.gradient(states),
        solution.arrival_time(states),
        solution.control(states),
        solution.trajectories(states)[1].states,
        solution.sample(form(np.array([0.0, 1, 2])), 1),
        dgobst.Field.from_values(space, heights).values,
        dgobst.travel_time(heights, speed, form(np.array([1.0, 2]))),
    ]


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_arrays(form):
    for ours, clean in zip(results(FORMS[form]), results(lambda a: a)):
        assert_array_equal(ours, clean)


@pytest.mark.parametrize("changes, error, cause", [
    ({"dynamics": lambda x, u: u.T}, ValueError, r"dynamics has shape \(7, 2\).*\(2, 7\)"),
    ({"dynamics": lambda x, u: u[0]}, ValueError, r"dynamics has shape \(7,\)"),
    ({"dynamics": lambda x, u: (u[0], u[1], 0)}, ValueError, r"\[\(7,\), \(7,\), \(\)\]"),
    ({"dynamics": lambda x, u: None}, TypeError, "dynamics must hold real numbers, not NoneType"),
    ({"dynamics": lambda x, u: 1j * u}, TypeError, "complex"),
    ({"dynamics": lambda x, u: u * np.nan}, ValueError, "(?i)nan"),
    ({"dynamics": lambda x, u: u / np.linalg.norm(x)}, ValueError, "axis=0"),
    ({"dynamics": lambda x: x}, TypeError, r"called as f\(x, u\)"),
    ({"dynamics": lambda x, u, d, s: x}, TypeError, "time must be named t"),
    ({"dynamics": [1, 1]}, TypeError, "dynamics must be a function"),
    ({"target": lambda x: x[:, 0]}, ValueError, r"target has shape \(2,\)"),
    ({"target": lambda x: np.linalg.norm(x) - 1}, ValueError, "axis=0"),
    ({"target": lambda x: np.abs(x).max() - 1}, ValueError, "axis=0"),
    ({"target": lambda x: x[0] < 0}, TypeError, "target returns booleans"),
    ({"target": np.ones((3, 3), bool)}, TypeError, "target holds booleans"),
    ({"target": np.ones((3, 4, 5))}, ValueError, r"target has shape \(3, 4, 5\)"),
    ({"target": [[1, 2], [3]]}, ValueError, "target has no regular shape"),
    ({"target": np.ma.masked_equal(np.eye(2), 1)}, ValueError, "target has masked entries"),
    ({"obstacle": dgobst.Ball([0, 0, 0], 1)}, ValueError, r"obstacle .* shape \(3,\)"),
    ({"obstacle": dgobst.Ball(0, 1, axes=2)}, ValueError, "axis in obstacle is 2"),
    ({"domain": [[0, 0, 0], [1, 1, 1]]}, ValueError, r"domain has shape \(2, 3\)"),
    ({"domain": [(1, 0), (0, 1)]}, ValueError, r"domain\[0\] is \(1, 0\)"),
    ({"domain": [(0, 1)] * 7}, ValueError, "most axes are 6"),
    ({"control": [-1, 0, 1]}, ValueError, r"control has shape \(3,\)"),
    ({"control": [(0, np.inf)] * 2}, ValueError, "control is inf"),
    ({"cells": [4, 4, 4]}, ValueError, r"cells has shape \(3,\)"),
    ({"cells": 4.5}, ValueError, "cells is 4.5"),
    ({"cells": 2**64 + 4}, ValueError, "cells is 18446744073709551620"),
    ({"cells": 10**6}, MemoryError, "bytes"),
    ({"cells": "8"}, TypeError, "cells"),
    ({"cells": None}, TypeError, "give cells, or an accuracy"),
    ({"accuracy": 0}, ValueError, "accuracy is 0"),
    ({"degree": 2**32 + 2}, ValueError, "degree"),
    ({"degree": 8}, ValueError, "degree is 8"),
    ({"horizon": -1}, ValueError, "horizon is -1"),
    ({"periodic": 2}, ValueError, "axis in periodic is 2"),
    ({"periodic": [True]}, ValueError, r"periodic has shape \(1,\)"),
    ({"minimizer": "max"}, ValueError, "'control' or 'disturbance'"),
    ({"memory_limit": 1e5}, MemoryError, "bytes"),
])
def test_wrong_problems(changes, error, cause):
    with pytest.raises(error, match=cause):
        dgobst.reach(**square(**changes))


def test_wrong_questions():
    solution = dgobst.reach(**square(cells=4))
    for ask in solution.value, solution.gradient, solution.arrival_time, solution.control:
        with pytest.raises(ValueError, match=r"states has shape \(2, 5\)"):
            ask(np.zeros((2, 5)))
        with pytest.raises(ValueError, match="3.5"):
            ask([3.5, 0])
    with pytest.raises(ValueError, match=r"state has shape \(3,\)"):
        solution.trajectory([0, 0, 0])
    with pytest.raises(ValueError, match=r"t has shape \(3,\)"):
        solution.control(np.zeros((2, 2)), t=[0, 0, 0])
    with pytest.raises(ValueError, match=r"coordinate 1 has shape \(2, 2\)"):
        solution.sample(0, np.eye(2))
    with pytest.raises(ValueError, match=r"values has shape \(144,\)"):
        dgobst.Field.from_values(solution.space, np.zeros(144))
