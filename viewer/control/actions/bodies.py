"""Actions on the scene's bodies. A change to one of them can be undone."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from viewer.control import motion, requests
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import navigation, playback
from viewer.models.built_in import built_in
from viewer.rotation.frames import Frame
from viewer.scene import palette
from viewer.scene.body import BUILT_IN, Body
from viewer.scene.dialogs import PickFile
from viewer.scene.placed_model import PlacedModel
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.scene.timeline import Timeline
from viewer.tracks.correction import Correction
from viewer.tracks.playback import PlaybackTrack


def change(state: State, body: Body, **changes: Any) -> None:
    """Its label, colour or model."""
    _remember(state)
    update(state, replace(body, **changes))


def mend(state: State, body: Body, mending: Correction) -> None:
    _remember(state)
    update(state, body.mended(mending))


def update(state: State, body: Body) -> None:
    """With no step for undo: for one step of a continuous change, or for newer data."""
    _load_models(state.scene, [body])
    state.scene.put(body)
    if body.reel:
        if state.scene.kind != state.scene.kind_wanted:  # The last one with positions has gone.
            navigation.set_kind(state, "attitude")
        playback.show_time(state, state.scene.timeline.time)


def zero_heading(state: State, body: Body) -> None:
    """Turn a whole log about the vertical so that, at this moment, its yaw is zero."""
    assert body.reel
    mend(state, body, _heading_zeroed(state, body.reel).mending)


def show(state: State, body: Body, shown: bool) -> None:
    """If the lead is hidden, a ghost takes over. The last one on show stays."""
    scene = state.scene
    if body is scene.lead and not scene.ghosts:
        return
    _remember(state)
    if body is scene.lead:
        _lead_with(state, scene.ghosts[0])
    update(state, _as_shown(scene, body) if shown else replace(body, shown=False))


def pick(state: State, body: Body) -> None:
    """Make it the lead. One that was hidden takes the old lead's place on show, too."""
    scene = state.scene
    if body is not scene.lead:
        _remember(state)
        scene.put(replace(scene.lead, shown=body.shown))
        _lead_with(state, body)
        update(state, _as_shown(scene, body))


def set_model(state: State, name: str) -> None:
    """For the lead, and for every body that shares its model."""
    _remember(state)
    wear(state.scene, name)


def mount(scene: Scene, name: str, subject: PlacedModel) -> None:
    """Let the lead, and all that share its model, have a file's. Unworn files are let go."""
    scene.models[name] = subject
    wear(scene, name)
    scene.put(replace(scene.lead, shown=True))
    # Opening a file is no step to undo, so undoing an earlier one must not close it.
    wearers = {body.key for body in scene.bodies if body.model == name}
    for trims in (snapshot.trims for snapshot in (*scene.undo, *scene.redo)):
        trims.update({key: trims[key]._replace(model=name) for key in wearers & trims.keys()})
    worn = {*BUILT_IN, *(body.model for body in scene.bodies)}
    scene.models = {name: each for name, each in scene.models.items() if name in worn}


def wear(scene: Scene, name: str) -> None:
    old = scene.lead.model
    scene.bodies = tuple(replace(b, model=name) if b.model == old else b for b in scene.bodies)
    _load_models(scene, scene.bodies)


def add(state: State, shown: list[Body], hidden: list[Body], zeroed: bool = False) -> None:
    """The tracks of one file, beside any that are open. The first log takes the hand's place."""
    scene = state.scene
    if not scene.lead.reel:
        if not scene.follows_log:
            attitude_actions.remember(state)
        scene.bodies, scene.lead_index = (), 0
        scene.timeline = Timeline(live=scene.timeline.live)
    for body in (*shown, *hidden):
        assert body.reel
        first = scene.bodies[0].reel if scene.bodies else None
        reel = body.reel.beside(first) if first else body.reel.alone()
        reel = _heading_zeroed(state, reel, reel.span[0]) if zeroed else reel
        placed = replace(body, mover=reel, shown=False)
        scene.bodies += (_as_shown(scene, placed) if body in shown else placed,)
    _load_models(scene, scene.bodies)
    playback.show_time(state, scene.span[0])


def remove(state: State, doomed: Callable[[PlaybackTrack], bool]) -> None:
    """With the last log gone, the hand has the model back, and its own undo."""
    scene, lead = state.scene, state.scene.lead
    rest = [body for body in scene.bodies if body.reel and not doomed(body.reel)]
    if rest:
        heir = lead if lead in rest else max(rest, key=lambda body: body.shown)
        scene.bodies, scene.lead_index = tuple(rest), rest.index(heir)
        update(state, _as_shown(scene, heir))
        return
    navigation.set_kind(state, "attitude")
    own = lead.model if lead.model not in BUILT_IN else BUILT_IN[0]
    scene.bodies, scene.lead_index, scene.timeline = (Body(model=own),), 0, Timeline()
    scene.redo.clear()
    while scene.undo and scene.undo[-1].of_logs:
        scene.undo.pop()


def ask_to_export(state: State, reel: PlaybackTrack, frame: Frame, ending: str) -> None:
    """As it is mended, and on the clock that it shares with the others."""

    def export(path: Path) -> None:
        track = reel.mending.applied(reel.log).in_frame(frame.name)
        state.requests.append(requests.Export(path, track))

    stem = reel.source.stem if reel.source else "track"
    state.dialog = PickFile(
        "Export the track", export, f"{stem}-{frame.name.replace('/', '-')}{ending}"
    )


def _remember(state: State) -> None:
    """Unlike a change of attitude, this need not stop a log from playing."""
    motion.finish_glides(state)
    state.scene.push_undo()


def _lead_with(state: State, body: Body) -> None:
    """The panel goes on showing a log's own numbers, if that is what it was doing."""
    scene, old = state.scene, state.scene.lead.reel
    scene.lead_index = [each.key for each in scene.bodies].index(body.key)
    if old and body.reel and scene.attitude.frame == old.frame:
        attitude_actions.set_frame(state, body.reel.frame)


def _as_shown(scene: Scene, body: Body) -> Body:
    """In a colour that no other on show has, while there are any left."""
    taken = [each.color for each in scene.bodies if each.shown and each.key != body.key]
    return replace(body, shown=True, color=min((body.color, *palette.BODIES), key=taken.count))


def _heading_zeroed(state: State, reel: PlaybackTrack, time: float | None = None) -> PlaybackTrack:
    when = (state.scene.timeline.time if time is None else time) - reel.offset
    zeroed = reel.mending.heading_zeroed(reel.log, when, state.scene.attitude.frame)
    return replace(reel, mending=zeroed)


def _load_models(scene: Scene, bodies: Iterable[Body]) -> None:
    for name in {body.model for body in bodies} - scene.models.keys():
        scene.models[name] = built_in(name)
