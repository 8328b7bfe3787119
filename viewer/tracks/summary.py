"""The moments of a flight that a review starts from: its peaks, and its estimator's resets."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.arrays import Array
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks import plot_data
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.plot_series import PlotSeries

_BLOCK_SIZE = 1 << 15  # Samples at a time, to stay within the processor's cache.
_NEIGHBOURS = 20  # A step is compared with this many steps on each side of it.
_MIN_STEPS_FOR_JUMPS = 8  # Fewer do not show what the usual rate is.
_KEYFRAME_SECONDS = 0.2  # Keyframes that a person has set are usually further apart in time.
# A step this much shorter than those around it has a repeated or late timestamp.
_SHORT_STEP_RATIO = 0.5
# A jump is this many times the rotation that the rates around it would give.
_JUMP_RATIO = 5
_MIN_JUMP_ANGLE = np.radians(2)  # Less could be noise, or a coarse encoding.
_MIN_JUMP_RATE = np.radians(60)  # Per second. In a slow log, a whole manoeuvre fits in one step.


class Moment(NamedTuple):
    """A value in radians or rad/s, and its time on the timeline."""

    value: float
    time: float


class FlightSummary(NamedTuple):
    """The peaks of one track, each None if it cannot be measured, and its resets."""

    tilt: Moment
    rate: Moment | None
    tracking_error: Moment | None
    resets: tuple[Moment, ...]
    """The first sample after each reset, and the angle of the step to it."""


class _Steps(NamedTuple):
    """The n − 1 steps between a track's consecutive samples."""

    rates: Array
    """In rad/s. NaN for a reset, a gap, and a step whose duration cannot be trusted."""
    angles: Array
    resets: Array
    """The indices of the steps that are resets."""


def summarise(playback: PlaybackTrack, setpoint: PlaybackTrack | None = None) -> FlightSummary:
    """Return a track's greatest tilt, angular rate and error from `setpoint`, and its resets."""
    times = playback.loaded.track.times + playback.offset
    wxyz = playback.loaded.track.rotations.as_quat("wxyz")
    steps = _measure_steps(playback.loaded, wxyz)
    tilt = _peak(PlotSeries(times, _tilts(playback, wxyz)))
    assert tilt  # A track has at least one sample.
    return FlightSummary(
        tilt,
        rate=_peak(PlotSeries(times[1:], steps.rates)),
        tracking_error=_peak(plot_data.angle_between(playback, setpoint)) if setpoint else None,
        resets=_resets(playback, steps),
    )


def find_resets(playback: PlaybackTrack) -> tuple[Moment, ...]:
    """Return the estimator's resets: those that the log counts, or else the attitude's jumps."""
    wxyz = playback.loaded.track.rotations.as_quat("wxyz")
    return _resets(playback, _measure_steps(playback.loaded, wxyz))


def _resets(playback: PlaybackTrack, steps: _Steps) -> tuple[Moment, ...]:
    """Return the resets among the steps. A setpoint has none: it may jump, and is no estimate."""
    if playback.loaded.role == "setpoint":
        return ()
    times = playback.loaded.track.times[steps.resets + 1] + playback.offset
    return tuple(map(Moment, steps.angles[steps.resets].tolist(), times.tolist()))


def _peak(series: PlotSeries) -> Moment | None:
    """Return the first of the greatest values, or None if there is no value."""
    if np.isnan(series.values).all():
        return None
    index = np.nanargmax(series.values)
    return Moment(float(series.values[index]), float(series.times[index]))


