"""A stream whose lines come a few at a time ends up reading them as a file of them is read."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.imu import as_text, degrees_apart, waved
from tests.logs.flight import read
from tests.logs.generated import MOTION, TIMES, Features, as_csv, columns_of, random_features
from tests.logs.live.test_sensor_matching import ASKED
from viewer.errors import FileError
from viewer.logs import LogOptions
from viewer.logs.live.line_parser import LineParser
from viewer.logs.live.row_buffer import MAX_ROWS
from viewer.logs.live.sensor_matching import match_lines
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.conventions import Basis

WXYZ = MOTION.attitude.as_quat(scalar_first=True)
SENSORS = "gx,gy,gz,ax,ay,az"
# The yaw passes π, and so shows that it is in radians, at the 48th row.
SPINNING = np.column_stack([(TIMES + 1.25 + np.pi) % (2 * np.pi) - np.pi, TIMES / 90, TIMES / 70])


def trickle(text, parser=None, lines_at_once=3, **options):
    """Feed lines as if 25 came in a second. Return the parser and the rotations."""
    parser, lines = parser or LineParser(LogOptions(**options)), text.splitlines()
    starts = range(0, len(lines), lines_at_once)
    found = [parser.feed(lines[i : i + lines_at_once], i / 25) for i in starts]
    return parser, from_unit_wxyz(np.vstack(found))


def facts(parser):
    return {fact.label: fact for fact in parser.stream.facts}


def assert_agree(tmp_path, text, last=40):
    """Compare the frame and the last samples with the file's, and return the parser."""
    log, (parser, rotations) = read(tmp_path, text), trickle(text)
    assert parser.reading.frame == log.track.frame
    assert np.degrees(rotations[-last:].angle_to(log.track.rotations[-last:])).max() < 1e-4
    return parser


@pytest.mark.parametrize("seed", range(12))
def test_any_mixture_of_features(tmp_path, seed):
    assert_agree(tmp_path, as_csv(columns_of(random_features(seed))))


@pytest.mark.parametrize("scale", [100, 16384])
def test_scaled_quaternions_give_every_sample(scale):
    parser, rotations = trickle(as_text("time,qw,qx,qy,qz", TIMES, WXYZ * scale))
    assert degrees_apart(rotations, MOTION.attitude).max() < 1e-3
    assert len(parser.stream.warnings) == 1 and "changed" not in facts(parser)


@pytest.mark.parametrize(
    ("names", "stored", "setting"),
    [
        ("q1,q2,q3,q4", MOTION.attitude.as_quat(), "order"),
        ("qw,qx,qy,qz", WXYZ * (1, -1, -1, -1), "inverted"),
    ],
)
def test_an_order_or_a_direction_that_the_sensors_show(tmp_path, names, stored, setting):
    text = as_text(f"time,{names},{SENSORS}", TIMES, stored, MOTION.gyro, MOTION.force)
    assert getattr(assert_agree(tmp_path, text).reading.conventions, setting).basis is Basis.SENSORS
    assert degrees_apart(trickle(text)[1][-40:], MOTION.attitude[-40:]).max() < 1e-3


def test_a_header_that_only_its_vendor_understands(tmp_path):
    header = "Packet number,Element 1, Element 2, Element 3, Element 4"
    assert_agree(tmp_path, as_text(header, np.arange(len(WXYZ)), WXYZ))


def test_a_frame_that_gravity_shows(tmp_path):
    over = SciPy.from_euler("x", np.pi)
    wxyz = (over * MOTION.attitude * over).as_quat(scalar_first=True)
    sensors = over.apply(MOTION.gyro), over.apply(MOTION.force)
    text = as_text(f"time,qw,qx,qy,qz,{SENSORS}", TIMES, wxyz, *sensors)
    assert assert_agree(tmp_path, text).reading.frame == "ned"
    assert trickle(text, frame="enu")[0].reading.frame == "enu"


