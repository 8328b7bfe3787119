"""Lining two tracks up on the Track page, and a second rotation on the Identify page."""

import time
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as R

from tests.cli.test_diff import PLACES, TIMES, TRUTH, write_table, write_tum
from tests.tracks.diff.motions import apart, turn
from tests.tracks.diff.test_causes import OPTICAL, reordered
from viewer.app import launch
from viewer.cli import main
from viewer.control.actions import line_up, selection
from viewer.logs import LogOptions, read_log, read_log_file
from viewer.resources import SAMPLE, resource
from viewer.tracks.correction import Correction
from viewer.tracks.diff.line_up import line_up as lined_up
from viewer.tracks.playback import PlaybackTrack

MOMENTS = np.arange(2, 18, 0.5)
HEADING = turn("z", 70)


def angle(a, b):
    return a.at(MOMENTS).angle_to(b.at(MOMENTS), degrees=True).max()


def distance(a, b):
    return max(np.linalg.norm(a.way.at(moment) - b.way.at(moment)) for moment in MOMENTS)


def write_pair():
    """B is a single camera: late, turned, small and elsewhere, with one glitch at 12 s."""
    glitch = R.from_rotvec(np.outer(np.arange(len(TIMES)) == 240, [0.5, 0, 0]))
    write_tum("a.txt", TRUTH, top="frame: enu")
    b = HEADING * TRUTH * OPTICAL * glitch
    write_tum("b.txt", b, 0.4, HEADING.apply(PLACES) / 3 + 5, top="frame: enu")


def wait_for_the_search(state, step):
    deadline = time.monotonic() + 30
    while state.scene.lining_up and not state.scene.lining_up.found:
        assert time.monotonic() < deadline
        time.sleep(0.01)
        step()


def test_lining_up_from_start_to_undo(viewer):
    write_pair()
    shown = viewer()
    shown.drop("a.txt", "b.txt")
    scene = shown.state.scene
    scene.timeline.playing, before = False, shown.reels
    shown.send(*shown.clicking("Line them up"))
    shown.frame(0)
    wait_for_the_search(shown.state, lambda: shown.frame(0))
    gaps = []
    while "bodies" in scene.motion.glides:
        a, b = (reel.at(scene.timeline.time) for reel in shown.reels)
        gaps.append(a.angle_to(b, degrees=True))
        shown.frame(0.2)
    assert len(gaps) >= 4 and gaps[0] > 60 and (np.diff(gaps) < 0).all()
    assert [part.key for part in scene.lining_up.found.parts] == ["axes", "world", "delay", "path"]
    assert distance(*shown.reels) < 1e-3

    shown.click("##worst 0")
    assert scene.timeline.time == pytest.approx(12, abs=0.01)
    shown.click("##part world")
    a, b = (reel.at(5) for reel in shown.reels)
    assert a.angle_to(b, degrees=True) == pytest.approx(70, abs=0.05)
    assert line_up.parts_on(scene) == {"axes", "delay", "path"}
    shown.key("Ctrl+Z")
    assert line_up.parts_on(scene) == {"axes", "world", "delay", "path"}
    shown.key("Ctrl+Z")
    assert shown.reels == before and not line_up.parts_on(scene)
    shown.click("##part delay")
    assert shown.reels[1].mending.delay == pytest.approx(0.4, abs=1e-3) and angle(*shown.reels) > 60


def test_closing_a_log_meanwhile_changes_nothing(viewer):
    write_pair()
    shown = viewer()
    shown.drop("a.txt", "b.txt")
    scene = shown.state.scene
    line_up.start(shown.state)
    scene.bodies = scene.bodies[:1]
    wait_for_the_search(shown.state, shown.frame)
    assert scene.lining_up is None and shown.reels[0].mending == Correction()
    assert "changed meanwhile" in shown.notices


def reels(*names, mending=None):
    a, b = (PlaybackTrack(read_log(Path(name)), Path(name)) for name in names)
    a = (PlaybackTrack(a.log, a.source, mending) if mending else a).alone()
    return a, b.beside(a)


def all_on(a, b, stretch=None):
    found = lined_up(a, b, stretch)
    mendings = found.mendings[frozenset(part.key for part in found.parts)]
    pairs = zip((a, b), found.logs, mendings, strict=True)
    return [PlaybackTrack(log, reel.source, mending, reel.epoch) for reel, log, mending in pairs]


def world_to_body(rotations):
    return rotations.inv(), 0, -rotations.inv().apply(PLACES + 4)


