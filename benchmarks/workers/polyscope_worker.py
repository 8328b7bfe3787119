"""Measures polyscope's frames, offscreen."""

import polyscope
import pyvista

from .common import BACKGROUND, MODEL, PICTURE, SIZE, VIEW_ANGLE, camera_offset, frame_ms, report

mesh = pyvista.read(MODEL)  # polyscope reads no files itself.
polyscope.set_use_prefs_file(False)
polyscope.set_window_size(*SIZE)
polyscope.init("openGL3_egl")
polyscope.set_max_fps(-1)
polyscope.set_enable_vsync(False)
polyscope.set_build_gui(False)
polyscope.set_SSAA_factor(1)
polyscope.set_ground_plane_mode("none")
polyscope.set_background_color(BACKGROUND)
polyscope.register_surface_mesh("model", mesh.points, mesh.regular_faces, color=(0.7, 0.7, 0.7))
polyscope.set_vertical_fov_degrees(VIEW_ANGLE)


def draw(frame: int) -> None:
    """Move the camera to its position for this frame, and draw."""
    polyscope.look_at(camera_offset(1, frame), (0, 0, 0))
    polyscope.frame_tick()


full_ms = frame_ms(draw)
draw(0)
polyscope.screenshot(PICTURE, transparent_bg=False)
report(full_ms=full_ms)
