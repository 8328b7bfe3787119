"""Measures F3D: its launch in a real window, or its frames offscreen."""

import os
import time

import f3d

from .common import (
    BACKGROUND,
    MODEL,
    PICTURE,
    SIZE,
    TASK,
    VIEW_ANGLE,
    camera_offset,
    frame_ms,
    gl_finish,
    peak_mb,
    report,
)

engine = f3d.Engine.create() if TASK == "launch" else f3d.Engine.create_egl()
engine.options["render.background.color"] = list(BACKGROUND)
engine.options["render.effect.antialiasing.mode"] = "none"
engine.window.size = SIZE
engine.scene.add(MODEL)
camera = engine.window.camera
centre = camera.focal_point
radius = float(os.environ["MODEL_RADIUS"])
camera.view_angle = VIEW_ANGLE


def draw(frame: int) -> None:
    """Move the camera to its position for this frame, and draw."""
    camera.position = [a + b for a, b in zip(centre, camera_offset(radius, frame), strict=True)]
    camera.view_up = 0, 1, 0
    engine.window.render()


draw(0)
gl_finish()
figures = {"shown_at": time.time(), "peak_mb": peak_mb()}
if TASK == "frames":
    figures["full_ms"] = frame_ms(draw)
    draw(0)
engine.window.render_to_image().save(PICTURE)
report(**figures)
