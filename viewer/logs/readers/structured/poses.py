"""Builds tracks from the numbers that a structured reader found."""

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from math import nan

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable, quoted
from viewer.logs.columns.column_map import check_units_are_used
from viewer.logs.pipeline import read_raw_tracks, with_distinct_names
from viewer.logs.raw_track import PositionColumns
from viewer.logs.readers.fields import track_from_fields, with_positions
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.text.cells import Dialect
from viewer.logs.vendors import Vendor
from viewer.rotation.euler import Convention
from viewer.tracks.loaded_track import Fact, LoadedTrack

# These formats do not name their numbers, so these are the names that `--columns` takes.
TIME = "time (s)"
WXYZ = ("qw", "qx", "qy", "qz")
XYZW = ("qx", "qy", "qz", "qw")
MATRIX = tuple(f"m{row}{column}" for row in "123" for column in "123")
POSITION = ("position x", "position y", "position z")

MAX_MAGNITUDE = 1e30
"""No real measurement is this large, so such a number is damage or a placeholder."""
_MAX_FAILURES_LISTED = 3

parse_number = Dialect().number
"""Return the number in a text, or NaN if it holds none."""


class RowBuffer:
    """Collects rows of `width` numbers compactly, each with its line number."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.line_numbers = array("q")
        self._values = array("d")

    def __len__(self) -> int:
        return len(self.line_numbers)

    def add(self, line_number: int, cells: Sequence[str | float]) -> None:
        """Append a row. A cell that is no number is NaN, and so is a row of the wrong width."""
        try:
            values = list(map(float, cells))
        except ValueError:
            values = [parse_number(cell) if isinstance(cell, str) else cell for cell in cells]
        self._values.extend(values if len(values) == self.width else [nan] * self.width)
        self.line_numbers.append(line_number)

    @property
    def values(self) -> Array:
        """A copy of the rows, of shape (n, width), with NaN for any impossibly large number."""
        values = np.array(self._values).reshape(len(self), self.width)
        values[np.abs(values) >= MAX_MAGNITUDE] = nan
        return values


def name_columns(names: Sequence[str], values: Array) -> dict[str, Array]:
    """Return the first columns of a two-dimensional array, one under each name."""
    return dict(zip(names, values.T, strict=False))


def pose_columns(matrices: Array) -> dict[str, Array]:
    """Return the rotation and position columns of pose matrices, of shape (n, 3 or 4, 4).

    Any uniform scale, such as Blender leaves in them, is removed from the rotations.
    """
    rotations = matrices[:, :3, :3]
    squares = np.square(rotations.clip(-MAX_MAGNITUDE, MAX_MAGNITUDE))
    scale = np.sqrt(squares.sum(axis=(1, 2), keepdims=True) / 3)
    rotations = rotations / np.where(scale > 1e-12, scale, 1.0)
    positions = matrices[:, :3, 3]
    return name_columns(MATRIX, rotations.reshape(-1, 9)) | name_columns(POSITION, positions)


def angles_to_quaternions(document: StructuredFile, convention: Convention, angles: Array) -> Array:
    """Return wxyz quaternions for Euler angles (n, 3), in degrees unless the user says radians."""
    radians = angles if document.options.angle_unit == "rad" else np.radians(angles)
    return convention.to_quaternion(radians)


def make_track(
    document: StructuredFile,
    vendor: Vendor,
    columns: Mapping[str, Array],
    name: str = "attitude",
    *,
    line_numbers: Sequence[int] | None = None,
    facts: Sequence[Fact] = (),
    warnings: Sequence[str] = (),
    epoch: float = 0.0,
) -> LoadedTrack:
    """Return the track in these columns, with the user's options applied.

    `facts` replace the usual facts of the same label. `epoch` is the time on the file's
    clock, in seconds, at which the time column is 0.
    """
    raw = track_from_fields(
        columns,
        vendor,
        document.options,
        attitude=MATRIX if MATRIX[0] in columns else WXYZ,
        time=TIME if TIME in columns else "",
        lines=None if line_numbers is None else np.asarray(line_numbers),
    )
    if POSITION[0] in columns:
        positions = np.column_stack([columns[axis] for axis in POSITION])
        raw = with_positions(
            raw,
            positions,
            PositionColumns((), unit=vendor.length_unit, names=POSITION),
            document.options,
        )
    has_gyro = bool(raw.imu and raw.imu.columns.gyro)
    check_units_are_used(document.options, raw.positions is not None, has_gyro)
    raw = replace(
        raw, name=printable(name[:200]), epoch=epoch, facts=tuple(facts), warnings=tuple(warnings)
    )
    return read_raw_tracks(document.name, [(raw, document.options)])[0]


def collect_tracks(
    builders: Iterable[tuple[str, Callable[[], LoadedTrack | list[LoadedTrack]]]],
) -> list[LoadedTrack]:
    """Call each named builder, and return the tracks of those that succeed, under unique names.

    Failures become warnings on the first track. If all fail, the first one's FileError is raised.
    """
    tracks: list[LoadedTrack] = []
    failures: list[tuple[str, FileError]] = []
    for name, build in builders:
        try:
            result = build()
        except FileError as error:
            failures.append((name, error))
        else:
            tracks += result if isinstance(result, list) else [result]
    if not tracks:
        raise failures[0][1]
    warnings = tracks[0].warnings
    for name, failure in failures[:_MAX_FAILURES_LISTED]:
        reason = str(failure).partition("\n")[0].rstrip(".")
        warnings.append(f"{quoted(name)} was left out: {reason}")
    if len(failures) > _MAX_FAILURES_LISTED:
        warnings.append(f"{len(failures) - _MAX_FAILURES_LISTED} more were left out")
    return with_distinct_names(tracks)
