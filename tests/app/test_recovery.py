"""Unsaved keyframes and recordings outlast any end of the window."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.real_window import PATIENCE_SECONDS, RealWindow, virtual_screen, wait_until
from viewer import Rotation, Track
from viewer.app.jobs import Jobs
from viewer.app.recovery import copies
from viewer.app.recovery.endings import Terminated, deferring_signals, holding_interrupts
from viewer.app.recovery.keepers import KeyframeKeeper, RecordingKeeper
from viewer.app.recovery.offer import RecoveryOffer
from viewer.app.setup import Setup, initial_state
from viewer.control import requests
from viewer.control.actions import history, keyframes
from viewer.lessons import course
from viewer.rotation.frames import FRAMES

ENU, NED = FRAMES["enu"], FRAMES["ned"]
XYZW = SciPy.random(30, rng=1).as_quat()
TIMES = np.arange(30) * 0.25


@pytest.fixture(autouse=True)
def _own_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))


class Viewer:
    """The state, jobs and keepers of a window, with nothing drawn."""

    def __init__(self):
        setup = Setup()
        self.state = initial_state(setup)
        self.jobs = Jobs(self.state, setup)
        self.keys = KeyframeKeeper(self.state)
        self.recording = RecordingKeeper(self.state)
        self.offer = RecoveryOffer(self.state, setup, self.keys)
        self.step()

    def step(self):
        self.state.now += 1
        self.jobs.run(None)
        self.jobs.opener.finish()
        self.keys.poll(self.state)
        self.offer.poll(self.state)

    def add_keyframes(self, count):
        for _ in range(count):
            keyframes.add_keyframe(self.state)
        self.step()

    def record(self, rows=slice(None), frame=ENU):
        attitudes = ENU.to_opengl(Rotation.from_quat(xyzw=XYZW[rows]))
        self.recording.add(100 + TIMES[rows], attitudes, frame)

    def choose(self, label):
        dialog, self.state.dialog = self.state.dialog, None
        next(option for option in dialog.options if option.label.startswith(label)).on_choose()
        self.step()

    def pick(self, path):
        dialog, self.state.dialog = self.state.dialog, None
        dialog.on_pick(Path(path))
        self.step()


def copy_paths():
    return [path for folder in copies.recovery_folders() for path in folder.glob("*.csv")]


def assert_recorded(track, count=30):
    assert track.frame == "enu" and track.times == pytest.approx(TIMES[:count])
    errors = SciPy.from_quat(track.rotations.as_quat("xyzw")) * SciPy.from_quat(XYZW[:count]).inv()
    assert errors.magnitude().max() < 1e-9


def leave_recording():
    viewer = Viewer()
    viewer.record()
    viewer.recording.close(ENU, in_current_folder=False)


def test_a_recording_is_on_disk_as_it_arrives_even_if_its_frame_changes_or_the_copy_goes():
    viewer = Viewer()
    viewer.record(slice(0, 10))
    viewer.record(slice(10, 20), NED)
    (path,) = copy_paths()
    assert_recorded(Track.load(path), 20)
    path.unlink()
    viewer.record(slice(20, 30))
    assert_recorded(Track.load(path))
    viewer.recording.save(Path("mine.csv"), ENU)
    assert_recorded(Track.load("mine.csv"))
    assert list(path.parent.iterdir()) == []


def test_keyframes_are_copied_until_saved_even_during_a_lesson():
    viewer = Viewer()
    assert copy_paths() == []
    viewer.add_keyframes(2)
    keyframes.add_keyframe(viewer.state)
    course.open_lesson(viewer.state, "interpolation")
    viewer.step()
    assert list(Track.load(*copy_paths()).times) == [0, 1, 2]
    viewer.state.leave_lesson()
    viewer.state.requests.append(requests.SaveKeyframes(Path("keys.csv"), lambda: None))
    viewer.step()
    assert copy_paths() == []


def test_keyframes_are_offered_only_once_their_window_has_ended_and_to_one_taker():
    first = Viewer()
    first.add_keyframes(3)
    assert Viewer().state.dialog is None
    first.keys.close(in_current_folder=False)
    second, third = Viewer(), Viewer()
    second.choose("Open")
    timeline = second.state.scene.timeline
    assert [key.time for key in timeline.keyframes] == [0, 1, 2] and timeline.has_unsaved_changes
    history.undo(second.state)  # This must not take the only copy with it.
    assert len(timeline.keyframes) == 3
    third.choose("Discard")
    assert len(copy_paths()) == 1 and Viewer().state.dialog is None


def test_leftovers_stay_until_they_are_saved_or_discarded():
    leave_recording()
    leave_recording()
    viewer = Viewer()
    viewer.state.dialog = None  # Later.
    viewer.step()
    assert viewer.state.dialog is None and len(copy_paths()) == 2
    viewer = Viewer()
    viewer.choose("Discard")
    for path in ("no/folder.csv", *copy_paths(), "mine.tum"):  # A failure asks again.
        assert len(copy_paths()) == 1
        viewer.choose("Save as")
        viewer.pick(path)
    assert_recorded(Track.load("mine.tum"))
    assert copy_paths() == [] and viewer.state.dialog is None


@pytest.mark.parametrize("missing_bytes", [1, 17, 40])
def test_a_copy_that_was_cut_in_a_line_opens_without_that_line(missing_bytes):
    leave_recording()
    (path,) = copy_paths()
    path.write_bytes(path.read_bytes()[:-missing_bytes])
    viewer = Viewer()
    viewer.choose("Open")
    assert_recorded(keyframes.keyframes_as_track(viewer.state), 29)


def test_each_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    Path("config").write_text("a file, where the folder should be")
    Path("gone").mkdir()
    monkeypatch.chdir("gone")
    (tmp_path / "gone").rmdir()
    viewer = Viewer()
    viewer.record()
    viewer.recording.close(ENU, in_current_folder=True)
    (leftover,) = copies.find_leftovers()
    assert leftover.path.is_relative_to(tmp_path / "tmp") and not viewer.state.lost_work
    assert_recorded(Track.load(leftover.path))

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "config"))
    viewer.state.notices = []
    viewer.record()
    assert [notice.kind for notice in viewer.state.notices] == ["warning"]
    viewer.recording.close(ENU, in_current_folder=True)
    assert len(viewer.state.lost_work) == 1


def test_a_signal_that_comes_during_a_finalizer_is_not_lost():
    class Garbage:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), deferring_signals() as poll:
            assert poll(None) is False
            Garbage()
            with pytest.raises(Terminated):
                poll(None)
    finally:
        signal.signal(signal.SIGTERM, previous)


def test_only_the_plain_window_offers_leftovers(viewer):
    leave_recording()
    assert viewer(use_saved_settings=True, size=(64, 64)).state.dialog is None
    assert Setup(use_saved_settings=True).offers_recovery and not Setup().offers_recovery


@pytest.mark.skipif(sys.platform == "win32", reason="system: Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGHUP", "SIGKILL"])
def test_a_signal_leaves_the_keyframes_for_the_next_start(window, name):
    real_window = window()
    real_window.key("k", "Up", "k")
    wait_until(lambda: [len(Track.load(path)) for path in copy_paths()] == [2])
    assert copies.find_leftovers() == []
    real_window.process.send_signal(getattr(signal, name))
    _, stderr = real_window.process.communicate(timeout=PATIENCE_SECONDS)
    (leftover,) = copies.find_leftovers()
    assert real_window.process.returncode != 0 and len(Track.load(leftover.path)) == 2
    assert name == "SIGKILL" or str(leftover.path) in stderr


def test_a_lost_x_connection_says_where_the_keyframes_are():
    with virtual_screen() as display:
        real_window = RealWindow(display, (), stdin=subprocess.DEVNULL).wait_until_ready()
        real_window.key("k", "Up", "k")
    _, stderr = real_window.process.communicate(timeout=PATIENCE_SECONDS)
    (leftover,) = copies.find_leftovers()
    assert real_window.process.returncode == 1 and os.fspath(leftover.path) in stderr
    assert len(Track.load(leftover.path)) == 2


def test_ctrl_c_waits_for_a_block_that_holds_it():
    reached = []
    with pytest.raises(KeyboardInterrupt), holding_interrupts():
        signal.raise_signal(signal.SIGINT)
        reached.append("the end")
    assert reached and signal.getsignal(signal.SIGINT) is signal.default_int_handler
