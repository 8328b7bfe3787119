"""Finds the columns that the user's settings list, by name or by number."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from viewer.errors import quoted
from viewer.logs.columns.names import key
from viewer.logs.options import COLUMN_LISTS, WIDTHS, LogOptions, SettingError, is_none
from viewer.logs.report.sentences import list_names
from viewer.logs.table import Table

_ROLES = {
    "columns": "the attitude",
    "time_column": "the time",
    "position_columns": "the position",
    "gyro_columns": "the gyro",
    "accel_columns": "the accelerometer",
    "mag_columns": "the magnetometer",
    "device_column": "the device's id",
}
"""What the columns of each field of `LogOptions` hold."""
_POSE_TRANSLATION = slice(3, None, 4)


@dataclass(frozen=True)
class ListedColumns:
    """The columns that the settings list, as indices."""

    by_field: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """For each field of `LogOptions` that is given. It is empty if the field says `none`."""
    negated: frozenset[int] = frozenset()

    def taken(self, *but_for: str) -> set[int]:
        """Return the columns that detection must leave alone, except for those of some fields."""
        lists = (_held(name, each) for name, each in self.by_field.items() if name not in but_for)
        return {column for columns in lists for column in columns}


def find_listed(table: Table, options: LogOptions) -> ListedColumns:
    """Return the columns that the options list. Raises SettingError if they do not fit."""
    by_field: dict[str, tuple[int, ...]] = {}
    negated = set()
    for name, wanted in listed_names(options).items():
        found = [_signed_index(table.header, each, name) for each in wanted]
        by_field[name] = tuple(index for index, _ in found)
        negated |= {index for index, is_negated in found if is_negated}

    users: dict[int, str] = {}
    for name, columns in by_field.items():
        is_pair = name == "position_columns" and columns and columns[0] == columns[1]
        if is_pair and np.isnan(table.sample[:, columns[0]]).all():
            columns = columns[1:]  # One cell holds both a latitude and a longitude.
        for column in columns:
            label = quoted(table.header[column])
            if columns.count(column) > 1:
                raise SettingError(name, f"The same column is listed twice: {label}.")
            if column in users:
                roles = f"{_ROLES[users[column]]} and {_ROLES[name]}"
                raise SettingError(name, f"Column {label} cannot hold both {roles}.")
        users |= dict.fromkeys(_held(name, columns), name)
    return ListedColumns(by_field, frozenset(negated))


def listed_names(options: LogOptions) -> dict[str, tuple[str, ...]]:
    """Return the columns of each field that is given, as they were typed. `none` lists nothing."""
    listed = {}
    for name in _ROLES:
        value = getattr(options, name)
        if value is not None:
            names = value if name in COLUMN_LISTS else (value,)
            listed[name] = () if is_none(value) else names
    return listed


def has_listed(header: Sequence[str], options: LogOptions) -> bool:
    """Return whether a header has every column that the options list."""
    return all(
        _matches(header, each) or _matches(header, each.strip().removeprefix("-"))
        for names in listed_names(options).values()
        for each in names
    )


def lists_numbers(options: LogOptions) -> bool:
    """Return whether the options give any column by its number."""
    names = (each for listed in listed_names(options).values() for each in listed)
    return any(name.strip().removeprefix("-").isdigit() for name in names)


def with_signs(table: Table, negated: Collection[int]) -> Table:
    """Return the table with some columns of its sample negated. `read` is left as it is."""
    if not negated:
        return table
    sample = table.sample.copy()
    sample[:, list(negated)] *= -1
    return replace(table, sample=sample)


def without_columns(table: Table, hidden: Collection[int]) -> Table:
    """Return the table with some columns nameless and empty, so that detection passes them by."""
    if not hidden:
        return table
    sample = table.sample.copy()
    sample[:, list(hidden)] = np.nan
    names = tuple(str(i + 1) if i in hidden else name for i, name in enumerate(table.names))
    return replace(table, sample=sample, meanings=() if names == table.header else names)


def _held(name: str, columns: tuple[int, ...]) -> tuple[int, ...]:
    """Return the columns that a field keeps to itself. A pose's translation is a position too."""
    if name == "columns" and len(columns) == WIDTHS["pose"]:
        return tuple(column for column in columns if column not in columns[_POSE_TRANSLATION])
    return columns


def _signed_index(header: Sequence[str], wanted: str, name: str) -> tuple[int, bool]:
    """Return a column's index, and whether a minus sign negates it. `name` is the field's."""
    text = wanted.strip()
    is_real_name = text.casefold() in map(str.casefold, header)
    is_negated = text.startswith("-") and not is_real_name
    if is_negated:
        if name not in COLUMN_LISTS:
            raise SettingError(name, f"The column that holds {_ROLES[name]} cannot be negated.")
        text = text[1:].strip()
    found = _matches(header, text)
    if len(found) > 1:
        numbers = " or ".join(str(index + 1) for index in found)
        raise SettingError(name, f"Several columns are {quoted(text)}. Say {numbers}.")
    if not found:
        known = f"The columns are {list_names(header)}."
        if all(map(str.isdigit, header)):
            known = f"There are {len(header)} columns, with no names."
        raise SettingError(name, f"There is no column {quoted(text)}.", known)
    return found[0], is_negated


def _matches(header: Sequence[str], wanted: str) -> list[int]:
    """Return the columns with this number counted from 1, or with the name that is most like it."""
    text = wanted.strip()
    if re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) <= len(header):
        return [int(text) - 1]
    for spelling in (str, str.casefold, key):
        if found := [i for i, name in enumerate(header) if spelling(name) == spelling(text)]:
            return found
    return []
