"""Dragging and keys in Euler and compare modes, and gimbal lock."""

import numpy as np
import pytest

from tests.headless_driver import HeadlessDriver, degrees_between, line_points, rim_points, to_scipy
from viewer.control.actions import attitude as attitude_actions
from viewer.rotation.euler import CONVENTIONS
from viewer.rotation.frames import FRAMES, get_frame
from viewer.scene.attitude import Attitude
from viewer.staging import compose
from viewer.staging.gimbal import RING_RADII, ring_poses

NOSE = [0, 0, -1]


@pytest.mark.parametrize("frame", [*map(get_frame, [*FRAMES, "enu/rdf", "neu/ruf"])], ids=str)
def test_each_ring_rotates_the_model_about_its_pins_and_is_mounted_in_the_ring_outside_it(frame):
    for convention in (*CONVENTIONS, frame.ypr):
        attitude = Attitude(frame=frame, convention=convention).with_angles([0.4, 1.1, -2.0])
        outer, middle, inner = poses = ring_poses(attitude)
        for pose, index in zip(poses, convention.outer_to_inner, strict=True):
            nudged = attitude.with_angles(attitude.angles + 1e-6 * np.eye(3)[index])
            rotation = to_scipy(nudged.orientation) * to_scipy(attitude.orientation).inv()
            assert rotation.as_rotvec() / 1e-6 == pytest.approx(pose[:, 1], abs=1e-6)
            assert pose.T @ pose == pytest.approx(np.eye(3), abs=1e-12)
        assert outer[:, 0] == pytest.approx(middle[:, 1])
        assert middle[:, 0] == pytest.approx(inner[:, 1])
        axes_sine = np.linalg.norm(np.cross(outer[:, 1], inner[:, 1]))
        assert attitude.freedom == pytest.approx(axes_sine)


@pytest.mark.parametrize(
    ("points", "angles"),
    [
        (line_points((0, 0), (0.5, 0)), [45, 0, 0]),
        (line_points((0, 0), (0, -0.5)), [0, 45, 0]),
        (line_points((0, 0.5), (0, -1.0)), [0, 135, 0]),
        (rim_points(10, 70), [0, 0, 60]),
    ],
)
def test_sideways_is_yaw_vertical_is_pitch_and_circling_is_roll(points, angles):
    driver = HeadlessDriver(mode="euler", view="back")
    driver.drag(*points)
    assert driver.angles == pytest.approx(angles)


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("view", ["iso", "front", "back"])
@pytest.mark.parametrize("direction", [(0.2, 0), (0, 0.2)])
def test_the_near_side_follows_the_cursor_in_every_frame(frame, view, direction):
    driver = HeadlessDriver(mode="euler", view=view, frame=frame, ui=False)
    camera = to_scipy(driver.state.scene.camera.rotation)
    driver.drag((0, 0), direction)
    assert (camera.inv() * driver.orientation * camera).apply([0, 0, 1])[:2] @ direction > 0.03


def test_nose_up_a_rim_drag_tips_the_quaternion_but_only_spins_the_gimbal():
    driver = HeadlessDriver(mode="compare", view="back")
    driver.key("L")
    driver.drag(*rim_points(0, 90, moves=90), column=1)
    quaternion_side, euler_side = (
        stage.actors[0].orientation for stage in compose.build_viewports(driver.state)
    )
    assert quaternion_side.apply(NOSE) == pytest.approx([-1, 0, 0], abs=1e-3)
    assert euler_side.apply(NOSE) == pytest.approx([0, 1, 0])
    assert driver.angles == pytest.approx([0, 90, 90])
    driver.key("M")
    assert degrees_between(driver.orientation, to_scipy(euler_side)) < 1e-9


@pytest.mark.parametrize(("dragged", "pitch"), [(75, 75), (86.5, 90), (93.5, 90), (105, 105)])
def test_the_detent_catches_the_lock_and_lets_go(dragged, pitch):
    driver = HeadlessDriver(mode="euler", view="back")
    driver.drag((0, 0.3), (0, 0.3 - dragged / 90))
    assert driver.angles[1] == pytest.approx(pitch, abs=1e-9)


def test_a_drag_that_starts_within_the_detent_does_not_jump():
    driver = HeadlessDriver(mode="euler", view="back", orientation="ypr: 0 87 0")
    driver.drag((0, 0), (0, 0.001))
    assert driver.angles[1] == pytest.approx(87, abs=0.2)


@pytest.mark.parametrize("ring", range(3))
def test_a_grabbed_ring_rotates_alone_and_with_the_cursor(ring):
    driver = HeadlessDriver(mode="euler", orientation="ypr: -10 5 -15")
    camera, before = driver.state.scene.camera, driver.angles

    def on_ring(pose):
        return camera.project(pose @ (RING_RADII[ring] * np.array([-0.8, 0.6, 0])))[:2]

    start = on_ring(ring_poses(driver.state.scene.attitude)[ring])
    target = driver.state.scene.attitude.with_angles(np.radians(before + 6 * np.eye(3)[ring]))
    driver.drag(start, on_ring(ring_poses(target)[ring]))
    change = driver.angles - before
    assert np.delete(change, ring) == pytest.approx([0, 0]) and 2 < change[ring] < 10


@pytest.mark.parametrize("convention", CONVENTIONS, ids=str)
def test_l_flies_to_the_lock_of_any_convention(convention):
    driver = HeadlessDriver(mode="euler", orientation="ypr: 20 30 40")
    attitude_actions.set_convention(driver.state, convention)
    assert "lost axis" not in [
        label.text for label in compose.build_viewports(driver.state)[0].labels
    ]
    driver.key("L")
    assert driver.state.scene.attitude.freedom < 1e-12
    assert "lost axis" in [label.text for label in compose.build_viewports(driver.state)[0].labels]


@pytest.mark.parametrize("frame", FRAMES)
def test_l_points_the_nose_up_in_every_frame(frame):
    driver = HeadlessDriver(frame=frame)
    driver.key("L")
    assert driver.orientation.apply(NOSE) == pytest.approx([0, 1, 0], abs=1e-12)


def test_no_switch_of_mode_frame_or_convention_moves_the_model():
    driver = HeadlessDriver(orientation="ypr: 91 91 91")
    start = driver.orientation
    driver.key("M", "C", "C", "M")
    assert (
        driver.angles != pytest.approx([0, 0, 0])
        and degrees_between(driver.orientation, start) < 1e-9
    )
    for frame, convention in zip(FRAMES.values(), CONVENTIONS[::3], strict=False):
        attitude_actions.set_frame(driver.state, frame)
        attitude_actions.set_convention(driver.state, convention)
        assert (
            degrees_between(to_scipy(driver.state.scene.attitude.euler_orientation), start) < 1e-9
        )


def test_the_arrow_keys_rotate_one_ring_each():
    driver = HeadlessDriver(mode="euler")
    driver.key("Left", "Up", "Up", "Shift+Right")
    assert driver.angles == pytest.approx([5, 10, -5])


def test_in_compare_mode_a_key_rotates_both_sides_a_little():
    driver = HeadlessDriver(mode="compare")
    driver.key("L")
    driver.drag(*rim_points(0, 60))
    before = driver.orientation
    driver.key("Left")
    assert degrees_between(driver.orientation, before) == pytest.approx(5)
