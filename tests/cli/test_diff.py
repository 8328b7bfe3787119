"""`trackball diff` on files: the numbers, and that its advice really corrects B."""

import json
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as R

import viewer
from tests.tracks.diff.motions import (
    add_noise,
    error_degrees,
    euler_rotation,
    make_track,
    random_motion,
    to_scipy,
)
from tests.tracks.diff.test_causes import FRD, NED, OPTICAL, roll_components
from viewer.cli import main
from viewer.logs import LogOptions, read_log
from viewer.resources import SAMPLE_LOG, resource_path

TIMES = np.arange(0, 20, 0.05) + 1.7e9
TRUTH = random_motion(np.random.default_rng(0))(TIMES - TIMES[0])
POSITIONS = random_motion(np.random.default_rng(1))(TIMES - TIMES[0]).apply([2, 0, 0])


def write_tum(name, rotations, delay=0.0, positions=POSITIONS, header=""):
    rows = np.column_stack([TIMES + delay, positions, rotations.as_quat()])
    np.savetxt(name, rows, "%.7f", header=header)


def write_table(name, header, *columns):
    np.savetxt(name, np.column_stack(columns), "%.7f", ",", header=header, comments="")


def diff_json(capsys, *words):
    assert main(["diff", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def degrees_from(wxyz, expected):
    return error_degrees(
        viewer.Rotation.from_quat(wxyz=wxyz), R.from_quat(expected, scalar_first=True)
    )


@pytest.mark.parametrize("index", range(4))
def test_public_pairs(capsys, public_data, index):
    folder = public_data / "pairs"
    names, expected = list(json.loads((folder / "expected.json").read_text()).items())[index]
    paths = [folder / name for name in names.split()]
    answer = diff_json(capsys, *paths)
    assert answer["related"] == expected.get("related", True)
    if answer["related"]:
        assert answer["inverted"] == expected["inverted"]
        assert answer["delay"] == pytest.approx(expected["delay"], abs=0.005)
        assert answer["median_degrees"] == pytest.approx(expected["median_degrees"], abs=0.05)
        with warnings.catch_warnings(action="ignore"):
            loaded = viewer.diff(*map(viewer.Track.load, paths))
        for key in ("world_wxyz", "mounting_wxyz"):
            assert degrees_from(answer[key], expected[key]) < 0.5
            assert degrees_from(getattr(loaded, key), expected[key]) < 0.5


CAUSES = {
    "order": (roll_components(1), "--layout wxyz"),
    "inverse": (
        lambda a: (euler_rotation("z", 40) * a * OPTICAL).inv(),
        "--invert --log-frame enu/rdf",
    ),
    "frame": (
        lambda a: NED * a * FRD * euler_rotation("xyz", 1, 2, 3),
        "--log-frame ned --mounting",
    ),
    "mirror": (lambda a: R.from_quat(a.as_quat() * [-1, -1, 1, 1]), "--log-frame end/fld"),
    "anything": (
        lambda a: euler_rotation("xyz", 20, 50, 70) * a * euler_rotation("xyz", -70, 30, 10),
        "--world",
    ),
}


def assert_is_the_truth(name, frame="enu"):
    loaded = read_log(Path(name), LogOptions(default_frame=frame))
    assert loaded.track.frame == frame
    assert np.abs(loaded.track.times + loaded.start - TIMES).max() < 1e-3
    assert error_degrees(loaded.track.rotations, TRUTH).max() < 0.05


def follow_the_advice(capsys, *words):
    """Run each printed command, and return the commands and the line of SciPy."""
    assert main(["diff", *words]) == 0
    lines = [line.strip() for line in capsys.readouterr().out.splitlines()]
    commands = [line for line in lines if line.startswith("trackball export")]
    assert commands and all(main(shlex.split(command)[1:]) == 0 for command in commands)
    return commands, next(line for line in lines if line.startswith("b = "))


@pytest.mark.parametrize("name", CAUSES)
def test_the_flags_the_scipy_and_the_output_all_correct_b(capsys, name):
    change, flags = CAUSES[name]
    write_tum("a.txt", TRUTH, header="frame: enu")
    write_tum("my b.txt", change(TRUTH), -0.43)
    (command,), line = follow_the_advice(capsys, "a.txt", "my b.txt", "-o", "out.tum")
    assert flags in command
    assert_is_the_truth("my b-corrected.csv")
    assert_is_the_truth("out.tum")
    assert np.allclose(np.loadtxt("out.tum")[:, 1:4], POSITIONS, atol=1e-3)
    names = {"R": R, "b": change(TRUTH), "t": TIMES - 0.43}
    exec(line, names)
    assert np.degrees((names["b"].inv() * TRUTH).magnitude()).max() < 0.01
    assert np.abs(names["t"] - TIMES).max() < 1e-3


def test_advice_for_a_log_in_another_frame_keeps_how_it_was_read(capsys):
    write_tum("a.txt", TRUTH, header="frame: enu")
    b = (
        make_track(TIMES, euler_rotation("z", 30) * TRUTH * euler_rotation("y", 20))
        .in_frame("unity")
        .rotations.inv()
    )
    write_table("b.csv", "k,l,m,n,when", b.as_quat("wxyz"), TIMES + 2)
    write_table("a.csv", "k,l,m,n,when", TRUTH.as_quat(scalar_first=True), TIMES)
    read_flags = "--columns k,l,m,n --layout wxyz --time-column when --invert=no --invert"
    frames = "--log-frame enu --log-frame unity"
    follow_the_advice(capsys, "a.csv", "b.csv", *read_flags.split(), *frames.split())
    assert_is_the_truth("b-corrected.csv")


@pytest.mark.parametrize("change", [R.inv, roll_components(1)], ids=["inverse", "order"])
def test_advice_when_a_is_the_one_misread(capsys, change):
    write_tum("a.txt", change(TRUTH))
    write_tum(
        "b.txt", euler_rotation("z", 50) * TRUTH, positions=euler_rotation("z", 50).apply(POSITIONS)
    )
    commands, _ = follow_the_advice(capsys, "a.txt", "b.txt", "--frame", "enu")
    assert len(commands) == 2
    assert_is_the_truth("a-corrected.csv")
    assert_is_the_truth("b-corrected.csv")
    flags = diff_json(capsys, "a.txt", "b.txt", "--frame", "enu")["flags"]
    assert main(["export", "b.txt", "--frame", "enu", *flags, "-o", "alone.csv"]) == 0
    assert error_degrees(viewer.Track.load("alone.csv").rotations, change(TRUTH)).max() < 0.05


def test_a_guess_at_a_frame_is_no_cause(capsys):
    write_tum("stated.txt", TRUTH, header="frame: ned")
    write_tum("tum.txt", TRUTH)
    write_table("plain.csv", "time,qx,qy,qz,qw", TIMES, TRUTH.as_quat())
    write_table("angles.csv", "time,yaw,pitch,roll", TIMES, TRUTH.as_euler("ZYX", degrees=True))
    for names in ("stated.txt tum.txt", "angles.csv stated.txt", "plain.csv tum.txt"):
        answer = diff_json(capsys, *names.split())
        assert answer["explanation"].startswith("They agree") and answer["before_degrees"] < 0.01


def test_the_frame_that_was_assumed_is_the_one_blamed(capsys):
    write_tum("ned.txt", NED * TRUTH * FRD, positions=NED.apply(POSITIONS), header="frame: ned")
    write_tum("tum.txt", TRUTH)
    for which_log, names in (("A", ["tum.txt", "ned.txt"]), ("B", ["ned.txt", "tum.txt"])):
        stated = diff_json(capsys, *names)["explanation"]
        assert stated == f"{which_log}'s frame is enu, but it was read as ned."


def test_logs_with_no_clock(capsys):
    write_tum("a.txt", TRUTH)
    other = add_noise(np.random.default_rng(2), euler_rotation("z", 75) * TRUTH)
    write_table("b.csv", "qx,qy,qz,qw", other.as_quat())
    for names in (("a.txt", "b.csv"), ("b.csv", "a.txt")):
        answer = diff_json(capsys, *names, "--frame", "enu")
        assert answer["explanation"] == "Their headings differ by 75°." and answer["samples"] == 400
        assert answer["delay"] == 0 and "row by row" in answer["notes"][0]


def test_two_tracks_of_one_file(capsys):
    names = [f"{body}_q{part}" for body in ("imu", "vicon") for part in "xyzw"]
    other = (TRUTH * euler_rotation("x", 180)).as_quat()
    write_table("both.csv", ",".join(["time (s)", *names]), TIMES, TRUTH.as_quat(), other)
    for words in (
        "",
        "--track vicon",
        "both.csv --track imu --track vi",
    ):
        answer = diff_json(capsys, "both.csv", *words.split(), "--frame", "enu")
        assert "body axes are forward, right, down" in answer["explanation"]
    follow_the_advice(capsys, "both.csv", "--frame", "enu")
    assert_is_the_truth("both-corrected.csv")
    result = viewer.diff("both.csv", Path("both.csv"), track=("vicon", "imu"), frame="enu")
    assert error_degrees(result.mounting, euler_rotation("x", 180)) < 1e-6
    assert error_degrees(result.corrected().rotations, R.from_quat(other)).max() < 1e-3
    assert np.allclose(to_scipy(result.world).as_quat(), [0, 0, 0, 1])


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("a.txt", 2, "has one track"),
        ("a.txt a.txt a.txt", 2, "two logs"),
        ("ypr: 1 2 3", 2, "each in quotes"),
        ("a.txt ypr:1,2,3", 2, "two logs or two rotations"),
        ("a.txt missing.csv", 1, "missing.csv: cannot read"),
        ("a.txt part.stl", 1, "is a model"),
        ("a.txt b.txt --track nothing", 1, "none of the logs has a track"),
        ("a.txt b.txt -o b.png", 2, ".csv or .tum"),
        ("a.txt b.tum -o b.tum", 2, "would replace"),
        ("a.txt b.txt -o out.csv", 1, "not written"),
        ("ypr:1,2,3 ypr:1,2", 2, "B: "),
        ("ypr:1,2,3 ypr:1,2,4 -o out.csv", 2, "single rotations"),
    ],
)
def test_mistakes(capsys, words, status, message):
    write_tum("a.txt", TRUTH)
    for name in ("b.txt", "b.tum"):
        write_tum(name, R.identity(len(TIMES)))
    assert main(["diff", *words.split()]) == status
    assert message in capsys.readouterr().err and not Path("out.csv").exists()


