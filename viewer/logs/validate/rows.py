"""Selects the rows of a `RawTrack` that become samples, and puts them in order of time."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.imu import Sensors
from viewer.logs.notes import Note, Oddity, Problem, Refusal, note
from viewer.logs.outliers import MAX_VALUE, wild_angle_rows, wild_time_rows, without_wild_cells
from viewer.logs.raw_track import AttitudeColumns, RawTrack, Stored
from viewer.logs.to_quaternions import (
    blocks,
    common_scale,
    fits_radians,
    is_rotation,
    to_quaternions,
)
from viewer.logs.validate.clock import RepairedClock, repair_clock
from viewer.logs.validate.positions import Positions, repair_positions
from viewer.logs.vendors import Vendor
from viewer.rotation.frames import FRAMES
from viewer.tracks.conventions import AttitudeKind

_MIN_ABSENT_SHARE = 0.3
"""If this share of the rows have no attitude at all, they are other messages and not damage."""
_MANY_BAD_ROWS, _MANY_BAD_SHARE = 20, 0.2
"""Damage spoils a few rows. If this many are complete but no rotations, the rest pass by luck."""
_ROWS_TO_JUDGE_ROUGHNESS = 100_000


@dataclass(frozen=True, eq=False)
class ImuRows:
    """The stored readings of an IMU, with their times."""

    sensors: Sensors
    values: Array
    ticks: Array
    """On the clock of the track's samples."""
    has_own_rows: bool = False
    """True if the readings lie between the attitude's samples, and not on them."""


@dataclass(frozen=True, eq=False)
class ValidRows:
    """The rows of a `RawTrack` that become its samples. Nothing here depends on a convention."""

    kept: Array | slice
    """The rows, in order of time."""
    clock: RepairedClock
    quaternion_length: float = 1.0
    """Not 1 for quaternions that are stored in fixed point."""
    positions: Positions | None = None
    imu: ImuRows | None = None
    skipped: int = 0
    first_skipped_line: int | None = None
    notes: tuple[Note, ...] = ()

    @property
    def count(self) -> int:
        """The number of samples."""
        return len(self.clock.ticks)

    def rows_of(self, samples: Array | slice) -> Array | slice:
        """Return the rows that hold some of the samples."""
        return samples if isinstance(self.kept, slice) else self.kept[samples]


def validate_rows(raw: RawTrack) -> ValidRows | Refusal:
    """Return the usable rows of a track, or the reason that there are none."""
    readings = raw.clock.values if raw.clock.columns.indices else _row_numbers(raw)[:, None]
    has_time = np.asarray(((readings < MAX_VALUE) & (readings > -MAX_VALUE)).all(axis=1))
    has_time &= ~wild_time_rows(readings[:, 0])
    notes: list[Note] = []

    length, is_good, is_bad = 1.0, has_time, ~has_time
    if raw.attitude:
        if raw.attitude.columns.order.value.kind is AttitudeKind.QUATERNION:
            length = common_scale(raw.attitude.values)
        if length != 1:
            notes.append(note(Oddity.QUATERNIONS_SCALED, length=length))
        is_valid = _rotation_rows(raw.attitude, length, raw.vendor)
        is_good = is_valid & has_time
        is_bad = ~is_good
        if not is_valid.all():
            line = raw.line_of(int(is_bad.argmax()))
            if refusal := _refusal_if_hopeless(raw.attitude, is_valid, line):
                return refusal
            notes += _many_bad_rows(raw.attitude, is_valid)
            is_absent = np.isnan(raw.attitude.values).all(axis=1) & has_time
            if is_absent.mean() > _MIN_ABSENT_SHARE:
                is_bad &= ~is_absent
    if not is_good.any():
        return Refusal(note(Problem.NO_TIMES, line=raw.line_of(0) if raw.attitude else None))

    skipped = int(is_bad.sum())
    first_line = raw.line_of(int(is_bad.argmax())) if skipped else None
    if skipped:
        kind = Oddity.ROWS_SKIPPED_FROM_LINE if first_line else Oddity.ROWS_SKIPPED
        notes.append(note(kind, count=skipped, line=first_line))
    if absent := raw.row_count - int(is_good.sum()) - skipped:
        notes.append(note(Oddity.ROWS_WITHOUT_ATTITUDE, count=absent, total=raw.row_count))

    kept: Array | slice = slice(None)
    if not is_good.all():
        kept = np.flatnonzero(is_good).astype(np.uint32)  # Half the memory, for a long log.
    may_sort = partial(_sorting_is_no_rougher, raw, is_good, length)
    clock = repair_clock(raw.clock.columns.kind, readings[kept], may_sort)
    if clock.order is not None:
        kept = np.flatnonzero(is_good)[clock.order]

    # Rows that are not samples still place the positions and the IMU's readings in time.
    rises = readings.shape[1] == 1 and (readings[1:] > readings[:-1]).all()
    row_times = readings[:, 0] if rises else _row_numbers(raw)
    positions = repair_positions(raw.positions, row_times, kept) if raw.positions else None
    imu = _imu_rows(raw, raw.imu, kept, row_times, clock) if raw.imu else None
    return ValidRows(kept, clock, length, positions, imu, skipped, first_line, tuple(notes))


