"""From one attitude's rows to its Log: bad rows out, time in order, and positions beside."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from viewer.arrays import Array
from viewer.errors import printable
from viewer.logs import vendors
from viewer.logs.columns import column_prefix
from viewer.logs.columns.names import unit_in
from viewer.logs.export import saved_interpolation
from viewer.logs.infer.clock import Clock, Timing, about_time, counted, keep_time
from viewer.logs.options import ANGLE_UNITS, LogOptions
from viewer.logs.plan import Plan
from viewer.logs.positions import Positions, length_of, make_path, seen_from_the_world
from viewer.logs.readers.text.rows import ColumnRequest, Rows
from viewer.logs.validate import sifted
from viewer.rotation.rotation import Rotation, from_unit_wxyz
from viewer.tracks.loaded_track import Fact, LoadedTrack
from viewer.tracks.track import Track

MOST_KEYS = 500
"""A saved track with more samples is a recording."""
_MOST_MODES = 10_000


@dataclass(frozen=True, eq=False)
class BuiltTrack:
    log: LoadedTrack
    kept: Array | slice
    """Which rows became the track's samples."""
    ticks: Array
    """For every row, some measure of time that never falls. Empty unless it was needed."""


def make_log(name: str, plan: Plan, clock: Clock, options: LogOptions, rows: Rows) -> BuiltTrack:
    """A plan with no columns gives times and positions, with the body at rest."""
    readings = rows.parts[ColumnRequest(clock.columns)] if clock.columns else _row_numbers(rows)
    timed = np.asarray(((readings < 1e30) & (readings > -1e30)).all(axis=1))
    plan, wxyz, good, bad = sifted(plan, options, rows, timed)
    kept = slice(None) if good.all() else np.flatnonzero(good)
    first_bad = rows.line_of(int(bad.argmax())) if bad.any() else None
    notices = list(plan.notices)
    if skipped := int(bad.sum()):
        where = f", the first at line {first_bad}" if first_bad else ""
        notices.append(f"skipped {counted(skipped, 'bad row')}{where}")
    if absent := rows.count - len(wxyz) - skipped:
        notices.append(f"{absent:,} of the {rows.count:,} rows hold no attitude")

    timing = keep_time(clock, readings[kept], partial(_is_no_rougher, wxyz))
    if timing.order is not None:
        kept, wxyz = np.flatnonzero(good)[timing.order], wxyz[timing.order]
    saved = plan.source is vendors.SAVED
    is_keyframes = saved and len(wxyz) <= MOST_KEYS
    if saved:
        timing = _as_saved(timing, clock, readings[kept, 0], is_keyframes)
    rising = len(clock.columns) == 1 and (readings[1:] > readings[:-1]).all()
    ticks = readings[:, 0] if rising else _row_numbers(rows)[:, 0]
    rotations = from_unit_wxyz(wxyz)
    path, facts = _path(plan, rows, ticks, kept, rotations)
    track = Track(
        _frozen(timing.times),
        rotations,
        frame=plan.frame,
        interpolation=(saved and saved_interpolation(plan.table.preamble)) or "slerp",
        positions=_frozen(path.positions) if path else None,
    )
    log = LoadedTrack(
        name,
        track,
        start=timing.start,
        format_name=plan.source.name,
        header=plan.table.header,
        facts=[*plan.facts, timing.fact, *facts],
        skipped_rows=skipped,
        first_skipped_line=first_bad,
        gaps=timing.gaps,
        reversals=timing.reversals,
        warnings=notices + about_time(timing),
        is_keyframes=is_keyframes,
        body="camera" if column_prefix.is_camera(plan.owner) else plan.source.body,
        inverted=plan.inverted,
        has_clock=clock.is_real,
        in_metres=bool(path and path.in_metres),
        origin=path.origin if path else None,
        modes=_modes(plan, rows, kept, track.times),
    )
    return BuiltTrack(log, kept, ticks)


def wanted_by(plan: Plan) -> list[ColumnRequest]:
    parts = [
        ColumnRequest(plan.columns),
        ColumnRequest(plan.places.columns if plan.places else ()),
        _mode(plan),
    ]
    return [part for part in parts if part.columns]


def _mode(plan: Plan) -> ColumnRequest:
    names = plan.table.names if plan.table.cells else ()
    return ColumnRequest(
        (names.index("flight mode"),) if "flight mode" in names else (), as_words=True
    )


def _path(
    plan: Plan, rows: Rows, ticks: Array, kept: Array | slice, rotations: Rotation
) -> tuple[Positions | None, list[Fact]]:
    if not (places := plan.places):
        return None, []
    numbers, saved = rows.parts[ColumnRequest(places.columns)], plan.source is vendors.SAVED
    radians = unit_in(plan.table.names[places.columns[0]], list(ANGLE_UNITS)) == "rad"
    path = (
        Positions(numbers, False)
        if saved
        else make_path(places, numbers, ticks, plan.frame, radians)
    )
    if path is None:
        return None, []
    positions = path.positions[kept]
    # Those who must fill the columns, and have nothing to put there, write zeros.
    if not (saved or path.origin or (positions > 0).any() or (positions < 0).any()):
        return None, []
    names = ", ".join(plan.table.header[column] for column in dict.fromkeys(places.columns))
    unsure = places.axes == "fix" and len(places.columns) > 2 and not places.unit
    said = names + ", the height in metres" * unsure
    facts = [Fact("position", said, places.assumed or unsure)]
    if plan.inverted and not places.axes:
        undone = seen_from_the_world(positions, rotations)
        # The wrong one of the two swings about with every turn, and so is the longer.
        if plan.source.inverts_positions or length_of(undone) < 0.7 * length_of(positions):
            positions, guessed = undone, not plan.source.inverts_positions
            facts = [Fact("position", f"{names}, inverted with the rotation", guessed)]
    return replace(path, positions=positions), facts


def _modes(
    plan: Plan, rows: Rows, kept: Array | slice, times: Array
) -> tuple[tuple[float, str], ...]:
    if not _mode(plan).columns:
        return ()
    codes = rows.parts[_mode(plan)][kept, 0]
    known = np.flatnonzero(np.isfinite(codes))
    began = known[np.diff(codes[known], prepend=-1) != 0][:_MOST_MODES]
    return tuple((float(times[i]), printable(rows.words[int(codes[i])])) for i in began)


def _as_saved(timing: Timing, clock: Clock, times: Array, is_keyframes: bool) -> Timing:
    """It keeps its own times, and a long wait between two keys is no gap."""
    if clock.ticks == 1 and clock.columns and np.all(times[1:] >= times[:-1]):
        edges = np.searchsorted(timing.times, timing.gaps)
        timing = replace(timing, times=times, start=0.0, gaps=times[edges])
    return replace(timing, gaps=np.empty((0, 2))) if is_keyframes else timing


def _is_no_rougher(wxyz: Array, order: Array) -> bool:
    """If sorting makes the body jump about, it is the clock that is wrong, and not the order."""
    before, after = (
        np.sqrt(np.maximum(1 - np.einsum("ij,ij->i", q[1:], q[:-1]) ** 2, 0)).sum()
        for q in (wxyz[:100_000], wxyz[order[:100_000]])
    )
    return bool(after <= 1.1 * before + 1e-6)


def _row_numbers(rows: Rows) -> Array:
    return np.arange(rows.count, dtype=float)[:, None]


def _frozen(values: Array) -> Array:
    """A Track need not copy what nobody can change."""
    for each in (values, values.base):
        if isinstance(each, np.ndarray):
            each.flags.writeable = False
    return values
