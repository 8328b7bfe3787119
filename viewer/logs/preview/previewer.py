"""Runs the stages of reading a log on the top of a file, and collects what a dialog shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from viewer.errors import FileError, printable
from viewer.logs.columns.column_map import map_columns
from viewer.logs.options import LogOptions
from viewer.logs.pipeline import read_table
from viewer.logs.preview.hints import find_hints
from viewer.logs.preview.problems import problems_in
from viewer.logs.preview.roles import completed_settings
from viewer.logs.preview.table_head import TableHead
from viewer.logs.table import Table
from viewer.tracks.loaded_track import LoadedTrack

_ROWS_SHOWN = 50
_CELL_LENGTH = 60


@dataclass(frozen=True, eq=False)
class Preview:
    """What the top of a table gives with some settings."""

    header: tuple[str, ...] = ()
    """A name for each column, or its number if it has none. Empty if no table was found."""
    rows: tuple[tuple[str, ...], ...] = ()
    """The first rows as they are written, safe to print, each as wide as `header`."""
    lines: tuple[str, ...] = ()
    """The file's first lines, safe to print, for choosing the header row and a filter."""
    settings: LogOptions = field(default_factory=LogOptions)
    """The settings that were given, completed by detection as far as it got, even on a refusal.

    Columns are given by number, with a minus sign where they are negated.
    """
    loaded: LoadedTrack | None = None
    """The primary track of the rows that were read, or None if there are `problems`."""
    problems: Mapping[str, str] = field(default_factory=dict)
    """A sentence that names no flag for each field of `LogOptions` that is wrong or missing.

    The key "" is for a problem with no field.
    """
    hints: Mapping[tuple[int, ...], str] = field(default_factory=dict)
    """What the data suggests about some columns, such as "These four columns have length 1."."""
    is_partial: bool = False
    """Whether the file goes on after the rows that were read."""
    row_count: int = 0
    """The number of rows in the whole file, which is an estimate if `is_partial`."""


class TablePreviewer:
    """Holds a bounded part of a file of any size, and reads it again for each set of settings."""

    def __init__(self, path: Path) -> None:
        """Raises FileError if the file cannot be opened, or is of a format that is no table."""
        self._name = printable(path.name)
        self._head = TableHead(path)
        self._hinted: tuple[Table, Mapping[tuple[int, ...], str]] | None = None

    def header(self, options: LogOptions) -> tuple[str, ...]:
        """Return the names of the columns alone, which is quicker. Empty if there is no table."""
        try:
            return self._head.parse(options).table.header
        except FileError:
            return ()

    def preview(self, options: LogOptions) -> Preview:
        """Return what these settings give. This never raises for a fault of the file or of them."""
        head = self._head
        preview = Preview(lines=head.lines, settings=options, is_partial=head.is_partial)
        try:
            table, vendor = head.parse(options)
        except FileError as error:
            # Asked for a table with no header, the parser also takes cells such as "x=1".
            as_plain_rows = replace(options, header_row=0)
            if not options.selects_lines and self.header(as_plain_rows):
                return self.preview(as_plain_rows)
            return replace(preview, problems=problems_in(error))
        preview = replace(
            preview, header=table.header, rows=_first_rows(table), hints=self._hints(table)
        )
        try:
            column_map = map_columns(table, vendor, options)
        except FileError as error:
            return replace(preview, problems=problems_in(error))
        try:
            loaded = read_table(self._name, table, vendor, options)[0]
        except FileError as error:
            settings = completed_settings(table, column_map, None, options)
            return replace(preview, settings=settings, problems=problems_in(error))
        return replace(
            preview,
            settings=completed_settings(table, column_map, loaded, options),
            loaded=loaded,
            row_count=round(len(loaded.track) / head.share_read),
        )

    def _hints(self, table: Table) -> Mapping[tuple[int, ...], str]:
        """Return the hints about a table, which change only with the table."""
        if self._hinted is None or self._hinted[0] is not table:
            self._hinted = table, find_hints(table)
        return self._hinted[1]


def _first_rows(table: Table) -> tuple[tuple[str, ...], ...]:
    """Return the first rows as text, each as wide as the header."""
    width = len(table.header)
    rows = [list(row[:width]) for row in table.cells[:_ROWS_SHOWN]]
    if not rows:
        numbers = table.sample[:_ROWS_SHOWN]
        rows = [["" if np.isnan(cell) else f"{cell:.10g}" for cell in row] for row in numbers]
    padded = ([*row, *[""] * (width - len(row))] for row in rows)
    return tuple(tuple(printable(cell.strip()[:_CELL_LENGTH]) for cell in row) for row in padded)
