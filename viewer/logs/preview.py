"""Reads the top of a table with any settings, quickly enough to follow every change in a dialog."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from viewer.logs.options import LogOptions
from viewer.tracks.loaded_track import LoadedTrack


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
        raise NotImplementedError

    def preview(self, options: LogOptions) -> Preview:
        """Return what these settings give. This never raises for a fault of the file or of them."""
        raise NotImplementedError
