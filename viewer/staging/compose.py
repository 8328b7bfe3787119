"""State to picture: which models, lines and labels each viewport holds."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from viewer.arrays import Array
from viewer.rotation.euler import NEAR_LOCK
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.body import Held
from viewer.scene.palette import Color
from viewer.scene.scene import Scene
from viewer.scene.screen import Rect
from viewer.scene.state import State
from viewer.scene.timeline import KeyedPath
from viewer.staging import actors, attitude_cloud, guides
from viewer.staging.actors import NOSE, WING_TIP
from viewer.staging.gimbal import gimbal_marks, ring_points
from viewer.staging.picture import Actor, Label, Mark, Stroke, Viewport

_LOG_TRAIL_SECONDS = 2.0
_CLOSE_UP = 2.5  # Zoomed in further than this, the ground and the body axes are only clutter.


def stages(state: State) -> list[Viewport]:
    mode = state.scene.attitude.mode
    if mode != "compare":
        return [_stage(state, state.layout.scene, mode == "euler")]
    captions = ("Quaternion", "Euler angles") if state.ui else ("", "")
    return [
        replace(_stage(state, viewport, in_gimbal), caption=captions[in_gimbal])
        for viewport, in_gimbal in zip(state.layout.scene.columns(2), (False, True), strict=True)
    ]


def surroundings(state: State) -> list[Mark]:
    if not (state.ui and state.scene.guides):
        return []
    return [*grid(state), guides.ball_outline(state.scene.camera, state.viewports[0])]


def grid(state: State) -> tuple[Mark, ...]:
    scene = state.scene
    if not (state.ui and scene.guides) or scene.camera.zoom > _CLOSE_UP:
        return ()
    # A lesson draws the axes that it speaks of, and no others.
    return guides.grid(), *(() if state.lecture else guides.world_axes(scene.attitude.frame))


@lru_cache(maxsize=16)
def key_trails(path: KeyedPath, color: Color) -> tuple[Mark, ...]:
    """The whole way of the nose and of the right wing tip."""
    return _trails(path.matrix_at(path.times), color)


def _stage(state: State, viewport: Rect, in_gimbal: bool) -> Viewport:
    scene, lead = state.scene, _lead_marks(state, in_gimbal)
    if scene.kind != "attitude":
        from viewer.staging import path_scenes

        return path_scenes.STAGES[scene.kind](state, viewport, lead)
    marks = surroundings(state) + lead
    if not (in_gimbal and scene.attitude.mode == "compare"):
        marks += [mark for mark in _companions(state) if state.ui or isinstance(mark, Actor)]
        marks += attitude_cloud.clouds(state)
    rings = ring_points(scene.attitude, 3).reshape(-1, 3) if in_gimbal else None
    return Viewport(viewport, scene.camera, marks, legend=attitude_cloud.legend(state), rings=rings)


def _lead_marks(state: State, in_gimbal: bool) -> list[Mark]:
    """Its model, with its axes, its gimbal and the drag on it."""
    scene, attitude = state.scene, state.scene.attitude
    orientation = attitude.gimballed if in_gimbal else attitude.orientation
    marks: list[Mark] = []
    if scene.lead.shown:
        marks.append(actors.model_actor(state, _as_blended(scene, orientation)))
    if not state.ui:
        return marks
    held = scene.gesture if scene.gesture and scene.gesture.held else None
    if in_gimbal:
        marks += gimbal_marks(attitude, held.ring if held else state.hovered_ring)
    # Near the lock, the lost axis is the one to look at.
    crowded = state.lecture or (in_gimbal and attitude.freedom < NEAR_LOCK)
    crowded = crowded or scene.kind != "attitude" or scene.lead.model == "axes"
    crowded = crowded or state.nose.is_open(scene)
    crowded = crowded or isinstance(scene.lead.mover, Held)  # Its name is at its nose.
    if scene.guides and scene.camera.zoom < _CLOSE_UP and not crowded:
        marks += guides.body_axes(orientation, attitude.frame, scene.camera, brief=in_gimbal)
    if held and scene.guides and not in_gimbal:
        marks += guides.drag_marks(held, scene.camera)
    return marks


def _as_blended(scene: Scene, orientation: Rotation) -> Rotation | Array:
    """Between keys, blended matrices are no rotation, and the model is drawn as they shrink it."""
    timeline = scene.timeline
    if timeline.method == "matrix" and timeline.keys and not scene.follows_log:
        path = scene.keyed_path("matrix")
        if path.at(timeline.time).angle_to(orientation) < 1e-9:
            return path.matrix_at(timeline.time)
    return orientation


def _companions(state: State) -> list[Mark]:
    """Ghosts and trails."""
    scene = state.scene
    marks = [mark for body in scene.ghosts for mark in actors.ghost_marks(state, body)]
    if scene.lead.label and any(isinstance(body.mover, Held) for body in scene.bodies):
        marks += actors.name_tag(scene.lead, scene.attitude.orientation)
    if scene.timeline.trails:
        marks += _log_trails(scene) + _key_marks(scene)
    if state.preview is not None:
        marks.append(actors.ghost(state, state.preview, palette.ACCENT))
    return marks


def _log_trails(scene: Scene) -> list[Mark]:
    fade = np.linspace(0, 1, 90)
    recent = scene.timeline.time - _LOG_TRAIL_SECONDS * (1 - fade)
    return [
        mark
        for body, reel in scene.played
        for mark in _trails(reel.at(recent).as_matrix(), body.color, fade)
    ]


def _key_marks(scene: Scene) -> list[Mark]:
    keys, marks = scene.timeline.keys, list[Mark]()
    for method in (scene.timeline.method, *scene.compared) if len(keys) > 1 else ():
        marks += key_trails(scene.keyed_path(method), palette.METHODS[method])
    return marks + [
        Label(key.orientation.apply(NOSE), str(number), palette.TEXT, dot=True, small=True)
        for number, key in enumerate(keys[:50], start=1)
    ]


def _trails(matrices: Array, color: Color, opacity: Array | None = None) -> tuple[Mark, ...]:
    return (
        Stroke(matrices @ NOSE, color, 2.5, opacity=opacity),
        Stroke(matrices @ WING_TIP, palette.faded(color, 0.6), 1.25, opacity=opacity),
    )
