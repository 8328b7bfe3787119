"""Turns a file of labelled lines into a table, by rewriting its best kind of line as plain rows."""

import io
import re
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import BinaryIO

from viewer.logs.readers.text import firmware
from viewer.logs.readers.text.cells import Dialect, is_comment
from viewer.logs.readers.text.labelled_lines import (
    LabelledLine,
    LabelledLineReader,
    first_word,
    is_like,
)
from viewer.logs.readers.text.labels import RAW
from viewer.logs.readers.text.line_shape import LineShape, Run, Slot
from viewer.logs.readers.text.rows import read_rows, text_blocks
from viewer.logs.readers.text.table import attitude_header, make_table
from viewer.logs.table import ColumnRequest, Rows, Table

_LINES_SEARCHED = 400  # The rest of the head is searched only if the probe gives a reason.
_PREAMBLE_LINES = 50
_PREAMBLE_LINE_LENGTH = 200
_SAMPLE_ROWS = 100
_MAX_BARE_ROWS_PER_LABELLED_LINE = 4  # A table's title may well state a quaternion or two.
_DAMAGED_ROW = "?"
# Lines like this can hold no label, so a plain table is spared the slow search for one.
_ONLY_NUMBERS = re.compile(r"[-+.,;\d\s]*+(?:[eE][-+]\d[-+.,;\d\s]*+)*+")

_MAX_CYCLE_LINES = 12
_MAX_CYCLE_NUMBERS = 100
_TIME_OF_DAY = r"\d\d:\d\d:\d\d[.:]\d++"
_NUMBER = r"[-+]?+\d++(?:\.\d++)?+(?:[eE][-+]?+\d++)?+"
_VALUE = re.compile(rf"(?<![\w.^])(?:(?P<time>{_TIME_OF_DAY})|{_NUMBER})", re.ASCII)


@dataclass(frozen=True)
class _Cycle:
    """The lines that a device prints for each sample, of which the last completes the row."""

    shape: LineShape
    slot_of_cell: list[int]


@dataclass(frozen=True, eq=False)
class LabelledLog:
    """What the top of a file of labelled lines shows."""

    example: LabelledLine
    """A line of the kind that is read."""
    rows: list[list[str]]
    head: list[str]
    reader: LabelledLineReader
    """It has seen the top, and so knows which firmware this is."""
    cycle: _Cycle | None

    def table(
        self, file: BinaryIO, report: Callable[[float], None], match: str | None = None
    ) -> Table:
        """Return the table, whose `read` goes through the whole of `file`."""
        preamble = "\n".join(line[:_PREAMBLE_LINE_LENGTH] for line in self.head[:_PREAMBLE_LINES])
        header, label = self.example.header, self.example.label
        table = make_table(header, self.rows[:_SAMPLE_ROWS], Dialect("\t"), preamble, label)

        def read(requests: Sequence[ColumnRequest]) -> Rows:
            text, line_numbers = self._rewrite(file, lambda share: report(share / 2), match)
            rows = read_rows(text, 0, table, requests, lambda share: report((1 + share) / 2))
            return replace(rows, line_of=lambda row: line_numbers[row])

        return replace(table, read=read)

    def _rewrite(
        self, file: BinaryIO, report: Callable[[float], None], match: str | None
    ) -> tuple[BinaryIO, Sequence[int]]:
        """Return the rows as tab-separated text, and the line of the file that ended each."""
        size = file.seek(0, io.SEEK_END)
        text = io.BytesIO()
        line_numbers = array("q")
        self.reader.start_again()
        for line_number, block in text_blocks(file, match=match):
            if line_number == 1:
                block = block.removeprefix("\ufeff")
            rows = self._rewrite_block(block, line_number, line_numbers)
            text.write("\n".join([*rows, ""]).encode())
            report(min(file.tell() / size, 1.0))
        return text, line_numbers

    def _rewrite_block(self, block: str, line_number: int, line_numbers: "array[int]") -> list[str]:
        """Return the rows in a block that starts at `line_number`, and add to `line_numbers`."""
        rows: list[str] = []
        for piece in self.cycle.shape.split(block) if self.cycle else [block]:
            if isinstance(piece, str):
                for line in piece.removesuffix("\n").split("\n"):
                    if row := self._rewrite_line(line):
                        rows.append(row)
                        line_numbers.append(line_number)
                    line_number += 1
            elif self.cycle:
                columns = [piece.columns[slot] for slot in self.cycle.slot_of_cell]
                rows += map("\t".join, zip(*columns, strict=True))
                step = self.cycle.shape.line_count
                end = line_number + piece.length * step
                line_numbers.extend(range(line_number + step - 1, end, step))
                line_number = end
                self._catch_up(self.cycle.shape, piece)
        return rows

    def _catch_up(self, shape: LineShape, run: Run) -> None:
        """Show the reader the end of a run, since the lines after it may depend on that."""
        if shape.line_count > 1:
            _read_cycle(self.reader, shape.last_text(run))

    def _rewrite_line(self, line: str) -> str:
        """Return the row that a line completes, or a damaged row, or else an empty text."""
        if is_comment(line):
            return ""
        if labelled := self.reader.read(line):
            return "\t".join(labelled.cells) if labelled.header == self.example.header else ""
        if self.example.rank < RAW and is_like(line, self.example.label):
            return _DAMAGED_ROW
        return ""


