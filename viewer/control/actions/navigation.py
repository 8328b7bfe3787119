"""Actions on the view: zoom, pan, orbit, the pivot, and which parts are shown."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.control import motion
from viewer.control.actions import attitude as attitude_actions
from viewer.control.picking import nearest_on_path, nearest_point, point_under
from viewer.rotation.rotation import Rotation
from viewer.scene.bounds import framing
from viewer.scene.camera import IN_VIEW, OVERLOOK, VIEWS, ZOOM_LIMITS, Camera
from viewer.scene.placed_model import PlacedModel
from viewer.scene.preferences import TEXT_SIZES
from viewer.scene.scene import KINDS, Scene
from viewer.scene.state import State
from viewer.staging.path_scale import extremes, whole_way

ZOOM_PER_NOTCH = 1.15
_GLIDE_SECONDS = 0.3


def zoom(state: State, notches: float, toward: Array) -> None:
    """Toward the cursor; but a body that is being followed stays where it is."""
    motion.finish_glides(state)
    scene, factor = state.scene, ZOOM_PER_NOTCH ** np.clip(notches, -50, 50)
    toward = np.array(scene.camera.shift) if scene.kind == "follow" else toward
    scene.camera = scene.camera.zoomed(factor, toward)


def pan(state: State, by: Array) -> None:
    u, v = state.scene.camera.shift + by
    state.scene.camera = replace(state.scene.camera, shift=(u, v))


def orbited(camera: Camera, around: float, upward: float) -> Camera:
    """Moved round the vertical and over the top, by radians. It stops at the poles."""
    up, back = camera.rotation.apply([(0, 1, 0), (0, 0, 1)])
    elevation = np.arctan2(back[1], up[1])
    upward = np.clip(elevation + upward, -np.pi / 2, np.pi / 2) - elevation
    swing, tilt = Rotation.from_rotvec([(0, around, 0), (-upward, 0, 0)])
    return replace(camera, rotation=swing * camera.rotation * tilt)


def step_camera(state: State, around: float, upward: float) -> None:
    """By degrees."""
    motion.finish_glides(state)
    keep_pivot_in_view(state)
    _glide_to(state, orbited(state.scene.camera, np.radians(around), np.radians(upward)))


def look_from(state: State, view: str) -> None:
    motion.finish_glides(state)
    keep_pivot_in_view(state)
    _glide_to(state, replace(state.scene.camera, rotation=VIEWS[view]))


def toggle_perspective(state: State) -> None:
    motion.finish_glides(state)
    state.scene.camera = replace(state.scene.camera, perspective=not state.scene.camera.perspective)


def set_kind(state: State, kind: str) -> None:
    """A path is seen from higher up, unless the user has chosen where to look from."""
    motion.finish_glides(state)
    scene, before = state.scene, state.scene.kind_wanted
    scene.kind_wanted = kind if scene.travellers else KINDS[0]
    if scene.kind_wanted != before:
        now = scene.camera
        scene.focus, scene.camera = np.zeros(3), Camera(now.rotation, perspective=now.perspective)
        fit(state, _usual_view(scene, now.rotation))
        motion.finish_glides(state)


def begin_in(state: State, kind: str | None) -> None:
    """For bodies that have just come. With no kind, a path that is on show makes room for them."""
    if kind:
        set_kind(state, kind)
    if state.scene.kind == "path":
        fit(state)
        motion.finish_glides(state)


def next_kind(state: State) -> None:
    if state.scene.travellers:
        set_kind(state, KINDS[(KINDS.index(state.scene.kind) + 1) % len(KINDS)])
    else:
        attitude_actions.notify(state, "Following and the path need a log with positions.")


def fit(state: State, rotation: Rotation | None = None) -> None:
    """Centre the visible parts, or the whole path, and let them fill the view."""
    motion.finish_glides(state)
    scene, subject, now = state.scene, state.scene.subject, state.scene.camera
    target = Camera(rotation or now.rotation, perspective=now.perspective)
    if scene.kind == "path":
        _move_focus(scene, -scene.focus)
        target = _filling(state, target)
    elif scene.kind == "attitude":
        parts = subject.visible_parts if subject.hidden else []
        bounds = framing(parts) if parts else subject.bounds
        _move_pivot(scene, (subject.placement @ [*bounds.centre, 1])[:3])
        filling = np.clip(subject.bounds.radius / bounds.radius, 1, ZOOM_LIMITS[1])
        target = replace(target, zoom=float(filling))
    _glide_to(state, target)


def reset_view(state: State) -> None:
    fit(state, _usual_view(state.scene, state.scene.home_camera.rotation))


def pivot_at(state: State, cursor: Array) -> None:
    """Turn about the point under the cursor, and bring it to the centre."""
    motion.finish_glides(state)
    scene = state.scene
    if scene.kind == "path":
        _move_focus(scene, _on_the_path(scene, cursor))
    elif _has_pivot(scene):
        if (point := point_under(scene.subject, scene.pose, scene.camera, cursor)) is None:
            return
        _move_pivot(scene, point)
    now = scene.camera
    _glide_to(state, Camera(now.rotation, now.zoom, perspective=now.perspective))


def keep_pivot_in_view(state: State) -> None:
    """If a zoom or a pan has left the pivot outside, move it to what is being looked at."""
    scene, limit = state.scene, (IN_VIEW - 1e-9) * state.viewports[0].half_extent
    if scene.camera.shows_origin(state.viewports[0]):
        return
    if scene.kind == "path":
        _move_focus(scene, _on_the_path(scene, np.zeros(2)))
    elif _has_pivot(scene):
        point = nearest_point(scene.subject, scene.pose, scene.camera)
        if point is not None:
            _move_pivot(scene, point)
    # With nothing at all in sight, bring the nearest of it back.
    pan(state, np.clip(scene.camera.shift, -limit, limit) - scene.camera.shift)


def align_model(state: State, up: str | None, forward: str | None) -> None:
    state.scene.subject = state.scene.subject.aligned(up, forward)
    fit(state)


def swap_model(state: State, new: PlacedModel) -> None:
    """For a newer copy of the same file: whatever is unchanged stays where it is on the screen."""
    motion.finish_glides(state)
    old = state.scene.subject
    gone = {old.model.parts[index].path for index in old.hidden}
    hidden = frozenset(index for index, part in enumerate(new.model.parts) if part.path in gone)
    state.scene.subject = new = replace(new, up=old.up, forward=old.forward, hidden=hidden)
    pivot = (new.placement @ np.linalg.inv(old.placement))[:3, 3]
    growth = new.bounds.radius / old.bounds.radius
    if 0.25 < growth < 4 and np.linalg.norm(pivot) < 1.5:  # Otherwise it is a different thing.
        state.scene.subject = replace(new, pivot=pivot)
        state.scene.camera = replace(state.scene.camera, zoom=state.scene.camera.zoom * growth)


def show_parts(state: State, indices: Iterable[int], shown: bool) -> None:
    hidden = state.scene.subject.hidden
    hidden = hidden.difference(indices) if shown else hidden.union(indices)
    state.scene.subject = replace(state.scene.subject, hidden=hidden)


def resize_text(state: State, steps: int) -> None:
    """As far as leaves room for the panel and the timeline."""
    index = int(np.clip(TEXT_SIZES.index(state.screen.text_size) + steps, 0, len(TEXT_SIZES) - 1))
    before, had = state.screen, state.layout
    state.screen = replace(before, text_size=TEXT_SIZES[index])
    if (had.panel and not state.layout.panel) or (had.timeline and not state.layout.timeline):
        state.screen = before
        attitude_actions.notify(state, "Larger text needs a larger window.")
    state.preferences.text_size = state.screen.text_size


def _has_pivot(scene: Scene) -> bool:
    return scene.kind == "attitude" and scene.lead.model != "axes"


def _move_pivot(scene: Scene, body_point: Array) -> None:
    """Nothing moves in the picture."""
    scene.camera = scene.camera.with_origin_at(scene.pose.apply(body_point))
    scene.subject = replace(scene.subject, pivot=scene.subject.pivot + body_point)


def _move_focus(scene: Scene, world: Array) -> None:
    scene.camera, scene.focus = scene.camera.with_origin_at(world), scene.focus + world


def _on_the_path(scene: Scene, cursor: Array) -> Array:
    time, _ = nearest_on_path(scene, cursor)
    return whole_way(scene)(scene.travellers[0][1].way.at(time))


def _usual_view(scene: Scene, rotation: Rotation) -> Rotation:
    if rotation not in (VIEWS["iso"], OVERLOOK):
        return rotation
    return OVERLOOK if scene.kind == "path" else VIEWS["iso"]


def _filling(state: State, camera: Camera) -> Camera:
    """Zoomed and shifted to hold every path and its shadow, with room for the body at the edge."""
    seen = camera.project(extremes(state.scene))[:, :2]
    low, high = seen.min(axis=0), seen.max(axis=0)
    room = np.maximum(state.viewports[0].half_extent - 0.24, 0.1)
    zoom = float(np.clip((2 * room / np.maximum(high - low, 1e-9)).min(), 0.3, 2.5))
    u, v = -zoom * (low + high) / 2
    return replace(camera, zoom=zoom, shift=(u, v))


def _glide_to(state: State, target: Camera) -> None:
    start = state.scene.camera

    def show(share: float) -> None:
        state.scene.camera = target if share >= 1 else start.toward(target, share)

    motion.glide(state, "camera", show, _GLIDE_SECONDS)
