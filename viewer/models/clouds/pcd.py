"""The Point Cloud Library's PCD: text, binary, or binary packed with LZF."""

from __future__ import annotations

import re
import struct
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.files.encoding import as_utf8
from viewer.models import limits
from viewer.models.build_mesh import add_mesh
from viewer.models.clouds.points import painted
from viewer.models.context import BadModel, ReadContext, check_limit, cut_short, quoted
from viewer.models.tokenizer import number_lines
from viewer.scene.model import Node

DATA = re.compile(rb"(?im)^[ \t]*DATA[ \t]+(\w+)[ \t]*\r?$\n?")
KINDS = {"f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"}
_MOST_NUMBERS = 100_000  # To a point. The longest descriptors have about 2,000.


class Field(NamedTuple):
    name: str
    dtype: np.dtype
    numbers: int

    @property
    def size(self) -> int:
        return self.dtype.itemsize * self.numbers


def read(reading: ReadContext) -> Node:
    head = as_utf8(reading.head)[0]
    if not (data := DATA.search(head)):
        raise BadModel("not a PCD file, or cut short: its header has no DATA line")
    fields, count = _header(head[: data.start()].decode(errors="replace"))
    form = data[1].lower().decode()
    if form not in ("ascii", "binary", "binary_compressed"):
        raise BadModel(f"its DATA is {quoted(form)}, not ascii, binary or binary_compressed")
    values = _text(reading, fields, count) if form == "ascii" else _binary(reading, fields, count)
    columns = {field.name: column for field, column in zip(fields, values, strict=True)}

    # An organised cloud keeps a NaN for each pixel that saw nothing, which is no fault.
    seen = ~(np.isnan(columns["x"]) & np.isnan(columns["y"]) & np.isnan(columns["z"]))
    columns = columns if seen.all() else {name: each[seen] for name, each in columns.items()}

    def stacked(*names: str) -> Array | None:
        found = set(names) <= set(columns)
        return np.stack([columns[name] for name in names], axis=1) if found else None

    packed = columns.get("rgb", columns.get("rgba"))
    colors = painted(None if packed is None else _unpacked(packed), columns.get("intensity"))
    root, positions = Node(), np.stack([columns[name] for name in "xyz"], axis=1)
    normals = stacked("normal_x", "normal_y", "normal_z")
    add_mesh(reading, root, positions, None, normals=normals, colors=colors)
    return root


def _header(text: str) -> tuple[list[Field], int]:
    lines = {words[0]: words[1:] for words in map(str.split, text.lower().split("\n")) if words}
    names = lines.get("fields") or lines.get("columns", [])
    if not {"x", "y", "z"} <= set(names):
        raise BadModel(f"its points have no x, y and z, only {quoted(' '.join(names))}")
    kinds, sizes, numbers = (
        lines.get(key, [usual] * len(names))
        for key, usual in (("type", "f"), ("size", "4"), ("count", "1"))
    )
    try:
        fields = []
        for name, kind, size, number in zip(names, kinds, sizes, numbers, strict=True):
            if kind + size not in KINDS or not 0 < int(number) < _MOST_NUMBERS:
                raise ValueError
            fields.append(Field(name, np.dtype(f"<{kind}{size}"), int(number)))
        if "points" in lines:
            count = int(lines["points"][0])
        else:
            count = int(lines["width"][0]) * int(lines.get("height", "1")[0])
        if count < 0:
            raise ValueError
    except (ValueError, KeyError, IndexError):
        raise BadModel("its header is damaged: see its SIZE, TYPE, COUNT and POINTS") from None
    return fields, count


def _text(reading: ReadContext, fields: list[Field], count: int) -> list[Array]:
    numbers, _, widths = number_lines(reading, DATA)
    *starts, width = np.cumsum([0, *(field.numbers for field in fields)])
    if len(widths) < count:
        raise cut_short(f"its header claims {count:,} points, and {len(widths):,} lines follow")
    if (widths != width).any():
        raise cut_short(f"a point does not have the {width} numbers that its header gives")
    if len(widths) > count:
        reading.warn(f"its header says {count:,} points, and all {len(widths):,} are shown")
    return [numbers[start::width] for start in starts]


def _binary(reading: ReadContext, fields: list[Field], count: int) -> list[Array]:
    whole = reading.path.read_bytes()
    if not (found := DATA.search(whole, 0, len(reading.head))):
        raise BadModel("damaged: it holds binary data, and was saved as text")
    data = memoryview(whole)[found.end() :]
    *starts, size = np.cumsum([0, *(field.size for field in fields)]).tolist()
    if packed := found[1].lower() != b"binary":
        if len(data) < 8 or 8 + (sizes := struct.unpack_from("<II", data))[0] > len(data):
            raise cut_short("it ends inside its compressed data")
        check_limit(limits.PRIMITIVES, count)
        reading.spend(limits.UNPACKED, sizes[1])
        data = memoryview(_lzf(reading, bytes(data[8 : 8 + sizes[0]]), sizes[1]))
    if count * size > len(data):
        raise cut_short(f"its header claims {count:,} points, and it holds {len(data) // size:,}")
    if not count:
        raise BadModel("it holds no points")
    # Packed data has all of one field, and then all of the next.
    return [
        np.ndarray(count, field.dtype, data, start * count, field.size)
        if packed
        else np.ndarray(count, field.dtype, data, start, size)
        for field, start in zip(fields, starts, strict=True)
    ]


def _unpacked(colors: Array) -> Array:
    """Red, green and blue from the bits of one number, which may be declared as a float."""
    if colors.dtype == np.float64:  # From text, which has either the integer or that float.
        whole = np.nan_to_num(colors).clip(0, 2**32 - 1)
        as_float = colors.astype("<f4").view("<u4")
        colors = np.where((whole == colors) & (colors >= 1), whole.astype("<u4"), as_float)
    bits = colors.view("<u4") if colors.dtype == np.float32 else colors.astype("<u4")
    return np.stack([(bits >> shift).astype(np.uint8) for shift in (16, 8, 0)], axis=1)


def _lzf(reading: ReadContext, data: bytes, size: int) -> bytearray:
    """A byte under 32 starts a run of literals. Any other starts a copy of earlier output."""
    out, place = bytearray(), 0
    try:
        while place < len(data) and len(out) <= size:
            reading.progress(0.9 * place / len(data))
            pause = min(place + 65_536, len(data))
            while place < pause:
                code = data[place]
                if code < 32:
                    out += data[place + 1 : place + code + 2]
                    place += code + 2
                    continue
                length = (code >> 5) + 2
                if length == 9:
                    place += 1
                    length += data[place]
                back = ((code & 31) << 8 | data[place + 1]) + 1
                place += 2
                if back > len(out):
                    raise IndexError
                if back > length:
                    out += out[-back : length - back]
                else:  # It runs on into what it has just written.
                    out += (out[-back:] * (length // back + 1))[:length]
    except IndexError:
        size = -1
    if len(out) != size:
        raise BadModel("its compressed data is damaged")
    return out
