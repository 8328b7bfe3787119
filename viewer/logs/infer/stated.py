"""The conventions before any rule: what the user, the file or its vendor says, else a default."""

import numpy as np

from viewer.logs.columns import column_prefix
from viewer.logs.infer.sample import Inference
from viewer.logs.notes import Note, Oddity, Problem, Refusal, note
from viewer.logs.options import TIME_UNITS, LogOptions
from viewer.logs.raw_track import AttitudeColumns, ClockKind, PositionAxes, RawTrack, Stored
from viewer.logs.vendors import HELICAL
from viewer.rotation.frames import get_frame
from viewer.tracks.conventions import (
    AngleConventions,
    AttitudeKind,
    AttitudeLayout,
    Basis,
    Conventions,
    Setting,
)

DEFAULT_RATE = 10.0
"""Samples a second, for a log with no clock."""

_LARGEST_RADIANS = (50, 7, 7)
"""Of yaw, pitch and roll. Only a heading is counted on past a full turn."""
_MAX_WILD_SHARE = 0.1
_MAX_ROWS_LOOKED_AT = 2000
_MIN_NEGATIVE_Z_SHARE = 0.6
"""With z down, a flight's z is mostly negative. A body that bobs about zero shows nothing."""


def stated_conventions(raw: RawTrack, options: LogOptions) -> Inference:
    """Return a complete set of conventions for the rules to start from."""
    frame = _frame(raw, options)
    angles, notes, refusal = None, list[Note](), None
    if raw.attitude and raw.attitude.columns.order.value.kind is AttitudeKind.ANGLES:
        angles, notes = _angles(raw, raw.attitude, frame, options)
        if len(raw.attitude.columns.angle_units) > 1 and not options.angle_unit:
            refusal = Refusal(note(Problem.MIXED_ANGLE_UNITS, names=raw.attitude.columns.names))
    inverted = _inverted(raw, options)
    positions_inverted = Setting(False, Basis.DEFAULT)
    if inverted.value and raw.vendor.inverts_positions:
        positions_inverted = Setting(True, Basis.VENDOR)
    conventions = Conventions(
        frame,
        _ticks_per_second(raw, options),
        inverted,
        order=raw.attitude.columns.order if raw.attitude else None,
        angles=angles,
        positions_inverted=positions_inverted,
    )
    return Inference(conventions, conventions, tuple(notes), refusal)


def _frame(raw: RawTrack, options: LogOptions) -> Setting[str]:
    """Return the frame. `--frame` serves only where neither the file nor its vendor fixes one."""
    vendor = raw.vendor
    if options.frame:
        return Setting(options.frame, Basis.USER)
    if raw.frame and (raw.frame.is_stated or vendor.fixes_frame):
        return raw.frame
    if vendor.frame and vendor.fixes_frame:
        return Setting(vendor.frame, Basis.VENDOR)
    if options.default_frame:
        return Setting(options.default_frame, Basis.USER)
    if raw.frame:
        return raw.frame
    if raw.attitude is None:
        # An estimate is made in whichever frame is asked for, so a vendor's usual one is no guess.
        if vendor.frame and vendor.frame != "enu":
            return Setting(vendor.frame, Basis.VENDOR)
        return Setting("enu", Basis.DEFAULT)
    return Setting(vendor.frame or _usual_frame(raw, raw.attitude.columns, options), Basis.DEFAULT)


