"""What a check looks at, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from viewer.arrays import Array
from viewer.logs.infer.sample import Inference, TrackSample
from viewer.logs.notes import Note, NoteKind
from viewer.logs.settings_used import column_name
from viewer.logs.table import Table
from viewer.tracks.loaded_track import DoubtSubject

Settings = Mapping[str, Any]
"""Some fields of `LogOptions`."""

_MAX_COLUMNS = 300
"""The columns of a very wide table are searched no further."""


@dataclass(frozen=True)
class Finding:
    """A doubt, before it is put into words."""

    about: DoubtSubject
    note: Note
    alternatives: Sequence[Settings] = ()
    """The likeliest first."""
    confirmation: Settings = field(default_factory=dict)
    """What keeps the present reading and ends the doubt, beyond what `settings_used` records."""


@dataclass(frozen=True, eq=False)
class CheckedTrack:
    """One track, and what was inferred about it."""

    file_name: str
    sample: TrackSample
    found: Inference
    table: Table | None = None
    """None if a reader that knows its own fields made the track."""

    def note_of(self, *kinds: NoteKind) -> Note | None:
        """Return the first note of any of these kinds that a rule made."""
        return next((each for each in self.found.notes if each.kind in kinds), None)

    def names_of(self, columns: Sequence[int]) -> tuple[str, ...]:
        """Return some columns as a setting names them, with any minus sign that the user gave."""
        raw = self.sample.raw
        return tuple(
            ("-" if column in raw.negated else "") + column_name(raw.header, column)
            for column in columns
        )

    @cached_property
    def quaternions(self) -> Array:
        """(n, 4) wxyz from body to world, evenly spread through a logged attitude."""
        return self.sample.quaternions(self.found.conventions, self.sample.spread)

    @cached_property
    def positions(self) -> Array | None:
        """(n, 3) positions at the same samples, unless they are latitudes and longitudes."""
        stored = self.sample.rows.positions
        if stored is None or stored.origin is not None:
            return None
        return self.sample.positions(self.found.conventions)

    @cached_property
    def unused_columns(self) -> list[int]:
        """The table's columns that this track takes nothing from."""
        if self.table is None:
            return []
        raw = self.sample.raw
        used = set(raw.clock.columns.indices)
        used.update(raw.attitude.columns.indices if raw.attitude else ())
        used.update(raw.positions.columns.indices if raw.positions else ())
        used.update(raw.imu.columns.columns if raw.imu else ())
        count = min(self.table.sample.shape[1], len(self.table.header), _MAX_COLUMNS)
        return [column for column in range(count) if column not in used]

    def unused_runs(self, length: int) -> list[tuple[int, ...]]:
        """Return every run of so many neighbouring columns that are all unused."""
        unused = set(self.unused_columns)
        runs = (tuple(range(first, first + length)) for first in self.unused_columns)
        return [run for run in runs if unused.issuperset(run)]
