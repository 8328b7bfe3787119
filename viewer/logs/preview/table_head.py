"""Holds the top of a text, a workbook or a JSON file, and parses it as a table."""

import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from viewer.errors import FileError, printable
from viewer.files.encoding import as_utf8, without_terminal_codes
from viewer.logs.options import COLUMN_LISTS, LogOptions
from viewer.logs.readers import binary, structured, unsupported
from viewer.logs.readers.structured import workbook
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.text.reader import parse_text
from viewer.logs.table import ColumnRequest, Rows, Table
from viewer.logs.vendors import Vendor

MAX_BYTES = 2 << 20
"""Enough for minutes of motion, and little enough to read again in a few frames."""

_LINES_SHOWN, _LINE_LENGTH = 200, 300
_READS_KEPT = 8
_PARSING_FIELDS = ("header_row", "match", "time_column", "device_column", *COLUMN_LISTS)


class ParsedTable(NamedTuple):
    """A table, and its vendor if parsing revealed that."""

    table: Table
    vendor: Vendor | None


class TableHead:
    """At most `MAX_BYTES` from the start of a file that holds a table."""

    def __init__(self, path: Path) -> None:
        """Raises FileError if the file cannot be opened, or is of a format that is no table."""
        try:
            text, size, self._records = _read_head(path)
        except OSError as error:
            if isinstance(error, FileError):
                raise
            raise FileError(f"cannot read: {error.strerror or error}") from error
        self.is_partial = len(text) < size
        self.share_read = len(text) / size if self.is_partial else 1.0
        text = as_utf8(text)[0]
        self._text = text[: text.rfind(b"\n") + 1] or text if self.is_partial else text
        lines = self._text.split(b"\n", _LINES_SHOWN)[:_LINES_SHOWN]
        self.lines = tuple(map(_line_to_show, lines))
        """The first lines, safe to print."""
        self._parsed: tuple[LogOptions, ParsedTable] | None = None

    def parse(self, options: LogOptions) -> ParsedTable:
        """Return the table, which is the same object while the options leave it unchanged."""
        if self._records and not options.selects_lines:
            return self._records
        # Columns that a labelled line lacks make it be read as a plain row.
        given = options.given()
        options = LogOptions(**{field: given[field] for field in _PARSING_FIELDS if field in given})
        if self._parsed is None or self._parsed[0] != options:
            parsed = parse_text(io.BytesIO(self._text), _ignore_progress, options)
            result = ParsedTable(_with_cached_reads(parsed.table), parsed.vendor)
            if self._parsed and _is_same_table(self._parsed[1].table, parsed.table):
                result = self._parsed[1]
            self._parsed = options, result
        return self._parsed[1]


def _read_head(path: Path) -> tuple[bytes, int, ParsedTable | None]:
    """Return the start of a file's text, its whole size, and the table of any JSON records."""
    if path.exists() and (not path.is_file() or binary.find_reader(path)):
        raise FileError("this file is not a table")
    document = StructuredFile(path, LogOptions(), _ignore_progress)
    readers = structured.readers_for(document)
    if "structured.workbook" in readers:
        return *workbook.largest_sheet_text(document, MAX_BYTES), None
    with path.open("rb") as file:
        text = file.read(MAX_BYTES)
    unsupported.refuse_known(text)
    unsupported.refuse_binary(as_utf8(text[: 1 << 16])[0])
    size = path.stat().st_size
    return text, size, _structured_table(text, readers) if readers else None


def _structured_table(text: bytes, modules: list[str]) -> ParsedTable | None:
    """Return the table of a structured text's records, or None if it is a plain table after all.

    `modules` are the readers to try. Raises FileError for a format, such as BVH, with no columns.
    """
    with TemporaryDirectory(prefix="trackball-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, "head")
        copy.write_bytes(text)
        document = StructuredFile(copy, LogOptions(), _ignore_progress)
        readers = (import_module(f"viewer.logs.readers.{name}") for name in modules)
        is_structured = True
        with suppress(FileError):  # The dialog is there to find settings that do open it.
            is_structured = any(reader.read(document) for reader in readers)
    if document.tables:
        return ParsedTable(*max(document.tables, key=lambda each: len(each[0].sample)))
    if is_structured:
        raise FileError("this file is not a table")
    return None


def _with_cached_reads(table: Table) -> Table:
    """Return a table that parses the same columns only once, as most settings leave them alone."""
    read_once = lru_cache(_READS_KEPT)(table.read)

    def read(requests: Sequence[ColumnRequest]) -> Rows:
        rows = read_once(tuple(requests))
        return replace(rows, parts={request: part.copy() for request, part in rows.parts.items()})

    return replace(table, read=read)


def _is_same_table(one: Table, other: Table) -> bool:
    return (one.header, one.preamble, one.cells) == (other.header, other.preamble, other.cells)


def _line_to_show(line: bytes) -> str:
    return printable(without_terminal_codes(line[:_LINE_LENGTH].decode(errors="replace")))


def _ignore_progress(share: float) -> None:
    pass
