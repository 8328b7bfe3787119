"""A cause is planted in a made-up motion, and the numbers must find it, or else keep silent."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.imu import as_text, degrees_apart, driven, waved
from tests.logs.flight import read
from tests.logs.infer.tracks import account, raw_attitude, read_attitude
from viewer.logs import LogOptions, read_log_file
from viewer.logs.infer import imu_rules
from viewer.logs.infer.rules import infer_conventions
from viewer.logs.infer.sample import TrackSample
from viewer.logs.notes import Evidence, Suggestion
from viewer.logs.validate.rows import validate_rows
from viewer.rotation.frames import FRAMES, get_frame


def written_in(frame, attitude):
    """The numbers for an attitude in `frame`, and the maps of world and of body vectors to it."""
    frame, enu = get_frame(frame), FRAMES["enu"]
    world, body = frame.world_axes @ enu.world_axes.T, frame.body_axes @ enu.body_axes.T
    return wxyz_of(SciPy.from_matrix(world @ attitude.as_matrix() @ body.T)), world.T, body.T


def wxyz_of(attitude):
    return attitude.as_quat(scalar_first=True)


def ypr_of(wxyz):
    return SciPy.from_quat(wxyz, scalar_first=True).as_euler("ZYX", degrees=True)


def evidence(log):
    return [fact.value for fact in log.facts if fact.label == "evidence"]


def winding(share):
    return 70 * np.sin(9 * share)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("frame", ["enu", "ned", "opengl", "camera"])
@pytest.mark.parametrize("sensors", [("gyro", "accel"), ("accel",)])
def test_frame_inverse_and_order_in_any_mixture(seed, frame, sensors):
    motion = waved(seed)
    right, _, body = written_in(frame, motion.attitude)
    readings = {"gyro": motion.gyro @ body, "accel": motion.force @ body}
    for inverted, swapped in np.ndindex(2, 2):
        stored = np.roll(right * (1, -1, -1, -1) if inverted else right, -swapped, axis=1)
        log = read_attitude(stored, **{name: readings[name] for name in sensors})[0]
        assert (log.track.frame, log.inverted, log.warnings) == (frame, inverted, [])
        assert np.abs(np.sum(log.track.rotations.as_quat("wxyz") * right, axis=1)).min() > 1 - 1e-9


def test_the_evidence_is_put_in_words():
    motion = waved(shaking=0.2)
    wxyz, _, body = written_in("ned", motion.attitude)
    assert "z is down: the accelerometer agrees within 2°" in evidence(
        read_attitude(wxyz, accel=motion.force @ body)[0]
    )


def test_what_was_stated_stands_with_the_flag_that_would_correct_it():
    motion = waved()
    wxyz, sensors = wxyz_of(motion.attitude), {"gyro": motion.gyro, "accel": motion.force}
    for stored, frame, flag in (
        (wxyz, "ned", "--log-frame enu"),
        (wxyz * (1, -1, -1, -1), "enu", "--invert"),
        (np.roll(wxyz, -1, axis=1), "enu", "--layout xyzw"),
    ):
        log = read_attitude(stored, stated=True, frame=frame, **sensors)[0]
        assert (
            log.track.frame == frame and len(log.doubts) == 1 and flag in log.doubts[0].with_flags
        )
        np.testing.assert_allclose(log.track.rotations.as_quat("wxyz"), stored)


@pytest.mark.parametrize("seed", range(4))
def test_sensors_that_cannot_tell_change_nothing(seed):
    """Still; turning about one axis with the gyro upside down; and another device's sensors."""
    still, flat, other = waved(seed, sizes=(0, 0, 0)), waved(seed, sizes=(90, 0, 0)), waved(99)
    for motion, gyro in ((still, still.gyro), (flat, -flat.gyro), (waved(seed), other.gyro)):
        log = read_attitude(wxyz_of(motion.attitude), gyro=gyro)[0]
        assert (log.track.frame, log.inverted, log.warnings, evidence(log)) == (
            "enu",
            False,
            [],
            [],
        )


