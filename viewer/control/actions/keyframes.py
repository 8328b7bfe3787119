"""Actions on the keyframes and on how they are interpolated."""

from collections.abc import Iterable

from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import playback
from viewer.rotation.frames import get_frame
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.body import Body, FixedAttitudes, KeyframeMotion
from viewer.scene.state import State
from viewer.scene.timeline import Keyframe, Timeline
from viewer.tracks.track import Track

KEYFRAME_SPACING_SECONDS = 1.0
"""How long after the last keyframe a new one is added."""
_SAME_TIME_SECONDS = 0.005  # Times closer than this count as the same keyframe's.
_MAX_KEYFRAME_SECONDS = 1e6


@attitude_actions.requires_manual_attitude
def add_keyframe(state: State) -> None:
    """Add a keyframe with the model's orientation, as one undo step. Lessons take none.

    It goes at the playhead, or after it if a keyframe is there already. So rotating the model and
    pressing K, again and again, makes a sequence.
    """
    if state.lesson:
        return
    attitude_actions.begin_undo_step(state)
    timeline = state.scene.timeline
    timeline.time = _time_for_new_keyframe(timeline)
    state.page = "Track"
    _insert(timeline, Keyframe(timeline.time, state.scene.attitude.orientation))


def select_keyframe(state: State, keyframe: Keyframe) -> None:
    """Select a keyframe, and move the playhead to it."""
    playback.seek(state, keyframe.time)
    state.scene.timeline.selected_keyframe = keyframe


def update_keyframe_orientation(state: State, keyframe: Keyframe) -> None:
    """Give a keyframe the model's present orientation, as one undo step."""
    attitude_actions.begin_undo_step(state)
    scene = state.scene
    scene.timeline.time = keyframe.time
    _insert(scene.timeline, Keyframe(keyframe.time, scene.attitude.orientation), replacing=keyframe)


def move_keyframe(state: State, keyframe: Keyframe, time: float) -> None:
    """Move a keyframe and the playhead to a time, unless another keyframe is there.

    It records no undo step, so that a drag can record one for its whole length.
    """
    timeline = state.scene.timeline
    time = min(max(time, 0.0), _MAX_KEYFRAME_SECONDS)
    others = (other for other in timeline.keyframes if other is not keyframe)
    if all(abs(other.time - time) >= _SAME_TIME_SECONDS for other in others):
        _insert(timeline, Keyframe(time, keyframe.orientation), replacing=keyframe)
        playback.set_playhead(state, time)


def delete_keyframe(state: State, keyframe: Keyframe | None = None) -> None:
    """Delete the given keyframe, or else the selected one, as one undo step."""
    timeline = state.scene.timeline
    keyframe = keyframe or timeline.selected_keyframe
    if keyframe in timeline.keyframes:
        attitude_actions.begin_undo_step(state)
        timeline.keyframes = tuple(other for other in timeline.keyframes if other is not keyframe)
        timeline.selected_keyframe = None


def set_method(state: State, method: str) -> None:
    """Interpolate the keyframes by this method, and remove any ghost that was playing it."""
    playback.push_undo_if_posed(state)
    state.scene.timeline.method = method
    set_compared_methods(state, [name for name in state.scene.compared_methods if name != method])
    playback.set_playhead(state, state.scene.timeline.time)


def set_compared_methods(state: State, methods: Iterable[str]) -> None:
    """Set the interpolation methods that play as ghosts beside the timeline's own."""
    scene = state.scene
    primary = scene.primary
    fixed_bodies = [
        body for body in scene.bodies[1:] if isinstance(body.motion_source, FixedAttitudes)
    ]
    ghosts = [
        Body(name, primary.model, palette.METHODS[name], KeyframeMotion(name)) for name in methods
    ]
    scene.bodies = (primary, *fixed_bodies, *ghosts)


def keyframes_as_track(state: State) -> Track:
    """Return the keyframes as a track in the current frame, with their interpolation method."""
    timeline = state.scene.timeline
    frame = state.scene.attitude.frame
    orientations = Rotation.concatenate([keyframe.orientation for keyframe in timeline.keyframes])
    times = [keyframe.time for keyframe in timeline.keyframes]
    return Track(
        times, frame.from_opengl(orientations), frame=frame.name, interpolation=timeline.method
    )


def load_keyframes(state: State, track: Track) -> None:
    """Replace the keyframes by the samples of a saved track, as one undo step."""
    attitude_actions.begin_undo_step(state)
    orientations = get_frame(track.frame).to_opengl(track.rotations)
    keyframes = tuple(
        Keyframe(float(time), orientation)
        for time, orientation in zip(track.times, orientations, strict=True)
    )
    method = track.interpolation
    state.scene.timeline = Timeline(keyframes, saved=(keyframes, method), method=method)
    playback.set_playhead(state, keyframes[0].time)


def _time_for_new_keyframe(timeline: Timeline) -> float:
    """Return the playhead's time if it is free, and otherwise halfway to the next keyframe.

    The first keyframe goes at 0, and one after the last goes at the usual spacing.
    """
    if not timeline.keyframes:
        return 0.0
    time = timeline.time
    key_times = [keyframe.time for keyframe in timeline.keyframes]
    if not any(abs(key_time - time) < _SAME_TIME_SECONDS for key_time in key_times):
        return time
    later_times = (key_time for key_time in key_times if key_time >= time + _SAME_TIME_SECONDS)
    next_time = next(later_times, time + 2 * KEYFRAME_SPACING_SECONDS)
    return (time + next_time) / 2


def _insert(timeline: Timeline, keyframe: Keyframe, replacing: Keyframe | None = None) -> None:
    """Insert a keyframe in order of time and select it. `replacing` is removed."""
    others = (other for other in timeline.keyframes if other is not replacing)
    timeline.keyframes = tuple(sorted((*others, keyframe), key=lambda item: item.time))
    timeline.selected_keyframe = keyframe
