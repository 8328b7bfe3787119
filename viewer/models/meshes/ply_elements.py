"""PLY's container: a header, then tables whose cells are numbers or lists of numbers."""

from __future__ import annotations

import re
import struct
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.files.encoding import as_utf8, wide_encoding
from viewer.models import limits
from viewer.models.build_mesh import CHUNK, chunks
from viewer.models.context import BadModel, ReadContext, check_limit, cut_short, quoted
from viewer.models.tokenizer import number_lines, spans

TYPES = {
    "char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4",
    "int8": "i1", "uint8": "u1", "int16": "i2", "uint16": "u2", "int32": "i4", "uint32": "u4",
    "int64": "i8", "uint64": "u8", "float": "f4", "double": "f8", "float32": "f4", "float64": "f8",
}  # fmt: skip
BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
END = re.compile(rb"(?i)(?<=[\r\n])[ \t]*end_header[ \t]*(\r\n|\n|\r|\Z)")
LONGEST_HEADER = 1 << 18


class Property(NamedTuple):
    name: str
    type: str
    size_type: str | None
    """For a list, the type of the count before it."""


@dataclass
class Element:
    name: str
    count: int
    properties: list[Property] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)
    """Each property's numbers, with lists laid end to end."""
    sizes: dict[str, Array] = field(default_factory=dict)
    """For each list property, the length of the list in each row."""


def read_elements(reading: ReadContext) -> tuple[dict[str, Element], list[str]]:
    """The elements by name, and the header's comments."""
    with reading.path.open("rb") as file:
        head = file.read(LONGEST_HEADER)
        head = as_utf8(head)[0] if wide_encoding(head) else head
        if not as_utf8(head[:64])[0].lstrip().lower().startswith(b"ply"):
            raise BadModel("not a PLY file: it does not begin with 'ply'")
        if not (end := END.search(head)):
            raise cut_short("its header has no 'end_header'")
        order, elements, comments = _parse_header(as_utf8(head[: end.start()])[0].decode())
        file.seek(end.end())
        filled = [element for element in elements if element.count and element.properties]
        if order == "=":
            _read_text(reading, filled)
        else:
            for element in filled:
                _Binary(reading, file, order).read(element)
    return {element.name: element for element in elements}, comments


def _parse_header(text: str) -> tuple[str, list[Element], list[str]]:
    order, comments = "", []
    elements: list[Element] = []
    for number, line in enumerate(text.split("\n"), 1):
        match line.lower().split():
            case ["format", name, *_] if name in BYTE_ORDERS:
                order = BYTE_ORDERS[name]
            case ["element", name, count] if count.isdecimal() and len(count) < 30:
                elements.append(Element(name, int(count)))
            case ["property", kind, name, *_] if elements and kind in TYPES:
                elements[-1].properties.append(Property(name, TYPES[kind], None))
            case ["property", "list", size, kind, name] if elements and {size, kind} <= set(TYPES):
                elements[-1].properties.append(Property(name, TYPES[kind], TYPES[size]))
            case ["format" | "element" | "property", *_]:
                raise BadModel(f"line {number}: cannot understand {quoted(line.strip())}")
            case ["comment", *_]:
                comments.append(line.strip()[len("comment") :].strip())
    if not order:
        raise BadModel("its header has no 'format' line")
    return order, elements, comments


def _read_text(reading: ReadContext, elements: list[Element]) -> None:
    """One row a line. Numbers stay in double precision, whatever the header calls them."""
    numbers, starts, widths = number_lines(reading, END)
    for element in elements:
        if element.count > len(starts):
            raise _too_few(element)
        places, starts = np.split(starts, [element.count])
        ends, widths = places + widths[: element.count], widths[element.count :]
        for name, kind, size_type in element.properties:
            if (places >= ends).any():
                raise cut_short(f"a {quoted(element.name)} line has no {quoted(name)}")
            values, places = numbers[places], places + 1
            if size_type:
                if not ((values >= 0) & (values <= ends - places)).all():
                    raise cut_short(f"a {quoted(name)} list is not as long as it claims")
                sizes = element.sizes[name] = values.astype(np.intp)
                values, places = numbers[spans(places, sizes)], places + sizes
            elif kind == "u1":  # Dark colours are told from fractions by their type.
                values = values.clip(0, 255).astype(np.uint8)
            element.values[name] = values