def _tilts(playback: PlaybackTrack, wxyz: Array) -> Array:
    """Return the tilt, in radians, of each of a track's (n, 4) stored quaternions."""
    # Correcting a quaternion and changing its frame are linear, so one matrix does both.
    to_opengl = playback.correct_samples(from_unit_wxyz(np.eye(4))).as_quat("wxyz")
    blocks = np.array_split(wxyz, 1 + len(wxyz) // _BLOCK_SIZE)
    return np.concatenate([plot_data.tilt_angles(block @ to_opengl) for block in blocks])


def _measure_steps(loaded: LoadedTrack, wxyz: Array) -> _Steps:
    """Return the angle and rate of each step of a track, and which of the steps are resets."""
    times = loaded.track.times
    angles = _step_angles(wxyz)
    durations = np.diff(times)
    is_break = np.zeros(len(durations), bool)
    is_break[_steps_ending_at(times, np.r_[loaded.gaps[:, 1], loaded.reversals])] = True

    usual_durations = _local_mean(durations, ~is_break)
    is_timed = ~is_break & (durations > 0)
    # A short export of a log opens as keyframes too, but its samples are close together.
    is_sparse = (
        loaded.is_keyframes and len(durations) > 0 and np.median(durations) > _KEYFRAME_SECONDS
    )
    if not is_sparse:
        is_timed &= durations >= _SHORT_STEP_RATIO * usual_durations
    rates = np.divide(angles, durations, out=np.full(len(angles), np.nan), where=is_timed)

    if loaded.reset_times is not None:
        resets = _steps_ending_at(times, loaded.reset_times)
    elif is_sparse or len(angles) < _MIN_STEPS_FOR_JUMPS:
        resets = np.empty(0, int)
    else:
        jumps = _find_jumps(wxyz, angles, rates, np.maximum(durations, usual_durations))
        jumps = jumps[~is_break[jumps]]
        rates[jumps] = np.nan
        resets = jumps[np.diff(jumps, prepend=-2) > 1]  # A spike's two steps count once.
    rates[resets] = np.nan
    return _Steps(rates, angles, resets)


def _step_angles(wxyz: Array) -> Array:
    """Return the angle between each two consecutive quaternions, in radians."""
    angles = []
    for first in range(0, len(wxyz), _BLOCK_SIZE):
        block = wxyz[first : first + _BLOCK_SIZE + 1]
        before, after = block[:-1], block[1:]
        signs = np.copysign(1, np.einsum("ij,ij->i", before, after))
        # The chord keeps its precision for a small step, where the dot product does not.
        chords = after - signs[:, None] * before
        angles.append(4 * np.arcsin(np.sqrt(np.einsum("ij,ij->i", chords, chords)) / 2))
    return np.concatenate(angles)


def _steps_ending_at(times: Array, ends: Array) -> Array:
    """Return the indices of the steps that end at these times. Those outside are left out."""
    samples = np.searchsorted(times, ends)
    return np.unique(samples[(samples > 0) & (samples < len(times))]) - 1


def _local_mean(values: Array, is_counted: Array) -> Array:
    """Return the mean of the counted values among each value and its neighbours."""

    def window_sums(terms: Array) -> Array:
        totals = np.pad(terms, (_NEIGHBOURS + 1, _NEIGHBOURS))
        np.cumsum(totals, dtype=totals.dtype, out=totals)
        return totals[2 * _NEIGHBOURS + 1 :] - totals[: len(terms)]

    sums = window_sums(values * is_counted)
    # The running count may overflow a byte, but the difference over a window is still right.
    sums /= np.maximum(window_sums(is_counted.view(np.uint8)), 1)
    return sums


def _find_jumps(wxyz: Array, angles: Array, rates: Array, durations: Array) -> Array:
    """Return the indices of the steps that are far larger than the rates around them explain.

    One fast step nearby is allowed, since it may be a jump too. But one right beside it makes a
    quick manoeuvre, unless the two cancel, as those of a one-sample spike do.
    """
    large = np.flatnonzero((angles > _MIN_JUMP_ANGLE) & (angles > _MIN_JUMP_RATE * durations))
    if not len(large):
        return large
    windows = sliding_window_view(np.pad(rates, _NEIGHBOURS), 2 * _NEIGHBOURS + 1)
    jumps = []
    for steps in np.array_split(large, 1 + len(large) // _BLOCK_SIZE):
        is_fast = _JUMP_RATIO * windows[steps] * durations[steps, None] > angles[steps, None]
        is_fast[:, _NEIGHBOURS] = False
        is_isolated = is_fast.sum(axis=1) <= 1
        steps, is_fast = steps[is_isolated], is_fast[is_isolated]
        # The step's two ends, moved out to take in a fast step beside it.
        before = from_unit_wxyz(wxyz[steps - is_fast[:, _NEIGHBOURS - 1]])
        after = from_unit_wxyz(wxyz[steps + 1 + is_fast[:, _NEIGHBOURS + 1]])
        is_alone = ~is_fast[:, _NEIGHBOURS - 1] & ~is_fast[:, _NEIGHBOURS + 1]
        jumps.append(steps[is_alone | (before.angle_to(after) < angles[steps] / 2)])
    return np.concatenate(jumps)
