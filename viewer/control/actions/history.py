"""Undo and redo, over the attitude, the keyframes and the bodies."""

from collections import deque
from dataclasses import replace

from viewer.control import motion
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies
from viewer.scene.scene import Snapshot
from viewer.scene.state import State


def undo(state: State) -> None:
    _travel(state, state.scene.undo, state.scene.redo)


def redo(state: State) -> None:
    _travel(state, state.scene.redo, state.scene.undo)


def _travel(
    state: State, source: deque[Snapshot] | list[Snapshot], sink: deque[Snapshot] | list[Snapshot]
) -> None:
    scene = state.scene
    motion.finish_glides(state)
    if not scene.can_restore(source):
        return
    sink.append(scene.snapshot())
    snapshot = source.pop()
    for index, body in enumerate(scene.bodies):
        trim = snapshot.trims.get(body.key, body.trim)
        scene.put(
            body.trimmed(trim if trim.model in scene.models else trim._replace(model=body.model))
        )
        if body.key == snapshot.lead:
            scene.lead_index = index
    bodies.update(state, replace(scene.lead, shown=True))
    if not scene.follows_log:
        motion.take_over(state)
        scene.attitude, scene.timeline.keys = (
            attitude_actions.as_now(state, snapshot.attitude),
            snapshot.keys,
        )
