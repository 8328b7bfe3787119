"""Measures PyVista's frames, offscreen."""

import os

os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkEGLRenderWindow"

import pyvista

from .common import BACKGROUND, MODEL, PICTURE, SIZE, VIEW_ANGLE, camera_offset, frame_ms, report

plotter = pyvista.Plotter(off_screen=True, window_size=list(SIZE))
plotter.disable_anti_aliasing()
plotter.set_background(BACKGROUND)
if MODEL.endswith(".glb"):
    plotter.import_gltf(MODEL)
else:
    plotter.add_mesh(pyvista.read(MODEL))
plotter.show(auto_close=False)
centre = plotter.center
radius = float(os.environ["MODEL_RADIUS"])


def draw(frame: int) -> None:
    """Move the camera to its position for this frame, and draw."""
    camera = plotter.camera
    camera.position = [a + b for a, b in zip(centre, camera_offset(radius, frame), strict=True)]
    camera.focal_point = centre
    camera.up = (0, 1, 0)
    camera.view_angle = VIEW_ANGLE
    plotter.renderer.ResetCameraClippingRange()
    plotter.render_window.Render()


full_ms = frame_ms(draw)
draw(0)
plotter.screenshot(PICTURE)
report(full_ms=full_ms)
