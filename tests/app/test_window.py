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
from tests.headless_driver import apart, by_the_formula, rim, stroke
from tests.real_window import monkey, rotation_in, until
from viewer.scene.screen import PANEL_WIDTH

NOSE = [0, 0, -1]


def pixels(points, width, height):
    """Whole pixels, and the (u, v) that they really stand for."""
    centre, scale = np.array([width, height]) / 2, 0.45 * min(width, height) * np.array([1, -1])
    whole = np.round(centre + np.asarray(points) * scale)
    return whole, (whole - centre) / scale


@pytest.mark.parametrize(("size", "panel"), [((1100, 500), PANEL_WIDTH), ((400, 700), 0)])
def test_a_real_drag_matches_the_formula(window, size, panel):
    shown = window("--view", "back", "--size", "{}x{}".format(*size), *["--no-ui"] * (not panel))
    path = np.concatenate([stroke((-0.5, 0.1), (0.4, 0.5), 8), stroke((0.5, 0.4), (0.9, -0.6), 8)])
    places, exact = pixels(path, size[0] - panel, size[1])
    shown.drag(places)
    result = shown.quit()
    assert apart(rotation_in(result), by_the_formula(exact)) < 0.01
    assert result["matrix"] == pytest.approx(rotation_in(result).as_matrix())
    assert result["ypr"] == pytest.approx(rotation_in(result).as_euler("YXZ", degrees=True))


@pytest.mark.parametrize(("mode", "nose"), [("quaternion", [-1, 0, 0]), ("euler", [0, 1, 0])])
def test_nose_up_a_rim_drag_tips_the_nose_only_in_quaternion_mode(window, mode, nose):
    shown = window("--view", "back", "--size", "1000x600")
    shown.key(*["m"] * (mode == "euler"), "l")
    shown.drag(pixels(rim(-45, 45), 1000 - PANEL_WIDTH, 600)[0])
    result = shown.quit()
    assert result["mode"] == mode
    assert rotation_in(result).apply(NOSE) == pytest.approx(nose, abs=0.01)
    assert apart(rotation_in(result), SciPy.from_euler("x", 90, degrees=True)) == pytest.approx(
        90, abs=1
    )


def test_the_window_shows_the_turn_and_follows_a_resize(window):
    shown = window("--view", "top", "--no-ui", "--size", "500x400")
    shown.xdotool("windowsize", "--sync", shown.id, 700, 900)
    shown.rest()
    shown.drag(pixels(rim(-20, 20, radius=1.05), 700, 900)[0])
    picture = shown.picture()
    across, down = samples.where(picture, "green") - samples.where(picture, "red")
    assert np.degrees(np.arctan2(-down, across)) == pytest.approx(40, abs=2)
    assert np.hypot(across, down) > 380


def test_a_large_model_comes_to_rest_as_render_draws_it(window):
    samples.write_model("large.ply", samples.thin_and_thick())
    options = "large.ply", "--edges", "--size", "700x400"
    shown = window(*options)
    shown.drag([(150, 200), (250, 150)])
    shown.move((5, 395))
    shown.key("r", "ctrl+z", "ctrl+z")
    assert samples.trackball("render", *options, "-o", "a.png").returncode == 0
    expected = np.asarray(Image.open("a.png"), int)
    # Not quite nothing: the window has had time to cull the edges of back faces.
    assert np.abs(shown.picture() - expected)[:, :380].mean() < 0.15


def test_paste_edit_undo_and_copy(window, viewer):
    field = viewer().find("##pitch")
    shown = window("--frame", "ned")
    shown.copy_to_clipboard("orientation:\n  x: 0.0\n  y: 0.0\n  z: 0.6\n  w: 0.8\n")
    shown.key("ctrl+v")
    for typed in ("91", "20"):
        shown.click(field)
        shown.xdotool("key", *typed, "Return")
    shown.key("ctrl+z", "ctrl+z", "ctrl+y", "ctrl+c")
    assert shown.clipboard().startswith("wxyz: ")
    assert shown.quit()["ypr"] == pytest.approx([np.degrees(2 * np.arctan2(0.6, 0.8)), 91, 0])


def test_it_sleeps_when_idle(window):
    shown = window("--mode", "euler")
    shown.drag([(400, 300), (500, 350)])
    shown.rest()

    def wakings():
        status = Path(f"/proc/{shown.process.pid}/status").read_text()
        return int(status.partition("voluntary_ctxt_switches:")[2].split()[0])

    before = wakings()
    time.sleep(1)
    assert wakings() - before < 30
    assert "Trackball" in shown.xdotool("getwindowname", shown.id)


