"""Other OpenGL drivers, and the code path of a graphics card, draw what llvmpipe draws.

Mesa reads its settings once, so each driver gets a process of its own.
"""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests import abilities, samples
from viewer.scene import palette

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="opengl: needs Mesa's drivers")

LAVAPIPE = next(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"), None)
AS_A_CARD = {"force_gl_renderer": "TestGPU"}
DRIVERS = {
    "TestGPU": AS_A_CARD,
    "softpipe": {"GALLIUM_DRIVER": "softpipe"},
    "zink": {
        "MESA_LOADER_DRIVER_OVERRIDE": "zink",
        "LIBGL_ALWAYS_SOFTWARE": "1",
        "VK_ICD_FILENAMES": str(LAVAPIPE),
    },
}
# The tests that assert on drawn pixels, in groups that each get a process.
PICTURE_TESTS = {
    "stills": [
        "graphics/test_pictures.py",
        "graphics/test_materials.py",
        "graphics/test_framing.py",
        "assets/test_globe.py::test_places_are_where_the_axes_say",
        "cli/test_commands.py::test_a_model_alone_is_a_turntable",
        "test_api.py::test_named_things_are_drawn_together",
        "test_api.py::test_an_array_is_a_cloud_of_noses_round_its_mean",
    ],
    "window": [
        "graphics/test_detail.py",
        "app/test_path_scenes.py::test_a_body_that_does_not_move_is_drawn_in_every_scene",
        "ui/test_layers.py::test_the_kept_docks_match_freshly_drawn_ones_after_each_change",
        "ui/test_looks.py::"
        "test_the_light_theme_reaches_the_scene_the_panel_and_a_lesson_and_goes_again",
        "ui/pages/test_line_up_report.py::"
        "test_render_draws_the_coloured_path_and_its_bar_with_no_interface",
        "ui/pages/test_rotation_page.py::test_double_scale_is_the_same_picture_twice_as_large",
        "ui/timeline/test_selection.py::"
        "test_a_selection_is_recorded_as_the_window_shows_it_and_nothing_changes",
    ],
}
# Only a software renderer treats a huge model specially. The slow tests of how well a mesh is
# simplified are the same arithmetic on a card, so one of them is enough.
FOR_A_CARD = "not (huge_model or simplified_outline or (simplified_mesh and vertices))"
# Saves a moving frame and a frame at rest, with the panel and the timeline.
DRAW = """
import sys, numpy
from viewer.app import launch
from viewer.app.setup import Setup
from viewer.resources import SAMPLE_LOG, resource_path
with launch.offscreen(Setup(files=(resource_path(SAMPLE_LOG),), size=(720, 520))) as session:
    target = session.make_framebuffer()
    for seconds in (0.5, 0.5):
        session.state.scene.timeline.playing = True
        session.advance(seconds)
        session.draw(target)
    moving = numpy.frombuffer(target.read(), numpy.uint8).reshape(520, 720, 3)[::-1]
    numpy.save(sys.argv[1], [moving, session.pixels()])
    print(session.ctx.info["GL_RENDERER"], session.ctx.error)
"""
# Three frames in a real window: with blank docks, with their widgets, and over a kept backdrop.
DRAW_IN_WINDOW = """
import sys, numpy
from viewer.app.jobs import Jobs
from viewer.app.session import Session
from viewer.app.setup import Setup, initial_state
from viewer.app.window import open_window
from viewer.resources import SAMPLE_LOG, resource_path
setup = Setup(files=(resource_path(SAMPLE_LOG),), size=(720, 520), scene="attitude")
state = initial_state(setup)
jobs = Jobs(state, setup)
jobs.opener.finish()
state.scene.timeline.playing = True
with open_window(setup.size) as window:
    session = Session(window.ctx, state, jobs)
    frames, errors = [], set()
    for _ in range(3):
        session.advance(0.1)
        session.draw(window.ctx.screen)
        errors.add(window.ctx.error)
        frames.append(numpy.frombuffer(window.ctx.screen.read(), numpy.uint8).reshape(520, 720, 3))
        window.ctx.error  # Discards the one that moderngl's reading of a window leaves.
    numpy.save(sys.argv[1], numpy.flip(frames, axis=1))
    print(window.ctx.info["GL_RENDERER"], "+".join(errors))
"""


def draw_with(settings, path, script=DRAW):
    """Return what the process printed, and its frames."""
    abilities.need("opengl")
    command = [sys.executable, "-c", script, path]
    result = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout, np.load(path).astype(int)


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    return draw_with({}, tmp_path_factory.mktemp("drivers") / "llvmpipe.npy")[1]


def frames_of_driver(name, script, **settings):
    """Return the frames that a driver draws. Fail if it raised a GL error, or skip if absent."""
    if name == "zink" and not LAVAPIPE:
        pytest.skip("zink: needs Mesa's Vulkan drivers")
    printed, frames = draw_with(DRIVERS[name] | settings, "frames.npy", script)
    if name != "TestGPU" and name not in printed:
        pytest.skip(f"{name}: this Mesa does not offer it")
    assert name in printed and printed.split()[-1] == "GL_NO_ERROR"
    return frames


@pytest.mark.parametrize("name", DRIVERS)
def test_a_log_looks_the_same_and_raises_no_gl_error(name, reference):
    frames = frames_of_driver(name, DRAW)
    assert np.mean(np.abs(frames - reference).max(axis=-1) > 12, axis=(1, 2)).max() < 0.04


@pytest.mark.parametrize("name", DRIVERS)
def test_a_window_has_its_backgrounds_from_the_first_frame_and_no_gl_error(name, display):
    frames = frames_of_driver(name, DRAW_IN_WINDOW, DISPLAY=display)
    scene, timeline, panel = frames[:, 2, 2], frames[:, -3, 2], frames[:, -3, -3]
    assert np.abs(scene - 255 * np.array(palette.BACKGROUND[:3])).max() <= 1
    assert np.abs([timeline, panel] - 255 * np.array(palette.PANEL[:3])).max() <= 1


@pytest.mark.parametrize("group", PICTURE_TESTS)
def test_the_picture_tests_pass_on_the_path_of_a_graphics_card(group):
    abilities.need("opengl")
    tests = [f"{Path(__file__).parents[1]}/{name}" for name in PICTURE_TESTS[group]]
    command = [sys.executable, "-m", "pytest", "-q", "--basetemp=inner", "-k", FOR_A_CARD, *tests]
    result = subprocess.run(command, env=os.environ | AS_A_CARD, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-3000:]


def test_wayland_without_xwayland_is_named():
    result = samples.run_trackball(WAYLAND_DISPLAY="wayland-0")
    assert result.returncode == 1 and "XWayland" in result.stderr
