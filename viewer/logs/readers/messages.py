"""What every reader finds: messages as columns of numbers, and the attitudes in them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.logs.vendors import Vendor
from viewer.tracks.geodesy import GeodeticPoint
from viewer.tracks.loaded_track import Fact

MOST_TRACKS = 500
SENSORS = tuple(
    f"{name} {axis} ({unit})"
    for name, unit in (("gyro", "rad/s"), ("accel", "m/s^2"))
    for axis in "xyz"
)
Role = Literal["", "setpoint", "truth", "estimate"]


@dataclass(eq=False)
class MessageColumns:
    """Every sample of one kind of message."""

    fields: dict[str, Array]
    clock: str = ""
    """The field that holds its time, if one does."""
    ticks: float = 1
    order: Array | None = None
    """Where each sample stands in the file."""

    @property
    def seconds(self) -> Array:
        return self.fields[self.clock] / self.ticks

    def has(self, names: Iterable[str]) -> bool:
        return all(name in self.fields for name in names)

    def stacked(self, names: Iterable[str]) -> Array:
        return np.column_stack([self.fields[name] for name in names]).astype(float)

    def only(self, rows: Array) -> "MessageColumns":
        fields = {name: values[rows] for name, values in self.fields.items()}
        return replace(self, fields=fields, order=None if self.order is None else self.order[rows])

    def __len__(self) -> int:
        return len(next(iter(self.fields.values()), ()))


@dataclass(eq=False)
class AttitudeSeries:
    """One attitude, before the rules for every table have been applied to it."""

    name: str
    message: MessageColumns
    attitude: Sequence[str]
    """The fields w x y z, or yaw pitch roll; none if there are only `sensors`."""
    source: Vendor
    role: Role = ""
    tailsitter: bool = False
    positions: Array | None = None
    """Metres, a row for each sample."""
    origin: GeodeticPoint | None = None
    on_earth: bool = False
    """Whether the positions are east, north and up, whatever the frame turns out to be."""
    sensors: dict[str, Array] = field(default_factory=dict)
    """By the plain names that `read_sheet` knows."""
    modes: Sequence[tuple[int, str]] = ()
    """The sample at which each began."""
    facts: list[Fact] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    by_lines: bool = False
    """Whether the message's `order` is line numbers."""


def nothing(problem: str, notices: Sequence[str]) -> FileError:
    """The refusal of a log with no attitude, which the damage to it may explain."""
    return FileError(problem + "".join(f"; {notice.split(';')[0]}" for notice in notices[:2]))


def listed(names: Iterable[str]) -> str:
    known = sorted({printable(name[:80]) for name in names})
    return ", ".join(known[:8]) + ", …" * (len(known) > 8)