def _usual_frame(raw: RawTrack, attitude: AttitudeColumns, options: LogOptions) -> str:
    """Return the likeliest frame: z up, except for aerospace angles with no robot's position."""
    if options.attitude_layout is AttitudeLayout.ROTVEC:
        return "enu"
    order = attitude.order.value
    words = set(column_prefix.words(attitude.meanings[order.parts[0]]))
    if named := words & {"ned", "enu", "nwu"}:
        return min(named)
    positions = raw.positions
    if positions and positions.columns.axes is PositionAxes.NED:
        return "ned"
    if order.kind is not AttitudeKind.ANGLES or "z" in words:
        return "enu"
    has_own_axes = positions and positions.columns.axes is PositionAxes.FRAME
    if positions and has_own_axes and not (positions.columns.is_flat or words & {"heading", "hdg"}):
        z = positions.values[:: raw.row_count // _MAX_ROWS_LOOKED_AT + 1, 2]
        is_z_down = np.sum(z < 0) > _MIN_NEGATIVE_Z_SHARE * np.isfinite(z).sum()
        return "ned" if is_z_down else "enu"
    return "ned"


def _ticks_per_second(raw: RawTrack, options: LogOptions) -> Setting[float]:
    """Return the clock's unit, or the sample rate."""
    clock = raw.clock.columns
    if clock.counts_samples:
        if options.rate:
            return Setting(options.rate, Basis.USER)
        is_tick_length = options.time_unit not in TIME_UNITS and clock.kind is ClockKind.COUNTER
        if options.ticks_per_second and is_tick_length:
            return Setting(options.ticks_per_second, Basis.USER)
        return clock.ticks_per_second or Setting(DEFAULT_RATE, Basis.DEFAULT)
    if options.ticks_per_second and clock.kind is ClockKind.TICKS:
        return Setting(options.ticks_per_second, Basis.USER)
    return clock.ticks_per_second or Setting(1.0, Basis.DEFAULT)


def _inverted(raw: RawTrack, options: LogOptions) -> Setting[bool]:
    """Return whether the rotations are stored from the world to the body."""
    if raw.attitude is None:
        return Setting(False, Basis.DEFAULT)
    if options.invert is not None:
        return Setting(options.invert, Basis.USER)
    if raw.vendor.fixes_frame or raw.vendor.inverted:
        return Setting(raw.attitude.columns.order.value.kind in raw.vendor.inverted, Basis.VENDOR)
    return Setting(False, Basis.DEFAULT)


def _angles(
    raw: RawTrack, attitude: Stored[AttitudeColumns], frame: Setting[str], options: LogOptions
) -> tuple[AngleConventions, list[Note]]:
    """Return the conventions of three angles, and a warning if the flags override the vendor's."""
    vendor, notes = raw.vendor, []
    euler = Setting(get_frame(frame.value).ypr, frame.basis)
    signs = (1, 1, 1)
    if options.euler or (options.columns and options.layout):
        if vendor.euler or vendor.signs != signs:
            notes.append(note(Oddity.LAYOUT_OVERRIDES_VENDOR, vendor=vendor.name))
    elif options.attitude_layout is not AttitudeLayout.ROTVEC:
        signs = vendor.signs
        if vendor.euler:
            euler = Setting(vendor.euler, Basis.VENDOR)
    if options.attitude_layout is AttitudeLayout.ROTVEC:
        euler = Setting(HELICAL, Basis.USER)
    elif options.euler:
        euler = Setting(options.euler, Basis.USER)
    unit = _angle_unit(raw, attitude, options)
    return AngleConventions(unit, euler, signs, vendor.angle_scale), notes


def _angle_unit(
    raw: RawTrack, attitude: Stored[AttitudeColumns], options: LogOptions
) -> Setting[str]:
    """Return the unit of three angles, which is left open if nothing states it."""
    if options.angle_unit:
        return Setting(options.angle_unit, Basis.USER)
    if attitude.columns.angle_units:
        return Setting(min(attitude.columns.angle_units), Basis.FILE)
    unit = raw.vendor.angle_unit
    if unit == "rad":
        # People convert a vendor's radians to degrees, and keep the columns' names.
        rows = attitude.values[:: raw.row_count // _MAX_ROWS_LOOKED_AT + 1]
        too_large = np.abs(rows[:, attitude.columns.order.value.parts]) > _LARGEST_RADIANS
        if too_large.any(axis=1).mean() > _MAX_WILD_SHARE:
            unit = None
    if unit:
        return Setting(unit, Basis.VENDOR)
    return Setting("rad", Basis.DEFAULT, ("deg",), is_open=True)