class _Binary:
    def __init__(self, reading: ReadContext, file: BinaryIO, order: str) -> None:
        self.reading, self.file, self.order, self.end = reading, file, order, reading.size

    def stored(self, kind: str) -> np.dtype[np.generic]:
        return np.dtype(self.order + kind)

    def read(self, element: Element) -> None:
        start = self.file.tell()
        least = sum(self.stored(p.size_type or p.type).itemsize for p in element.properties)
        if element.count * least > self.end - start:
            raise _too_few(element)
        check_limit(limits.PRIMITIVES, element.count)
        if not self._read_even_rows(element):
            self.file.seek(start)
            self._read_uneven_rows(element)

    def _read_even_rows(self, element: Element) -> bool:
        """The quick way, in chunks, which holds if every row's lists are as long as the first's."""
        start = self.file.tell()
        fields: list[tuple[str, np.dtype[np.generic]]] = []
        lengths: dict[int, int] = {}
        for column, (_, kind, size_type) in enumerate(element.properties):
            width = self.stored(kind).itemsize
            if size_type:
                self.file.seek(start + np.dtype(fields).itemsize)
                raw = self.file.read(self.stored(size_type).itemsize).ljust(8, b"\0")
                size = np.frombuffer(raw, self.stored(size_type), 1)[0]
                if not 0 < size <= 255:
                    return False
                lengths[column] = int(size)
                fields.append((f"size{column}", self.stored(size_type)))
            fields.append((str(column), np.dtype(f"V{width * lengths.get(column, 1)}")))
        row = np.dtype(fields)
        if self.file.seek(start) + element.count * row.itemsize > self.end:
            return False
        columns = [np.empty(element.count, row[str(n)]) for n in range(len(element.properties))]
        for rows in chunks(element.count, CHUNK // 4):
            block = np.frombuffer(self.file.read(len(columns[0][rows]) * row.itemsize), row)
            if any((block[f"size{column}"] != size).any() for column, size in lengths.items()):
                return False
            for column, values in enumerate(columns):
                values[rows] = block[str(column)]
            self.reading.progress(0.9 * self.file.tell() / self.end)
        for column, (name, kind, size_type) in enumerate(element.properties):
            element.values[name] = columns[column].view(self.stored(kind))
            if size_type:
                element.sizes[name] = np.broadcast_to(np.int32(lengths[column]), element.count)
        return True

    def _read_uneven_rows(self, element: Element) -> None:
        start, data = self.file.tell(), self.file.read()
        layout = [
            (self.stored(kind).itemsize, size_type and self._size_reader(size_type))
            for _, kind, size_type in element.properties
        ]
        places, place = [], 0
        try:
            for _ in range(element.count):
                for width, counter in layout:
                    places.append(place)
                    if counter:
                        if (size := int(counter.unpack_from(data, place)[0])) < 0:
                            raise BadModel(f"a '{element.name}' has a list of negative length")
                        place += counter.size + size * width
                    else:
                        place += width
        except (struct.error, OverflowError, ValueError):
            raise _too_few(element) from None
        if place > len(data):
            raise _too_few(element)
        self.file.seek(start + place)
        raw = np.frombuffer(data, np.uint8)
        table = np.array(places).reshape(element.count, -1)

        def gather(starts: Array, counts: Array | int, kind: str) -> Array:
            lengths = np.broadcast_to(counts * self.stored(kind).itemsize, len(starts))
            pieces = [raw[spans(starts[rows], lengths[rows])] for rows in chunks(len(starts))]
            return np.concatenate(pieces).view(self.stored(kind))

        for starts, (name, kind, size_type) in zip(table.T, element.properties, strict=True):
            if size_type:
                sizes = element.sizes[name] = gather(starts, 1, size_type).astype(np.intp)
                element.values[name] = gather(starts + self.stored(size_type).itemsize, sizes, kind)
            else:
                element.values[name] = gather(starts, 1, kind)

    def _size_reader(self, kind: str) -> struct.Struct:
        stored = self.stored(kind)
        letter = {"i8": "q", "u8": "Q"}.get(stored.str[1:], stored.char)
        return struct.Struct(self.order + letter)


def _too_few(element: Element) -> BadModel:
    claim = f"{element.count:,} {quoted(element.name)} rows"
    return cut_short(f"its header claims {claim}, more than it holds")
