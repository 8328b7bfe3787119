"""The scenes in which bodies travel: `follow` rides with the lead, and `path` shows the whole way.

A body is a sign on a map, and not to scale: it keeps its size on the screen.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from viewer.arrays import Array
from viewer.geometry.miniature import miniature
from viewer.rotation.frames import Frame
from viewer.scene import palette
from viewer.scene.body import Body
from viewer.scene.camera import Camera
from viewer.scene.palette import Color
from viewer.scene.placed_model import PlacedModel
from viewer.scene.scene import Scene
from viewer.scene.screen import Rect
from viewer.scene.state import State
from viewer.staging import actors, ground, path_scale
from viewer.staging.path_scale import Chart
from viewer.staging.picture import Actor, Label, Mark, Stroke, Viewport, carried
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.trajectory import Trajectory

# In world units, before any zoom.
_FOLLOWED, _PRESENT, _COPY = 0.52, 0.3, 0.115
_IN_SIGHT = 3.3  # The far plane is only a little further.
_FOLLOWED_TRAIL, _PRESENT_TRAIL = 40.0, 1.2
_MOST_COPIES = 60


def follow(state: State, viewport: Rect, lead: list[Mark]) -> Viewport:
    """`lead` is the lead body and its guides, at the origin and of radius 1."""
    scene = state.scene
    # The wheel mostly changes the map's scale, and the body's size only a little.
    lens = float(np.clip(scene.camera.zoom**0.35, 0.75, 2))
    chart = path_scale.riding_along(scene, scene.camera.zoom / lens)
    marks = _bodies(state, chart, lead, _FOLLOWED, _IN_SIGHT)
    for body, reel in scene.travellers[::-1] if scene.timeline.trails else ():
        marks += _trail(reel.way, scene.timeline.time, chart, body.color, _FOLLOWED_TRAIL, 0.05)
    camera = replace(scene.camera, zoom=lens)
    if not scene.guides:
        return Viewport(viewport, camera, marks)
    foot = np.array([0, max(chart.ground, -_IN_SIGHT), 0])
    radius = float(np.sqrt(_IN_SIGHT**2 - min(chart.ground**2, 4)))
    marks += _plumb_line(chart, np.zeros(3), foot, named=True)
    if abs(chart.ground) < _IN_SIGHT:
        marks += [
            ground.grid(chart, foot, radius),
            *ground.compass(scene.attitude.frame, foot, 0.9),
        ]
    return Viewport(viewport, camera, marks, legend=ground.legend(chart, radius))


def path(state: State, viewport: Rect, lead: list[Mark]) -> Viewport:
    scene, camera, chart = state.scene, state.scene.camera, path_scale.whole_way(state.scene)
    lead = [mark for mark in lead if not isinstance(mark, Label)]
    marks = _bodies(state, chart, lead, _PRESENT / camera.zoom, np.inf)
    ways = tuple((reel, body.color) for body, reel in scene.travellers)
    for reel, color in ways[::-1] if scene.timeline.trails else ():
        length = _PRESENT_TRAIL / camera.zoom
        marks += _trail(reel.way, scene.timeline.time, chart, color, length, length / 80)
    frame = scene.attitude.frame
    marks += _map(ways, chart, camera, frame, scene.guides)
    marks += _copies(scene.lead, scene.subject, frame, ways[0][0], chart, camera, viewport)
    if state.hovered_time is not None:
        place = chart(ways[0][0].way.at(state.hovered_time))
        marks.append(
            Label(place, f"{state.hovered_time:.2f} s", palette.TEXT, dot=True, small=True)
        )
    if not scene.guides:
        return Viewport(viewport, camera, marks)
    here = chart(ways[0][0].way.at(scene.timeline.time))
    marks += _plumb_line(chart, here, ground.below(here, chart), named=False)
    return Viewport(viewport, camera, marks, legend=ground.legend(chart, _grid_radius(camera)))


STAGES: dict[str, Callable[[State, Rect, list[Mark]], Viewport]] = {"follow": follow, "path": path}


def _bodies(state: State, chart: Chart, lead: list[Mark], size: float, reach: float) -> list[Mark]:
    scene, marks = state.scene, []
    for body in (scene.lead, *scene.ghosts):
        place = chart(_way_of(scene, body).at(scene.timeline.time))
        if np.linalg.norm(place) < reach:
            own = lead if body is scene.lead else actors.ghost_marks(state, body)
            if scene.kind == "path" and not (body.reel and body.reel.has_positions):
                own = [mark for mark in own if not isinstance(mark, Label)]
            marks += [carried(mark, place, size) for mark in own]
    return marks


def _way_of(scene: Scene, body: Body) -> Trajectory:
    return body.reel.way if body.reel and body.reel.has_positions else scene.travellers[0][1].way


def _trail(
    way: Trajectory, time: float, chart: Chart, color: Color, length: float, step: float
) -> list[Mark]:
    """The last `length` of the way, fading with age and toward the edge of what is in sight."""
    now = way.index_at(time)
    reached = way.lerp(way.distances, now)
    began = way.index_after(reached - length * chart.scale)
    # A step that is a power of two stays the same while the scale drifts, so nothing shimmers.
    indices = way.every(2 ** np.floor(np.log2(step * chart.scale)), min(began, now), now)
    points = chart(way.lerp(way.places, indices))
    age = (reached - way.lerp(way.distances, indices)) / (length * chart.scale)
    opacity = (1 - age**2).clip(0) * (_IN_SIGHT - np.linalg.norm(points, axis=1)).clip(0, 1)
    seen = np.convolve(opacity, [1, 1, 1])[1:-1] > 0
    if seen.sum() < 2:
        return []
    return [_broken(points[seen], way.piece_at(indices[seen]), color, 2.5, opacity[seen])]


def _broken(points: Array, pieces: Array, color: Color, width: float, opacity: Array) -> Stroke:
    """One line, with nothing to be seen of it between two pieces."""
    jumps = np.flatnonzero(np.diff(pieces)) + 1
    at, unseen = np.repeat(jumps, 2), points[np.stack([jumps - 1, jumps], axis=1).ravel()]
    return Stroke(np.insert(points, at, unseen, 0), color, width, opacity=np.insert(opacity, at, 0))


def _plumb_line(chart: Chart, top: Array, foot: Array, named: bool) -> list[Mark]:
    color, height = palette.faded(palette.TEXT, 0.5), top[1] - chart.ground
    marks: list[Mark] = [Stroke(np.array([top, foot]), color, 1.25)]
    if named and abs(height) > 0.3:
        marks.append(Label(foot, chart.length(height * chart.scale), palette.TEXT, True, True))
    return marks


def _grid_radius(camera: Camera) -> float:
    return min(2.2, 3.3 / camera.zoom)


@lru_cache(maxsize=2)
def _map(
    ways: tuple[tuple[PlaybackTrack, Color], ...],
    chart: Chart,
    camera: Camera,
    frame: Frame,
    guides: bool,
) -> tuple[Mark, ...]:
    """All that holds still as the log plays, and so is drawn only when the camera moves."""
    marks: list[Mark] = []
    if guides:
        middle, radius = _ground_in_view(chart, camera), _grid_radius(camera)
        marks.append(ground.grid(chart, middle, radius))
    for reel, color in ways[::-1]:
        way, indices = reel.way, path_scale.outline(reel.way, camera)
        points, pieces = chart(way.lerp(way.places, indices)), way.piece_at(indices)
        line = replace(_broken(points, pieces, color, 1.75, np.ones(len(points))), behind=True)
        shadow = replace(line, points=ground.below(line.points, chart), width=1.25)
        marks += [replace(shadow, color=palette.faded(palette.MUTED, 0.3))] * guides
        marks.append(replace(line, color=palette.mixed(color, palette.BACKGROUND, 0.3)))
    return tuple(mark for mark in marks if isinstance(mark, Stroke) and mark.points.size > 3)


def _ground_in_view(chart: Chart, camera: Camera) -> Array:
    """The middle of the whole way; and as the zoom grows, what the middle of the view looks at."""
    low, high = chart(chart.survey.box)
    near, far = camera.unproject(np.array([[0, 0, 1.0], [0, 0, -1.0]]))
    drop = near[1] - far[1]
    seen = near + (far - near) * ((near[1] - chart.ground) / drop if abs(drop) > 0.2 else 0.5)
    middle = (low + high) / 2
    return middle + (seen.clip(low, high) - middle) * (1 - 1 / max(camera.zoom - 0.5, 1))


@lru_cache(maxsize=2)
def _copies(
    lead: Body,
    subject: PlacedModel,
    frame: Frame,
    guide: PlaybackTrack,
    chart: Chart,
    camera: Camera,
    viewport: Rect,
) -> tuple[Mark, ...]:
    """Small copies of the lead along the way, as many as fit with room between them."""
    assert lead.reel
    way, size = guide.way, _COPY / camera.zoom
    indices = _spread(way, float(2 ** (np.round(2 * np.log2(3.4 * size * chart.scale)) / 2)))
    points = chart(way.lerp(way.places, indices))
    in_view = np.all(np.abs(camera.project(points)[:, :2]) < viewport.half_extent + 0.1, axis=1)
    chosen = np.flatnonzero(in_view)[:: 1 + in_view.sum() // _MOST_COPIES]
    small, turns = miniature(subject), lead.reel.at(way.lerp(way.times, indices[chosen]))
    return tuple(
        Actor(small, actors.turned(lead, frame, turn), point, size, behind=True)
        for turn, point in zip(turns, points[chosen], strict=True)
    )


@lru_cache(maxsize=4)
def _spread(way: Trajectory, room: float) -> Array:
    """Fractional indices, no two of whose places are nearer than `room`, however the way loops."""
    indices = way.every(max(room / 3, way.length / 3000))
    places, free, chosen = way.lerp(way.places, indices), np.ones(len(indices), bool), []
    while free.any():
        chosen.append(first := free.argmax())
        free &= np.sum((places - places[first]) ** 2, axis=1) > room**2
    return indices[chosen]
