"""Dates and timedeltas, DataFrames, cutting, resampling and angular velocity."""

import warnings
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation as SciPy
from scipy.spatial.transform import RotationSpline, Slerp

from viewer import Track

POSES = SciPy.random(5, rng=2)
NAIVE = pd.date_range("2024-03-31 00:59:58", periods=5, freq="s")
ZONED = NAIVE.tz_localize("UTC").tz_convert("Europe/Berlin")  # Its clocks go forward on the way.
TIMEDELTAS = pd.to_timedelta(np.arange(5) * 1000, "ms")


@pytest.mark.parametrize("index", [NAIVE, ZONED, ZONED.as_unit("ms"), TIMEDELTAS, pd.RangeIndex(5)])
@pytest.mark.parametrize("form", [lambda x: x, pd.Series, list, np.asarray, lambda x: x.array])
def test_every_kind_of_time(index, form):
    track = Track(form(index), POSES)
    assert track.times.tolist() == [0, 1, 2, 3, 4]
    assert track.at(form(index)).angle_to(POSES).max() < 1e-15


def test_the_standard_librarys_times():
    steps = [timedelta(milliseconds=250 * n) for n in range(5)]
    for times in (steps, [datetime(2024, 1, 1, tzinfo=UTC) + step for step in steps]):
        assert Track(times, POSES).times.tolist() == [0, 0.25, 0.5, 0.75, 1]


@pytest.mark.parametrize(
    "t",
    [
        np.timedelta64(1500, "ms"),
        timedelta(seconds=1.5),
        pd.Timedelta("1.5s"),
        pd.Timestamp("2024-03-30 20:59:59.5-04:00"),
        datetime(2024, 3, 31, 0, 59, 59, 500_000, tzinfo=UTC),
    ],
)
def test_at_a_time_of_any_kind(t):
    track = Track(ZONED, POSES).cut(1).in_frame("ned").in_frame("opengl")
    assert track.at(t).angle_to(Slerp(range(5), POSES)(1.5)) < 1e-12


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Track(range(5), POSES).at(NAIVE[1]), "cannot be a date"),
        (lambda: Track(ZONED, POSES).at(NAIVE[1]), "the track has a time zone and t has none"),
        (lambda: Track(NAIVE, POSES).cut(ZONED[1]), "start has a time zone"),
        (lambda: Track([*NAIVE[:4], ZONED[4]], POSES), "some have none"),
        (lambda: Track([0, *TIMEDELTAS.to_numpy()[1:]], POSES), "all seconds"),
        (lambda: Track(range(5), POSES, interpolation=3), "interpolation"),
        (lambda: Track(range(5), POSES).resample(100), "rate="),
        (lambda: Track(range(5), POSES).resample(rate=timedelta(1)), "rate must be a number"),
        (lambda: Track(range(5), POSES).angular_velocity("body", degrees="no"), "degrees"),
        (lambda: Track.load("a.csv", invert="no"), "invert"),
        (lambda: Track.load("a.csv", layout=4), "layout"),
        (lambda: Track.load("a.csv", columns={"a", "b", "c"}), "columns"),
        (lambda: Track.load(np.ones((3, 5))), "DataFrame"),
    ],
)
def test_the_wrong_kind_is_refused_by_name(attempt, message):
    with pytest.raises(TypeError, match=message):
        attempt()


def test_a_missing_date_is_named():
    for times in (ZONED.insert(2, pd.NaT)[:5], list(ZONED.insert(2, pd.NaT)[:5])):
        with pytest.raises(ValueError, match="row 2"):
            Track(times, POSES)


def test_cut():
    positions = np.arange(15.0).reshape(5, 3)
    part = Track(np.arange(5) * 0.1, POSES, frame="ned", positions=positions).cut(0.05, 0.3)
    assert part.times == pytest.approx([0.1, 0.2, 0.3]) and part.frame == "ned"
    assert part.rotations.angle_to(POSES[1:4]).max() < 1e-15
    assert np.array_equal(part.positions, positions[1:4])
    with pytest.raises(ValueError, match=r"runs from 0\.1 to 0\.3"):
        part.cut(5)


def test_resample():
    times = np.array([1, 1.1, 1.5, 2, 2.3])
    track = Track(times, POSES, positions=np.outer(times, [1, 2, 3])).resample(rate=10)
    assert_allclose(track.times, np.linspace(1, 2.3, 14))
    assert track.rotations.angle_to(Slerp(times, POSES)(track.times)).max() < 1e-12
    assert_allclose(track.positions, np.outer(track.times, [1, 2, 3]))
    assert track.resample([timedelta(seconds=2)]).times.tolist() == [2]
    with pytest.raises(ValueError, match="limit"):
        track.resample(rate=1e12)


