"""What every binary reader produces: messages as columns of numbers, and the attitudes in them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.logs.columns.column_prefix import Role
from viewer.logs.columns.imu import Sensor
from viewer.logs.notes import Note
from viewer.logs.readers.progress import ReadProgress
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import Setting
from viewer.tracks.geodesy import GeodeticPoint
from viewer.tracks.loaded_track import Fact

GYRO = Sensor("gyro", (0, 1, 2), tuple(f"gyro {axis} (rad/s)" for axis in "xyz"), "gyro")
ACCELEROMETER = Sensor(
    "force", (0, 1, 2), tuple(f"accel {axis} (m/s^2)" for axis in "xyz"), "accel"
)
COMPASS = Sensor("field", (0, 1, 2), tuple(f"mag {axis}" for axis in "xyz"), "mag")

_MAX_NAMES_LISTED = 8
_MAX_CAUSES_LISTED = 3


@dataclass(eq=False)
class MessageColumns:
    """Every sample of one kind of message, as an array of shape (n,) for each field."""

    fields: dict[str, Array]
    time_field: str = ""
    """The name of the field that holds the time, or "" if none does."""
    ticks_per_second: float = 1
    """How many units of the time field make a second."""
    file_order: Array | None = None
    """Each sample's byte offset or line number, which orders it among other kinds of message."""
    annotations: dict[str, Array] = field(default_factory=dict)
    """What the reader worked out about each sample's position. These are not shown as columns."""

    @property
    def seconds(self) -> Array:
        """The time of each sample in seconds. The message must have a time field."""
        return self.fields[self.time_field] / self.ticks_per_second

    def has_fields(self, names: Iterable[str]) -> bool:
        """Return True if the message has all of these fields."""
        return all(name in self.fields for name in names)

    def stack_fields(self, names: Iterable[str]) -> Array:
        """Return a copy of these fields side by side, as floats of shape (n, number of names)."""
        return np.stack([self.fields[name] for name in names], axis=1, dtype=float)

    def select_rows(self, rows: Array) -> "MessageColumns":
        """Return a copy with only the samples that a mask or an array of indices selects."""
        fields = {name: values[rows] for name, values in self.fields.items()}
        offsets = None if self.file_order is None else self.file_order[rows]
        annotations = {name: values[rows] for name, values in self.annotations.items()}
        return MessageColumns(fields, self.time_field, self.ticks_per_second, offsets, annotations)

    def __len__(self) -> int:
        return len(next(iter(self.fields.values()), ()))


@dataclass(eq=False)
class AttitudeSeries:
    """One attitude over time as a reader found it, before it is validated and made a track."""

    name: str
    message: MessageColumns
    attitude_fields: Sequence[str]
    """The names of the fields w x y z, or yaw pitch roll. Empty if there are only `sensors`."""
    vendor: Vendor
    role: Role = ""
    tailsitter: bool = False
    """Whether the attitude is a multicopter's, so that the airframe points up when it is level."""
    positions: Array | None = None
    """Metres, of shape (n, 3), with NaN where the position is unknown."""
    origin: GeodeticPoint | None = None
    """The point on Earth from which the positions are measured, if it is known."""
    positions_are_enu: bool = False
    """Whether the positions are east, north and up, whatever the frame turns out to be."""
    positions_may_show_frame: bool = False
    """Whether the direction of travel may show that the axes are misnamed."""
    sensors: dict[Sensor, Array] = field(default_factory=dict)
    """Readings of shape (n, 3) from any of `GYRO`, `ACCELEROMETER` and `COMPASS`."""
    frame: Setting[str] | None = None
    """The frame, if the reader found it to be another than its vendor's."""
    frame_evidence: Sequence[Note] = ()
    modes: Sequence[tuple[int, str]] = ()
    """The index of the sample at which each flight mode began, and the mode's name."""
    facts: list[Fact] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    has_line_numbers: bool = False
    """Whether the message's samples are ordered by line numbers, rather than by byte offsets."""


def no_attitude_error(problem: str, progress: ReadProgress) -> FileError:
    """Return the error for a log with no attitude, with any findings that may explain why."""
    causes = progress.possible_causes()[:_MAX_CAUSES_LISTED]
    return FileError("; ".join([problem, *causes]))


def format_names(names: Iterable[str]) -> str:
    """Return the first few names, sorted and joined by commas, for use in a message."""
    unique = sorted({printable(name[:80]) for name in names})
    text = ", ".join(unique[:_MAX_NAMES_LISTED])
    if len(unique) > _MAX_NAMES_LISTED:
        text += ", …"
    return text
