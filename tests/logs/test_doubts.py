"""Doubts are raised on the point that is uncertain, and their alternatives settle them."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.imu import as_text, waved
from tests.logs.flight import fact, read
from viewer import Track
from viewer.cli import main
from viewer.errors import FileError
from viewer.logs import LogOptions, read_log
from viewer.logs.notes import Problem
from viewer.tracks.conventions import Basis

MOTION = waved(sizes=(90, 8, 8))
TIMES, ROWS = MOTION.times, np.arange(len(MOTION.times))
YPR = MOTION.attitude.as_euler("ZYX", degrees=True)
WXYZ = MOTION.attitude.as_quat(scalar_first=True)
Y_UP = SciPy.from_euler("YXZ", YPR, degrees=True).as_quat(scalar_first=True)
ON_ITS_SIDE = MOTION.attitude * SciPy.from_euler("y", -90, degrees=True)
TUMBLING = waved(sizes=(170, 80, 170)).attitude.as_quat(scalar_first=True)
PATH = np.column_stack([np.sin(TIMES / 7), np.cos(TIMES / 5), 1 + np.sin(TIMES / 9)]) * 20
NOISE = np.random.default_rng(0).normal(size=PATH.shape)
IN_TURNS = (ROWS // 4 % 2 == 0)[:, None]
Q, IMU = "qw,qx,qy,qz", "gx,gy,gz,ax,ay,az"
SENSORS = np.hstack([MOTION.gyro, MOTION.force])
SPIN = np.outer(10_000 * np.sin(TIMES), (0, 0, 1)).round()
LEVEL = np.tile((0, 0, 9.81), (len(ROWS), 1))

DOUBTFUL = {
    "y up": (as_text(f"time,{Q}", TIMES, Y_UP), "frame", {"frame": "unity"}),
    "on its side": (
        as_text(f"time,{Q}", TIMES, ON_ITS_SIDE.as_quat(scalar_first=True)),
        "frame",
        {"frame": "enu/urf"},
    ),
    "tumbling": (as_text(f"time,{Q}", TIMES, TUMBLING), "frame", {"frame": "opengl"}),
    "below ground": (
        as_text(f"time,px,py,pz,{Q}", TIMES, PATH * (1, 1, -1), WXYZ),
        "frame",
        {"frame": "ned"},
    ),
    "angles": (as_text("time,yaw,pitch,roll", TIMES, YPR), "frame", {"frame": "enu"}),
    "w is last": (
        as_text("time,q0,q1,q2,q3", TIMES, np.roll(WXYZ, -1, axis=1)),
        "order",
        {"layout": "xyzw"},
    ),
    "unwrapped radians": (
        as_text("time,heading,pitch,roll", TIMES, TIMES, np.radians(YPR[:, 1:])),
        "unit",
        {"angle_unit": "rad"},
    ),
    "NGIMU": (as_text("Time (s),W,X,Y,Z", TIMES, WXYZ), "attitude", {"invert": True}),
    "two devices": (
        as_text(f"time,port,{Q}", TIMES, ROWS // 4 % 2, np.where(IN_TURNS, WXYZ, Y_UP[::-1])),
        "attitude",
        {"device_column": "port"},
    ),
    "heading named pitch": (
        as_text("time,yaw,pitch,roll", TIMES, YPR[:, 1], 2 * YPR[:, 0], YPR[:, 2]),
        "order",
        {"columns": ("pitch", "yaw", "roll"), "layout": "ypr"},
    ),
    "intervals": (
        as_text(f"time,{Q}", 0.25 + 0.01 * (-1) ** ROWS, WXYZ),
        "clock",
        {"rate": pytest.approx(4, rel=0.05)},
    ),
    "no clock": (as_text(Q, WXYZ), "clock", {"rate": 100}),
    "steps of 1000": (as_text(f"Time,{Q}", ROWS * 1000, WXYZ), "clock", {"time_unit": "us"}),
    "100 ns": (as_text(f"Time,{Q}", ROWS * 111_111, WXYZ), "clock", {"time_unit": "1e-07"}),
    "temperature": (
        as_text(f"t,c,{Q}", 24 + ROWS / 999, ROWS * 20, WXYZ),
        "clock",
        {"time_column": "c"},
    ),
    "stated rate": ("# Output rate: 60\n" + as_text(Q, WXYZ), "clock", {"rate": 60}),
    "rate against the clock": (
        "# Output rate: 500\n" + as_text(f"time (s),{Q}", TIMES, WXYZ),
        "clock",
        {"rate": 500},
    ),
    "gyro in counts": (
        as_text("time,gx (deg/s),gy (deg/s),gz (deg/s),ax,ay,az", TIMES, SPIN, LEVEL),
        "sensors",
        {"gyro_scale": pytest.approx(250 / 32768)},
    ),
    "angles ignored": (
        as_text(f"time,{IMU},phi_k,tilt,azimuth", TIMES, SENSORS, YPR[:, ::-1]),
        "attitude",
        {"columns": ("phi_k", "tilt", "azimuth"), "layout": "rpy", "angle_unit": "deg"},
    ),
    "position ignored": (
        as_text("", TIMES, WXYZ, PATH).lstrip(),
        "position",
        {"position_columns": ("6", "7", "8")},
    ),
    "noise as a position": (
        as_text(f"time,x,y,z,{Q}", TIMES, NOISE, WXYZ),
        "position",
        {"position_columns": ("none",)},
    ),
}


def subjects(loaded):
    return [doubt.about for doubt in loaded.doubts]


@pytest.mark.parametrize("case", DOUBTFUL)
def test_a_doubt_offers_the_truth_and_ends_with_any_answer(tmp_path, capsys, case):
    text, about, truth = DOUBTFUL[case]
    loaded, path = read(tmp_path, text), tmp_path / "log.csv"
    (doubt,) = (each for each in loaded.doubts if each.about == about)
    assert truth in [alternative.settings for alternative in doubt.alternatives]
    assert "--" not in doubt.text and doubt.text.endswith(".")
    for alternative in doubt.alternatives:
        assert main(["info", str(path), "--json", *alternative.flags]) == 0
        doubts = json.loads(capsys.readouterr().out)["doubts"]
        assert about not in [each["about"] for each in doubts]
    if about != "sensors":  # The readings go on contradicting a scale that is confirmed.
        again = read_log(path, loaded.settings_used)
        assert subjects(again) == []
        np.testing.assert_allclose(again.track.times, loaded.track.times)
        assert (again.track.positions is None) == (loaded.track.positions is None)


@pytest.mark.parametrize(
    "text",
    [
        as_text(f"time,x,y,z,{Q}", TIMES, PATH, WXYZ),
        as_text(f"millis,{Q}", ROWS * 20, WXYZ),
        as_text(f"Time,{Q}", ROWS * 20, WXYZ),
        as_text(f"t,{Q}", TIMES, WXYZ),
        as_text(f"time,{IMU}", TIMES, SENSORS),
        as_text("time,heading,pitch,roll", TIMES, YPR),
        "# Sampling Rate:20ms\n" + as_text(f"time,{Q}", TIMES, WXYZ),
    ],
    ids=range(7),
)
def test_a_plain_log_has_no_doubts(tmp_path, text):
    assert subjects(read(tmp_path, text)) == []


def test_facts_say_which_column_is_which_and_on_what_basis(tmp_path):
    loaded = read(tmp_path, as_text("time,P_pitch,P_roll,P_yaw", TIMES, YPR[:, [1, 2, 0]]))
    assert "yaw = P_yaw, pitch = P_pitch, roll = P_roll" in fact(loaded, "order").text
    bases = [fact(loaded, label).basis for label in ("order", "frame", "units")]
    assert bases == [Basis.FILE, Basis.DEFAULT, Basis.MOTION]


def test_strict_info_prints_its_report_and_fails_until_the_profile_is_used(capsys):
    Path("log.csv").write_text(as_text(Q, Y_UP))
    assert main(["info", "log.csv", "--strict", "--json", "--save-profile", "p.json"]) == 1
    doubts = json.loads(capsys.readouterr().out)["doubts"]
    assert [each["about"] for each in doubts] == ["frame", "clock"]
    assert doubts[0]["flags"][0] == ["--log-frame", "opengl"]
    assert main(["info", "log.csv", "--strict", "--profile", "p.json"]) == 0


@pytest.mark.parametrize("target", ["log.csv", "other.csv"])
def test_a_profile_replaces_only_a_profile(target):
    for name in ("log.csv", "other.csv"):
        Path(name).write_text(text := as_text(Q, WXYZ))
    assert main(["info", "log.csv", "--save-profile", target]) != 0
    assert Path(target).read_text() == text
    for _ in range(2):
        assert main(["info", "log.csv", "--save-profile", "p.json"]) == 0


def test_a_time_unit_on_the_command_line_replaces_the_rate_of_a_profile(capsys):
    Path("log.csv").write_text(as_text(f"time,{Q}", ROWS * 10, WXYZ))
    Path("p.json").write_text('{"trackball_profile": 1, "rate": 50}')
    assert main(["info", "log.csv", "--json", "--profile", "p.json", "--time-unit", "ms"]) == 0
    assert json.loads(capsys.readouterr().out)["duration"] == pytest.approx(ROWS[-1] / 100)


def test_loading_warns_of_doubts_and_not_of_defaults(recwarn):
    Path("plain.csv").write_text(as_text(f"time,{Q}", TIMES, WXYZ))
    Path("no_clock.csv").write_text(as_text(Q, WXYZ))
    Track.load("plain.csv")
    assert not recwarn.list
    with pytest.warns(UserWarning, match="--rate 100"):
        Track.load("no_clock.csv")


def test_a_refusal_stays_on_its_error_and_its_choices_keep_a_minus_sign():
    Path("log.csv").write_text(as_text("a,b,c", YPR[:4]))
    with pytest.raises(FileError) as raised:
        read_log(Path("log.csv"), LogOptions(columns=("a", "-b", "c")))
    assert raised.value.refusal.note.kind in Problem
    assert {options.columns for _, options in raised.value.choices} == {("a", "-b", "c")}
