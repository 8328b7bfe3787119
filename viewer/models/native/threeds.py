"""3DS, read by assimp once its names are in UTF-8, without which the binding fails."""

import struct

import numpy as np

from viewer.files.encoding import as_utf8
from viewer.models import limits
from viewer.models.build_mesh import checked_indices
from viewer.models.context import BadModel, ReadContext, check_limit, cut_short
from viewer.models.native.assimp import read_with_assimp
from viewer.scene.model import Node

HEADER = struct.Struct("<HI")
# Main, editor, object, mesh, faces, material, its texture maps, key frames and their nodes.
CONTAINERS = {
    0x4D4D, 0x3D3D, 0x4000, 0x4100, 0x4120, 0xAFFF, 0xA200, 0xA204, 0xA210, 0xA220, 0xA230, 0xA33C,
    0xA33D, *range(0xB000, 0xB008),
}  # fmt: skip
# Object, faces' material, material, texture file, node, instance.
NAMED = {0x4000, 0x4130, 0xA000, 0xA300, 0xB010, 0xB011}
FACES, VERTICES = 0x4120, 0x4110


def read(reading: ReadContext) -> Node:
    data = reading.path.read_bytes()
    if not data.startswith(b"MM") or len(data) < HEADER.size:
        raise BadModel("not a 3DS file: it does not begin with the main chunk")
    length = HEADER.unpack_from(data)[1]
    if length > len(data):
        raise cut_short(f"its header claims {length:,} bytes, and it holds {len(data):,}")
    return read_with_assimp(reading, _rewritten(data[:length], 0), ".3ds")


def _rewritten(data: bytes, depth: int) -> bytes:
    """A run of chunks with their names converted and their lengths to match."""
    check_limit(limits.NESTING, depth)
    pieces, place, vertex_count = [], 0, None
    while place + HEADER.size <= len(data):
        kind, length = HEADER.unpack_from(data, place)
        if not HEADER.size <= length <= len(data) - place:
            raise BadModel(f"damaged: chunk {kind:04X} claims an impossible length")
        lead, body = b"", data[place + HEADER.size : place + length]
        count = int.from_bytes(body[:2], "little")
        if kind in NAMED:
            name, _, body = body.partition(b"\0")
            lead = as_utf8(name)[0] + b"\0"
        elif kind == VERTICES:
            vertex_count = count
        elif kind == FACES:
            lead, body = body[: 2 + 8 * count], body[2 + 8 * count :]
            if len(lead) < 2 + 8 * count:
                raise cut_short(f"a mesh claims {count:,} faces, more than it holds")
            if vertex_count is not None:  # assimp would quietly use the last vertex instead.
                checked_indices(np.frombuffer(lead, "<u2")[1:].reshape(-1, 4)[:, :3], vertex_count)
        body = lead + (_rewritten(body, depth + 1) if kind in CONTAINERS else body)
        pieces += [HEADER.pack(kind, HEADER.size + len(body)), body]
        place += length
    return b"".join(pieces)
