"""Checks the types of arguments, where Python or NumPy would silently convert a wrong one.

Unchecked, any text counts as true, a timedelta as its number of ticks, and a masked value as
whatever lies beneath the mask. In each function, `name` is what an error calls the argument.
"""

from datetime import date, timedelta
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.errors import printable

DATE_TYPES = (date, np.datetime64)
DURATION_TYPES = (timedelta, np.timedelta64)
_FLOAT = np.dtype(float)
_UNMASKED_TYPES = (np.ndarray, list, tuple, float, int)
_MAX_SHOWN_CHARACTERS = 60


def wrong_type_error(name: str, wanted: str, value: object) -> TypeError:
    """Return the error "`name` must be `wanted`", which shows a simple value or else its type."""
    if isinstance(value, str | int | float | None):
        actual = printable(repr(value))[:_MAX_SHOWN_CHARACTERS]
    else:
        actual = type(value).__name__
    return TypeError(f"{name} must be {wanted}, not {actual}")


def require_bool(value: Any, name: str, optional: bool = False) -> bool:
    """Return the argument as a bool, or raise `TypeError`.

    NumPy's booleans, 0 and 1 are accepted. None means False if the argument is `optional`.
    """
    if value is True or value is False or (value is None and optional):
        return bool(value)
    is_one_number = np.ndim(value) == 0 and np.asarray(value).dtype.kind in "biuf"
    if not is_one_number or value not in (0, 1):
        raise wrong_type_error(name, "True or False", value)
    return bool(value)


def require_text(value: Any, name: str) -> str:
    """Return the argument if it is a string, or raise `TypeError`."""
    if not isinstance(value, str):
        raise wrong_type_error(name, "text", value)
    return value


def require_number(value: Any, name: str) -> float:
    """Return the argument as a float. Text, a bool, a duration or an array raises `TypeError`."""
    if isinstance(value, (str, bytes, bool, np.bool_, *DURATION_TYPES)) or np.ndim(value):
        raise wrong_type_error(name, "a number", value)
    try:
        return float(value)
    except TypeError:
        raise wrong_type_error(name, "a number", value) from None


def require_floats(values: Any, name: str) -> Array:
    """Return the argument as a float array, which may be the caller's own array and not a copy.

    Masked values become NaN. Dates, durations, complex numbers and None raise `TypeError`.
    Ragged rows, and text that is not a number, raise `ValueError`.
    """
    array = np.asarray(values)
    if array.dtype is _FLOAT and type(values) in _UNMASKED_TYPES:
        return array
    kind = array.dtype.kind
    if kind == "i" and type(values) in _UNMASKED_TYPES:
        return array.astype(float)
    if _holds_times(array):
        raise TypeError(f"{name} must be plain numbers, not dates or lengths of time")
    if kind == "c":
        if array.imag.any():
            raise TypeError(f"{name} must be real numbers, not complex ones")
        array = array.real
    if values is None:
        raise wrong_type_error(name, "numbers", values)
    try:
        array = array.astype(float, copy=False)
    except TypeError as error:
        raise ValueError(error) from None
    # Looking for the attribute first avoids importing `np.ma`.
    if hasattr(values, "filled") and np.ma.isMaskedArray(values):
        return np.where(values.mask, np.nan, array)
    return array


def _holds_times(array: Array) -> bool:
    """Return True if the array holds dates or durations, NumPy's or Python's."""
    if array.dtype.kind == "O":
        return any(isinstance(item, DATE_TYPES + DURATION_TYPES) for item in array.flat)
    return array.dtype.kind in "mM"
