"""Zooming, panning, orbiting, picking and moving the pivot."""

import numpy as np
import pytest
import trimesh

from tests.headless_driver import HeadlessDriver, degrees_between, line_points, to_scipy
from viewer.control import motion
from viewer.control.actions import navigation
from viewer.control.picking import pick_point
from viewer.models import model_from_arrays, model_from_trimesh
from viewer.scene.camera import VIEWS
from viewer.scene.matrices import model_matrix, projection_matrix, view_matrix

POLE = model_from_trimesh(trimesh.creation.box([20, 0.5, 0.5]).subdivide().subdivide())


def project_vertices(state):
    """Return every vertex in normalised device coordinates, by the matrices that shaders get."""
    scene = state.scene
    world_to_clip = projection_matrix(scene.camera, state.viewports[0]) @ view_matrix(scene.camera)
    to_clip = (
        world_to_clip @ model_matrix(scene.attitude.orientation) @ scene.placed_model.file_to_body
    )
    clip_by_part = [
        np.insert(part.mesh.positions, 3, 1, axis=1) @ (to_clip @ part.matrix).T
        for part in scene.placed_model.visible_parts
    ]
    clip = np.concatenate(clip_by_part)
    return clip[:, :3] / clip[:, 3:]


def scroll(driver, uv, notches):
    driver.move(uv)
    driver.pointer.scroll(notches)


def double_click(driver, uv):
    driver.wait(1)
    driver.drag(uv, pause=0.02)
    driver.drag(uv, pause=0.02)


@pytest.mark.parametrize("orthographic", [False, True])
def test_zoom_holds_the_point_under_the_cursor_and_follows_the_scroll(orthographic):
    wheel, touchpad = (
        HeadlessDriver(orthographic=orthographic),
        HeadlessDriver(orthographic=orthographic),
    )
    before = project_vertices(wheel.state)[500]
    cursor = before[:2] * wheel.state.viewports[0].half_extent
    scroll(wheel, cursor, 3)
    for _ in range(30):
        scroll(touchpad, cursor, 0.1)
    assert project_vertices(wheel.state)[500, :2] == pytest.approx(before[:2])
    assert wheel.state.scene.camera.zoom == pytest.approx(touchpad.state.scene.camera.zoom)
    assert wheel.state.scene.camera.zoom > 1.4


@pytest.mark.parametrize("drag_options", [{"button": "Middle"}, {"shift": True}])
def test_a_pan_carries_the_picture_with_the_cursor(drag_options):
    driver = HeadlessDriver()
    before = project_vertices(driver.state)
    driver.drag((0, 0), (0.3, -0.2), **drag_options)
    moved = (project_vertices(driver.state) - before)[:, :2] * driver.state.viewports[0].half_extent
    assert np.abs(moved - (0.3, -0.2)).max() < 1e-9 and driver.orientation.magnitude() == 0


def test_an_orbit_moves_only_the_camera_and_stops_at_the_pole():
    driver = HeadlessDriver()
    driver.drag(*line_points((0, 0.9), (0.4, -0.9)), button="Right")
    assert driver.state.scene.camera.rotation.apply([0, 0, 1]) == pytest.approx([0, 1, 0])
    assert driver.orientation.magnitude() == 0


def test_picking_finds_the_nearest_surface():
    ball = model_from_trimesh(trimesh.creation.icosphere(4))
    state = HeadlessDriver(model=ball, view="back", orthographic=True).state
    view = state.scene.placed_model, state.scene.attitude.orientation, state.scene.camera
    hit = pick_point(*view, np.array([0.6, 0.0]) * state.scene.camera.magnification)
    assert hit == pytest.approx([0.6, 0, 0.8], abs=2e-3)
    assert pick_point(*view, np.array([0.7, 0.7])) is None


