"""All of a glTF file's accessors as one table, for reading thousands of them in one move."""

from __future__ import annotations

from itertools import repeat

import numpy as np

from viewer.arrays import Array
from viewer.models.gltf.document import COMPONENTS, WIDTHS, GltfDocument, Json, as_floats

_KINDS = [(code, shape) for code in COMPONENTS for shape in WIDTHS]
_NUMBERS: dict[object, int] = {kind: number for number, kind in enumerate(_KINDS)}
_SIZES = np.array([np.dtype(COMPONENTS[code]).itemsize * WIDTHS[shape] for code, shape in _KINDS])
_LONGEST_STRIDE = 255
_LAST = 2**40  # Beyond any file, and far from overflow.


class Accessors:
    """Those with the same number in `forms` can be read together; -1 is to be read by itself."""

    def __init__(self, document: GltfDocument) -> None:
        self._document = document
        # A last row stands for every index that is out of range.
        accessors: list[Json] = [*document.json["accessors"], {}]
        views: list[Json] = [*document.json["bufferViews"], {}]
        view = rows_of(whole_numbers(accessors, "bufferView", -1), len(views))
        self.counts = whole_numbers(accessors, "count", 0)
        self._buffers = whole_numbers(views, "buffer", -1)[view]
        offsets = whole_numbers(accessors, "byteOffset", 0)
        view_starts = whole_numbers(views, "byteOffset", 0)[view]
        lengths = whole_numbers(views, "byteLength", 0)[view]
        strides = whole_numbers(views, "byteStride", 0)[view]
        self._kinds = np.array([
            -1 if "sparse" in one else _NUMBERS.get((one.get("componentType"), one.get("type")), -1)
            for one in accessors
        ])  # fmt: skip
        self._normalized = whole_numbers(accessors, "normalized", 0) != 0
        sizes = _SIZES[self._kinds]
        self._strides = np.clip(strides, sizes, _LONGEST_STRIDE + 1)
        self._starts = view_starts + offsets
        self._view_ends = view_starts + lengths
        plain = np.min([self._kinds, self._buffers, offsets, view_starts, strides], axis=0) >= 0
        plain &= (self.counts > 0) & (self._strides <= _LONGEST_STRIDE)
        plain &= offsets + (self.counts - 1) * self._strides + sizes <= lengths
        forms = (self._kinds * 2 + self._normalized) * (_LONGEST_STRIDE + 1) + self._strides
        self.forms = np.where(plain, forms, -1)
        self._data: dict[int, memoryview] = {}

    def within_buffers(self, rows: Array) -> Array:
        """Which of these plain accessors lie inside their buffers, which are now loaded."""
        buffers, lengths = self._buffers[rows].tolist(), {}
        for index in dict.fromkeys(buffers):
            self._data[index] = self._document.buffer(index)
            lengths[index] = len(self._data[index])
        return self._view_ends[rows] <= np.fromiter(map(lengths.get, buffers), int, len(rows))

    @property
    def loaded_bytes(self) -> int:
        return sum(map(len, self._data.values()))

    def joined(self, rows: Array, firsts: Array | int, counts: Array) -> Array:
        """So many items of each accessor, end to end, as they are stored."""
        code, shape = _KINDS[self._kinds[rows[0]]]
        dtype, stride = np.dtype(COMPONENTS[code]), int(self._strides[rows[0]])
        starts = self._starts[rows] + firsts * stride
        buffers, ends = self._buffers[rows], starts + counts * stride
        # Neighbours in the file are taken as one.
        apart = np.r_[True, (starts[1:] != ends[:-1]) | (buffers[1:] != buffers[:-1])]
        columns = buffers[apart], starts[apart], ends[np.roll(apart, -1)]
        pieces = zip(*(column.tolist() for column in columns), strict=True)
        # An opaque item at every byte, which is copied in one move and not a number at a time.
        size = dtype.itemsize * WIDTHS[shape]
        items: dict[int, Array] = {}
        for index in set(buffers.tolist()):
            data = self._data[index]
            items[index] = np.ndarray(len(data) - size + 1, f"V{size}", data, strides=(1,))
        joined = np.concatenate([items[index][start:end:stride] for index, start, end in pieces])
        return joined.view(dtype).reshape(len(joined), -1)

    def floats(self, rows: Array, firsts: Array, counts: Array) -> Array:
        return as_floats(self.joined(rows, firsts, counts), self._normalized[rows[0]])


def whole_numbers(items: list[Json], key: str, default: int) -> Array:
    """One field of every item, with -1 where it is not a count."""
    values = np.fromiter(map(dict.get, items, repeat(key), repeat(default)), float, len(items))
    return np.where(
        (values >= 0) & (values < _LAST) & (values == values.round()), values, -1
    ).astype(int)


def rows_of(indices: Array, rows: int) -> Array:
    """The indices, with the last row in place of each that is out of range."""
    return np.where(indices < 0, rows - 1, np.minimum(indices, rows - 1))
