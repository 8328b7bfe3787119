"""`diff`: why two logs, or two rotations, disagree. This needs no window and no OpenGL."""

import os
import re
import warnings
from dataclasses import dataclass, field, replace
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from viewer.app.any_file import is_model
from viewer.errors import FileError, UsageError, printable
from viewer.logs import LogOptions, read_log_file
from viewer.logs.open_options import OpenOptions, check_shared_tracks
from viewer.notation.relation import Relation, relate
from viewer.notation.summary import plain
from viewer.notation.text import Parsed, parse
from viewer.rotation import convention_maps
from viewer.rotation.frames import frame_named
from viewer.rotation.rotation import Rotation, from_unit_wxyz
from viewer.tracks.diff import Comparison, compare, on_one_footing, suggested_flags
from viewer.tracks.loaded_track import LoadedTrack, LogFile
from viewer.tracks.track import Track


@dataclass(frozen=True, kw_only=True)
class _Diff:
    frame: str
    world: Rotation
    mounting: Rotation
    explanation: str
    notes: list[str]

    @property
    def world_wxyz(self) -> list[float]:
        return plain(self.world.as_quat("wxyz", canonical=True))

    @property
    def mounting_wxyz(self) -> list[float]:
        return plain(self.mounting.as_quat("wxyz", canonical=True))

    def __str__(self) -> str:
        return "\n".join([self.explanation, *self.notes])

    def _repr_html_(self) -> str:
        """For a notebook. Names from files stay text."""
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        body = f"<p>{escape(self.explanation)}</p>" + (f"<ul>{notes}</ul>" if notes else "")
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


@dataclass(frozen=True, kw_only=True)
class RotationDiff(_Diff):
    """a = world · b = b · mounting, and the two are `angle` degrees apart."""

    same: bool
    angle: float


@dataclass(frozen=True, kw_only=True)
class LogDiff(_Diff):
    """a(t) ≈ world · b(t + delay) · mounting, with B in A's frame, and inverted if `inverted`.

    Unless they are `related`, nothing is changed, and the errors after are those before.
    """

    related: bool
    delay: float
    inverted: bool
    samples: int
    before_degrees: float
    before_tilt_degrees: float
    before_heading_degrees: float
    median_degrees: float
    tilt_degrees: float
    heading_degrees: float
    rms_degrees: float
    max_degrees: float
    drift_degrees_per_minute: float
    flags: list[str]
    """Those of `trackball export` that mend B."""
    scipy: str
    _comparison: Comparison = field(repr=False)

    def mended(self) -> Track:
        """B in A's frame, on A's clock, and on A's path if both have positions."""
        if not self.related:
            raise UsageError(f"B cannot be mended. {self.explanation}")
        return self._comparison.mended()


def diff(
    a: Any, b: Any, *, frame: str | None = None, track: str | tuple[str, str] | None = None
) -> LogDiff | RotationDiff:
    """Say why two logs, or two rotations, disagree.

    A log is a `Track`, a path, or an array of rotations, which is paired row by row. A rotation
    is a `Rotation`, a SciPy `Rotation`, or text such as "ypr: 30 10 5". `frame` is that of
    whatever does not fix its own. `track` picks from a file: one name for both, or one for each.
    """
    named = frame_named(frame or "opengl")
    first, second = (_understood(each, named.name) for each in (a, b))
    if isinstance(first, Parsed) and isinstance(second, Parsed):
        return of_rotations(relate(first, second, named), first, second, named.name)
    if isinstance(first, Parsed) or isinstance(second, Parsed):
        raise UsageError("compare two logs or two rotations, not one of each")
    names = (track, track) if track is None or isinstance(track, str) else track
    options, logs = LogOptions(default_frame=frame), []
    read = cache(lambda path: _recording(path, options))
    for given, name in zip((first, second), names, strict=True):
        logs.append(read(given).chosen(name) if isinstance(given, Path) else given)
        if isinstance(given, Path) and (remarks := logs[-1].remarks):
            warnings.warn(f"{logs[-1].name}: {'; '.join(remarks)}", stacklevel=2)
    return of_logs(compare(on_one_footing(*logs)))


def of_rotations(relation: Relation, a: Parsed, b: Parsed, frame: str) -> RotationDiff:
    return RotationDiff(
        frame=frame,
        same=relation.same,
        angle=plain(relation.angle, 11),
        world=relation.world,
        mounting=relation.mounting,
        explanation=" ".join(relation.sentences),
        notes=[f"{who}: {each}" for who, given in (("A", a), ("B", b)) for each in given.notes],
    )


