import numpy as np
import pytest

from viewer.errors import UsageError
from viewer.rotation.interpolation import METHODS
from viewer.rotation.rotation import Rotation
from viewer.tracks.track import Track


def ypr(*angles, axes="zyx"):
    return Rotation.from_euler(axes, angles, intrinsic=True, degrees=True)


KEYS = ypr([30, 10, 5], [100, 50, -60], [-120, -20, 90])


def test_the_public_names():
    assert {name for name in dir(Track) if not name.startswith("_")} == {
        "at", "duration", "frame", "in_frame", "interpolation", "load", "rotations", "save",
        "times", "positions", "cut", "resample", "angular_velocity",
    }  # fmt: skip


def test_a_track_is_immutable_and_owns_its_times():
    times = np.array([1.0, 2.0, 4.0])
    track = Track(times, list(KEYS), frame="NED")
    times[0] = 0
    assert (len(track), track.duration, track.frame, track.interpolation) == (3, 3, "ned", "slerp")
    with pytest.raises(ValueError, match="read-only"):
        track.times[0] = 0
    with pytest.raises(AttributeError):
        track.frame = "enu"


def test_one_rotation_is_a_track():
    track = Track(2, KEYS[0])
    assert (len(track), track.duration) == (1, 0)
    assert track.at(9).angle_to(KEYS[0]) < 1e-15


def test_euler_blends_the_frames_own_angles():
    keys = ypr([0, 0, 0], [80, 40, 20], axes="zxy")
    middle = Track([0, 1], keys, frame="zup", interpolation="euler").at(0.5)
    assert middle.as_euler("zxy", intrinsic=True, degrees=True) == pytest.approx([40, 20, 10])


@pytest.mark.parametrize("method", METHODS)
def test_in_frame_is_the_same_motion(method):
    ned = Track([0, 1, 3], KEYS, frame="ned", interpolation=method)
    enu, t = ned.in_frame("enu"), np.linspace(0, 3, 20)
    assert (enu.frame, enu.interpolation) == ("enu", method)
    yaw, pitch, roll = ned.at(t).as_euler("zyx", intrinsic=True, degrees=True).T
    assert enu.at(t).angle_to(ypr(*np.column_stack([90 - yaw, -pitch, roll]))).max() < 1e-5


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0, 2, 1], "1 follows 2"),
        ([0, 1], "one time for each"),
        ([0, 1, np.nan], "NaN"),
        (np.array([0, "NaT", 2], "timedelta64[ms]"), r"NaT.*\(row 1\)"),
        (np.arange(3).astype("timedelta64[M]"), "fixed length"),
        (["a", "b", "c"], "times must be seconds"),
    ],
)
def test_bad_times(times, message):
    with pytest.raises(UsageError, match=message):
        Track(times, KEYS)


def test_bare_numbers_are_not_rotations():
    with pytest.raises(TypeError, match="from_quat"):
        Track([0], [[1, 0, 0, 0]])


@pytest.mark.filterwarnings("error")
def test_save_and_load(tmp_path):
    Track([1, 2, 4], KEYS, frame="ned", interpolation="spline").save(str(tmp_path / "keys.csv"))
    track = Track.load(str(tmp_path / "keys.csv"))
    assert (track.times.tolist(), track.frame, track.interpolation) == ([1, 2, 4], "ned", "spline")
    assert np.array_equal(track.rotations.as_quat("wxyz"), KEYS.as_quat("wxyz"))


def test_load_takes_overrides_and_does_not_warn_of_defaults(tmp_path, recwarn):
    path = tmp_path / "bare.txt"
    path.write_text("5 10 30 0\n5 10 30 500\n")
    with pytest.raises(OSError, match="--layout"):
        Track.load(path)
    track = Track.load(
        path, columns=[1, 2, 3], layout="rpy", time_column=4, time_unit="ms", frame="ned"
    )
    assert not recwarn.list
    assert track.duration == 0.5
    assert track.at(0).angle_to(KEYS[0]) < 1e-12
