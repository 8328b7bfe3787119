"""Import profiles: a log's import settings, saved as a small JSON file."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from viewer.errors import FileError, UsageError, printable, quoted
from viewer.files.atomic import atomic_path
from viewer.files.encoding import as_utf8
from viewer.logs.options import COLUMN_LISTS, FLAGS, LogOptions

VERSION = 1
_VERSION_KEY = "trackball_profile"
_MAX_BYTES = 1 << 20
_NUMBER_FIELDS = ("rate", "gyro_scale")
_MAY_BE_NUMBERS = ("time_column", "device_column", "time_unit")


def write_profile(path: Path, options: LogOptions) -> None:
    """Write the settings that are given, one to a line. Only a profile is ever replaced."""
    if path.is_file() and path.stat().st_size:
        try:
            read_profile(path)
        except FileError:
            text = f"{path} exists and is not a profile. Choose another name."
            raise FileError(printable(text)) from None
    lines = [
        f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}"
        for key, value in to_json(options).items()
    ]
    with atomic_path(path) as scratch:
        # An argument that was not UTF-8 holds surrogates, whose escapes are also JSON's.
        scratch.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", "backslashreplace")


def read_profile(path: Path) -> LogOptions:
    """Return the settings in a profile. Raises FileError, with the cause, if it is not one."""
    name = printable(str(path))
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise FileError(f"{name}: cannot read this profile: {error.strerror or error}") from error
    if len(data) > _MAX_BYTES:
        raise FileError(f"{name}: this is not a profile, which is at most {_MAX_BYTES >> 20} MB")
    try:
        return from_json(json.loads(as_utf8(data)[0]))
    except json.JSONDecodeError as error:
        raise FileError(f"{name}: this is not JSON: {error.msg}, at line {error.lineno}") from None
    except (ValueError, RecursionError, OverflowError) as error:
        raise FileError(f"{name}: {printable(str(error))}") from None


def to_json(options: LogOptions) -> dict[str, Any]:
    """Return a profile as an object for JSON."""
    return {_VERSION_KEY: VERSION} | options.given()


def from_json(profile: object) -> LogOptions:
    """Return the settings in a profile that was read as JSON. Raises UsageError if it is wrong."""
    if not isinstance(profile, Mapping) or _VERSION_KEY not in profile:
        raise UsageError(f'this is not a profile, as it has no "{_VERSION_KEY}"')
    if type(profile[_VERSION_KEY]) is not int:
        raise UsageError(f'"{_VERSION_KEY}" must be the number {VERSION}, without quotes')
    if profile[_VERSION_KEY] != VERSION:
        raise UsageError(
            f"this profile has version {quoted(profile[_VERSION_KEY])}, and this Trackball reads "
            f"version {VERSION}. Upgrade Trackball to use it."
        )
    settings = {}
    for key, value in profile.items():
        if key != _VERSION_KEY and value is not None:
            settings[key] = _checked(key, value)
    return LogOptions(**settings)


def _checked(key: str, value: object) -> Any:
    """Return one of a profile's values as `LogOptions` holds it."""
    if key not in FLAGS:
        raise UsageError(f"a profile has no setting {quoted(key)}. It has {', '.join(FLAGS)}.")
    is_number = type(value) in (int, float)
    if key in COLUMN_LISTS:
        if isinstance(value, list | tuple) and all(type(each) in (str, int) for each in value):
            return tuple(map(str, value))
        expected = "a list of names or numbers"
    elif key in _NUMBER_FIELDS:
        if isinstance(value, int | float) and is_number:
            return float(value)
        expected = "a number"
    elif key == "header_row":
        if type(value) is int:
            return value
        expected = "a whole number"
    elif key == "invert":
        if isinstance(value, bool):
            return value
        expected = "true or false"
    else:
        if isinstance(value, str) or (is_number and key in _MAY_BE_NUMBERS):
            return str(value)
        expected = "text"
    raise UsageError(f'"{key}" must be {expected}, not {quoted(value)}')
