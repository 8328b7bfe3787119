import pickle
import threading
from pathlib import Path

import numpy as np
import pytest
import pyulog
from scipy.spatial.transform import Rotation as Reference

from tests.logs.flight import FLIGHT, TIMES, WXYZ, YPR, assert_is_flight
from tests.logs.readers.writers import FIXES, MICROS, NED, read, track_names, ulog
from viewer.logs import build, read_log_file
from viewer.tracks import fusion

ATTITUDE = {"vehicle_attitude": {"float[4] q": WXYZ}}
LOCAL = {f"float {axis}": NED[:, i] for i, axis in enumerate("xyz")}
ORIGIN = {"double ref_lat": 45.0, "double ref_lon": 7.0, "float ref_alt": 300.0}
NOSE_UP = Reference.from_euler("y", 90, degrees=True)


def read_primary(topics, **parameters):
    """Return the primary track of a ULog with the flight's attitude and these other topics."""
    return read(ulog(ATTITUDE | topics, **parameters)).tracks[0]


def test_every_attitude_is_a_track_and_the_setpoint_and_truth_come_next():
    q = {"float[4] q": WXYZ}
    topics = {
        "estimator_attitude 0": q,
        "estimator_attitude 1": q,
        "vehicle_attitude_groundtruth": q,
    }
    log_file = read(ulog(ATTITUDE | topics | {"vehicle_attitude_setpoint": {"float[4] q_d": WXYZ}}))
    assert [(loaded.track_name, loaded.role) for loaded in log_file.tracks] == [
        ("vehicle_attitude", ""),
        ("vehicle_attitude_setpoint", "setpoint"),
        ("vehicle_attitude_groundtruth", "truth"),
        ("estimator_attitude 0", ""),
        ("estimator_attitude 1", ""),
    ]
    for loaded in log_file.tracks:
        assert_is_flight(loaded)


def test_an_old_setpoint_has_angles_and_an_empty_quaternion():
    axes = ("yaw", "pitch", "roll")
    angles = {f"float {axis}_body": np.radians(YPR[:, i]) for i, axis in enumerate(axes)}
    setpoint = {"vehicle_attitude_setpoint": angles | {"float[4] q_d": 0 * WXYZ}}
    assert_is_flight(read(ulog(ATTITUDE | setpoint)).select_track("setpoint"))


def test_positions_are_interpolated_but_not_before_they_are_valid_nor_across_a_gap():
    micros = 5_000_000 + 100_000 * np.arange(30)
    rows = np.r_[0:14:2, 28]
    slow = {name: values[rows] for name, values in LOCAL.items()}
    local = {"uint64_t timestamp": micros[rows], "uint8_t xy_valid": rows > 0} | slow | ORIGIN
    attitude = {"uint64_t timestamp": micros, "float[4] q": WXYZ}
    loaded = read_primary({"vehicle_attitude": attitude, "vehicle_local_position": local})
    known = np.r_[2:13, 28]
    assert_is_flight(loaded, 5 * TIMES)
    assert np.isnan(np.delete(loaded.track.positions, known, axis=0)).all()
    np.testing.assert_allclose(loaded.track.positions[known], NED[known], atol=1e-6)
    assert (loaded.origin, loaded.in_metres) == ((45, 7, 300), True)


@pytest.mark.parametrize(
    ("topic", "declared", "scales"),
    [
        ("vehicle_global_position", "double lat,double lon,float alt", 1),
        ("vehicle_gps_position", "int32_t lat,int32_t lon,int32_t alt", (1e7, 1e7, 1e3)),
        ("sensor_gps", "double latitude_deg,double longitude_deg,double altitude_msl_m", 1),
    ],
)
def test_fixes_become_metres_from_the_first(topic, declared, scales):
    fixes = np.where(np.arange(30)[:, None] < 4, 0, FIXES * scales)
    invalid = {"vehicle_local_position": LOCAL | {"uint8_t xy_valid": 0}}
    loaded = read_primary(invalid | {topic: dict(zip(declared.split(","), fixes.T, strict=True))})
    assert np.isnan(loaded.track.positions[:4]).all()
    np.testing.assert_allclose(loaded.track.positions[4:], NED[4:] - NED[4], atol=0.02)


def test_positions_and_modes_stay_with_their_samples_when_rows_are_skipped():
    topics = {
        "vehicle_attitude": {"float[4] q": np.where(np.arange(30)[:, None] % 10 == 3, 0, WXYZ)},
        "vehicle_local_position": LOCAL,
        "vehicle_status": {"uint64_t timestamp": MICROS[[0, 20]], "uint8_t nav_state": [2, 5]},
    }
    loaded = read(ulog(topics), rate=10).tracks[0]
    np.testing.assert_allclose(
        loaded.track.positions, np.delete(NED, [3, 13, 23], axis=0), atol=1e-6
    )
    assert loaded.modes == ((0, "Position"), (2, "Return"))


