"""Actions on the selected stretch of the timeline, and on how much of it is in view."""

from dataclasses import replace
from math import ceil

import numpy as np

from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies, keyframes, playback
from viewer.errors import UsageError
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.scene.timeline import Stretch
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.track import Track

_SHORTEST_VIEW = 1e-3
_SHORTEST_LIVE_VIEW = 5.0
_KEY_SAMPLES, _MOST_SAMPLES = 100, 1_000_000  # A second, and in all, of exported keyframes.


def whole_view(scene: Scene) -> Stretch:
    """Keyframes have room after them for the next."""
    start, end = scene.span
    if scene.timeline.live is not None:
        start = min(start, end - _SHORTEST_LIVE_VIEW)
    elif not scene.follows_log:
        start, end = min(start, 0) - 0.1, max(end, scene.timeline.time) + keyframes.NEXT_KEY_SECONDS
    return start, max(end, start + _SHORTEST_VIEW)


def view(scene: Scene) -> Stretch:
    (start, end), zoomed = whole_view(scene), scene.timeline.plots.zoomed
    if not zoomed or (length := zoomed[1] - zoomed[0]) >= end - start:
        return start, end
    if scene.timeline.live is not None or zoomed[1] > end:
        return end - length, end
    return zoomed if zoomed[0] >= start else (start, start + length)


def zoom(state: State, stretch: Stretch | None) -> None:
    scene = state.scene
    scene.timeline.plots = replace(scene.timeline.plots, zoomed=stretch)
    settled = view(scene)
    zoomed = None if settled == whole_view(scene) else settled
    scene.timeline.plots = replace(scene.timeline.plots, zoomed=zoomed)


def zoom_about(state: State, time: float, notches: float) -> None:
    start, end = view(state.scene)
    kept = max(0.8 ** min(max(notches, -50), 50), _SHORTEST_VIEW / (end - start))
    zoom(state, (time + (start - time) * kept, time + (end - time) * kept))


def select(state: State, one: float, other: float) -> None:
    """Between two moments, in either order. With nothing between them, nothing."""
    start, end = np.clip(sorted((one, other)), *state.scene.span).tolist()
    if state.scene.timeline.live is None:
        state.scene.timeline.selection = (start, end) if start < end else None


def select_here(state: State) -> None:
    """A quarter of what is in view, from the cursor on: something to take hold of."""
    (start, end), time = np.clip(view(state.scene), *state.scene.span), state.scene.timeline.time
    length = (end - start) / 4
    first = float(np.clip(time, start, end - length))
    select(state, first, first + length)


def mark(state: State, side: int) -> None:
    """Let the selection start (0) or end (1) at the cursor."""
    timeline, span = state.scene.timeline, state.scene.span
    ends = list(timeline.selection or span)
    ends[side] = timeline.time
    if ends[0] >= ends[1]:
        ends[1 - side] = span[1 - side]
    select(state, *ends)


def toggle_loop(state: State) -> None:
    """A selection starts to play at once."""
    timeline = state.scene.timeline
    timeline.loop = not timeline.loop
    if timeline.loop and timeline.selection:
        timeline.playing = False
        playback.play_or_pause(state)


def ask_to_export(state: State, ending: str) -> None:
    """The lead's motion within the selection, in the frame that is on show."""
    scene, (start, end) = state.scene, playback.stretch(state)
    reel = _cut(scene.lead.reel, start, end) if scene.lead.reel else _sampled(scene, start, end)
    if reel:
        bodies.ask_to_export(state, reel, scene.attitude.frame, ending)
    else:
        attitude_actions.notify(
            state, f"{scene.lead.label} has no samples in this stretch.", "warning"
        )


def _cut(reel: PlaybackTrack, start: float, end: float) -> PlaybackTrack | None:
    try:
        cut = reel.log.track.cut(start - reel.offset, end - reel.offset)
    except UsageError:
        return None
    return replace(reel, log=replace(reel.log, track=cut))


def _sampled(scene: Scene, start: float, end: float) -> PlaybackTrack:
    """Keys alone would not do: a smooth curve is shaped by those outside the stretch too."""
    times = np.linspace(start, end, min(ceil((end - start) * _KEY_SAMPLES), _MOST_SAMPLES) + 1)
    return PlaybackTrack(
        LoadedTrack("keyframes", Track(times, scene.keyed_path(scene.timeline.method).at(times)))
    )
