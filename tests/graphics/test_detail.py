"""A simplified mesh while the model moves, full detail at rest, and no drawing when idle."""

import time
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from PIL import Image

from benchmarks.meshes import knot
from tests import samples
from tests.real_window import PATIENCE_SECONDS
from tests.samples import foreground_mask
from viewer.app import launch
from viewer.app.setup import Setup
from viewer.control.input.events import ButtonEvent, KeyEvent, MoveEvent
from viewer.graphics import canvas
from viewer.graphics.gpu_mesh import GpuMesh
from viewer.graphics.gpu_model import GpuModel
from viewer.models import model_from_arrays, model_from_trimesh
from viewer.resources import SAMPLE_LOG, resource_path
from viewer.ui.layers import Layers


@pytest.fixture
def draw_sizes(monkeypatch):
    """A list that receives the number of triangles or points in each draw call."""
    counts, draw = [], GpuMesh.draw

    def counting(self, program, first, count, instances):
        counts.append(count)
        draw(self, program, first, count, instances)

    monkeypatch.setattr(GpuMesh, "draw", counting)
    return counts


@pytest.fixture
def slow_renderer(monkeypatch):
    """Make every renderer count as slow, so that moving frames use the smallest LOD."""
    monkeypatch.setattr(canvas, "_SLOW_FRAME_SECONDS", 0.0)
    monkeypatch.setattr(canvas, "_LOD_SECONDS", 0.0)


@pytest.fixture(scope="module")
def large_model():
    return model_from_trimesh(samples.mesh_with_thin_parts())


def canvas_pixels(scene_canvas):
    framebuffer = scene_canvas._framebuffers.picture.framebuffer
    return np.frombuffer(framebuffer.read(), np.uint8).astype(int)


def drag_to(driver, x, y):
    """Move the cursor, draw one frame, and return its pixels."""
    driver.send(MoveEvent(x, y))
    driver.frame()
    return driver.window_pixels()


@pytest.mark.parametrize("kind", ["mesh with thin parts", "point cloud"])
def test_the_simplified_outline_overlaps_the_real_one(
    viewer, large_model, slow_renderer, draw_sizes, monkeypatch, kind
):
    model = model_from_arrays(knot(2_000_000)[0], None) if kind == "point cloud" else large_model
    driver = viewer(model=model, ui=False)
    full = model.triangle_count + model.point_count

    def outlines():
        driver.send(MoveEvent(640, 360), ButtonEvent("Left", True))
        masks = [
            foreground_mask(drag_to(driver, *to)) for to in ((700, 300), (500, 200), (820, 520))
        ]
        driver.send(ButtonEvent("Left", False), KeyEvent("Z", ctrl=True))
        return np.array(masks)

    draw_sizes.clear()
    draft = outlines()
    assert sum(draw_sizes) < 3 * full / (6 if model.point_count else 10)
    monkeypatch.setattr(canvas, "_SLOW_FRAME_SECONDS", 1e3)
    draw_sizes.clear()
    real = outlines()
    assert sum(draw_sizes) == 3 * full
    assert np.all((draft & real).sum(axis=(1, 2)) / (draft | real).sum(axis=(1, 2)) >= 0.98)


@pytest.mark.parametrize("painted", ["vertices", "texture"])
def test_the_simplified_mesh_keeps_colours_and_textures(viewer, slow_renderer, draw_sizes, painted):
    ball = trimesh.creation.icosphere(7)
    if painted == "vertices":
        ball.visual.vertex_colors = np.uint8(127 + 127 * np.sign(ball.vertices))
    else:  # Two charts, far apart in the texture, with blue between them.
        ball = trimesh.Trimesh(
            ball.triangles.reshape(-1, 3), np.arange(ball.faces.size).reshape(-1, 3), process=False
        )
        side = np.repeat(ball.triangles_center[:, 0] > 0, 3)[:, None]
        pixels = np.uint8([[(255, 0, 0)] * 3 + [(0, 0, 255)] * 2 + [(0, 255, 0)] * 3] * 8)
        uv = 0.15 + 0.1 * ball.vertices[:, 1:] + 0.7 * side
        ball.visual = trimesh.visual.TextureVisuals(uv, image=Image.fromarray(pixels))
    driver = viewer(model=model_from_trimesh(ball), ui=False, size=(640, 480), view="back")
    driver.send(MoveEvent(320, 240), ButtonEvent("Left", True))
    draw_sizes.clear()
    draft = drag_to(driver, 330, 250).astype(int)
    assert sum(draw_sizes) < len(ball.faces) / 5
    real = driver.session.pixels()
    assert np.abs(draft - real)[foreground_mask(real)].mean() < 4
    assert np.mean(draft[..., 2] > 100) == pytest.approx(np.mean(real[..., 2] > 100), abs=0.002)


