"""The trackball styles, the spin after a flick, and the airplane's control surfaces."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.headless_driver import (
    HeadlessDriver,
    degrees_between,
    line_points,
    reference_trackball_rotation,
    rim_points,
    to_scipy,
)
from viewer.control import motion
from viewer.control.input.trackball import (
    STYLES,
    apply_view_rotation,
    project_to_sphere,
    rotation_between,
)
from viewer.rotation.rotation import Rotation
from viewer.scene.camera import VIEWS
from viewer.staging import compose

LOOP = [(0, 0), (0.5, 0), (0.5, 0.5), (-0.2, 1.05), (0, 0)]


def test_one_move_rotates_by_the_chord_and_many_by_the_arc():
    one, many = HeadlessDriver(view="back"), HeadlessDriver(view="back")
    one.drag((0, 0), (0.5, 0))
    many.drag(*line_points((0, 0), (0.5, 0), 200))
    assert one.orientation.as_rotvec(degrees=True) == pytest.approx([0, 29.658, 0], abs=1e-3)
    assert many.orientation.as_rotvec(degrees=True) == pytest.approx([0, 30, 0], abs=1e-3)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("gain", [1, 2.5])
def test_a_drag_matches_the_formula_from_every_camera(view, gain):
    driver = HeadlessDriver(view=view, gain=gain, orientation="ypr: 20 -30 40", size=(900, 500))
    start, camera = driver.orientation, to_scipy(driver.state.scene.camera.rotation)
    points = np.random.default_rng(1).uniform(-1.05, 1.05, (30, 2))
    driver.drag(*points)
    expected = camera * reference_trackball_rotation(points, gain) * camera.inv() * start
    assert degrees_between(driver.orientation, expected) < 1e-8


@pytest.mark.parametrize("view", VIEWS)
def test_the_grabbed_point_stays_under_the_cursor(view):
    driver = HeadlessDriver(view=view)
    camera = to_scipy(driver.state.scene.camera.rotation)
    driver.drag(*line_points((-0.3, 0.2), (0.5, -0.4), 300))
    carried = (camera.inv() * driver.orientation * camera).apply(
        project_to_sphere(np.array([-0.3, 0.2]))
    )
    assert carried[:2] == pytest.approx([0.5, -0.4], abs=1e-4)


def test_outside_the_ball_a_drag_is_a_pure_roll():
    driver = HeadlessDriver(view="back")
    driver.drag(*rim_points(0, 90, moves=200))
    assert driver.orientation.as_rotvec(degrees=True) == pytest.approx([0, 0, 90], abs=1e-3)


@pytest.mark.parametrize("style", STYLES)
def test_a_move_with_no_axis_does_no_harm(style):
    driver = HeadlessDriver(trackball=style)
    driver.drag((1.05, 0), (1.1, 0), (-1.05, 0), (-1.05, 0))
    assert np.linalg.norm(driver.state.scene.attitude.orientation.as_quat("wxyz")) == pytest.approx(
        1
    )
    if style in ("sphere", "arcball"):
        assert driver.orientation.magnitude() < 1e-12


def test_a_loop_twists_the_sphere_but_not_the_arcball():
    sphere, arcball = HeadlessDriver(), HeadlessDriver(trackball="arcball")
    sphere.drag(*LOOP)
    arcball.drag(*LOOP)
    assert np.degrees(sphere.orientation.magnitude()) > 10
    assert arcball.orientation.magnitude() < 1e-12


def test_the_arcball_rotates_by_twice_the_arc():
    driver = HeadlessDriver(trackball="arcball", view="back")
    driver.drag((0, 0), (0.2, 0.4), (0.5, 0))
    assert driver.orientation.as_rotvec(degrees=True) == pytest.approx([0, 60, 0])


def test_the_bell_has_no_jerk_at_the_rim():
    def jerk(style):
        driver, angles = HeadlessDriver(trackball=style, view="back"), []
        for u in np.linspace(0.5, 1.2, 71):
            driver.drag((u, 0), (u + 0.01, 0))
            angles.append(driver.orientation.magnitude())
        return np.abs(np.diff(angles, 2)).max()

    assert jerk("bell") < 0.001 < 0.05 < jerk("sphere")


@pytest.mark.parametrize("view", ["iso", "back", "left"])
def test_the_turntable_never_tips_the_horizon(view):
    driver = HeadlessDriver(trackball="turntable", view=view)
    driver.drag((0, 0), (0.5, 0))
    assert driver.orientation.as_rotvec() == pytest.approx([0, 0.5, 0])
    for points in np.random.default_rng(2).uniform(-1, 1, (5, 6, 2)):
        driver.drag(*points, pace=0.02, pause=0)
        driver.wait(3, frames=10)
        up = (to_scipy(driver.state.scene.camera.rotation).inv() * driver.orientation).apply(
            [0, 1, 0]
        )
        assert up[0] == pytest.approx(0, abs=1e-9)


def test_many_drags_leave_the_quaternion_unit():
    points = [project_to_sphere(uv) for uv in np.random.default_rng(3).uniform(-1, 1, (1001, 2))]
    increments = [
        apply_view_rotation(Rotation.identity(), rotation_between(p0, p1, 1), VIEWS["iso"])
        for p0, p1 in pairwise(points)
    ]
    orientation = Rotation.identity()
    for dq in increments * 100:
        orientation = dq * orientation
    assert abs(np.linalg.norm(orientation.as_quat("wxyz")) - 1) < 1e-15


def driver_after_flick(pause=0.0):
    """Return a driver that has just made a fast sideways drag, with a pause before its release."""
    driver = HeadlessDriver(view="back")
    driver.drag(*line_points((-0.3, 0), (0.3, 0), 12), pace=0.01, pause=pause)
    return driver


def test_a_flick_spins_on_briefly_and_alike_at_any_frame_rate():
    released, ends = driver_after_flick().orientation, []
    for frames in (7, 90, 720):
        driver = driver_after_flick()
        driver.wait(3, frames)
        driver.wait(1, 20)
        assert not motion.is_moving(driver.state)
        ends.append(driver.orientation)
    further = (ends[0] * released.inv()).as_rotvec(degrees=True)
    assert further[1] > 60 and further[[0, 2]] == pytest.approx([0, 0], abs=1e-9)
    assert max(degrees_between(ends[0], end) for end in ends) < 1e-9


def test_a_release_after_a_pause_stops_dead():
    driver = driver_after_flick(pause=0.1)
    released = driver.orientation
    driver.wait(1, 10)
    assert degrees_between(driver.orientation, released) == 0


def test_moves_that_queued_behind_one_slow_frame_are_no_flick():
    driver = HeadlessDriver()
    driver.drag(*line_points((-0.3, 0), (0.3, 0)), pace=0, pause=0)
    assert driver.state.scene.animation.spin is None


def test_a_press_catches_a_spinning_model():
    driver = driver_after_flick()
    driver.wait(0.1)
    caught = driver.orientation
    driver.drag((0, 0))
    assert degrees_between(driver.orientation, caught) == 0


@pytest.mark.parametrize(
    ("axis", "deflections"),
    [
        ([1, 0, 0], {"elevator": -1}),  # Nose up: the elevator's trailing edge rises.
        ([0, -1, 0], {"rudder": 1}),
        ([0, 0, -1], {"aileron_left": 1, "aileron_right": -1}),
    ],
)
def test_the_control_surfaces_follow_the_rotation_and_rest_when_it_stops(axis, deflections):
    driver = HeadlessDriver(orientation="ypr: 70 20 -50")
    start, state = driver.orientation, driver.state
    for step in range(20):
        orientation = start * SciPy.from_rotvec(0.02 * step * np.array(axis))
        state.scene.attitude = state.scene.attitude.with_orientation(
            Rotation.from_quat(xyzw=orientation.as_quat())
        )
        driver.wait(0.02)
    hinges = dict(state.scene.animation.hinge_angles)
    assert hinges.pop("propeller") > 0
    assert {
        name: np.sign(angle) for name, angle in hinges.items() if abs(angle) > 0.1
    } == deflections
    driver.wait(1, 50)
    resting = dict(state.scene.animation.hinge_angles)
    driver.wait(1, 50)
    assert (
        state.scene.animation.hinge_angles == resting
        and resting["elevator"] == resting["rudder"] == 0
    )


@pytest.mark.parametrize("mode", ["quaternion", "euler"])
def test_after_a_pan_the_ball_is_centred_on_the_model(mode):
    centred, panned, shift = (
        HeadlessDriver(mode=mode),
        HeadlessDriver(mode=mode),
        np.array([0.9, -0.3]),
    )
    panned.drag((0, 0), shift, button="Middle")
    for points in (line_points((-0.2, 0.1), (0.3, 0)), rim_points(100, 160)):
        centred.drag(*points)
        panned.drag(*(points + shift))
        assert degrees_between(panned.orientation, centred.orientation) < 1e-9
    outline = panned.state.scene.camera.project(compose.background_guides(panned.state)[-1].points)
    assert np.linalg.norm(outline[:, :2] - shift, axis=1) == pytest.approx(1)
