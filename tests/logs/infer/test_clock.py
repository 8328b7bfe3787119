import numpy as np
import pytest

from tests.logs.flight import assert_is_flight, assumed, fact, lines, read


def timed(folder, stamps, name="time", above="", **options):
    rows = "".join(f"{stamp};1;0;0;0\n" for stamp in stamps)
    return read(folder, f"{above}{name};qw;qx;qy;qz\n{rows}", **options)


@pytest.mark.parametrize(
    ("name", "stamp", "start", "is_assumed"),
    [
        ("Time (s)", "{t}", 0, False),
        ("millis", "{ms}", 0, False),
        ("t [µs]", "{us}", 5, False),
        ("timestamp_ns", "{ns}", 1403636580.838, False),
        ("time", "{ms}", 0, True),
        ("time", "{us}", 5, True),
        ("time", "{ns}", 1403636580.838, True),
        ("time", "{unix}", 1305031102.1, True),
        ("time", "1700000000{cs}0", 1.7e9, True),
        ("time", "2024-01-01T01:00:00.{cs}+01:00", 1704067200, False),
        ("when", "2024-01-01 00:00:00.{cs}Z", 1704067200, False),
        ("time", "2024/1/1 0:00:00.{cs}", 1704067200, False),
        ("time", "13:00:01.{cs}", 46801, False),
        ("time", "1:00:01.{cs} PM", 46801, False),
        ("time", "02:01.{cs}", 121, False),
        ("time", "01/02/2024 13:00:01.{cs}", 46801, True),
    ],
)
def test_times_however_written(tmp_path, name, stamp, start, is_assumed):
    log = read(tmp_path, f"{name},qw,qx,qy,qz\n" + lines(stamp + ",{w},{x},{y},{z}"))
    assert_is_flight(log)
    assert log.start == pytest.approx(start, abs=1e-3)
    assert ("time" in assumed(log)) == is_assumed


def test_a_date_and_its_time_stay_one_cell_among_spaces(tmp_path):
    rows = lines("2024-01-01 00:00:00.{cs} {w} {x} {y} {z}")
    assert_is_flight(read(tmp_path, "time qw qx qy qz\n" + rows))
    assert_is_flight(read(tmp_path, "date time qw qx qy qz\n" + rows))


def test_a_few_round_numbers_are_seconds(tmp_path):
    assert timed(tmp_path, [0, 5, 10]).track.times.tolist() == [0, 5, 10]


def test_a_spreadsheets_day_numbers(tmp_path):
    log = timed(tmp_path, [45352.5 + second / 86400 for second in range(3)])
    assert log.track.times == pytest.approx([0, 1, 2], abs=1e-5)
    assert "time" in assumed(log)


def test_a_time_column_that_cannot_be_read_is_named(tmp_path):
    said = fact(timed(tmp_path, ["noon", "later"]), "time")
    assert said.assumed
    assert "10 Hz, since column time holds no times" in said.value


def test_a_gap_is_reported(tmp_path):
    log = timed(tmp_path, [10, 10.1, 10.2, 13.2, 13.3])
    np.testing.assert_allclose(log.gaps, [[0.2, 3.2]])
    assert log.warnings == ["1 gap in time, the longest 3 s, at 0.2 s"]


def test_bursts_are_not_gaps(tmp_path):
    assert not len(timed(tmp_path, [i // 4 * 40 + i % 4 for i in range(80)], "ms").gaps)


def test_a_clock_that_runs_backwards_carries_on_in_file_order(tmp_path):
    log = timed(tmp_path, [100, 101, 102, 0, 1, 2], "t (s)")
    assert log.track.times.tolist() == [0, 1, 2, 3, 4, 5]
    assert log.reversals.tolist() == [3]
    assert log.warnings == ["the clock ran backwards 1 time, first at 3 s"]


@pytest.mark.parametrize(
    ("name", "stamps"),
    [
        ("TimeUS", [2**32 - 1_500_000, 2**32 - 500_000, 1_500_000, 2_500_000]),
        ("TimeUS", [2**31 - 1_500_000, 2**31 - 500_000, 1_500_000 - 2**31, 2_500_000 - 2**31]),
        ("Minute;Second", ["0;58", "0;59", "1;1", "1;2"]),
        ("PacketCounter", [65534, 65535, 1, 2]),
        ("time", ["23:59:58", "23:59:59", "00:00:01", "00:00:02"]),
    ],
)
def test_wrapping_round_is_no_reversal(tmp_path, name, stamps):
    log = timed(tmp_path, stamps, name, above="// Update Rate: 1.0Hz\n")
    assert log.track.times.tolist() == [0, 1, 3, 4]
    assert not len(log.reversals)


def test_a_coarse_clock_earns_a_warning_and_rate_corrects_it(tmp_path):
    stamps = ["12:00:00"] * 4 + ["12:00:01"] * 4
    assert "stands still" in timed(tmp_path, stamps).warnings[0]
    assert timed(tmp_path, stamps, rate=4).track.duration == 1.75


@pytest.mark.parametrize("step", [8_000_000, 8_000])
def test_the_step_tells_a_long_uptime_from_a_date_in_the_year_2000(tmp_path, step):
    log = timed(tmp_path, [951_412_773_297_707 + step * i for i in range(30)])
    assert np.diff(log.track.times) == pytest.approx(0.008)
