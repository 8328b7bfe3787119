"""Splits an imgui frame into layers, so that the compositor redraws only those that changed.

Each dock (the side panel, the timeline) is one layer. All the rest is the floating layer, which is
drawn over the scene and the docks whenever anything changes.

A frame runs from `begin_frame` to `end_frame`. In between, each dock records its draw lists with
`add_window_to_dock`. A layer's checksum comes from its vertices, so no widget has to report that
it changed.
"""

from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from imgui_bundle import imgui
from numpy.typing import ArrayLike

FLOATING = ""
"""The name of the layer that holds whatever belongs to no dock."""

_QUAD_VERTICES = 4  # imgui draws each glyph and each plain rectangle as a quad.


class _VertexRange(NamedTuple):
    """Consecutive vertices of a draw list, and a checksum of the inputs that produced them."""

    start: int
    stop: int
    checksum: int


# What has been recorded of the frame being built. Like imgui, this builds one frame at a time.
_dock_names: dict[imgui.ImDrawList, str] = {}
_known_ranges: dict[imgui.ImDrawList, list[_VertexRange]] = {}


class Layers:
    """A finished frame, by layer. It can be drawn until the next frame begins."""

    def __init__(
        self,
        draw_data: imgui.ImDrawData,
        draw_lists: dict[str, list[imgui.ImDrawList]],
        checksums: dict[str, int],
    ) -> None:
        self._draw_data = draw_data
        self._draw_lists = draw_lists
        self.checksums = checksums
        """A checksum for each layer, by name. It changes if the layer would look different."""

    def draw(self, name: str) -> None:
        """Draw the layer with this name into the current framebuffer."""
        self._draw_data.cmd_lists.clear()
        for draw_list in self._draw_lists[name]:
            self._draw_data.cmd_lists.push_back(draw_list)
        imgui.backends.opengl3_render_draw_data(self._draw_data)


def begin_frame() -> None:
    """Start a frame in the current imgui context."""
    _dock_names.clear()
    _known_ranges.clear()
    imgui.backends.opengl3_new_frame()
    imgui.new_frame()


def end_frame(quick: bool = False, scene_changed: bool = False) -> Layers:
    """Finish the frame and return its layers. Nothing is drawn yet.

    Reading every vertex takes a third of a frame. With `quick`, the checksums come from one vertex
    of each quad. They still tell of any new text, colour or position, but may miss a stretched
    rectangle or line until the next frame that is not quick. With `scene_changed`, the floating
    layer will be drawn again in any case, and so gets no checksum.
    """
    stride = _QUAD_VERTICES if quick else 1
    imgui.render()
    draw_data = imgui.get_draw_data()
    draw_lists: dict[str, list[imgui.ImDrawList]] = {FLOATING: []}
    checksums: dict[str, int] = {}
    for draw_list in draw_data.cmd_lists:
        name = _dock_names.get(draw_list, FLOATING)
        draw_lists.setdefault(name, []).append(draw_list)
        if len(draw_list.vtx_buffer) and not (scene_changed and name == FLOATING):
            checksum = _draw_list_checksum(draw_list, stride)
            checksums[name] = hash((checksums.get(name, 0), checksum))
    return Layers(draw_data, draw_lists, checksums)


def add_window_to_dock(name: str) -> None:
    """Put what the current imgui window draws in the layer of the dock with this name."""
    _dock_names[imgui.get_window_draw_list()] = name


def current_layer() -> str:
    """Return the name of the layer that the current imgui window draws in."""
    return _dock_names.get(imgui.get_window_draw_list(), FLOATING)


def floating_draw_list() -> imgui.ImDrawList:
    """Return a draw list of the floating layer that shows on top of the current window.

    Use it for what changes in every frame, such as digits and cursors, so that the dock beneath
    need not be drawn again.
    """
    if current_layer() == FLOATING:
        return imgui.get_window_draw_list()
    return imgui.get_background_draw_list()


@contextmanager
def drawn_from(inputs: Iterable[ArrayLike]) -> Iterator[None]:
    """Checksum what the block draws in the current window by `inputs`, and not by its vertices.

    Reading a vertex takes about a microsecond, and a plot's curves have tens of thousands.
    `inputs` must hold every number that the drawing depends on, or the screen will go stale.
    """
    draw_list = imgui.get_window_draw_list()
    start = len(draw_list.vtx_buffer)
    yield
    checksum = hash(tuple(np.asarray(numbers).tobytes() for numbers in inputs))
    known_range = _VertexRange(start, len(draw_list.vtx_buffer), checksum)
    _known_ranges.setdefault(draw_list, []).append(known_range)


def _draw_list_checksum(draw_list: imgui.ImDrawList, stride: int) -> int:
    """Return a checksum of a draw list, without reading the ranges that `drawn_from` recorded."""
    vertices = draw_list.vtx_buffer
    checksums = [len(vertices)]
    start = 0
    for known in _known_ranges.get(draw_list, ()):
        checksums.append(_vertex_checksum(vertices, range(start, known.start, stride)))
        checksums.append(known.checksum)
        start = known.stop
    checksums.append(_vertex_checksum(vertices, range(start, len(vertices), stride)))
    return hash(tuple(checksums))


def _vertex_checksum(vertices: imgui.ImVector_ImDrawVert, indices: range) -> int:
    """Return a checksum of these vertices' positions, texture coordinates and colours."""
    numbers: list[float] = []
    for index in indices:
        vertex = vertices[index]
        position, uv = vertex.pos, vertex.uv
        numbers += (position.x, position.y, uv.x, uv.y, vertex.col)
    return hash(array("d", numbers).tobytes())  # As bytes, because hash(-1.0) == hash(-2.0).
