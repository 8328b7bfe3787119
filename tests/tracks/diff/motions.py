"""Synthetic motions, and logs of them with a known cause planted. SciPy does the rotating.

A motion is a function from an array of times to SciPy rotations.
"""

import numpy as np
from scipy.spatial.transform import Rotation as R
from scipy.spatial.transform import Slerp

from viewer import Rotation, Track

IDENTITY = R.identity()


def smooth_random_signal(rng, size, max_hz=0.8):
    """Return a smooth function of time that never repeats, with about this RMS size."""
    rates, phases = rng.uniform(0.03, max_hz, 12), rng.uniform(0, 2 * np.pi, 12)
    sizes = 1 / (rates + 0.1)
    sizes *= size * np.sqrt(2) / np.linalg.norm(sizes)
    return lambda t: np.sin(2 * np.pi * np.outer(t, rates) + phases) @ sizes


def random_motion(rng, yaw=60.0, pitch=25.0, roll=30.0, max_hz=0.8):
    """Return a smooth random motion, with about these RMS angles in degrees."""
    angles = [smooth_random_signal(rng, size, max_hz) for size in (yaw, pitch, roll)]
    heading = rng.uniform(0, 360)
    return lambda t: R.from_euler(
        "ZYX",
        np.transpose([angle(t) for angle in angles]) + np.array([heading, 0, 0]),
        degrees=True,
    )


def car_motion(rng):
    """Return a slow motion in yaw alone."""
    return random_motion(rng, 90, 0, 0, max_hz=0.2)


def motion_of_track(track):
    """Return the motion that interpolates a track's samples."""
    times, rows = np.unique(track.times, return_index=True)
    curve = Slerp(times, to_scipy(track.rotations)[rows])
    return lambda t: curve(np.clip(t, times[0], times[-1]))


def add_noise(rng, rotations, noise=0.3, outliers=0.0):
    """Return the rotations with noise in degrees, a fraction of outliers, and random signs."""
    count = len(rotations)
    q = (rotations * R.from_rotvec(rng.normal(0, noise / 3**0.5, (count, 3)), True)).as_quat()
    is_outlier = rng.random(count) < outliers
    q[is_outlier] = R.random(count, rng).as_quat()[is_outlier]
    return R.from_quat(q * rng.choice([-1, 1], (count, 1)))


def make_track(times, rotations, frame="enu", positions=None):
    """Return a Track of SciPy rotations."""
    rotations = Rotation.from_quat(xyzw=rotations.as_quat())
    return Track(times, rotations, frame=frame, positions=positions)


def to_scipy(rotations):
    return R.from_quat(rotations.as_quat("xyzw"))


def euler_rotation(axes, *angles):
    """Return the SciPy rotation for Euler angles in degrees."""
    return R.from_euler(axes, angles if len(axes) > 1 else angles[0], degrees=True)


def error_degrees(rotations, expected):
    """Return the angle in degrees between our rotations and SciPy's."""
    return np.degrees((to_scipy(rotations).inv() * expected).magnitude())


def make_pair(rng, motion, change=lambda a: a, delay=0.0, noise=0.3, outliers=0.0, seconds=40):
    """Return A at 50 Hz, and B at 31 Hz over a part of that time, with `change` applied."""
    times = np.arange(0, seconds, 1 / 50)
    times_b = np.arange(0.1 * seconds, 0.93 * seconds, 1 / 31)
    a = add_noise(rng, motion(times), noise / 2, outliers / 2)
    b = add_noise(rng, change(motion(times_b)), noise, outliers)
    return make_track(times, a), make_track(times_b + delay, b)


def remaining_error(result, a, b):
    """Return the median error in degrees after correcting B by the documented equation alone."""
    rotations_b = to_scipy(b.in_frame(a.frame).rotations)
    if result.inverted:
        rotations_b = rotations_b.inv()
    corrected = to_scipy(result.world) * rotations_b * to_scipy(result.mounting)
    errors = motion_of_track(a)(b.times - result.delay).inv() * corrected
    return np.degrees(np.median(errors.magnitude()))
