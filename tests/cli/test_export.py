import json
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image
from scipy.spatial.transform import Rotation as SciPy

from tests import samples
from tests.app.test_path_scenes import CLIMB, write_climb
from viewer import Rotation, Track
from viewer.cli import main
from viewer.logs import read_log_file
from viewer.logs.export_tracks import Export, export_tracks
from viewer.rotation.frames import get_frame
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack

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


@pytest.mark.parametrize("name", ["b.csv", "b.tum"])
@pytest.mark.parametrize(("flags", "first"), [("", 6), ("--delay 2", 4), ("--clock start", 1)])
def test_a_range_is_counted_from_the_start_whatever_the_clock(name, flags, first, capsys):
    whole = Track.load(samples.write_flight("a.csv"))  # Its clock starts at 5 s.
    assert run(f"export a.csv --start 1 --end 2 {flags} --json -o {name}") == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["samples"], report["tracks"][0]["start"]) == (51, pytest.approx(first))
    (back,) = read_log_file(Path(name)).tracks
    assert back.start + back.track.times == pytest.approx(first + np.arange(51) / 50)
    assert back.track.rotations.as_matrix() == pytest.approx(whole.rotations[50:101].as_matrix())


@pytest.mark.parametrize("frame", ["ned", "enu", "unity", "enu/rdf"])
def test_angle_columns_do_not_change_the_track_that_is_read_back(frame):
    assert run(f"export sample --to-frame {frame} -o plain.csv") == 0
    assert run(f"export sample --to-frame {frame} --angles -o angles.csv") == 0
    (back,) = read_log_file(Path("angles.csv")).tracks
    back.track.save("again.csv")
    assert Path("again.csv").read_text() == Path("plain.csv").read_text()
    if frame == "ned":
        rows = np.loadtxt("angles.csv", delimiter=",", skiprows=4)
        expected = SciPy.from_quat(rows[:, [2, 3, 4, 1]])
        errors = SciPy.from_euler("ZYX", rows[:, 8:], degrees=True) * expected.inv()
        assert errors.magnitude().max() < 1e-6


def test_several_tracks_read_back_as_each_does_alone():
    flags = "--to-frame enu --world 30,0,0 --start 3 --end 30"
    assert run(f"export sample --track setp --track askew --angles {flags} -o both.csv") == 0
    tracks = read_log_file(Path("both.csv")).tracks
    assert [each.track_name for each in tracks] == ["setpoint", "askew"]
    for each in tracks:
        assert run(f"export sample --track {each.track_name} {flags} -o alone.csv") == 0
        each.track.save("again.csv")
        assert Path("again.csv").read_text() == Path("alone.csv").read_text()


def test_any_names_stay_text_and_keep_their_tracks_distinct():
    names = [
        "=1+1",
        "a,b\n#",
        "7",
        "7",
        "/imu/data",
        "gyro alone",
        "nan",
        "",
        "größe",
        "-x",
        "A",
        "a",
    ]
    tracks = []
    for index, name in enumerate(names):
        rotations = Rotation.from_rotvec([[0, 0, index / 10]] * 3)
        positions = np.eye(3) if index == 1 else None
        track = Track([0, 1, 2], rotations, frame="ned", positions=positions)
        tracks.append((name, PlaybackTrack(LoadedTrack(name, track))))
    written = export_tracks(Path("a.csv"), Export(tracks, get_frame("ned"))).tracks
    assert all(name[0].isalpha() or name[0] in "/_" for name in written)
    back = read_log_file(Path("a.csv")).tracks
    assert [each.track_name for each in back] == list(written)
    angles = [each.track.rotations[0].magnitude() for each in back]
    assert angles == pytest.approx(np.arange(len(names)) / 10)
    assert [each.track.positions is not None for each in back[:3]] == [False, True, False]


@pytest.mark.parametrize(("time", "warns"), [(-1, True), (4, False), (4.5, True)])
def test_a_time_outside_the_log_warns(time, warns, capsys):
    samples.write_flight("a.csv")
    for words in (f"render --no-ui --size 8x8 -o a.png --time {time}", "export -o b.csv"):
        if words.startswith("export"):
            words += f" --start {time}" if time < 0 else f" --end {time}"
        assert run(f"{words} a.csv") == 0
        assert ("from 0.000 to 4.000 s" in capsys.readouterr().err) == warns


@pytest.mark.parametrize("name", ["skin.png", "bumps.png", "a.obj", "a.mtl", "a.csv"])
def test_render_replaces_no_file_of_the_scene(name):
    for picture in ("skin.png", "bumps.png"):
        Image.new("RGB", (2, 2), "red").save(picture)
    Path("a.mtl").write_text("newmtl m\nmap_Kd skin.png\nmap_Bump -bm 2 bumps.png\n")
    Path("a.obj").write_text(
        "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n"
    )
    samples.write_flight("a.csv")
    precious, output = Path(name).read_bytes(), name
    if not name.endswith(".png"):
        output = "link.gif"
        Path(output).hardlink_to(name)
    assert run(f"render a.obj a.csv --no-ui --size 8x8 -o {output}") == 2
    assert Path(output).read_bytes() == precious


def test_render_keeps_a_gltf_image_that_is_not_drawn():
    files = trimesh.creation.box().export(file_type="gltf")
    document = {**json.loads(files.pop("model.gltf")), "images": [{"uri": "clear%20coat.png"}]}
    files |= {"a.gltf": json.dumps(document).encode(), "clear coat.png": b"precious"}
    for name, data in files.items():
        Path(name).write_bytes(data)
    assert main(["render", "a.gltf", "--no-ui", "--size", "8x8", "-o", "clear coat.png"]) == 2
    assert Path("clear coat.png").read_bytes() == b"precious"


def test_the_flags_that_diff_prints_correct_the_sample():
    flags = "--log-frame ned/rbd --mounting 0,8,0 --world -25,0,0 --delay 0.2"
    assert run(f"export sample --track askew {flags} --to-frame enu -o corrected.tum") == 0
    assert run("export sample --to-frame enu -o truth.tum") == 0
    corrected, truth = np.loadtxt("corrected.tum"), np.loadtxt("truth.tum")
    assert corrected[5:, 0] == pytest.approx(truth[:-5, 0])
    errors = SciPy.from_quat(corrected[5:, 4:]) * SciPy.from_quat(truth[:-5, 4:]).inv()
    assert np.degrees(errors.magnitude()).max() < 0.5


def test_the_log_is_not_replaced_under_another_of_its_names(capsys):
    Path("b.csv").hardlink_to(samples.write_flight("a.csv"))
    assert run("export a.csv -o b.csv") == 2 and "the log itself" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("export a.csv -o a.csv", 2, "replace the log itself"),
        ("export a.csv -o b.tum --angles", 2, "no columns for Euler angles"),
        ("export sample -o b.tum --track askew --track setpoint", 2, "holds one track"),
        ("export a.csv -o b.csv --start 3 --end 2", 2, "is after"),
        ("export a.csv -o b.csv --start 9", 2, "from 0.000 to 4.000 s"),
        ("export a.csv -o b.csv --clock utc", 2, "unknown clock"),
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
