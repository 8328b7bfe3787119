"""Recovers the rows of a truncated or damaged SQLite file, by SQLite's Database File Format.

A query reaches rows through the interior pages of a table's B-tree. Once a table outgrows a few
megabytes, those are written after many of the rows that they lead to. So truncation can leave
thousands of complete rows of which `sqlite3` returns none, even with `PRAGMA writable_schema=on`.
This module scans the leaf pages instead. All of the format's numbers are big-endian.
"""

import math
import os
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from viewer.errors import FileError
from viewer.logs.readers.ros.byte_stream import MAX_RECORD_BYTES, FileStream

_FILE_HEADER_BYTES = 100
_MIN_PAGE_BYTES = 512
_TABLE_LEAF_PAGE = b"\x0d"
_LEAF_HEADER_BYTES = 8
_PAGE_NUMBER_BYTES = 4
_WAL_HEADER_BYTES = 32
_WAL_FRAME_HEADER_BYTES = 24
_MAX_COLUMNS = 16
_PAGES_PER_REPORT = 1024

# A column's "serial type" gives its kind and size. From 12 on, even is a blob and odd is text.
_NUMBER_BYTES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0)
_NULL_TYPE = 0
_CONSTANT_ONE_TYPE = 9
_FIRST_BLOB_TYPE = 12


class SqliteRow(NamedTuple):
    """A row in a leaf page, whose values have not been loaded yet."""

    rowid: int
    kinds: str
    """A letter for each column: "-" for null, "n" for a number, "b" for a blob, "t" for text."""
    page: bytes
    start: int
    """Where in the page the row's record begins: a header, and then the values."""
    header_bytes: int
    serial_types: list[int]
    value_sizes: list[int]


