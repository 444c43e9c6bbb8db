"""Reachability, fronts and obstacle problems by discontinuous Galerkin schemes.

A function stands for the set where it is at most 0. Your functions get many states at once, with
the components first: x[0] holds the first coordinate of each. The states that you ask a result
about have their components last, one state a row.
"""

from ._field import Field, Norms
from ._functions import Ball, Box, Function, Grid, HalfSpace, Polygon, Shape
from ._inputs import Inputs
from ._library import library_version
from ._marching import distance, travel_time
from ._reach import AccuracyWarning, propagate_front, reach
from ._scheme import Obstacle, Scheme, Transport
from ._solution import Solution, Trajectory
from ._space import Mesh, Space
from ._value import Value, load

__version__ = library_version()
__all__ = [
    "AccuracyWarning",
    "Ball",
    "Box",
    "Field",
    "Function",
    "Grid",
    "HalfSpace",
    "Inputs",
    "Mesh",
    "Norms",
    "Obstacle",
    "Polygon",
    "Scheme",
    "Shape",
    "Solution",
    "Space",
    "Trajectory",
    "Transport",
    "Value",
    "distance",
    "load",
    "propagate_front",
    "reach",
    "travel_time",
]

# Pickles hold these names, so they must not depend on the private layout of the package.
for _name in __all__:
    globals()[_name].__module__ = __name__
