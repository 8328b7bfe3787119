"""Draws lines and arrows, smooth at any width."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.graphics.programs import ShaderPrograms
from viewer.staging.picture import Stroke

_HEAD_LENGTH, _HEAD_WIDTH = 0.07, 4.5  # World units, and shaft widths.
# A segment's two triangles: which end each corner is at, and on which side.
_ENDS, _SIDES = np.array([0, 0, 1, 1, 0, 1]), np.array([-1, 1, -1, -1, 1, 1])


class StrokePainter:
    def __init__(self, ctx: moderngl.Context, programs: ShaderPrograms) -> None:
        self._ctx, self._program = ctx, programs.get("stroke")
        self._buffer = ctx.buffer(reserve=1024, dynamic=True)
        layout = (self._buffer, "3f 3f 2f 4f", "in_point", "in_direction", "in_side", "in_color")
        self._array = ctx.vertex_array(self._program.gl, [layout])

    def draw(
        self, strokes: list[Stroke], camera: dict[str, Any], pixels: Sequence[int], scale: float
    ) -> None:
        """Either all behind the models or all among them; depth must not be written."""
        vertices = np.concatenate([_vertices(stroke) for stroke in strokes])
        self._buffer.orphan(vertices.nbytes)
        self._buffer.write(vertices)
        half_viewport = pixels[0] / 2, pixels[1] / 2
        self._program.set(camera | {"u_half_viewport": half_viewport, "u_scale": scale})
        self._ctx.enable_only(moderngl.BLEND | moderngl.DEPTH_TEST)
        passes = [("1", 1.0)] if strokes[0].behind else [(">", 0.16), ("<=", 1.0)]
        for self._ctx.depth_func, opacity in passes:
            self._program.set({"u_opacity": opacity})
            self._array.render(moderngl.TRIANGLES, len(vertices))
        self._ctx.depth_func = "<="


@lru_cache(maxsize=64)
def _vertices(stroke: Stroke) -> Array:
    lines = stroke.points if stroke.points.ndim == 3 else stroke.points[None]
    lines = _with_head(lines[0].tolist()) if stroke.arrow else lines
    points = np.zeros((*lines.shape[:2], 12), np.float32)
    points[..., :3], points[..., 7:] = lines, (stroke.width, *stroke.color)
    # Neighbouring segments share a direction where they meet, and so join with no gap.
    points[:, 1:, 3:6] = steps = lines[:, 1:] - lines[:, :-1]
    points[:, :-1, 3:6] += steps
    if stroke.arrow:
        points[0, -2:, 7] = _HEAD_WIDTH * stroke.width, 0.0
    if stroke.opacity is not None:
        points[..., 11] *= stroke.opacity.reshape(*lines.shape[:2])
    vertices = points.take(np.arange(lines.shape[1] - 1)[:, None] + _ENDS, axis=1)
    vertices[..., 6] = _SIDES
    return vertices.reshape(-1, 12)


def _with_head(points: list[list[float]]) -> Array:
    """The line cut short, and then the two ends of its head."""
    tip = points[-1]
    distances = [math.dist(point, tip) for point in points]
    length = min(_HEAD_LENGTH, max(distances) / 2)
    last = max(index for index, each in enumerate(distances) if each >= 1.01 * length)
    share = length / max(distances[last], 1e-12)
    neck = [end + (start - end) * share for start, end in zip(points[last], tip, strict=True)]
    return np.array([[*points[: last + 1], neck, neck, tip]])
