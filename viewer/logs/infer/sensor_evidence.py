"""What a log's sensors show of how it is meant. Each answer is None unless it is clear.

Attitudes are wxyz quaternions from body to world, in whatever axes the file has.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from viewer.arrays import Array, unit
from viewer.logs.infer.axes import AXES, Finding, degrees_from, nearest, turned
from viewer.rotation import quaternion
from viewer.tracks.fusion import integrate_gyro
from viewer.tracks.imu import (
    GRAVITY,
    ImuSamples,
    excerpt_rows,
    find_short_spans,
    integrate_spans,
    scale_and_similarity,
)

Key = TypeVar("Key")


def world_up(wxyz: Array, force: Array) -> Finding | None:
    """Over time a body does not speed up, so the force that it feels is, on average, upward."""
    felt = turned(wxyz, force)
    mean = felt.mean(axis=0)
    found = nearest(felt, mean)
    steady = np.linalg.norm(mean) > 0.7 * GRAVITY and degrees_from(mean, AXES[found.axis]) < 10
    return found if steady and found.degrees < 30 else None


def tilt_error(wxyz: Array, force: Array) -> float:
    """The degrees within which the force mostly lies along one of the world's axes."""
    felt = turned(wxyz, force)
    return nearest(felt, felt.mean(axis=0), 0.75).degrees


def tilt_gap(wxyz: Array, force: Array, share: float = 0.5) -> float:
    """The degrees by which the two mostly differ on how far z is from the vertical.

    That is the same however the angles are counted, and whichever way up the chip is.
    """
    upright = np.abs([quaternion.to_matrix(wxyz)[:, 2, 2], unit(force)[:, 2]])
    own, felt = np.degrees(np.arccos(np.minimum(upright, 1)))
    return float(np.quantile(np.abs(own - felt), share))


def best_tilt(candidates: Mapping[Key, Array], force: Array) -> Key | None:
    gaps = {name: tilt_gap(each, force, 0.75) for name, each in candidates.items()}
    return _clear_winner(gaps, at_most=8, margin=6)


def disagreement(wxyz: Array, readings: ImuSamples) -> float | None:
    """The degrees between an attitude and an accelerometer that feels little but gravity."""
    if readings.specific_force is None:
        return None
    calm = np.abs(np.linalg.norm(readings.specific_force, axis=1) / GRAVITY - 1) < 0.1
    if calm.mean() < 0.7 or calm.sum() < 10:
        return None
    wxyz, force = wxyz[calm], readings.specific_force[calm]
    gap = tilt_gap(wxyz, force)
    return gap if gap > 30 and not world_up(wxyz, force) else None


def gyro_fit(wxyz: Array, readings: ImuSamples) -> tuple[float, float]:
    """The rad/s in one of the gyro's units, and how like the attitude's own turning it is."""
    assert readings.gyro is not None
    first, last = find_short_spans(readings.times, 0.15)
    turns = quaternion.log(quaternion.multiply(quaternion.conjugate(wxyz[first]), wxyz[last]))
    if len(first) < 8 or _spread(wxyz) < 5:
        return 0.0, 0.0
    return scale_and_similarity(integrate_spans(readings.times, readings.gyro, first, last), turns)


def gyro_mounting(wxyz: Array, readings: ImuSamples) -> tuple[Array, float]:
    """The matrix that best takes the gyro's axes to the body's, and the likeness that it leaves."""
    assert readings.gyro is not None
    first, last = find_short_spans(readings.times, 0.15)
    turns = quaternion.log(quaternion.multiply(quaternion.conjugate(wxyz[first]), wxyz[last]))
    felt = integrate_spans(readings.times, readings.gyro, first, last)
    left, _, right = np.linalg.svd(turns.T @ felt)
    matrix = left * (1, 1, np.linalg.det(left @ right)) @ right
    return matrix, scale_and_similarity(felt @ matrix.T, turns)[1]


def unsteadiness(readings: ImuSamples, scales: Sequence[float]) -> list[Array]:
    """How far gravity, and then the field, wander when a gyro of each scale holds them still.

    Each is a mean over a while, which for gravity must outlast a shake or a step.
    """
    assert readings.gyro is not None
    held = [
        integrate_gyro(replace(readings, gyro=readings.gyro * scale), quaternion.IDENTITY)
        for scale in scales
    ]
    found = []
    for vectors, seconds in ((readings.specific_force, 1.0), (readings.magnetic_field, 0.3)):
        first, last = find_short_spans(readings.times, seconds)
        if vectors is not None and len(first) >= 5:
            size = np.median(np.linalg.norm(vectors, axis=1)) + 1e-30
            lasting = (readings.times[last] - readings.times[first])[:, None] * size
            means = np.array(
                [integrate_spans(readings.times, turned(q, vectors), first, last) for q in held]
            )
            means /= lasting
            found.append(np.linalg.norm(means[:, 2:] - means[:, :-2], axis=2).mean(axis=1))
    return found