def find_labelled_log(head: list[str], probe: list[str]) -> LabelledLog | None:
    """Return the best kind of labelled line in a file, or None if it is a plain table.

    `head` is the file's first lines, and `probe` some from all through it.
    """
    reader = LabelledLineReader()
    top = head[:_LINES_SEARCHED]
    if not _has_labelled_line(top) and _has_labelled_line(probe):
        top = head
    top = [line for line in top if not is_comment(line)]
    if all(map(_ONLY_NUMBERS.fullmatch, top)):
        return None
    for line in top:
        reader.notice(line[:_PREAMBLE_LINE_LENGTH])
    found = {index: labelled for index, line in enumerate(top) if (labelled := reader.read(line))}
    # An exponent's "e" and a date's "T" are no labels.
    bare_rows = sum(not first_word(re.sub(r"\d[eET]", "", line)) for line in probe)
    if _MAX_BARE_ROWS_PER_LABELLED_LINE * len(found) <= bare_rows:
        return None
    labelled_texts = {top[index] for index in found}
    other_lines = (line for line in head[:_PREAMBLE_LINES] if line not in labelled_texts)
    if bare_rows and any(map(attitude_header, other_lines)):
        return None

    counts = Counter(labelled.header for labelled in found.values())
    best = min(found.values(), key=lambda labelled: (labelled.rank, -counts[labelled.header]))
    ends = [index for index, labelled in found.items() if labelled.header == best.header]
    rows = [found[index].cells for index in ends]
    cycles = [top[previous + 1 : end + 1] for previous, end in pairwise(ends)]
    return LabelledLog(best, rows, head, reader, _learn_cycle(cycles, reader, best.header))


def _has_labelled_line(lines: list[str]) -> bool:
    reader = LabelledLineReader()
    return any(reader.read(line) for line in lines if first_word(line) and not is_comment(line))


def _learn_cycle(
    cycles: list[list[str]], reader: LabelledLineReader, header: tuple[str, ...]
) -> _Cycle | None:
    """Return the shape of the commonest cycle, or None if its cells are not simply copied from it.

    Each number is changed in turn, and the cell that changes with it is where that number goes.
    """
    texts = ["\n".join([*lines, ""]) for lines in cycles if len(lines) <= _MAX_CYCLE_LINES]
    if not texts:
        return None
    counts = Counter(map(_without_values, texts))
    example = max(texts, key=lambda text: counts[_without_values(text)])
    values = list(_VALUE.finditer(example))
    reader = deepcopy(reader)  # The changed numbers must teach the real one nothing.
    original = _read_cycle(reader, example)
    if not original or original.header != header or len(values) > _MAX_CYCLE_NUMBERS:
        return None
    if original.source is firmware.VECTORNAV:
        return None  # Each line's checksum has to be checked.

    slots: list[Slot] = []
    slot_of_cell = {}
    for value in values:
        new_value = value[0][:-1] + str(int(value[0][-1]) ^ 1)
        changed = _read_cycle(reader, example[: value.start()] + new_value + example[value.end() :])
        if not changed or changed.header != header:
            continue  # This number is part of a name.
        for cell, (old, new) in enumerate(zip(original.cells, changed.cells, strict=True)):
            if (old, new) == (value[0], new_value):
                slot_of_cell[cell] = len(slots)
            elif old != new:
                return None
        slots.append(Slot(*value.span(), _TIME_OF_DAY if value["time"] else _NUMBER))
    if len(slot_of_cell) < len(header):
        return None
    return _Cycle(LineShape(example, slots), [slot_of_cell[cell] for cell in range(len(header))])


def _without_values(text: str) -> str:
    return _VALUE.sub("", text).replace(" ", "")


def _read_cycle(reader: LabelledLineReader, text: str) -> LabelledLine | None:
    """Read some lines, and return the row that the last of them completes."""
    return [reader.read(line) for line in text.removesuffix("\n").split("\n")][-1]