def test_a_double_click_makes_that_point_the_pivot_with_no_jump():
    driver = HeadlessDriver(model=POLE, view="back")
    before = project_vertices(driver.state)
    double_click(driver, (0.6, 0.001))
    assert project_vertices(driver.state)[:, :2] == pytest.approx(before[:, :2])
    motion.finish_transitions(driver.state)
    assert driver.state.scene.placed_model.pivot == pytest.approx([0.76, 0, 0.025], abs=0.01)
    assert driver.state.scene.camera.shift == (0, 0)


def test_a_point_cloud_can_be_picked():
    cloud = model_from_arrays([[-1, 0, 0], [1, 0, 0], [0.5, 0, 0]], None)
    driver = HeadlessDriver(model=cloud, view="back")
    double_click(driver, (0.5 * driver.state.scene.camera.magnification, 0))
    assert driver.state.scene.placed_model.pivot == pytest.approx([0.5, 0, 0], abs=0.01)


def test_after_a_deep_zoom_rotating_keeps_the_model_in_view():
    driver = HeadlessDriver(model=POLE, view="back")
    scroll(driver, (0.75, 0), 22)
    for points in np.random.default_rng(4).uniform(-1, 1, (8, 3, 2)):
        driver.drag(*points)
        state = driver.state
        view = state.scene.placed_model, state.scene.attitude.orientation, state.scene.camera
        assert pick_point(*view, np.array(state.scene.camera.shift)) is not None
        assert np.all(np.abs(state.scene.camera.shift) < state.viewports[0].half_extent)


def test_no_sequence_of_moves_lets_the_near_or_far_plane_cut_the_model():
    driver, random = HeadlessDriver(model=POLE), np.random.default_rng(5)
    for _ in range(150):
        projected = project_vertices(driver.state)
        assert np.abs(projected[:, 2]).max() < 1
        nearest = projected[np.argmin(projected[:, 2]), :2] * driver.state.viewports[0].half_extent
        double_click(driver, np.clip(0.97 * nearest, -1, 1))
        scroll(driver, random.uniform(-1, 1, 2), random.normal(0, 3))
        driver.drag(
            *random.uniform(-1, 1, (2, 2)), button=random.choice(["Left", "Middle", "Right"])
        )


def test_fit_fills_the_ball_with_the_parts_that_are_shown():
    driver = HeadlessDriver()
    parts = driver.state.scene.placed_model.model.parts
    all_but_the_fin = [index for index, part in enumerate(parts) if "fin" not in part.path]
    navigation.set_parts_visible(driver.state, all_but_the_fin, visible=False)
    scroll(driver, (0.9, 0.9), 9)
    driver.key("F")
    projected = project_vertices(driver.state)[:, :2] * driver.state.viewports[0].half_extent
    assert 0.5 < np.linalg.norm(projected, axis=1).max() < 0.9


@pytest.mark.parametrize(
    ("key", "camera_direction"),
    [("1", (0, 0, -1)), ("Ctrl+1", (0, 0, 1)), ("3", (1, 0, 0)), ("Ctrl+3", (-1, 0, 0)),
     ("7", (0, 1, 0)), ("Ctrl+7", (0, -1, 0))],
)  # fmt: skip
def test_the_digits_choose_the_standard_views(key, camera_direction):
    driver = HeadlessDriver()
    driver.key(key)
    assert driver.state.scene.camera.rotation.apply([0, 0, 1]) == pytest.approx(
        camera_direction, abs=1e-12
    )


def test_a_view_is_reached_by_a_transition():
    driver = HeadlessDriver(view="back")
    navigation.look_from(driver.state, "right")
    driver.wait(0.15)
    assert degrees_between(
        to_scipy(driver.state.scene.camera.rotation), to_scipy(VIEWS["right"])
    ) == pytest.approx(45)


def test_r_restores_the_starting_attitude_and_view():
    driver = HeadlessDriver(orientation="ypr: 30 10 5", view="left")
    before = project_vertices(driver.state)
    double_click(driver, (0.1, 0))
    scroll(driver, (0.5, 0.5), 5)
    driver.drag((0, 0), (0.5, 0.2))
    driver.drag((0, 0), (0.5, 0.2), button="Right")
    driver.key("R")
    assert project_vertices(driver.state) == pytest.approx(before)
