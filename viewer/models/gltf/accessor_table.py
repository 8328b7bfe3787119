"""A glTF file's accessors as NumPy columns, so that thousands can be checked and read at once."""

from __future__ import annotations

from itertools import repeat

import numpy as np

from viewer.arrays import Array
from viewer.models.gltf.document import (
    COMPONENT_COUNTS,
    COMPONENT_DTYPES,
    GltfDocument,
    Json,
    as_floats,
)

INVALID = -1
"""In a column of integers: a value that is missing, malformed or not supported."""

_ELEMENT_TYPES = [(code, name) for code in COMPONENT_DTYPES for name in COMPONENT_COUNTS]
"""Every pair of an accessor's `componentType` and `type`."""
_ELEMENT_TYPE_IDS: dict[object, int] = {pair: index for index, pair in enumerate(_ELEMENT_TYPES)}
_ELEMENT_BYTES = np.array(
    [
        np.dtype(COMPONENT_DTYPES[code]).itemsize * COMPONENT_COUNTS[name]
        for code, name in _ELEMENT_TYPES
    ]
)
_MAX_STRIDE = 255
_INTEGER_LIMIT = 2**40
"""Larger than any file, and small enough that arithmetic on offsets cannot overflow int64."""


class AccessorTable:
    """The layout of every accessor in a document. Row i describes accessor i.

    One extra, invalid row at the end stands for every index that is out of range.
    """

    def __init__(self, document: GltfDocument) -> None:
        self._document = document
        self._loaded_buffers: dict[int, memoryview] = {}
        accessors: list[Json] = [*document.json["accessors"], {}]
        views: list[Json] = [*document.json["bufferViews"], {}]

        view_rows = _invalid_to_last_row(
            integer_column(accessors, "bufferView", INVALID), len(views)
        )
        view_starts = integer_column(views, "byteOffset", 0)[view_rows]
        view_lengths = integer_column(views, "byteLength", 0)[view_rows]
        view_strides = integer_column(views, "byteStride", 0)[view_rows]
        offsets = integer_column(accessors, "byteOffset", 0)

        self.counts = integer_column(accessors, "count", 0)
        """Each accessor's number of elements."""
        self._buffer_indices = integer_column(views, "buffer", INVALID)[view_rows]
        self._type_ids = np.array([_element_type_id(accessor) for accessor in accessors])
        self._normalized = integer_column(accessors, "normalized", 0) != 0
        element_bytes = _ELEMENT_BYTES[self._type_ids]
        self._strides = np.clip(view_strides, element_bytes, _MAX_STRIDE + 1)
        self._starts = view_starts + offsets
        self._view_ends = view_starts + view_lengths

        required = [self._type_ids, self._buffer_indices, offsets, view_starts, view_strides]
        is_valid = np.min(required, axis=0) != INVALID
        is_valid &= (self.counts > 0) & (self._strides <= _MAX_STRIDE)
        is_valid &= offsets + (self.counts - 1) * self._strides + element_bytes <= view_lengths
        layout_ids = (self._type_ids * 2 + self._normalized) * (_MAX_STRIDE + 1) + self._strides
        self.layout_ids = np.where(is_valid, layout_ids, INVALID)
        """Equal for accessors with the same element type, normalisation and stride, which can be
        read together. `INVALID` for a sparse or faulty one, which `GltfDocument` must read."""

    def rows_for(self, items: list[Json], key: str) -> Array:
        """Return the row of the accessor that each item names under `key`."""
        return _invalid_to_last_row(integer_column(items, key, INVALID), len(self.counts))

    def load_buffers(self, rows: Array) -> Array:
        """Load the buffers of these valid accessors, and return a mask of those that fit inside."""
        buffer_indices = self._buffer_indices[rows].tolist()
        buffer_lengths = {}
        for index in dict.fromkeys(buffer_indices):
            self._loaded_buffers[index] = self._document.buffer(index)
            buffer_lengths[index] = len(self._loaded_buffers[index])
        available = np.fromiter(map(buffer_lengths.get, buffer_indices), int, len(rows))
        return self._view_ends[rows] <= available

    @property
    def loaded_bytes(self) -> int:
        """The total size of the buffers that `load_buffers` has loaded."""
        return sum(map(len, self._loaded_buffers.values()))

    def read(self, rows: Array, first_elements: Array | int, counts: Array) -> Array:
        """Return `counts` elements of each accessor, from `first_elements` on, end to end.

        The result is a new (total, components) array of the stored type. The accessors must have
        the same layout id, and their buffers must be loaded.
        """
        component_type, type_name = _ELEMENT_TYPES[self._type_ids[rows[0]]]
        element_bytes = int(_ELEMENT_BYTES[self._type_ids[rows[0]]])
        stride = int(self._strides[rows[0]])
        buffer_indices = self._buffer_indices[rows]
        starts = self._starts[rows] + first_elements * stride
        ends = starts + counts * stride

        # Ranges that follow each other in a buffer are merged into one run.
        starts_run = np.ones(len(rows), bool)
        starts_run[1:] = (starts[1:] != ends[:-1]) | (buffer_indices[1:] != buffer_indices[:-1])
        ends_run = np.roll(starts_run, -1)
        runs = zip(
            buffer_indices[starts_run].tolist(),
            starts[starts_run].tolist(),
            ends[ends_run].tolist(),
            strict=True,
        )

        # Each buffer is viewed as overlapping opaque elements, one at every byte offset. NumPy
        # then copies an element whole, which is faster than one component at a time.
        elements: dict[int, Array] = {}
        for index in set(buffer_indices.tolist()):
            data = self._loaded_buffers[index]
            offset_count = len(data) - element_bytes + 1
            elements[index] = np.ndarray(offset_count, f"V{element_bytes}", data, strides=(1,))
        joined = np.concatenate([elements[index][start:end:stride] for index, start, end in runs])
        components = joined.view(COMPONENT_DTYPES[component_type])
        return components.reshape(len(joined), COMPONENT_COUNTS[type_name])

    def read_floats(self, rows: Array, first_elements: Array, counts: Array) -> Array:
        """Return what `read` does, converted to float32."""
        return as_floats(self.read(rows, first_elements, counts), self._normalized[rows[0]])


def integer_column(items: list[Json], key: str, default: int) -> Array:
    """Return `item[key]` for every item, with `INVALID` unless it is a non-negative integer."""
    # `map` is a faster form of `item.get(key, default) for item in items`.
    values = np.fromiter(map(dict.get, items, repeat(key), repeat(default)), float, len(items))
    is_valid = (values >= 0) & (values < _INTEGER_LIMIT) & (values == values.round())
    return np.where(is_valid, values, INVALID).astype(int)


def _element_type_id(accessor: Json) -> int:
    """Return an accessor's index in `_ELEMENT_TYPES`, or `INVALID` if it is unknown or sparse."""
    if "sparse" in accessor:
        return INVALID
    return _ELEMENT_TYPE_IDS.get((accessor.get("componentType"), accessor.get("type")), INVALID)


def _invalid_to_last_row(indices: Array, row_count: int) -> Array:
    """Return the indices, with that of the last row in place of each that is out of range."""
    last_row = row_count - 1
    return np.where(indices < 0, last_row, np.minimum(indices, last_row))
