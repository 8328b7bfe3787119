"""Finds the files that make up the bag in a folder: by its metadata.yaml, or else by their names.

A recorder that dies writes no metadata, and users rename files, so the metadata is never required.
"""

import re
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from viewer.errors import FileError
from viewer.logs.readers.messages import format_names

METADATA_NAME = "metadata.yaml"

_MAX_METADATA_BYTES = 16 << 20  # A topic takes about 1 kB.
_MAX_FILE_LIST_CHARACTERS = 1 << 20  # Enough for over 10,000 parts.
# This key's line, and after it those that are indented further or are items of its list.
_FILE_LIST = re.compile(r"^( +)relative_file_paths:.*(?:\n\1[ -].*)*", re.MULTILINE)

_FILE_NAME = re.compile(
    r"(?P<stem>[^.].*)(?P<extension>\.(?:bag|db3|mcap))(?:\.zstd|\.active)?",
    re.IGNORECASE | re.DOTALL,
)
_ROS1_TIME = re.compile(r"\d{4}(?:-\d\d){5}")
_ROS2_TIME = r"\d{4}_\d\d_\d\d-\d\d_\d\d_\d\d"
# How recorders name a part. The first pattern that matches counts.
_STEM_PATTERNS = tuple(
    re.compile(pattern, re.DOTALL)
    for pattern in (
        rf"(?P<number>\d{{1,6}})_(?P<bag>.*)_{_ROS2_TIME}",  # ROS 2, since Lyrical.
        rf"(?P<bag>.*{_ROS2_TIME})",  # These seconds are not a part's number.
        r"(?P<bag>.*)_(?P<number>\d{1,6})",  # ROS 1, and ROS 2 before Lyrical.
    )
)
_UNNUMBERED = -1


class _PartName(NamedTuple):
    """What a file's name says of the bag that it belongs to."""

    bag: str
    """The text that the names of all parts of one bag have in common."""
    number: int


def find_parts(metadata: Path, warnings: list[str]) -> list[Path]:
    """Return in order the files of the bag in the folder of `metadata`, which need not exist.

    Parts that are missing or left out are reported in `warnings`. Raise FileError if the folder
    holds several bags, and no metadata says which is meant.
    """
    files = _list_files(metadata.parent)
    names = {path: name for path in files.values() if (name := _parse_name(path.name))}
    # A listed name only selects among the folder's own files, and is never opened as a path.
    listed_names = _read_listed_names(metadata)
    listed = [files[name] for name in listed_names if name in files]
    unlisted = names.keys() - listed
    # Metadata that is truncated or out of date lists only some of the bag's parts.
    is_list_incomplete = bool(unlisted) and names.keys() >= set(listed) and _is_one_bag(names)
    if not listed or is_list_incomplete:
        return _order_by_number(names, warnings)

    _warn_of_missing_parts(len(listed), len(listed_names), warnings)
    if unlisted:
        left_out = format_names(path.name for path in unlisted)
        warnings.append(f"files that {METADATA_NAME} does not list were not read: {left_out}")
    return listed


def _list_files(folder: Path) -> dict[str, Path]:
    """Return a folder's files, by the names that they have when finished and decompressed."""
    files: dict[str, Path] = {}
    for path in sorted(folder.iterdir(), key=lambda path: path.name):
        if path.is_file():
            # The plain file sorts first and wins: a compressed one beside it may be unfinished.
            files.setdefault(_plain_name(path.name), path)
    return files


def _plain_name(name: str) -> str:
    """Return a file's name without the extension that marks it as compressed or unfinished."""
    return re.sub(r"(?i)\.(zstd|active)$", "", name)


def _read_listed_names(metadata: Path) -> list[str]:
    """Return the plain names of the parts that the metadata lists, or [] if it cannot be read.

    Only that list is parsed, which is quick and is not stopped by damage elsewhere in the file.
    """
    if not metadata.is_file():
        return []
    try:
        with metadata.open(encoding="utf-8", errors="replace") as file:
            match = _FILE_LIST.search(file.read(_MAX_METADATA_BYTES))
    except OSError:
        return []
    if not match or len(match[0]) > _MAX_FILE_LIST_CHARACTERS:
        return []

    from ruamel.yaml import YAML  # It is slow to load, and a single file does not need it.

    try:
        paths = YAML(typ="base").load(match[0])["relative_file_paths"]
    except Exception:  # On damaged text, the parser raises more than its own YAMLError.
        return []
    if not isinstance(paths, list):
        return []
    # Up to version 3, each path begins with the bag's folder. Either slash may follow that.
    names = (PureWindowsPath(path).name for path in paths if isinstance(path, str))
    return list(dict.fromkeys(map(_plain_name, names)))


def _parse_name(file_name: str) -> _PartName | None:
    """Return the bag and the number that a file's name gives, or None if it is not a bag's."""
    name = _FILE_NAME.fullmatch(file_name)
    if not name:
        return None
    bag, number = name["stem"], _UNNUMBERED
    for pattern in _STEM_PATTERNS:
        if match := pattern.fullmatch(name["stem"]):
            bag = match["bag"]
            number = int(match.groupdict().get("number", _UNNUMBERED))
            break
    # A ROS 1 recorder puts the time in the name of each part.
    return _PartName(_ROS1_TIME.sub("", bag) + name["extension"], number)


def _is_one_bag(names: dict[Path, _PartName]) -> bool:
    """Return True if there is at most one file, or all are differently numbered parts of a bag."""
    if len(names) <= 1:
        return True
    bags = {name.bag for name in names.values()}
    numbers = {name.number for name in names.values()}
    return len(bags) == 1 and len(numbers) == len(names) and _UNNUMBERED not in numbers


def _order_by_number(names: dict[Path, _PartName], warnings: list[str]) -> list[Path]:
    """Return the files in the order of their numbers. Raise FileError if they are several bags."""
    if not _is_one_bag(names):
        choices = format_names(path.name for path in names)
        raise FileError(f"this folder holds several bags. Name one of {choices}.")
    last_number = max((name.number for name in names.values()), default=_UNNUMBERED)
    _warn_of_missing_parts(len(names), last_number + 1, warnings)
    return sorted(names, key=lambda path: names[path].number)


def _warn_of_missing_parts(found_count: int, expected_count: int, warnings: list[str]) -> None:
    """Add a warning if fewer parts were found than the bag has."""
    missing_count = expected_count - found_count
    if missing_count > 0:
        warnings.append(f"{missing_count} of the bag's {expected_count} parts are not here")
