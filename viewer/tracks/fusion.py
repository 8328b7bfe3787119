"""Estimates attitude from a gyro, an accelerometer and, if there is one, a magnetometer.

The filter is VQF: D. Laidig and T. Seel, Information Fusion 91 (2023), 187–204. Results are wxyz
quaternions from the sensor's axes to a world with z up, and y north if a magnetometer was used.
"""

from itertools import pairwise
from math import isqrt
from typing import Any

import numpy as np

from viewer.arrays import Array, unit
from viewer.errors import FileError
from viewer.rotation import quaternion
from viewer.tracks.gaps import integration_gap_threshold
from viewer.tracks.imu import GRAVITY, ImuSamples, mean_sample_step
from viewer.tracks.sampling import interpolate_columns

MAX_OFFLINE_SAMPLES = 200_000
"""The most samples for the offline filter, which looks ahead: better, but three times the work."""
MIN_SAMPLE_RATE = 2.0
"""The lowest usable sample rate, in Hz. Below it, the rotation between two samples is unknown."""
UP = np.array([0.0, 0.0, 1.0])

_BLOCK_SIZE = 50_000  # Samples that are processed at a time, to limit the memory used.
_MIN_FILTER_SAMPLES = 3
# The largest gyro bias, in °/s. VQF's default of 2 is too little for a cheap, uncalibrated gyro.
_VQF_SETTINGS = {"biasClip": 5.0}

# The specific force is judged by its mean over this long, which outlasts a step or a shake.
_MEAN_SECONDS = 1.0
_THRUST_G = 2.0  # A mean above this is a change of speed that no hand or foot can make.
_FREE_FALL_G = 0.3
_CALM_G = 0.2  # How near to 1 g the mean must be to pass for gravity.
_CALM_SECONDS = 5.0  # A coasting rocket's drag falls through 1 g in less time than this.
_MAX_DISTRUST_SECONDS = 60.0  # By then, the gyro's drift is the greater error.


class FusionUnavailable(FileError):
    """Raised when an attitude must be estimated and the vqf library is not installed."""


class GravityGate:
    """Tells when an accelerometer can be measuring gravity, from the past alone.

    The gate closes on sustained thrust or free fall, and opens when the force has stayed near 1 g
    for some seconds. A shake does not close it: the filter averages that out, and would be biased
    if it were given only a part.
    """

    def __init__(self, step: float) -> None:
        self._step = step
        self._window = max(round(_MEAN_SECONDS / step), 1)
        self._attitude = quaternion.IDENTITY
        self._recent = np.empty((0, 4))
        self._count = 0
        # The index of the latest sample at which each condition held.
        self._latest = dict.fromkeys(("calm", "not calm", "settled", "upset"), -np.inf)

    def update(self, gyro: Array, specific_force: Array) -> Array:
        """Return a mask of the next (n, 3) readings, in rad/s and m/s², that may be trusted."""
        if not len(gyro):
            return np.zeros(0, dtype=bool)
        size_of_mean, mean_size = self._means_in_g(gyro, specific_force)
        index = self._count + np.arange(len(gyro))
        self._count += len(gyro)

        def latest(name: str, holds: Array) -> Array:
            indices = np.maximum.accumulate(np.where(holds, index, self._latest[name]))
            self._latest[name] = indices[-1]
            return indices

        is_calm = np.abs(size_of_mean - 1) < _CALM_G
        # Until gravity has been seen, there is no attitude for the gyro to carry on from.
        has_attitude = latest("calm", is_calm) >= 0
        is_upset = (size_of_mean > _THRUST_G) | (mean_size < _FREE_FALL_G)
        has_full_window = index >= self._window
        upset = latest("upset", is_upset & has_attitude & has_full_window)
        calm_seconds = (index - latest("not calm", ~is_calm)) * self._step
        settled = latest("settled", calm_seconds >= _CALM_SECONDS)
        return (settled > upset) | ((index - upset) * self._step > _MAX_DISTRUST_SECONDS)

    def _means_in_g(self, gyro: Array, specific_force: Array) -> tuple[Array, Array]:
        """Return the size of the recent mean force in non-rotating axes, and its mean size."""
        increments = quaternion.exp(np.asarray(gyro, dtype=float) * self._step)
        attitudes = cumulative_product(np.vstack([self._attitude, increments]))[1:]
        self._attitude = attitudes[-1]
        force = np.einsum("nij,nj->ni", quaternion.to_matrix(attitudes), specific_force) / GRAVITY
        rows = np.vstack([self._recent, np.column_stack([force, np.linalg.norm(force, axis=1)])])
        sums = np.vstack([np.zeros(4), np.cumsum(rows, axis=0)])
        ends = np.arange(len(self._recent), len(rows)) + 1
        starts = np.maximum(ends - self._window, 0)
        means = (sums[ends] - sums[starts]) / (ends - starts)[:, None]
        self._recent = rows[-self._window :]
        return np.linalg.norm(means[:, :3], axis=1), means[:, 3]


