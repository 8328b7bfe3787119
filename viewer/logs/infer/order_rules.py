"""Rules for the order of an attitude's components, and for the direction of its rotation."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.layouts import order_of_layout
from viewer.logs.columns.names import key
from viewer.logs.infer import motion_priors, sensor_evidence
from viewer.logs.infer.sample import Inference, TrackSample, invert_positions
from viewer.logs.notes import Evidence, Note, Oddity, note
from viewer.logs.raw_track import PositionAxes
from viewer.logs.readers.text.firmware import BNO055_ANGLES
from viewer.rotation import quaternion
from viewer.rotation.frames import FRAMES
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout, Basis, Conventions, Setting

_MIN_SAMPLES = 5
_MAX_PATH_POINTS = 5000
_OTHER_QUATERNION_LAYOUT = {
    AttitudeLayout.WXYZ: AttitudeLayout.XYZW,
    AttitudeLayout.XYZW: AttitudeLayout.WXYZ,
}
_NEARLY_ALL = 0.99
_BNO055_COUNTS = 16
"""In one degree."""
_BNO055_ROUNDING = 0.0076
"""In degrees: the most by which a sixteenth that is printed to two places is off."""
_SHORTER_PATH = 0.7
"""The wrong one of a path and its inverse swings about with every turn, and so is much longer."""


class _OrderAndDirection(NamedTuple):
    """One way to read the stored numbers."""

    layout: AttitudeLayout | None
    inverted: bool


def order_from_sensors(sample: TrackSample, found: Inference) -> Inference:
    """Choose the open order that the gyro or the accelerometer bears out."""
    imu = sample.imu(found.conventions) if _is_open(sample, found) else None
    if imu is None:
        return found
    orders = _in_each_order(found.conventions, sample.quaternions_at_imu)
    readings = {_OrderAndDirection(layout, False): wxyz for layout, wxyz in orders.items()}
    is_quaternion = _kind(found) is AttitudeKind.QUATERNION
    if is_quaternion:
        # Swapping w to the other end nearly inverts a quaternion, so the direction must be free.
        readings |= {
            _OrderAndDirection(each, True): quaternion.conjugate(q) for each, q in orders.items()
        }
    if not (best := sensor_evidence.best_reading(readings, imu)):
        return found
    (layout, _), sensor = best
    assert layout is not None
    kind = Evidence.QUATERNION_ORDER_FITS_SENSOR if is_quaternion else Evidence.ORDER_FITS_SENSOR
    return _with_order(found, layout, Basis.SENSORS, note(kind, layout=layout, sensor=sensor))


def quaternion_order_from_motion(sample: TrackSample, found: Inference) -> Inference:
    """Choose the open order in which the body starts at the identity, or stays upright."""
    if not _is_open(sample, found) or _kind(found) is not AttitudeKind.QUATERNION:
        return found
    orders = _in_each_order(found.conventions, partial(sample.quaternions, samples=sample.spread))
    if not (best := motion_priors.likeliest_order(orders, sample.positions(found.conventions))):
        return found
    layout, reason = best
    return _with_order(found, layout, Basis.MOTION, reason)


def quaternion_order_from_axis_names(sample: TrackSample, found: Inference) -> Inference:
    """Choose w last if the first three of four columns end in x, y and z."""
    is_open = found.conventions.order is not None and found.conventions.order.is_open
    if is_open and _kind(found) is AttitudeKind.QUATERNION and _last_letters(sample)[:3] == "xyz":
        layout = AttitudeLayout.XYZW
        reason = note(Evidence.COMPONENTS_NAMED_XYZ, layout=layout)
        return _with_order(found, layout, Basis.MOTION, reason)
    return found


def angle_order_from_tilt(sample: TrackSample, found: Inference) -> Inference:
    """Choose the open order in which the angles tilt as far as the accelerometer does."""
    if not _is_open(sample, found) or _kind(found) is not AttitudeKind.ANGLES:
        return found
    imu = sample.imu(found.conventions)
    if imu is None or imu.specific_force is None:
        return found
    orders = _in_each_order(found.conventions, sample.quaternions_at_imu)
    if not (layout := sensor_evidence.best_tilt(orders, imu.specific_force)):
        return found
    return _with_order(found, layout, Basis.SENSORS, note(Evidence.ORDER_FITS_TILT, layout=layout))


def angle_order_from_heading(sample: TrackSample, found: Inference) -> Inference:
    """Take the angle that roams, while the other two stay near level, for the yaw."""
    angles, attitude = found.conventions.angles, sample.raw.attitude
    if not _is_open(sample, found) or angles is None or attitude is None:
        return found
    radians = sample.stored(sample.runs) * angles.scale
    if angles.unit.value == "deg":
        radians = np.radians(radians)
    heading = motion_priors.heading_column(radians, must_wrap=not attitude.columns.is_named)
    if heading is None:
        return found
    layout = AttitudeLayout.YPR if heading == 0 else AttitudeLayout.RPY
    reason = note(Evidence.OTHER_ANGLES_STAY_LEVEL, layout=layout)
    return _with_order(found, layout, Basis.MOTION, reason)


def bno055_signs_from_resolution(sample: TrackSample, found: Inference) -> Inference:
    """Use a BNO055's signs for angles named x, y, z that are a heading first, in 1/16 degrees."""
    angles, was_open = found.conventions.angles, found.stated.order and found.stated.order.is_open
    if angles is None or not was_open or found.conventions.layout is not AttitudeLayout.YPR:
        return found
    degrees = sample.stored(sample.runs)
    fractions = degrees[degrees % 1 != 0]
    if _last_letters(sample) != "xyz" or not len(fractions):
        return found
    rounding = np.abs(fractions - (_BNO055_COUNTS * fractions).round() / _BNO055_COUNTS)
    if np.mean(rounding < _BNO055_ROUNDING) < _NEARLY_ALL:
        return found
    angles = replace(angles, signs=BNO055_ANGLES.signs)
    return found.with_settings(note(Evidence.BNO055_RESOLUTION), angles=angles)


