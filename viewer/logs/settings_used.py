"""Writes down how a track was read as options, so that the next such file is read alike."""

from collections.abc import Sequence
from math import degrees
from typing import Any

from viewer.logs import vendors
from viewer.logs.options import NONE, TICKS_PER_SECOND, TIME_UNITS, WIDTHS, LogOptions
from viewer.logs.raw_track import AttitudeColumns, ClockKind, RawTrack
from viewer.rotation.frames import get_frame
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout, ComponentOrder, Conventions

_KNOWN_BY_SHAPE = {vendors.TUM: AttitudeLayout.XYZW, vendors.KITTI: AttitudeLayout.POSE}
_LISTED_IN_ORDER = {
    AttitudeKind.QUATERNION: AttitudeLayout.WXYZ,
    AttitudeKind.MATRIX: AttitudeLayout.MATRIX,
    AttitudeKind.ANGLES: AttitudeLayout.YPR,
}


def settings_used(raw: RawTrack, conventions: Conventions, options: LogOptions) -> LogOptions:
    """Return the user's options, completed with all that was inferred.

    Columns are named only for a table with one attitude, since naming them hides any others.
    """
    settings = inferred_settings(raw, conventions)
    if raw.is_only_attitude:
        settings = column_settings(raw, conventions) | settings | {"frame": conventions.frame.value}
    elif conventions.order and not conventions.order.is_stated and conventions.layout:
        settings["layout"] = conventions.layout.value
    return LogOptions(**settings).overridden_by(options)


def inferred_settings(raw: RawTrack, conventions: Conventions) -> dict[str, Any]:
    """Return the settings, other than columns, that neither the file nor its vendor states."""
    settings: dict[str, Any] = {}
    if not conventions.frame.is_stated:
        settings["frame"] = conventions.frame.value
    if conventions.angles and not conventions.angles.unit.is_stated:
        settings["angle_unit"] = conventions.angles.unit.value
    if raw.attitude and conventions.inverted.value and not conventions.inverted.is_stated:
        settings["invert"] = True
    if conventions.imu and not conventions.imu.gyro_scale.is_stated:
        settings["gyro_scale"] = float(f"{degrees(conventions.imu.gyro_scale.value):.12g}")
    ticks = conventions.ticks_per_second
    if not ticks.is_stated:
        if raw.clock.columns.counts_samples:
            settings["rate"] = float(ticks.value)
        else:
            settings["time_unit"] = time_unit(ticks.value)
    return settings


def column_settings(raw: RawTrack, conventions: Conventions) -> dict[str, Any]:
    """Return the settings that name a track's attitude and time columns, where options can."""
    settings = {}
    # A vendor is known again by the same names, and its own way with angles along with it.
    has_vendor_angles = conventions.angles and (raw.vendor.euler or raw.vendor.signs != (1, 1, 1))
    if raw.attitude and not has_vendor_angles:
        settings = attitude_settings(raw.attitude.columns, conventions, raw.header)
        is_known_by_shape = not raw.attitude.columns.is_named and raw.vendor in _KNOWN_BY_SHAPE
        if is_known_by_shape and settings["layout"] == _KNOWN_BY_SHAPE[raw.vendor]:
            del settings["columns"]  # Listing them would hide the format, and all that it implies.
    clock = raw.clock.columns
    if clock.kind is ClockKind.ROWS:
        settings["time_column"] = NONE
    elif not clock.counts_samples:
        settings["time_column"] = column_name(raw.header, clock.indices[0])
    return settings


def layout_settings(
    attitude: AttitudeColumns, order: ComponentOrder, header: Sequence[str]
) -> dict[str, Any]:
    """Return `columns` and `layout` for an attitude's order. With no `header`, they are numbers."""
    indices, layout = attitude.indices, order.layout
    if layout is AttitudeLayout.POSE:
        indices = tuple(range(indices[0], indices[0] + WIDTHS[layout]))
    elif layout is None:
        indices = tuple(indices[part] for part in order.parts)
        layout = _LISTED_IN_ORDER[order.kind]
    columns = tuple(column_name(header, index) for index in indices)
    return {"columns": columns, "layout": layout.value}


def attitude_settings(
    attitude: AttitudeColumns, conventions: Conventions, header: Sequence[str]
) -> dict[str, Any]:
    """Return `columns` and `layout` with any angles' signs and axes, or {} if none fits."""
    assert conventions.order is not None
    order, angles = conventions.order.value, conventions.angles
    if angles is None:
        return layout_settings(attitude, order, header)

    names = [column_name(header, attitude.indices[part]) for part in order.parts]
    signs = zip(names, angles.signs, strict=True)
    columns = tuple(f"-{name}" if sign < 0 else name for name, sign in signs)
    euler = angles.euler.value
    if euler is vendors.HELICAL:
        return {"columns": columns[::-1], "layout": AttitudeLayout.ROTVEC.value}
    if euler is vendors.VECTOR_PART:
        return {}
    if euler == get_frame(conventions.frame.value).ypr:
        if order.layout is AttitudeLayout.RPY:
            return {"columns": columns[::-1], "layout": order.layout.value}
        return {"columns": columns, "layout": AttitudeLayout.YPR.value}
    return {"columns": columns, "layout": str(euler)} if euler.is_standard else {}


def column_name(header: Sequence[str], index: int) -> str:
    """Return a column's name if a flag can give it without doubt, or else its number from 1."""
    name = header[index] if index < len(header) else ""
    is_plain = name and "," not in name and name[0] != "-" and name.lower() != NONE
    if is_plain and not name.isdigit() and header.count(name) == 1:
        return name
    return str(index + 1)


def time_unit(ticks_per_second: float) -> str:
    """Return the value of `--time-unit` for a clock with so many ticks in a second."""
    for unit in TIME_UNITS:
        if TICKS_PER_SECOND[unit] == ticks_per_second:
            return unit
    return f"{1 / ticks_per_second:.15g}"