def test_degrees_are_assumed_until_an_angle_wraps_and_the_change_is_told(tmp_path):
    early = as_text("time,yaw,pitch,roll", TIMES[:40], SPINNING[:40])
    with pytest.raises(FileError):
        read(tmp_path, early)
    parser, rotations = trickle(early)
    assert degrees_apart(rotations, SciPy.from_euler("ZYX", SPINNING[:40], True)).max() < 1e-3
    assert facts(parser)["units"].assumed and "changed" not in facts(parser)

    parser = assert_agree(tmp_path, as_text("time,yaw,pitch,roll", TIMES, SPINNING))
    assert parser.reading.conventions.angles.unit.value == "rad"
    assert facts(parser)["changed"].value.startswith("units")


def test_what_the_user_said_is_kept():
    parser, rotations = trickle(as_text("time,yaw,pitch,roll", TIMES, SPINNING), angle_unit="deg")
    assert degrees_apart(rotations, SciPy.from_euler("ZYX", SPINNING, True)).max() < 1e-3
    assert "changed" not in facts(parser)


def test_what_the_poses_showed_is_kept_even_if_it_needs_no_flag():
    parser, poses = LineParser(LogOptions()), []
    for yaw, pitch, roll in ASKED:
        parser.feed([f"ypr: {-yaw} {-pitch} {roll}"])
        poses.append(parser.newest)
    match = match_lines(poses, LogOptions())
    assert match.options.angle_unit is None
    parser = LineParser(LogOptions())
    parser.feed(["ypr: 0 0 0"])
    parser.read_as(match.options, match.reading)
    _, rotations = trickle("\n".join("ypr: {} {} {}".format(*row) for row in SPINNING), parser)
    assert degrees_apart(rotations, SciPy.from_euler("ZYX", SPINNING, True)).max() < 1e-3


@pytest.mark.parametrize("cell", ["", "nan", "oops", "-999", "1e300"])
@pytest.mark.parametrize("attitude", ["wxyz", "degrees", "radians"])
def test_a_bad_cell_costs_its_row_alone(tmp_path, attitude, cell):
    lines = as_csv(columns_of(Features(attitude))).splitlines()
    lines[280] = f"{lines[280].rpartition(',')[0]},{cell}"
    assert assert_agree(tmp_path, "\n".join(lines)).skipped == 1


def test_the_first_device_is_followed():
    parser, rotations = trickle(as_csv(columns_of(Features(devices=True))))
    assert degrees_apart(rotations[-290:], MOTION.attitude[-290:]).max() < 1e-3
    assert (facts(parser)["device"].value, parser.skipped) == ("left", 0)


@pytest.mark.parametrize("header", [f"time,{SENSORS}", ""])
def test_raw_sensors_have_the_files_settings(tmp_path, header):
    motion = waved(2, np.arange(600) / 25, sizes=(60, 30, 30))
    rows = as_text("", motion.times * 1000, motion.force, np.degrees(motion.gyro))
    if header:
        rows = as_text(header, motion.times * 1000, np.degrees(motion.gyro), motion.force)
    log, (parser, rotations) = read(tmp_path, rows), trickle(rows)
    assert parser.reading.conventions.imu == log.conventions.imu
    errors = degrees_apart(rotations[-100:], motion.attitude[-100:], any_heading=True)
    assert np.median(errors) < 2.5


def test_the_reading_settles_when_the_buffer_is_full():
    parser = LineParser(LogOptions())
    readings = set()
    parser.feed(["qw,qx,qy,qz"])
    for second in range(3 * MAX_ROWS // 64):
        parser.feed(["1,0,0,0"] * 64, second)
        readings.add(parser.reading)
    assert sorted(each.raw.row_count for each in readings)[1:] == [128, 256, 512, 1024, 2048, 4096]


def test_a_sensor_that_wakes_after_the_buffer_is_full_is_still_read():
    parser = LineParser(LogOptions())
    assert not len(parser.feed(["qw,qx,qy,qz"] + ["0,0,0,0"] * 2 * MAX_ROWS)) and parser.problem
    assert parser.feed(["0,1,0,0"], now=2).tolist() == [[0, 1, 0, 0]]