def test_two_rotations(capsys):
    answer = diff_json(capsys, "ypr: 30 10 5", "ypr: -50 20 70", "--frame", "ned")
    a, b = euler_rotation("ZYX", 30, 10, 5), euler_rotation("ZYX", -50, 20, 70)
    assert not answer["same"]
    assert answer["angle"] == pytest.approx(np.degrees((a * b.inv()).magnitude()))
    assert degrees_from(answer["world_wxyz"], (a * b.inv()).as_quat(scalar_first=True)) < 1e-6
    assert degrees_from(answer["mounting_wxyz"], (b.inv() * a).as_quat(scalar_first=True)) < 1e-6
    assert main(["diff", "ypr: 90 0 0", "ypr: 0 0 90", "--frame", "ned"]) == 0
    assert "A = world · B     120° about" in capsys.readouterr().out


def test_two_poses(capsys):
    texts = "xyz: 1 2 3 ypr: 30 10 5", "xyz: 4 6 3 ypr: -50 20 70"
    assert diff_json(capsys, *texts, "--frame", "ned")["distance"] == 5
    a, b = np.eye(4), np.eye(4)
    a[:3] = np.c_[euler_rotation("ZYX", 30, 10, 5).as_matrix(), [1, 2, 3]]
    b[:3] = np.c_[euler_rotation("ZYX", -50, 20, 70).as_matrix(), [4, 6, 3]]
    assert main(["diff", *texts, "--frame", "ned"]) == 0
    report = capsys.readouterr().out
    assert "and a distance of 5." in report
    rows = [line.split() for line in report.splitlines()]
    printed = np.array([row[1:] for row in rows if row[:1] == ["xyz:"]], dtype=float)
    expected = [(a @ np.linalg.inv(b))[:3, 3], (np.linalg.inv(b) @ a)[:3, 3]]
    np.testing.assert_allclose(printed, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("b", "same", "distance", "sentence"),
    [
        ("xyz: 1 2 3 ypr: 30 0 0", True, 0, "They are the same pose."),
        ("xyz: 1 2 5 ypr: 30 0 0", False, 2, "their positions differ by a distance of 2."),
        ("ypr: 30 0 0", True, None, "Only A has a translation"),
    ],
)
def test_poses_with_one_rotation(capsys, b, same, distance, sentence):
    answer = diff_json(capsys, "xyz: 1 2 3 ypr: 30 0 0", b)
    assert (answer["same"], answer["distance"]) == (same, distance)
    assert sentence in answer["explanation"]


