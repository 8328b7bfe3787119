"""Plant a cause in a motion, with noise and outliers, and get that cause named back."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as R

import viewer
from tests.tracks.diff.motions import (
    add_noise,
    error_degrees,
    euler_rotation,
    make_pair,
    make_track,
    motion_of_track,
    random_motion,
    remaining_error,
    to_scipy,
)
from tests.tracks.diff.phrases import assert_says
from viewer.logs import read_log

# Columns: the camera's right, down and forward, in a body that is forward, left, up.
OPTICAL = R.from_matrix([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])
NED, FRD = R.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]]), euler_rotation("x", 180)
CAMERA_AXES = "B's body … right, down, forward … A's … forward, left, up"


def roll_components(shift):
    """Return a change that rolls each quaternion's components, as a wrong order does."""
    return lambda a: R.from_quat(np.roll(a.as_quat(), shift, axis=1))


# What is done to the truth to make B, and the key phrase of each sentence that must be said of it.
PLANTED = {
    "nothing": (lambda a: a, ["agree"]),
    "wxyz": (roll_components(1), ["B's … wxyz, … read as xyzw"]),
    "xyzw": (roll_components(-1), ["B's … xyzw, … read as wxyz"]),
    "inverse": (R.inv, ["B is world-to-body"]),
    "heading": (lambda a: euler_rotation("z", 147) * a, ["headings … 147°"]),
    "camera": (lambda a: a * OPTICAL, [CAMERA_AXES]),
    "tilted camera": (
        lambda a: a * OPTICAL * R.from_rotvec([1.0, 0.8, 0.57], True),
        [CAMERA_AXES, "B's mounting … 1.4°"],
    ),
    "misaligned": (
        lambda a: a * euler_rotation("ZYX", 40, -25, 60),
        ["B … mounted 82° … yaw 40°, pitch −25°, roll 60°"],
    ),
    "ned": (lambda a: NED * a * FRD, ["B's … ned, … read as enu"]),
    "mirror": (lambda a: R.from_quat(a.as_quat() * [-1, 1, -1, 1]), ["B … y axis … mirrored"]),
    "y up": (
        lambda a: euler_rotation("x", -90) * a,
        ["B's world … east, up, south … A's … east, north, up"],
    ),
    "world-to-camera": (
        lambda a: (euler_rotation("z", -33) * a * OPTICAL).inv(),
        ["B is world-to-body", CAMERA_AXES, "headings … 33°"],
    ),
    "wxyz and heading": (
        lambda a: roll_components(1)(euler_rotation("z", 62) * a),
        ["B's … wxyz, … read as xyzw", "headings … 62°"],
    ),
}


def check_planted(name, rng, motion):
    """Plant one cause, with a random delay and noise, and check that diff names it."""
    change, expected = PLANTED[name]
    delay = rng.choice([0, 0, -0.43, 2.5, -1800.25])
    a, b = make_pair(rng, motion, change, delay, rng.uniform(0.05, 0.5), rng.uniform(0, 0.05))
    result = viewer.diff(a, b)
    if delay:
        clock = f"B's clock … {abs(delay)} s {'ahead' if delay > 0 else 'behind'}"
        expected = [clock] if name == "nothing" else [*expected, clock]
    assert result.related and result.delay == pytest.approx(delay, abs=0.004)
    assert_says(result.explanation, *expected)
    assert result.median_degrees < 0.7 and remaining_error(result, a, b) < 0.7


@pytest.mark.parametrize(("seed", "name"), list(enumerate(PLANTED)))
def test_in_made_up_motion(seed, name):
    rng = np.random.default_rng(seed)
    check_planted(name, rng, random_motion(rng))


