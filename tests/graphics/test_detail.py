"""Stand-ins while the model moves, full detail at rest, and no drawing when idle."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from PIL import Image

from benchmarks.meshes import knot
from tests import samples
from tests.samples import covered
from viewer.app import launch
from viewer.app.setup import Setup
from viewer.control.input.events import ButtonEvent, KeyEvent, MoveEvent
from viewer.graphics import canvas
from viewer.graphics.gpu_mesh import GpuMesh
from viewer.graphics.gpu_model import GpuModel
from viewer.models import model_from_arrays, model_from_trimesh
from viewer.resources import SAMPLE, resource
from viewer.ui.layers import Layers


@pytest.fixture
def drawn(monkeypatch):
    """The size of each draw call."""
    counts, draw = [], GpuMesh.draw

    def counting(self, program, first, count, instances):
        counts.append(count)
        draw(self, program, first, count, instances)

    monkeypatch.setattr(GpuMesh, "draw", counting)
    return counts


@pytest.fixture
def slow(monkeypatch):
    monkeypatch.setattr(canvas, "QUICK_ENOUGH", 0.0)
    monkeypatch.setattr(canvas, "_STAND_IN_SECONDS", 0.0)


@pytest.fixture(scope="module")
def large():
    return model_from_trimesh(samples.thin_and_thick())


def dragged_to(driver, x, y):
    driver.send(MoveEvent(x, y))
    driver.frame()
    return driver.shown()


@pytest.mark.parametrize("kind", ["mesh with thin parts", "point cloud"])
def test_the_stand_ins_outline_overlaps_the_real_one(viewer, large, slow, drawn, monkeypatch, kind):
    model = model_from_arrays(knot(2_000_000)[0], None) if kind == "point cloud" else large
    driver, full = viewer(model=model, ui=False), model.triangles + model.points

    def outlines():
        driver.send(MoveEvent(640, 360), ButtonEvent("Left", True))
        found = [covered(dragged_to(driver, *to)) for to in ((700, 300), (500, 200), (820, 520))]
        driver.send(ButtonEvent("Left", False), KeyEvent("Z", ctrl=True))
        return np.array(found)

    drawn.clear()
    rough = outlines()
    assert sum(drawn) < 3 * full / (6 if model.points else 10)
    monkeypatch.setattr(canvas, "QUICK_ENOUGH", 1e3)
    drawn.clear()
    real = outlines()
    assert sum(drawn) == 3 * full
    assert np.all((rough & real).sum(axis=(1, 2)) / (rough | real).sum(axis=(1, 2)) >= 0.98)


@pytest.mark.parametrize("painted", ["vertices", "texture"])
def test_the_stand_in_keeps_colours_and_textures(viewer, slow, drawn, painted):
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
    drawn.clear()
    rough = dragged_to(driver, 330, 250).astype(int)
    assert sum(drawn) < len(ball.faces) / 5
    real = driver.session.pixels()
    assert np.abs(rough - real)[covered(real)].mean() < 4
    assert np.mean(rough[..., 2] > 100) == pytest.approx(np.mean(real[..., 2] > 100), abs=0.002)


def test_full_detail_returns_in_slices_that_a_drag_can_interrupt(viewer, large, slow, drawn):
    driver = viewer(model=large, ui=False, size=(400, 300))
    driver.send(MoveEvent(200, 150), ButtonEvent("Left", True))
    rough = dragged_to(driver, 220, 160)
    drawn.clear()
    while not drawn:
        driver.frame(0.1)
    assert sum(drawn) < large.triangles / 2 and np.array_equal(driver.shown(), rough)
    assert not np.array_equal(dragged_to(driver, 260, 160), rough)
    driver.settle()
    rested = driver.shown()
    assert np.array_equal(rested, driver.session.pixels())


@pytest.mark.parametrize("kind", ["mesh", "point cloud"])
def test_a_huge_model_is_sketched_from_its_very_first_frame(slow, drawn, monkeypatch, kind):
    monkeypatch.setattr(canvas, "_NEVER_IN_ONE_GO", 100_000)
    monkeypatch.setattr(GpuModel, "improve", lambda *_: False)  # No careful stand-in arrives.
    points, faces = knot(1_500_000)
    model = model_from_arrays(points, faces if kind == "mesh" else None)
    with launch.offscreen(Setup(model=model, ui=False, size=(640, 480)), samples=0) as session:
        target = session._ctx.framebuffer(session._ctx.renderbuffer((640, 480)))
        assert session.draw(target) and sum(drawn) < (model.triangles + model.points) / 4
        rough = covered(np.frombuffer(target.read(), np.uint8).reshape(480, 640, 3)[::-1])
        real = covered(session.pixels())
    assert (rough & real).sum() / (rough | real).sum() > 0.95


def test_a_fast_renderer_never_sees_a_stand_in(viewer, large, drawn, monkeypatch):
    monkeypatch.setattr(canvas, "QUICK_ENOUGH", 1e3)
    monkeypatch.setattr(canvas, "is_software", lambda ctx: False)
    driver = viewer(model=large, ui=False, size=(200, 150))
    driver.send(MoveEvent(100, 75), ButtonEvent("Left", True))
    drawn.clear()
    dragged_to(driver, 110, 80)
    assert sum(drawn) == large.triangles and not driver.session.canvas.rough


def test_culling_and_late_normals_leave_the_picture_as_a_screenshot_has_it(viewer):
    driver = viewer(
        model=model_from_trimesh(trimesh.creation.icosphere(6)), ui=False, size=(400, 300)
    )
    (batch,) = driver.session.canvas.models[driver.state.scene.subject.model].batches(
        driver.state.scene.subject
    )
    assert batch.solid and batch.mesh.normals is None
    driver.state.scene.camera = replace(driver.state.scene.camera, zoom=8)
    driver.session.invalidate()
    driver.settle()
    assert batch.mesh.normals is not None
    assert np.array_equal(driver.shown(), driver.session.pixels())


def test_nothing_is_drawn_unless_something_changed(viewer, drawn):
    driver = viewer()
    drawn.clear()
    driver.send(MoveEvent(100, 600), MoveEvent(200, 500))
    assert not any(driver.frame() for _ in range(10))
    driver.send(MoveEvent(*driver.find("Compare")))
    driver.frame()
    driver.send(MoveEvent(100, 600))
    assert driver.frame() and not drawn  # The button's highlight, over the scene as it was.


def test_full_detail_returns_while_the_cursor_only_hovers(viewer):
    driver = viewer(size=(640, 400))
    driver.send(KeyEvent("E"))
    for x in range(30):
        driver.send(MoveEvent(10 + x, 390))
        driver.frame()
    assert not driver.session.canvas.rough


def test_a_drag_draws_the_panels_digits_again_and_nothing_else_of_it(viewer, monkeypatch):
    driver, names, draw = viewer(mode="euler"), [], Layers.draw
    driver.send(MoveEvent(480, 360), ButtonEvent("Left", True))
    dragged_to(driver, 560, 300)  # This one lights the Undo button, and loads the digits.
    before = dragged_to(driver, 490, 350)
    monkeypatch.setattr(Layers, "draw", lambda self, name: names.append(name) or draw(self, name))
    after = dragged_to(driver, 560, 300)
    assert names == [""] and not np.array_equal(before[:, 960:], after[:, 960:])
    driver.session._compositor._looks.clear()
    driver.session.invalidate()
    driver.frame(0)
    assert "panel" in names and np.array_equal(driver.shown()[:, 960:], after[:, 960:])


@pytest.mark.parametrize("density", [1, 1.37])
def test_other_drivers_put_the_window_together_to_the_same_pixels(viewer, density):
    driver = viewer(files=(resource(SAMPLE),))
    driver.state.scene.timeline.playing = False
    driver.state.screen = replace(driver.state.screen, pixels=(1301, 803), density=density)
    driver.session.invalidate()
    driver.settle()
    assert len(driver.state.layout.docks) == 2
    blitted = driver.session.pixels()
    driver.session.canvas.surfaces._gl = None
    assert np.array_equal(driver.session.pixels(), blitted) and blitted.any(axis=2).all()


def test_a_moving_frame_owes_nothing_to_those_before_it(viewer):
    """Depths are wiped only now and then."""
    driver = viewer(mode="euler", size=(500, 400))
    driver.state.panel = False
    driver.send(MoveEvent(250, 200), ButtonEvent("Left", True))
    canvas_, differing = driver.session.canvas, []
    places = [(250 + 60 * np.sin(step), 200 + 70 * np.cos(step)) for step in range(11)]
    for place in places:
        dragged_to(driver, *place)
        afresh = canvas.Canvas(driver.ctx, lambda: None)
        afresh.show(canvas_._picture)
        old, new = (
            np.frombuffer(each._targets.picture.read(), np.uint8).astype(int)
            for each in (canvas_, afresh)
        )
        differing.append(np.mean(np.abs(old - new) > 30))
    assert max(differing) < 2e-4