def test_aerospace_angles_beside_a_z_up_chip_are_not_mirrored():
    for sizes in (90, 1, 1), (90, 25, 25):
        motion = waved(sizes=sizes)
        aerospace = ypr_of(written_in("ned", motion.attitude)[0])
        for sensors in {"accel": motion.force}, {"accel": motion.force, "gyro": motion.gyro}:
            logs = read_attitude(aerospace, frame="ned", **sensors)
            assert (logs[0].track.frame, logs[0].inverted, logs[0].warnings) == ("ned", False, [])
            assert len(logs) == 1  # An estimate in the chip's axes would be upside down.
    assert (
        read_attitude(ypr_of(wxyz_of(motion.attitude)), frame="ned", accel=motion.force)[
            0
        ].track.frame
        == "enu"
    )


def test_a_phone_and_a_gravity_vector_may_have_either_sign():
    motion = waved()
    wxyz = wxyz_of(motion.attitude)
    phone, ghost, _ = read_attitude(
        wxyz, frame="zup", body="phone", accel=-motion.force, gyro=motion.gyro
    )
    plain = read_attitude(wxyz, gravity=-motion.force)[0]
    assert (phone.track.frame, plain.track.frame, phone.warnings + plain.warnings) == (
        "zup",
        "enu",
        [],
    )
    assert np.median(degrees_apart(ghost.track.rotations, motion.attitude)) < 2


@pytest.mark.parametrize("frame", ["enu", "ned", "opengl"])
@pytest.mark.parametrize("compass", [True, False])
def test_the_estimate_lies_beside_the_files_own_attitude(frame, compass):
    motion = waved(7)
    wxyz, _, body = written_in(frame, SciPy.from_euler("z", 1) * motion.attitude)
    sensors = {"gyro": np.degrees(motion.gyro) @ body, "accel": motion.force @ body}
    own, ghost, drifting = read_attitude(
        wxyz, **sensors, **{"mag": motion.field @ body} if compass else {}
    )
    assert (ghost.role, ghost.track.frame, drifting.track_name) == ("estimate", frame, "gyro alone")
    assert "estimated by VQF" in account(ghost)
    assert np.median(ghost.track.rotations.angle_to(own.track.rotations, degrees=True)) < 2


def test_a_long_log_gets_its_evidence_but_no_estimate(monkeypatch):
    monkeypatch.setattr(imu_rules, "MAX_IMU_ROWS", 900)
    motion = waved()
    (log,) = read_attitude(wxyz_of(motion.attitude), gyro=motion.gyro, accel=motion.force)
    assert evidence(log) and "no estimate" in log.warnings[0]


@pytest.mark.parametrize(
    "frame", ["enu", "enu/frd", "enu/urf", "enu/rdf", "enu/rub", "camera", "opengl"]
)
def test_travel_and_the_upright_axis_give_the_body(frame):
    attitude, positions = driven(winding)
    wxyz, world, _ = written_in(frame, attitude)
    log = read_attitude(wxyz, positions=positions @ world)[0]
    assert (log.track.frame, log.warnings) == (frame, [])
    assert log.body == ("camera" if frame in ("camera", "enu/rdf") else "airplane")


@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize("frame", ["zup", "enu/bru"])
def test_travel_only_suggests_the_nose(frame, stated):
    attitude, positions = driven(winding)
    raw = raw_attitude(written_in(frame, attitude)[0], stated, positions=positions)
    found = infer_conventions(TrackSample(raw, validate_rows(raw), LogOptions()))
    assert (found.conventions.frame.value, found.conventions.frame.alternatives) == (
        "enu",
        (frame,),
    )
    (suggestion,) = found.notes
    assert suggestion.kind is Suggestion.FRAME
    assert suggestion.values["reason"].kind is Evidence.TRAVELS_NOSE_FIRST


