"""An attitude estimated from a gyro, an accelerometer and perhaps a magnetometer.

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
from viewer.tracks.imu import ImuSamples, resampled, usual_step

AT_ONCE = 200_000
"""Up to this many samples the filter looks ahead as well, which is better but thrice the work."""
SLOWEST = 2.0
"""Samples a second below which nothing is known of the turn between two."""
_BLOCK = 50_000
_SETTINGS = {"biasClip": 5.0}  # In °/s. The usual 2 is too little for a cheap, uncalibrated gyro.
UP = np.array([0.0, 0.0, 1.0])


class FusionUnavailable(FileError):
    """The library is not installed."""


def fuse(readings: ImuSamples) -> Array:
    """One attitude for each reading. The gyro is in rad/s."""
    result = np.empty((len(readings.times), 4))
    step = usual_step(readings.times)
    for part in _unbroken(readings.times, step):
        _filter(readings.rows(part), step, result[part])
        if part.start and readings.field is None:  # Nothing tells the heading after a gap.
            before, after = result[part.start - 1 : part.start + 1, None]
            turn_all(heading_between(before, after, UP), result[part])
    return result


def turn_all(turn: Array, wxyz: Array) -> Array:
    """In place and a block at a time, since a long log's attitudes are too many to hold twice."""
    for first in range(0, len(wxyz), _BLOCK):
        wxyz[first : first + _BLOCK] = quaternion.multiply(turn, wxyz[first : first + _BLOCK])
    return wxyz


def gyro_alone(readings: ImuSamples, start: Array) -> Array:
    """Each small turn composed onto the last, as the trackball does with a drag."""
    times, gyro = readings.times, readings.gyro
    assert gyro is not None
    result = np.empty((len(times), 4))
    result[0], pause = start, _pause(usual_step(times))
    for first in range(0, len(times) - 1, _BLOCK):
        part = slice(first, first + _BLOCK + 1)
        steps, rates = np.diff(times[part]), gyro[part]
        turns = (rates[1:] + rates[:-1]) / 2 * np.where(steps > pause, 0, steps)[:, None]
        result[part] = composed(np.vstack([result[first], quaternion.exp(turns)]))
    return result


def running_filter(step: float) -> Any:
    """A `vqf.VQF`, for readings that are still to come."""
    return _vqf().VQF(step, **_SETTINGS)


def _vqf() -> Any:
    try:
        import vqf
    except ImportError:
        raise FusionUnavailable(
            "estimating an attitude from raw sensors needs the vqf library, which has no wheel for "
            "this Python. Use Python 3.13, or `pip install vqf` with a C++ compiler."
        ) from None
    return vqf


def tilt(force: Array) -> Array:
    """From the accelerometer alone, with a heading that means nothing."""
    x, y, z = unit(force).T
    return quaternion.normalise(np.column_stack([1 + z, y + 1e-9, -x, np.zeros(len(z))]))


def heading_between(wanted: Array, given: Array, up: Array) -> Array:
    """The turn about `up` that brings the attitudes `given` nearest to those `wanted`."""
    between = quaternion.multiply(wanted, quaternion.conjugate(given))
    angle = np.angle(np.sum((between[:, 0] + 1j * (between[:, 1:] @ up)) ** 2))
    return quaternion.exp(angle * up)


def _pause(step: float) -> float:
    return max(10 * step, 0.5)


def _unbroken(times: Array, step: float) -> list[slice]:
    edges = [0, *(np.flatnonzero(np.diff(times) > _pause(step)) + 1).tolist(), len(times)]
    return [slice(*pair) for pair in pairwise(edges)]


def _filter(readings: ImuSamples, step: float, result: Array) -> None:
    """VQF takes even steps, so it runs on a grid, and is read off at the readings' times."""
    times = readings.times
    assert readings.force is not None
    count = round((times[-1] - times[0]) / step) + 1
    if count < 3:
        result[:] = tilt(readings.force)
        return
    step = (times[-1] - times[0]) / (count - 1)
    key = "quat6D" if readings.field is None else "quat9D"
    running, block = running_filter(step), count if count <= AT_ONCE else _BLOCK
    for first in range(0, count, block):
        grid = times[0] + step * np.arange(first, min(first + block, count))
        low, high = np.searchsorted(times, [grid[0] - step / 2, grid[-1] + step * 0.51])
        near = readings.rows(slice(max(low - 1, 0), high + 1))
        assert near.gyro is not None and near.force is not None
        # The filter turns by each rate for the step that ends there: give it that step's middle.
        gyro = resampled(grid - step / 2, near.times, near.gyro)
        force = resampled(grid, near.times, near.force)
        field = None if near.field is None else resampled(grid, near.times, near.field)
        if count <= AT_ONCE:
            found = _vqf().offlineVQF(gyro, force, field, step, _SETTINGS)[key]
        else:
            found = running.updateBatch(gyro, force, field)[key]
        result[low:high] = _blended(times[low:high], grid, found)


def _blended(wanted: Array, times: Array, wxyz: Array) -> Array:
    """Attitudes between close neighbours, where a straight blend is as good as slerp."""
    flips = np.einsum("ij,ij->i", wxyz[1:], wxyz[:-1]) < 0
    signs = np.concatenate([[1], 1 - 2 * (np.cumsum(flips) % 2)])
    return quaternion.normalise(resampled(wanted, times, wxyz * signs[:, None]))


def composed(turns: Array) -> Array:
    """The running product, in √n steps down the rows of a square and then √n across."""
    side = isqrt(len(turns)) + 1
    square = np.tile(quaternion.IDENTITY, (side * side, 1))
    square[: len(turns)] = turns
    square = square.reshape(side, side, 4)
    for column in range(1, side):
        square[:, column] = quaternion.multiply(square[:, column - 1], square[:, column])
    for row in range(1, side):
        square[row] = quaternion.multiply(square[row - 1, -1], square[row])
    return quaternion.normalise(square.reshape(-1, 4)[: len(turns)])
