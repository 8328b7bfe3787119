"""The public Track type."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.rotation import checks, type_checks
from viewer.rotation.frames import get_frame
from viewer.rotation.interpolation import check_method_name, fit_curve
from viewer.rotation.rotation import Rotation
from viewer.tracks import sampling
from viewer.tracks.checks import validate_positions, validate_rotations, validate_times
from viewer.tracks.times import Epoch, seconds_and_epoch, seconds_since_epoch

if TYPE_CHECKING:
    from viewer.tracks.loaded_track import LoadedTrack


class Track:
    """Orientation over time: keyframes, a flight log or a recording; immutable.

    `times` never decrease. They are seconds, timedeltas, or datetimes, which are counted from the
    first. `rotations` are written in `frame`. The `interpolation` between them is "slerp", "nlerp",
    "euler" (the frame's yaw, pitch and roll), "matrix", "squad" or "spline". `positions`, if there
    are any, are (n, 3) in the frame's world axes, with a row of NaN where one is not known.
    """

    __slots__ = (
        "_curve",
        "_epoch",
        "_frame",
        "_interpolation",
        "_log",
        "_positions",
        "_rotations",
        "_times",
    )

    def __init__(
        self,
        times: ArrayLike,
        rotations: Rotation | Sequence[Rotation],
        *,
        frame: str = "opengl",
        interpolation: str = "slerp",
        positions: ArrayLike | None = None,
    ) -> None:
        self._rotations = validate_rotations(rotations)
        seconds, self._epoch = seconds_and_epoch(times, "times")
        self._times = validate_times(seconds, len(self._rotations))
        self._positions = validate_positions(positions, len(self._rotations))
        self._log: LoadedTrack | None = None  # Set by `load`; see `how_it_was_loaded`.
        self._frame = get_frame(frame).name
        self._interpolation = check_method_name(
            type_checks.require_text(interpolation, "interpolation")
        )
        self._curve = fit_curve(interpolation, self._times, self._rotations, get_frame(frame).ypr)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str] | Any,
        *,
        columns: Sequence[str | int] | None = None,
        layout: str | None = None,
        angle_unit: str | None = None,
        time_column: str | int | None = None,
        time_unit: str | float | None = None,
        rate: float | None = None,
        frame: str | None = None,
        track: str | None = None,
        invert: bool | None = None,
        position_columns: Sequence[str | int] | None = None,
        position_unit: str | None = None,
        gyro_columns: Sequence[str | int] | None = None,
        accel_columns: Sequence[str | int] | None = None,
        mag_columns: Sequence[str | int] | None = None,
        gyro_scale: float | None = None,
        device_column: str | int | None = None,
        header_row: int | None = None,
        match: str | None = None,
        profile: str | os.PathLike[str] | None = None,
        strict: bool = False,
    ) -> Track:
        """Read a log, a saved track or a pandas DataFrame, in the file's own frame.

        The keywords override what the file says, as the flags of the same names do; `frame` is
        `--log-frame`, and all of them override a `profile`. `track` picks one of several, by its
        name or a unique part of it. Whatever is in doubt, or was skipped or repaired, comes as one
        `UserWarning`; with `strict`, a doubt raises `OSError`. A file that cannot be read, or
        could mean two things, raises `OSError`; such a DataFrame raises `ValueError`.
        """
        from viewer.logs import read_log
        from viewer.logs.keywords import options_from_keywords

        if track is not None:
            type_checks.require_text(track, "track")
        options = options_from_keywords(
            profile=None if profile is None else _as_path(profile, "a profile's file name"),
            columns=columns,
            layout=layout,
            angle_unit=angle_unit,
            time_column=time_column,
            time_unit=time_unit,
            rate=rate,
            frame=frame,
            invert=invert,
            position_columns=position_columns,
            position_unit=position_unit,
            gyro_columns=gyro_columns,
            accel_columns=accel_columns,
            mag_columns=mag_columns,
            gyro_scale=gyro_scale,
            device_column=device_column,
            header_row=header_row,
            match=match,
        )
        is_data_frame = hasattr(path, "iloc") and hasattr(path, "columns")
        if is_data_frame:
            from viewer.logs.readers.data_frame import read_data_frame

            loaded = read_data_frame(path, options, track)
        else:
            file_path = _as_path(path, "a file's name or a pandas DataFrame")
            loaded = read_log(file_path, options, track=track)
        if type_checks.require_bool(strict, "strict"):
            loaded.require_no_doubts()
        if remarks := loaded.doubts_and_warnings:
            warnings.warn(f"{loaded.name}: {'; '.join(remarks)}", stacklevel=2)
        return cls._from_loaded(loaded)

    @classmethod
    def _from_loaded(cls, loaded: LoadedTrack) -> Track:
        """Return a copy of a file's track that remembers how it was read, and its date if any."""
        track = cls(
            loaded.track.times,
            loaded.track.rotations,
            frame=loaded.track.frame,
            interpolation=loaded.track.interpolation,
            positions=loaded.track.positions,
        )
        track._log = loaded
        if loaded.has_dates:
            track._epoch = Epoch(np.datetime64(round(loaded.start * 1e6), "us"), None)
        return track

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write plain CSV that `load` reads back exactly, with frame and positions."""
        from viewer.logs import write_track

        write_track(_as_path(path, "a file's name"), self)

    @property
    def times(self) -> Array:
        """The time of each sample in seconds, as a read-only array."""
        return self._times

    @property
    def rotations(self) -> Rotation:
        """The rotation of each sample, written in `frame`."""
        return self._rotations

    @property
    def positions(self) -> Array | None:
        """The read-only (n, 3) positions, with NaN rows where unknown; None if there are none."""
        return self._positions

    @property
    def frame(self) -> str:
        """The name of the frame that the rotations and positions are written in."""
        return self._frame

    @property
    def interpolation(self) -> str:
        """The name of the method that `at` uses between samples."""
        return self._interpolation

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the last."""
        return float(self._times[-1] - self._times[0])

    def at(self, t: ArrayLike) -> Rotation:
        """Return the rotation at a time, or at each of a list. Beyond the ends it holds still.

        A time is seconds or a timedelta; or a datetime, if the track was made from those.
        """
        return self._curve.at(self._to_seconds(t, "t"))

    def cut(self, start: ArrayLike | None = None, end: ArrayLike | None = None) -> Track:
        """Return the samples from `start` to `end`, both included. They keep their times."""
        first = self._times[0] if start is None else self._to_seconds(start, "start")
        last = self._times[-1] if end is None else self._to_seconds(end, "end")
        rows = sampling.rows_between(self._times, first, last)
        positions = None if self._positions is None else self._positions[rows]
        part = self._with_samples(self._times[rows], self._rotations[rows], positions, self._frame)
        return part._loaded_as(self._log)

    def resample(self, times: ArrayLike | None = None, *, rate: float | None = None) -> Track:
        """Return the track sampled at these `times`, or at `rate` samples a second.

        Rotations follow the track's interpolation, and positions are interpolated linearly.
        """
        if (times is None) == (rate is None):
            raise TypeError("give exactly one of times and rate=")
        if times is None:
            new_times = sampling.uniform_times(
                self._times, type_checks.require_number(rate, "rate")
            )
        else:
            new_times = self._to_seconds(times, "times")
            if new_times.ndim != 1:
                raise TypeError("times must be a list; for so many samples a second, write rate=")
        positions = self._positions
        if positions is not None:
            positions = sampling.interpolate_columns(new_times, self._times, positions)
        track = self._with_samples(new_times, self.at(new_times), positions, self._frame)
        return track._loaded_as(self._log, has_clock=True)

    def angular_velocity(self, axes: str, *, degrees: bool = False) -> Array:
        """Return the (n, 3) angular velocity at each sample, in radians or degrees a second.

        It is about the "body" axes, as a gyro reads it, or about the "world" axes. It is computed
        from the rotations to the two neighbouring samples.
        """
        if type_checks.require_text(axes, "axes") not in ("body", "world"):
            raise UsageError(f"the axes are 'body' or 'world', not {axes!r}")
        rates = sampling.body_rates(self._times, self._rotations)
        if axes == "world":
            rates = self._rotations.apply(rates)
        return (
            np.degrees(rates)
            if type_checks.require_bool(degrees, "degrees", optional=True)
            else rates
        )

    def in_frame(self, name: str) -> Track:
        """Return the same motion, written in another frame."""
        source, target = get_frame(self._frame), get_frame(name)
        if target == source:
            return self
        rotations = self._rotations.in_frame(name, source=self._frame)
        positions = self._positions
        if positions is not None:
            positions = positions @ source.world_axes @ target.world_axes.T
        track = self._with_samples(self._times, rotations, positions, name)
        # These are no longer the file's numbers, so they cannot be read again in another way.
        return track._loaded_as(self._log, conventions=None, facts=[], inverted=False)

    def _with_samples(
        self, times: Array, rotations: Rotation, positions: Array | None, frame: str
    ) -> Track:
        """Return a track of other samples, with this one's interpolation and date."""
        track = Track(
            times, rotations, frame=frame, interpolation=self._interpolation, positions=positions
        )
        track._epoch = self._epoch
        return track

    def _loaded_as(self, loaded: LoadedTrack | None, **changes: Any) -> Track:
        """Give a new track the account of how the one that it came from was read, and return it."""
        if loaded is not None:
            starts, ends = loaded.gaps.T
            is_inside = (starts >= self._times[0]) & (ends <= self._times[-1])
            self._log = replace(loaded, track=self, gaps=loaded.gaps[is_inside], **changes)
        return self

    def _to_seconds(self, times: ArrayLike, argument_name: str) -> Array:
        """Return a caller's numbers, timedeltas or dates as seconds on this track's clock."""
        seconds = seconds_since_epoch(times, self._epoch, argument_name)
        checks.raise_if_any(np.isnan(seconds), f"{argument_name} cannot hold NaN or NaT")
        return seconds

    def __len__(self) -> int:
        return len(self._times)

    def __repr__(self) -> str:
        return (
            f"<Track: {len(self)} samples over {self.duration:g} s, "
            f"frame {self._frame!r}, interpolation {self._interpolation!r}>"
        )

    def _repr_html_(self) -> str:
        """Return the plots that a notebook shows for a track."""
        from viewer.api.notebook import track_html

        return track_html(self)


class DeferredTrack(Track):
    """A track whose rotations are computed when they are first used. It is interpolated by slerp.

    `compute` returns one rotation for each of the `times`, which are seconds. Two threads may both
    call it, so it must change nothing.
    """

    def __init__(
        self, times: Array, compute: Callable[[], Rotation], frame: str, positions: Array | None
    ) -> None:
        self._compute = compute
        self._times = validate_times(times, len(times))
        self._positions = validate_positions(positions, len(times))
        self._frame = get_frame(frame).name
        self._interpolation = "slerp"
        self._epoch = None
        self._log = None

    @cached_property
    def _rotations(self) -> Rotation:  # type: ignore[override]
        return self._compute()

    @cached_property
    def _curve(self) -> Any:  # type: ignore[override]
        ypr = get_frame(self._frame).ypr
        return fit_curve(self._interpolation, self._times, self._rotations, ypr)


def how_it_was_loaded(track: Track) -> LoadedTrack | None:
    """Return the account of how `Track.load` read a track, or the one that it was cut from.

    It is None for a track that was made another way.

    `diff` needs it, so as not to take what was only assumed as known. It is a function so that it
    stays out of Track's public interface.
    """
    return track._log


def start_time(track: Track) -> float | None:
    """Return the seconds on its log's clock, or in Unix time, at the track's time 0, if known."""
    if track._log:
        return track._log.start
    return track._epoch.unix if track._epoch else None


def _as_path(path: object, expected: str) -> Path:
    """Return the argument as a Path, or raise a TypeError that says what was `expected`."""
    if not isinstance(path, str | os.PathLike):
        raise type_checks.wrong_type_error("path", expected, path)
    return Path(path)