class SqlitePages:
    """The pages of a database file, with the newer ones of its write-ahead log in their place."""

    def __init__(self, file: FileStream, wal_path: Path | None) -> None:
        header = file.read(_FILE_HEADER_BYTES).ljust(_FILE_HEADER_BYTES, b"\0")
        self._file = file
        self._page_size = 65536 if header[17] == 1 else header[16] << 8
        if self._page_size < _MIN_PAGE_BYTES:
            raise FileError("the database is damaged: it has no page size")
        self._usable_size = self._page_size - header[20]  # Extensions may reserve a page's end.
        self._page_count = math.ceil(file.size / self._page_size)
        stated_page_count = int.from_bytes(header[28:32])
        self.is_complete = file.size >= self._page_size * max(stated_page_count, self._page_count)
        """False if the file ends inside a page, or has fewer pages than its header states."""
        self._wal = wal_path.open("rb") if wal_path else None
        self._wal_offsets = _index_wal(self._wal, self._page_size) if self._wal else {}

    def close(self) -> None:
        """Close the write-ahead log. The database file belongs to the caller."""
        if self._wal:
            self._wal.close()

    def rows(self, progress_span: tuple[float, float]) -> Iterator[SqliteRow]:
        """Yield the rows of all tables in page order, reporting progress across this span."""
        start, end = progress_span
        page_numbers = sorted({*range(2, self._page_count + 1), *self._wal_offsets})
        for index, page_number in enumerate(page_numbers):
            if index % _PAGES_PER_REPORT == 0:
                self._file.progress.advance_to(start + (end - start) * index / len(page_numbers))
            if self._read_page(page_number, 1) != _TABLE_LEAF_PAGE:
                continue
            page = self._read_page(page_number, self._page_size)
            if len(page) < _LEAF_HEADER_BYTES:
                continue
            # The header is followed by a 16-bit offset for each row.
            row_count = min(int.from_bytes(page[3:5]), (len(page) - _LEAF_HEADER_BYTES) // 2)
            for offset in struct.unpack_from(f">{row_count}H", page, _LEAF_HEADER_BYTES):
                if row := _parse_row(page, offset):
                    yield row

    def read_values(self, row: SqliteRow, count: int = _MAX_COLUMNS) -> list[bytes]:
        """Return the bytes of a row's first `count` values, or [] if those are incomplete."""
        record = self._read_record(row, row.header_bytes + sum(row.value_sizes[:count]))
        if record is None:
            return []
        values = []
        offset = row.header_bytes
        for serial_type, size in zip(row.serial_types[:count], row.value_sizes, strict=False):
            if serial_type == _CONSTANT_ONE_TYPE:
                values.append(b"\1")
            else:
                values.append(bytes(record[offset : offset + size]))
            offset += size
        return values

    def _read_record(self, row: SqliteRow, needed_bytes: int) -> bytearray | None:
        """Return at least `needed_bytes` of a row's record, or None if they are missing.

        What does not fit in the leaf page continues in a linked list of overflow pages.
        """
        record_bytes = row.header_bytes + sum(row.value_sizes)
        local_bytes = self._bytes_in_leaf(record_bytes)
        local_end = row.start + local_bytes
        record = bytearray(row.page[row.start : local_end])
        link = row.page[local_end : local_end + _PAGE_NUMBER_BYTES]
        while len(record) < needed_bytes:
            if local_bytes == record_bytes or len(link) < _PAGE_NUMBER_BYTES:
                return None
            overflow = self._read_page(int.from_bytes(link), self._usable_size)
            still_needed = _PAGE_NUMBER_BYTES + needed_bytes - len(record)
            if len(overflow) < min(self._usable_size, still_needed):
                return None
            link = overflow[:_PAGE_NUMBER_BYTES]
            record += overflow[_PAGE_NUMBER_BYTES:]
        return record

    def _bytes_in_leaf(self, record_bytes: int) -> int:
        """Return how much of a record is stored in its leaf page, by the format's own formula."""
        maximum = self._usable_size - 35
        if record_bytes <= maximum:
            return record_bytes
        minimum = (self._usable_size - 12) * 32 // 255 - 23
        preferred = minimum + (record_bytes - minimum) % (self._usable_size - _PAGE_NUMBER_BYTES)
        return preferred if preferred <= maximum else minimum

    def _read_page(self, page_number: int, size: int) -> bytes:
        """Return the first `size` bytes of a page, or as many as there are. Pages count from 1."""
        if self._wal and page_number in self._wal_offsets:
            self._wal.seek(self._wal_offsets[page_number])
            return self._wal.read(size)
        if page_number == 0:
            return b""
        self._file.seek((page_number - 1) * self._page_size)
        return self._file.read(size)


def _index_wal(wal: BinaryIO, page_size: int) -> dict[int, int]:
    """Return the offset of the newest copy of each page in a write-ahead log, by page number."""
    salt = wal.read(_WAL_HEADER_BYTES)[16:24]
    frame_bytes = _WAL_FRAME_HEADER_BYTES + page_size
    last_start = wal.seek(0, os.SEEK_END) - frame_bytes
    offsets = {}
    for frame_start in range(_WAL_HEADER_BYTES, last_start + 1, frame_bytes):
        wal.seek(frame_start)
        header = wal.read(_WAL_FRAME_HEADER_BYTES)
        if header[8:16] != salt:  # The rest is left over from before the last checkpoint.
            break
        offsets[int.from_bytes(header[:4])] = frame_start + _WAL_FRAME_HEADER_BYTES
    return offsets


def _parse_row(page: bytes, offset: int) -> SqliteRow | None:
    """Return the row at `offset` in a leaf page, or None if it is inconsistent or too large."""
    record_bytes, offset = _read_varint(page, offset)
    rowid, start = _read_varint(page, offset)
    header_bytes, offset = _read_varint(page, start)
    header_end = min(start + header_bytes, len(page))
    kinds = ""
    serial_types: list[int] = []
    sizes = []
    while offset < header_end and len(serial_types) < _MAX_COLUMNS:
        serial_type, offset = _read_varint(page, offset)
        serial_types.append(serial_type)
        if serial_type >= _FIRST_BLOB_TYPE:
            kinds += "t" if serial_type % 2 else "b"
            sizes.append((serial_type - _FIRST_BLOB_TYPE) // 2)
        else:
            kinds += "-" if serial_type == _NULL_TYPE else "n"
            sizes.append(_NUMBER_BYTES[serial_type])
    if header_bytes + sum(sizes) != record_bytes or record_bytes > MAX_RECORD_BYTES:
        return None
    return SqliteRow(rowid, kinds, page, start, header_bytes, serial_types, sizes)


def _read_varint(data: bytes, offset: int) -> tuple[int, int]:
    """Return an SQLite variable-length integer, and the offset after it.

    Each byte gives seven bits, and its top bit says that more follow. A ninth byte gives eight.
    """
    value = 0
    for count, byte in enumerate(data[offset : offset + 8], 1):
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value, offset + count
    return value << 8 | int.from_bytes(data[offset + 8 : offset + 9]), offset + 9