class OnlineFilter:
    """A VQF filter that follows the gyro alone while the accelerometer cannot measure gravity."""

    def __init__(self, step: float) -> None:
        self._filter = _import_vqf().VQF(step, **_VQF_SETTINGS)
        self._gate = GravityGate(step)

    def updateBatch(
        self, gyro: Array, specific_force: Array, magnetic_field: Array | None = None
    ) -> dict[str, Array]:
        """Return what `vqf.VQF.updateBatch` does for the next (n, 3) readings, in SI units."""
        trusted = self._gate.update(gyro, specific_force)
        # VQF skips an accelerometer reading that is exactly zero.
        gated = np.ascontiguousarray(np.where(trusted[:, None], specific_force, 0.0))
        return self._filter.updateBatch(gyro, gated, magnetic_field)


def estimate_attitudes(samples: ImuSamples) -> Array:
    """Return an estimated attitude for each sample, as (n, 4) wxyz. The gyro must be in rad/s.

    The filter starts afresh after each gap.
    """
    attitudes = np.empty((len(samples.times), 4))
    step = mean_sample_step(samples.times)
    for segment in _segments_between_gaps(samples.times, step):
        _filter_segment(samples.select_rows(segment), step, out=attitudes[segment])
        if segment.start and samples.magnetic_field is None:
            # Without a magnetometer the heading after a gap is unknown, so continue the last one.
            before, after = attitudes[segment.start - 1 : segment.start + 1, None]
            rotate_in_place(fit_heading(before, after, UP), attitudes[segment])
    return attitudes


def rotate_in_place(rotation: Array, wxyz: Array) -> Array:
    """Multiply each of the (n, 4) quaternions by `rotation` on the left, and return the array.

    It works in place and in blocks, because a long log's attitudes are too many to hold twice.
    """
    for first in range(0, len(wxyz), _BLOCK_SIZE):
        block = slice(first, first + _BLOCK_SIZE)
        wxyz[block] = quaternion.multiply(rotation, wxyz[block])
    return wxyz


def integrate_gyro(samples: ImuSamples, start: Array) -> Array:
    """Return the (n, 4) attitudes found by integrating the gyro from the quaternion `start`.

    Each step's small rotation is composed onto the last, as the trackball does with a drag.
    The attitude holds still across a gap.
    """
    times, gyro = samples.times, samples.gyro
    assert gyro is not None
    attitudes = np.empty((len(times), 4))
    attitudes[0] = start
    longest_step = integration_gap_threshold(mean_sample_step(times))
    for first in range(0, len(times) - 1, _BLOCK_SIZE):
        block = slice(first, first + _BLOCK_SIZE + 1)
        steps = np.diff(times[block])
        rates = gyro[block]
        rotvecs = (rates[1:] + rates[:-1]) / 2 * np.where(steps > longest_step, 0, steps)[:, None]
        attitudes[block] = cumulative_product(
            np.vstack([attitudes[first], quaternion.exp(rotvecs)])
        )
    return attitudes


def create_online_filter(step: float) -> OnlineFilter:
    """Return a new filter, to be fed samples `step` seconds apart as they arrive."""
    return OnlineFilter(step)


def attitude_from_gravity(specific_force: Array) -> Array:
    """Return (n, 4) attitudes from (n, 3) accelerometer readings alone. The heading is arbitrary.

    Each is the shortest rotation that takes the reading to the world's up.
    """
    x, y, z = unit(specific_force).T
    # The 1e-9 picks an axis for a sensor that is exactly upside down.
    return quaternion.normalise(np.column_stack([1 + z, y + 1e-9, -x, np.zeros(len(z))]))


def fit_heading(target: Array, attitudes: Array, up: Array) -> Array:
    """Return the quaternion about `up` that brings the (n, 4) `attitudes` nearest to `target`."""
    offsets = quaternion.multiply(target, quaternion.conjugate(attitudes))
    # These complex numbers have half of each heading as their phase. Squaring doubles that, and
    # makes q and −q count alike.
    half_headings = offsets[:, 0] + 1j * (offsets[:, 1:] @ up)
    return quaternion.exp(np.angle(np.sum(half_headings**2)) * up)


