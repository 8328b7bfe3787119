import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests import samples
from tests.app.test_path_scenes import CLIMB, write_climb
from viewer import Rotation, Track
from viewer.cli import main

VERSION_2 = Path(__file__).with_name("version_2.csv")


def run(words):
    return main(words.split())


def test_version_2_opens_for_ever_to_the_last_bit():
    track = Track.load(VERSION_2)
    assert (track.frame, track.times.tolist()) == ("enu/rdf", [0.5, 0.75, 30])
    positions = [[500000.1, 6000000.000000001, -3], [np.nan] * 3, [0.1, 0.2, 0.30000000000000004]]
    assert np.array_equal(track.positions, positions, equal_nan=True)
    track.save("again.csv")
    assert Path("again.csv").read_text() == VERSION_2.read_text()


@pytest.mark.parametrize(
    ("frame", "positions", "version"),
    [("ned/frd", None, 1), ("unreal", None, 2), ("enu/rdf", None, 2), ("ned", [[1, 2, 3]], 2)],
)
def test_the_oldest_version_that_can_hold_a_track_is_written(frame, positions, version):
    track = Track([0], Rotation.identity(), frame=frame, positions=positions)
    track.save("a.csv")
    assert Path("a.csv").read_text().startswith(f"# trackball track version: {version}\n")
    assert Track.load("a.csv").frame == track.frame


def test_tum_in_another_frame_with_a_mounting_and_positions(capsys):
    write_climb("ned", missing=slice(1))
    assert run("export climb.csv --to-frame enu --mounting 0,0,30 --delay 2 -o a.tum") == 0
    assert "left out 1 samples" in capsys.readouterr().err
    rows = np.loadtxt("a.tum")
    assert rows[-1, :4] == pytest.approx([8, 100 * np.cos(CLIMB), 0, 100 * np.sin(CLIMB)])
    angles = SciPy.from_quat(rows[:, 4:]).as_euler("ZYX", degrees=True)
    assert angles == pytest.approx(np.tile([0, -20, -30], (100, 1)))
    assert run("info a.tum --json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["frame"], facts["last_position"]) == ("enu", pytest.approx(rows[-1, 1:4]))


def test_a_rotation_of_the_world_carries_the_path_with_it():
    assert run(f"export {write_climb('ned')} --zero-heading -o a.csv") == 0
    north = Track.load("a.csv")
    assert north.positions[-1] == pytest.approx([100 * np.cos(CLIMB), 0, -100 * np.sin(CLIMB)])
    assert run("export a.csv --world 90,0,0 -o b.csv") == 0
    assert Track.load("b.csv").positions == pytest.approx(Track.load("climb.csv").positions)


def test_tracks_are_listed_and_chosen_by_a_part_of_their_name(capsys):
    assert run("info sample --track SET --json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert [entry["name"] for entry in facts["tracks"]] == ["attitude", "askew", "setpoint"]
    assert facts["tracks"][0] == {
        "name": "attitude", "samples": 1201, "duration": 48, "frame": "ned", "has_position": True,
    }  # fmt: skip
    assert run("export sample --track setp -o a.csv") == 0
    last = Track.load("a.csv").rotations[-1].as_quat("wxyz", canonical=True)
    assert last == pytest.approx(facts["last_wxyz"])


def test_the_log_is_not_replaced_under_another_of_its_names(capsys):
    Path("b.csv").hardlink_to(samples.write_flight("a.csv"))
    assert run("export a.csv -o b.csv") == 2 and "the log itself" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("export a.csv -o a.csv", 2, "replace the log itself"),
        ("export a.csv -o a.xlsx", 2, ".csv or .tum"),
        ("export a.csv -o b.csv --to-frame enu/fru", 2, "left-handed"),
        ("export sample -o b.csv --track t", 1, "several tracks match 't'"),
        ("info sample --track gimbal", 1, "Choose from attitude, askew, setpoint"),
        ("render a.csv sample --track gimbal -o a.png", 1, "none of the logs has a track"),
        ("render a.csv sample -o a.png --rate 1 --rate 2 --rate 3", 2, "3 times for 2 logs"),
        ("render a.csv --body boat -o a.png", 2, "unknown body 'boat'"),
        ("render a.csv --scene map -o a.png", 2, "unknown scene 'map'"),
    ],
)
def test_refusals(words, status, cause, capsys):
    precious = samples.write_flight("a.csv").read_text()
    assert run(words) == status and cause in capsys.readouterr().err
    assert Path("a.csv").read_text() == precious and not Path("b.csv").exists()


def test_an_option_serves_every_log_or_each_in_turn(capsys):
    samples.write_flight("a.csv")
    for flags, yaw in (
        ("--mounting 4,0,0", 6),
        ("--mounting 0,0,0 --mounting 4,0,0", 10),
        ("--invert=no --invert", 10),
        ("--invert", -10),
    ):
        assert run(f"render {flags} a.csv sample -o a.png --size 8x8 --json") == 0
        assert json.loads(capsys.readouterr().out)["ypr"][0] == pytest.approx(yaw, abs=0.1)