def test_full_detail_returns_in_slices_that_a_drag_can_interrupt(
    viewer, large_model, slow_renderer, draw_sizes
):
    driver = viewer(model=large_model, ui=False, size=(400, 300))
    driver.send(MoveEvent(200, 150), ButtonEvent("Left", True))
    draft = drag_to(driver, 220, 160)
    draw_sizes.clear()
    while not draw_sizes:
        driver.frame(0.1)
    assert sum(draw_sizes) < large_model.triangle_count / 2 and np.array_equal(
        driver.window_pixels(), draft
    )
    assert not np.array_equal(drag_to(driver, 260, 160), draft)
    driver.settle()
    rested = driver.window_pixels()
    assert np.array_equal(rested, driver.session.pixels())


@pytest.mark.parametrize("kind", ["mesh", "point cloud"])
def test_a_huge_model_has_a_preview_from_its_very_first_frame(
    slow_renderer, draw_sizes, monkeypatch, kind
):
    monkeypatch.setattr(canvas, "_MAX_SOFTWARE_PRIMITIVES", 100_000)
    monkeypatch.setattr(GpuModel, "poll_tasks", lambda *_: False)  # No careful LOD arrives.
    points, faces = knot(1_500_000)
    model = model_from_arrays(points, faces if kind == "mesh" else None)
    with launch.offscreen(Setup(model=model, ui=False, size=(640, 480)), samples=0) as session:
        target = session.ctx.framebuffer(session.ctx.renderbuffer((640, 480)))
        assert (
            session.draw(target)
            and sum(draw_sizes) < (model.triangle_count + model.point_count) / 4
        )
        draft = foreground_mask(np.frombuffer(target.read(), np.uint8).reshape(480, 640, 3)[::-1])
        real = foreground_mask(session.pixels())
    assert (draft & real).sum() / (draft | real).sum() > 0.95


def test_a_huge_model_gets_its_detail_first_then_smooth_edges_and_a_careful_lod(
    slow_renderer, monkeypatch
):
    monkeypatch.setattr(canvas, "_MAX_SOFTWARE_PRIMITIVES", 100_000)
    monkeypatch.setattr(canvas, "_PRIMITIVES_PER_REFINE", 50_000)
    setup = Setup(model=model_from_arrays(*knot(200_000)), ui=False, size=(200, 150))
    with launch.offscreen(setup, samples=0) as session:
        unsmoothed = session.pixels()
    with launch.offscreen(setup) as session:
        target = session.make_framebuffer()

        deadline = time.monotonic() + PATIENCE_SECONDS

        def shown():
            assert time.monotonic() < deadline, "it never came to rest"
            session.invalidate()
            session.advance(0.1)
            session.draw(target)
            return np.frombuffer(target.read(), np.uint8).reshape(150, 200, 3)[::-1]

        picture = preview = shown()
        while session.canvas.uses_lod:
            assert np.array_equal(picture, preview) and not session.canvas.busy
            picture = shown()
        assert session.canvas.busy and session.canvas.needs_refining
        assert np.abs(picture.astype(int) - unsmoothed).mean() < 0.05
        while session.canvas.needs_refining or session.canvas.busy:
            picture = shown()
        assert np.array_equal(picture, session.pixels())
        assert np.abs(picture.astype(int) - unsmoothed).mean() > 0.1


def test_a_huge_model_that_never_rests_still_gets_its_careful_lod(slow_renderer, monkeypatch):
    monkeypatch.setattr(canvas, "_MAX_SOFTWARE_PRIMITIVES", 100_000)
    setup = Setup(model=model_from_arrays(*knot(200_000)), ui=False, size=(200, 150))
    with launch.offscreen(setup) as session:
        target = session.make_framebuffer()
        session.handle(MoveEvent(100, 75))
        session.handle(ButtonEvent("Left", True))
        for x in range(101, 107):
            session.handle(MoveEvent(x, 75))
            session.draw(target)
        assert session.canvas.uses_lod and session.canvas.busy