def _row_numbers(raw: RawTrack) -> Array:
    return np.arange(raw.row_count, dtype=float)


def _rotation_rows(attitude: Stored[AttitudeColumns], length: float, vendor: Vendor) -> Array:
    """Return a mask of the rows that hold a rotation."""
    order, values = attitude.columns.order.value, attitude.values
    with np.errstate(over="ignore"):
        masks = [
            is_rotation(order.kind, values[block][:, order.parts] / length)
            for block in blocks(len(values))
        ]
    is_valid = np.concatenate(masks)
    if order.kind is AttitudeKind.ANGLES:
        units = attitude.columns.angle_units or {vendor.angle_unit}
        is_valid &= ~wild_angle_rows(values, vendor.angle_scale, may_be_radians="deg" not in units)
    return is_valid


def _refusal_if_hopeless(
    attitude: Stored[AttitudeColumns], is_valid: Array, line: int | None
) -> Refusal | None:
    """Return a refusal if the columns hold no attitude. A few rotations among many are chance."""
    columns, invalid = attitude.columns, attitude.values[~is_valid]
    complete = invalid[np.isfinite(invalid).all(axis=1)]
    kind = columns.order.value.kind
    if complete.any(axis=1).sum() > is_valid.sum():
        return Refusal(note(Problem.NOT_ROTATIONS, names=columns.names, kind=kind, line=line))
    if is_valid.any():
        return None
    problem = Problem.ALL_ZEROS if len(complete) else Problem.NO_NUMBERS
    return Refusal(note(problem, names=columns.names, line=line))


def _many_bad_rows(attitude: Stored[AttitudeColumns], is_valid: Array) -> list[Note]:
    """Return a warning if so many complete rows are no rotations that the rest are in doubt."""
    if attitude.columns.order.value.kind is AttitudeKind.ANGLES:
        return []
    invalid = attitude.values[~is_valid]
    count = int((np.isfinite(invalid).all(axis=1) & invalid.any(axis=1)).sum())
    share = count / (count + int(is_valid.sum()))
    if count < _MANY_BAD_ROWS or share < _MANY_BAD_SHARE:
        return []
    return [note(Oddity.MANY_BAD_ROWS, share=share)]


def _sorting_is_no_rougher(raw: RawTrack, is_good: Array, length: float, order: Array) -> bool:
    """Return whether the motion is as smooth with the good rows sorted as it is in the file.

    If sorting makes the body jump about, then it is the clock that is wrong, and not the order.
    """
    if raw.attitude is None:
        return True
    stored_order, values = raw.attitude.columns.order.value, raw.attitude.values

    def roughness(rows: Array) -> float:
        # Roughness hardly depends on the conventions, so the likeliest ones serve.
        stored = values[rows[:_ROWS_TO_JUDGE_ROUGHNESS]][:, stored_order.parts] / length
        unit = "rad" if fits_radians(stored) else "deg"
        wxyz = to_quaternions(stored_order.kind, stored, unit, FRAMES["enu"].ypr)
        cosines = np.einsum("ij,ij->i", wxyz[1:], wxyz[:-1])
        return float(np.sqrt(np.maximum(1 - cosines**2, 0)).sum())

    rows = np.flatnonzero(is_good)
    return roughness(rows[order]) <= 1.1 * roughness(rows) + 1e-6


def _imu_rows(
    raw: RawTrack, imu: Stored[Sensors], kept: Array | slice, row_times: Array, clock: RepairedClock
) -> ImuRows | None:
    """Return the IMU's readings during the track, or None if there are none."""
    values = without_wild_cells(imu.values)
    if isinstance(kept, slice):
        ticks, on_samples = clock.ticks[: len(values)], values
    else:
        is_loaded = kept < len(values)
        ticks, on_samples = clock.ticks[is_loaded], values[kept[is_loaded]]
    if not len(on_samples):
        return None
    if raw.attitude is None or 2 * np.isnan(on_samples[:, 0]).sum() <= len(on_samples):
        return ImuRows(imu.columns, on_samples, ticks)

    sample_times, times = np.sort(row_times[kept]), row_times[: len(values)]
    during = (times >= sample_times[0]) & (times <= sample_times[-1])
    during &= np.isfinite(values).any(axis=1)
    if not during.any():
        return None
    ticks = np.interp(times[during], sample_times, clock.ticks)
    return ImuRows(imu.columns, values[during], ticks, has_own_rows=True)
