"""Rules for estimating an attitude from raw sensors: the rate, the gyro's unit and the frame."""

from dataclasses import replace
from math import pi, radians

import numpy as np

from viewer.arrays import unit
from viewer.logs.infer import sensor_evidence
from viewer.logs.infer.axes import AXES
from viewer.logs.infer.frame_rules import trusted_imu
from viewer.logs.infer.sample import Inference, TrackSample
from viewer.logs.limits import MAX_IMU_ROWS
from viewer.logs.notes import Choice, Evidence, Note, Oddity, Problem, Refusal, note
from viewer.rotation.frames import get_frame
from viewer.tracks import fusion
from viewer.tracks.conventions import Basis, ImuConventions, Setting
from viewer.tracks.imu import GRAVITY, ImuSamples, mean_sample_step

GYRO_SCALES = {"rad": 1.0, "deg": pi / 180}
"""Radians a second for each value of `--angle-unit`."""
COUNT_SCALES = {top: top / 32768 * pi / 180 for top in (250, 500, 1000, 2000)}
"""Radians a second for one count of a 16-bit gyro, by its range in degrees a second."""

_USUAL_RATES = (10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 120, 150, 200, 250, 400, 500, 800, 1000)
_TRIAL_RATE, _TRIAL_SAMPLES = 50, 6000
_FASTEST_GYRO = 70.0
"""In rad/s. This is 4,000°/s, the top of any common gyro's range."""
_SAME_SCALE = (0.75, 1.33)
"""The range of the ratio of a measured scale to the known one that it is taken for."""
_GOOD_LIKENESS, _POOR_LIKENESS = 0.8, 0.6
"""Of a gyro's turns to a logged attitude's. Below the second, they are in different axes."""
_UNSTEADY = 0.15
"""The drift of gravity's direction, in radians, beyond which a gyro has failed to hold it still."""
_MAX_SHAKING = 0.2
"""In g. Beyond this, as on a walking foot, the accelerometer says little about gravity."""
_Z_DOWN = -0.7
"""The z of gravity's direction below which a sensor is taken to be built with z down."""
_FACE_DOWN_FORCE = -5.0
"""In m/s²: half of gravity along −z."""
_SHAKING_QUANTILE = 0.8
_WORSE_WITH_GYRO = 1.2
"""A gyro that multiplies gravity's drift by this contradicts the accelerometer."""
_FAR_WORSE_IN_RADIANS = 8
"""The ratio of gravity's drift in the two units that rules radians out."""
_PEAK_QUANTILE = 0.999
_OTHER_UNIT_RATIO = 10
"""Scales that differ by less are a matter of calibration, and not of degrees or radians."""
_MIN_WHOLE_SHARE = 0.95
"""Of a gyro's readings in counts. The rest were filled in for cells that could not be read."""


def refuse_unusable_imu(sample: TrackSample, found: Inference) -> Inference:
    """Refuse raw sensors from which nothing can be estimated."""
    imu = sample.imu(found.conventions)
    assert imu is not None
    problem = _why_unusable(imu)
    return found.refused(Refusal(problem)) if problem else found


def stated_gyro_unit(sample: TrackSample, found: Inference) -> Inference:
    """Take the gyro's unit from `--gyro-scale`, `--angle-unit` or the names of its columns."""
    scale = _stated_scale(sample, found)
    return found.with_settings(imu=ImuConventions(scale)) if scale else found


def rate_from_gyro(sample: TrackSample, found: Inference) -> Inference:
    """For a log with no clock, choose the usual rate at which the gyro holds gravity steady.

    Only the rate and the gyro's unit together make the turns, so the attitude is right even if
    each of them is not.
    """
    conventions = found.conventions
    if has_clock(sample, found):
        return found
    imu = sample.imu(conventions)
    assert imu is not None
    scales = [conventions.imu.gyro_scale.value] if conventions.imu else list(GYRO_SCALES.values())
    pairs = [(rate, scale) for scale in scales for rate in _USUAL_RATES]
    trial = replace(imu, times=sample.runs / _TRIAL_RATE).select_rows(slice(_TRIAL_SAMPLES))
    trial_scales = [scale * _TRIAL_RATE / rate for rate, scale in pairs]
    for drifts in sensor_evidence.measure_drift(trial, [*trial_scales, 0.0]):
        best = int(drifts[:-1].argmin())
        rate, scale = pairs[best]
        if drifts[best] < drifts[-1] / 2 and rate not in (_USUAL_RATES[0], _USUAL_RATES[-1]):
            return found.with_settings(
                note(Evidence.RATE_FITS_GYRO, rate=rate),
                ticks_per_second=Setting(
                    rate * mean_sample_step(sample.rows.clock.ticks), Basis.SENSORS
                ),
                imu=conventions.imu or ImuConventions(Setting(scale, Basis.DEFAULT)),
            )
    return found


