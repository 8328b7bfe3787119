"""Checks of the order of an attitude's components, and of the unit of its angles."""

from dataclasses import replace
from math import pi
from typing import Any, cast

import numpy as np

from viewer.arrays import Array
from viewer.logs import vendors
from viewer.logs.doubts.finding import CheckedTrack, Finding, Settings
from viewer.logs.infer import motion_priors
from viewer.logs.notes import Evidence, Oddity, Uncertainty, note
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout, Basis, Setting
from viewer.tracks.loaded_track import DoubtSubject

_CLEARLY_UPRIGHT_DEGREES = 15
"""A body that keeps this near to upright in one order is upside down in the other."""
_MAX_UNWRAPPED_RADIANS = 50
"""Eight full turns."""
_MAX_TILT_DEGREES = 365
"""A pitch or a roll is never counted on past a full turn."""
_MAX_WILD_SHARE = 0.1
_MAX_STRAY_SHARE = 0.01
_BEYOND_A_RIGHT_ANGLE = -0.1
"""The cosine of 96°, which a rounded pitch does not reach."""
_NGIMU_HEADER = ("Time (s)", "W", "X", "Y", "Z")


def sensor_contradicts_order(reading: CheckedTrack) -> Finding | None:
    """Doubt a stated order or direction that the gyro or the accelerometer contradicts."""
    if not (found := reading.note_of(Oddity.SENSOR_CONTRADICTS)):
        return None
    options = cast(dict[str, Any], found.values["options"])
    settings = dict(_in_layout(reading, options["layout"])) if options["layout"] else {}
    if options["invert"] is not None:
        settings["invert"] = options["invert"]
    about = DoubtSubject.ORDER if options["layout"] else DoubtSubject.ATTITUDE
    return Finding(about, found, [settings])


def header_of_an_inverting_device(reading: CheckedTrack) -> Finding | None:
    """Doubt the direction under NGIMU's header: it stores the inverse, but anyone may use it."""
    inverted = reading.found.conventions.inverted
    if reading.sample.raw.header != _NGIMU_HEADER or inverted.basis is not Basis.DEFAULT:
        return None
    doubt = note(Uncertainty.NGIMU_HEADER)
    return Finding(DoubtSubject.ATTITUDE, doubt, [{"invert": True}], {"invert": False})


def order_on_weak_evidence(reading: CheckedTrack) -> Finding | None:
    """Doubt an order that neither a name nor a sensor gives, unless the motion clearly shows it."""
    order = reading.found.conventions.order
    if order is None or order.basis < Basis.MOTION or reading.sample.primary is not None:
        return None
    layout, rivals = order.value.layout, [each.layout for each in order.alternatives if each.layout]
    if layout is None or not rivals or reading.note_of(Evidence.COMPONENTS_NAMED_XYZ):
        return None
    kind = Uncertainty.ORDER_NOT_STATED
    if order.value.kind is AttitudeKind.QUATERNION:
        likeliest, is_clear = _order_from_motion(reading)
        is_custom = reading.sample.raw.vendor is vendors.TUM
        if likeliest in rivals:
            kind = Uncertainty.OTHER_ORDER_FITS
        elif is_clear or is_custom or (likeliest and order.basis is Basis.DEFAULT):
            return None
    alternatives = [_in_layout(reading, rival) for rival in rivals]
    return Finding(DoubtSubject.ORDER, note(kind, layout=layout, other=rivals[0]), alternatives)


def pitch_is_a_heading(reading: CheckedTrack) -> Finding | None:
    """Doubt named angles whose pitch often leaves ±90°, while the yaw keeps within that."""
    raw, conventions = reading.sample.raw, reading.found.conventions
    angles, order = conventions.angles, conventions.order
    if angles is None or order is None or raw.attitude is None or reading.sample.options.columns:
        return None
    if angles.euler.is_stated or raw.vendor is not vendors.TABLE or not raw.is_only_attitude:
        return None
    stored = reading.sample.stored(reading.sample.spread)[:, order.value.parts] * angles.scale
    radians = np.radians(stored) if angles.unit.value == "deg" else stored
    yaw_share, pitch_share, _ = np.mean(np.cos(radians) < _BEYOND_A_RIGHT_ANGLE, axis=0)
    if yaw_share > _MAX_STRAY_SHARE or pitch_share <= _MAX_WILD_SHARE:
        return None
    yaw, pitch, roll = reading.names_of(
        [raw.attitude.columns.indices[i] for i in order.value.parts]
    )
    swapped = {"columns": (pitch, yaw, roll), "layout": "ypr"}
    return Finding(DoubtSubject.ORDER, note(Uncertainty.PITCH_OUT_OF_RANGE), [swapped])


def angles_beyond_a_turn(reading: CheckedTrack) -> Finding | None:
    """Doubt degrees for a pitch or a roll that is often over a full turn."""
    if (angles := _guessed_degrees(reading)) is None:
        return None
    tilts = angles[:, 1:].max(axis=1)
    if np.mean(tilts > _MAX_TILT_DEGREES) <= _MAX_WILD_SHARE:
        return None
    return Finding(DoubtSubject.UNIT, note(Uncertainty.ANGLES_TOO_LARGE, largest=tilts.max()))


def degrees_may_be_radians(reading: CheckedTrack) -> Finding | None:
    """Doubt degrees if only the yaw is too large for radians, as it is when it is not wrapped."""
    if (angles := _guessed_degrees(reading)) is None:
        return None
    yaw, pitch, roll = angles.max(axis=0)
    if not (2 * pi < yaw < _MAX_UNWRAPPED_RADIANS and pitch <= pi / 2 and roll <= pi):
        return None
    found = note(Uncertainty.MAYBE_RADIANS, largest=yaw)
    return Finding(DoubtSubject.UNIT, found, [{"angle_unit": "rad"}])


def _guessed_degrees(reading: CheckedTrack) -> Array | None:
    """Return the (n, 3) sizes of yaw, pitch and roll, if only these say that they are degrees."""
    angles, order = reading.found.conventions.angles, reading.found.conventions.order
    if angles is None or order is None or angles.unit != Setting("deg", Basis.MOTION):
        return None
    stored = reading.sample.stored(reading.sample.spread)
    return np.abs(stored[:, order.value.parts]) * angles.scale


def _order_from_motion(reading: CheckedTrack) -> tuple[AttitudeLayout | None, bool]:
    """Return the quaternion order that the motion favours, if any, and whether it does clearly."""
    sample, conventions = reading.sample, reading.found.conventions
    assert conventions.order is not None
    orders = {
        each.layout: sample.quaternions(
            replace(conventions, order=Setting(each, Basis.DEFAULT)), sample.spread
        )
        for each in (conventions.order.value, *conventions.order.alternatives)
        if each.layout
    }
    if not (best := motion_priors.likeliest_order(orders, reading.positions)):
        return None, False
    layout, reason = best
    return layout, cast(float, reason.values.get("degrees", 0)) < _CLEARLY_UPRIGHT_DEGREES


def _in_layout(reading: CheckedTrack, layout: AttitudeLayout) -> Settings:
    """Return the settings that read the same columns in another order."""
    raw = reading.sample.raw
    assert raw.attitude is not None
    if raw.attitude.columns.is_named or not raw.is_only_attitude:
        return {"layout": layout.value}
    return {"columns": reading.names_of(raw.attitude.columns.indices), "layout": layout.value}
