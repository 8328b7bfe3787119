"""A gyro's unit, and the rate of a log with no clock: as stated, or as the motion bears out."""

from dataclasses import replace
from math import pi
from typing import NamedTuple

import numpy as np

from viewer.logs.columns.imu import Sensor
from viewer.logs.infer import sensor_evidence
from viewer.logs.options import ANGLE_UNITS
from viewer.tracks.imu import ImuSamples, excerpt_rows
from viewer.tracks.loaded_track import Fact

RATES = {"rad": 1.0, "deg": pi / 180}
# A 16-bit chip's counts, by its range in degrees a second.
_COUNTS = {f"counts, of ±{top}°/s": top / 32768 * pi / 180 for top in (250, 500, 1000, 2000)}
_USUAL_RATES = (10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 120, 150, 200, 250, 400, 500, 800, 1000)
_FASTEST = 70.0  # In rad/s: 4,000°/s, the top of any common gyro's range.


class GyroUnit(NamedTuple):
    scale: float
    """The rad/s in one of it."""
    fact: Fact
    warning: str = ""


def gyro_unit(
    gyro: Sensor, readings: ImuSamples, told: str | None, measured: float | None = None
) -> GyroUnit | None:
    """`measured` is its scale as a logged attitude shows it."""
    some = readings.select_rows(excerpt_rows(len(readings.times)))
    assert some.gyro is not None
    counts = not (some.gyro % 1).any()
    known = {per_second(name): scale for name, scale in RATES.items()}
    known |= _COUNTS if counts else {}
    if measured:
        shown = next((n for n, scale in known.items() if 0.75 < measured / scale < 1.33), None)
    else:
        shown = sensor_evidence.gyro_scale(some, known)
    if stated := _stated(gyro, told):
        words, scale = stated
        flag = next((name for name in RATES if per_second(name) == shown), None)
        wrong = flag is not None and not 0.1 < RATES[flag] / scale < 10
        warning = (
            f"the gyro is read in {words}, but the motion fits {shown}: try --angle-unit {flag}"
        )
        return GyroUnit(scale, Fact("gyro", words), warning * wrong)
    if shown:
        return GyroUnit(known[shown], Fact("gyro", f"{shown}: the motion bears that out"))
    if not counts and _too_fast_for_radians(some):
        return GyroUnit(RATES["deg"], Fact("gyro", "degrees a second: too fast for radians", True))
    return None


def fitting_rate(
    gyro: Sensor, readings: ImuSamples, told: str | None
) -> tuple[int, str | None] | None:
    """The usual rate at which the gyro holds gravity steady, and its unit if none was stated.

    Only the two together make the turns, so the attitude is right even if each is not.
    """
    stated = _stated(gyro, told)
    scales: dict[str | None, float] = {None: stated[1]} if stated else {u: RATES[u] for u in RATES}
    pairs = [(rate, unit) for unit in scales for rate in _USUAL_RATES]
    rows = excerpt_rows(len(readings.times))[:6000]
    some = replace(readings.select_rows(rows), times=rows / 50)
    tried = [scales[unit] * 50 / rate for rate, unit in pairs]
    for wander in sensor_evidence.unsteadiness(some, [*tried, 0.0]):
        best = int(wander[:-1].argmin())
        if wander[best] < wander[-1] / 2 and pairs[best][0] not in (10, 1000):
            return pairs[best]
    return None


def per_second(unit: str) -> str:
    return f"{ANGLE_UNITS[unit]} a second"


def _stated(gyro: Sensor, told: str | None) -> tuple[str, float] | None:
    return (per_second(told), RATES[told]) if told else gyro.stated_unit


def _too_fast_for_radians(some: ImuSamples) -> bool:
    assert some.gyro is not None
    if np.quantile(np.abs(some.gyro), 0.999) > _FASTEST:
        return True
    trials = sensor_evidence.unsteadiness(some, [*RATES.values()])
    return bool(trials) and all(rad > max(0.15, 8 * deg) for rad, deg in trials)