def ask_for_rate(sample: TrackSample, found: Inference) -> Inference:
    """Refuse raw sensors whose rate no rule has settled."""
    if has_clock(sample, found) or found.has_found(Evidence.RATE_FITS_GYRO):
        return found
    return found.refused(Refusal(note(Problem.WHICH_RATE)))


def gyro_unit_from_gravity(sample: TrackSample, found: Inference) -> Inference:
    """Choose the unit in which the gyro holds gravity steady, or warn if another was stated."""
    imu = sample.imu(found.conventions)
    assert imu is not None
    shown = sensor_evidence.gyro_scale(imu, _possible_scales(imu))
    return _with_gyro_scale_shown(found, shown)


def gyro_degrees_if_too_fast(sample: TrackSample, found: Inference) -> Inference:
    """Choose degrees a second for a gyro whose readings would be impossible in radians."""
    imu = sample.imu(found.conventions)
    if found.conventions.imu or imu is None or not _is_too_fast_for_radians(imu):
        return found
    scale = Setting(GYRO_SCALES["deg"], Basis.MOTION)
    return found.with_settings(note(Evidence.GYRO_TOO_FAST_FOR_RADIANS), imu=ImuConventions(scale))


def ask_for_gyro_unit(sample: TrackSample, found: Inference) -> Inference:
    """Refuse a gyro whose unit no rule has settled."""
    if found.conventions.imu:
        return found
    assert sample.rows.imu is not None and sample.rows.imu.sensors.gyro is not None
    problem = note(Problem.WHICH_GYRO_UNIT, names=sample.rows.imu.sensors.gyro.names)
    return found.refused(Refusal(problem, tuple(Choice(angle_unit=name) for name in GYRO_SCALES)))


def frame_from_accelerometer(sample: TrackSample, found: Inference) -> Inference:
    """Take a sensor that spends its time with z down to be built that way.

    For raw sensors, `--invert` means that the accelerometer reads −1 g when it points up.
    """
    imu, settings = sample.imu(found.conventions), found.conventions.imu
    assert imu is not None and imu.specific_force is not None and settings is not None
    sign = -1.0 if sample.options.invert else 1.0
    found = found.with_settings(imu=replace(settings, accelerometer_sign=sign))
    if found.conventions.frame.is_stated:
        return found
    assert imu.gyro is not None
    # A rocket's drag points the other way from gravity, and may last for most of its log.
    gate = fusion.GravityGate(mean_sample_step(imu.times))
    is_gravity = gate.update(imu.gyro * settings.gyro_scale.value, imu.specific_force)
    force = sign * imu.specific_force[is_gravity]
    if np.median(force[:, 2]) < _FACE_DOWN_FORCE and sample.options.invert is None:
        found = found.with_notes(note(Oddity.IMU_FACE_DOWN))
    if np.median(unit(force)[:, 2]) < _Z_DOWN:
        return found.with_settings(frame=Setting("ned", Basis.SENSORS))
    return found


def check_gyro_against_gravity(sample: TrackSample, found: Inference) -> Inference:
    """Warn if gravity drifts more when the gyro holds it still than when nothing does."""
    imu, settings = sample.imu(found.conventions), found.conventions.imu
    assert imu is not None and imu.specific_force is not None and settings is not None
    force_in_g = np.linalg.norm(imu.specific_force, axis=1) / GRAVITY
    shaking = np.quantile(np.abs(force_in_g - 1), _SHAKING_QUANTILE)
    if shaking > _MAX_SHAKING or found.has_found(Oddity.GYRO_UNIT_CONTRADICTED):
        return found
    trials = sensor_evidence.measure_drift(
        replace(imu, magnetic_field=None), [settings.gyro_scale.value, 0]
    )
    if any(held > max(_UNSTEADY, _WORSE_WITH_GYRO * free) for held, free in trials):
        return found.with_notes(note(Oddity.IMU_INCONSISTENT))
    return found


def imu_beside_attitude(sample: TrackSample, found: Inference) -> Inference:
    """Settle the units of raw sensors that lie beside a logged attitude, for a second estimate.

    There is none if the sensors are in other axes than the attitude, or the gyro's unit is in
    doubt, since the two tracks could not be compared.
    """
    imu, rows = trusted_imu(sample, found), sample.rows.imu
    is_mirrored = found.has_found(Evidence.ANGLES_MIRRORED, Oddity.ANGLES_SEEM_MIRRORED)
    if imu is None or rows is None or is_mirrored or not has_clock(sample, found):
        return found
    if len(rows.ticks) >= MAX_IMU_ROWS and rows.sensors.can_estimate:
        return found.with_notes(note(Oddity.TOO_LONG_TO_ESTIMATE, limit=MAX_IMU_ROWS))
    if _why_unusable(imu):
        return found
    assert imu.specific_force is not None
    logged = sample.quaternions_at_imu(found.conventions)
    measured, likeness = sensor_evidence.gyro_fit(logged, imu)
    up = sensor_evidence.world_up(logged, imu.specific_force)
    frame_up = get_frame(found.conventions.frame.value).world_vector("up")
    sign = float(AXES[up.axis] @ frame_up) if up else 0.0
    if sign == 0 or (sign < 0 and imu.force_sign_known) or (likeness and likeness < _POOR_LIKENESS):
        return found

    scales = _possible_scales(imu)
    if likeness > _GOOD_LIKENESS and measured:
        fitting = (each for each in scales if _SAME_SCALE[0] < measured / each < _SAME_SCALE[1])
        shown = next(fitting, None)
    else:
        shown = sensor_evidence.gyro_scale(imu, scales)
    trial = _with_gyro_scale_shown(stated_gyro_unit(sample, found), shown)
    trial = gyro_degrees_if_too_fast(sample, trial)
    if trial.conventions.imu is None or trial.has_found(Oddity.GYRO_UNIT_CONTRADICTED):
        return found
    return trial.with_settings(imu=replace(trial.conventions.imu, accelerometer_sign=sign))


