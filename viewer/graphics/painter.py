"""Draws a stage in the right order: backdrop, solids, glass, edges, lines, ghosts."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import moderngl

from viewer.graphics.draw_calls import Detail, DrawCall, draw_calls
from viewer.graphics.gpu_model import Models
from viewer.graphics.programs import ShaderPrograms, glsl
from viewer.graphics.strokes import StrokePainter
from viewer.graphics.surfaces import Area
from viewer.scene.camera import Camera
from viewer.scene.matrices import projection_matrix, view_matrix
from viewer.scene.screen import Rect
from viewer.staging.picture import Viewport

_REST = moderngl.ONE_MINUS_SRC_ALPHA
_OVER: Any = moderngl.SRC_ALPHA, _REST, moderngl.ONE, _REST
_DEPTH_ONLY: Any = moderngl.ZERO, moderngl.ONE
_GIVING_WAY = 0.07  # In depth; about a third of the model's radius.
_EDGES = {"u_color": (0.0, 0.0, 0.0, 0.6), "u_surface": (0.0, 1.0, 1.0), "u_emissive": (0, 0, 0)}


class Painter:
    def __init__(self, ctx: moderngl.Context, models: Models) -> None:
        self._ctx, self._models = ctx, models
        self._programs = ShaderPrograms(ctx)
        self._strokes: StrokePainter | None = None

    def backdrop(
        self, stage: Viewport, target: moderngl.Framebuffer, scale: float, detail: Detail
    ) -> None:
        self._begin(stage, target, scale)
        self._draw_strokes(stage, target, scale, behind=True)
        _write_depth(target, True)
        # Squeezed against the far plane, they hide each other and nothing else.
        camera = _camera_uniforms(stage.camera, stage.viewport, 0.02, 0.97)
        for actor in (actor for actor in stage.actors if actor.behind):
            for call in draw_calls(actor, self._models, detail):
                uniforms = camera | call.point_size(stage.pixels_per_unit(scale), scale)
                for _ in call.run(self._ctx, self._programs, 0, uniforms):
                    pass

    def paint(
        self, stage: Viewport, target: moderngl.Framebuffer, scale: float, detail: Detail
    ) -> Iterator[int]:
        """All but the backdrop, pausing after each slice of a mesh to say how large that was."""
        ctx, camera = self._ctx, _camera_uniforms(stage.camera, stage.viewport)
        pixels_per_unit = stage.pixels_per_unit(scale)

        def draw(calls: list[DrawCall], flags: int = 0, **changes: Any) -> Iterator[int]:
            for call in calls:
                uniforms = camera | changes | call.point_size(pixels_per_unit, scale)
                for drawn in call.run(ctx, self._programs, flags, uniforms):
                    yield drawn
                    if ctx.fbo is not target:  # A frame was shown in the pause.
                        target.use()
                        ctx.wireframe = changes == _EDGES

        actors = [actor for actor in stage.actors if not actor.behind]
        calls = [call for actor in actors for call in draw_calls(actor, self._models, detail)]
        solid = [call for call in calls if not call.actor.is_ghost]
        glass = [call for call in solid if call.blends]
        glass.sort(key=lambda call: (view_matrix(stage.camera) @ call.centre)[2])
        edged = [call for call in solid if call.actor.edges and not call.mesh.mesh.is_points]

        self._begin(stage, target, scale)
        ctx.polygon_offset = (1.0, 1.0) if edged else (0.0, 0.0)
        yield from draw([call for call in solid if not call.blends])
        _write_depth(target, False)
        for call in glass:  # The far side of each first.
            for ctx.cull_face in call.sides_to_cull:
                yield from draw([call], moderngl.BLEND | moderngl.CULL_FACE)
        ctx.wireframe = bool(edged)
        yield from draw(edged, moderngl.BLEND, **_EDGES)
        ctx.wireframe = False
        self._draw_strokes(stage, target, scale, behind=False)

        # A ghost shows only its nearest surface. It counts as a little further off than it is, so
        # that where it nearly coincides with a model it gives way all over, and not in patches.
        _write_depth(target, True)
        for ghost in (actor for actor in stage.actors if actor.is_ghost):
            own = [call for call in calls if call.actor is ghost]
            further = _camera_uniforms(stage.camera, stage.viewport, 1, _GIVING_WAY * ghost.scale)
            for ctx.blend_func in (_DEPTH_ONLY, _OVER):
                yield from draw(own, moderngl.BLEND, **further)

    def _begin(self, stage: Viewport, target: moderngl.Framebuffer, scale: float) -> None:
        """Assume nothing: a picture may have been dropped half drawn."""
        ctx = self._ctx
        target.viewport = gl_rect(stage.viewport, scale, target.height)
        _write_depth(target, True)
        ctx.blend_func, ctx.depth_func, ctx.cull_face = _OVER, "<=", "back"
        ctx.wireframe, ctx.polygon_offset = False, (0.0, 0.0)

    def _draw_strokes(
        self, stage: Viewport, target: moderngl.Framebuffer, scale: float, behind: bool
    ) -> None:
        if strokes := [stroke for stroke in stage.strokes if stroke.behind == behind]:
            self._strokes = self._strokes or StrokePainter(self._ctx, self._programs)
            camera = _camera_uniforms(stage.camera, stage.viewport)
            _write_depth(target, False)
            self._strokes.draw(strokes, camera, target.viewport[2:], scale)


def gl_rect(rect: Rect, scale: float, height: int) -> Area:
    """In whole pixels from the bottom left, so that neighbours meet exactly."""
    left, right = round(rect.x * scale), round((rect.x + rect.width) * scale)
    top, bottom = round(rect.y * scale), round((rect.y + rect.height) * scale)
    return left, height - bottom, max(right - left, 1), max(bottom - top, 1)


def _write_depth(target: moderngl.Framebuffer, on: bool) -> None:
    target.depth_mask = on
    target.use()


@lru_cache(maxsize=8)
def _camera_uniforms(
    camera: Camera, viewport: Rect, squeeze: float = 1.0, push: float = 0.0
) -> dict[str, Any]:
    """Depths, which run from −1 to 1, are multiplied by `squeeze`, and `push` is added."""
    projection = projection_matrix(camera, viewport)
    projection[2] = squeeze * projection[2] + push * projection[3]
    return {
        "u_view": glsl(view_matrix(camera)),
        "u_projection": glsl(projection),
        "u_eye": (0, 0, 0, 1) if camera.perspective else (0, 0, 1, 0),
        "u_centre": -camera.eye[2],
    }
