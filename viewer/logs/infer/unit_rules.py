"""Rules for whether angles with no stated unit are degrees or radians."""

from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.infer import motion_priors, sensor_evidence
from viewer.logs.infer.sample import Inference, TrackSample
from viewer.logs.notes import Choice, Evidence, Note, Problem, Refusal, note
from viewer.logs.to_quaternions import FULL_TURN, fits_radians
from viewer.rotation.frames import FRAMES
from viewer.tracks.conventions import Basis, Setting

_MAX_ROWS_FOR_WRAPS = 1_000_000
_MAX_ROWS_FOR_NOISE = 10_000
_WRAP_STEPS = (6, 2 * np.pi + 1e-3)
"""In radians: a full turn, less the motion of one step, or plus a little rounding."""
_NEAR_THE_END = 0.3
"""In radians: how near to ±π, 0 or 2π an angle lands when it wraps."""
_MAX_SMOOTH_STEP = 1.0
"""In radians. An angle that wraps makes no other step as large as this."""


def degrees_if_beyond_a_turn(sample: TrackSample, found: Inference) -> Inference:
    """Choose degrees if the angles exceed 2π, or are all zero. Wild cells are already gone."""
    if not _is_open(found):
        return found
    angles = sample.stored(slice(None))
    if fits_radians(angles):
        return found
    return _with_unit(found, "deg", Basis.MOTION)


def radians_if_an_angle_wraps(sample: TrackSample, found: Inference) -> Inference:
    """Choose radians if an angle leaps by 2π at the end of its range, amid small steps."""
    if not _is_open(found):
        return found
    angles = sample.stored(slice(_MAX_ROWS_FOR_WRAPS))
    angles = angles[(np.abs(angles) <= FULL_TURN).all(axis=1)]
    steps, landings = np.abs(np.diff(angles, axis=0)), angles[1:]
    leaps = (steps > _WRAP_STEPS[0]) & (steps < _WRAP_STEPS[1])
    near_pi = np.abs(np.abs(landings) - np.pi) < _NEAR_THE_END
    near_zero = np.abs(landings - np.pi) > np.pi - _NEAR_THE_END
    wraps = (leaps & (near_pi | near_zero)).any(axis=0)
    is_otherwise_smooth = ((steps > _MAX_SMOOTH_STEP) == leaps).all(axis=0)
    if not (wraps & is_otherwise_smooth).any():
        return found
    return _with_unit(found, "rad", Basis.MOTION, note(Evidence.ANGLE_WRAPS))


def angle_unit_from_tilt(sample: TrackSample, found: Inference) -> Inference:
    """Choose the unit in which the angles tilt as far as the accelerometer does."""
    imu = sample.imu(found.conventions) if _is_open(found) else None
    if imu is None or imu.specific_force is None:
        return found
    angles = found.conventions.angles
    assert angles is not None
    # Tilt is measured from z, whichever axis the frame calls up.
    about_z = replace(angles.euler, value=sample.options.euler or FRAMES["enu"].ypr)
    candidates = {}
    for unit in ("rad", "deg"):
        trial = replace(angles, unit=Setting(unit, Basis.SENSORS), euler=about_z)
        candidates[unit] = sample.quaternions_at_imu(replace(found.conventions, angles=trial))
    if unit_shown := sensor_evidence.best_tilt(candidates, imu.specific_force):
        return _with_unit(found, unit_shown, Basis.SENSORS, note(Evidence.UNIT_FITS_TILT))
    return found


def radians_if_heading_follows_path(sample: TrackSample, found: Inference) -> Inference:
    """Choose radians if the yaw, taken so, turns with the direction of travel."""
    conventions = found.conventions
    positions = sample.positions(conventions) if _is_open(found) else None
    if positions is None:
        return found
    assert conventions.order is not None and conventions.angles is not None
    yaw = sample.stored(sample.spread)[:, conventions.order.value.parts[0]]
    if not motion_priors.heading_follows_path(yaw * conventions.angles.scale, positions):
        return found
    return _with_unit(found, "rad", Basis.MOTION, note(Evidence.HEADING_FOLLOWS_PATH))


def ask_for_angle_unit(sample: TrackSample, found: Inference) -> Inference:
    """Refuse angles whose unit no rule has settled."""
    if not _is_open(found):
        return found
    is_noise = _looks_like_noise(sample.stored(slice(_MAX_ROWS_FOR_NOISE)))
    problem = Problem.WHICH_ANGLE_UNIT_OR_RATES if is_noise else Problem.WHICH_ANGLE_UNIT
    choices = (Choice(angle_unit="rad"), Choice(angle_unit="deg"))
    return found.refused(Refusal(note(problem), choices))


def _is_open(found: Inference) -> bool:
    angles = found.conventions.angles
    return angles is not None and angles.unit.is_open


def _with_unit(found: Inference, unit: str, basis: Basis, *notes: Note) -> Inference:
    assert found.conventions.angles is not None
    angles = replace(found.conventions.angles, unit=Setting(unit, basis))
    return found.with_settings(*notes, angles=angles)


def _looks_like_noise(angles: Array) -> bool:
    """Return whether each angle is about as far from the last as from zero, as a gyro's rate is."""
    if len(angles) < motion_priors.MIN_SAMPLES:
        return False
    steps = np.median(np.abs(np.diff(angles, axis=0)), axis=0)
    return bool((steps > np.median(np.abs(angles), axis=0) / 2).all())
