import numpy as np
import pytest
from scipy.spatial.transform import Rotation as Reference

from tests.logs.flight import CLEAN, FLIGHT, TIMES, WXYZ, YPR, assert_is_flight
from tests.logs.readers.writers import EPOCH, NED, mavlink_flight, names, read, tlog
from viewer.errors import FileError


def merged(*rows):
    return sorted((row for some in rows for row in some), key=lambda row: row[0])


@pytest.mark.parametrize("how", [{}, {"version": 1}, {"signed": True}, {"stamped": False}], ids=str)
def test_a_flight_whatever_its_ending(how):
    (log,) = read(tlog(mavlink_flight(), **how), "flight.log").logs
    assert_is_flight(log)
    np.testing.assert_allclose(log.track.positions, NED, atol=0.01)
    assert (log.body, log.modes, log.remarks) == ("quadcopter", ((0, "LOITER"),), [])


def test_a_table_with_a_binary_logs_ending_is_still_a_table():
    for name in ("a.tlog", "a.bin", "a.bag", "a.ulg"):
        assert_is_flight(read(CLEAN.encode("utf-16"), name).logs[0])


def test_bursts_are_spread_and_late_packets_put_in_their_place():
    rows = [
        (row[0] + 0.07 * (0.1 < row[0] < 0.3 or row[0] == 0.4), *row[1:])
        for row in mavlink_flight()
    ]
    log = read(tlog(merged(rows))).logs[0]
    assert_is_flight(log)
    assert log.start == EPOCH


def test_a_restart_is_a_gap():
    again = [(row[0] + 60, *row[1:]) for row in mavlink_flight(north=100)]
    log = read(tlog(mavlink_flight() + again)).logs[0]
    np.testing.assert_allclose(log.gaps, [[0.58, 60]], atol=1e-6)
    np.testing.assert_allclose(log.track.positions[30:], NED + np.array([100, 0, 0]), atol=0.02)


def test_each_system_and_component_is_apart_but_shares_the_clock_and_origin():
    station = [(time, (255, 190), "heartbeat", 6, 8, 0, 0, 4) for time in TIMES]
    level = [1, 0, 0, 0]
    gimbal = [
        (
            time,
            (1, 154),
            "gimbal_device_attitude_status",
            0,
            0,
            round(time * 1000),
            12,
            level,
            0,
            0,
            0,
            0,
        )
        for time in TIMES
    ]
    plane = mavlink_flight(system=2, kind=1, north=100)[:-4]
    found = read(tlog(merged(station, plane, mavlink_flight(), gimbal)))
    assert names(found) == [
        "ATTITUDE",
        "ATTITUDE of system 2",
        "GIMBAL_DEVICE_ATTITUDE_STATUS of system 1, component 154",
    ]
    assert [log.body for log in found.logs] == ["quadcopter", "airplane", "camera"]
    assert {log.start for log in found.logs} == {EPOCH}
    other = found.logs[1]
    assert_is_flight(other, TIMES[:-1], FLIGHT[:-1])
    assert other.modes == ((0, "FBWA"),)
    np.testing.assert_allclose(other.track.positions - NED[:-1], [[100, 0, 0]] * 29, atol=0.02)
    assert_is_flight(found.logs[2], expected=Reference.from_euler("z", YPR[:, :1], degrees=True))


def test_a_px4_tailsitter_and_its_setpoint():
    winged = (FLIGHT * Reference.from_euler("y", 90, degrees=True)).as_quat(scalar_first=True)
    wished = np.where(TIMES[:, None] > 0.3, winged, WXYZ)
    targets = [
        (time, (1, 1), "attitude_target", 9000 + round(time * 1000), 0, wxyz, 0, 0, 0, 0)
        for time, wxyz in zip(TIMES, wished, strict=True)
    ]
    found = read(tlog(merged(mavlink_flight(kind=20, autopilot=12, mode=3 << 16), targets)))
    assert [log.role for log in found.logs] == ["", "setpoint"]
    for log in found.logs:
        assert_is_flight(log)
        assert (log.tailsitter, log.modes) == (True, ((0, "POSCTL"),))


def test_a_packet_with_a_wrong_checksum_is_left_out():
    rows = mavlink_flight()
    data, at = bytearray(tlog(rows)), len(tlog(rows[:40])) - 5
    data[at] ^= 0x40
    log = read(data).logs[0]
    kept = np.arange(30) != 9
    assert_is_flight(log, TIMES[kept], FLIGHT[kept])
    assert "damaged" in log.notices[0]


def test_packets_that_straddle_the_blocks_are_kept():
    once = tlog(mavlink_flight(), stamped=False)
    log = read(once * 800).logs[0]
    assert (len(log.track), len(log.reversals)) == (30 * 800, 799)
    assert not any("damaged" in notice or "cut" in notice for notice in log.notices)


def test_refusals():
    with pytest.raises(FileError, match="holds no ATTITUDE messages"):
        read(tlog([row for row in mavlink_flight() if row[2] != "attitude"]))
    with pytest.raises(FileError, match="not a MAVLink log"):
        read(b"\xfe\0\0\0" * 999, "a.tlog")


def test_a_simulation_that_ran_fast_says_so():
    rows = [(i / 5, (1, 1), "attitude", 2000 * i, 0, 0, i / 100, 0, 0, 0) for i in range(50)]
    (notice,) = read(tlog(rows)).logs[0].notices
    assert "10 times as fast" in notice
    assert read(tlog(rows), time_column="time_boot_ms").logs[0].track.duration == 98