@pytest.mark.parametrize(("height", "down"), [(302.0, -2), (0.0, 0), (0.1, 0)])
def test_the_truth_is_measured_from_the_vehicles_origin(height, down):
    truth_origin = {"double ref_lat": 45 + 10 / 111_131.8, "float ref_alt": height}
    topics = {
        "vehicle_local_position": LOCAL | ORIGIN,
        "vehicle_attitude_groundtruth": {"float[4] q": WXYZ},
        "vehicle_local_position_groundtruth": LOCAL | ORIGIN | truth_origin,
    }
    truth = read(ulog(ATTITUDE | topics)).select_track("truth")
    np.testing.assert_allclose(truth.track.positions - NED, [[10, 0, down]] * 30, atol=1e-3)


@pytest.mark.parametrize(
    ("parameters", "body", "tailsitter"),
    [
        ({"MAV_TYPE": 13, "VT_TYPE": 0}, "quadcopter", False),
        ({"MAV_TYPE": 1, "VT_TYPE": 0}, "airplane", False),
        ({"MAV_TYPE": 20, "VT_TYPE": 2}, "airplane", False),
        ({"MAV_TYPE": 20, "VT_TYPE": 0}, "airplane", True),
        ({"MAV_TYPE": 19}, "airplane", True),
    ],
)
def test_the_vehicle(parameters, body, tailsitter):
    loaded = read_primary({}, **parameters)
    assert (loaded.body, loaded.tailsitter) == (body, tailsitter)


def test_a_tailsitters_setpoint_on_the_wing_is_given_in_the_axes_of_its_attitude():
    setpoint = WXYZ.copy()
    setpoint[12:] = (FLIGHT[12:] * NOSE_UP).as_quat(scalar_first=True)
    late = {"uint64_t timestamp": MICROS[[0, 14]], "uint8_t vehicle_type": [1, 2]}
    topics = {"vehicle_attitude_setpoint": {"float[4] q_d": setpoint}, "vehicle_status": late}
    for loaded in read(ulog(ATTITUDE | topics, MAV_TYPE=20, VT_TYPE=0)).tracks:
        assert loaded.tailsitter
        assert_is_flight(loaded)


@pytest.mark.parametrize(("flags", "follows"), [(12, True), (28, False), (48, True), (64, False)])
def test_a_gimbals_yaw_may_be_from_the_vehicles_nose(flags, follows):
    logged = Reference.from_euler("ZYX", [[10, -30, 0]] * 30, degrees=True)
    gimbal = {"float[4] q": logged.as_quat(scalar_first=True), "uint8_t device_flags": flags}
    loaded = read(ulog(ATTITUDE | {"gimbal_device_attitude_status": gimbal})).select_track("gimbal")
    expected = logged
    if follows:
        expected = Reference.from_euler("z", YPR[:, :1], degrees=True) * logged
    assert_is_flight(loaded, expected=expected)
    assert loaded.body == "camera"


@pytest.mark.parametrize("has_vehicle", [True, False])
def test_two_gimbals_in_one_topic_are_two_tracks(has_vehicle):
    logged = Reference.from_euler("ZYX", [[10, -30, 0], [70, -5, 0]] * 15, degrees=True)
    gimbal = {"float[4] q": logged.as_quat(scalar_first=True), "uint8_t device_flags": 32}
    topics = {"gimbal_device_attitude_status": gimbal | {"uint8_t gimbal_device_id": [1, 2] * 15}}
    if has_vehicle:
        topics |= ATTITUDE
        logged = Reference.from_euler("z", YPR[:, :1], degrees=True) * logged
    for index, loaded in enumerate(read(ulog(topics)).tracks[-2:]):
        assert loaded.track_name == f"gimbal_device_attitude_status device {index + 1}"
        assert_is_flight(loaded, TIMES[::2], logged[index::2])


