"""Measures how well a log's sensors agree with its attitude, and with each other.

Attitudes are (n, 4) wxyz from body to world, in whatever axes the file has, and a force is the
accelerometer's (n, 3) reading in m/s². Each function that chooses returns None unless it is clear.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from viewer.arrays import Array, unit
from viewer.logs.infer.axes import AXES, AxisFit, degrees_from, fit_axis, to_world
from viewer.rotation import quaternion
from viewer.tracks.fusion import integrate_gyro
from viewer.tracks.imu import (
    GRAVITY,
    ImuSamples,
    excerpt_rows,
    find_short_spans,
    integrate_spans,
    mean_sample_step,
    scale_and_similarity,
)

Key = TypeVar("Key")

# The force shows the world's up if its mean is most of 1 g, and lies along an axis.
_MIN_MEAN_G = 0.7
_MAX_MEAN_DEGREES, _MAX_MEDIAN_DEGREES = 10, 30

# A candidate wins if its error is below a limit, and the next is worse by a factor and a margin.
_WINNING_FACTOR = 3
_TILT_QUANTILE = 0.75  # The worst quarter of the samples may be shakes.
_MAX_TILT_ERROR_DEGREES = 8
_TILT_MARGIN_DEGREES, _DIRECTION_MARGIN_DEGREES = 6, 8
_MAX_GYRO_MISFIT = _GYRO_MISFIT_MARGIN = 0.1  # A misfit is 1 less the cosine similarity.

# An accelerometer may contradict an attitude only if it mostly reads within this of 1 g.
_CALM_G, _MIN_CALM_SHARE, _MIN_CALM_SAMPLES = 0.1, 0.7, 10
_MIN_DISAGREEMENT_DEGREES = 30  # More than any filter lags by.

_GYRO_SPAN_SECONDS = 0.15  # Short enough that a rotation is the integral of its rate.
_AXES_SPAN_SECONDS = 0.3  # Long enough that noise does not pass for a second axis.
_MIN_GYRO_SPANS = 8
# The least rotation against which a gyro, and an accelerometer, can be tested.
_MIN_DEGREES_FOR_GYRO, _MIN_DEGREES_FOR_FORCE = 5, 15
_RANGE_QUANTILE = 0.99  # Leaves out a few wild samples.
_MIN_SECOND_AXIS_SHARE = 0.02  # Of the variance of the rotation about the main axis.
_MIN_TILT_SAMPLES = 5
_MIN_MAIN_TILT, _MIN_SECOND_TILT = 0.1, 0.03  # Standard deviations, in radians.

_GRAVITY_MEAN_SECONDS = 1.0  # Outlasts a shake or a step.
_FIELD_MEAN_SECONDS = 0.3
_MIN_DRIFT_SPANS = 5
# The right gyro scale leaves under this share of the next one's drift, less a floor for noise.
_MAX_DRIFT_SHARE, _DRIFT_NOISE = 0.75, 0.002
_MIN_SAMPLES_FOR_ANY_SCALE = 150
_TRIAL_PEAK_RATES = np.geomspace(0.1, 40, 19)  # In rad/s: from a slow tilt to a gyro's full range.
_MIN_DRIFT_TO_EXPLAIN = 0.03  # In radians. With less, the sensor has hardly been tilted.

_FIELD_QUANTILES = (0.15, 0.5, 0.85)
_MAX_FIELD_SPREAD = 0.3  # Between the outer quantiles of the field's strength, over the median.
_STEADY_FIELD_DRIFT = 0.02  # In radians: a magnetometer's noise.


def world_up(wxyz: Array, force: Array) -> AxisFit | None:
    """Return the world axis that is up. A body's mean acceleration is nil, so its force is up."""
    in_world = to_world(wxyz, force)
    mean, up = in_world.mean(axis=0), fit_axis(in_world)
    is_clear = (
        np.linalg.norm(mean) > _MIN_MEAN_G * GRAVITY
        and degrees_from(mean, AXES[up.axis]) < _MAX_MEAN_DEGREES
        and up.degrees < _MAX_MEDIAN_DEGREES
    )
    return up if is_clear else None


def gravity_error(wxyz: Array, force: Array) -> float:
    """Return the degrees within which the force mostly lies along one of the world's axes."""
    return fit_axis(to_world(wxyz, force), _TILT_QUANTILE).degrees


def best_tilt(candidates: Mapping[Key, Array], force: Array) -> Key | None:
    """Return the key of the attitudes that tilt their z as far as the accelerometer's is tilted."""
    errors = {key: _tilt_error(wxyz, force, _TILT_QUANTILE) for key, wxyz in candidates.items()}
    return _clear_winner(errors, _MAX_TILT_ERROR_DEGREES, _TILT_MARGIN_DEGREES)


