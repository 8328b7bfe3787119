"""The lie of the land for the `follow` and `path` scenes: where the ground is, and at what scale.

Places are a log's own, with y up and in double precision. World units are the picture's, in which
the model has radius 1.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from viewer.arrays import Array
from viewer.scene.camera import Camera
from viewer.scene.scene import Scene
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.trajectory import Trajectory

PATH_RADIUS = 1.25
_FOLLOWED_SECONDS = 0.9  # How long the body takes to cross a world unit, at its usual pace.
_POINTS_ON_A_PATH = 1200
_VEHICLE_METRES = 0.5
_HIGHEST = 1.05  # World units. The scale grows with the height, so that the ground stays in view.


@dataclass(frozen=True, eq=False)
class PathScale:
    box: Array
    ground: float
    pace: float
    unit: str

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.box[1] - self.box[0])) or 1.0


@dataclass(frozen=True)
class Chart:
    """Takes places to world units."""

    centre: tuple[float, ...]
    scale: float
    """The length of a world unit."""
    survey: PathScale

    def __call__(self, places: Array) -> Array:
        return (places - self.centre) / self.scale

    @property
    def ground(self) -> float:
        return (self.survey.ground - self.centre[1]) / self.scale

    def length(self, length: float, digits: int = 3) -> str:
        """In words, for a length in the log's own unit."""
        unit = self.survey.unit
        if unit == "m" and not 0.995 <= abs(length) < 1000 and length:
            length, unit = (length / 1000, "km") if abs(length) >= 1000 else (length * 100, "cm")
        figure = f"{float(f'{length:.{digits}g}'):g}".replace("-", "−")
        return f"{figure} {unit.removesuffix('s') if figure == '1' else unit}"


def whole_way(scene: Scene) -> Chart:
    survey = _survey(tuple(reel for _, reel in scene.travellers))
    scale = survey.size / 2 / PATH_RADIUS
    return Chart(tuple(survey.box.mean(axis=0) + scene.focus * scale), scale, survey)


def riding_along(scene: Scene, zoom: float) -> Chart:
    reel = scene.travellers[0][1]
    survey, place = _survey((reel,)), reel.way.at(scene.timeline.time)
    usual = np.clip(survey.pace * _FOLLOWED_SECONDS, survey.size / 5000, survey.size / 3)
    if reel.log.origin or reel.log.modes:  # A vehicle, whose jitter on the ground is no journey.
        usual = max(usual, _VEHICLE_METRES)
    scale = np.hypot(usual, (place[1] - survey.ground) / _HIGHEST)
    return Chart(tuple(place), float(scale / zoom), survey)


def outline(way: Trajectory, camera: Camera) -> Array:
    """Fractional indices that draw the whole of it, finer for each doubling of the zoom."""
    return _outline(way, _POINTS_ON_A_PATH << int(np.clip(np.log2(camera.zoom) - 1, 0, 4)))


@lru_cache(maxsize=8)
def _outline(way: Trajectory, points: int) -> Array:
    return way.every((way.length or 1) / points)


def extremes(scene: Scene) -> Array:
    """Enough points of the paths and of their shadows, in world units, to fit a view to."""
    chart = whole_way(scene)
    ways = [reel.way for _, reel in scene.travellers]
    ways = [way for way in ways if _near(ways[0].box, way.box)]
    places = np.concatenate(
        [way.lerp(way.places, _outline(way, _POINTS_ON_A_PATH)) for way in ways]
    )
    return chart(np.concatenate([places, places * (1, 0, 1) + (0, chart.survey.ground, 0)]))


@lru_cache(maxsize=2)
def _survey(reels: tuple[PlaybackTrack, ...]) -> PathScale:
    first, way = reels[0], reels[0].way
    # One that lies far from the first has another origin, and would shrink both to dots.
    boxes = [reel.way.box for reel in reels if _near(way.box, reel.way.box)]
    low, high = np.min(boxes, axis=(0, 1)), np.max(boxes, axis=(0, 1))
    start, size = way.places[0, 1], np.linalg.norm(high - low)
    if not first.log.origin and 0 <= low[1] < size / 2:
        low[1] = ground = 0.0  # A room's floor.
    else:  # A flight dips a little below where it took off, if only by its barometer.
        ground = start if start - low[1] < 0.15 * (high[1] - low[1]) else low[1]
    unit = "m" if first.log.in_metres else "units"
    return PathScale(np.array([low, high]), float(ground), way.pace, unit)


def _near(a: Array, b: Array) -> bool:
    sizes = np.linalg.norm(a[1] - a[0]) + np.linalg.norm(b[1] - b[0])
    return bool(np.linalg.norm(a.mean(axis=0) - b.mean(axis=0)) <= 3 * sizes)