def test_overrides_reach_the_tracks_that_they_fit():
    other = {"float[4] q": WXYZ, "float[4] other": WXYZ[::-1], "uint64_t sampled": 2 * MICROS}
    data = ulog({"vehicle_attitude": other, "vehicle_attitude_setpoint": {"float[4] q_d": WXYZ}})
    for columns in (tuple(f"other[{i}]" for i in range(4)), ("6", "7", "8", "9")):
        first, second = read(data, columns=columns, layout="wxyz").tracks
        assert_is_flight(first, expected=FLIGHT[::-1])
        assert_is_flight(second)
    assert_is_flight(read(data, layout="xyzw").tracks[0], expected=Reference.from_quat(WXYZ))
    assert_is_flight(read(data, time_column="sampled").tracks[0], 2 * TIMES)
    for loaded in read(data, invert=True, frame="enu").tracks:
        assert_is_flight(loaded, expected=FLIGHT.inv())
        assert loaded.track.frame == "enu"
    with pytest.raises(OSError, match="nothing"):
        read(data, columns=("nothing", "2", "3", "4"))


def test_another_track_is_primary_if_the_attitude_is_all_zeros():
    topics = {
        "vehicle_attitude": {"float[4] q": 0 * WXYZ},
        "estimator_attitude": {"float[4] q": WXYZ},
    }
    log_file = read(ulog(topics))
    assert track_names(log_file) == ["estimator_attitude"]
    (warning,) = log_file.tracks[0].warnings
    assert "vehicle_attitude" in warning and "zeros" in warning


def test_raw_sensors_give_an_estimate_beside_the_attitude_or_in_its_place():
    at_rest = FLIGHT[np.zeros(30, dtype=int)]
    specific_force = at_rest.inv().apply([0, 0, -9.81])
    raw = {
        "sensor_combined": {
            "float[3] gyro_rad": 1e-6 * specific_force,
            "float[3] accelerometer_m_s2": specific_force,
        }
    }
    log_file = read(
        ulog({"vehicle_attitude": {"float[4] q": at_rest.as_quat(scalar_first=True)}} | raw)
    )
    estimate = log_file.select_track("estimate")
    alone = read(ulog(raw)).tracks[0]
    assert (estimate.role, estimate.track.frame, estimate.warnings) == ("estimate", "ned", [])
    np.testing.assert_allclose(estimate.track.rotations.as_matrix(), at_rest.as_matrix(), atol=1e-3)
    down = alone.track.rotations.as_matrix()[:, 2]
    np.testing.assert_allclose(down, at_rest.as_matrix()[:, 2], atol=1e-3)
    assert "estimated" in alone.warnings[0]


def test_an_estimate_beside_the_attitude_is_computed_once_and_only_when_used(monkeypatch):
    attitudes = FLIGHT[0] * Reference.from_rotvec(np.outer(TIMES, [0.1, 0, 0.3]))
    sensors = {
        "float[3] gyro_rad": np.tile([0.1, 0, 0.3], (30, 1)),
        "float[3] accelerometer_m_s2": attitudes.inv().apply([0, 0, -9.81]),
    }
    logged = {"float[4] q": attitudes.as_quat(scalar_first=True)}
    data = ulog({"vehicle_attitude": logged, "sensor_combined": sensors})
    estimate_attitudes, calls = fusion.estimate_attitudes, []

    def counted(imu):
        calls.append(imu)
        return estimate_attitudes(imu)

    monkeypatch.setattr(fusion, "estimate_attitudes", counted)
    _, *deferred = (loaded.track for loaded in read(data).tracks)
    assert [(len(track), track.frame) for track in deferred] == [(30, "ned")] * 2
    assert not calls
    for track in reversed(deferred):
        np.testing.assert_allclose(track.at(TIMES).as_matrix(), attitudes.as_matrix(), atol=0.01)
    assert len(calls) == 1

    monkeypatch.setattr(build, "MAX_DEFERRED_ROWS", 29)
    _, *at_once = read(data).tracks
    assert len(calls) == 2
    for track, loaded in zip(deferred, at_once, strict=True):
        copy = pickle.loads(pickle.dumps(track))
        assert np.array_equal(copy.rotations.as_matrix(), loaded.track.rotations.as_matrix())


def test_pyulog_is_silenced_for_trackball_alone(capsys):
    data = bytearray(ulog(ATTITUDE))
    data[7] = 2  # pyulog prints a warning about this version number.
    data += b"\x02\0O\0\0" * 5000  # Enough dropout messages for a report while it is parsed.
    Path("newer.ulg").write_bytes(data)
    fractions = []

    def print_on_another_thread(fraction):
        fractions.append(fraction)
        thread = threading.Thread(target=print, args=("still heard",))
        thread.start()
        thread.join()

    assert_is_flight(read_log_file(Path("newer.ulg"), progress=print_on_another_thread).tracks[0])
    assert fractions[0] < 0.9
    assert capsys.readouterr().out == "still heard\n" * len(fractions)
    assert "print" not in vars(pyulog.core)
    pyulog.ULog("newer.ulg")
    assert "unknown file version" in capsys.readouterr().out
