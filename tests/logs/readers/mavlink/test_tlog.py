import numpy as np
import pytest
from scipy.spatial.transform import Rotation as Reference

from tests.logs.flight import CLEAN, FLIGHT, TIMES, WXYZ, YPR, assert_is_flight
from tests.logs.readers.writers import EPOCH, NED, mavlink_flight, read, tlog, track_names
from viewer.errors import FileError


def merge_by_time(*streams):
    """Return the rows of several senders, in order of arrival."""
    return sorted((row for rows in streams for row in rows), key=lambda row: row[0])


@pytest.mark.parametrize(
    "variant", [{}, {"version": 1}, {"signed": True}, {"stamped": False}], ids=str
)
def test_a_flight_whatever_its_extension(variant):
    (loaded,) = read(tlog(mavlink_flight(), **variant), "flight.log").tracks
    assert_is_flight(loaded)
    np.testing.assert_allclose(loaded.track.positions, NED, atol=0.01)
    assert (loaded.body, loaded.modes, loaded.doubts_and_warnings) == (
        "quadcopter",
        ((0, "LOITER"),),
        [],
    )


def test_a_table_with_a_binary_logs_extension_is_still_a_table():
    for name in ("a.tlog", "a.bin", "a.bag", "a.ulg"):
        assert_is_flight(read(CLEAN.encode("utf-16"), name).tracks[0])


def test_bursts_are_spread_and_late_packets_are_sorted():
    rows = []
    for time, *packet in mavlink_flight():
        is_delayed = 0.1 < time < 0.3 or time == 0.4
        rows.append((time + 0.07 if is_delayed else time, *packet))
    loaded = read(tlog(merge_by_time(rows))).tracks[0]
    assert_is_flight(loaded)
    assert loaded.start == EPOCH


def test_a_restart_is_a_gap():
    after_restart = [(row[0] + 60, *row[1:]) for row in mavlink_flight(north=100)]
    loaded = read(tlog(mavlink_flight() + after_restart)).tracks[0]
    np.testing.assert_allclose(loaded.gaps, [[0.58, 60]], atol=1e-6)
    np.testing.assert_allclose(loaded.track.positions[30:], NED + np.array([100, 0, 0]), atol=0.02)


def test_each_system_and_component_is_separate_but_shares_the_clock_and_origin():
    station = [(time, (255, 190), "heartbeat", 6, 8, 0, 0, 4) for time in TIMES]
    level = [1, 0, 0, 0]
    gimbal = []
    for time in TIMES:
        values = (0, 0, round(time * 1000), 12, level, 0, 0, 0, 0)
        gimbal.append((time, (1, 154), "gimbal_device_attitude_status", *values))
    plane = mavlink_flight(system=2, kind=1, north=100)[:-4]
    log_file = read(tlog(merge_by_time(station, plane, mavlink_flight(), gimbal)))
    assert track_names(log_file) == [
        "ATTITUDE",
        "ATTITUDE of system 2",
        "GIMBAL_DEVICE_ATTITUDE_STATUS of system 1, component 154",
    ]
    assert [loaded.body for loaded in log_file.tracks] == ["quadcopter", "airplane", "camera"]
    assert {loaded.start for loaded in log_file.tracks} == {EPOCH}
    other = log_file.tracks[1]
    assert_is_flight(other, TIMES[:-1], FLIGHT[:-1])
    assert other.modes == ((0, "FBWA"),)
    np.testing.assert_allclose(other.track.positions - NED[:-1], [[100, 0, 0]] * 29, atol=0.02)
    assert_is_flight(
        log_file.tracks[2], expected=Reference.from_euler("z", YPR[:, :1], degrees=True)
    )


def test_two_gimbals_on_one_autopilot_are_two_tracks():
    logged = Reference.from_euler("ZYX", [[10, -30, 0], [70, -5, 0]], degrees=True)
    gimbals = []
    for time in TIMES:
        for device, flags in ((1, 32), (2, 64)):  # Yaw from the nose, and from north.
            wxyz = logged[device - 1].as_quat(scalar_first=True)
            values = (0, 0, 9000 + round(time * 1000), flags, wxyz, 0, 0, 0, 0, 0, 0, device)
            gimbals.append((time, (1, 1), "gimbal_device_attitude_status", *values))
    log_file = read(tlog(merge_by_time(mavlink_flight(), gimbals)))
    assert track_names(log_file)[1:] == [
        f"GIMBAL_DEVICE_ATTITUDE_STATUS device {device}" for device in (1, 2)
    ]
    heading = Reference.from_euler("z", YPR[:, :1], degrees=True)
    assert_is_flight(log_file.tracks[1], expected=heading * logged[0])
    assert_is_flight(log_file.tracks[2], expected=logged[[1] * 30])


def test_a_px4_tailsitter_and_its_setpoint():
    in_airplane_axes = (FLIGHT * Reference.from_euler("y", 90, degrees=True)).as_quat(
        scalar_first=True
    )
    setpoint = np.where(TIMES[:, None] > 0.3, in_airplane_axes, WXYZ)
    targets = [
        (time, (1, 1), "attitude_target", 9000 + round(time * 1000), 0, wxyz, 0, 0, 0, 0)
        for time, wxyz in zip(TIMES, setpoint, strict=True)
    ]
    log_file = read(
        tlog(merge_by_time(mavlink_flight(kind=20, autopilot=12, mode=3 << 16), targets))
    )
    assert [loaded.role for loaded in log_file.tracks] == ["", "setpoint"]
    for loaded in log_file.tracks:
        assert_is_flight(loaded)
        assert (loaded.tailsitter, loaded.modes) == (True, ((0, "POSCTL"),))


def test_a_packet_with_a_wrong_checksum_is_left_out():
    rows = mavlink_flight()
    data, offset = bytearray(tlog(rows)), len(tlog(rows[:40])) - 5
    data[offset] ^= 0x40
    loaded = read(data).tracks[0]
    kept = np.arange(30) != 9
    assert_is_flight(loaded, TIMES[kept], FLIGHT[kept])
    assert "damaged" in loaded.warnings[0]


def test_packets_that_straddle_the_blocks_are_kept():
    once = tlog(mavlink_flight(), stamped=False)
    loaded = read(once * 800).tracks[0]
    assert (len(loaded.track), len(loaded.reversals)) == (30 * 800, 799)
    assert not any("damaged" in warning or "cut" in warning for warning in loaded.warnings)


def test_refusals():
    with pytest.raises(FileError, match="holds no ATTITUDE messages"):
        read(tlog([row for row in mavlink_flight() if row[2] != "attitude"]))
    with pytest.raises(FileError, match="not a MAVLink log"):
        read(b"\xfe\0\0\0" * 999, "a.tlog")


def test_a_simulation_that_ran_fast_says_so():
    rows = [(i / 5, (1, 1), "attitude", 2000 * i, 0, 0, i / 100, 0, 0, 0) for i in range(50)]
    (warning,) = read(tlog(rows)).tracks[0].warnings
    assert "10 times as fast" in warning
    assert read(tlog(rows), time_column="time_boot_ms").tracks[0].track.duration == 98
