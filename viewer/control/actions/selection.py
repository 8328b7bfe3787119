"""Actions on the timeline's selected time range, and on the range that is visible."""

from dataclasses import replace
from math import ceil

import numpy as np

from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies, keyframes, playback
from viewer.control.actions.navigation import MAX_NOTCHES
from viewer.errors import UsageError
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.scene.timeline import TimeRange
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.track import Track

_MIN_VISIBLE_SECONDS = 1e-3
_MIN_LIVE_VISIBLE_SECONDS = 5.0
_KEYFRAME_MARGIN_SECONDS = 0.1  # Keeps the first keyframe's marker clear of the edge.
_LENGTH_PER_NOTCH = 0.8  # The fraction of the visible range that is left after zooming in once.

# For exporting part of the keyframes' curve.
_EXPORT_SAMPLES_PER_SECOND = 100
_MAX_EXPORT_SAMPLES = 1_000_000


def full_range(scene: Scene) -> TimeRange:
    """Return the time range that the timeline shows when it is not zoomed in.

    With keyframes, it includes room for the next one.
    """
    start, end = scene.time_span
    if scene.timeline.live_status_text is not None:
        start = min(start, end - _MIN_LIVE_VISIBLE_SECONDS)
    elif not scene.follows_log:
        start = min(start, 0) - _KEYFRAME_MARGIN_SECONDS
        end = max(end, scene.timeline.time) + keyframes.KEYFRAME_SPACING_SECONDS
    return start, max(end, start + _MIN_VISIBLE_SECONDS)


def visible_range(scene: Scene) -> TimeRange:
    """Return the time range that the timeline shows now.

    A zoomed range keeps its length, but is moved to lie within the full range. For a live stream
    it stays at the newest end.
    """
    start, end = full_range(scene)
    zoomed = scene.timeline.plots.zoom_range
    if not zoomed:
        return start, end
    zoomed_start, zoomed_end = zoomed
    length = zoomed_end - zoomed_start
    if length >= end - start:
        return start, end
    if scene.timeline.live_status_text is not None or zoomed_end > end:
        return end - length, end
    return zoomed if zoomed_start >= start else (start, start + length)


def zoom_to_range(state: State, time_range: TimeRange | None) -> None:
    """Zoom the timeline to a time range, kept within the full range. None zooms all the way out."""
    scene = state.scene
    scene.timeline.plots = replace(scene.timeline.plots, zoom_range=time_range)
    clamped = visible_range(scene)
    zoomed = None if clamped == full_range(scene) else clamped
    scene.timeline.plots = replace(scene.timeline.plots, zoom_range=zoomed)


def zoom_about(state: State, time: float, notches: float) -> None:
    """Zoom the timeline by notches of the wheel, keeping `time` where it is on the screen."""
    start, end = visible_range(state.scene)
    notches = min(max(notches, -MAX_NOTCHES), MAX_NOTCHES)
    factor = max(_LENGTH_PER_NOTCH**notches, _MIN_VISIBLE_SECONDS / (end - start))
    zoom_to_range(state, (time + (start - time) * factor, time + (end - time) * factor))


def select_range(state: State, time_a: float, time_b: float) -> None:
    """Select the range between two times, in either order. An empty range clears the selection.

    Nothing can be selected in a live stream.
    """
    start, end = np.clip(sorted((time_a, time_b)), *state.scene.time_span).tolist()
    if state.scene.timeline.live_status_text is None:
        state.scene.timeline.selection = (start, end) if start < end else None


def select_from_playhead(state: State) -> None:
    """Select a quarter of the visible range from the playhead on, for the user to adjust."""
    scene = state.scene
    visible_start, visible_end = np.clip(visible_range(scene), *scene.time_span)
    length = (visible_end - visible_start) / 4
    start = float(np.clip(scene.timeline.time, visible_start, visible_end - length))
    select_range(state, start, start + length)


def mark_start(state: State) -> None:
    """Start the selection at the playhead. If no end is marked after that, it runs to the last."""
    timeline = state.scene.timeline
    _, end = state.scene.time_span
    if timeline.selection and timeline.time < timeline.selection[1]:
        _, end = timeline.selection
    select_range(state, timeline.time, end)


def mark_end(state: State) -> None:
    """End the selection at the playhead. If no start is marked before, it runs from the first."""
    timeline = state.scene.timeline
    start, _ = state.scene.time_span
    if timeline.selection and timeline.selection[0] < timeline.time:
        start, _ = timeline.selection
    select_range(state, start, timeline.time)


def toggle_loop(state: State) -> None:
    """Switch looping on or off. Switching it on starts to play the selection, if there is one."""
    timeline = state.scene.timeline
    timeline.loop = not timeline.loop
    if timeline.loop and timeline.selection:
        timeline.playing = False
        playback.play_or_pause(state)


def ask_to_export(state: State, extension: str) -> None:
    """Ask for a file name, and export the primary body's selected motion in the current frame."""
    scene = state.scene
    start, end = playback.selected_range(state)
    if scene.primary.playback:
        selected_track = _slice_track(scene.primary.playback, start, end)
    else:
        selected_track = _sample_keyframes(scene, start, end)
    if selected_track:
        bodies.ask_to_export(state, selected_track, scene.attitude.frame, extension)
    else:
        attitude_actions.notify(
            state, f"{scene.primary.label} has no samples in this stretch.", "warning"
        )


def _slice_track(playback_track: PlaybackTrack, start: float, end: float) -> PlaybackTrack | None:
    """Return the part of a track between two timeline times, or None if it has no samples there."""
    loaded = playback_track.loaded
    try:
        track = loaded.track.cut(start - playback_track.offset, end - playback_track.offset)
    except UsageError:
        return None
    return replace(playback_track, loaded=replace(loaded, track=track))


def _sample_keyframes(scene: Scene, start: float, end: float) -> PlaybackTrack:
    """Return the keyframes' curve between two times, sampled evenly.

    The keyframes in that range would not do: a smooth curve is shaped by those outside it too.
    """
    steps = min(ceil((end - start) * _EXPORT_SAMPLES_PER_SECOND), _MAX_EXPORT_SAMPLES)
    times = np.linspace(start, end, steps + 1)
    orientations = scene.keyframe_path(scene.timeline.method).at(times)
    return PlaybackTrack(LoadedTrack("keyframes", Track(times, orientations)))
