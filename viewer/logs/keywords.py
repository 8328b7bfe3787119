"""Checks the types of `Track.load`'s keywords, and makes `LogOptions` of them."""

from collections.abc import Iterable, Set
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from viewer.logs.options import COLUMN_LISTS, LogOptions
from viewer.logs.profile import read_profile
from viewer.rotation import type_checks


def options_from_keywords(profile: Path | None, **keywords: Any) -> LogOptions:
    """Return the options that some keywords give, on top of a profile's. None is not given."""
    given = {name: _checked(name, value) for name, value in keywords.items() if value is not None}
    options = LogOptions(**given)
    return read_profile(profile).overridden_by(options) if profile else options


def _checked(name: str, value: Any) -> Any:
    """Return a keyword's value as `LogOptions` holds it, or raise TypeError."""
    if name in COLUMN_LISTS:
        if not isinstance(value, Iterable) or isinstance(value, Set):
            raise type_checks.wrong_type_error(name, "a list of names or numbers", value)
        return tuple(value.split(",") if isinstance(value, str) else map(str, value))
    if name in ("time_column", "device_column"):
        return str(value)
    if name in ("rate", "gyro_scale"):
        return type_checks.require_number(value, name)
    if name == "invert":
        return type_checks.require_bool(value, name)
    if name == "header_row":
        if not isinstance(value, Integral) or isinstance(value, bool):
            raise type_checks.wrong_type_error(name, "a line's number", value)
        return int(value)
    if name == "time_unit" and isinstance(value, Real) and not isinstance(value, bool):
        return repr(float(value))
    return value if name == "frame" else type_checks.require_text(value, name)
