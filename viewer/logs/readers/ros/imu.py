"""What goes with an Imu topic: its raw sensors, a magnetometer's and a satellite receiver's."""

from difflib import SequenceMatcher

import numpy as np

from viewer.errors import printable
from viewer.logs.readers.messages import SENSORS, AttitudeSeries
from viewer.logs.readers.resampling import interpolated
from viewer.logs.readers.ros.messages import ACCEL, FIX, GYRO, IMU, MAGNETOMETER, TopicSamples
from viewer.tracks.geodesy import from_first_fix
from viewer.tracks.loaded_track import Fact


def add_sensors(series: AttitudeSeries, imu: TopicSamples, every: list[TopicSamples]) -> None:
    message = series.message
    gyro, accel = message.stacked(GYRO), message.stacked(ACCEL)
    if gyro.any() and not accel.any() and (other := _accelerometer_beside(imu, every)):
        accel = interpolated(message, other.message, other.message.stacked(ACCEL))
    # A driver with no orientation to give leaves x, y and z at zero.
    if gyro.any() and accel.any() and not np.nan_to_num(message.stacked(IMU.attitude[1:])).any():
        series.attitude = ()
    for names, rows in ((SENSORS[:3], gyro), (SENSORS[3:], accel)):
        if rows.any():
            series.sensors |= dict(zip(names, rows.T, strict=True))
    for other in every:
        if other.kind is MAGNETOMETER and other.parent == imu.parent:
            rows = interpolated(message, other.message, other.message.stacked(other.kind.fields))
            if np.isfinite(rows).mean() > 0.5:
                series.sensors |= {f"mag {axis}": rows[:, i] for i, axis in enumerate("xyz")}
    _add_positions(series, [each for each in every if each.kind is FIX])


def _accelerometer_beside(imu: TopicSamples, every: list[TopicSamples]) -> TopicSamples | None:
    """A depth camera gives each of the two sensors an Imu topic of its own."""
    others = [
        each
        for each in every
        if each.kind is IMU
        and each.message.stacked(ACCEL).any()
        and not each.message.stacked(GYRO).any()
    ]
    return max(
        others,
        key=lambda each: SequenceMatcher(None, each.topic[:200], imu.topic[:200]).ratio(),
        default=None,
    )


def _add_positions(series: AttitudeSeries, receivers: list[TopicSamples]) -> None:
    if not (gps := max(receivers, key=lambda each: len(each.message), default=None)):
        return
    rows = gps.message.stacked(FIX.fields)
    rows[:, 2] = rows[:, 2] if np.isfinite(rows[:, 2]).any() else 0.0
    if way := from_first_fix(np.where(rows[:, 3:] >= 0, rows[:, :3], np.nan)):
        series.positions = interpolated(series.message, gps.message, way[0])
        series.origin, series.on_earth = way[1], True
        series.facts.append(Fact("positions", printable(f"{gps.topic[:200]}, in metres")))