def of_logs(found: Comparison) -> LogDiff:
    setting, cause, before, after = found.setting, found.cause, found.before, found.after
    world, mounting, inverted = convention_maps.split(cause.map if cause else convention_maps.SAME)
    return LogDiff(
        frame=setting.frame.name,
        related=cause is not None,
        delay=found.delay,
        inverted=inverted,
        world=from_unit_wxyz(world),
        mounting=from_unit_wxyz(mounting),
        samples=after.samples,
        before_degrees=before.median,
        before_tilt_degrees=before.tilt,
        before_heading_degrees=before.heading,
        median_degrees=after.median,
        tilt_degrees=after.tilt,
        heading_degrees=after.heading,
        rms_degrees=after.rms,
        max_degrees=after.max,
        drift_degrees_per_minute=found.drift,
        explanation=" ".join(found.sentences),
        notes=list(found.notes),
        flags=suggested_flags.flags_of(setting, cause, found.delay, b_alone=True)[1]
        if cause
        else [],
        scipy=suggested_flags.scipy_of(setting, cause, found.delay) if cause else "",
        _comparison=found,
    )


def names_a_file(text: str) -> bool:
    """One that is missing still looks like a name, and should be reported as a file."""
    return os.path.lexists(text) or bool(
        re.fullmatch(r"[^\n(\[{=]*\.[A-Za-z]\w{0,7}|[A-Za-z./\\~][^\s(\[{=:,]*", text)
    )


def read_both(paths: list[Path], wishes: list[OpenOptions]) -> tuple[LoadedTrack, LoadedTrack]:
    """From two files, or from one: its two named tracks, or its main one and one more."""
    read = cache(_recording)
    first, second = read(paths[0], wishes[0].options), read(paths[-1], wishes[1].options)
    if len(wishes[0].tracks) > 1:
        raise UsageError("diff compares two tracks; give --track once or twice")
    if len(paths) == 1 and wishes[0].shared_tracks:
        return _two_of(first, second, wishes[0].tracks)
    if wishes[0].shared_tracks:
        check_shared_tracks(wishes[0], (first, second))
    return wishes[0].chosen(first)[0], wishes[1].chosen(second)[0]


def _two_of(
    first: LogFile, second: LogFile, named: tuple[str, ...]
) -> tuple[LoadedTrack, LoadedTrack]:
    others = second.logs[1:]
    best_first = (
        [log for log in others if log.role == "truth"],
        [log for log in others if log.role != "setpoint"],
        [log for log in others if log.role == "setpoint"],
    )
    asked = [[log for log in others if log is second.chosen(*named)]] if named else best_first
    for fitting in asked:
        if len(fitting) == 1:
            return first.logs[0], fitting[0]
    if not others:
        raise UsageError(
            f"{first.logs[0].name} has one track; name a second log to compare it with"
        )
    names = ", ".join(log.track_name for log in first.logs[:20])
    raise UsageError(f"say which two tracks to compare, with --track twice. Choose from {names}.")


def _recording(path: Path, options: LogOptions) -> LogFile:
    if is_model(path):
        raise FileError(f"{printable(str(path))}: this is a model, and diff compares logs")
    return read_log_file(path, options)


def _understood(given: Any, frame: str) -> Parsed | Path | LoadedTrack:
    if isinstance(given, os.PathLike) or (isinstance(given, str) and names_a_file(given)):
        return Path(given)
    if isinstance(given, str):
        return parse(given, frame_named(frame))
    if isinstance(given, Track):
        # Its own times are its clock, but how it was read says what was only assumed.
        read_as: LoadedTrack = getattr(given, "_log", None) or LoadedTrack("", given)
        return replace(read_as, track=given, start=0.0)
    if not isinstance(given, Rotation) and hasattr(given, "as_quat") and hasattr(given, "as_mrp"):
        given = Rotation.from_quat(xyzw=given.as_quat())
    if not isinstance(given, Rotation):
        raise TypeError(
            "diff takes Tracks, paths, Rotations, SciPy Rotations or text such as "
            f"'wxyz: 1 0 0 0', not {type(given).__name__}: bare numbers could mean many things"
        )
    if given.single or len(given) == 1:
        return Parsed(given if given.single else given[0])
    return LoadedTrack("", Track(np.arange(len(given)), given, frame=frame), has_clock=False)
