"""The real window, under Xvfb."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.transform import Rotation as SciPy

from tests import samples
from tests.headless_driver import (
    degrees_between,
    line_points,
    reference_trackball_rotation,
    rim_points,
)
from tests.real_window import (
    PATIENCE_SECONDS,
    RealWindow,
    result_rotation,
    send_random_input,
    wait_until,
)
from viewer.scene.screen import PANEL_WIDTH

NOSE = [0, 0, -1]


def to_pixels(points, width, height):
    """Return the whole pixels nearest to (u, v) points of the ball, and their exact (u, v)."""
    centre, scale = np.array([width, height]) / 2, 0.45 * min(width, height) * np.array([1, -1])
    whole = np.round(centre + np.asarray(points) * scale)
    return whole, (whole - centre) / scale


@pytest.mark.parametrize(("size", "panel"), [((1100, 500), PANEL_WIDTH), ((400, 700), 0)])
def test_a_real_drag_matches_the_formula(window, size, panel):
    flags = [] if panel else ["--no-ui"]
    real_window = window("--view", "back", "--size", "{}x{}".format(*size), *flags)
    path = np.concatenate(
        [line_points((-0.5, 0.1), (0.4, 0.5), 8), line_points((0.5, 0.4), (0.9, -0.6), 8)]
    )
    pixels, exact = to_pixels(path, size[0] - panel, size[1])
    real_window.drag(pixels)
    result = real_window.quit()
    assert degrees_between(result_rotation(result), reference_trackball_rotation(exact)) < 0.01
    assert result["matrix"] == pytest.approx(result_rotation(result).as_matrix())
    assert result["ypr"] == pytest.approx(result_rotation(result).as_euler("YXZ", degrees=True))


@pytest.mark.parametrize(("mode", "nose"), [("quaternion", [-1, 0, 0]), ("euler", [0, 1, 0])])
def test_nose_up_a_rim_drag_tips_the_nose_only_in_quaternion_mode(window, mode, nose):
    real_window = window("--view", "back", "--size", "1000x600")
    if mode == "euler":
        real_window.key("m")
    real_window.key("l")
    real_window.drag(to_pixels(rim_points(-45, 45), 1000 - PANEL_WIDTH, 600)[0])
    result = real_window.quit()
    assert result["mode"] == mode
    assert result_rotation(result).apply(NOSE) == pytest.approx(nose, abs=0.01)
    assert degrees_between(
        result_rotation(result), SciPy.from_euler("x", 90, degrees=True)
    ) == pytest.approx(90, abs=1)


def test_the_window_shows_the_rotation_and_follows_a_resize(window):
    real_window = window("--view", "top", "--no-ui", "--size", "500x400")
    real_window.xdotool("windowsize", "--sync", real_window.id, 700, 900)
    real_window.wait_until_idle()
    real_window.drag(to_pixels(rim_points(-20, 20, radius=1.05), 700, 900)[0])
    picture = real_window.screenshot()
    across, down = samples.colour_centroid(picture, "green") - samples.colour_centroid(
        picture, "red"
    )
    assert np.degrees(np.arctan2(-down, across)) == pytest.approx(40, abs=2)
    assert np.hypot(across, down) > 380


def test_a_large_model_comes_to_rest_as_render_draws_it(window):
    samples.write_model("large.ply", samples.mesh_with_thin_parts())
    options = "large.ply", "--edges", "--size", "700x400"
    real_window = window(*options)
    real_window.drag([(150, 200), (250, 150)])
    real_window.move((5, 395))
    real_window.key("r", "ctrl+z", "ctrl+z")
    assert samples.run_trackball("render", *options, "-o", "a.png").returncode == 0
    expected = np.asarray(Image.open("a.png"), int)
    # Not quite nothing: the window has had time to cull the edges of back faces.
    assert np.abs(real_window.screenshot() - expected)[:, :380].mean() < 0.15


def test_paste_edit_undo_and_copy(window, viewer):
    field = viewer().find("##pitch")
    real_window = window("--frame", "ned")
    real_window.copy_to_clipboard("orientation:\n  x: 0.0\n  y: 0.0\n  z: 0.6\n  w: 0.8\n")
    real_window.key("ctrl+v")
    for typed in ("91", "20"):
        real_window.click(field)
        real_window.xdotool("key", *typed, "Return")
    real_window.key("ctrl+z", "ctrl+z", "ctrl+y", "ctrl+c")
    assert real_window.clipboard().startswith("wxyz: ")
    assert real_window.quit()["ypr"] == pytest.approx([np.degrees(2 * np.arctan2(0.6, 0.8)), 91, 0])


def test_it_sleeps_when_idle(window):
    real_window = window("--mode", "euler")
    real_window.drag([(400, 300), (500, 350)])
    real_window.wait_until_idle()

    def wake_count():
        status = Path(f"/proc/{real_window.process.pid}/status").read_text()
        return int(status.partition("voluntary_ctxt_switches:")[2].split()[0])

    before = wake_count()
    time.sleep(1)
    assert wake_count() - before < 30
    assert "Trackball" in real_window.xdotool("getwindowname", real_window.id)


def test_minimising_in_mid_drag_and_releasing_outside_end_the_drag(window):
    real_window = window("--view", "back", "--no-ui", "--size", "600x400")
    pixels, exact = to_pixels([(0, 0), (0.5, 0), (2.2, 0)], 600, 400)
    real_window.drag(pixels)
    real_window.drag(pixels[:2], release=False)
    real_window.xdotool("windowminimize", "--sync", real_window.id, "mouseup", 1)
    real_window.wait_until_idle()
    real_window.xdotool("windowactivate", "--sync", real_window.id)
    real_window.move((100, 100), (500, 300))
    real_window.wait_until_idle()
    assert samples.foreground_mask(real_window.screenshot()).mean() > 0.01
    expected = reference_trackball_rotation(exact[:2]) * reference_trackball_rotation(exact)
    assert degrees_between(result_rotation(real_window.quit()), expected) < 0.01


def test_closing_with_unsaved_keys_asks_first(window):
    real_window = window()
    real_window.key("k", "alt+F4")
    assert real_window.process.poll() is None
    real_window.key("Escape", "ctrl+z")
    real_window.xdotool("key", "alt+F4")
    assert real_window.result()["wxyz"] == [1, 0, 0, 0]


def test_ctrl_c_ends_it_quietly_and_rescues_unsaved_keys(window):
    real_window = window()
    real_window.key("k", "Up", "k")
    real_window.process.send_signal(signal.SIGINT)
    _, stderr = real_window.process.communicate(timeout=PATIENCE_SECONDS)
    (rescued,) = Path().glob("*.csv")
    assert (
        real_window.process.returncode == 130 and stderr.count("\n") == 1 and rescued.name in stderr
    )
    assert len(rescued.read_text().splitlines()) == 4 + 2


def test_live_lines_on_stdin(window):
    real_window = window("-", "--frame", "enu", stdin=subprocess.PIPE)
    real_window.process.stdin.write("Calibration: 3, 3, 3, 3\nQuaternion: 0.8, 0, 0, 0.6\n" * 3)
    real_window.process.stdin.flush()
    real_window.wait_until_idle()
    assert real_window.quit()["wxyz"] == pytest.approx([0.8, 0, 0, 0.6])


def test_live_lines_on_a_serial_port_that_is_then_unplugged(window):
    sensor, port = os.openpty()
    real_window = window("--serial", os.ttyname(port), "--frame", "ned")
    os.write(sensor, b"\xff\x00 0 5\r\nypr: 30 10 5\r\nypr: 31 1")
    real_window.wait_until_idle()
    os.close(sensor)
    os.close(port)
    real_window.wait_until_idle()
    assert real_window.quit()["ypr"] == pytest.approx([30, 10, 5])


def test_show_can_be_called_again_and_again(window):
    script = """if True:
        import json, sys
        from viewer import render, show
        rotation = show(None, "ypr: 30 0 0", frame="ned", size=(700, 500))
        seen = render(None, rotation, size=(64, 64)).std()
        print("ready", flush=True)
        rotation = show("part.stl", rotation, frame="ned", size=(700, 500))
        angles = rotation.as_euler("zyx", intrinsic=True, degrees=True).tolist()
        print(json.dumps([angles, seen, sys.argv]))"""
    samples.write_model("part.stl")
    real_window = window("--not-ours", script=script)
    real_window.key("Up")
    real_window.xdotool("key", "q")
    assert real_window.process.stdout.readline() == "ready\n"
    wait_until(
        lambda: (
            "part.stl" in real_window.wait_until_ready().xdotool("getwindowname", real_window.id)
        )
    )
    assert samples.foreground_mask(real_window.screenshot()[200:300, 150:230]).any()
    real_window.key("Up")
    angles, seen, argv = real_window.quit()
    assert angles == pytest.approx([30, 10, 0]) and seen > 5 and argv == ["-c", "--not-ours"]


def test_a_bad_file_or_an_old_driver_is_one_line_and_status_1(display):
    Path("empty.stl").touch()
    for arguments, settings, cause in (
        (["empty.stl"], {}, "empty.stl"),
        ([], {"MESA_GL_VERSION_OVERRIDE": "2.1"}, "trackball render"),
    ):
        result = samples.run_trackball(*arguments, DISPLAY=display, **settings)
        assert (result.returncode, result.stderr.count("\n")) == (1, 1) and cause in result.stderr


def test_random_real_input_ends_clean(window):
    real_window = window(samples.write_flight("a.csv"), "--size", "900x600")
    send_random_input(
        real_window, np.random.default_rng(1), int(os.getenv("TRACKBALL_FUZZ_ROUNDS", 300)) // 2
    )
    real_window.process.send_signal(signal.SIGINT)
    _, stderr = real_window.process.communicate(timeout=PATIENCE_SECONDS)
    assert real_window.process.returncode == 130 and "Traceback" not in stderr, stderr


def test_the_plain_launch_loads_no_library_that_it_does_not_need(window):
    script = """if True:
        import json, sys
        from viewer.cli import main
        main([])
        print(json.dumps(list(sys.modules)))
    """
    loaded = {name.partition(".")[0] for name in window(script=script).quit()}
    assert {"moderngl_window", "pyrr", "imgui_bundle"} <= loaded
    readers = {"pyulog", "pymavlink", "rosbags", "vqf", "serial", "laspy", "python_calamine"}
    assert not loaded & {*readers, "assimp_py", "DracoPy"}


def test_moderngl_window_still_keeps_its_glfw_handle_where_we_look(display):
    script = """if True:
        import ctypes, json
        from viewer.app.glfw_library import load_glfw
        glfw = load_glfw()
        from viewer.app.window import glfw_handle, open_window
        with open_window((300, 200)) as window:
            handles = glfw_handle(window), glfw.get_current_context()
            print(json.dumps([ctypes.addressof(handle.contents) for handle in handles]))"""
    ours, current = RealWindow(display, [], script).result()
    assert ours == current
