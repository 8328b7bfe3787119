"""The import dialog, used with the mouse."""

import json
import math
import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPyRotation

from viewer import Track
from viewer.control.actions.doubts import open_doubts
from viewer.logs import LogOptions
from viewer.scene.dialogs import FileDialog, LogSettingsDialog
from viewer.ui.dialogs import host

ANGLES = np.column_stack([np.linspace(10, 80, 40), np.linspace(20, 50, 40), np.linspace(-9, 9, 40)])


@pytest.fixture(autouse=True)
def no_system_picker(monkeypatch):
    monkeypatch.setattr(host, "has_system_picker", lambda: False)


def write_table(prefix="", between=""):
    rows = [
        f"{prefix}{index * 200},{a},{b},{c}\n{between}" for index, (a, b, c) in enumerate(ANGLES)
    ]
    Path("log.csv").write_text("".join(rows))


def show_dialog(viewer, options=None, size=(1024, 700), **fields):
    driver = viewer(size=size)
    driver.state.dialog = LogSettingsDialog(Path("log.csv"), (), options or LogOptions(), **fields)
    driver.session.invalidate()
    driver.settle()
    return driver


def assert_angles(track, sequence, signs=(1, 1, 1)):
    expected = SciPyRotation.from_euler(sequence, ANGLES * signs, degrees=True)
    assert track.rotations.as_matrix() == pytest.approx(expected.as_matrix(), abs=1e-9)


READABLE = LogOptions(columns=("2", "3", "4"), layout="ypr", angle_unit="deg", frame="ned")


def test_a_table_is_opened_with_the_mouse_alone(viewer):
    write_table("ATT,", between="GPS,1,2,3,4\n")
    driver = show_dialog(viewer)
    first_cell = driver.find("##column 1") + np.array([0, 36])
    driver.click(first_cell, "“ATT”")
    driver.click("##column 3", "yaw pitch roll##Angles from here", "##layout", "##intrinsic zxz")
    driver.click("##column 4", "Negate", "##column 2", "Time", "##time_unit", "0.1 ms")
    driver.click("##angle_unit", "degrees", "##frame unity", "Copy as Python")
    with warnings.catch_warnings(action="ignore"):
        assert_angles(eval(driver.clipboard, {"Track": Track}), "ZXZ", (1, -1, 1))
    driver.click("Copy as flags")
    assert "intrinsic zxz" in shlex.split(driver.clipboard)

    driver.click("Open")
    track = driver.playback_tracks[0].loaded.track
    assert driver.state.dialog is None and track.frame == "unity"
    assert track.duration == pytest.approx(39 * 0.02)
    assert_angles(track, "ZXZ", (1, -1, 1))


def test_a_typo_keeps_the_dialog_open_and_is_shown(viewer):
    write_table()
    driver = show_dialog(viewer, READABLE)
    driver.click("##rate")  # The box at the top of the list takes the keyboard.
    driver.type("fast\n")
    driver.click("Open")
    assert driver.state.dialog and any("“fast”" in text for text in driver.texts)
    driver.click("##rate", "50 Hz##50.0", "Open")
    assert driver.playback_tracks[0].loaded.track.duration == pytest.approx(39 / 50)


def test_the_edits_outlive_the_file_picker_and_a_profile_brings_them_back(viewer):
    write_table()
    driver = show_dialog(viewer, READABLE)
    driver.click("##frame camera", "Load profile…")
    assert isinstance(driver.state.dialog, FileDialog)
    driver.click("Cancel", "Save profile…", "Save")
    assert json.loads(Path("log.profile.json").read_text())["frame"] == "camera"
    driver.click("##frame enu", "Load profile…", "log.profile.json", "Open")
    assert driver.playback_tracks[0].loaded.track.frame == "camera"


def test_a_header_line_and_a_hint_are_chosen_by_clicking(viewer):
    quaternions = SciPyRotation.from_euler("ZYX", ANGLES, degrees=True).as_quat()
    rows = [f"{x},{y},{z},{w},1,2,3" for x, y, z, w in quaternions]
    Path("log.csv").write_text("\n".join(["q,r,s,u,e,f,g", "a,b,c,d,roll,pitch,yaw", *rows]))
    driver = show_dialog(viewer, LogOptions(columns=("5", "6", "7"), layout="rpy"))
    driver.click("Lines", "##line 2", "names of the columns", "Quaternion x y z w", "Open")
    loaded = driver.playback_tracks[0].loaded
    assert loaded.settings_used.header_row == 2
    assert_angles(loaded.track, "ZYX")


def test_offered_settings_take_one_click_and_nothing_moves_after_closing(viewer):
    write_table()
    driver = show_dialog(viewer, offered=READABLE)
    driver.click("Use those settings")
    before = driver.window_pixels()
    assert driver.frame(1.0) and (driver.window_pixels() != before).any()
    driver.click("Cancel")
    assert driver.session.idle_timeout == math.inf and not driver.playback_tracks


def test_a_wide_table_opens_at_its_attitude(viewer):
    names = [f"value{index}" for index in range(600)]
    names[300:304] = "qw", "qx", "qy", "qz"
    row = ",".join("1" if name == "qw" else "0" for name in names)
    Path("log.csv").write_text("\n".join([",".join(names), row, row]))
    driver = show_dialog(viewer)
    assert 0 < driver.find("##column 301")[0] < driver.find("##column 304")[0] < 680


@pytest.mark.parametrize("text", ["", "no table here\n", "qw,qx,qy,qz\n1,0,0,0\n"])
def test_it_draws_next_to_nothing_in_a_tiny_window(viewer, text):
    Path("log.csv").write_text(text)
    driver = show_dialog(viewer, size=(200, 150))
    assert "log.csv" in str(driver.state.dialog.path) and driver.find("Cancel").all()
    driver.key("Escape")
    assert driver.state.dialog is None


def test_an_unfinished_attitude_survives_a_new_layout_and_a_filter_that_matches_nothing(viewer):
    rows = [f"{index / 10},1,0,0,0" for index in range(40)]
    Path("log.csv").write_text("time,qw,qx,qy,qz\n" + "\n".join(rows))
    driver = show_dialog(viewer)
    driver.click("##column 3", "None", "##layout", "##intrinsic zxz")
    driver.click("##column 4", "None", "##match", "##other match")
    driver.type("zzz\n")
    driver.settle()
    assert any("zzz" in text and text.endswith(".") for text in driver.texts)


def test_a_doubt_is_answered_by_keeping_the_setting(viewer):
    rows = [f"{index / 10},{a},{b},{c}" for index, (a, b, c) in enumerate(ANGLES)]
    Path("log.csv").write_text("seconds,yaw,pitch,roll\n" + "\n".join(rows))
    driver = show_dialog(viewer)
    driver.click("Keep as it is", "Open")
    assert driver.playback_tracks[0].loaded.track.frame == "ned"
    assert open_doubts(driver.state) == []


def test_a_doubt_is_answered_by_its_button(viewer):
    Path("log.csv").write_text("yaw,pitch,roll\n" + "\n".join(f"{a},{b},{c}" for a, b, c in ANGLES))
    driver = show_dialog(viewer)
    driver.click("100 Hz", "Open")
    assert driver.playback_tracks[0].loaded.track.duration == pytest.approx(0.39)