@pytest.mark.parametrize(
    ("b", "frame"),
    [
        ((reordered(1)(TRUTH), 500, PLACES), "enu"),
        (world_to_body(TRUTH * OPTICAL), "enu"),
        ((R.from_quat(TRUTH.as_quat() * [-1, -1, 1, 1]), 0, PLACES * [1, 1, -1]), "enu"),
        ((HEADING * TRUTH, 0, HEADING.apply(PLACES) + 2), "ned"),
        ((HEADING * TRUTH, 0, HEADING.apply(PLACES) + 2), "unity"),
    ],
    ids=["order", "inverse", "mirror", "ned", "unity"],
)
@pytest.mark.parametrize("swapped", [False, True], ids=["in B", "in A"])
def test_attitudes_and_paths_come_together(b, frame, swapped):
    write_tum("a.txt", TRUTH, top="frame: enu")
    write_tum("b.txt", *b, top=f"frame: {frame}")
    lined = all_on(*reels(*["a.txt", "b.txt"][:: -1 if swapped else 1]))
    assert angle(*lined) < 0.05 and distance(*lined) < 1e-3


def test_it_follows_a_lead_that_is_mended():
    write_pair()
    mending = Correction((10, 20, 30), (50, 0, 0), delay=3.0)
    a, b = all_on(*reels("a.txt", "b.txt", mending=mending), (0, 10))
    assert a.mending == mending and distance(a, b) < 1e-3
    assert a.at(5).angle_to(b.at(5), degrees=True) < 0.05


def test_only_the_selected_stretch_counts():
    late = R.from_rotvec(np.outer(TIMES - TIMES[0] > 7, [0, 0, 1]))
    write_tum("a.txt", TRUTH, top="frame: enu")
    write_tum("b.txt", late * HEADING * TRUTH, top="frame: enu")
    assert all_on(*reels("a.txt", "b.txt"), (0, 6.5))[1].mending.world[0] == pytest.approx(-70)


@pytest.mark.parametrize("names", [("a.txt", "b.csv"), ("b.csv", "a.txt")])
def test_a_log_with_no_clock_borrows_one(names):
    write_tum("a.txt", TRUTH, top="frame: enu")
    write_table("b.csv", "qx,qy,qz,qw", TRUTH.as_quat())
    a, b = all_on(*reels(*names))
    assert angle(a, b) < 0.05 and a.span == pytest.approx((0, 19.95), abs=1e-3)


def test_show_opens_the_two_lined_up(monkeypatch):
    def offscreen(setup):
        with launch.offscreen(setup) as session:
            session.advance(0)
            wait_for_the_search(session.state, lambda: session.advance(0))
            session.advance(2)
            states.append(session.state)
        return session.state

    states = []
    monkeypatch.setattr(launch, "in_window", offscreen)
    write_pair()
    assert main(["diff", "a.txt", "b.txt", "--show"]) == 0
    assert distance(*(reel for _, reel in states[0].scene.played)) < 1e-3
    assert main(["diff", "ypr: 30 0 0", "ypr: 0 30 0", "--show"]) == 0
    assert (states[1].page, states[1].second) == ("Identify", "ypr: 0 30 0")
    assert apart(states[1].scene.attitude.orientation, turn("y", 30)) < 1e-6


def test_a_second_rotation_is_a_ghost_with_its_relation(viewer, monkeypatch):
    shown = viewer()
    shown.clipboard = "ypr: 30 10 5"
    shown.key("Ctrl+V")
    shown.state.page = "Identify"
    shown.click("##second")
    shown.type("ypr: 120 10 5\n")
    assert apart(shown.state.preview, turn("y", 90) * shown.orientation) < 1e-6
    assert "They differ by a quarter turn about the world's y axis." in shown.texts
    shown.click("##second")
    shown.type("ypr: 1 2\n")
    assert shown.state.preview is None and any("needs 3 numbers" in text for text in shown.texts)
    shown.click("##no second")
    assert shown.state.second == ""


def test_a_ghost_that_shares_the_leads_path_stays_on_it_whatever_is_switched_off():
    recording = read_log_file(resource(SAMPLE), LogOptions())
    a = PlaybackTrack(
        recording.chosen("attitude"), mending=Correction(world=(40, 0, 0), delay=1.0)
    ).alone()
    found = lined_up(a, PlaybackTrack(recording.chosen("askew")))
    assert [part.key for part in found.parts] == ["axes", "mounting", "world", "delay"]
    for _, mending in found.mendings.values():
        b = PlaybackTrack(found.logs[1], mending=mending, epoch=a.epoch)
        assert distance(a, b) < 0.02


def test_an_answer_from_a_selection_says_so_and_the_whole_can_be_tried(viewer):
    write_pair()
    shown = viewer()
    shown.drop("a.txt", "b.txt")
    selection.select(shown.state, 3, 9)
    line_up.start(shown.state)
    wait_for_the_search(shown.state, shown.frame)
    assert "From the selection alone, 3.0 to 9.0 s." in shown.texts
    shown.key("Escape")
    shown.click("Line them up")
    assert shown.state.scene.lining_up.stretch is None
