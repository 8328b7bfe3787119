"""JSON: an array of records, records one after another, or an object that holds them."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs.readers.ros.echo_yaml import Message
from viewer.logs.readers.structured import nerf, poses
from viewer.logs.readers.structured.document import MOST_TRACKS, StructuredFile
from viewer.logs.readers.structured.records import MOST_FIELDS, Records, has_attitude, read_tables
from viewer.tracks.loaded_track import LoadedTrack

_DECODER = json.JSONDecoder(parse_int=float, strict=False)
_BETWEEN = re.compile(r"(?:[\s,\0\x1a]+|(?:#|//|```).*)*+")
_DEEPEST, _LONGEST_LIST = 12, 64
_Table = tuple[str, dict[str, Array]]


def read(document: StructuredFile) -> list[LoadedTrack] | None:
    top = document.head[_skip(document.head, 0) :]
    first, _, rest = top.partition("\n")
    faults: list[str] = []
    if isinstance(one := _whole(first), dict) and rest.strip("` \n"):
        if not re.search(r":\s*[\[{]", top):
            return None  # Flat records, one to a line, are labelled lines.
        values = _lines(document, faults)
    elif re.match(r"\[\s*\[", top) and not re.match(r"[\[\s]+[^,\s]+\s*,", top):
        return None  # An array as NumPy prints it is a table.
    else:
        values = _values(document, faults)
    start = list(islice(values, 2))
    if not start:
        if one is None and re.search(r'^\{".*\}$', rest, re.MULTILINE):
            return None  # A capture that begins in the middle of a line.
        raise FileError(faults[0] if faults else "this JSON is empty")
    records, whole = chain(start, values), start[0] if len(start) == 1 else None
    frames = whole.get("frames") if isinstance(whole, dict) else start
    logs, tables = None, []
    if isinstance(frames, list) and (source := nerf.source_of(frames)):
        logs = nerf.read(document, source, list(records) if frames is start else frames)
    elif isinstance(whole, dict):
        tables = list(islice(_within(whole, ()), MOST_TRACKS))
    else:
        tables = list(_tables(records))
    if not logs:
        chosen = [table for table in tables if has_attitude(table[1])]
        chosen = chosen or sorted(tables, key=lambda table: -sum(map(len, table[1].values())))[:1]
        if len(chosen) < 2:
            chosen = [("", chosen[0][1] if chosen else {})]
        logs = read_tables(document, chosen, lambda name, columns: None)
    named = "JSON" if logs[0].source == "table" else logs[0].source
    return [replace(log, source=named, notices=log.notices + faults) for log in logs]


def _skip(text: str, at: int) -> int:
    return match.end() if (match := _BETWEEN.match(text, at)) else at


def _whole(line: str) -> Any:
    try:
        return _DECODER.decode(line.rstrip(", \t\0\x1a"))
    except (ValueError, RecursionError):
        return None


def _lines(document: StructuredFile, faults: list[str]) -> Iterator[Any]:
    bad = []
    for number, line in document.lines():
        if isinstance(value := _whole(line), dict):
            yield value
        elif _skip(line, 0) < len(line):
            bad.append(number)
    if bad:
        faults.append(f"lines that are not JSON were skipped: {len(bad):,}, from line {bad[0]}")


def _values(document: StructuredFile, faults: list[str]) -> Iterator[Any]:
    """An array's items, or values one after another, as far as the text is sound."""
    text = document.text()
    at = _skip(text, 0)
    in_array, count = text.startswith("[", at), 0
    at += in_array
    while (at := _skip(text, at)) < len(text):
        if in_array and text[at] == "]":
            at = _skip(text, at + 1)
            if not text.startswith("[", at):
                return
            at += 1
            continue
        try:
            value, at = _DECODER.raw_decode(text, at)
        except RecursionError:
            raise FileError("this JSON is nested too deeply") from None
        except json.JSONDecodeError as error:
            # A logger that dies leaves its one object open, but the records in it are whole.
            inner = re.compile(r"\[\s*\{").search(text, at, error.pos)
            if not faults:
                faults.append(f"the JSON is cut short or damaged at line {error.lineno}")
            if in_array or count or not inner:
                return
            in_array, at = True, inner.start() + 1
            continue
        yield value
        if not (count := count + 1) % 1000:
            document.report(at / len(text))


