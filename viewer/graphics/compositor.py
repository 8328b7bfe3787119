"""Composes the window from the scene, the panel and the timeline, and what floats over them.

The panel and the timeline are the docks. Their pixels are kept until they would look different.
"""

from typing import Protocol

import moderngl

from viewer.graphics.canvas import Canvas
from viewer.graphics.framebuffers import PixelRect, RenderTexture
from viewer.graphics.painter import to_pixel_rect
from viewer.scene import palette
from viewer.scene.screen import Layout
from viewer.scene.state import State
from viewer.staging.picture import Picture, Viewport

_OVERLAY = ""  # The name of the layer that holds all that belongs to no dock.
_TRANSPARENT = (0.0, 0.0, 0.0, 0.0)


class InterfaceLayers(Protocol):
    """One frame of the user interface, split into a layer for each dock and one for the rest."""

    checksums: dict[str, int]
    """A checksum of each layer's contents, by the layer's name."""

    def draw(self, name: str) -> None:
        """Draw the named layer into the framebuffer in use."""


class Compositor:
    """Lays out one window, and copies the canvas and the docks into it."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._window_size = (1, 1)
        self._dock_color = palette.PANEL
        self._dock_areas: dict[str, PixelRect] = {}
        self._dock_pixels: RenderTexture | None = None
        """The docks as they were last drawn, in a texture of the window's size."""
        self._dock_checksums: dict[str, int] = {}
        """The checksums of the layers that `_dock_pixels` holds."""

    def lay_out(
        self, state: State, viewports: list[Viewport], layout: Layout, transparent: bool = False
    ) -> Picture:
        """Lay the window out, and return the scene's part of it for the canvas to show."""
        size = state.screen.pixels
        scale = state.screen.scale
        theme = state.preferences.theme
        areas = {name: to_pixel_rect(rect, scale, size[1]) for name, rect in layout.docks.items()}
        color = palette.color_for_theme(palette.PANEL, theme)
        if size != self._window_size:
            self._dock_pixels = None
        if (size, areas, color) != (self._window_size, self._dock_areas, self._dock_color):
            self._window_size = size
            self._dock_areas = areas
            self._dock_color = color
            self._dock_checksums = {}

        _, _, width, height = to_pixel_rect(layout.scene, scale, size[1])
        background = (
            _TRANSPARENT if transparent else palette.color_for_theme(palette.BACKGROUND, theme)
        )
        themed = [viewport.in_theme(theme) for viewport in viewports]
        return Picture(themed, (width, height), scale, background)

    def draw_window(self, target: moderngl.Framebuffer, layers: InterfaceLayers | None) -> None:
        """Draw the whole window into `target`. A dock that has no layer is left blank."""
        for name, area in self._dock_areas.items():
            if layers and layers.checksums.get(name):
                dock_pixels = self._update_dock(name, layers)
                self._canvas.render_textures.copy(dock_pixels, area, target, area[:2])
            else:
                target.clear(*self._dock_color, viewport=area)
        self._canvas.copy_to(target, target_height=self._window_size[1])
        target.viewport = target.scissor = 0, 0, *self._window_size
        if layers:
            layers.draw(_OVERLAY)

    def _update_dock(self, name: str, layers: InterfaceLayers) -> RenderTexture:
        """Redraw a dock's kept pixels if its layer has changed, and return their texture."""
        if self._dock_pixels is None:
            self._dock_pixels = self._canvas.render_textures.create(self._window_size)
        checksum = layers.checksums[name]
        if checksum != self._dock_checksums.get(name):
            self._dock_checksums[name] = checksum
            framebuffer = self._dock_pixels.framebuffer
            framebuffer.use()
            framebuffer.clear(*self._dock_color, viewport=self._dock_areas[name])
            layers.draw(name)
        return self._dock_pixels