def test_the_upright_axis_warns_against_a_stated_frame():
    attitude, positions = driven(winding)
    log = read_attitude(written_in("enu/frd", attitude)[0], stated=True, positions=positions)[0]
    assert log.track.frame == "enu" and "--log-frame enu/frd" in log.doubts[0].with_flags


def test_travel_that_cannot_tell_is_silent():
    left = SciPy.from_euler("z", np.pi / 2)
    straight, circle, road = driven(lambda s: 0 * s), driven(lambda s: 720 * s), driven(winding)
    fixed = SciPy.identity(600), road[1]
    for attitude, positions in (straight, circle, fixed):  # A multicopter, going sideways.
        log = read_attitude(wxyz_of(attitude * left), positions=positions)[0]
        assert (log.track.frame, log.warnings, evidence(log)) == ("enu", [], [])
        assert not log.conventions.frame.alternatives
    side_window = written_in("enu/rdf", road[0] * left)[0]
    assert read_attitude(side_window, positions=road[1])[0].track.frame == "enu/rdf"
    copter = read_attitude(
        wxyz_of(road[0] * left), stated=True, positions=road[1], body="quadcopter"
    )[0]
    assert copter.warnings == [] and not copter.conventions.frame.alternatives


def test_a_camera_that_starts_at_the_identity_has_made_its_own_world():
    attitude, positions = driven(lambda share: 300 * share)
    looking_down = attitude * SciPy.from_euler("ZY", (90, 30), degrees=True)
    for frame, seen in ("enu/rdf", looking_down), ("enu", attitude):
        own = SciPy.from_quat(written_in(frame, seen)[0], scalar_first=True)
        since = wxyz_of(own[0].inv() * own), own[0].inv().apply(positions - positions[0])
        log = read_attitude(since[0], positions=since[1], body="camera")[0]
        assert log.track.frame == {"enu/rdf": "camera"}.get(frame, frame)


def test_a_table_is_read_by_its_evidence(tmp_path):
    motion = waved()
    stored = (written_in("ned", motion.attitude)[0] * (1, -1, -1, -1))[:, [1, 2, 3, 0]]
    sensors = np.hstack([motion.gyro, motion.force]) * (1, -1, -1, 1, -1, -1)
    log = read(
        tmp_path, as_text("time,q1,q2,q3,q4,gx,gy,gz,ax,ay,az", motion.times, stored, sensors)
    )
    assert (log.track.frame, log.inverted, len(evidence(log))) == ("ned", True, 3)
    assert degrees_apart(log.track.in_frame("enu").rotations, motion.attitude).max() < 0.01


def test_public_estimates_agree_with_the_sensors_own(public_data):
    own, estimate, _ = read_log_file(public_data / "recordings/xsens_mt.txt").tracks
    assert np.median(estimate.track.rotations.angle_to(own.track.rotations, degrees=True)) < 3.5
    for name in "raw_fusion.csv", "xsens_raw.txt":
        estimate, _ = read_log_file(public_data / "recordings" / name).tracks
        assert "the accelerometer and the magnetometer" in account(estimate)


@pytest.mark.parametrize("seed", range(1, 3))
@pytest.mark.parametrize("signs", [(-1, -1, -1), (-1, 1, 1), (1, -1, 1), (1, 1, -1)])
def test_mirrored_angles_are_corrected_unless_the_frame_was_stated(tmp_path, seed, signs):
    """A BNO055's are the first of these. A chip that is turned half round makes them a pilot's."""
    motion = waved(seed)
    angles = motion.attitude.as_euler("ZYX", degrees=True) * signs
    text = as_text(
        "time,yaw,pitch,roll,gx,gy,gz,ax,ay,az", motion.times, angles, motion.gyro, motion.force
    )
    (doubt,) = read(tmp_path, text, frame="ned").doubts
    for log in read(tmp_path, text), read(tmp_path, text, **doubt.alternatives[0].settings):
        shown = log.track.in_frame("enu").rotations
        assert degrees_apart(shown, motion.attitude, any_heading=True).max() < 0.01
        assert log.warnings == []