def _within(value: dict[str, Any], path: tuple[str, ...]) -> Iterator[_Table]:
    """The tables in an object, at any depth; failing those, the object as one record."""
    if len(value) > 1 and all(map(_is_numbered_record, value.items())):
        keys = np.array([poses.number(key) for key in value])
        counted = keys[0] in (0, 1) and (np.diff(keys) == 1).all()
        is_time = not (counted or np.isnan(keys).any())
        records = (({"time": key} if is_time else {}) | _flat(each) for key, each in value.items())
        yield from ((" ".join((*path, own)).strip(), table) for own, table in _tables(records))
        return
    found: list[_Table] = []
    for key, each in value.items():
        if isinstance(each, dict) and len(path) < _DEEPEST:
            found += _within(each, (*path, key))
        elif isinstance(each, list) and each and isinstance(each[0], dict):
            found += [(" ".join((*path, key, own)).strip(), table) for own, table in _tables(each)]
    if columns := _side_by_side(value):
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        found += [(" ".join(path), table) for _, table in _tables(rows)]
    if not path and not any(has_attitude(table) for _, table in found):
        found += _tables([value])
    yield from found


def _is_numbered_record(item: tuple[str, Any]) -> bool:
    """Whether it is one sample under its time or its number, and not a whole log."""
    key, value = item
    if not (key[-1:].isdecimal() and isinstance(value, dict | list)):
        return False
    inner = value.values() if isinstance(value, dict) else [value]
    return not any(
        isinstance(each, list) and each and (len(each) > 16 or isinstance(each[0], dict))
        for each in inner
    )


def _side_by_side(value: dict[str, Any]) -> dict[str, list[Any]]:
    """The longest lists, if several are equally long: a table by columns."""
    lists = {k: v for k, v in value.items() if isinstance(v, list) and v and type(v[0]) is not dict}
    longest = max(map(len, lists.values()), default=0)
    columns = {key: each for key, each in lists.items() if len(each) == longest}
    is_table = len(columns) > 1 or (
        longest > 4 and isinstance(next(iter(columns.values()))[0], list)
    )
    return columns if is_table else {}


def _tables(values: Any) -> Iterator[_Table]:
    for name, columns in Records(map(_flat, values)).tables():
        yield name, _with_poses(columns)


def _flat(value: Any) -> Message:
    message: Message = {}
    # The cells of a bare row are known by their numbers, as in a table with no header.
    if isinstance(value, list) and not any(isinstance(each, list | dict) for each in value):
        value = {str(index): each for index, each in enumerate(value, 1)}
    _flatten(value, "" if isinstance(value, dict) else "m.", message, 0)
    return message


def _flatten(value: Any, prefix: str, into: Message, depth: int) -> None:
    if isinstance(value, list):
        value = dict(enumerate(value)) if len(value) <= _LONGEST_LIST else {}
    for key, each in value.items() if isinstance(value, dict) else ():
        if isinstance(each, float | str):
            into[f"{prefix}{key}"] = each
        elif depth < _DEEPEST and len(into) < MOST_FIELDS:
            _flatten(each, f"{prefix}{key}.", into, depth + 1)


def _with_poses(columns: dict[str, Array]) -> dict[str, Array]:
    """Names the parts of a 4×4 pose, whose zeros show whether it lies by rows or by columns."""
    for last in [name for name in columns if name.endswith((".3.3", ".15"))]:
        stem = last[: -4 if last.endswith(".3.3") else -3]
        names = [
            f"{stem}.{i // 4}.{i % 4}" if last.endswith(".3.3") else f"{stem}.{i}"
            for i in range(16)
        ]
        if not columns.keys() >= set(names) or not (columns[last] == 1).any():
            continue
        pose = np.column_stack([columns[name] for name in names]).reshape(-1, 4, 4)
        below, beside = (np.nan_to_num(part).any() for part in (pose[:, 3, :3], pose[:, :3, 3]))
        if below != beside:
            parts = poses.pose_columns(pose.transpose(0, 2, 1) if below else pose)
            columns = {name: column for name, column in columns.items() if name not in names}
            columns |= {f"{stem} {name}": column for name, column in parts.items()}
    return columns
