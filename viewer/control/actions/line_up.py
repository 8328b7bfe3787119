"""Actions that line a ghost up with the primary body.

A background search finds why their tracks disagree. Its result has parts, such as a delay or a
mounting, and a pair of corrections for every choice of parts. Switching parts animates the bodies
from one pair to another.
"""

from dataclasses import dataclass, replace

import numpy as np

from viewer.background import in_background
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


def start(state: State, ghost: Body | None = None) -> None:
    """Start lining a ghost up with the primary body, in the background.

    The default ghost is the first that plays a log. Only the timeline's selection is compared, if
    there is one. When the result arrives, all of its parts are switched on.
    """
    from viewer.tracks.diff.line_up import line_up

    motion.finish_glides(state)
    scene = state.scene
    primary = scene.lead
    if ghost is None:
        ghost = next((body for body, _ in scene.played[1:]), None)
    if not (primary.reel and ghost and ghost.reel):
        attitude_actions.notify(state, "Lining up needs two logs on show.", "warning")
        return
    state.page = "Track"
    state.panel = True
    track_a, track_b = primary.reel, ghost.reel
    time_range = scene.timeline.selection
    search = LineUpState((primary.key, ghost.key), time_range)
    scene.lining_up = search
    future = in_background(lambda: line_up(track_a, track_b, time_range), state.wake)

    def collect_result(state: State) -> bool:
        is_wanted = scene.lining_up is search  # Not dismissed, nor replaced by a newer search.
        if not future.done() or (is_wanted and state.lecture):  # A lesson has set the scene aside.
            return False
        state.polls.remove(collect_result)
        if not is_wanted:
            return False
        pair = _bodies_of(scene, search)
        if not pair or [body.reel for body in pair] != [track_a, track_b]:
            scene.lining_up = None
            attitude_actions.notify(
                state, "The tracks changed meanwhile, so were not lined up.", "warning"
            )
        elif error := future.exception():
            scene.lining_up = None
            attitude_actions.notify(state, f"They could not be lined up: {error!r}", "error")
        else:
            search.found = future.result()
            if search.found.mendings:
                switch(state, frozenset(part.key for part in search.found.parts))
        return True

    state.polls.append(collect_result)


def dismiss(state: State) -> None:
    """Forget the result, or stop waiting for it. The bodies keep their corrections."""
    state.scene.lining_up = None


def current(scene: Scene) -> tuple[LineUpState, Body, Body] | None:
    """Return the running or finished search with its two bodies, or None if none is valid.

    A search is out of date once either log has been closed, hidden or read again.
    """
    search = scene.lining_up
    if not search:
        return None
    pair = _bodies_of(scene, search)
    if not pair or not all(body.shown for body in pair):
        return None
    # During a transition the bodies play previews of their logs, which would not compare equal.
    if search.found and "bodies" not in scene.motion.glides:
        loaded_tracks = tuple(body.reel.log for body in pair if body.reel)
        if loaded_tracks != search.found.logs:
            return None
    return search, *pair


def parts_on(scene: Scene) -> frozenset[str]:
    """Return the keys of the result's parts that are switched on.

    They are looked up from the bodies' own corrections, so that the answer follows undo.
    """
    valid = current(scene)
    if not valid:
        return frozenset()
    search, body_a, body_b = valid
    if not search.found:
        return frozenset()
    in_force = body_a.trim.mending, body_b.trim.mending
    corrections_by_parts = search.found.mendings
    if "bodies" in scene.motion.glides or corrections_by_parts.get(search.wanted) == in_force:
        return search.wanted
    for parts, corrections in corrections_by_parts.items():
        if corrections == in_force:
            return parts
    return frozenset()


def switch(state: State, parts: frozenset[str]) -> None:
    """Animate both bodies to the corrections that have just these parts on, as one undo step."""
    motion.finish_glides(state)
    scene = state.scene
    search = scene.lining_up
    if not (search and search.found):
        return
    pair = _bodies_of(scene, search)
    if not pair:
        return
    scene.push_undo()
    search.wanted = parts

    changes = []
    corrections = search.found.mendings[parts]
    for body, loaded, correction in zip(pair, search.found.logs, corrections, strict=True):
        assert body.reel
        target = replace(body.reel, log=loaded, mending=correction)
        if target != body.reel:
            preview = replace(target, log=_thin_for_preview(loaded))
            changes.append(_TrackChange(body.key, body.reel, target, preview, latest=body.reel))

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
        body = next((body for body in scene.bodies if body.key == self.body_id), None)
        if body is None or body.reel is not self.latest:  # It has been closed, or read again.
            return
        if fraction >= 1:
            self.latest = self.target
        else:
            self.latest = _blend_tracks(self.initial, self.preview, fraction, scene.timeline.time)
        bodies.update(state, replace(body, mover=self.latest))


def _bodies_of(scene: Scene, search: LineUpState) -> tuple[Body, Body] | None:
    """Return the search's two bodies as they are now, or None if either has been closed."""
    by_id = {body.key: body for body in scene.bodies if body.reel}
    id_a, id_b = search.keys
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
    if initial.log.start == target.log.start:
        remaining_delay = (target.offset - initial.offset) * (1 - fraction)
    correction = initial.mending.towards(target.mending, fraction, frame)
    correction = replace(correction, delay=(target.mending.delay or 0.0) + remaining_delay)

    unmounted = replace(target, mending=replace(correction, mounting=Correction().mounting))
    unmounted_attitude = frame.from_opengl(unmounted.at(time))
    initial_attitude = frame.from_opengl(initial.at(time))
    target_attitude = frame.from_opengl(target.at(time))
    attitude = initial_attitude * (initial_attitude.inv() * target_attitude) ** fraction
    return replace(target, mending=correction.mounted(attitude.inv() * unmounted_attitude, frame))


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
