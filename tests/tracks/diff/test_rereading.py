"""Logs that were read in the wrong unit, order or convention. SciPy writes the angles."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as R

from tests.tracks.diff.motions import (
    add_noise,
    error_degrees,
    make_track,
    random_motion,
    to_scipy,
)
from tests.tracks.diff.phrases import assert_says
from viewer import Track, diff
from viewer.cli import main
from viewer.logs import build, read_log_file
from viewer.logs.options import LogOptions
from viewer.rotation.euler import CONVENTIONS
from viewer.tracks.diff import rereading
from viewer.tracks.diff.fit import closed_form_fit
from viewer.tracks.diff.inputs import prepare_inputs
from viewer.tracks.diff.pairing import PairedSamples
from viewer.tracks.diff.search import search
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.readings import AngleReading, find_open_angles, open_time_scales

TIMES = np.arange(100, 1100) / 25
MOTION = random_motion(np.random.default_rng(5), pitch=18, roll=22)
NAMED = "time,yaw,pitch,roll"
MOUNTING = R.from_rotvec([0.1, -0.2, 0.15])


def truth(motion=MOTION):
    times = np.arange(0, 50, 0.02)
    rotations = add_noise(np.random.default_rng(1), motion(times), 0.05)
    return LoadedTrack("", make_track(times, rotations, "ned"))


def angles(axes="ZYX", motion=MOTION):
    return motion(TIMES).as_euler(axes, degrees=True)


def radians():
    """Return angles whose yaw is counted on beyond a turn, which makes them look like degrees."""
    return np.unwrap(np.radians(angles()), axis=0) + np.array([4 * np.pi, 0, 0])


def read(tmp_path, values, header=NAMED, times=TIMES, **options):
    path = tmp_path / "log.csv"
    np.savetxt(path, np.column_stack([times, values]), "%.9f", ",", header=header, comments="")
    return read_log_file(path, LogOptions(**options)).tracks[0]


def reread(a, b):
    inputs = prepare_inputs(a, b)
    found = rereading.find_rereading(
        inputs, search(inputs.samples, inputs.expected_lag, lambda _: 0)
    )
    if found is None:
        return None
    assert found.log_named(found.rereading.which_log) is found.rereading.loaded
    return found.rereading


def assert_is_read_right(tmp_path, found, motion=MOTION, times=TIMES):
    """Check the track against the motion, and that exporting with the flags gives the same."""
    loaded = found.loaded
    assert error_degrees(loaded.track.rotations, motion(TIMES)).max() < 1e-5
    assert loaded.start + loaded.track.times == pytest.approx(times)
    out = tmp_path / "out.csv"
    assert not main(["export", str(tmp_path / "log.csv"), "-o", str(out), *found.flags])
    again = read_log_file(tmp_path / "log.csv", loaded.settings_used).tracks[0]
    assert again.start == pytest.approx(loaded.start)
    for track in (Track.load(out), again.track):
        assert track.frame == loaded.track.frame
        assert track.times - track.times[0] == pytest.approx(loaded.track.times, abs=1e-6)
        assert error_degrees(track.rotations, to_scipy(loaded.track.rotations)).max() < 1e-3


@pytest.mark.parametrize("which_log", ["A", "B"])
def test_radians_read_as_degrees(tmp_path, which_log):
    logs = [truth(), read(tmp_path, radians())]
    found = reread(*(logs if which_log == "B" else logs[::-1]))
    assert_says(found.sentence, f"{which_log}'s … radians, … read as degrees")
    assert_is_read_right(tmp_path, found)


def test_a_log_that_is_rightly_in_radians_is_not_shrunk_to_match(tmp_path):
    wrapping = np.radians(angles()) - np.array([np.radians(angles()[:, 0]).mean() - np.pi, 0, 0])
    right = read(tmp_path, R.from_euler("ZYX", wrapping).as_euler("ZYX"))
    assert not right.conventions.angles.unit.is_stated
    assert reread(read(tmp_path, radians()), right).which_log == "A"


@pytest.mark.parametrize(
    ("axes", "columns", "words"),
    [
        ("XYZ", [2, 1, 0], "intrinsic xyz (columns roll, pitch, yaw)"),
        ("ZXY", [0, 2, 1], "intrinsic zxy (columns yaw, roll, pitch)"),
        ("YXZ", [2, 0, 1], "intrinsic yxz (columns pitch, roll, yaw)"),
        ("ZXZ", [0, 1, 2], "intrinsic zxz (columns yaw, pitch, roll)"),
    ],
)
def test_another_convention_under_the_usual_names(tmp_path, axes, columns, words):
    found = reread(truth(), read(tmp_path, angles(axes)[:, columns]))
    assert_says(found.sentence, f"B's … {words}, … read as intrinsic zyx … yaw, pitch, roll")
    assert_is_read_right(tmp_path, found)


def test_a_wrong_convention_at_small_tilts_is_related_but_worse(tmp_path):
    motion = random_motion(np.random.default_rng(2), pitch=5, roll=5)
    a, b = truth(motion), read(tmp_path, angles("ZXY", motion)[:, [0, 2, 1]])
    inputs = prepare_inputs(a, b)
    assert search(inputs.samples, inputs.expected_lag, lambda _: 0).related
    assert_is_read_right(tmp_path, reread(a, b), motion)


def test_the_other_order_is_plainer_than_an_inverse_with_swapped_axes(tmp_path):
    def motion(times):  # It rolls right over and keeps its heading, so roll is taken for yaw.
        return R.from_euler("ZYX", turning(times).as_euler("ZYX")[:, ::-1])

    turning = random_motion(np.random.default_rng(3), yaw=150, pitch=8, roll=8, max_hz=0.3)
    found = reread(truth(motion), read(tmp_path, angles(motion=motion), header=""))
    assert_says(found.sentence, "B's … yaw, pitch, roll, … read as roll, pitch, yaw")
    assert_is_read_right(tmp_path, found, motion)


def test_a_clock_in_the_wrong_unit(tmp_path):
    def fast(times):  # At 1 kHz, milliseconds rise in steps of 1 and pass for seconds.
        return MOTION(times * 40)

    a = LoadedTrack("", make_track(TIMES / 40, fast(TIMES / 40), "ned"))
    b = read(tmp_path, MOTION(TIMES).as_quat(), "time,qx,qy,qz,qw", TIMES * 25, frame="ned")
    found = reread(a, b)
    assert_says(found.sentence, "B's … milliseconds, … read as seconds")
    assert found.flags == ("--time-unit", "ms")
    in_ned = replace(found, flags=(*found.flags, "--log-frame", "ned"))
    assert_is_read_right(tmp_path, in_ned, times=TIMES / 40)


def test_angles_and_clock_both_wrong(tmp_path):
    slow = replace(truth(), track=make_track(TIMES * 100, MOTION(TIMES), "ned"))
    slow = replace(slow, settings_used=LogOptions())
    found = reread(slow, read(tmp_path, radians(), times=TIMES * 100))
    assert_says(
        found.sentence, "B's … radians, … read as degrees", "B's … seconds, … read as milliseconds"
    )
    assert_is_read_right(tmp_path, found, times=TIMES * 100)


def test_a_track_from_python_may_count_microseconds():
    found = reread(truth(), LoadedTrack("", make_track(TIMES * 1e6, MOTION(TIMES), "ned")))
    assert_says(found.sentence, "B's … microseconds, … read as seconds")
    assert found.flags == ()
    assert found.loaded.track.times == pytest.approx(TIMES)


def test_what_is_stated_is_never_changed(tmp_path):
    assert reread(truth(), read(tmp_path, radians(), angle_unit="deg")) is None
    assert reread(truth(), read(tmp_path, radians(), "time,yaw_deg,pitch_deg,roll_deg")) is None
    assert reread(truth(), read(tmp_path, angles("XYZ")[:, ::-1], layout="ypr")) is None
    assert open_time_scales(read(tmp_path, angles(), time_unit="s")) == []
    assert open_time_scales(read(tmp_path, angles(), "time_s,yaw,pitch,roll")) == []
    assert open_time_scales(read(tmp_path, angles(), "frame,yaw,pitch,roll", TIMES * 25)) == []


@pytest.mark.parametrize(
    "change",
    [
        lambda r: r,
        lambda r: r.inv(),
        lambda r: R.from_rotvec([0, 0, 2]) * r * R.from_rotvec([0.3, 0.5, -1]),
    ],
)
def test_angles_that_were_read_right_are_left_alone(tmp_path, change):
    assert reread(truth(), read(tmp_path, angles(motion=lambda t: change(MOTION(t))))) is None


@pytest.mark.parametrize("seed", range(2))
def test_unrelated_logs_stay_unrelated(tmp_path, seed):
    other = random_motion(np.random.default_rng(seed))
    assert reread(read(tmp_path, angles()), read(tmp_path, angles(motion=other))) is None


def test_related_quaternions_need_no_fit(monkeypatch):
    monkeypatch.delattr(rereading, "closed_form_fit")
    monkeypatch.delattr(rereading, "search")
    assert reread(truth(), LoadedTrack("", make_track(TIMES, MOTION(TIMES).inv(), "ned"))) is None


def test_stored_angles_follow_a_cut_but_not_a_correction(tmp_path):
    loaded = read(tmp_path, angles())
    part = find_open_angles(replace(loaded, track=loaded.track.cut(9.99, 20.01)))
    assert part.values == pytest.approx(angles()[250:501])
    turned = make_track(loaded.track.times, R.from_rotvec([0, 0, 0.01]) * MOTION(TIMES), "ned")
    assert find_open_angles(replace(loaded, track=turned)) is None


def test_angles_are_kept_only_if_open_and_few_enough(tmp_path, monkeypatch):
    assert read(tmp_path, angles(), layout="ypr", angle_unit="deg").stored_angles is None
    monkeypatch.setattr(build, "MIN_ROWS_TO_OVERWRITE", len(TIMES))
    assert read(tmp_path, angles()).stored_angles is None


def test_a_family_holds_just_the_readings_that_a_fit_cannot_tell_apart():
    values = np.random.default_rng(0).uniform(-3, 3, (30, 3))

    def is_same(first, second):
        a, b = (each.euler.to_quaternion(values[:, each.parts]) for each in (first, second))
        return closed_form_fit(PairedSamples(np.arange(30.0), a, b), 0).errors.max() < 1e-5

    firsts = {}
    for euler in CONVENTIONS:
        for parts in permutations(range(3)):
            reading = AngleReading("rad", parts, euler)
            assert is_same(reading, firsts.setdefault(reading.family, reading))
    assert not any(is_same(*pair) for pair in permutations(firsts.values(), 2))


@pytest.mark.filterwarnings("ignore:.*read in the frame ned")
def test_diff_names_the_mistake_and_its_flags_correct_it(tmp_path):
    mounted = read(
        tmp_path, angles("XYZ", lambda t: MOTION(t) * MOUNTING)[:, ::-1], times=TIMES + 2
    )
    result = diff(truth().track, tmp_path / mounted.name)
    assert result.explanation.startswith("B's angles are intrinsic xyz")
    assert result.delay == pytest.approx(2, abs=1e-3)
    assert result.flags.count("--log-frame") == 1
    assert not main(
        ["export", str(tmp_path / "log.csv"), "-o", str(tmp_path / "out.csv"), *result.flags]
    )
    for track in (Track.load(tmp_path / "out.csv"), result.corrected()):
        assert error_degrees(track.rotations, MOTION(track.times)).max() < 0.1