def use_steady_magnetometer(sample: TrackSample, found: Inference) -> Inference:
    """Use the magnetometer in an estimate if it keeps its strength and turns as the gyro says."""
    settings = found.conventions.imu
    imu = sample.imu(found.conventions) if settings else None
    if settings and imu and sensor_evidence.is_compass(imu, settings.gyro_scale.value):
        return found.with_settings(imu=replace(settings, uses_magnetometer=True))
    return found


def has_clock(sample: TrackSample, found: Inference) -> bool:
    """Return False if the times only count the samples at a rate that nothing states."""
    counts_samples = sample.raw.clock.columns.counts_samples
    return not counts_samples or found.conventions.ticks_per_second.is_stated


def _why_unusable(imu: ImuSamples) -> Note | None:
    """Return the reason that no attitude can be estimated from these readings, if there is one."""
    step = mean_sample_step(imu.times)
    if imu.gyro is None:
        return note(Problem.GYRO_EMPTY)
    if imu.specific_force is None:
        return note(Problem.NO_GRAVITY)
    if not step:
        return note(Problem.SINGLE_TIME)
    if step > 1 / fusion.MIN_SAMPLE_RATE:
        return note(Problem.GYRO_TOO_SLOW, seconds=step)
    return None


def _stated_scale(sample: TrackSample, found: Inference) -> Setting[float] | None:
    """Return the gyro's stated unit in rad/s. Beside angles, `--angle-unit` is about those."""
    if sample.options.gyro_scale:
        return Setting(radians(sample.options.gyro_scale), Basis.USER)
    if sample.options.angle_unit and found.conventions.angles is None:
        return Setting(GYRO_SCALES[sample.options.angle_unit], Basis.USER)
    gyro = sample.rows.imu.sensors.gyro if sample.rows.imu else None
    return Setting(gyro.stated_scale, Basis.FILE) if gyro and gyro.stated_scale else None


def _is_in_counts(imu: ImuSamples) -> bool:
    """Return whether the gyro reads whole numbers."""
    if imu.gyro is None:
        return False
    moving = imu.gyro[imu.gyro != 0]
    return bool(np.sum(moving % 1 == 0) >= _MIN_WHOLE_SHARE * len(moving))


def _possible_scales(imu: ImuSamples) -> list[float]:
    """Return the usual units of a gyro in rad/s, with a chip's counts if it reads whole numbers."""
    if _is_in_counts(imu):
        return [*GYRO_SCALES.values(), *COUNT_SCALES.values()]
    return list(GYRO_SCALES.values())


def _with_gyro_scale_shown(found: Inference, shown: float | None) -> Inference:
    """Return the inference with the scale that the motion shows, or a warning if it has another."""
    if shown is None:
        return found
    settings = found.conventions.imu
    if settings is None:
        imu = ImuConventions(Setting(shown, Basis.SENSORS))
        return found.with_settings(note(Evidence.GYRO_UNIT_FITS_MOTION), imu=imu)
    stated = settings.gyro_scale.value
    for name, scale in GYRO_SCALES.items():
        if scale == shown and max(shown / stated, stated / shown) >= _OTHER_UNIT_RATIO:
            warning = note(Oddity.GYRO_UNIT_CONTRADICTED, stated=stated, shown=shown, unit=name)
            gyro_scale = replace(settings.gyro_scale, alternatives=(shown,))
            return found.with_settings(warning, imu=replace(settings, gyro_scale=gyro_scale))
    return found


def _is_too_fast_for_radians(imu: ImuSamples) -> bool:
    """Return whether a gyro that is not in counts would, in radians, spin beyond belief."""
    if imu.gyro is None or _is_in_counts(imu):
        return False
    if np.quantile(np.abs(imu.gyro), _PEAK_QUANTILE) > _FASTEST_GYRO:
        return True
    trials = sensor_evidence.measure_drift(imu, [GYRO_SCALES["rad"], GYRO_SCALES["deg"]])
    return bool(trials) and all(
        rad > max(_UNSTEADY, _FAR_WORSE_IN_RADIANS * deg) for rad, deg in trials
    )
