"""Puts the window together: the scene, the panel and the timeline, and what floats over them.

The panel and the timeline are the docks. Their pixels are kept until they would look different.
"""

from typing import Protocol

import moderngl

from viewer.graphics.canvas import Canvas
from viewer.graphics.painter import gl_rect
from viewer.graphics.surfaces import Area, Surface
from viewer.scene import palette
from viewer.scene.screen import Layout
from viewer.scene.state import State
from viewer.staging.picture import Picture, Viewport


class InterfaceLayers(Protocol):
    """An interface's frame, by dock. All that belongs to no dock is named ""."""

    looks: dict[str, int]

    def draw(self, name: str) -> None:
        """Into the framebuffer in use."""


class Compositor:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._size, self._color = (1, 1), palette.PANEL
        self._areas: dict[str, Area] = {}
        self._kept: Surface | None = None
        self._looks: dict[str, int] = {}

    def arrange(
        self, state: State, stages: list[Viewport], layout: Layout, transparent: bool = False
    ) -> Picture:
        """Lay the window out, and return the scene's part of it for the canvas to show."""
        size, scale, theme = state.screen.pixels, state.screen.scale, state.preferences.theme
        areas = {name: gl_rect(rect, scale, size[1]) for name, rect in layout.docks.items()}
        color = palette.shade(palette.PANEL, theme)
        if (size, areas, color) != (self._size, self._areas, self._color):
            self._kept = self._kept if size == self._size else None
            self._size, self._areas, self._color, self._looks = size, areas, color, {}
        background = (0.0,) * 4 if transparent else palette.shade(palette.BACKGROUND, theme)
        themed = [stage.in_theme(theme) for stage in stages]
        return Picture(themed, gl_rect(layout.scene, scale, size[1])[2:], scale, background)

    def copy_to(self, target: moderngl.Framebuffer, layers: InterfaceLayers | None) -> None:
        """With no layers, the docks are blank."""
        surfaces = self._canvas.surfaces
        for name, area in self._areas.items():
            if not (layers and (look := layers.looks.get(name))):
                target.clear(*self._color, viewport=area)
                continue
            self._kept = self._kept or surfaces.new(self._size)
            if look != self._looks.get(name):
                self._looks[name] = look
                self._kept.framebuffer.use()
                self._kept.framebuffer.clear(*self._color, viewport=area)
                layers.draw(name)
            surfaces.copy(self._kept, area, target, area[:2])
        self._canvas.copy_to(target, self._size[1])
        target.viewport = target.scissor = 0, 0, *self._size
        if layers:
            layers.draw("")
