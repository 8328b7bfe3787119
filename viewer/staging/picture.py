"""What is to be drawn, as plain data: models in poses, lines and labels, seen by a camera."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array, perpendicular, unit
from viewer.rotation.rotation import Rotation
from viewer.scene.camera import Camera
from viewer.scene.palette import THEMES, Color, mixed, shade
from viewer.scene.placed_model import PlacedModel
from viewer.scene.screen import Rect


@dataclass(frozen=True, eq=False)
class Actor:
    """A model in a pose."""

    subject: PlacedModel
    orientation: Rotation | Array
    """A 3×3 matrix where it may be no true rotation."""
    position: Array = field(default_factory=lambda: np.zeros(3))
    scale: float = 1.0
    hinges: Mapping[str, float] = field(default_factory=dict)
    tint: Color | None = None
    """One colour in place of its own. With alpha below 1, it is a ghost."""
    edges: bool = False
    behind: bool = False
    """Part of the backdrop: every other model covers it."""

    @property
    def is_ghost(self) -> bool:
        return self.tint is not None and self.tint[3] < 1

    def fingerprint(self) -> Hashable:
        turn = self.orientation
        pose = turn.as_quat("wxyz") if isinstance(turn, Rotation) else turn
        place = pose.tobytes(), self.position.tobytes(), self.scale
        return self.subject, place, tuple(self.hinges.items()), self.tint, self.edges, self.behind


@dataclass(frozen=True, eq=False)
class Stroke:
    """A line through (n, 3) points, or (k, n, 3) for several. Where a model hides it, it fades."""

    points: Array
    color: Color
    width: float = 2.0
    """In points, on the screen."""
    arrow: bool = False
    opacity: Array | None = None
    """At each point, to fade along the line."""
    behind: bool = False
    """Part of the backdrop: every model covers it."""

    def fingerprint(self) -> Hashable:
        fading = None if self.opacity is None else self.opacity.tobytes()
        return self.points.tobytes(), self.color, self.width, self.arrow, fading, self.behind


@dataclass(frozen=True, eq=False)
class Label:
    point: Array
    text: str
    color: Color
    dot: bool = False
    """Mark the point itself."""
    small: bool = False


Mark = Actor | Stroke | Label


@dataclass(frozen=True, eq=False)
class Viewport:
    """One viewport and all that is in it."""

    viewport: Rect
    camera: Camera
    marks: list[Mark]
    caption: str = ""
    legend: str = ""
    """Small print in a corner, such as the grid's scale."""
    rings: Array | None = None
    """Points all round the gimbal's rings, which labels keep clear of."""

    def in_theme(self, theme: str) -> "Viewport":
        if theme == THEMES[0]:
            return self
        return replace(self, marks=[_in_theme(mark, theme) for mark in self.marks])

    @property
    def actors(self) -> list[Actor]:
        return [mark for mark in self.marks if isinstance(mark, Actor)]

    @property
    def strokes(self) -> list[Stroke]:
        return [mark for mark in self.marks if isinstance(mark, Stroke)]

    @property
    def labels(self) -> list[Label]:
        return [mark for mark in self.marks if isinstance(mark, Label)]

    @property
    def backdrop(self) -> list[Mark]:
        return [mark for mark in self.marks if not isinstance(mark, Label) and mark.behind]

    def pixels_per_unit(self, scale: float) -> float:
        return self.camera.magnification * self.viewport.ball_radius * scale

    def fingerprint(self) -> Hashable:
        drawn = tuple(mark.fingerprint() for mark in self.marks if not isinstance(mark, Label))
        return self.viewport, self.camera, drawn


@dataclass(frozen=True, eq=False)
class Picture:
    """The scene's part of the window, but for its text and widgets, which are drawn on top."""

    stages: list[Viewport]
    size: tuple[int, int]
    scale: float
    """Pixels to a point."""
    background: Color

    def fingerprint(self) -> Hashable:
        """Equal for two pictures that would come out the same."""
        stages = tuple(stage.fingerprint() for stage in self.stages)
        return stages, self.size, self.scale, self.background


def _in_theme(mark: Mark, theme: str) -> Mark:
    if isinstance(mark, Actor) and mark.tint:
        # Lighting darkens a surface, so it starts halfway to the dark theme's brighter colour.
        return replace(mark, tint=shade(mixed(mark.tint, (*mark.tint,), 0.5), theme))
    return _stroke_in_theme(mark, theme) if isinstance(mark, Stroke) else mark


@lru_cache(maxsize=64)  # A stroke that is kept must stay the same one, or its vertices are remade.
def _stroke_in_theme(stroke: Stroke, theme: str) -> Stroke:
    return replace(stroke, color=shade(stroke.color, theme))


def carried(mark: Mark, position: Array, scale: float) -> Mark:
    """Scaled about the origin, and then moved."""
    if isinstance(mark, Actor):
        return replace(mark, position=position + scale * mark.position, scale=scale * mark.scale)
    if isinstance(mark, Stroke):
        return replace(mark, points=position + scale * mark.points)
    return replace(mark, point=position + scale * mark.point)


def line(start: ArrayLike, end: ArrayLike, color: Color, width: float = 2.0) -> Stroke:
    return Stroke(np.array([start, end], dtype=float), color, width)


def dashed(start: Array, end: Array, color: Color, width: float = 1.5, dashes: int = 9) -> Stroke:
    return Stroke(np.linspace(start, end, 2 * dashes).reshape(dashes, 2, 3), color, width)


def arrow(
    start: ArrayLike, end: ArrayLike, color: Color, text: str = "", width: float = 2.5
) -> list[Mark]:
    points = np.array([start, end], dtype=float)
    shaft = Stroke(points, color, width, arrow=True)
    return [shaft, Label(points[1], text, color)] if text else [shaft]


def arc(axis: Array, start: Array, radians: float) -> Array:
    """The path of the point `start` as it turns about `axis`."""
    angles = np.linspace(0, radians, 2 + int(min(abs(radians), 4 * np.pi) * 12))
    return Rotation.from_rotvec(angles[:, None] * unit(axis)).apply(start)


def circle(axis: Array, radius: float) -> Array:
    return arc(axis, radius * perpendicular(axis), 2 * np.pi)
