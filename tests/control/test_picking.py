"""Finding the point of a path that is nearest to the cursor."""

import numpy as np
import pytest

from viewer import Rotation, Track
from viewer.control.picking import pick_path_time
from viewer.staging.path_scale import path_transform

TIMES = np.linspace(0, 10, 101)
VELOCITY = np.array([3.0, 1.0, 0.5])


def test_a_straight_path_is_picked_exactly_between_the_points_that_are_drawn(viewer):
    level = Rotation.from_quat(wxyz=np.tile([1, 0, 0, 0], (len(TIMES), 1)))
    track = Track(TIMES, level, frame="opengl", positions=np.outer(TIMES, VELOCITY))
    scene = viewer(track=track, scene="path", orthographic=True).state.scene
    to_world = path_transform(scene)

    def on_screen(time):
        return scene.camera.project(to_world(time * VELOCITY))[:2]

    dx, dy = on_screen(10) - on_screen(0)
    across = np.array([-dy, dx]) / np.hypot(dx, dy)
    for time in (0.1234, 3.3333, 7.0711):
        picked = pick_path_time(scene, on_screen(time) + 0.01 * across)
        assert picked == pytest.approx((time, 0.01), abs=1e-6)
