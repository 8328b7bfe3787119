"""From records of named values, as JSON and ROS messages are, to the tables that they amount to."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from math import isnan, nan

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.logs.columns.names import attitude_groups
from viewer.logs.readers.column_arrays import read_sheet
from viewer.logs.readers.ros.echo_yaml import Message
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import MOST_TRACKS, StructuredFile
from viewer.logs.readers.text.cells import clock_time
from viewer.logs.vendors import Vendor
from viewer.tracks.loaded_track import LoadedTrack

MOST_FIELDS = 1000
_UNWANTED = re.compile(r"covariance\.(?!0$)")
_VAGUE = ("name", "id", "type")  # These may only label the stages of one run.
_OWNERS = ("child_frame_id", "topic", "sensor", "sensor_id", "device", "device_id", "body", *_VAGUE)
"""The fields that say whose record this is, the likeliest first."""


class Records:
    """Gathers records as columns, which take a tenth of the room."""

    def __init__(self, messages: Iterable[Message] = ()) -> None:
        self.count = 0
        self._numbers: dict[str, tuple[array[int], array[float]]] = {}
        self._owners: dict[str, dict[str, array[int]]] = {field: {} for field in _OWNERS}
        self._clocks: set[str] = set()
        for message in messages:
            self.add(message)

    def add(self, message: Message) -> None:
        for name, value in message.items():
            if (owners := self._owners.get(name)) is not None and len(owners) <= MOST_TRACKS:
                owner = value if isinstance(value, str) else f"{name} {value:.15g}"
                owners.setdefault(owner, array("q")).append(self.count)
            number = self._read(name, value) if isinstance(value, str) else value
            if isnan(number):
                continue
            if name not in self._numbers:
                if len(self._numbers) >= MOST_FIELDS or _UNWANTED.search(name):
                    continue
                self._numbers[name] = array("q"), array("d")
            rows, values = self._numbers[name]
            rows.append(self.count)
            values.append(number)
        self.count += 1

    def _read(self, name: str, text: str) -> float:
        if ":" not in text:
            return poses.number(text[:100])
        self._clocks.add(name)
        return clock_time(text)[0]

    def tables(self) -> Iterator[tuple[str, dict[str, Array]]]:
        """Each owner's name and columns; or those of all the records, under no name."""
        columns = {}
        for name, (rows, values) in self._numbers.items():
            column = np.full(self.count, nan)
            column[np.array(rows)] = values
            columns[f"{name} (s)" if name in self._clocks else name] = column
        for field, owners in self._owners.items():
            is_frame = field == _OWNERS[0] and any(owners)
            take_turns = any(rows[-1] - rows[0] >= 1.5 * len(rows) for rows in owners.values())
            are_several = 1 < len(owners) <= min(MOST_TRACKS, self.count / 2)
            if is_frame or (are_several and (take_turns or field not in _VAGUE)):
                found = [(owner, _rows(columns, np.array(rows))) for owner, rows in owners.items()]
                if found := [each for each in found if has_attitude(each[1])]:
                    yield from sorted(found, key=lambda each: _rank(*each))
                    return
        yield "", _rows(columns, np.arange(self.count))


def has_attitude(names: Iterable[str]) -> bool:
    return bool(attitude_groups(list(names)))


def read_tables(
    document: StructuredFile,
    tables: Iterable[tuple[str, dict[str, Array]]],
    source_of: Callable[[str, dict[str, Array]], Vendor | None],
) -> list[LoadedTrack]:
    def tracks(name: str, columns: dict[str, Array]) -> list[LoadedTrack]:
        if not columns:
            raise FileError("its records hold no numbers")
        logs = read_sheet(document.name, columns, source_of(name, columns), document.options)
        if not name:
            return logs
        names = (name if len(logs) == 1 else f"{name} {log.track_name}" for log in logs)
        return [replace(log, track_name=printable(next(names)[:200])) for log in logs]

    return poses.each_of((name, partial(tracks, name, columns)) for name, columns in tables)


def _rows(columns: dict[str, Array], rows: Array) -> dict[str, Array]:
    """Without the fields that these records lack, or the records that are about something else."""
    some = {name: column[rows] for name, column in columns.items()}
    some = {name: column for name, column in some.items() if not np.isnan(column).all()}
    values = list(some.values())
    parts = [values[index] for group in attitude_groups(list(some)) for index in group.columns]
    if not parts:
        return some
    about_attitude = ~np.isnan(parts).all(axis=0)
    return {name: column[about_attitude] for name, column in some.items()}


def _rank(owner: str, columns: dict[str, Array]) -> tuple[bool, bool]:
    """The main track is no fixed mounting, and in ROS it is the robot's base."""
    part = list(columns.values())[attitude_groups(list(columns))[0].columns[0]]
    return bool(np.all(part == part[0])), "base_" not in owner
