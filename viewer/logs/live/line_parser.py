"""Turns lines into attitudes as they come, with no view of those still to come."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs import vendors
from viewer.logs.columns.imu import find_sensors
from viewer.logs.live.imu_estimate import RunningEstimate
from viewer.logs.live.ros_echo import ROS_LABEL, RosEchoReader
from viewer.logs.options import LogOptions
from viewer.logs.plan import Plan, make_plan
from viewer.logs.readers.text.cells import SEPARATORS, Dialect, dialect_of, is_blank, is_comment
from viewer.logs.readers.text.labelled_lines import LabelledLine, LabelledLineReader, is_like
from viewer.logs.readers.text.labels import RAW, rank_of
from viewer.logs.readers.text.rows import read_row
from viewer.logs.readers.text.table import attitude_header, header_names, is_row, make_table
from viewer.logs.table import Table
from viewer.logs.to_quaternions import common_scale, is_rotation
from viewer.logs.vendors import Vendor
from viewer.tracks.fusion import FusionUnavailable

_PATIENCE = 20
"""After this many lines in a row of another shape, the stream is taken to have changed."""


@dataclass(frozen=True, eq=False)
class ParsedLine:
    """A line's numbers as they came, so that they can be read in other ways."""

    table: Table
    source: Vendor | None
    cells: Sequence[str]


class LineParser:
    """Follows one sort of line, and keeps a bounded memory of the others."""

    def __init__(self, options: LogOptions) -> None:
        self.plan: Plan | RunningEstimate | None = None
        self.problem: str | None = None
        """Why numbers are arriving that cannot be shown, or not in full."""
        self.skipped = 0
        self.newest: ParsedLine | None = None
        """The last line of the sort that is followed, or that would be but for a flag."""
        self._options = options
        self._labels, self._echo = LabelledLineReader(), RosEchoReader()
        self._names: list[str] = []
        self._source: Vendor | None = None
        self._rank = 0
        self._preamble: deque[str] = deque(maxlen=30)
        self._widths: deque[int] = deque(maxlen=_PATIENCE)
        self._misses = 0
        self._rows: list[list[float]] = []

    def feed(self, lines: Iterable[str], now: float = 0.0) -> Array:
        """Unit wxyz quaternions, in the plan's frame, for the lines that hold an attitude."""
        for line in lines:
            if not is_blank(line):
                self._read(line)
        rows, self._rows = np.array(self._rows), []
        if self.plan is None or not len(rows):
            return np.empty((0, 4))
        if isinstance(self.plan, RunningEstimate):
            try:
                found = self.plan.quaternions(rows, now)
            except FusionUnavailable as error:
                self.problem = str(error)
                return np.empty((0, 4))
            self.problem = self.plan.problem
            return found
        if self.plan.kind == "quaternion" and (scale := common_scale(rows)) > 1000:
            rows = rows / scale  # A chip's fixed point.
        good = is_rotation(self.plan.kind, rows)
        self.skipped += int(np.sum(~good))
        self.problem = None if good.any() else "the numbers are not a rotation: check --columns"
        return self.plan.quaternions(rows[good])

    def read_as(self, options: LogOptions) -> None:
        """Plan afresh at the next line, keeping any header that has gone by."""
        self._options, self.plan, self.problem = options, None, None

    def _read(self, line: str) -> None:
        if not is_comment(line):
            if self.plan and not self.plan.table.label and self._take_row(line):
                return
            other = self.plan and self.plan.table.label not in ("", ROS_LABEL) and not self._misses
            if labelled := (None if other else self._echo.feed(line)) or self._labels.read(line):
                self._read_labelled(labelled)
                return
        if self.plan and self.plan.table.label:
            self.skipped += is_like(line, self.plan.table.label) and self._rank < RAW
            if ":" in line:  # Another of the device's labelled lines, and no header or row.
                return
        dialect = dialect_of([line])
        if is_row(line, dialect):
            self._read_unexpected_row(line, dialect)
        elif names := attitude_header(line) or self._other_header(line):
            if names != self._names:
                self._names, self.plan, self._rows = names, None, []
        elif self.plan is None:
            self._preamble.append(line[:200])
        elif not self.plan.table.label and not is_comment(line):
            self.skipped += 1

    def _take_row(self, line: str) -> bool:
        assert self.plan
        cells = self.plan.table.dialect.split(line)
        row = read_row(cells, self.plan.table, self.plan.columns)
        if any(value != value for value in row):
            return False
        if not self._names and line.lstrip()[0].isalpha():
            return False  # With no header to go by, "Accel: 1 2 3" is not a row.
        self._rows.append(row)
        self._widths.append(self.plan.table.width)
        self.newest = ParsedLine(self.plan.table, None, cells)
        return True

    def _read_labelled(self, line: LabelledLine) -> None:
        table = self.plan.table if self.plan else None
        if table is None or table.header != line.header or line.source is not self._source:
            self._misses += 1
            better = table is None or (bool(table.label) and line.rank < self._rank)
            changes = better or self._misses > _PATIENCE
            new = self._table(line.header, line.cells, Dialect(), line.label) if changes else None
            if new is None or not self._adopt(new, line.cells, line.source):
                self.skipped += bool(table and line.label == table.label and line.rank < RAW)
                return
            self._rank, self._source = line.rank, line.source
        assert self.plan
        self._misses = 0
        self._rows.append(read_row(line.cells, self.plan.table, self.plan.columns))
        self.newest = ParsedLine(self.plan.table, line.source, line.cells)

    def _read_unexpected_row(self, line: str, dialect: Dialect) -> None:
        """Half a line has a shape of its own, so only the commonest recent shape is believed."""
        cells = dialect.split(line)
        table = self._table(self._names, cells, dialect)
        if not self._names and np.isnan(table.sample[0, 0]):
            return  # Some other sensor's line, such as "Calibration: 3, 3, 3, 3".
        self._widths.append(table.width)
        counts = Counter(self._widths)
        usual = max(counts, key=lambda width: (counts[width], width))
        old = self.plan.table if self.plan else None
        if old and old.label:
            return
        changed = old is None or (old.width, old.dialect) != (table.width, table.dialect)
        fits = changed and table.width == usual
        if not (fits and self._adopt(table, cells) and self._take_row(line)):
            self.skipped += 1

    def _other_header(self, line: str) -> list[str] | None:
        """One of raw sensors, or one that only --columns gives a meaning to."""
        wanted = {name.strip().lower() for name in self._options.columns or ()}
        for separator in (each for each in SEPARATORS if line.count(each) >= 2):
            names = header_names(line, Dialect(separator))
            asked_for = wanted <= {name.lower() for name in names}
            if asked_for and not all(map(str.isdigit, wanted)):
                return names
            if len(names) >= 6 and rank_of(tuple(names)) == RAW:
                return names
        return None

    def _table(
        self, names: Sequence[str], cells: list[str], dialect: Dialect, label: str = ""
    ) -> Table:
        return make_table(names, [cells], dialect, "\n".join(self._preamble), label)

    def _adopt(self, table: Table, cells: Sequence[str], source: Vendor | None = None) -> bool:
        options = self._options
        try:
            plain, known = vendors.source_of(table, source)
            if rank_of(plain.names) == RAW and not (options.columns or options.layout):
                sensors = replace(find_sensors(plain.names), others=())
                self.plan = RunningEstimate(plain, known, sensors, options)
            else:
                self.plan = make_plan(table, options, source).assuming_degrees()
        except FileError as error:
            self.problem = " ".join(str(error).split())
            self.newest = self.newest if self.plan else ParsedLine(table, source, cells)
            return False
        self.problem, self._rows = None, []
        return True
