"""Reads every text layout: a table with or without a header, or labelled lines among others."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from viewer.errors import FileError
from viewer.files.encoding import as_utf8, detect_wide_encoding
from viewer.logs import vendors
from viewer.logs.export import saved_interpolation
from viewer.logs.options import LogOptions
from viewer.logs.pipeline import read_table
from viewer.logs.readers import unsupported
from viewer.logs.readers.text.cells import LONGEST_LINE, dialect_of, is_blank, is_comment
from viewer.logs.readers.text.headers import find_header
from viewer.logs.readers.text.labelled_lines import as_table
from viewer.logs.readers.text.old_motive import as_new_motive
from viewer.logs.readers.text.rows import read_rows
from viewer.logs.readers.text.stacked_tables import one_table
from viewer.logs.readers.text.table import attitude_header, is_row, make_table
from viewer.logs.readers.text.tuple_cells import unpacked
from viewer.logs.table import ColumnRequest, Rows, Table
from viewer.tracks.loaded_track import Fact, LoadedTrack

LARGEST_FILE, LARGEST_IN_MEMORY = 8 << 30, 1 << 30
"""In bytes. UTF-16, old Mac line ends and labelled lines are converted whole, in memory."""
MOST_COLUMNS = 10_000
_PROBED_CELLS = 60_000
_SMALL_FILE = 1 << 24
_HEAD_BYTES, _HEAD_LINES = 1 << 18, 2000


def read_text(
    name: str, file: BinaryIO, options: LogOptions, report: Callable[[float], None]
) -> list[LoadedTrack]:
    """Every track, the main one first."""
    file, encoding = _in_bytes_and_lines(file)
    above, notices = 0, list[str]()
    if isinstance(file, io.BytesIO):
        data, above, notices = one_table(as_new_motive(file.getvalue()))
        file = io.BytesIO(unpacked(data))
    top = as_utf8(file.read(_HEAD_BYTES) + file.readline(LONGEST_LINE))[0]
    unsupported.refuse_binary(top)
    head = top.decode().split("\n")[:_HEAD_LINES]
    saved = saved_interpolation("\n".join(line[:200] for line in head[:20]))
    source, probe = vendors.SAVED if saved else None, _probe(file, head)
    # The top alone shows whether the lines are labelled, and so whether all must be read.
    labelled = as_table(b"", head, probe, report)
    if labelled := labelled and as_table(as_utf8(_whole(file))[0], head, probe, report):
        file, table, source, first_line = io.BytesIO(labelled[0]), labelled[1], labelled[2], 0
    else:
        table, first_line = _find_table(head, probe)
        notices += _about_widths(table, head[:first_line])

    def fetch(wanted: Sequence[ColumnRequest]) -> Rows:
        rows = read_rows(file, first_line, table, wanted, report)
        return replace(rows, line_of=lambda row: above + (rows.line_of(row) or 0))

    facts = [Fact("encoding", encoding, assumed=encoding == "windows-1252")]
    facts += [Fact("separator", str(table.dialect))] * (not labelled)
    logs = read_table(name, replace(table, read=fetch), source, options)
    return [replace(log, facts=log.facts + facts, warnings=notices + log.warnings) for log in logs]


def _in_bytes_and_lines(file: BinaryIO) -> tuple[BinaryIO, str]:
    """The file itself if it is large and can be cut at line feeds, or else a copy as UTF-8."""
    size, _, top = file.seek(0, io.SEEK_END), file.seek(0), file.read(_HEAD_BYTES)
    unsupported.refuse_known(top)
    if size > LARGEST_FILE:
        raise FileError(f"a text log may be {LARGEST_FILE >> 30} GB at most. Split it.")
    if size > _SMALL_FILE:
        start, encoding = as_utf8(top[: top.rfind(b"\n") + 1 or len(top)])
        unsupported.refuse_binary(start)
        if b"\n" in top and not detect_wide_encoding(top):
            file.seek(0)
            return file, encoding
    data, encoding = as_utf8(_whole(file))
    return io.BytesIO(data), encoding


def _whole(file: BinaryIO) -> bytes:
    if file.seek(0, io.SEEK_END) > LARGEST_IN_MEMORY:
        raise FileError(
            f"over {LARGEST_IN_MEMORY >> 30} GB, a log must be a table in UTF-8, a row to a line"
        )
    file.seek(0)
    return file.read()


def _probe(file: BinaryIO, head: list[str]) -> list[str]:
    """Some lines from the top and some from all through, since a sensor may start up slowly."""
    size = file.seek(0, io.SEEK_END)
    lines = [line for line in head if not (is_blank(line) or is_comment(line))]
    lines = lines[:60] + lines[60 :: len(lines) // 60 + 1]
    seen = sum(map(len, head)) + len(head)
    for position in np.linspace(seen, size, 40 * (size > 1.1 * seen), endpoint=False):
        file.seek(int(position))
        some = file.read(8192 + 3 * len(lines[-1] if lines else ""))
        lines += some.decode(errors="ignore").replace("\r", "").split("\n")[1:-1][:2]
    return _affordable([line for line in lines if len(line) < LONGEST_LINE and not is_blank(line)])


def _affordable(lines: list[str]) -> list[str]:
    """Every cell of them is tried in several ways, so the wider they are, the fewer."""
    widths = sorted(max(len(line.split()), *(line.count(m) + 1 for m in "\t;,|")) for line in lines)
    if widths and widths[len(widths) // 2] > MOST_COLUMNS:
        raise FileError(f"a table may have {MOST_COLUMNS:,} columns at most. Export fewer.")
    return lines[:: min(sum(widths) // _PROBED_CELLS, len(lines) // 8) + 1]


def _find_table(head: list[str], probe: list[str]) -> tuple[Table, int]:
    dialect = dialect_of(probe)
    rows = [dialect.split(line) for line in probe if is_row(line, dialect)]
    if not rows or (len(rows) == 1 and len(probe) > 50):  # That one is a title.
        raise FileError(_why_no_rows(head))
    names, first_line = find_header(head, make_table([], rows, dialect))
    above = set(head[:first_line])
    rows = [dialect.split(line) for line in probe if line not in above and is_row(line, dialect)]
    table = make_table(names, rows, dialect, "\n".join(line[:600] for line in head[:first_line]))
    whole_numbers = all("." not in cell for row in rows for cell in row)
    if names and table.width > len(names) and dialect.separator == "," and whole_numbers:
        raise FileError(
            f"the rows have {table.width} cells under {len(names)} names, as if commas marked "
            "both decimals and columns. Save the file with semicolons or decimal points."
        )
    return table, first_line


def _about_widths(table: Table, above: list[str]) -> list[str]:
    if not table.named or not table.header[-1].isdigit():
        return []
    widest = max((len(table.dialect.split(line)) for line in above), default=0)
    notice = f"the rows have {table.width} numbers under {widest} names, which may be out of line"
    return [notice] * (table.width > widest)


def _why_no_rows(head: list[str]) -> str:
    if all(map(is_blank, head)):
        return "the file is empty"
    if any(len(line) >= LONGEST_LINE for line in head):
        return f"its lines are longer than the {LONGEST_LINE:,} characters that a row may have"
    if any(map(attitude_header, head[:50])):
        return "there are no rows of numbers under the header"
    return "found no rows of numbers. A log has a quaternion, angles or a matrix on each line."