def tilt_disagreement(wxyz: Array, imu: ImuSamples) -> float | None:
    """Return the degrees by which a calm accelerometer contradicts the attitude, if it does."""
    if imu.specific_force is None:
        return None
    calm = np.abs(np.linalg.norm(imu.specific_force, axis=1) / GRAVITY - 1) < _CALM_G
    if calm.mean() < _MIN_CALM_SHARE or calm.sum() < _MIN_CALM_SAMPLES:
        return None
    wxyz, force = wxyz[calm], imu.specific_force[calm]
    error = _tilt_error(wxyz, force, quantile=0.5)
    if error > _MIN_DISAGREEMENT_DEGREES and not world_up(wxyz, force):
        return error
    return None


def gyro_fit(wxyz: Array, imu: ImuSamples) -> tuple[float, float]:
    """Return the rad/s in one of the gyro's units, and its similarity to the attitude's rate.

    Both are 0 if the body moves too little to tell.
    """
    measured, logged = _span_rotations(wxyz, imu)
    if len(logged) < _MIN_GYRO_SPANS or _rotation_range(wxyz) < _MIN_DEGREES_FOR_GYRO:
        return 0.0, 0.0
    return scale_and_similarity(measured, logged)


def gyro_mounting(wxyz: Array, imu: ImuSamples) -> tuple[Array, float]:
    """Return the rotation matrix from the gyro's axes to the body's, and the similarity it gives.

    It is the solution of Wahba's problem by the singular value decomposition.
    """
    measured, logged = _span_rotations(wxyz, imu)
    left, _, right = np.linalg.svd(logged.T @ measured)
    matrix = left * (1, 1, np.linalg.det(left @ right)) @ right
    return matrix, scale_and_similarity(measured @ matrix.T, logged)[1]


def measure_drift(imu: ImuSamples, scales: Sequence[float]) -> list[Array]:
    """Return how far gravity, and then the field, drift in axes that the gyro holds still.

    Each array has about the radians of drift for each of the gyro's `scales`, in rad/s a unit.
    A sensor that is missing, or was read too briefly, has no array.
    """
    assert imu.gyro is not None
    attitudes = [
        integrate_gyro(replace(imu, gyro=imu.gyro * scale), quaternion.IDENTITY) for scale in scales
    ]
    drifts = []
    for vectors, seconds in (
        (imu.specific_force, _GRAVITY_MEAN_SECONDS),
        (imu.magnetic_field, _FIELD_MEAN_SECONDS),
    ):
        first, last = find_short_spans(imu.times, seconds)
        if vectors is None or len(first) < _MIN_DRIFT_SPANS:
            continue
        size = np.median(np.linalg.norm(vectors, axis=1)) or 1.0
        durations = (imu.times[last] - imu.times[first])[:, None]
        sums = [integrate_spans(imu.times, to_world(q, vectors), first, last) for q in attitudes]
        means = np.array(sums) / (durations * size)
        # Spans overlap by half, so each is compared with the next but one.
        drifts.append(np.linalg.norm(means[:, 2:] - means[:, :-2], axis=2).mean(axis=1))
    return drifts


def gyro_scale(imu: ImuSamples, scales: Sequence[float]) -> float | None:
    """Return the scale, in rad/s a unit, that leaves clearly less drift than the rest, and none."""
    for drifts in measure_drift(imu, [*scales, 0.0]):
        best, second = np.argsort(drifts)[:2]
        if best < len(scales) and drifts[best] < _MAX_DRIFT_SHARE * drifts[second] - _DRIFT_NOISE:
            return scales[best]
    return None


def remaining_drift_share(imu: ImuSamples) -> float:
    """Return the share of gravity's drift that the gyro leaves at its best scale; 1 if unknown."""
    assert imu.gyro is not None
    if len(imu.times) < _MIN_SAMPLES_FOR_ANY_SCALE:
        return 1.0
    peak = np.quantile(np.abs(imu.gyro), _RANGE_QUANTILE)
    drifts = measure_drift(imu, [0.0, *_TRIAL_PEAK_RATES / peak]) if peak else []
    if not drifts or drifts[0][0] <= _MIN_DRIFT_TO_EXPLAIN:
        return 1.0
    return float(drifts[0].min() / drifts[0][0])


def is_compass(imu: ImuSamples, scale: float = 1.0) -> bool:
    """Return whether the field keeps its strength and turns as the gyro says, as the Earth's does.

    One that is uncalibrated, near iron, or in other axes than the gyro's does not.
    """
    imu = imu.select_rows(excerpt_rows(len(imu.times)))
    if imu.magnetic_field is None or not np.ptp(imu.magnetic_field, axis=0).any():
        return False
    low, median, high = np.quantile(np.linalg.norm(imu.magnetic_field, axis=1), _FIELD_QUANTILES)
    if high - low >= _MAX_FIELD_SPREAD * median:
        return False
    drifts = measure_drift(replace(imu, specific_force=None), [scale, 0.0])
    return all(with_gyro < max(_STEADY_FIELD_DRIFT, without / 2) for with_gyro, without in drifts)


