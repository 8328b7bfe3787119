"""What is remembered between runs, and what must never depend on it."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer as package
from tests import samples
from tests.real_window import PATIENCE_SECONDS, wait_until
from viewer.app import settings
from viewer.cli import main
from viewer.control.input import trackball
from viewer.scene.preferences import TRACKBALL_STYLES, Preferences

VERSION_1 = {
    "version": 1, "theme": "light", "text_size": 1.15, "window_size": [900, 640],
    "trackball": "bell", "gain": 2, "recent": ["/logs/a.ulg"],
    "alignments": {"/models/a.stl": ["+z", "+x"]},
}  # fmt: skip


def store(content):
    """Write the settings file, from bytes or a JSON value, and return its path."""
    path = settings.settings_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    return path


def test_version_1_opens_whole_for_ever():
    store(VERSION_1)
    defaults = settings.to_json(Preferences())
    assert {"version": 1} | settings.to_json(settings.load()) == defaults | VERSION_1
    assert tuple(trackball.STYLES) == TRACKBALL_STYLES


def test_lessons_finished_in_two_windows_are_both_remembered():
    before = settings.to_json(Preferences())
    for name in ("order", "complex"):
        settings.save_changes(before, Preferences(finished_lessons={name}))
    assert settings.load().finished_lessons == {"order", "complex"}


@pytest.mark.parametrize(
    "junk", [None, "x", -1, 1e999, True, [], [[]], {"a": 1}, [1, 2], ["\0"], {"a": ["+x", "-x"]}]
)
def test_an_invalid_value_is_ignored_and_the_rest_are_kept(junk):
    defaults = settings.to_json(Preferences())
    for key in defaults:
        store(VERSION_1 | {key: junk})
        expected = defaults | VERSION_1 | {key: defaults[key]}
        assert {"version": 1} | settings.to_json(settings.load()) == expected


@pytest.mark.parametrize("damage", [b"", b'{"theme": "li', b"\xff\xfe\0", b"[1]", b"[" * 100_000])
def test_a_damaged_file_is_set_aside_and_not_lost(damage, capsys):
    path = store(damage)
    preferences = settings.load()
    assert preferences == Preferences() and "cannot be read" in capsys.readouterr().err
    before = settings.to_json(preferences)
    preferences.theme = "light"
    settings.save_changes(before, preferences)
    assert settings.load().theme == "light"
    assert path.with_suffix(".damaged.json").read_bytes() == damage


def test_an_unwritable_folder_is_only_a_note(capsys):
    Path("config").write_text("a file, where the folder should be")
    settings.save_changes(settings.to_json(settings.load()), Preferences(theme="light"))
    assert "not saved" in capsys.readouterr().err


def test_only_changes_are_written_over_what_another_window_or_version_left():
    preferences = settings.load()
    before = settings.to_json(preferences)
    path = store(VERSION_1 | {"version": 7, "new": 1})
    preferences.model_axes["/b.stl"] = ("+y", "-z")
    preferences.text_size = 1.5
    settings.save_changes(before, preferences)
    alignments = VERSION_1["alignments"] | {"/b.stl": ["+y", "-z"]}
    changed = {"version": 7, "new": 1, "text_size": 1.5, "alignments": alignments}
    assert json.loads(path.read_text()) == VERSION_1 | changed


def test_scripts_give_the_same_result_whatever_is_saved(window):
    model = samples.write_model("a.stl")

    def results():
        assert main(["render", "a.stl", "-o", "a.png", "--size", "320x240"]) == 0
        return np.asarray(Image.open("a.png")), package.render(model, size=(64, 64), ui=True)

    defaults = results()
    path = store(VERSION_1 | {"alignments": {str(model.resolve()): ["+x", "+y"]}})
    saved = path.read_bytes()
    assert all(map(np.array_equal, results(), defaults))
    real_window = window(model)  # With --json.
    assert (
        real_window.screenshot().shape == (720, 1280, 3)
        and real_window.screenshot()[5, 500].max() < 80
    )
    real_window.key("t")
    real_window.quit()
    assert path.read_bytes() == saved


def test_the_window_remembers_what_was_changed_in_it_and_not_its_flags(window):
    def plain_window(*arguments):
        return window(*arguments, script="from viewer.cli import main; main()")

    def close(real_window):
        real_window.xdotool("key", "q")
        assert real_window.process.wait(PATIENCE_SECONDS) == 0

    log = samples.write_flight("a.csv", seconds=0.1)
    real_window = plain_window(log, "--trackball", "bell")
    real_window.xdotool("windowsize", real_window.id, 1000, 700)
    wait_until(lambda: real_window.screenshot().shape == (700, 1000, 3))
    real_window.wait_until_idle()
    real_window.key("t", "plus")
    close(real_window)
    assert json.loads(settings.settings_path().read_text()) == {
        "version": 1, "theme": "light", "text_size": 1.15, "window_size": [1000, 700],
        "recent": [str(log.resolve())],
    }  # fmt: skip
    again = plain_window().screenshot()
    assert again.shape == (700, 1000, 3) and again[5, 300].min() == 255


def test_a_recent_file_and_the_sample_open_from_the_track_page(viewer):
    store({"recent": [str(samples.write_flight("a.csv").resolve())]})
    driver = viewer(use_saved_settings=True)
    driver.click("Track tab", "##recent 0")
    assert [playback_track.loaded.name for playback_track in driver.playback_tracks] == ["a.csv"]
    driver = viewer()
    driver.click("Track tab", "Try a sample")
    assert driver.state.scene.view_mode == "follow" and len(driver.state.scene.bodies) == 3


def test_two_windows_keep_each_others_recent_files_and_model_axes():
    store({"recent": ["/a", "/b", "/c"], "alignments": {"/m.stl": ["+y", "-z"]}})
    first, second = settings.load(), settings.load()
    before = settings.to_json(first)
    first.add_recent_file("/first")
    first.model_axes["/m.stl"] = ("+z", "+x")
    second.add_recent_file("/second")
    second.add_recent_file("/c")
    second.model_axes["/n.stl"] = ("+x", "+y")
    settings.save_changes(before, first)
    settings.save_changes(before, second)
    merged = settings.load()
    assert merged.recent_files == ["/c", "/second", "/first", "/a", "/b"]
    assert merged.model_axes == {"/m.stl": ("+z", "+x"), "/n.stl": ("+x", "+y")}
