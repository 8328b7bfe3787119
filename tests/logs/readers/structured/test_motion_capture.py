import numpy as np
import pytest
from scipy.spatial.transform import Rotation as Reference

from tests.logs.flight import FLIGHT, TIMES, assert_is_flight
from tests.logs.readers.structured.writers import PLACES, bvh, names, opened, opensim, rows
from viewer.errors import FileError
from viewer.logs import read_log_file


@pytest.mark.parametrize("order", ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"])
def test_each_joint_is_placed_in_the_world(tmp_path, order):
    logs = hips, hip, knee, *_ = opened(tmp_path, bvh(order))
    assert names(logs) == ["Hips", "Left Hip", "LeftKnee", "hip.R", "Head"]
    thigh = FLIGHT * Reference.from_euler("YXZ", np.outer(TIMES, [50, 20, -30]), degrees=True)
    assert_is_flight(hips)
    assert_is_flight(hip, expected=thigh)
    np.testing.assert_allclose(hips.track.positions, PLACES, atol=1e-7)
    expected = PLACES + FLIGHT.apply([2, 0, 0]) + thigh.apply([0, 0, 0.5])
    np.testing.assert_allclose(knee.track.positions, expected, atol=1e-7)
    assert not hips.in_metres


@pytest.mark.parametrize(
    ("head", "left", "stood", "frame"),
    [
        ("0 5 0", "2 0 0", [0, 0, 0], "eus/luf"),
        ("0 5 0", "-2 0 0", [0, 0, 0], "opengl"),
        ("0 0 5", "2 0 0", [0, 0, 0], "enu/lbu"),
        ("5 0 0", "0 0 2", [0, 0, 90], "eus/ufl"),
    ],
)
def test_the_skeleton_shows_the_frame(tmp_path, head, left, stood, frame):
    still = Reference.from_euler("xyz", [stood] * 30, degrees=True)
    logs = opened(tmp_path, bvh("XYZ", still, head, left))
    assert {log.track.frame for log in logs} == {frame}
    assert logs[0].notices[-1] == "the root never turns; the first joint that does is Left Hip"


def test_a_capture_cut_short_keeps_its_whole_frames(tmp_path):
    log = opened(tmp_path, bvh()[:-30])[0]
    assert_is_flight(log, TIMES[:-1], FLIGHT[:-1])
    assert (log.skipped, log.first_skipped_line) == (1, 55)
    assert "promises 31 frames" in opened(tmp_path, bvh().replace(": 30", ": 31"))[0].notices[0]


def test_the_flags_apply(tmp_path):
    log = opened(tmp_path, bvh(), rate=10, frame="zup", invert=True)[0]
    assert_is_flight(log, TIMES * 5, FLIGHT.inv())
    assert log.track.frame == "zup"


def test_each_sensor_of_opensim_is_a_track(tmp_path):
    logs = opened(tmp_path, opensim())
    assert names(logs) == ["torso imu", "pelvis_imu"]
    assert_is_flight(logs[0])
    assert_is_flight(logs[1], expected=FLIGHT[::-1])


@pytest.mark.parametrize(("stated", "separator"), [("yes", "\t"), ("no", "\t"), ("yes", ",")])
def test_the_pelvis_of_a_gait_model(tmp_path, stated, separator):
    parts = ("tx", "ty", "tz", "tilt", "list", "rotation")
    header = "\t".join(["time", *(f"/jointset/ground_pelvis/pelvis_{p}/value" for p in parts)])
    data = rows(TIMES, PLACES, FLIGHT.as_euler("ZXY", degrees=stated == "yes"))
    table = "\n".join(separator.join(line.split()) for line in f"{header}\n{data}".splitlines())
    (log,) = opened(tmp_path, f"Coordinates\ninDegrees={stated}\nendheader\n{table}")
    assert_is_flight(log)
    np.testing.assert_allclose(log.track.positions, PLACES, atol=1e-9)
    assert log.track.frame == "nue/fur"


@pytest.mark.parametrize(
    ("endings", "axes"),
    [
        ("tilt list rotation tx ty tz", "ZXY"),
        ("rx ry rz tx ty tz", "XYZ"),
        ("rotX rotY rotZ transX transY transZ", "XYZ"),
        ("Ox Oy Oz X Y Z", "XYZ"),
    ],
)
def test_every_free_body_of_a_model(tmp_path, endings, axes):
    columns = [f"{body}_{end}" for body in ("thorax", "box_r") for end in endings.split()]
    columns += [f"knee_{end}" for end in endings.split()[:3]]  # It turns in its parent.
    there, back = (each.as_euler(axes, degrees=True) for each in (FLIGHT, FLIGHT[::-1]))
    top = f"Positions\ninDegrees=no\nAngles are in degrees.\nendheader\ntime {' '.join(columns)}\n"
    logs = opened(tmp_path, top + rows(TIMES, there, PLACES, back, -PLACES, there))
    assert names(logs) == ["thorax", "box_r"]
    assert_is_flight(logs[0])
    assert_is_flight(logs[1], expected=FLIGHT[::-1])
    np.testing.assert_allclose(logs[1].track.positions, -PLACES, atol=1e-9)


@pytest.mark.parametrize(("title", "name"), [("Speeds", "a.sto"), ("version=3", "qDot.sto")])
def test_the_speeds_of_coordinates_are_no_angles(tmp_path, title, name):
    (tmp_path / name).write_text(f"{title}\nendheader\ntime pelvis_tilt\n0 1\n1 2\n")
    with pytest.raises(FileError, match="rates, forces or errors"):
        read_log_file(tmp_path / name)


def test_a_dead_sensor_is_left_out_by_name(tmp_path):
    text = "DataType=Quaternion\nendheader\ntime\ta\tb\tb\n0\t0,0,0,0\t1,0,0,0\t0,1,0,0\n"
    logs = opened(tmp_path, text)
    assert names(logs) == ["b", "b 2"]
    assert "'a' was left out" in logs[0].notices[0]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (bvh().replace("CHANNELS 0", "CHANNELS 1 Xrotation"), "the 12 numbers"),
        (bvh().replace("Yposition", "Wrotation"), "line 5: cannot read the channel 'wrotation'"),
        (bvh().replace("9 9 9", "9 9"), "OFFSET needs three"),
        (bvh().partition("MOTION")[0], "no whole skeleton"),
        ("HIERARCHY\nROOT a {\n" + "JOINT b {\n" * 2000, "more than 1,000 joints"),
        (opensim().replace("Quaternion", "Vec3"), "holds vectors"),
        (opensim().replace("endheader", ""), "no line 'endheader'"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals_name_the_cause(tmp_path, text, reason):
    with pytest.raises(FileError, match=reason):
        opened(tmp_path, text)
