"""Refuses an argument of the wrong kind by name, where Python or NumPy would make something of it.

Any text is true, a timedelta is its count of ticks, and a masked value is whatever lies beneath.
"""

from datetime import date, timedelta
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.errors import printable

MOMENTS, SPANS = (date, np.datetime64), (timedelta, np.timedelta64)
_FLOAT, _PLAIN = np.dtype(float), (np.ndarray, list, tuple, float, int)


def wrong_kind(name: str, wanted: str, given: object) -> TypeError:
    plain = isinstance(given, str | int | float | None)
    found = printable(repr(given))[:60] if plain else type(given).__name__
    return TypeError(f"{name} must be {wanted}, not {found}")


def flag(given: Any, name: str, optional: bool = False) -> bool:
    """NumPy's booleans, 0 and 1 will do; and None, for one that is `optional`."""
    if given is True or given is False or (given is None and optional):
        return bool(given)
    if np.ndim(given) or np.asarray(given).dtype.kind not in "biuf" or given not in (0, 1):
        raise wrong_kind(name, "True or False", given)
    return bool(given)


def text(given: Any, name: str) -> str:
    if not isinstance(given, str):
        raise wrong_kind(name, "text", given)
    return given


def number(given: Any, name: str) -> float:
    if isinstance(given, (str, bytes, bool, np.bool_, *SPANS)) or np.ndim(given):
        raise wrong_kind(name, "a number", given)
    try:
        return float(given)
    except TypeError:
        raise wrong_kind(name, "a number", given) from None


def floats(given: Any, name: str) -> Array:
    """Perhaps the caller's own array. Text that is no number, or ragged rows, is a ValueError."""
    array = np.asarray(given)
    if array.dtype is _FLOAT and type(given) in _PLAIN:
        return array
    kind = array.dtype.kind
    if kind == "i" and type(given) in _PLAIN:
        return array.astype(float)
    if kind in "mM" or (kind == "O" and any(isinstance(x, MOMENTS + SPANS) for x in array.flat)):
        raise TypeError(f"{name} must be plain numbers, not dates or lengths of time")
    if kind == "c" and array.imag.any():
        raise TypeError(f"{name} must be real numbers, not complex ones")
    if given is None:
        raise wrong_kind(name, "numbers", given)
    try:
        array = (array.real if kind == "c" else array).astype(float, copy=False)
    except TypeError as error:
        raise ValueError(error) from None
    masked = hasattr(given, "filled") and np.ma.isMaskedArray(given)
    return np.where(given.mask, np.nan, array) if masked else array
