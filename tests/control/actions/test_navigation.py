import numpy as np
import pytest
import trimesh

from tests.headless_driver import Hand, apart, scipy_of, stroke
from viewer.control import motion
from viewer.control.actions import navigation
from viewer.control.picking import point_under
from viewer.models import model_from_arrays, model_from_trimesh
from viewer.scene.camera import VIEWS
from viewer.scene.matrices import model_matrix, projection_matrix, view_matrix

POLE = model_from_trimesh(trimesh.creation.box([20, 0.5, 0.5]).subdivide().subdivide())


def on_screen(state):
    """Every vertex in normalised device coordinates, through the matrices that the shaders get."""
    to_clip = projection_matrix(state.scene.camera, state.viewports[0]) @ view_matrix(
        state.scene.camera
    )
    to_clip = (
        to_clip @ model_matrix(state.scene.attitude.orientation) @ state.scene.subject.placement
    )
    clip = np.concatenate([
        np.insert(part.mesh.positions, 3, 1, axis=1) @ (to_clip @ part.matrix).T
        for part in state.scene.subject.visible_parts
    ])  # fmt: skip
    return clip[:, :3] / clip[:, 3:]


def scroll(hand, uv, notches):
    hand.move(uv)
    hand.pointer.scroll(notches)


def double_click(hand, uv):
    hand.wait(1)
    hand.drag(uv, pause=0.02)
    hand.drag(uv, pause=0.02)


@pytest.mark.parametrize("orthographic", [False, True])
def test_zoom_holds_the_point_under_the_cursor_and_follows_the_scroll(orthographic):
    wheel, touchpad = Hand(orthographic=orthographic), Hand(orthographic=orthographic)
    before = on_screen(wheel.state)[500]
    cursor = before[:2] * wheel.state.viewports[0].half_extent
    scroll(wheel, cursor, 3)
    for _ in range(30):
        scroll(touchpad, cursor, 0.1)
    assert on_screen(wheel.state)[500, :2] == pytest.approx(before[:2])
    assert wheel.state.scene.camera.zoom == pytest.approx(touchpad.state.scene.camera.zoom)
    assert wheel.state.scene.camera.zoom > 1.4


@pytest.mark.parametrize("held", [{"button": "Middle"}, {"shift": True}])
def test_a_pan_carries_the_picture_with_the_cursor(held):
    hand = Hand()
    before = on_screen(hand.state)
    hand.drag((0, 0), (0.3, -0.2), **held)
    moved = (on_screen(hand.state) - before)[:, :2] * hand.state.viewports[0].half_extent
    assert np.abs(moved - (0.3, -0.2)).max() < 1e-9 and hand.orientation.magnitude() == 0


def test_an_orbit_moves_only_the_camera_and_stops_at_the_pole():
    hand = Hand()
    hand.drag(*stroke((0, 0.9), (0.4, -0.9)), button="Right")
    assert hand.state.scene.camera.rotation.apply([0, 0, 1]) == pytest.approx([0, 1, 0])
    assert hand.orientation.magnitude() == 0


def test_picking_finds_the_nearest_surface():
    ball = model_from_trimesh(trimesh.creation.icosphere(4))
    state = Hand(model=ball, view="back", orthographic=True).state
    pick = state.scene.subject, state.scene.attitude.orientation, state.scene.camera
    hit = point_under(*pick, np.array([0.6, 0.0]) * state.scene.camera.magnification)
    assert hit == pytest.approx([0.6, 0, 0.8], abs=2e-3)
    assert point_under(*pick, np.array([0.7, 0.7])) is None


def test_a_double_click_makes_that_point_the_pivot_with_no_jump():
    hand = Hand(model=POLE, view="back")
    before = on_screen(hand.state)
    double_click(hand, (0.6, 0.001))
    assert on_screen(hand.state)[:, :2] == pytest.approx(before[:, :2])
    motion.finish_glides(hand.state)
    assert hand.state.scene.subject.pivot == pytest.approx([0.76, 0, 0.025], abs=0.01)
    assert hand.state.scene.camera.shift == (0, 0)


def test_a_point_cloud_can_be_picked():
    cloud = model_from_arrays([[-1, 0, 0], [1, 0, 0], [0.5, 0, 0]], None)
    hand = Hand(model=cloud, view="back")
    double_click(hand, (0.5 * hand.state.scene.camera.magnification, 0))
    assert hand.state.scene.subject.pivot == pytest.approx([0.5, 0, 0], abs=0.01)


def test_after_a_deep_zoom_turning_keeps_the_model_in_view():
    hand = Hand(model=POLE, view="back")
    scroll(hand, (0.75, 0), 22)
    for points in np.random.default_rng(4).uniform(-1, 1, (8, 3, 2)):
        hand.drag(*points)
        state = hand.state
        pick = state.scene.subject, state.scene.attitude.orientation, state.scene.camera
        assert point_under(*pick, np.array(state.scene.camera.shift)) is not None
        assert np.all(np.abs(state.scene.camera.shift) < state.viewports[0].half_extent)


def test_no_sequence_of_moves_lets_the_near_or_far_plane_cut_the_model():
    hand, random = Hand(model=POLE), np.random.default_rng(5)
    for _ in range(150):
        seen = on_screen(hand.state)
        assert np.abs(seen[:, 2]).max() < 1
        nearest = seen[np.argmin(seen[:, 2]), :2] * hand.state.viewports[0].half_extent
        double_click(hand, np.clip(0.97 * nearest, -1, 1))
        scroll(hand, random.uniform(-1, 1, 2), random.normal(0, 3))
        hand.drag(*random.uniform(-1, 1, (2, 2)), button=random.choice(["Left", "Middle", "Right"]))


def test_fit_fills_the_ball_with_the_parts_that_are_shown():
    hand = Hand()
    parts = hand.state.scene.subject.model.parts
    navigation.show_parts(
        hand.state, [i for i, p in enumerate(parts) if "fin" not in p.path], False
    )
    scroll(hand, (0.9, 0.9), 9)
    hand.key("F")
    seen = on_screen(hand.state)[:, :2] * hand.state.viewports[0].half_extent
    assert 0.5 < np.linalg.norm(seen, axis=1).max() < 0.9


@pytest.mark.parametrize(
    ("key", "stands_at"),
    [("1", (0, 0, -1)), ("Ctrl+1", (0, 0, 1)), ("3", (1, 0, 0)), ("Ctrl+3", (-1, 0, 0)),
     ("7", (0, 1, 0)), ("Ctrl+7", (0, -1, 0))],
)  # fmt: skip
def test_the_digits_choose_the_standard_views(key, stands_at):
    hand = Hand()
    hand.key(key)
    assert hand.state.scene.camera.rotation.apply([0, 0, 1]) == pytest.approx(stands_at, abs=1e-12)


def test_a_view_is_reached_by_a_glide():
    hand = Hand(view="back")
    navigation.look_from(hand.state, "right")
    hand.wait(0.15)
    assert apart(
        scipy_of(hand.state.scene.camera.rotation), scipy_of(VIEWS["right"])
    ) == pytest.approx(45)


def test_r_restores_the_starting_attitude_and_view():
    hand = Hand(orientation="ypr: 30 10 5", view="left")
    before = on_screen(hand.state)
    double_click(hand, (0.1, 0))
    scroll(hand, (0.5, 0.5), 5)
    hand.drag((0, 0), (0.5, 0.2))
    hand.drag((0, 0), (0.5, 0.2), button="Right")
    hand.key("R")
    assert on_screen(hand.state) == pytest.approx(before)
