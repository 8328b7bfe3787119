"""Turns the tracks of a log or a live stream into bodies, as was wished."""

from dataclasses import replace
from pathlib import Path

from viewer.app.setup import Setup
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies, navigation
from viewer.logs.open_options import OpenOptions
from viewer.rotation.frames import frame_named
from viewer.scene.body import BUILT_IN, Body
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.tracks.loaded_track import LoadedTrack, LogFile
from viewer.tracks.playback import PlaybackTrack


def adopt_frame(state: State, setup: Setup, log: LoadedTrack) -> None:
    """Show the log's own numbers, unless a frame was asked for."""
    if not setup.frame:
        attitude_actions.set_frame(state, frame_named(log.track.frame))


def cast(
    state: State, setup: Setup, recording: LogFile, source: Path | None, wishes: OpenOptions
) -> None:
    """The tracks that were wished for go on show, and the rest wait on the Track page."""
    scene, chosen = state.scene, wishes.chosen(recording)
    travelled = bool(scene.travellers)
    first, model = not scene.lead.reel, wishes.body or _users_model(scene)

    def body_for(log: LoadedTrack) -> Body:
        label = log.track_name if len(recording.logs) > 1 else log.name
        return Body(label, model or log.body, mover=PlaybackTrack(log, source, wishes.mending))

    if first:
        adopt_frame(state, setup, chosen[0])
    others = [body_for(log) for log in recording.logs if log not in chosen]
    bodies.add(state, [*map(body_for, chosen)], others, wishes.zero_heading)
    state.page = "Track"
    navigation.begin_in(state, None if travelled else setup.scene)


def recast(state: State, setup: Setup, recording: LogFile, source: Path | None) -> None:
    """For a file that was read again. Each track keeps what the user has made of its body."""
    scene = state.scene
    own = [(body, body.reel) for body in scene.bodies if body.reel and body.reel.source == source]
    old = {reel.log.track_name: (body, reel) for body, reel in own}
    new = {log.track_name: log for log in recording.logs}
    kept = [name for name in new if name in old and old[name][0].shown]
    if not kept:  # It now names its tracks otherwise, so the main one takes over.
        kept = [recording.logs[0].track_name]
        old[kept[0]] = max(own, key=lambda pair: (pair[0] is scene.lead, pair[0].shown))
    # A clock that is now read in another unit must not carry the log off the timeline.
    moved = new[kept[0]].start - old[kept[0]][1].log.start
    for name, log in new.items():
        body, reel = old.get(name) or (Body(name, own[0][0].model, shown=False), own[0][1])
        reel = replace(reel, log=log, epoch=reel.epoch + moved)
        if body is scene.lead and reel.frame != old[name][1].frame:
            adopt_frame(state, setup, log)
        scene.bodies += () if name in old else (body,)
        scene.put(replace(body, mover=reel))
    bodies.remove(state, lambda reel: reel.source == source and reel.log not in recording.logs)


def _users_model(scene: Scene) -> str | None:
    """A file that is on show, or a built-in model that was chosen for the hand."""
    model = scene.lead.model
    chosen = model not in BUILT_IN or (model != BUILT_IN[0] and not scene.lead.reel)
    return model if chosen else None
