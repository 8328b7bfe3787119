"""Guessing a model's up and forward axes from its shape."""

import itertools

import numpy as np
import pytest
import trimesh

from viewer.geometry.guess_axes import guess_axes
from viewer.models import model_from_arrays, read_model
from viewer.models.built_in import built_in_model
from viewer.scene.model import Model, Node
from viewer.scene.placed_model import AXES, axis_vector

UPRIGHT = [(up, forward) for up in ("+y", "+z") for forward in AXES if forward[1] != up[1]]


def basis(up, forward):
    """Return the rows up, forward and left, for axes named as in AXES."""
    up, forward = axis_vector(up), axis_vector(forward)
    return np.array([up, forward, np.cross(up, forward)])


def airplane_along(up, forward):
    """Return the airplane lying along these axes, in a file that claims the usual +y and +z."""
    airplane = built_in_model("airplane")
    old, new = basis(airplane.up, airplane.forward), basis(up, forward)
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([1000 * new.T @ old, [5, -70, 9e4]])
    return Model("", Node(matrix=matrix, children=[airplane.model.root]))


@pytest.mark.parametrize(("up", "forward"), UPRIGHT)
def test_an_airplane_is_recognised_however_it_lies(up, forward):
    assert guess_axes(airplane_along(up, forward)) == (up, forward, True)


def test_the_ros_dart(public_data):
    assert guess_axes(read_model(public_data / "small-models/ros_dart.stl"))[:2] == ("+z", "+x")


def test_two_mirror_planes_give_up_but_no_nose():
    pyramid = trimesh.creation.cone(1, 0.4, sections=4)
    assert guess_axes(model_from_arrays(pyramid.vertices, pyramid.faces)) == ("+z", None, False)


def test_no_mirror_plane_or_three_give_nothing():
    box = trimesh.creation.box((1, 2, 3))
    assert guess_axes(model_from_arrays(box.vertices, box.faces)) is None
    assert guess_axes(model_from_arrays([[0, 0, 0], [3, 1, 0], [1, 2, 5]], [[0, 1, 2]])) is None


@pytest.mark.parametrize("count", [1, 2, 8])
def test_a_few_points_give_nothing(count):
    corners = list(itertools.product((0, 1), repeat=3))
    assert guess_axes(model_from_arrays(corners[:count])) is None