def test_minimising_in_mid_drag_and_releasing_outside_end_the_drag(window):
    shown = window("--view", "back", "--no-ui", "--size", "600x400")
    places, exact = pixels([(0, 0), (0.5, 0), (2.2, 0)], 600, 400)
    shown.drag(places)
    shown.drag(places[:2], release=False)
    shown.xdotool("windowminimize", "--sync", shown.id, "mouseup", 1)
    shown.rest()
    shown.xdotool("windowactivate", "--sync", shown.id)
    shown.move((100, 100), (500, 300))
    shown.rest()
    assert samples.covered(shown.picture()).mean() > 0.01
    expected = by_the_formula(exact[:2]) * by_the_formula(exact)
    assert apart(rotation_in(shown.quit()), expected) < 0.01


def test_closing_with_unsaved_keys_asks_first(window):
    shown = window()
    shown.key("k", "alt+F4")
    assert shown.process.poll() is None
    shown.key("Escape", "ctrl+z")
    shown.xdotool("key", "alt+F4")
    assert shown.result()["wxyz"] == [1, 0, 0, 0]


def test_ctrl_c_ends_it_quietly_and_rescues_unsaved_keys(window):
    shown = window()
    shown.key("k", "Up", "k")
    shown.process.send_signal(signal.SIGINT)
    _, said = shown.process.communicate(timeout=30)
    (rescued,) = Path().glob("*.csv")
    assert shown.process.returncode == 130 and said.count("\n") == 1 and rescued.name in said
    assert len(rescued.read_text().splitlines()) == 4 + 2


def test_live_lines_on_stdin(window):
    shown = window("-", "--frame", "enu", stdin=subprocess.PIPE)
    shown.process.stdin.write("Calibration: 3, 3, 3, 3\nQuaternion: 0.8, 0, 0, 0.6\n" * 3)
    shown.process.stdin.flush()
    shown.rest()
    assert shown.quit()["wxyz"] == pytest.approx([0.8, 0, 0, 0.6])


def test_live_lines_on_a_serial_port_that_is_then_unplugged(window):
    sensor, port = os.openpty()
    shown = window("--serial", os.ttyname(port), "--frame", "ned")
    os.write(sensor, b"\xff\x00 0 5\r\nypr: 30 10 5\r\nypr: 31 1")
    shown.rest()
    os.close(sensor)
    os.close(port)
    shown.rest()
    assert shown.quit()["ypr"] == pytest.approx([30, 10, 5])


def test_show_can_be_called_again_and_again(window):
    script = """if True:
        import json, sys
        from viewer import render, show
        turn = show(None, "ypr: 30 0 0", frame="ned", size=(700, 500))
        seen = render(None, turn, size=(64, 64)).std()
        print("ready", flush=True)
        turn = show("part.stl", turn, frame="ned", size=(700, 500))
        angles = turn.as_euler("zyx", intrinsic=True, degrees=True).tolist()
        print(json.dumps([angles, seen, sys.argv]))"""
    samples.write_model("part.stl")
    shown = window("--not-ours", script=script)
    shown.key("Up")
    shown.xdotool("key", "q")
    assert shown.process.stdout.readline() == "ready\n"
    until(lambda: "part.stl" in shown.ready().xdotool("getwindowname", shown.id))
    assert samples.covered(shown.picture()[200:300, 150:230]).any()
    shown.key("Up")
    angles, seen, argv = shown.quit()
    assert angles == pytest.approx([30, 10, 0]) and seen > 5 and argv == ["-c", "--not-ours"]


def test_a_bad_file_or_an_old_driver_is_one_line_and_status_1(display):
    Path("empty.stl").touch()
    for arguments, settings, cause in (
        (["empty.stl"], {}, "empty.stl"),
        ([], {"MESA_GL_VERSION_OVERRIDE": "2.1"}, "trackball render"),
    ):
        done = samples.trackball(*arguments, DISPLAY=display, **settings)
        assert (done.returncode, done.stderr.count("\n")) == (1, 1) and cause in done.stderr


def test_random_real_input_ends_clean(window):
    shown = window(samples.write_flight("a.csv"), "--size", "900x600")
    monkey(shown, np.random.default_rng(1), int(os.getenv("TRACKBALL_FUZZ_ROUNDS", 300)) // 2)
    shown.process.send_signal(signal.SIGINT)
    _, said = shown.process.communicate(timeout=60)
    assert shown.process.returncode == 130 and "Traceback" not in said, said


def test_the_plain_launch_loads_no_library_that_it_does_not_need(window):
    script = """if True:
        import json, sys
        from viewer.cli import main
        main([])
        loaded = list(sys.modules)
        import PIL.Image  # It was only put off.
        print(json.dumps(loaded))
    """
    loaded = {name.partition(".")[0] for name in window(script=script).quit()}
    assert {"moderngl_window", "pyrr", "imgui_bundle"} <= loaded
    readers = {"pyulog", "pymavlink", "rosbags", "vqf", "serial", "laspy", "python_calamine"}
    assert not loaded & {*readers, "assimp_py", "DracoPy", "PIL", "pyglm", "multipledispatch"}
