"""The attitudes that a reader found, put through the rules for every table."""

from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.logs.limits import MAX_TRACKS
from viewer.logs.options import WIDTHS, AmbiguousLog, LogOptions
from viewer.logs.readers.column_arrays import read_sheet
from viewer.logs.readers.messages import (
    AttitudeSeries,
    MessageColumns,
    no_attitude_error,
)
from viewer.logs.to_quaternions import is_rotation
from viewer.rotation import quaternion
from viewer.rotation.frames import FRAMES, get_frame
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.fusion import fit_heading
from viewer.tracks.loaded_track import Fact, LoadedTrack, LogFile
from viewer.tracks.track import Track

_PLAIN = {4: ("qw", "qx", "qy", "qz"), 3: ("yaw", "pitch", "roll"), 0: ()}


def as_recording(
    name: str, found: list[AttitudeSeries], options: LogOptions, notices: list[str]
) -> LogFile:
    """`found` has the main one first. `notices` are about the whole file."""
    if len(found) > MAX_TRACKS:
        notices = [*notices, f"only the first {MAX_TRACKS} of {len(found):,} tracks were read"]
    logs: dict[str, LoadedTrack] = {}
    refusal: FileError | None = None
    for series in found[:MAX_TRACKS]:
        wishes = options if _suits(options, series, found) else _unnamed(options)
        try:
            new = _read(name, series, wishes)
        except FileError as error:
            if not logs and wishes != _unnamed(options):
                raise
            if not logs and not refusal:
                notices = [*notices, f"{printable(series.name)} holds no usable attitude"]
            refusal = refusal or error
            continue
        if logs and series.role == "estimate":
            new = _beside(new, next(iter(logs.values())))
        logs |= {log.track_name: log for log in new if log.track_name not in logs}
    if isinstance(refusal, AmbiguousLog) and not (logs or refusal.choices):
        # The format says where the attitude is, so other columns are no advice.
        raise FileError(f"{printable(found[0].name)}: {str(refusal).splitlines()[0]}")
    if not logs:
        raise refusal or no_attitude_error("no attitude is in it", notices)
    return LogFile(tuple(replace(log, warnings=notices + log.warnings) for log in logs.values()))


def _unnamed(options: LogOptions) -> LogOptions:
    return replace(options, columns=None, layout=None, time_column=None, angle_unit=None)


def _suits(options: LogOptions, series: AttitudeSeries, found: list[AttitudeSeries]) -> bool:
    """Columns are named for the tracks that have them, and numbered for those like the main one."""
    named = {
        name.strip().casefold() for name in (*(options.columns or ()), options.time_column or "")
    }

    def has_them(other: AttitudeSeries) -> bool:
        return named - {"", "none"} <= {name.casefold() for name in other.message.fields}

    if (
        options.layout
        and not options.columns
        and len(series.attitude_fields) != WIDTHS[options.layout]
    ):
        return series is found[0]
    if has_them(series) or any(map(has_them, found)):
        return has_them(series)
    return series.message.fields.keys() == found[0].message.fields.keys()


def _read(name: str, series: AttitudeSeries, options: LogOptions) -> list[LoadedTrack]:
    message, source = series.message, replace(series.vendor, ticks=series.message.ticks_per_second)
    own_names = bool(options.columns or options.layout or options.time_column)
    if own_names:
        columns = dict(message.fields)
        if not options.columns and series.attitude_fields:
            options = _naming_columns(options, series)
    else:
        columns = (
            {message.time_field: message.fields[message.time_field]} if message.time_field else {}
        )
        # In their stored order, so that any --layout that is advised is true of the message.
        plain = dict(zip(series.attitude_fields, _PLAIN[len(series.attitude_fields)], strict=True))
        columns |= {plain[old]: values for old, values in message.fields.items() if old in plain}
    if message.time_field and not (options.rate or options.time_column):
        options = replace(options, time_column=message.time_field)

    logs: list[LoadedTrack] = []
    lines = message.file_order if series.has_line_numbers else None
    for log in read_sheet(name, columns | series.sensors, source, options, lines):
        recorded = not logs and log.track_name != "estimate"
        logs.append(_dressed(log, series, recorded))
        if recorded and not options.columns:
            said = Fact("columns", printable(", ".join(series.attitude_fields)))
            logs[0].facts[:] = [said if f.label == "columns" else f for f in logs[0].facts]
    return logs


