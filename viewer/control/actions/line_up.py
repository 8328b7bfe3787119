"""Actions that line a ghost up with the primary body.

A background search finds why their tracks disagree. Its result has parts, such as a delay or a
mounting, and a pair of corrections for every choice of parts. Switching parts animates the bodies
from one pair to another.
"""

from dataclasses import dataclass, replace

import numpy as np

from viewer.background import run_in_background
from viewer.control import motion
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies
from viewer.scene.body import Body
from viewer.scene.line_up import LineUpState
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.track import Track

_TRANSITION_SECONDS = 0.8
_PREVIEW_SAMPLES = 3000  # A long log is thinned to this in a transition, to keep its plots quick.


def start_search(state: State, ghost: Body | None = None) -> None:
    """Start lining a ghost up with the primary body, in the background.

    The default ghost is the first that plays a log. Only the timeline's selection is compared, if
    there is one. When the result arrives, all of its parts are switched on.
    """
    from viewer.tracks.diff.line_up import line_up

    motion.finish_transitions(state)
    scene = state.scene
    primary = scene.primary
    if ghost is None:
        ghost = next((body for body, _ in scene.playbacks[1:]), None)
    if not (primary.playback and ghost and ghost.playback):
        attitude_actions.notify(state, "Lining up needs two logs on show.", "warning")
        return
    state.page = "Track"
    state.show_panel = True
    track_a, track_b = primary.playback, ghost.playback
    time_range = scene.timeline.selection
    search = LineUpState((primary.id, ghost.id), time_range)
    scene.line_up = search
    future = run_in_background(lambda: line_up(track_a, track_b, time_range), state.wake)

    def collect_result(state: State) -> bool:
        is_wanted = scene.line_up is search  # Not dismissed, nor replaced by a newer search.
        if not future.done() or (is_wanted and state.lesson):  # A lesson has set the scene aside.
            return False
        state.pollers.remove(collect_result)
        if not is_wanted:
            return False
        pair = _bodies_of(scene, search)
        if not pair or [body.playback for body in pair] != [track_a, track_b]:
            scene.line_up = None
            attitude_actions.notify(
                state, "The tracks changed meanwhile, so were not lined up.", "warning"
            )
        elif error := future.exception():
            scene.line_up = None
            attitude_actions.notify(state, f"They could not be lined up: {error!r}", "error")
        else:
            search.result = future.result()
            if search.result.corrections:
                set_enabled_parts(state, frozenset(part.key for part in search.result.parts))
        return True

    state.pollers.append(collect_result)


def dismiss(state: State) -> None:
    """Forget the result, or stop waiting for it. The bodies keep their corrections."""
    state.scene.line_up = None


def current_search(scene: Scene) -> tuple[LineUpState, Body, Body] | None:
    """Return the running or finished search with its two bodies, or None if none is valid.

    A search is out of date once either log has been closed, hidden or read again.
    """
    search = scene.line_up
    if not search:
        return None
    pair = _bodies_of(scene, search)
    if not pair or not all(body.visible for body in pair):
        return None
    # During a transition the bodies play previews of their logs, which would not compare equal.
    if search.result and "bodies" not in scene.animation.transitions:
        loaded_tracks = tuple(body.playback.loaded for body in pair if body.playback)
        if loaded_tracks != search.result.loaded_tracks:
            return None
    return search, *pair


def enabled_parts(scene: Scene) -> frozenset[str]:
    """Return the keys of the result's parts that are switched on.

    They are looked up from the bodies' own corrections, so that the answer follows undo.
    """
    valid = current_search(scene)
    if not valid:
        return frozenset()
    search, body_a, body_b = valid
    if not search.result:
        return frozenset()
    in_force = body_a.settings.correction, body_b.settings.correction
    corrections_by_parts = search.result.corrections
    if (
        "bodies" in scene.animation.transitions
        or corrections_by_parts.get(search.requested_parts) == in_force
    ):
        return search.requested_parts
    for parts, corrections in corrections_by_parts.items():
        if corrections == in_force:
            return parts
    return frozenset()


