"""Actions on the timeline's clock."""

import numpy as np

from viewer.scene.state import State
from viewer.scene.timeline import Stretch

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 10.0, 60.0)
_KEY_STEP = 1 / 30


def advance(state: State, seconds: float) -> None:
    timeline = state.scene.timeline
    if not timeline.playing or timeline.live is not None:
        return
    start, end = _played(state)
    time = max(timeline.time, start) + seconds * timeline.speed
    if time >= end and timeline.loop and end > start:
        time = start + (time - start) % (end - start)
    elif time >= end:
        time, timeline.playing = end, False
    show_time(state, time)


def show_time(state: State, time: float) -> None:
    """Move the cursor, and pose the model as it is then. Past the last key is room for more."""
    timeline = state.scene.timeline
    start, end = state.scene.span
    if reel := state.scene.lead.reel:
        timeline.time = float(np.clip(time, start, end))
        orientation = reel.at(timeline.time)
    elif timeline.keys:
        timeline.time = max(time, min(start, 0.0))
        orientation = state.scene.keyed_path(timeline.method).at(timeline.time)
    else:
        return
    state.scene.motion.spin = None
    state.scene.motion.glides.pop("attitude", None)
    state.scene.attitude = state.scene.attitude.with_orientation(orientation)


def keep_pose(state: State) -> None:
    """Before the timeline takes the model out of the user's hands, let undo bring the pose back."""
    if not state.scene.follows_log and state.scene.timeline.keys:
        played = state.scene.keyed_path(state.scene.timeline.method).at(state.scene.timeline.time)
        if played.angle_to(state.scene.attitude.orientation) > 1e-9:
            state.scene.push_undo()


def seek(state: State, time: float) -> None:
    if state.scene.timeline.live is None:
        keep_pose(state)
        state.scene.timeline.playing = False
        show_time(state, time)


def play_or_pause(state: State) -> None:
    timeline = state.scene.timeline
    start, end = _played(state)
    if timeline.playing or end <= start:
        timeline.playing = False
    elif timeline.live is None:
        seek(state, timeline.time if start <= timeline.time < end else start)
        timeline.playing = True


def step(state: State, direction: int) -> None:
    """To the next sample of a log, or by one frame of an animation."""
    timeline = state.scene.timeline
    if not (reel := state.scene.lead.reel):
        seek(state, timeline.time + direction * _KEY_STEP)
        return
    # The small margin covers what adding and taking away the offset loses.
    times, now = reel.log.track.times, timeline.time - reel.offset + 1e-9 * direction
    if direction > 0:
        index = min(int(np.searchsorted(times, now, "right")), len(times) - 1)
    else:
        index = max(int(np.searchsorted(times, now, "left")) - 1, 0)
    seek(state, float(times[index]) + reel.offset)


def stretch(state: State) -> Stretch:
    """As much of the selection as there is; or else the whole."""
    whole = state.scene.span
    start, end = np.clip(state.scene.timeline.selection or whole, *whole).tolist()
    return (start, end) if start < end else whole


def _played(state: State) -> Stretch:
    return stretch(state) if state.scene.timeline.loop else state.scene.span
