"""Picks out, from all that a device prints, the one kind of line that is followed."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from math import isnan

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.listed import has_listed, listed_names, lists_numbers
from viewer.logs.live.reading import StreamReading
from viewer.logs.live.ros_echo import ROS_LABEL, RosEchoReader
from viewer.logs.live.row_buffer import LineFormat
from viewer.logs.live.table_stream import ParsedLine, TableStream
from viewer.logs.options import LogOptions
from viewer.logs.readers.text.blocks import only_matching
from viewer.logs.readers.text.cells import (
    SEPARATORS,
    Dialect,
    dialect_of,
    is_blank,
    is_comment,
    plain_dialect_of,
)
from viewer.logs.readers.text.labelled_lines import (
    LabelledLine,
    LabelledLineReader,
    first_word,
    is_like,
)
from viewer.logs.readers.text.labels import RAW, rank_of
from viewer.logs.readers.text.reader import suits_labelled_lines
from viewer.logs.readers.text.table import attitude_header, header_names, is_row

_PATIENCE = 20
"""After this many lines in succession of another format, the stream is taken to have changed."""
_PREAMBLE_LINES, _PREAMBLE_LINE_LENGTH = 30, 200
_MIN_IMU_COLUMNS = 6


class LineParser:
    """Turns lines into attitudes as they arrive, in bounded memory."""

    def __init__(self, options: LogOptions) -> None:
        self.stream: TableStream | None = None
        """The rows that are followed, or that would be but for a flag."""
        self.skipped = 0
        """How many lines could not be read."""
        self._options = options
        self._labelled_lines, self._ros_echo = LabelledLineReader(), RosEchoReader()
        self._names: tuple[str, ...] = ()
        self._last_text = ""  # The last line that was no row, which may be a header.
        self._rank = 0  # Of the labelled lines that are followed. The lowest is the best.
        self._preamble: deque[str] = deque(maxlen=_PREAMBLE_LINES)
        self._recent_widths: deque[int] = deque(maxlen=_PATIENCE)
        self._misses = 0  # Labelled lines of other formats since the last that was followed.
        self._now = 0.0
        self._line_number = 0
        self._header_line = ""  # The line that the options name as the header.
        self._row_word = ""  # The word that begins each followed row, if they are not labelled.

    @property
    def reading(self) -> StreamReading | None:
        """How the lines are read at present, if they can be."""
        return self.stream.reading if self.stream else None

    @property
    def problem(self) -> str | None:
        """Why numbers are arriving that cannot be shown, or not in full."""
        return self.stream.problem if self.stream else None

    @property
    def newest(self) -> ParsedLine | None:
        """The last line of the kind that is followed."""
        return self.stream.newest if self.stream else None

    def feed(self, lines: Iterable[str], now: float = 0.0) -> Array:
        """Return (n, 4) wxyz, in the reading's frame, for the lines that hold an attitude.

        `now` is their time of arrival, in seconds.
        """
        self._now = now
        for line in lines:
            self._line_number += 1
            if self._line_number <= (self._options.header_row or 0):
                self._header_line = line
            elif not is_blank(matching := only_matching(line, self._options.match)):
                self._read_line(matching)
            elif (
                self.stream is None and not is_blank(line) and not is_row(line, dialect_of([line]))
            ):
                self._take_text(line)  # A header seldom contains the filter's text.
        if self.stream is None:
            return np.empty((0, 4))
        wxyz, bad_rows = self.stream.take_attitudes(now)
        self.skipped += bad_rows
        return wxyz

    def read_as(self, options: LogOptions, matched: StreamReading | None = None) -> None:
        """Use other options from the next line on. No inference changes a `matched` reading."""
        self._options = options
        if self.stream:
            fits = matched is not None and matched.raw.header == self.stream.table.header
            self.stream.read_as(options, matched if fits else None)

    @property
    def _label(self) -> str:
        """The label of the lines that are followed, if they have one."""
        return self.stream.format.label if self.stream else ""

    def _read_line(self, line: str) -> None:
        """Take a line as a row, a header, a part of the preamble, or noise."""
        if not is_comment(line):
            if self.reading and self._take_usual_row(line):
                return
            if labelled := self._as_labelled(line):
                self._take_labelled(labelled)
                return
            # Bare rows that cannot be read may yet turn out to be a known sketch's, so come last.
            if not self.reading and self._take_usual_row(line):
                return
        if self._label and self.reading:
            if self._rank < RAW and is_like(line, self._label):
                self.skipped += 1
            if ":" in line:  # Another of the device's labelled lines, and no header or row.
                return
        is_plain = self._takes_any_row and not self._other_header(line)
        dialect = plain_dialect_of([line]) if is_plain else dialect_of([line])
        if is_row(line, dialect):
            self._take_unusual_row(line, dialect)
        else:
            self._take_text(line)

    @property
    def _takes_any_row(self) -> bool:
        """Whether the options describe a plain table, whose rows may begin with any word."""
        return self._options.selects_lines or (lists_numbers(self._options) and not self.reading)

    def _take_text(self, line: str) -> None:
        """Take a line that is no row as a header, a part of the preamble, or noise."""
        self._last_text = line
        finds_header = self._options.header_row is None
        if finds_header and (names := attitude_header(line) or self._other_header(line)):
            if tuple(names) != self._names:
                self._names, self.stream = tuple(names), None
        elif self.reading is None:
            self._preamble.append(line[:_PREAMBLE_LINE_LENGTH])
        elif not self._label and not is_comment(line):
            self.skipped += 1

    def _take_usual_row(self, line: str) -> bool:
        """Take a line that has the shape of the followed table's rows. Return False for others."""
        stream = self.stream
        if stream is None or stream.format.label:
            return False
        if not (self._names or self._options.selects_lines):
            if not line.lstrip()[:1].isalpha():
                self._row_word = ""
            elif not self._row_word or first_word(line) != self._row_word:
                return False  # With no header to go by, "Accel: 1 2 3" is not a row.
        table = stream.table
        cells = table.dialect.split(line)
        if not (cells and table.is_whole(cells)):
            return False
        if isnan(table.dialect.value(cells[table.width - 1])):
            return False
        stream.add(cells)
        self._recent_widths.append(table.width)
        return True

    def _as_labelled(self, line: str) -> LabelledLine | None:
        """Return the labelled line that this line is, or that it completes."""
        # Looking for ROS's messages takes time, so it is left out while other lines keep coming.
        may_be_ros = self._label in ("", ROS_LABEL) or self._misses or not self.reading
        if may_be_ros and (message := self._ros_echo.feed(line)):
            return message
        labelled, options = self._labelled_lines.read(line), self._options
        if labelled is None or suits_labelled_lines(labelled.header, options):
            return labelled
        may_be_row = (
            options.selects_lines or lists_numbers(options) or has_listed(self._names, options)
        )
        return None if may_be_row else labelled

    def _take_labelled(self, line: LabelledLine) -> None:
        """Take a labelled line if it is of the followed format, or of one to follow instead."""
        stream = self.stream
        if stream and stream.format.names == line.header and stream.format.vendor is line.source:
            stream.add(line.cells)
            self._misses = 0
            return
        self._misses += 1
        is_better = bool(self._label) and line.rank < self._rank
        is_preferred = is_better or self._misses > _PATIENCE
        if is_preferred or self.reading is None:
            line_format = self._line_format(line.header, Dialect(), line)
            if self._follow(TableStream(line_format, line.cells, self._options), is_preferred):
                self._rank, self._misses = line.rank, 0
                return
        if line.label == self._label and line.rank < RAW:
            self.skipped += 1

    def _take_unusual_row(self, line: str, dialect: Dialect) -> None:
        """Take a row that is the first of its table, has a bad last cell, or has another shape."""
        cells, stream = dialect.split(line), self.stream
        if self._options.header_row is not None:
            self._names = tuple(header_names(self._header_line, dialect))
        elif stream is None:
            self._names = self._names_above(cells, dialect) or self._names
        if not (self._names or self._takes_any_row) and isnan(dialect.value(cells[0])):
            return  # Some other sensor's line, such as "Calibration: 3, 3, 3, 3".
        if self._label and self.reading:
            return
        if stream and not self._label:
            table = stream.table
            if table.dialect.separator == dialect.separator and table.is_whole(cells):
                stream.add(cells)
                return
        # Half a line has a shape of its own, so only the commonest recent shape is believed.
        candidate = TableStream(self._line_format(self._names, dialect), cells, self._options)
        self._recent_widths.append(candidate.table.width)
        counts = Counter(self._recent_widths)
        usual_width = max(counts, key=lambda width: (counts[width], width))
        if candidate.table.width != usual_width or not self._follow(candidate, not self._label):
            self.skipped += 1
        elif lists_numbers(self._options):
            self._row_word = first_word(line)

    def _follow(self, candidate: TableStream, is_preferred: bool) -> bool:
        """Follow another format if that loses nothing. Return whether it is now followed.

        Rows that can be read never give way to rows that cannot. Of two formats that cannot be
        read, the preferred one is buffered, as more of its rows may show how.
        """
        if self.stream is not None:
            candidate.update_reading(self._now)
            if candidate.reading is None and (self.reading or not is_preferred):
                return False
        self.stream = candidate
        candidate.update_reading(self._now)  # The next line may be of a rival format.
        return True

    def _line_format(
        self, names: Sequence[str], dialect: Dialect, line: LabelledLine | None = None
    ) -> LineFormat:
        preamble = "\n".join(self._preamble)
        if line is None:
            return LineFormat(tuple(names), dialect, preamble)
        return LineFormat(tuple(names), dialect, preamble, line.label, line.source)

    def _names_above(self, cells: Sequence[str], dialect: Dialect) -> tuple[str, ...]:
        """Return the names in the line above a table's first row, if it has one for each cell.

        Words that only spaces part are more likely a greeting.
        """
        names = header_names(self._last_text, dialect)
        fits = len(names) == len(cells) and not dialect.count_numbers(names)
        return tuple(names) if fits and dialect.separator != " " else ()

    def _other_header(self, line: str) -> list[str] | None:
        """Return the names in a header of raw sensors, or in one that the options refer to."""
        wanted = {
            name.strip().lower().removeprefix("-")
            for names in listed_names(self._options).values()
            for name in names
        }
        for separator in (each for each in SEPARATORS if line.count(each) >= 2):
            names = header_names(line, Dialect(separator))
            has_wanted = wanted <= {name.lower().removeprefix("-") for name in names}
            if has_wanted and not all(map(str.isdigit, wanted)):
                return names
            if len(names) >= _MIN_IMU_COLUMNS and rank_of(tuple(names)) == RAW:
                return names
        return None
