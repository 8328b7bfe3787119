"""From rows of numbers to tracks, by the rules that a table's rows go through."""

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from math import nan

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.logs.readers.column_arrays import read_sheet
from viewer.logs.readers.structured.document import StructuredFile, quoted
from viewer.logs.readers.text.cells import Dialect
from viewer.logs.vendors import Vendor
from viewer.rotation.euler import Convention
from viewer.tracks.loaded_track import Fact, LoadedTrack

TIME = "time (s)"
WXYZ, XYZW = ("qw", "qx", "qy", "qz"), ("qx", "qy", "qz", "qw")
MATRIX = tuple(f"m{row}{column}" for row in "123" for column in "123")
POSITION = ("position x", "position y", "position z")

number = Dialect().number


class RowBuffer:
    """Rows of equal width, gathered compactly. One of another width is kept as NaN."""

    def __init__(self, width: int) -> None:
        self.width, self._values, self.lines = width, array("d"), array("q")

    def __len__(self) -> int:
        return len(self.lines)

    def add(self, line: int, cells: Sequence[str | float]) -> None:
        try:
            values = list(map(float, cells))
        except ValueError:
            values = [number(cell) if isinstance(cell, str) else cell for cell in cells]
        self._values.extend(values if len(values) == self.width else [nan] * self.width)
        self.lines.append(line)

    @property
    def values(self) -> Array:
        """Whatever is beyond any real measure is NaN."""
        values = np.array(self._values).reshape(len(self), self.width)
        values[~(np.abs(values) < 1e30)] = nan
        return values


def named(names: Sequence[str], values: Array) -> dict[str, Array]:
    return dict(zip(names, values.T, strict=False))


def pose_columns(matrices: Array) -> dict[str, Array]:
    """Of the top three rows of poses, without the scale that Blender leaves in them."""
    turns = matrices[:, :3, :3]
    scale = np.sqrt(np.square(turns.clip(-1e30, 1e30)).sum(axis=(1, 2), keepdims=True) / 3)
    turns = turns / np.where(scale > 1e-12, scale, 1.0)
    return named(MATRIX, turns.reshape(-1, 9)) | named(POSITION, matrices[:, :3, 3])


def make_track(
    document: StructuredFile,
    source: Vendor,
    columns: Mapping[str, Array],
    name: str = "attitude",
    *,
    lines: Sequence[int] | None = None,
    facts: Sequence[Fact] = (),
    notices: Sequence[str] = (),
    epoch: float = 0.0,
) -> LoadedTrack:
    """`facts` replace those of the same label. `epoch` is the file's clock at time 0."""
    numbered = None if lines is None else np.asarray(lines)
    log = read_sheet(document.name, columns, source, document.options, numbered)[0]
    merged = {fact.label: fact for fact in (*log.facts, *facts)}
    return replace(
        log,
        track_name=printable(name[:200]),
        facts=list(merged.values()),
        notices=[*log.notices, *notices],
        start=log.start + epoch * (TIME in columns and not document.options.rate),
    )


def from_angles(document: StructuredFile, convention: Convention, degrees: Array) -> Array:
    """Quaternions. These formats all fix degrees, but the user may know better."""
    radians = degrees if document.options.angle_unit == "rad" else np.radians(degrees)
    return convention.to_quaternion(radians)


def each_of(
    parts: Iterable[tuple[str, Callable[[], LoadedTrack | list[LoadedTrack]]]],
) -> list[LoadedTrack]:
    """The tracks of the parts that can be read, under names that differ; or the first's fault."""
    logs: dict[str, LoadedTrack] = {}
    faults: list[tuple[str, FileError]] = []
    for part, read in parts:
        try:
            found = read()
        except FileError as fault:
            faults.append((part, fault))
            continue
        for log in found if isinstance(found, list) else [found]:
            names = chain([log.track_name], (f"{log.track_name} {n}" for n in count(2)))
            name = next(name for name in names if name not in logs)
            logs[name] = replace(log, track_name=name)
    if not logs:
        raise faults[0][1]
    notices = next(iter(logs.values())).notices
    for part, error in faults[:3]:
        reason = str(error).partition("\n")[0].rstrip(".")
        notices.append(f"{quoted(part)} was left out: {reason}")
    notices += [f"{len(faults) - 3} more were left out"] * (len(faults) > 3)
    return list(logs.values())
