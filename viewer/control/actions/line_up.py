"""Lines a ghost up with the lead: finds why they disagree, and glides between the mendings."""

from dataclasses import replace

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

GLIDE_SECONDS = 0.8
_SKETCHED = 3000  # Samples that stand for a long log while it glides, to keep its plots quick.


def start(state: State, ghost: Body | None = None) -> None:
    """In the background; only within the selected stretch of the timeline, if there is one."""
    from viewer.tracks.diff.line_up import line_up

    motion.finish_glides(state)
    scene = state.scene
    lead, ghost = scene.lead, ghost or next((body for body, _ in scene.played[1:]), None)
    if not (lead.reel and ghost and ghost.reel):
        attitude_actions.notify(state, "Lining up needs two logs on show.", "warning")
        return
    a, b, stretch = lead.reel, ghost.reel, scene.timeline.selection
    state.page, state.panel = "Track", True
    lining = scene.lining_up = LineUpState((lead.key, ghost.key), stretch)
    work = in_background(lambda: line_up(a, b, stretch), state.wake)

    def poll(state: State) -> bool:
        if not work.done() or (state.lecture and scene.lining_up is lining):
            return False
        state.polls.remove(poll)
        if scene.lining_up is not lining:
            return False
        pair = pair_of(scene, lining)
        if not pair or [body.reel for body in pair] != [a, b]:
            scene.lining_up = None
            attitude_actions.notify(
                state, "The tracks changed meanwhile, so were not lined up.", "warning"
            )
        elif error := work.exception():
            scene.lining_up = None
            attitude_actions.notify(state, f"They could not be lined up: {error!r}", "error")
        else:
            lining.found = work.result()
            if lining.found.mendings:
                switch(state, frozenset(part.key for part in lining.found.parts))
        return True

    state.polls.append(poll)


def dismiss(state: State) -> None:
    """Forget the explanation, or stop waiting for it. The mendings stay."""
    state.scene.lining_up = None


def pair_of(scene: Scene, lining: LineUpState) -> tuple[Body, Body] | None:
    """None if either has since been closed."""
    found = [body for key in lining.keys for body in scene.bodies if body.key == key and body.reel]
    return (found[0], found[1]) if len(found) == 2 else None


def current(scene: Scene) -> tuple[LineUpState, Body, Body] | None:
    """Unless a log has been closed, hidden or read again, which outdates what was found."""
    lining = scene.lining_up
    if not lining or not (pair := pair_of(scene, lining)) or not all(each.shown for each in pair):
        return None
    if lining.found and "bodies" not in scene.motion.glides:
        logs = tuple(body.reel.log for body in pair if body.reel)
        if logs != lining.found.logs:
            return None
    return lining, *pair


def parts_on(scene: Scene) -> frozenset[str]:
    """Judged from the bodies themselves, so that it follows undo."""
    if not (now := current(scene)) or not now[0].found:
        return frozenset()
    lining, *pair = now
    assert lining.found
    mendings, table = tuple(body.trim.mending for body in pair), lining.found.mendings
    if "bodies" in scene.motion.glides or table.get(lining.wanted) == mendings:
        return lining.wanted
    return next((on for on, each in table.items() if each == mendings), frozenset())


def switch(state: State, on: frozenset[str]) -> None:
    """Glide to the mendings with just these parts on, as one step for undo."""
    motion.finish_glides(state)
    scene, lining = state.scene, state.scene.lining_up
    if not (lining and lining.found and (pair := pair_of(scene, lining))):
        return
    scene.push_undo()
    lining.wanted, moves = on, []
    for body, log, mending in zip(pair, lining.found.logs, lining.found.mendings[on], strict=True):
        assert body.reel
        if (goal := replace(body.reel, log=log, mending=mending)) != body.reel:
            moves.append((body.key, body.reel, goal, replace(goal, log=_sketch(log))))
    last = {key: old for key, old, _, _ in moves}

    def show(share: float) -> None:
        for key, old, goal, sketch in moves:
            body = next((each for each in scene.bodies if each.key == key), None)
            if body and body.reel is last[key]:  # Or else it has been closed, or read again.
                last[key] = (
                    goal if share >= 1 else _part_way(old, sketch, share, scene.timeline.time)
                )
                bodies.update(state, replace(body, mover=last[key]))

    motion.glide(state, "bodies", show, GLIDE_SECONDS)


def _part_way(old: PlaybackTrack, goal: PlaybackTrack, share: float, time: float) -> PlaybackTrack:
    """An inverse has no halfway, so the mounting is whatever makes the present pose move evenly."""
    frame, first, last = goal.frame, old.mending, goal.mending
    late = (goal.offset - old.offset) * (1 - share) if old.log.start == goal.log.start else 0.0
    mending = replace(first.towards(last, share, frame), delay=(last.delay or 0.0) + late)
    unmounted = replace(goal, mending=replace(mending, mounting=Correction().mounting))
    start, end, bare = (frame.from_opengl(reel.at(time)) for reel in (old, goal, unmounted))
    pose = start * (start.inv() * end) ** share
    return replace(goal, mending=mending.mounted(pose.inv() * bare, frame))


def _sketch(log: LoadedTrack) -> LoadedTrack:
    track = log.track
    if len(track) <= _SKETCHED:
        return log
    rows = np.linspace(0, len(track) - 1, _SKETCHED).astype(int)
    places = None if track.positions is None else track.positions[rows]
    few = Track(track.times[rows], track.rotations[rows], frame=track.frame, positions=places)
    return replace(log, track=few)