def set_enabled_parts(state: State, parts: frozenset[str]) -> None:
    """Animate both bodies to the corrections that have just these parts on, as one undo step."""
    motion.finish_transitions(state)
    scene = state.scene
    search = scene.line_up
    if not (search and search.result):
        return
    pair = _bodies_of(scene, search)
    if not pair:
        return
    scene.push_undo()
    search.requested_parts = parts

    changes = []
    corrections = search.result.corrections[parts]
    for body, loaded, correction in zip(
        pair, search.result.loaded_tracks, corrections, strict=True
    ):
        assert body.playback
        target = replace(body.playback, loaded=loaded, correction=correction)
        if target != body.playback:
            preview = replace(target, loaded=_thin_for_preview(loaded))
            changes.append(
                _TrackChange(body.id, body.playback, target, preview, latest=body.playback)
            )

    def apply(fraction: float) -> None:
        for change in changes:
            change.apply(state, scene, fraction)

    motion.start_transition(state, "bodies", apply, _TRANSITION_SECONDS)


@dataclass
class _TrackChange:
    """One body's animation from its present track to the newly corrected one."""

    body_id: int
    initial: PlaybackTrack
    target: PlaybackTrack
    preview: PlaybackTrack
    """The target with fewer samples, which is played until the animation ends."""
    latest: PlaybackTrack
    """The track that the body was last given."""

    def apply(self, state: State, scene: Scene, fraction: float) -> None:
        """Give the body its track for this fraction of the animation."""
        body = next((body for body in scene.bodies if body.id == self.body_id), None)
        if body is None or body.playback is not self.latest:  # It has been closed, or read again.
            return
        if fraction >= 1:
            self.latest = self.target
        else:
            self.latest = _blend_tracks(self.initial, self.preview, fraction, scene.timeline.time)
        bodies.update_body(state, replace(body, motion_source=self.latest))


def _bodies_of(scene: Scene, search: LineUpState) -> tuple[Body, Body] | None:
    """Return the search's two bodies as they are now, or None if either has been closed."""
    by_id = {body.id: body for body in scene.bodies if body.playback}
    id_a, id_b = search.body_ids
    if id_a in by_id and id_b in by_id:
        return by_id[id_a], by_id[id_b]
    return None


def _blend_tracks(
    initial: PlaybackTrack, target: PlaybackTrack, fraction: float, time: float
) -> PlaybackTrack:
    """Return `target` with a correction that is a fraction of the way from `initial`'s to its own.

    Inverting a log has no halfway point. So the mounting is not interpolated, but is whatever makes
    the attitude at the timeline's `time` move evenly from one to the other.
    """
    frame = target.frame
    remaining_delay = 0.0
    if initial.loaded.start == target.loaded.start:
        remaining_delay = (target.offset - initial.offset) * (1 - fraction)
    correction = initial.correction.interpolate_to(target.correction, fraction, frame)
    correction = replace(correction, delay=(target.correction.delay or 0.0) + remaining_delay)

    unmounted = replace(target, correction=replace(correction, mounting=Correction().mounting))
    unmounted_attitude = frame.from_opengl(unmounted.at(time))
    initial_attitude = frame.from_opengl(initial.at(time))
    target_attitude = frame.from_opengl(target.at(time))
    attitude = initial_attitude * (initial_attitude.inv() * target_attitude) ** fraction
    return replace(
        target, correction=correction.with_mounting(attitude.inv() * unmounted_attitude, frame)
    )


def _thin_for_preview(loaded: LoadedTrack) -> LoadedTrack:
    """Return the log with at most `_PREVIEW_SAMPLES` samples, taken evenly from first to last."""
    track = loaded.track
    if len(track) <= _PREVIEW_SAMPLES:
        return loaded
    rows = np.linspace(0, len(track) - 1, _PREVIEW_SAMPLES).astype(int)
    positions = None if track.positions is None else track.positions[rows]
    thinned = Track(
        track.times[rows], track.rotations[rows], frame=track.frame, positions=positions
    )
    return replace(loaded, track=thinned)
