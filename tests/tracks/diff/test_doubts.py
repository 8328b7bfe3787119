"""Doubts about the motion are reported, and awkward logs give the same answer as clean ones."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as R

import viewer
from tests.tracks.diff.motions import (
    IDENTITY,
    add_noise,
    car_motion,
    error_degrees,
    euler_rotation,
    make_pair,
    make_track,
    random_motion,
    remaining_error,
    to_scipy,
)
from tests.tracks.diff.phrases import assert_says, has_phrase
from viewer.api.comparison import LogDiff

MOUNTING = euler_rotation("ZYX", 40, -25, 60)


@pytest.fixture
def rng():
    return np.random.default_rng(11)


def has_note(result, words):
    return any(words in note for note in result.notes)


def test_a_car_gets_the_simplest_answer_and_a_warning(rng):
    a, b = make_pair(
        rng,
        car_motion(rng),
        lambda a: euler_rotation("z", 20) * a * euler_rotation("z", 15),
        0.8,
        seconds=120,
    )
    result = viewer.diff(a, b)
    assert_says(result.explanation, "headings … 35°", "B's clock … 0.8 s ahead")
    assert result.delay == pytest.approx(0.8, abs=0.005)
    assert error_degrees(result.mounting, IDENTITY) == 0 and not result.inverted
    assert has_note(result, "one axis only, the vertical") and has_note(result, "with an inverse")


def test_a_tumbling_body_gets_no_such_warning(rng):
    assert viewer.diff(*make_pair(rng, random_motion(rng), lambda a: a * MOUNTING)).notes == []


@pytest.mark.parametrize(("world", "mounting"), [(35, 0), (0, 35), (50, -15)])
def test_the_paths_of_a_car_tell_world_from_mounting(rng, world, mounting):
    times = np.arange(0, 120, 0.05)
    truth = car_motion(rng)(times)
    positions = np.cumsum(truth.apply([0.5, 0, 0]), axis=0)
    other = add_noise(rng, euler_rotation("z", world) * truth * euler_rotation("z", mounting))
    b = make_track(times, other, positions=euler_rotation("z", world).apply(positions) / 7 + 3)
    result = viewer.diff(make_track(times, truth, positions=positions), b)
    assert error_degrees(result.world, euler_rotation("z", -world)) < 0.2
    assert error_degrees(result.mounting, euler_rotation("z", -mounting)) < 0.2
    assert has_phrase(result.explanation, "A's path … 7 times")
    assert np.abs(result.corrected().positions - positions).max() < 0.003 * np.ptp(positions)


@pytest.mark.parametrize("which_log", "AB")
def test_the_paths_tell_which_is_the_inverse(rng, which_log):
    times = np.arange(0, 40, 0.05)
    truth, positions = random_motion(rng)(times), random_motion(rng)(times).apply([2, 0, 0])
    world = R.random(rng=rng)
    inverse = (world * truth * MOUNTING).inv()
    logs = [
        make_track(times, inverse, positions=-inverse.apply(world.apply(positions) + 3)),
        make_track(times, truth, positions=positions),
    ]
    if which_log == "B":
        logs.reverse()
    result = viewer.diff(*logs)
    assert result.explanation.startswith(f"{which_log} is world-to-body") and not has_note(
        result, "may be"
    )
    assert np.allclose(result.corrected().positions, logs[0].positions, atol=1e-3)


def test_without_paths_the_inverse_may_be_either(rng):
    assert has_note(viewer.diff(*make_pair(rng, random_motion(rng), R.inv)), "it may be A")


@pytest.mark.parametrize("noise", [0, 0.3])
def test_too_little_motion(rng, noise):
    result = viewer.diff(
        *make_pair(
            rng, random_motion(rng, 0, 0, 0), lambda a: a * euler_rotation("x", 30), 0, noise
        )
    )
    assert "too little motion" in result.explanation and "by 30°" in result.explanation
    assert not result.related and result.delay == 0 and result.flags == []
    with pytest.raises(ValueError, match="cannot be corrected"):
        result.corrected()


def test_one_moves_and_the_other_rests(rng):
    (a, _), (_, b) = make_pair(rng, random_motion(rng)), make_pair(rng, random_motion(rng, 0, 0, 0))
    assert "B has too little motion" in viewer.diff(a, b).explanation


def test_one_simple_turn_may_match_by_chance(rng):
    def once(t):
        return R.from_rotvec(np.outer(np.tanh((t - 20) / 5), [0, 0, 1]))

    result = viewer.diff(*make_pair(rng, once, lambda a: euler_rotation("z", 30) * a, 1000, 0.3))
    assert not result.related or has_note(result, "by chance")


@pytest.mark.parametrize("delay", [0, 0.3])
def test_a_repeating_motion_gives_the_least_delay_and_names_others(rng, delay):
    def swinging(t):
        phase = 2 * np.pi * t / 2.5
        angles = [40 * np.sin(phase), 20 * np.sin(2 * phase + 1), 25 * np.cos(phase) ** 3]
        return R.from_euler("ZYX", np.transpose(angles), degrees=True)

    result = viewer.diff(*make_pair(rng, swinging, lambda a: a * MOUNTING, delay))
    assert result.delay == pytest.approx(delay, abs=0.003)
    (note,) = (note for note in result.notes if "several delays" in note)
    others = np.array(re.findall(r"(-?[\d.]+) s", note.replace("−", "-")), float)
    periods = (others - delay) / 1.25  # Half a swing is its mirror image, which a turn can match.
    assert len(others) >= 2 and periods.all() and np.allclose(periods, periods.round(), atol=0.01)


def test_a_repeat_is_seen_where_only_one_delay_falls_on_the_samples():
    times = np.arange(0, 20, 0.1)
    swinging = R.from_rotvec(np.outer(np.sin(3 * times), [0, 0, 1]))
    result = viewer.diff(make_track(times, swinging), make_track(times + 0.3, swinging))
    assert result.delay == pytest.approx(0.3) and has_note(result, "several delays")


def test_a_fit_that_explains_little_is_no_cause(rng):
    times = np.arange(0, 60, 0.05)
    truth, wobble = random_motion(rng)(times), random_motion(rng, 4, 4, 4)(times)
    gimbal = truth * wobble.mean().inv() * wobble * euler_rotation("y", 6)
    assert has_note(
        viewer.diff(make_track(times, truth), make_track(times, gimbal)), "may not be its cause"
    )


def test_a_turntable_hides_the_delay(rng):
    def spinning(t):
        return R.from_rotvec(np.outer(t, [0, 0, 30]), True)

    result = viewer.diff(*make_pair(rng, spinning, delay=0.5))
    assert result.delay == 0
    assert_says(result.explanation, "headings … 15°")
    assert has_note(result, "any delay fits")


@pytest.mark.parametrize("motion", [random_motion, car_motion])
@pytest.mark.parametrize("seed", range(2))
def test_unrelated_logs(seed, motion):
    rng = np.random.default_rng(seed)
    (a, _), (_, b) = make_pair(rng, motion(rng)), make_pair(rng, motion(rng))
    result = viewer.diff(a, b)
    assert not result.related and "unrelated" in result.explanation
    assert (
        result.median_degrees == result.before_degrees
        and error_degrees(result.world, IDENTITY) == 0
    )


@pytest.mark.parametrize("count", [1, 2, 7])
def test_too_few_samples(rng, count):
    few = make_track(np.arange(count), R.random(count, rng))
    assert "too few samples" in viewer.diff(few, few).explanation


def with_gaps(times, rotations):
    kept = times % 10 < 7
    return times[kept], rotations[kept]


def with_a_flipped_stretch(times, rotations):
    flips = np.outer((times > 20) & (times < 25), [np.pi, 0, 0])
    return times, rotations * R.from_rotvec(flips)


def as_key_frames(times, rotations):
    rows = np.arange(130) ** 2 // 12 + np.arange(130)
    return times[rows], rotations[rows]


AWKWARD = {
    "gaps": with_gaps,
    "a flipped stretch": with_a_flipped_stretch,
    "doubled rows": lambda t, r: (t.repeat(2), r[np.arange(len(t)).repeat(2)]),
    "a coarse clock": lambda t, r: (np.round(t * 4 - 0.45) / 4, r),
    "a stray stamp": lambda t, r: (np.append(-1.7e9, t[1:]), r),
    "a short overlap": lambda t, r: (t[t > 45], r[t > 45]),
    "key frames": as_key_frames,
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_logs(rng, name):
    motion, times, others = random_motion(rng), np.arange(0, 60, 0.01), np.arange(5, 85, 1 / 32)
    others, b = AWKWARD[name](others, add_noise(rng, motion(others) * MOUNTING))
    result = viewer.diff(make_track(times, motion(times)), make_track(others + 7200, b))
    assert result.delay == pytest.approx(7200, abs=0.005) and result.median_degrees < 0.4
    assert (
        error_degrees(result.mounting, MOUNTING.inv()) < 0.2
        and error_degrees(result.world, IDENTITY) == 0
    )
    assert has_note(result, "as outliers") == (name == "a flipped stretch")


def test_slow_motion_under_heavy_noise(rng):
    motion = random_motion(rng, 10, 5, 5, max_hz=0.1)
    result = viewer.diff(*make_pair(rng, motion, lambda a: a * MOUNTING, -3, noise=3, seconds=90))
    assert result.related and result.delay == pytest.approx(-3, abs=0.1)
    assert error_degrees(result.mounting, MOUNTING.inv()) < 1


def test_a_log_that_mostly_rests(rng):
    motion = random_motion(rng)
    a, b = make_pair(
        rng, lambda t: motion(np.clip(t, 90, 100)), lambda a: a * MOUNTING, 3, 0.1, 0, 200
    )
    result = viewer.diff(a, b)
    assert result.delay == pytest.approx(3, abs=0.003) and remaining_error(result, a, b) < 0.2
    assert error_degrees(result.mounting, MOUNTING.inv()) < 0.2


def test_arrays_of_rotations_are_paired_row_by_row(rng):
    truth = random_motion(rng)(np.arange(0, 30, 0.1))
    result = viewer.diff(truth[2:], truth[:-2], frame="enu")
    assert_says(result.explanation, "B … 2 rows later")
    assert has_note(result, "row by row")


def test_rows_in_no_order_of_time(rng):
    poses = R.random(40, rng)
    result = viewer.diff(poses, add_noise(rng, euler_rotation("y", 50) * poses * MOUNTING))
    assert result.delay == 0 and error_degrees(result.mounting, MOUNTING.inv()) < 0.3
    assert np.degrees((to_scipy(result.corrected().rotations).inv() * poses).magnitude()).max() < 1


def test_corrected_and_its_older_name_both_undo_the_cause(rng):
    times = np.arange(0, 30, 0.05)
    truth = random_motion(rng)(times)
    b = make_track(times + 0.25, euler_rotation("z", 40) * truth * MOUNTING)
    result = viewer.diff(make_track(times, truth), b)
    assert isinstance(result, LogDiff)
    for track in (result.corrected(), result.mended()):
        assert np.abs(track.times - times).max() < 1e-3
        assert error_degrees(track.rotations, truth).max() < 0.05
