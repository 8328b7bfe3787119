"""Geomview's OFF as text, with normals and colours on vertices or faces."""

import re

import numpy as np

from viewer.arrays import Array
from viewer.files.encoding import as_utf8
from viewer.models.build_mesh import add_mesh
from viewer.models.colors import rgba8
from viewer.models.context import BadModel, ReadContext, cut_short, quoted
from viewer.models.polygons import add_polygons, by_value
from viewer.models.tokenizer import number_lines, spans
from viewer.scene.model import Node

# The counts may follow with no space, as they do throughout the ModelNet collection.
HEADER = re.compile(rb"(?im)^[ \t]*((?:ST)?C?N?4?n?OFF(?:[ \t]+BINARY)?)(?![a-z])")


def read(reading: ReadContext) -> Node:
    header = HEADER.search(as_utf8(reading.head)[0])
    flags = header[1].decode() if header else ""
    if re.search("4|nOFF|(?i:binary)", flags):
        raise BadModel(f"{quoted(flags)} is not supported. Save it as text OFF in 3D")
    flags = flags.upper()
    numbers, starts, widths = number_lines(reading, HEADER)
    if not len(widths) or widths[0] < 2 or not all(n >= 0 and n % 1 == 0 for n in numbers[:2]):
        raise BadModel("not an OFF file: it does not begin with counts of vertices and faces")
    vertex_count, face_count = int(numbers[0]), int(numbers[1])
    end = 1 + vertex_count + face_count
    if end > len(widths):
        raise cut_short(
            f"its header claims {vertex_count:,} vertices and {face_count:,} faces, "
            f"and {len(widths) - 1:,} lines follow"
        )
    vertices, faces = slice(1, 1 + vertex_count), slice(1 + vertex_count, end)
    width = 6 if "N" in flags else 3
    if (widths[vertices] < width).any():
        raise BadModel(f"a vertex has fewer than {width} numbers")
    columns = numbers[starts[vertices, None] + np.arange(width)]
    positions, normals = columns[:, :3], columns[:, 3:] if "N" in flags else None
    spare = widths[vertices] - width - (2 if "ST" in flags else 0)
    colors = _colors(numbers, starts[vertices] + width, spare) if "C" in flags else None
    root = Node()
    if not face_count:
        add_mesh(reading, root, positions, None, normals=normals, colors=colors)
        return root
    sizes = numbers[starts[faces]].astype(np.intp)
    if ((sizes < 0) | (sizes >= widths[faces])).any():
        raise cut_short("a face has fewer corners than it claims")
    corners = numbers[spans(starts[faces] + 1, sizes)]
    face_colors = _colors(numbers, starts[faces] + 1 + sizes, widths[faces] - 1 - sizes)
    chosen = by_value(face_colors, sizes) if colors is None and face_colors is not None else colors
    add_polygons(reading, root, positions, sizes, corners, normals=normals, colors=chosen)
    return root


def _colors(numbers: Array, starts: Array, counts: Array) -> Array | None:
    """RGB or RGBA where a line has that many numbers left, and grey where it has not."""
    if not (counts >= 3).any():
        return None
    colors = np.full((len(starts), 4), (200, 200, 200, 255), np.uint8)
    for channels, rows in ((3, counts == 3), (4, counts >= 4)):
        colors[rows] = rgba8(numbers[starts[rows, None] + np.arange(channels)])
    return colors
