"""The public Track type."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence, Set
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.rotation import checks, type_checks
from viewer.rotation.frames import frame_named
from viewer.rotation.interpolation import fit, method_named
from viewer.rotation.rotation import Rotation
from viewer.tracks import sampling
from viewer.tracks.checks import checked_positions, checked_rotations, checked_times
from viewer.tracks.times import Epoch, counted, on_clock

if TYPE_CHECKING:
    from viewer.tracks.loaded_track import LoadedTrack


class Track:
    """Orientation over time: keyframes, a flight log or a recording; immutable.

    `times` never decrease. They are seconds, timedeltas, or datetimes, which are counted from the
    first. `rotations` are written in `frame`. Between them,
    `interpolation` is "slerp", "nlerp", "euler" (the frame's yaw, pitch and roll), "matrix",
    "squad" or "spline". `positions`, if there are any, are (n, 3) in the frame's world axes, with
    a row of NaN where one is not known.
    """

    __slots__ = (
        "_curve", "_epoch", "_frame", "_interpolation", "_log", "_positions", "_rotations",
        "_times",
    )  # fmt: skip

    def __init__(
        self,
        times: ArrayLike,
        rotations: Rotation | Sequence[Rotation],
        *,
        frame: str = "opengl",
        interpolation: str = "slerp",
        positions: ArrayLike | None = None,
    ) -> None:
        self._rotations = checked_rotations(rotations)
        elapsed, self._epoch = counted(times, "times")
        self._times = checked_times(elapsed, len(self._rotations))
        self._positions = checked_positions(positions, len(self._rotations))
        self._log: LoadedTrack | None = (
            None  # What `load` assumed, which `diff` must not take as known.
        )
        self._frame = frame_named(frame).name
        self._interpolation = method_named(type_checks.text(interpolation, "interpolation"))
        self._curve = fit(interpolation, self._times, self._rotations, frame_named(frame).ypr)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str] | Any,
        *,
        columns: Sequence[str | int] | None = None,
        layout: str | None = None,
        angle_unit: str | None = None,
        time_column: str | int | None = None,
        time_unit: str | None = None,
        rate: float | None = None,
        frame: str | None = None,
        track: str | None = None,
        invert: bool | None = None,
    ) -> Track:
        """Read a log, a saved track or a pandas DataFrame, in the file's own frame.

        The keywords override what the file says, as the flags of the same names do; `frame` is
        `--log-frame`. `track` picks one of several, by its name or a unique part of it. Whatever
        had to be assumed or skipped comes as one `UserWarning`. A file that cannot be read, or
        could mean two things, raises `OSError`; such a DataFrame raises `ValueError`.
        """
        from viewer.logs import LogOptions, read_log

        for name, word in (
            ("layout", layout), ("angle_unit", angle_unit), ("time_unit", time_unit),
            ("track", track),
        ):  # fmt: skip
            type_checks.text("" if word is None else word, name)
        if not isinstance(columns, Iterable | None) or isinstance(columns, Set):
            raise type_checks.wrong_kind("columns", "a list of names or numbers", columns)
        names = columns.split(",") if isinstance(columns, str) else columns
        options = LogOptions(
            columns=None if names is None else tuple(map(str, names)),
            layout=layout,
            angle_unit=angle_unit,
            time_column=None if time_column is None else str(time_column),
            time_unit=time_unit,
            rate=None if rate is None else type_checks.number(rate, "rate"),
            frame=frame,
            invert=None if invert is None else type_checks.flag(invert, "invert"),
        )
        if hasattr(path, "iloc") and hasattr(path, "columns"):
            from viewer.logs.readers.data_frame import read_data_frame

            log = read_data_frame(path, options, track)
        else:
            log = read_log(_path(path, "a file's name or a pandas DataFrame"), options, track=track)
        assumed = [f"assumed {fact.label}: {fact.value}" for fact in log.facts if fact.assumed]
        if doubts := assumed + log.notices:
            warnings.warn(f"{log.name}: {'; '.join(doubts)}", stacklevel=2)
        loaded = cls(
            log.track.times,
            log.track.rotations,
            frame=log.track.frame,
            interpolation=log.track.interpolation,
            positions=log.track.positions,
        )
        loaded._log = log
        if any(fact.label == "time" and "dates and times" in fact.value for fact in log.facts):
            loaded._epoch = Epoch(np.datetime64(round(log.start * 1e6), "us"), None)
        return loaded

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write plain CSV that `load` reads back exactly, with frame and positions."""
        from viewer.logs import write_track

        write_track(_path(path, "a file's name"), self)

    @property
    def times(self) -> Array:
        """Seconds, as a read-only array."""
        return self._times

    @property
    def rotations(self) -> Rotation:
        return self._rotations

    @property
    def positions(self) -> Array | None:
        """Read-only, (n, 3), with a row of NaN where one is not known; None if none is."""
        return self._positions

    @property
    def frame(self) -> str:
        return self._frame

    @property
    def interpolation(self) -> str:
        return self._interpolation

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the last."""
        return float(self._times[-1] - self._times[0])

    def at(self, t: ArrayLike) -> Rotation:
        """The rotation at a time, or at each of a list of times. Beyond the ends it holds still.

        A time is seconds or a timedelta; or a datetime, if the track was made from those.
        """
        return self._curve.at(self._seconds(t, "t"))

    def cut(self, start: ArrayLike | None = None, end: ArrayLike | None = None) -> Track:
        """The samples from `start` to `end`, both included. They keep their times."""
        first = self._times[0] if start is None else self._seconds(start, "start")
        last = self._times[-1] if end is None else self._seconds(end, "end")
        kept, places = sampling.between(self._times, first, last), self._positions
        places = None if places is None else places[kept]
        return self._with(self._times[kept], self._rotations[kept], places, self._frame)

    def resample(self, times: ArrayLike | None = None, *, rate: float | None = None) -> Track:
        """At these `times`, or at `rate` samples a second. Positions are joined by lines."""
        if (times is None) == (rate is None):
            raise TypeError("give exactly one of times and rate=")
        if times is None:
            when = sampling.evenly(self._times, type_checks.number(rate, "rate"))
        elif (when := self._seconds(times, "times")).ndim != 1:
            raise TypeError("times must be a list; for so many samples a second, write rate=")
        places = self._positions
        places = None if places is None else sampling.places_at(self._times, places, when)
        return self._with(when, self.at(when), places, self._frame)

    def angular_velocity(self, axes: str, *, degrees: bool = False) -> Array:
        """(n, 3): at each sample, about the "body" axes, as a gyro reads it, or the "world" axes.

        In radians a second, or degrees. It comes from the turns to the two neighbouring samples.
        """
        if type_checks.text(axes, "axes") not in ("body", "world"):
            raise UsageError(f"the axes are 'body' or 'world', not {axes!r}")
        rates = sampling.body_rates(self._times, self._rotations)
        rates = self._rotations.apply(rates) if axes == "world" else rates
        return np.degrees(rates) if type_checks.flag(degrees, "degrees", optional=True) else rates

    def in_frame(self, name: str) -> Track:
        """The same motion, written in another frame."""
        source, target, places = frame_named(self._frame), frame_named(name), self._positions
        if target == source:
            return self
        rotations = self._rotations.in_frame(name, source=self._frame)
        places = None if places is None else places @ source.world_axes @ target.world_axes.T
        return self._with(self._times, rotations, places, name)

    def _with(self, times: Array, rotations: Rotation, places: Array | None, frame: str) -> Track:
        """On the same clock."""
        method = self._interpolation
        other = Track(times, rotations, frame=frame, interpolation=method, positions=places)
        other._epoch = self._epoch
        return other

    def _seconds(self, given: ArrayLike, name: str) -> Array:
        when = on_clock(given, self._epoch, name)
        checks.refuse(np.isnan(when), f"{name} cannot hold NaN or NaT")
        return when

    def __len__(self) -> int:
        return len(self._times)

    def __repr__(self) -> str:
        return (
            f"<Track: {len(self)} samples over {self.duration:g} s, "
            f"frame {self._frame!r}, interpolation {self._interpolation!r}>"
        )

    def _repr_html_(self) -> str:
        from viewer.api.notebook import track_html

        return track_html(self)


def _path(given: object, wanted: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise type_checks.wrong_kind("path", wanted, given)
    return Path(given)