def test_a_note_says_when_the_answer_depends_on_the_default_frame(capsys):
    about_z = "xyzw: 0 0 0.707107 0.707107"
    (note,) = diff_json(capsys, about_z, "ypr: 90 0 0")["notes"]
    assert note.startswith("the axes of B's angles come from the frame, so the answer depends")
    assert "With --frame ned (or enu, " in note
    assert viewer.diff(about_z, "ypr: 90 0 0").notes == [note]
    assert viewer.diff(about_z, "ypr: 90 0 0", frame="ned").same
    (note,) = viewer.diff("ypr: 20 30 40", about_z).notes
    assert note.startswith("the axes of A's") and "the same" not in note
    assert not diff_json(capsys, about_z, "ypr: 90 0 0", "--frame", "opengl")["notes"]
    for a, b in (
        ("ypr: 1 2 3", "rpy: 9 0 0"),
        ("ypr: 30 10 5", "inv(ypr: 30 10 5)"),
        (about_z, "intrinsic yxz: 90 0 0"),
        (about_z, "ypr: 0 0 0"),
    ):
        assert not viewer.diff(a, b).notes


def test_python_takes_every_kind_and_loads_no_opengl():
    rotation = viewer.Rotation.parse("ypr: 30 10 5", frame="ned")
    assert viewer.diff(rotation, euler_rotation("ZYX", 30, 10, 5)).same
    assert viewer.diff("ypr: 30 10 5", rotation, frame="ned").same
    with pytest.raises(TypeError, match="bare numbers"):
        viewer.diff(rotation, [1, 0, 0, 0])
    with pytest.raises(ValueError, match="one of each"):
        viewer.diff(rotation, make_track(TIMES, TRUTH))
    script = (
        "import sys, viewer; viewer.diff('ypr: 1 2 3', 'ypr: 3 2 1'); assert callable(viewer.diff);"
        "assert not {'moderngl', 'glfw', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_tracks_that_share_a_path_keep_it(capsys):
    assert main(["diff", "sample", "-o", "out.csv"]) == 0
    report = capsys.readouterr().out
    assert "trackball export sample --track askew" in report and "the two share" in report
    flight, out = (
        read_log(resource_path(SAMPLE_LOG), LogOptions()).track,
        viewer.Track.load("out.csv"),
    )
    # The sensor is five samples late, and the airplane covers 1.8 m in that time.
    assert np.abs(out.positions[5:] - flight.positions[:-5]).max() < 0.02


def test_two_files_of_one_name_do_not_share_a_path(capsys):
    Path("b").mkdir()
    write_tum("a.txt", TRUTH)
    write_tum("b/a.txt", TRUTH, 0.3, POSITIONS + 1)
    assert main(["diff", "a.txt", "b/a.txt", "-o", "out.tum"]) == 0
    report = capsys.readouterr().out
    assert "path aligned" in report and "\n  t = t - 0.3\n" in report
    assert np.allclose(np.loadtxt("out.tum")[:, 1:4], POSITIONS, atol=1e-3)


@pytest.mark.parametrize(
    ("words", "which_log"),
    [
        ("", "A"),
        ("--track attitude --track setpoint", "A"),
        ("--track setpoint --track attitude", "B"),
    ],
)
def test_a_vehicle_that_lags_its_setpoint_has_no_wrong_clock(capsys, words, which_log):
    parts = [
        f"{body}.q{part}"
        for body in ("vehicle_attitude", "vehicle_attitude_setpoint")
        for part in "xyzw"
    ]
    rows = TIMES[4:], TRUTH[:-4].as_quat(), TRUTH[4:].as_quat()
    write_table("flight.csv", ",".join(["time (s)", *parts]), *rows)
    assert main(["diff", "flight.csv", *words.split()]) == 0
    report = capsys.readouterr().out
    assert f"{which_log} follows the setpoint 0.2 s late." in report and "correct" not in report


def test_a_flight_log_is_compared_with_its_setpoint_by_any_name(capsys, public_data):
    for words in ([], ["--track", "attitude", "--track", "setpoint"]):
        assert main(["diff", str(public_data / "recordings/ardu_pilot_0004.BIN"), *words]) == 0
        first, second, *_ = capsys.readouterr().out.splitlines()
        assert "ATT:" in first and "desired:" in second


def test_two_lines_of_colmap_give_the_distance_between_the_cameras(capsys):
    half = 0.5**0.5
    answer = diff_json(capsys, "1 1 0 0 0 0 0 5 1 a.jpg", f"2 {half} 0 {half} 0 0 0 5 1 b.jpg")
    assert answer["distance"] == 0 and "between the cameras is 7.071" in answer["explanation"]
