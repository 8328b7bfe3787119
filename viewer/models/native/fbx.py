"""FBX, read by assimp. Its binding leaves out embedded pictures, so they are found here."""

from __future__ import annotations

import binascii
import re
import struct
import zlib
from contextlib import suppress

import numpy as np

from viewer.files.encoding import as_utf8
from viewer.models import limits
from viewer.models.build_mesh import checked_indices
from viewer.models.context import (
    ANIMATION_LEFT_OUT,
    LINES_LEFT_OUT,
    SKINS_LEFT_OUT,
    BadModel,
    ReadContext,
)
from viewer.models.native.assimp import read_with_assimp
from viewer.models.textures import Repeat, TextureLoader
from viewer.models.tokenizer import Tokens
from viewer.scene.model import Node, Texture

# The class of a geometry that is a polyline, in a binary and in a text file.
LINE_CLASS = re.compile(rb'(?<=GeometryS\x04\0\0\0)Line|Line(?="\s*\{)')
BINARY_ARRAY = re.compile(rb"(?s)(\x08Vertices[df]|\x12PolygonVertexIndexi)(.{12})")
TEXT_ARRAY = re.compile(rb"\b(Vertices|PolygonVertexIndex):\s*\*(\d{1,30})\s*\{\s*a:([^}]*)")
BINARY_FIELD = re.compile(rb"(?s)(\x10RelativeFilenameS|\x07ContentR)(....)")
TEXT_FIELD = re.compile(rb'\b(RelativeFilename|Content):((?:[\s,]*"[^"]*")+)')


def read(reading: ReadContext) -> Node:
    data = reading.path.read_bytes()
    binary = data.startswith(b"Kaydara FBX Binary")
    if not binary:
        data = as_utf8(data)[0]
        if b"FBXHeaderExtension" not in data:
            raise BadModel("not an FBX file: it has no FBX header")
    _check_indices(reading, data, binary)
    # The binding gives up on a file with anything but triangles. assimp skips an unknown class.
    data, lines = LINE_CLASS.subn(b"None", data)
    if lines:
        reading.warn(LINES_LEFT_OUT)
    if b"KeyValueFloat" in data:
        reading.warn(ANIMATION_LEFT_OUT)
    if b"SubDeformer" in data:
        reading.warn(SKINS_LEFT_OUT)
    textures, pictures = TextureLoader(reading), _embedded_pictures(data, binary)

    def find_texture(name: str, repeat: Repeat) -> Texture | None:
        if picture := pictures.get(_base_name(name)):
            return textures.load(name, lambda: picture, repeat)
        return textures.from_file(name, repeat)

    return read_with_assimp(reading, data, ".fbx", find_texture, _own_name)


def _own_name(name: str) -> str:
    """Nothing for the nodes that assimp adds to hold pivots."""
    return "" if "_$AssimpFbx$_" in name else name


def _check_indices(reading: ReadContext, data: bytes, binary: bool) -> None:
    """assimp would leave out a mesh with a bad index, and say nothing."""
    vertex_count, line, counted = None, 1, 0
    for array in (BINARY_ARRAY if binary else TEXT_ARRAY).finditer(data):
        count, zipped, length = struct.unpack("<III", array[2]) if binary else (int(array[2]), 0, 0)
        reading.spend(limits.UNPACKED, 4 * count)
        if b"Vertices" in array[1]:
            vertex_count = count // 3
        elif vertex_count is not None and count:
            if binary:
                raw = data[array.end() : array.end() + length]
                try:
                    raw = zlib.decompressobj().decompress(raw, 4 * count) if zipped else raw
                except zlib.error:
                    raise BadModel("damaged: a compressed array cannot be unpacked") from None
                indices = np.frombuffer(raw, "<i4", len(raw) // 4)
            else:
                line, counted = line + data.count(b"\n", counted, array.start(3)), array.start(3)
                words = Tokens(array[3].replace(b",", b" "), line)
                indices = words.integers(words.starts, words.ends)
            # A polygon's last corner is stored as -1 - index.
            checked_indices(np.maximum(indices, -1 - indices), vertex_count)
            vertex_count = None


def _embedded_pictures(data: bytes, binary: bool) -> dict[str, bytes]:
    """Each Content field, under the file name that comes before it."""
    pictures, name = {}, ""
    for field in (BINARY_FIELD if binary else TEXT_FIELD).finditer(data):
        if binary:
            value = data[field.end() : field.end() + int.from_bytes(field[2], "little")]
        else:
            pieces = re.findall(rb'"([^"]*)"', field[2])
            value = pieces[0]
        if b"Content" not in field[1]:
            name = _base_name(value.decode(errors="replace"))
        elif value:
            with suppress(binascii.Error):
                pictures[name] = value if binary else b"".join(map(binascii.a2b_base64, pieces))
    return pictures


def _base_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]
