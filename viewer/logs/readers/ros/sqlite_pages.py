"""The rows of an SQLite file that SQLite refuses, by its Database File Format.

A table's upper pages are written last, so a cut leaves whole rows that no query can reach.
"""

import struct
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from viewer.errors import FileError
from viewer.logs.readers.ros.byte_stream import LARGEST, FileStream

_LEAF = b"\x0d"
_NUMBER_SIZES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0)


class Pages:
    def __init__(self, file: FileStream, journal: Path | None) -> None:
        header = file.read(100).ljust(100, b"\0")
        self._file, self._size = file, 65536 if header[17] == 1 else header[16] << 8
        if self._size < 512:
            raise FileError("the database is damaged: it has no page size")
        self._usable = self._size - header[20]
        self._count = -(-file.size // self._size)
        self.whole = file.size >= self._size * max(int.from_bytes(header[28:32]), self._count)
        self._journal = journal.open("rb") if journal else None
        self._newer = dict(self._frames())

    def close(self) -> None:
        if self._journal:
            self._journal.close()

    def rows(
        self, start: float, end: float
    ) -> Iterator[tuple[int, str, Callable[..., list[bytes]]]]:
        """Each row's number, its columns' kinds, and a reader of so many of its values, or all.

        The kinds are "-" for none, "n" a number, "b" bytes and "t" text. A row that is not whole
        has no values. Progress goes from `start` to `end`.
        """
        numbers = sorted({*range(2, self._count + 1), *self._newer})
        for done, number in enumerate(numbers):
            if not done % 1024:
                self._file.reading.reached(start + (end - start) * done / len(numbers))
            if self._page(number, 1) != _LEAF or len(page := self._page(number)) < 8:
                continue
            count = min(int.from_bytes(page[3:5]), (len(page) - 8) // 2)
            for at in struct.unpack_from(f">{count}H", page, 8):
                length, at = _varint(page, at)
                row, at = _varint(page, at)
                header, next_at = _varint(page, at)
                types: list[int] = []
                while next_at < min(at + header, len(page)) and len(types) < 16:
                    kind, next_at = _varint(page, next_at)
                    types.append(kind)
                sizes = [_NUMBER_SIZES[kind] if kind < 12 else (kind - 12) // 2 for kind in types]
                if header + sum(sizes) == length <= LARGEST:
                    kinds = "".join("bt"[k % 2] if k >= 12 else "n" if k else "-" for k in types)
                    yield row, kinds, partial(self._values, page, at, header, types, sizes)

    def _values(
        self, page: bytes, at: int, header: int, types: list[int], sizes: list[int], count: int = 16
    ) -> list[bytes]:
        length, needed = header + sum(sizes), header + sum(sizes[:count])
        local = length
        if length > (most := self._usable - 35):
            least = (self._usable - 12) * 32 // 255 - 23
            local = least + (length - least) % (self._usable - 4)
            local = local if local <= most else least
        data, link = bytearray(page[at : at + local]), page[at + local : at + local + 4]
        while len(data) < needed:
            more = self._page(int.from_bytes(link))[: self._usable] if len(link) == 4 else b""
            if local == length or len(more) < min(self._usable, needed - len(data) + 4):
                return []
            data, link = data + more[4:], more[:4]
        values = []
        for kind, size in zip(types[:count], sizes, strict=False):
            values.append(b"\1" if kind == 9 else bytes(data[header : header + size]))
            header += size
        return values

    def _page(self, number: int, length: int = 0) -> bytes:
        if self._journal and number in self._newer:
            self._journal.seek(self._newer[number])
            return self._journal.read(length or self._size)
        self._file.go((number - 1) * self._size if number else self._file.size)
        return self._file.read(length or self._size)

    def _frames(self) -> Iterator[tuple[int, int]]:
        """Each page in the write-ahead log, and where it stands. The stale ones have other salt."""
        if not (journal := self._journal):
            return
        salt, size = journal.read(32)[16:24], journal.seek(0, 2)
        for at in range(32, size - 23 - self._size, 24 + self._size):
            journal.seek(at)
            if (frame := journal.read(24))[8:16] != salt:
                return
            yield int.from_bytes(frame[:4]), at + 24


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(data[at : at + 8], 1):
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value, at + count
    return value << 8 | int.from_bytes(data[at + 8 : at + 9]), at + 9