def test_a_fast_renderer_always_draws_full_detail(viewer, large_model, draw_sizes, monkeypatch):
    monkeypatch.setattr(canvas, "_SLOW_FRAME_SECONDS", 1e3)
    monkeypatch.setattr(canvas, "is_software", lambda ctx: False)
    driver = viewer(model=large_model, ui=False, size=(200, 150))
    driver.send(MoveEvent(100, 75), ButtonEvent("Left", True))
    draw_sizes.clear()
    drag_to(driver, 110, 80)
    assert (
        sum(draw_sizes) == large_model.triangle_count and not driver.session.canvas.needs_refining
    )


def test_culling_and_late_normals_leave_the_picture_as_a_screenshot_has_it(viewer):
    driver = viewer(
        model=model_from_trimesh(trimesh.creation.icosphere(6)), ui=False, size=(400, 300)
    )
    placed_model = driver.state.scene.placed_model
    (batch,) = driver.session.canvas.models[placed_model.model].batches(placed_model)
    assert batch.is_solid and batch.mesh.normals is None
    driver.state.scene.camera = replace(driver.state.scene.camera, zoom=8)
    driver.session.invalidate()
    driver.settle()
    assert batch.mesh.normals is not None
    assert np.array_equal(driver.window_pixels(), driver.session.pixels())


def test_nothing_is_drawn_unless_something_changed(viewer, draw_sizes):
    driver = viewer()
    draw_sizes.clear()
    driver.send(MoveEvent(100, 600), MoveEvent(200, 500))
    assert not any(driver.frame() for _ in range(10))
    driver.send(MoveEvent(*driver.find("Both")))
    driver.frame()
    driver.send(MoveEvent(100, 600))
    assert driver.frame() and not draw_sizes  # The button's highlight, over the scene as it was.


def test_full_detail_returns_while_the_cursor_only_hovers(viewer):
    driver = viewer(size=(640, 400))
    driver.send(KeyEvent("E"))
    for x in range(30):
        driver.send(MoveEvent(10 + x, 390))
        driver.frame()
    assert not driver.session.canvas.needs_refining


def test_a_drag_draws_the_panels_digits_again_and_nothing_else_of_it(viewer, monkeypatch):
    driver = viewer(mode="euler")
    names, draw = [], Layers.draw

    def recording_draw(self, name):
        names.append(name)
        draw(self, name)

    driver.send(MoveEvent(480, 360), ButtonEvent("Left", True))
    drag_to(driver, 560, 300)  # This one lights the Undo button, and loads the digits.
    before = drag_to(driver, 490, 350)
    monkeypatch.setattr(Layers, "draw", recording_draw)
    after = drag_to(driver, 560, 300)
    assert names == [""] and not np.array_equal(before[:, 960:], after[:, 960:])
    driver.session._compositor._dock_checksums.clear()
    driver.session.invalidate()
    driver.frame(0)
    assert "panel" in names and np.array_equal(driver.window_pixels()[:, 960:], after[:, 960:])


@pytest.mark.parametrize("density", [1, 1.37])
def test_other_drivers_put_the_window_together_to_the_same_pixels(viewer, density):
    driver = viewer(files=(resource_path(SAMPLE_LOG),))
    driver.state.scene.timeline.playing = False
    driver.state.screen = replace(driver.state.screen, pixels=(1301, 803), density=density)
    driver.session.invalidate()
    driver.settle()
    assert len(driver.state.layout.docks) == 2
    blitted = driver.session.pixels()
    driver.session.canvas.render_textures.shortcuts = None
    assert np.array_equal(driver.session.pixels(), blitted) and blitted.any(axis=2).all()


def test_a_moving_frame_is_the_same_as_on_a_fresh_canvas(viewer):
    """A frame starts from the kept backdrop, and must keep nothing else of the last one."""
    driver = viewer(mode="euler", size=(500, 400))
    driver.state.show_panel = False
    driver.send(MoveEvent(250, 200), ButtonEvent("Left", True))
    used_canvas = driver.session.canvas
    differing = []
    cursor_path = [(250 + 60 * np.sin(step), 200 + 70 * np.cos(step)) for step in range(11)]
    for cursor in cursor_path:
        drag_to(driver, *cursor)
        fresh_canvas = canvas.Canvas(driver.ctx, lambda: None)
        fresh_canvas.show(used_canvas._picture)
        difference = canvas_pixels(used_canvas) - canvas_pixels(fresh_canvas)
        differing.append(np.mean(np.abs(difference) > 30))
    assert max(differing) < 2e-4
