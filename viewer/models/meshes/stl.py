"""STL, binary and text. Facet normals are ignored, and corners are not welded."""

import re

import numpy as np

from viewer.arrays import Array
from viewer.files.encoding import as_utf8
from viewer.models import limits
from viewer.models.build_mesh import CHUNK, add_facets, chunks
from viewer.models.context import BadModel, ReadContext, check_limit, cut_short
from viewer.models.polygons import add_polygons
from viewer.models.tokenizer import Tokens, keyword, text_blocks
from viewer.scene.model import Node

HEADER = 84
# Opaque corners are copied in one move for each facet, rather than in nine.
FACET = np.dtype([("normal", "V12"), ("corners", "V36"), ("color", "<u2")])


def read(reading: ReadContext) -> Node:
    count = int.from_bytes(reading.head[80:HEADER], "little")
    text = as_utf8(reading.head)[0]
    # Binary files may begin with "solid" too, but their count and numbers hold control bytes.
    if reading.size == HEADER + FACET.itemsize * count or re.search(rb"[\0-\x08]", text[:300]):
        return _read_binary(reading, count)
    if not re.search(rb"(?im)^\s*(solid|facet)", text):
        raise BadModel("not an STL file: it is text, but has no 'solid' or 'facet'")
    return _read_text(reading)


def _read_binary(reading: ReadContext, count: int) -> Node:
    held, spare = divmod(reading.size - HEADER, FACET.itemsize)
    if held < 0:
        raise cut_short("it ends inside its header")
    if count > held:
        raise cut_short(f"its header claims {count:,} triangles, and it holds {held:,}")
    if count == 0 and held and not spare:
        reading.warn(f"its header claims no triangles, but the {held:,} that follow were read")
        count = held
    check_limit(limits.PRIMITIVES, count)
    corners, packed = np.empty(count, FACET["corners"]), np.empty(count, np.uint16)
    with reading.path.open("rb") as file:
        file.seek(HEADER)
        for rows in chunks(count, CHUNK // 8):
            facets = np.frombuffer(file.read(len(packed[rows]) * FACET.itemsize), FACET)
            corners[rows], packed[rows] = facets["corners"], facets["color"]
            reading.progress(0.9 * rows.start / count)
    root = Node()
    colors = _facet_colors(reading.head[:80], packed)
    add_facets(reading, root, corners.view("<f4").reshape(-1, 3), colors)
    return root


def _facet_colors(header: bytes, packed: Array) -> Array | None:
    """Five bits a channel: Materialise's way if the header names a colour, otherwise VisCAM's."""
    named = re.search(rb"(?s)COLOR=(...)", header)
    own = (packed > 0) & (packed < 0x8000) if named else packed >= 0x8000
    if not named and not own.any():
        return None
    colors = np.full((len(packed), 4), 255, np.uint8)
    colors[:, :3] = list(named[1]) if named else 200
    for channel, shift in enumerate((0, 5, 10) if named else (10, 5, 0)):
        colors[own, channel] = (packed[own] >> shift & 31) * 255 // 31
    return np.repeat(colors, 3, axis=0)


def _read_text(reading: ReadContext) -> Node:
    blocks, loop_ends, seen = [], [], 0
    solids = [("", 0)]  # Each one's name, and how many vertices come before it.
    closed = False
    for text, line in text_blocks(reading):
        words = Tokens(text, line)
        keys = words.keywords(slice(None))
        firsts, counts = words.lines()
        titles = np.isin(keys[firsts], [keyword("solid"), keyword("endsolid")])
        opened = []
        for first, count in zip(firsts[titles], counts[titles], strict=True):
            if keyword("endloop") not in keys[first : first + count]:
                keys[first + 1 : first + count] = 0  # A name, whatever words it uses.
                opened += [first] if keys[first] == keyword("solid") else []
        vertices = np.flatnonzero(keys == keyword("vertex"))
        if len(vertices):
            if vertices[-1] + 3 >= len(keys):
                raise cut_short("it ends inside a facet")
            closed = False
        closed |= keyword("endsolid") in keys[vertices.max(initial=0) :]
        solids += [(words.rest_of_line(at), seen + int(vertices.searchsorted(at))) for at in opened]
        ends = np.flatnonzero((keys == keyword("endloop")) | (keys == keyword("endfacet")))
        loop_ends.append(seen + vertices.searchsorted(ends))
        blocks.append(words.numbers(vertices[:, None] + [1, 2, 3]))
        seen += len(vertices)
    bounds = np.unique(np.concatenate([[0], *loop_ends]))
    if bounds[-1] != seen:
        raise cut_short("it ends inside a facet")
    if seen and not closed:
        reading.warn("it has no closing 'endsolid', so it may be cut short")
    positions, root = np.concatenate(blocks), Node()
    for (name, start), (_, end) in zip(solids, [*solids[1:], ("", seen)], strict=True):
        sizes = np.diff(bounds[bounds.searchsorted(start) : bounds.searchsorted(end, "right")])
        if sizes.sum() != end - start:
            raise BadModel("a solid begins or ends inside a facet")
        if end > start:
            root.children.append(node := Node(name))
            add_polygons(reading, node, positions[start:end], sizes, np.arange(end - start))
    return root