def test_angular_velocity():
    spline = RotationSpline(range(5), POSES)
    times = np.cumsum(np.random.default_rng(0).uniform(0.001, 0.003, 1900))
    track, body = Track(times, spline(times)), spline(times, 1)
    assert_allclose(track.angular_velocity("body")[1:-1], body[1:-1], atol=1e-2)
    assert np.median(np.abs(track.angular_velocity("body") - body)) < 1e-5
    world = np.degrees(spline(times).apply(body))
    assert_allclose(track.angular_velocity("world", degrees=True), world, atol=1)


def test_angular_velocity_through_a_repeated_time():
    times = np.array([0, 1, 1, 2, 4])
    track = Track(times, SciPy.from_rotvec(np.outer(times, [0, 0.3, 0])))
    assert_allclose(track.angular_velocity("body"), np.tile([0, 0.3, 0], (5, 1)), atol=1e-12)
    assert Track(0, POSES[0]).angular_velocity("world").tolist() == [[0, 0, 0]]


def data_frame(**extra_columns):
    attitudes = SciPy.from_rotvec(np.outer(np.arange(5), [0.1, 0.05, 0.2]))
    return pd.DataFrame(
        dict(zip(("qx", "qy", "qz", "qw"), attitudes.as_quat().T, strict=True)) | extra_columns
    )


def load_with_warnings(source, **options):
    with warnings.catch_warnings(record=True) as messages:
        warnings.simplefilter("always")
        track = Track.load(source, **options)
    return track, [str(warning.message).partition(": ")[2] for warning in messages]


@pytest.mark.parametrize(
    "data",
    [
        data_frame(time_ms=np.arange(5) * 1000, note=list("abcde")),
        data_frame(when=ZONED),
        data_frame(when=NAIVE.astype(str)),
        data_frame(t=range(5), x=range(5), y=range(5), z=range(5)).astype(str),
        data_frame(t=range(5)).map(lambda number: str(number).replace(".", ",")),
        data_frame(t=range(5), GPS=[f"47.{n}00001 8.500000" for n in range(5)]),
        data_frame(t=range(5)).convert_dtypes(),
        data_frame(stamp=ZONED).set_index("stamp"),
        data_frame().set_index(NAIVE),
        data_frame(t=np.arange(5.0)).set_index("t"),
    ],
)
def test_a_data_frame_reads_as_its_file_does(data):
    data.to_csv("a.csv", index=not isinstance(data.index, pd.RangeIndex))
    (from_data_frame, _), (from_file, _) = load_with_warnings(data), load_with_warnings("a.csv")
    assert from_data_frame.times.tolist() == from_file.times.tolist() == [0, 1, 2, 3, 4]
    assert_allclose(from_data_frame.rotations.as_quat("xyzw"), data_frame().to_numpy())
    assert from_data_frame.frame == from_file.frame and np.array_equal(
        from_data_frame.positions, from_file.positions
    )


def test_a_data_frames_times_and_options():
    for data in (
        data_frame(time_ms=TIMEDELTAS),
        data_frame().set_index(TIMEDELTAS),
        data_frame(t=TIMEDELTAS.astype(object)),
    ):
        assert load_with_warnings(data)[0].duration == 4
    assert load_with_warnings(data_frame(when=ZONED))[0].cut(ZONED[1], ZONED[2]).times.tolist() == [
        1,
        2,
    ]
    bare = pd.DataFrame(data_frame().to_numpy())
    with pytest.raises(ValueError, match="--layout xyzw"):
        Track.load(bare)
    track, messages = load_with_warnings(bare, layout="xyzw", rate=2, frame="ned")
    assert (track.duration, track.frame, messages) == (2, "ned", [])
    with pytest.raises(ValueError, match="empty"):
        Track.load(data_frame()[:0])


def test_a_data_frame_of_two_bodies_and_a_bad_row():
    data = pd.concat([data_frame(t=range(5), id="left"), data_frame(t=range(5), id="right")])
    data = data.sort_values(["t", "id"])
    data.iloc[3, 0] = np.nan
    before = data.copy()
    track, messages = load_with_warnings(data, track="right", frame="enu")
    assert track.times.tolist() == [0, 2, 3, 4] and "row" in messages[0]
    assert data.equals(before)