def ask_for_order(sample: TrackSample, found: Inference) -> Inference:
    """Refuse an attitude whose order no rule has settled."""
    order, attitude = found.conventions.order, sample.raw.attitude
    if order is None or attitude is None or not order.is_open:
        return found
    assert attitude.columns.question is not None
    return found.refused(attitude.columns.question)


def check_order_and_direction(sample: TrackSample, found: Inference) -> Inference:
    """Test the order and direction against the sensors. Correct them if not stated, or warn."""
    conventions, imu = found.conventions, sample.imu(found.conventions)
    if imu is None or conventions.order is None:
        return found
    current = _OrderAndDirection(conventions.layout, conventions.inverted.value)
    trials = {current.layout: replace(conventions, inverted=Setting(False, Basis.DEFAULT))}
    if current.layout in _OTHER_QUATERNION_LAYOUT:
        other = _OTHER_QUATERNION_LAYOUT[current.layout]
        other_order = Setting(order_of_layout(other), Basis.DEFAULT)
        trials[other] = replace(trials[current.layout], order=other_order)
    direct = {
        _OrderAndDirection(each, False): sample.quaternions_at_imu(c) for each, c in trials.items()
    }
    inverse = {
        _OrderAndDirection(each.layout, True): quaternion.conjugate(q) for each, q in direct.items()
    }
    if not (best := sensor_evidence.best_reading(direct | inverse, imu)):
        return found

    (layout, inverted), sensor = best
    new_layout = layout if layout != current.layout else None
    new_direction = inverted if inverted != current.inverted else None
    # Inverted angles are far more often a sign that they are counted in another way.
    may_invert = not conventions.inverted.is_stated and conventions.angles is None
    if (new_layout and conventions.order.is_stated) or (
        new_direction is not None and not may_invert
    ):
        options = {"layout": new_layout, "invert": new_direction}
        return found.with_notes(note(Oddity.SENSOR_CONTRADICTS, sensor=sensor, options=options))
    if layout in _OTHER_QUATERNION_LAYOUT and conventions.order.basis > Basis.SENSORS:
        reason = note(Evidence.QUATERNION_ORDER_FITS_SENSOR, layout=layout, sensor=sensor)
        found = _with_order(found, layout, Basis.SENSORS, reason)
    if new_direction is not None:
        kind = Evidence.INVERSE_FITS_SENSOR if inverted else Evidence.DIRECT_FITS_SENSOR
        setting = Setting(inverted, Basis.SENSORS)
        found = found.with_settings(note(kind, sensor=sensor), inverted=setting)
    return found


def invert_positions_if_shorter(sample: TrackSample, found: Inference) -> Inference:
    """Invert the positions along with world-to-body rotations, if that shortens the path a lot."""
    conventions, stored = found.conventions, sample.rows.positions
    if not conventions.inverted.value or conventions.positions_inverted.is_stated:
        return found
    positions = sample.positions(conventions)
    if stored is None or positions is None or stored.columns.axes is not PositionAxes.FRAME:
        return found
    inverted = invert_positions(positions, sample.quaternions(conventions, sample.spread))
    if _path_length(inverted) >= _SHORTER_PATH * _path_length(positions):
        return found
    return found.with_settings(positions_inverted=Setting(True, Basis.MOTION, (False,)))


def _is_open(sample: TrackSample, found: Inference) -> bool:
    """Return whether the order is open, and there are enough samples to judge it by."""
    order = found.conventions.order
    return order is not None and order.is_open and sample.rows.count >= _MIN_SAMPLES


def _kind(found: Inference) -> AttitudeKind | None:
    return found.conventions.order.value.kind if found.conventions.order else None


def _in_each_order(
    conventions: Conventions, quaternions: Callable[[Conventions], Array]
) -> dict[AttitudeLayout, Array]:
    """Return the quaternions that each possible order gives, with any angles about z, y, x."""
    order, angles = conventions.order, conventions.angles
    assert order is not None
    if angles:
        angles = replace(angles, euler=replace(angles.euler, value=FRAMES["enu"].ypr))
    as_stored = replace(conventions, inverted=Setting(False, Basis.DEFAULT), angles=angles)
    return {
        each.layout: quaternions(replace(as_stored, order=Setting(each, Basis.DEFAULT)))
        for each in (order.value, *order.alternatives)
        if each.layout
    }


def _with_order(found: Inference, layout: AttitudeLayout, basis: Basis, reason: Note) -> Inference:
    """Return the inference with the order settled. Only a sensor rules the other order out."""
    order = found.conventions.order
    assert order is not None
    others = tuple(each for each in (order.value, *order.alternatives) if each.layout != layout)
    setting = Setting(order_of_layout(layout), basis, () if basis is Basis.SENSORS else others)
    return found.with_settings(reason, order=setting)


def _last_letters(sample: TrackSample) -> str:
    """Return the last letter of each of the attitude's column names."""
    assert sample.raw.attitude is not None
    return "".join(key(name)[-1:] for name in sample.raw.attitude.columns.meanings)


def _path_length(positions: Array) -> float:
    """Return the length of a path, measured coarsely enough that noise adds little."""
    coarse = positions[:: len(positions) // _MAX_PATH_POINTS + 1]
    return float(np.nansum(np.linalg.norm(np.diff(coarse, axis=0), axis=1)))