@pytest.mark.parametrize(("seed", "name"), list(enumerate(PLANTED, 100))[::2])
def test_in_real_motion(seed, name, public_data):
    file = ("vicon.csv", "tablet_a.csv")[seed // 2 % 2]
    real = motion_of_track(read_log(public_data / "pairs" / file).track)
    check_planted(name, np.random.default_rng(seed), lambda t: real(t + 10))


@pytest.mark.parametrize("seed", range(4))
def test_any_world_mounting_inverse_and_delay(seed):
    rng = np.random.default_rng(seed)
    world, mounting = R.random(2, rng)
    delay = rng.normal() * 30.0**seed
    inverted = seed % 2 == 1

    def change(a):
        b = world.inv() * a * mounting.inv()
        return b.inv() if inverted else b

    result = viewer.diff(*make_pair(rng, random_motion(rng), change, delay, 0.5, 0.1))
    assert result.inverted == inverted and result.delay == pytest.approx(delay, abs=0.003)
    assert (
        error_degrees(result.world, world) < 0.3 and error_degrees(result.mounting, mounting) < 0.3
    )


def test_the_inverse_may_be_the_first():
    rng = np.random.default_rng(1)
    a, b = make_pair(rng, random_motion(rng), lambda a: (euler_rotation("z", 70) * a).inv())
    assert_says(viewer.diff(b, a).explanation, "A is world-to-body", "headings … 70°")


@pytest.mark.parametrize("frame", ["ned", "unity", "enu/rdf"])
def test_b_is_first_written_in_the_frame_of_a(frame):
    rng = np.random.default_rng(2)
    a, b = make_pair(rng, random_motion(rng), lambda a: euler_rotation("z", 25) * a)
    result = viewer.diff(a, b.in_frame(frame))
    assert_says(result.explanation, "headings … 25°")
    assert error_degrees(result.world, euler_rotation("z", -25)) < 0.1 and result.frame == "enu"


def test_a_left_handed_frame_is_named():
    rng = np.random.default_rng(3)
    a, b = make_pair(rng, random_motion(rng))
    result = viewer.diff(a, make_track(b.times, to_scipy(b.in_frame("unity").rotations)))
    assert_says(result.explanation, "B's … unity, … left-handed, … read as enu")


def test_a_log_that_starts_from_its_own_pose():
    rng = np.random.default_rng(4)
    a, b = make_pair(rng, random_motion(rng), lambda a: a[0].inv() * a, noise=0.05)
    assert_says(viewer.diff(a, b).explanation, "B … first pose")


def test_the_error_is_split_into_tilt_and_heading():
    rng = np.random.default_rng(5)
    change = euler_rotation("z", 30) * euler_rotation("x", 4)
    result = viewer.diff(*make_pair(rng, random_motion(rng), lambda a: change * a, noise=0.02))
    assert result.before_heading_degrees == pytest.approx(30, abs=0.05)
    assert result.before_tilt_degrees == pytest.approx(4, abs=0.05)
    assert result.before_degrees == pytest.approx(np.degrees(change.magnitude()), abs=0.05)
    assert_says(result.explanation, "headings … 30°, … verticals … 4°")
    assert result.tilt_degrees < 0.1 and result.heading_degrees < 0.1


@pytest.mark.parametrize("rate", [3, 45])
def test_drift_is_measured_and_does_not_bend_the_mounting(rate):
    rng, times = np.random.default_rng(6), np.arange(0, 120, 0.04)
    truth = random_motion(rng)(times)
    drifting = R.from_rotvec(np.outer(times * rate / 60, [0, 0, 1]), True) * truth * OPTICAL
    result = viewer.diff(make_track(times, truth), make_track(times, add_noise(rng, drifting)))
    assert result.drift_degrees_per_minute == pytest.approx(rate, rel=0.02)
    assert "heading error drifts" in result.explanation
    assert error_degrees(result.mounting, OPTICAL.inv()) < 0.1


@pytest.mark.parametrize(("rate", "reported"), [(0.05, 0), (0.3, 0.3)])
def test_without_noise_a_drift_of_hundredths_of_a_degree_is_still_negligible(rate, reported):
    times = np.arange(0, 60, 0.1)
    truth = random_motion(np.random.default_rng(6))(times)
    drifting = R.from_rotvec(np.outer(times * rate / 60, [0, 0, 1]), True) * truth
    result = viewer.diff(make_track(times, truth), make_track(times, drifting))
    assert result.drift_degrees_per_minute == pytest.approx(reported)


def test_a_clock_that_runs_fast():
    rng, times = np.random.default_rng(7), np.arange(0, 600, 0.05)
    truth = random_motion(rng)(times)
    result = viewer.diff(
        make_track(times, truth), make_track(times * 1.0005, add_noise(rng, truth))
    )
    assert re.search(r"B's .*fast.* 0\.03 s a minute.* 0\.3 s", result.explanation)
    assert (
        result.delay == pytest.approx(0.15, abs=0.01)
        and error_degrees(result.world, R.identity()) == 0
    )


@pytest.mark.parametrize(("heading", "frame"), [(0.2, None), (-90, "nwu")])
def test_a_heading_is_blamed_only_on_a_frame_that_b_is_not_in(heading, frame):
    times = np.arange(0, 30, 0.02)
    truth = random_motion(np.random.default_rng(3))(times)
    turned = euler_rotation("z", heading) * truth
    explanation = viewer.diff(make_track(times, truth), make_track(times, turned)).explanation
    assert "headings differ" in explanation
    assert re.findall(r"as if B were in (\w+)", explanation) == ([frame] if frame else [])
