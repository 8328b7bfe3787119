"""Attitudes that an autopilot logs in other axes than the vehicle's, turned into those."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.messages import AttitudeSeries
from viewer.logs.readers.resampling import held
from viewer.rotation import quaternion
from viewer.rotation.frames import FRAMES
from viewer.tracks.loaded_track import Fact

YPR = FRAMES["ned"].ypr
_NOSE_UP = YPR.to_quaternion(np.radians([0, 90, 0]))


def add_heading(series: AttitudeSeries, vehicle: AttitudeSeries, rows: Array) -> None:
    """Turn these rows by the vehicle's heading, which they were logged without."""
    if rows.any():
        heading = YPR.from_quaternion(_beside(series, vehicle)) * (1, 0, 0)
        _rewrite(series, rows, quaternion.multiply(YPR.to_quaternion(heading), _wxyz(series)))
        series.facts.append(Fact("heading", f"that of {vehicle.name}, where none is logged"))


def gimbal_to_world(series: AttitudeSeries, vehicle: AttitudeSeries, flags: Array) -> None:
    """By MAVLink's GIMBAL_DEVICE_FLAGS: yaw locked (16), on the vehicle (32) or on Earth (64)."""
    flags = flags.astype(int)
    add_heading(series, vehicle, (flags & 32 > 0) | (flags & (16 | 64) == 0))


def setpoint_to_hovering(
    setpoint: AttitudeSeries, vehicle: AttitudeSeries, phases: Sequence[int]
) -> None:
    """A PX4 tailsitter's attitude is always a multicopter's, but on the wing its setpoint is not.

    `phases` are the rows at which it is said to change over. That is said a little early or late,
    so near each the numbers decide row by row, and elsewhere for the phase as a whole.
    """
    stored, flown = _wxyz(setpoint), _down(_beside(setpoint, vehicle))
    turned = quaternion.multiply(stored, quaternion.conjugate(_NOSE_UP))
    winged = ((_down(turned) - _down(stored)) * flown).sum(axis=1) > 0
    for rows in np.split(np.arange(len(stored)), phases[1:]) if phases else ():
        seconds = setpoint.message.seconds[rows]
        inside = (seconds > seconds[0] + 1) & (seconds < seconds[-1] - 1)
        winged[rows[inside]] = winged[rows].mean() > 0.5
    if winged.any():
        _rewrite(setpoint, winged, turned)
        setpoint.facts.append(Fact("axes", "turned 90° in forward flight, to match the attitude's"))


def hovering_to_airframe(found: Sequence[AttitudeSeries], estimator: AttitudeSeries) -> None:
    """An ArduPilot tailsitter's attitude and setpoint are a multicopter's while it hovers.

    Its estimators keep to the airframe's axes, and so show when that is.
    """
    vehicle = found[0]
    stored, flown = _wxyz(vehicle), _down(_beside(vehicle, estimator))
    agreement = (_down(quaternion.multiply(stored, _NOSE_UP)) * flown).sum(axis=1)
    hovering = agreement > (_down(stored) * flown).sum(axis=1)
    # In a tumble or a failed estimate it is nearer now and then, but not so near for so long.
    if np.sum(agreement > np.cos(np.radians(10))) < max(0.8 * hovering.sum(), 10):
        return
    for series in (vehicle, *(each for each in found if each.role == "setpoint")):
        rows = held(series.message, vehicle.message, hovering)
        _rewrite(series, rows, quaternion.multiply(_wxyz(series), _NOSE_UP))
        series.notices.append(
            f"a tailsitter: in hover, {series.name} is logged 90° nose down from "
            f"{estimator.name}, and was turned back"
        )


def _wxyz(series: AttitudeSeries) -> Array:
    stored = series.message.stacked(series.attitude)
    return stored if len(series.attitude) == 4 else YPR.to_quaternion(stored / _per_radian(series))


def _rewrite(series: AttitudeSeries, rows: Array, wxyz: Array) -> None:
    values = wxyz if len(series.attitude) == 4 else YPR.from_quaternion(wxyz) * _per_radian(series)
    values = np.where(rows[:, None], values, series.message.stacked(series.attitude))
    new = dict(zip(series.attitude, values.T, strict=True))
    series.message = replace(series.message, fields=series.message.fields | new)


def _per_radian(series: AttitudeSeries) -> float:
    return 180 / np.pi if series.source.angle_unit == "deg" else 1.0


def _beside(series: AttitudeSeries, other: AttitudeSeries) -> Array:
    return held(series.message, other.message, _wxyz(other))


def _down(wxyz: Array) -> Array:
    """In the body's axes. It tells the tilt, whatever the heading."""
    return quaternion.to_matrix(wxyz)[:, 2]