def cumulative_product(wxyz: Array) -> Array:
    """Return the running product of (n, 4) quaternions: q₀, q₀·q₁, q₀·q₁·q₂ and so on.

    They are laid out in a square and multiplied along the rows and then from row to row, which
    takes 2√n NumPy calls in place of n.
    """
    side = isqrt(len(wxyz)) + 1
    square = np.tile(quaternion.IDENTITY, (side * side, 1))
    square[: len(wxyz)] = wxyz
    square = square.reshape(side, side, 4)
    for column in range(1, side):
        square[:, column] = quaternion.multiply(square[:, column - 1], square[:, column])
    for row in range(1, side):
        square[row] = quaternion.multiply(square[row - 1, -1], square[row])
    return quaternion.normalise(square.reshape(-1, 4)[: len(wxyz)])


def is_available() -> bool:
    """Return whether the filter's library is installed. It has no wheel for the newest Python."""
    try:
        _import_vqf()
    except FusionUnavailable:
        return False
    return True


def _import_vqf() -> Any:
    """Return the vqf module, or raise an error that says how to install it."""
    try:
        import vqf
    except ImportError:
        raise FusionUnavailable(
            "estimating an attitude from raw sensors needs the vqf library, which has no wheel for "
            "this Python. Use Python 3.13, or `pip install vqf` with a C++ compiler."
        ) from None
    return vqf


def _segments_between_gaps(times: Array, step: float) -> list[slice]:
    """Return the runs of rows that have no gap too long to integrate across."""
    after_gaps = np.flatnonzero(np.diff(times) > integration_gap_threshold(step)) + 1
    edges = [0, *after_gaps.tolist(), len(times)]
    return [slice(first, end) for first, end in pairwise(edges)]


def _filter_segment(samples: ImuSamples, step: float, out: Array) -> None:
    """Run VQF over samples that have no gap, and write their (n, 4) attitudes into `out`.

    VQF needs even steps, so it runs on a grid of times and is read off at the samples' times.
    """
    times = samples.times
    assert samples.specific_force is not None
    count = round((times[-1] - times[0]) / step) + 1
    if count < _MIN_FILTER_SAMPLES:
        out[:] = attitude_from_gravity(samples.specific_force)
        return
    step = (times[-1] - times[0]) / (count - 1)
    output_key = "quat6D" if samples.magnetic_field is None else "quat9D"
    online_filter = create_online_filter(step)
    offline = count <= MAX_OFFLINE_SAMPLES
    block_size = count if offline else _BLOCK_SIZE
    for first in range(0, count, block_size):
        grid = times[0] + step * np.arange(first, min(first + block_size, count))
        # Just over half a step at the end, so that rounding leaves no sample between two blocks.
        low, high = np.searchsorted(times, [grid[0] - step / 2, grid[-1] + step * 0.51])
        nearby = samples.select_rows(slice(max(low - 1, 0), high + 1))
        readings = _readings_on_grid(nearby, grid, step)
        if offline:
            outputs = _filter_offline(*readings, step)
        else:
            outputs = online_filter.updateBatch(*readings)
        out[low:high] = _nlerp(times[low:high], grid, outputs[output_key])


def _filter_offline(
    gyro: Array, specific_force: Array, magnetic_field: Array | None, step: float
) -> dict[str, Array]:
    """Return the outputs of the VQF that looks ahead, for evenly spaced readings.

    That filter cannot skip a reading, so each one that is not to be trusted is replaced by the
    gravity that the online filter expects there.
    """
    trusted = GravityGate(step).update(gyro, specific_force)
    if not trusted.all():
        attitudes = OnlineFilter(step).updateBatch(gyro, specific_force)["quat6D"]
        expected = GRAVITY * quaternion.to_matrix(attitudes)[:, 2]
        specific_force = np.ascontiguousarray(np.where(trusted[:, None], specific_force, expected))
    return _import_vqf().offlineVQF(gyro, specific_force, magnetic_field, step, _VQF_SETTINGS)


def _readings_on_grid(
    samples: ImuSamples, grid: Array, step: float
) -> tuple[Array, Array, Array | None]:
    """Return the gyro, accelerometer and magnetometer readings at evenly spaced times."""
    assert samples.gyro is not None and samples.specific_force is not None
    # VQF applies each rate over the step that ends there, so give it that step's middle.
    gyro = interpolate_columns(grid - step / 2, samples.times, samples.gyro)
    specific_force = interpolate_columns(grid, samples.times, samples.specific_force)
    if samples.magnetic_field is None:
        return gyro, specific_force, None
    return gyro, specific_force, interpolate_columns(grid, samples.times, samples.magnetic_field)


def _nlerp(new_times: Array, times: Array, wxyz: Array) -> Array:
    """Return quaternions interpolated linearly, which is as good as slerp for close neighbours."""
    flips = np.einsum("ij,ij->i", wxyz[1:], wxyz[:-1]) < 0
    signs = np.concatenate([[1], 1 - 2 * (np.cumsum(flips) % 2)])
    return quaternion.normalise(interpolate_columns(new_times, times, wxyz * signs[:, None]))