def best_reading(candidates: Mapping[Key, Array], imu: ImuSamples) -> tuple[Key, str] | None:
    """Return the key of the attitudes that a sensor bears out, and that sensor's name.

    The first candidate is the one that stands if the sensors cannot tell.
    """
    default, force = next(iter(candidates.values())), imu.specific_force
    if imu.gyro is not None:
        misfits = {key: 1 - gyro_fit(wxyz, imu)[1] for key, wxyz in candidates.items()}
        best = _clear_winner(misfits, _MAX_GYRO_MISFIT, _GYRO_MISFIT_MARGIN)
        # About one axis alone, an inverse looks just like a gyro that is mounted upside down.
        if best and (_turns_about_two_axes(imu) or _steadies(candidates[best], default, force)):
            return best, "gyro"
    if force is None or not _tilts_about_two_axes(force):
        return None
    if _rotation_range(default) <= _MIN_DEGREES_FOR_FORCE:
        return None
    errors = {key: gravity_error(wxyz, force) for key, wxyz in candidates.items()}
    best = _clear_winner(errors, _MAX_TILT_ERROR_DEGREES, _DIRECTION_MARGIN_DEGREES)
    return (best, "accelerometer") if best else None


def _tilt_error(wxyz: Array, force: Array, quantile: float) -> float:
    """Return a quantile of the degrees by which the two differ on z's angle from the vertical.

    That is the same however the angles are counted, and whichever way up the chip is.
    """
    cosines = np.abs([quaternion.to_matrix(wxyz)[:, 2, 2], unit(force)[:, 2]])
    logged, measured = np.degrees(np.arccos(np.minimum(cosines, 1)))
    return float(np.quantile(np.abs(logged - measured), quantile))


def _span_rotations(wxyz: Array, imu: ImuSamples) -> tuple[Array, Array]:
    """Return rotation vectors over short spans: the gyro's in its own unit, and the attitude's."""
    assert imu.gyro is not None
    first, last = _spans(imu, _GYRO_SPAN_SECONDS)
    logged = quaternion.log(quaternion.multiply(quaternion.conjugate(wxyz[first]), wxyz[last]))
    return integrate_spans(imu.times, imu.gyro, first, last), logged


def _spans(imu: ImuSamples, seconds: float) -> tuple[Array, Array]:
    """Return the first and last rows of spans this long, or shorter if too few would fit."""
    duration = len(imu.times) * mean_sample_step(imu.times)
    return find_short_spans(imu.times, min(seconds, duration / _MIN_GYRO_SPANS))


def _clear_winner(errors: Mapping[Key, float], limit: float, margin: float) -> Key | None:
    """Return the key of the least error, if that is below `limit` and far below the next."""
    best, second = sorted(errors, key=errors.__getitem__)[:2]
    is_clear = errors[second] > max(_WINNING_FACTOR * errors[best], errors[best] + margin)
    return best if is_clear and errors[best] < limit else None


def _turns_about_two_axes(imu: ImuSamples) -> bool:
    """Return whether the gyro shows rotation about more than one axis."""
    assert imu.gyro is not None
    rotations = integrate_spans(imu.times, imu.gyro, *_spans(imu, _AXES_SPAN_SECONDS))
    _, second, main = np.linalg.eigvalsh(rotations.T @ rotations)
    return bool(second > _MIN_SECOND_AXIS_SHARE * main)


def _steadies(candidate: Array, default: Array, force: Array | None) -> bool:
    """Return whether gravity keeps to an axis with the candidate attitudes, but not the default."""
    if force is None:
        return False
    return world_up(candidate, force) is not None and world_up(default, force) is None


def _tilts_about_two_axes(force: Array) -> bool:
    """Return whether the force's direction varies in more than one plane."""
    if len(force) < _MIN_TILT_SAMPLES:
        return False
    _, second, main = np.linalg.eigvalsh(np.cov(unit(force).T))
    return bool(main > _MIN_MAIN_TILT**2 and second > _MIN_SECOND_TILT**2)


def _rotation_range(wxyz: Array) -> float:
    """Return the degrees by which the body gets away from its first attitude."""
    from_start = quaternion.multiply(wxyz, quaternion.conjugate(wxyz[0]))
    return float(np.degrees(np.quantile(quaternion.angle(from_start), _RANGE_QUANTILE)))
