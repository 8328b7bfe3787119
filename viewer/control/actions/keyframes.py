"""Actions on keyframes. Each can be undone."""

from collections.abc import Iterable

from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import playback
from viewer.rotation.frames import frame_named
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.body import Body, Held, Keyed
from viewer.scene.state import State
from viewer.scene.timeline import Keyframe, Timeline
from viewer.tracks.track import Track

NEXT_KEY_SECONDS = 1.0
_SAME_TIME = 0.005


@attitude_actions.by_hand
def add_key(state: State) -> None:
    """At the cursor; if a key is there already, after it. So pose, K, pose, K makes a sequence."""
    timeline = state.scene.timeline
    if state.lecture:
        return
    attitude_actions.remember(state)
    time = timeline.time if timeline.keys else 0.0
    if any(abs(key.time - time) < _SAME_TIME for key in timeline.keys):
        later = (key.time for key in timeline.keys if key.time >= time + _SAME_TIME)
        time = (time + next(later, time + 2 * NEXT_KEY_SECONDS)) / 2
    timeline.time, state.page = time, "Track"
    _put(timeline, None, Keyframe(time, state.scene.attitude.orientation))


def select_key(state: State, key: Keyframe) -> None:
    playback.seek(state, key.time)
    state.scene.timeline.selected = key


def repose_key(state: State, key: Keyframe) -> None:
    """Give a key the model's present pose."""
    attitude_actions.remember(state)
    state.scene.timeline.time = key.time
    _put(state.scene.timeline, key, Keyframe(key.time, state.scene.attitude.orientation))


def retime_key(state: State, key: Keyframe, time: float) -> None:
    """One step of a continuous change, for which `remember` has been called."""
    timeline = state.scene.timeline
    time = min(max(time, 0.0), 1e6)
    if all(abs(other.time - time) >= _SAME_TIME for other in timeline.keys if other is not key):
        _put(timeline, key, Keyframe(time, key.orientation))
        playback.show_time(state, time)


def delete_key(state: State, key: Keyframe | None = None) -> None:
    """The given key, or else the selected one."""
    timeline = state.scene.timeline
    key = key or timeline.selected
    if key in timeline.keys:
        attitude_actions.remember(state)
        timeline.keys = tuple(other for other in timeline.keys if other is not key)
        timeline.selected = None


def set_method(state: State, method: str) -> None:
    playback.keep_pose(state)
    state.scene.timeline.method = method
    compare_methods(state, [name for name in state.scene.compared if name != method])
    playback.show_time(state, state.scene.timeline.time)


def compare_methods(state: State, methods: Iterable[str]) -> None:
    """Play these beside the keyframes' own method, as ghosts."""
    hand = state.scene.lead
    ghosts = (Body(name, hand.model, palette.METHODS[name], Keyed(name)) for name in methods)
    held = (body for body in state.scene.bodies[1:] if isinstance(body.mover, Held))
    state.scene.bodies = (hand, *held, *ghosts)


def as_track(state: State) -> Track:
    """The keys, in the frame that is in use."""
    timeline, frame = state.scene.timeline, state.scene.attitude.frame
    poses = frame.from_opengl(Rotation.concatenate([key.orientation for key in timeline.keys]))
    times = [key.time for key in timeline.keys]
    return Track(times, poses, frame=frame.name, interpolation=timeline.method)


def open_track(state: State, track: Track) -> None:
    """Take a saved track up as keys."""
    attitude_actions.remember(state)
    poses = frame_named(track.frame).to_opengl(track.rotations)
    keys = tuple(Keyframe(float(time), pose) for time, pose in zip(track.times, poses, strict=True))
    state.scene.timeline = Timeline(
        keys, saved=(keys, track.interpolation), method=track.interpolation
    )
    playback.show_time(state, keys[0].time)


def _put(timeline: Timeline, old: Keyframe | None, new: Keyframe) -> None:
    others = (key for key in timeline.keys if key is not old)
    timeline.keys = tuple(sorted((*others, new), key=lambda key: key.time))
    timeline.selected = new
