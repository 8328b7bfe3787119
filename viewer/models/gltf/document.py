"""glTF's container: the JSON, its buffers, and the arrays that accessors cut from them."""

from __future__ import annotations

import binascii
import json
import re
import struct
from contextlib import suppress
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.files.encoding import as_utf8
from viewer.models import limits
from viewer.models.context import BadModel, ReadContext, cut_short, quoted
from viewer.models.linked_files import Unavailable, read_companion

Json = dict[str, Any]
COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_BOXES = re.compile(rb'"m(?:in|ax)" ?: ?\[[-+.,eE0-9\s]*\]')


def extension(item: Json, name: str) -> Json:
    return item.get("extensions", {}).get(name, {})


def as_floats(values: Array, normalized: bool) -> Array:
    if values.dtype.kind == "f":
        return values
    floats = values.astype(np.float32)
    return np.maximum(floats / np.iinfo(values.dtype).max, -1) if normalized else floats


class GltfDocument:
    def __init__(self, reading: ReadContext, data: memoryview) -> None:
        self.reading = reading
        binary = bytes(data[:4]) == b"glTF"
        text, self._own_buffer = _split_glb(data) if binary else (bytes(data), None)
        self.json = _parse(text)
        version = str(self.json.get("asset", {}).get("version", "2.0"))
        if version.startswith("1") or isinstance(self.json.get("meshes"), dict):
            from viewer.models.gltf.version_1 import upgraded

            self.json = upgraded(reading, self.json)
        elif not version.startswith("2"):
            raise BadModel(f"it is glTF {quoted(version)}, and only 1.0 and 2.0 are read")
        self._buffers: dict[int, memoryview] = {}

    def item(self, kind: str, index: object) -> Json:
        items = self.json.get(kind, ())
        if type(index) is int and 0 <= index < len(items):
            return items[index]
        if isinstance(index, float) and index.is_integer():  # JSON may write 0 as 0.0.
            return self.item(kind, int(index))
        raise BadModel(f"an index is out of range: there is no entry {quoted(index)} in {kind}")

    def fetch(self, uri: str) -> bytes:
        if uri[:5].lower() == "data:":
            try:
                return binascii.a2b_base64(uri.partition(",")[2] + "==")
            except ValueError:
                raise Unavailable("is not valid base64") from None
        from urllib.parse import unquote

        literal = uri.rpartition("/")[2] if "%" in uri and "\\" not in uri else ""
        return read_companion(self.reading, unquote(uri), otherwise=literal)[1]

    def view(self, index: int) -> memoryview:
        view = self.item("bufferViews", index)
        buffer = self.buffer(view["buffer"])
        start, length = count_in(view, "byteOffset"), count_in(view, "byteLength")
        if start + length > len(buffer):
            raise cut_short(f"buffer view {index} claims more bytes than its buffer holds")
        return buffer[start : start + length]

    def accessor(self, index: int) -> Array:
        """The numbers as stored, one row for each item, without a copy unless it is sparse."""
        accessor = self.item("accessors", index)
        shape = count_in(accessor, "count"), WIDTHS[accessor["type"]]
        dtype = COMPONENTS[accessor["componentType"]]
        values = self._array(accessor, shape, dtype) if "bufferView" in accessor else None
        sparse = accessor.get("sparse")
        if values is not None and not sparse:
            return values
        self.reading.spend(limits.UNPACKED, shape[0] * shape[1] * 4)
        values = np.zeros(shape, dtype) if values is None else values.copy()
        if sparse:
            count, places = count_in(sparse, "count"), sparse["indices"]
            rows = self._array(places, (count, 1), COMPONENTS[places["componentType"]]).ravel()
            if count and not 0 <= rows.min() <= rows.max() < len(values):
                raise BadModel(f"an index is out of range in sparse accessor {index}")
            values[rows] = self._array(sparse["values"], (count, shape[1]), dtype)
        return values

    def floats(self, index: int, decoded: Array | None = None) -> Array:
        values = self.accessor(index) if decoded is None else decoded
        return as_floats(values, self.item("accessors", index).get("normalized", False))

    def _array(self, source: Json, shape: tuple[int, int], dtype: str) -> Array:
        data = self.view(source["bufferView"])[count_in(source, "byteOffset") :]
        size = np.dtype(dtype).itemsize
        row = size * shape[1]
        stride = max(count_in(self.item("bufferViews", source["bufferView"]), "byteStride"), row)
        if not shape[0]:
            return np.empty(shape, dtype)
        if stride * (shape[0] - 1) + row > len(data):
            raise BadModel(f"an accessor claims {shape[0]:,} items, more than its buffer holds")
        return np.ndarray(shape, dtype, data, strides=(stride, size))

    def buffer(self, index: int) -> memoryview:
        uri = self.item("buffers", index).get("uri")
        if not uri:
            if self._own_buffer is None:
                raise cut_short(f"buffer {index} has no data")
            return self._own_buffer
        if index not in self._buffers:
            try:
                self._buffers[index] = memoryview(self.fetch(uri))
            except Unavailable as cause:
                raise BadModel(f"its buffer {quoted(uri)} {cause}") from None
        return self._buffers[index]


def count_in(item: Json, key: str) -> int:
    value = item.get(key, 0)
    if value < 0 or value != int(value):
        raise BadModel(f"'{key}' is {quoted(value)}, which is not a count")
    return int(value)


def _split_glb(data: memoryview) -> tuple[bytes, memoryview | None]:
    if len(data) < 20:
        raise cut_short("it ends inside its header")
    version, total = struct.unpack_from("<II", data, 4)
    if version == 1:
        end = 20 + struct.unpack_from("<I", data, 12)[0]
        if end > len(data):
            raise cut_short(f"its header claims {end:,} bytes, and it holds {len(data):,}")
        return bytes(data[20:end]), data[end:]
    chunks: dict[bytes, memoryview] = {}
    place = 12
    while place + 8 <= min(total, len(data)) and len(chunks) < 2:
        length, kind = struct.unpack_from("<I4s", data, place)
        place += 8 + length
        if place > len(data):
            raise cut_short(f"its header claims {place:,} bytes, and it holds {len(data):,}")
        chunks[kind] = data[place - length : place]
    if b"JSON" not in chunks:
        raise BadModel("damaged: it has no JSON chunk")
    return bytes(chunks[b"JSON"]), chunks.get(b"BIN\0")


def _parse(data: bytes) -> Json:
    text = as_utf8(data)[0].rstrip(b"\0")
    if not re.match(rb"\s*\{", text):
        raise BadModel("not a glTF file: it is neither JSON nor GLB")
    with suppress(ValueError, RecursionError):
        # Accessors' boxes are not used, and their long numbers take half of the parser's time.
        return json.loads(_BOXES.sub(b'"box":0', text).decode(), strict=False)
    try:
        return json.loads(text.decode(), strict=False)
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
        raise BadModel(f"its JSON is damaged or cut short: {cause}") from None
    except RecursionError:
        raise BadModel("its JSON is nested too deeply") from None
