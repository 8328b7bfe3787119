"""Undo and redo, over the attitude, the keyframes and the bodies' settings."""

from dataclasses import replace

from viewer.control import motion
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies
from viewer.scene.scene import Snapshot, SnapshotStack
from viewer.scene.state import State


def undo(state: State) -> None:
    """Take back the last change, if there is one that can be."""
    _restore_latest(state, source=state.scene.undo_stack, destination=state.scene.redo_stack)


def redo(state: State) -> None:
    """Make the last undone change again, if there is one that can be."""
    _restore_latest(state, source=state.scene.redo_stack, destination=state.scene.undo_stack)


def _restore_latest(state: State, source: SnapshotStack, destination: SnapshotStack) -> None:
    """Pop a snapshot from `source` and restore it. The present state goes onto `destination`."""
    scene = state.scene
    motion.finish_transitions(state)
    if not scene.can_restore(source):
        return
    destination.append(scene.snapshot())
    snapshot = source.pop()
    _restore_bodies(state, snapshot)
    if not scene.follows_log:
        motion.stop_all_motion(state)
        scene.attitude = attitude_actions.in_current_representation(state, snapshot.attitude)
        scene.timeline.keyframes = snapshot.keyframes


def _restore_bodies(state: State, snapshot: Snapshot) -> None:
    """Restore the settings of the bodies that still exist, and which of them is primary."""
    scene = state.scene
    for index, body in enumerate(scene.bodies):
        settings = snapshot.body_settings.get(body.id, body.settings)
        if settings.model not in scene.models:  # That model's file has been released since.
            settings = settings._replace(model=body.model)
        scene.replace_body(body.with_settings(settings))
        if body.id == snapshot.primary_id:
            scene.primary_index = index
    bodies.update_body(state, replace(scene.primary, visible=True))