def gyro_scale(readings: ImuSamples, scales: Sequence[float]) -> float | None:
    """The one scale, in rad/s a unit, that does clearly better than the rest and than no gyro."""
    for wander in unsteadiness(readings, [*scales, 0.0]):
        best, second = np.argsort(wander)[:2]
        if best < len(scales) and wander[best] < 0.75 * wander[second] - 0.002:
            return scales[best]
    return None


def wander_left(readings: ImuSamples) -> float:
    """The share of gravity's wandering that is left at the gyro's best scale, whatever that is."""
    assert readings.gyro is not None
    if len(readings.times) < 150 or not (peak := np.quantile(np.abs(readings.gyro), 0.99)):
        return 1.0
    for wander in unsteadiness(readings, [0.0, *np.geomspace(0.1, 40, 19) / peak]):
        return float(wander.min() / wander[0]) if wander[0] > 0.03 else 1.0
    return 1.0


def is_compass(readings: ImuSamples, scale: float = 1.0) -> bool:
    """Whether the field keeps its strength and turns as the gyro says, as the Earth's does.

    One that is uncalibrated, near iron, or in other axes than the gyro's does not.
    """
    some = readings.select_rows(excerpt_rows(len(readings.times)))
    if some.magnetic_field is None or not np.ptp(some.magnetic_field, axis=0).any():
        return False
    low, usual, high = np.quantile(np.linalg.norm(some.magnetic_field, axis=1), [0.15, 0.5, 0.85])
    trials = unsteadiness(replace(some, specific_force=None), [scale, 0.0])
    return bool(high - low < 0.3 * usual) and all(
        held < max(0.02, free / 2) for held, free in trials
    )


def best_reading(candidates: Mapping[Key, Array], readings: ImuSamples) -> tuple[Key, str] | None:
    """The one candidate that the sensors bear out, and which sensor it was that told."""
    moves = _spread(next(iter(candidates.values()))) > 15
    if readings.gyro is not None:
        misfits = {name: 1 - gyro_fit(each, readings)[1] for name, each in candidates.items()}
        best = _clear_winner(misfits, at_most=0.1, margin=0.1)
        if best and (
            _turns_about_two_axes(readings) or _rights(candidates, best, readings.specific_force)
        ):
            return best, "gyro"
    if readings.specific_force is not None and _tilts_both_ways(readings.specific_force) and moves:
        misfits = {
            name: tilt_error(each, readings.specific_force) for name, each in candidates.items()
        }
        if best := _clear_winner(misfits, at_most=8, margin=8):
            return best, "accelerometer"
    return None


def _clear_winner(misfits: Mapping[Key, float], at_most: float, margin: float) -> Key | None:
    best, second = sorted(misfits, key=misfits.__getitem__)[:2]
    clear = misfits[second] > max(3 * misfits[best], misfits[best] + margin)
    return best if clear and misfits[best] < at_most else None


def _turns_about_two_axes(readings: ImuSamples) -> bool:
    """About one alone, an inverse cannot be told from a gyro that is mounted upside down."""
    assert readings.gyro is not None
    turns = integrate_spans(readings.times, readings.gyro, *find_short_spans(readings.times))
    sizes = np.linalg.eigvalsh(turns.T @ turns)
    return bool(sizes[1] > 0.02 * sizes[2])


def _rights(candidates: Mapping[Key, Array], best: Key, force: Array | None) -> bool:
    """Whether gravity stays still with the best, and not with the first."""
    first = next(iter(candidates.values()))
    return (
        force is not None and bool(world_up(candidates[best], force)) and not world_up(first, force)
    )


def _tilts_both_ways(force: Array) -> bool:
    sizes = np.linalg.eigvalsh(np.cov(unit(force).T)) if len(force) >= 5 else np.zeros(3)
    return bool(sizes[2] > 0.1**2 and sizes[1] > 0.03**2)


def _spread(wxyz: Array) -> float:
    since = quaternion.multiply(wxyz, quaternion.conjugate(wxyz[0]))
    return float(np.degrees(quaternion.angle(since).max()))