def _beside(estimates: list[LoadedTrack], main: LoadedTrack) -> list[LoadedTrack]:
    """With no compass an estimate's heading means nothing, so it starts with the vehicle's."""
    first, up = estimates[0], get_frame(main.track.frame).world_vector("up")
    times = first.track.times[: len(first.track) // 20 + 1]
    flown = main.track.at(times + (first.start - main.start)).as_quat("wxyz")
    turn = fit_heading(flown, first.track.at(times).as_quat("wxyz"), up)
    turned = []
    for log in estimates:
        old = log.track
        rotations = from_unit_wxyz(quaternion.multiply(turn, old.rotations.as_quat("wxyz")))
        turned.append(
            replace(
                log,
                track=Track(old.times, rotations, frame=old.frame, positions=old.positions),
                role="estimate" if log is first else "",
                facts=[*log.facts, Fact("heading", f"turned to match {main.track_name}")],
                warnings=[notice for notice in log.warnings if "no attitude" not in notice],
            )
        )
    return turned


def _naming_columns(options: LogOptions, series: AttitudeSeries) -> LogOptions:
    if not options.layout:
        layout = "wxyz" if len(series.attitude_fields) == 4 else "ypr"
        return replace(options, columns=tuple(series.attitude_fields), layout=layout)
    if WIDTHS[options.layout] != len(series.attitude_fields):
        return options
    as_stored = tuple(name for name in series.message.fields if name in series.attitude_fields)
    return replace(options, columns=as_stored)


def _dressed(log: LoadedTrack, series: AttitudeSeries, recorded: bool) -> LoadedTrack:
    """`recorded` is False for a track that was worked out from the sensors."""
    track, message, kept = log.track, series.message, _kept(log, series)
    places = None if series.positions is None else series.positions[kept]
    if places is not None and series.positions_are_enu:
        places = places @ FRAMES["enu"].world_axes @ get_frame(track.frame).world_axes.T
    track = Track(track.times, track.rotations, frame=track.frame, positions=places)
    # Of the modes that began before a sample, the last one holds.
    began = {
        min(int(np.searchsorted(kept, row)), len(kept) - 1): mode for row, mode in series.modes
    }
    # What the user says of the frame outweighs what the reader saw.
    said = track.frame != series.vendor.frame
    facts = [fact for fact in series.facts if not (said and fact.label in ("frame", "evidence"))]
    labels = {fact.label for fact in facts}
    return replace(
        log,
        track=track,
        track_name=printable(series.name if recorded else f"{series.name} {log.track_name}"),
        role=series.role if recorded else log.role,
        header=tuple(map(printable, message.fields)),
        facts=facts + [fact for fact in log.facts if fact.label not in labels],
        warnings=series.warnings + log.warnings,
        tailsitter=series.tailsitter,
        in_metres=track.positions is not None,
        origin=series.origin if track.positions is not None else None,
        modes=tuple((float(track.times[i]), printable(began[i])) for i in sorted(began)),
    )


def _kept(log: LoadedTrack, series: AttitudeSeries) -> Array:
    """Which of the message's samples became the track's."""
    message = series.message
    good = (
        np.abs(message.seconds) < 1e30 if message.time_field else np.ones(len(message), dtype=bool)
    )
    if len(log.track) == len(message):
        return _as_sorted(np.arange(len(message)), log, message)
    if series.attitude_fields:
        kind = "quaternion" if len(series.attitude_fields) == 4 else "angles"
        good &= is_rotation(kind, message.stack_fields(series.attitude_fields))
    if good.sum() == len(log.track):
        return _as_sorted(np.flatnonzero(good), log, message)
    # Other columns were read, so only the times can tell.
    seconds = np.fmax.accumulate(message.seconds) if message.time_field else np.arange(len(message))
    rows = np.searchsorted(seconds, log.start + log.track.times - 1e-6)
    return np.minimum(rows, len(message) - 1)


def _as_sorted(rows: Array, log: LoadedTrack, message: MessageColumns) -> Array:
    """Samples that came a little out of order were sorted, and their positions must follow."""
    if not message.time_field or np.all(np.diff(seconds := message.seconds[rows]) >= 0):
        return rows
    order = np.argsort(seconds, kind="stable")
    was_sorted = np.allclose(seconds[order] - log.start, log.track.times, rtol=0, atol=1e-5)
    return rows[order] if was_sorted else rows
