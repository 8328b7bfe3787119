"""Checks of raw sensors: the gyro's scale, and whether the sensors agree with each other."""

from math import degrees
from typing import cast

import numpy as np

from viewer.logs.doubts.finding import CheckedTrack, Finding, Settings
from viewer.logs.infer.imu_rules import COUNT_SCALES, GYRO_SCALES
from viewer.logs.notes import Oddity, Uncertainty, note
from viewer.tracks.loaded_track import DoubtSubject

_MAX_PEAK_RATE = 4100
"""In °/s: just over the range of any common gyro."""
_MAX_USUAL_RATE = 1000
"""In °/s. Few bodies spin at three turns a second for half of a log."""
_PEAK_QUANTILE = 0.999
_MAX_ALTERNATIVES = 4


def gyro_unit_contradicted(reading: CheckedTrack) -> Finding | None:
    """Doubt a stated gyro unit if another one holds gravity steady."""
    if not (found := reading.note_of(Oddity.GYRO_UNIT_CONTRADICTED)):
        return None
    return Finding(DoubtSubject.SENSORS, found, [_scale(cast(float, found.values["shown"]))])


def gyro_too_fast(reading: CheckedTrack) -> Finding | None:
    """Doubt a scale at which the gyro reads more than a gyro can."""
    conventions = reading.found.conventions
    if conventions.imu is None or reading.sample.raw.attitude is not None:
        return None
    imu = reading.sample.imu(conventions)
    if imu is None or imu.gyro is None:
        return None
    usual, peak = np.quantile(np.abs(imu.gyro).max(axis=1), [0.5, _PEAK_QUANTILE])

    def is_plausible(scale: float) -> bool:
        return degrees(peak * scale) <= _MAX_PEAK_RATE and degrees(usual * scale) <= _MAX_USUAL_RATE

    own = conventions.imu.gyro_scale.value
    if is_plausible(own):
        return None
    scales = [GYRO_SCALES["deg"], *COUNT_SCALES.values(), GYRO_SCALES["deg"] / 1000]
    alternatives = [_scale(each) for each in scales if is_plausible(each)][:_MAX_ALTERNATIVES]
    found = note(Uncertainty.GYRO_TOO_FAST, scale=own, peak=degrees(peak * own))
    return Finding(DoubtSubject.SENSORS, found, alternatives)


def gyro_contradicts_accelerometer(reading: CheckedTrack) -> Finding | None:
    """Doubt an estimate whose gyro makes gravity drift."""
    found = reading.note_of(Oddity.IMU_INCONSISTENT)
    return Finding(DoubtSubject.SENSORS, found) if found else None


def tilt_disagrees(reading: CheckedTrack) -> Finding | None:
    """Doubt a logged attitude whose tilt is far from the accelerometer's."""
    if not (found := reading.note_of(Oddity.TILT_DISAGREES)):
        return None
    return Finding(DoubtSubject.SENSORS, found)


def _scale(radians_a_second: float) -> Settings:
    return {"gyro_scale": float(f"{degrees(radians_a_second):.10g}")}
