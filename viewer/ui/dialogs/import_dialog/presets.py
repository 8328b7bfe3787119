"""The values that the import dialog offers for each setting, and how it reads typed ones."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from viewer.logs.options import ANGLE_UNITS, LAYOUTS, TICKS_PER_SECOND, TIME_UNITS, WIDTHS

_RATES = (1, 5, 10, 20, 24, 25, 30, 50, 60, 90, 100, 120, 125, 128, 200, 240, 250, 400, 500, 1000)
_GYRO_RANGES = (125, 250, 500, 1000, 2000, 4000)
"""Degrees a second at the full scale of a 16-bit MEMS gyro."""
_FULL_SCALE_COUNTS = 32768
_ST_MILLIDEGREES = {250: 8.75, 500: 17.5, 1000: 35.0, 2000: 70.0}
"""ST's gyros leave headroom above their range: the mdps in one count, by range."""
_SAME_NUMBER = 1e-6  # The relative difference within which a number is taken for a preset.
_MAX_FILTER_WORDS = 12
_WORD = re.compile(r"(?<![\w.])[$#]?[^\W\d]\w*")

PRESETS: dict[str, dict[Any, str]] = {
    "layout": {name: f"{name}  ({description})" for name, description in LAYOUTS.items()},
    "angle_unit": dict(ANGLE_UNITS),
    "invert": {False: "body to world", True: "world to body (inverse)"},
    "time_unit": {
        **TIME_UNITS,
        "0.1": "0.1 s",
        "0.01": "10 ms",
        "0.0001": "0.1 ms",
        "1e-05": "10 µs",
        "1e-07": "100 ns",
        "60": "minutes",
        "3600": "hours",
        "86400": "days",
    },
    "rate": {float(rate): f"{rate} Hz" for rate in _RATES},
    "position_unit": {
        "m": "metres",
        "cm": "centimetres",
        "mm": "millimetres",
        "km": "kilometres",
        "ft": "feet",
        "in": "inches",
    },
    "gyro_scale": {
        1.0: "°/s",
        math.degrees(1): "rad/s",
        0.1: "0.1 °/s",
        0.01: "0.01 °/s",
        0.001: "0.001 °/s (mdps)",
        math.degrees(0.001): "mrad/s",
        **{limit / _FULL_SCALE_COUNTS: f"±{limit} °/s, 16 bits" for limit in _GYRO_RANGES},
        **{
            mdps / 1000: f"±{limit} °/s, ST ({mdps:g} mdps)"
            for limit, mdps in _ST_MILLIDEGREES.items()
        },
    },
}
"""For each field of `LogOptions`, the label of each common value."""

FRAMES = {
    "enu": "ROS",
    "ned": "Aerospace",
    "opengl": "ARKit, OpenXR",
    "unity": "Unity",
    "camera": "OpenCV camera",
}
"""The frames that always get a picture, as people know them."""

_OTHER_VALUES = {
    "time_unit": "{} s",
    "rate": "{:.6g} Hz",
    "gyro_scale": "{:.6g} °/s",
    "header_row": "line {}",
    "match": "lines with “{}”",
}


def describe(field: str, value: Any) -> str:
    """Return the text that shows a field's value."""
    for preset, label in PRESETS.get(field, {}).items():
        is_close = isinstance(value, float) and math.isclose(preset, value, rel_tol=_SAME_NUMBER)
        if is_close or preset == value:
            return label
    if field == "header_row" and value == 0:
        return "none"
    if isinstance(value, tuple):
        return ", ".join(value)
    return _OTHER_VALUES.get(field, "{}").format(value)


def _words_of(line: str) -> list[str]:
    """Return the different words of a line, any of which could mark its kind."""
    return list(dict.fromkeys(_WORD.findall(line)))[:_MAX_FILTER_WORDS]


def filter_words(lines: Sequence[str]) -> list[str]:
    """Return the words that are in several lines but not in all, the commonest first."""
    counts = Counter(word for line in lines for word in _words_of(line))
    words = [word for word, count in counts.most_common() if 1 < count < len(lines)]
    return words[:_MAX_FILTER_WORDS]


def line_filters(line: str, lines: Sequence[str]) -> list[str]:
    """Return the words of a line that other lines have too."""
    return [word for word in _words_of(line) if sum(word in each for each in lines) > 1]


def cell_filters(row: Sequence[str], column: int, lines: Sequence[str]) -> list[str]:
    """Return texts that select the lines like a cell's: its own, and a tag with its number.

    In "$PSXN,23,…" it takes both cells to tell the kind of line, with the separator as written.
    """
    texts = [row[column]]
    for tag, number in pairwise(row[max(column - 1, 0) : column + 2]):
        if _WORD.fullmatch(tag) and number.isdecimal():
            pattern = re.compile(rf"{re.escape(tag)}[\s,;|]+{number}\b")
            texts += [match[0] for match in map(pattern.search, lines) if match][:1]
    return texts


def _number(text: str) -> float:
    """Return a typed number, which may be a fraction such as 1/16.4, or have a decimal comma."""
    numerator, is_fraction, denominator = text.replace(",", ".").partition("/")
    divisor = float(denominator) if is_fraction else 1.0
    if divisor == 0:
        raise ValueError(text)
    return float(numerator) / divisor


def _tick(text: str) -> str:
    """Return `LogOptions.time_unit` for a typed length of time, such as "25 us" or "1/32768"."""
    text = text.strip().lower().replace("µ", "u")
    if text in TIME_UNITS:
        return text
    for unit in sorted(TICKS_PER_SECOND, key=len, reverse=True):
        if text.endswith(unit):
            return f"{_number(text.removesuffix(unit)) / TICKS_PER_SECOND[unit]:.15g}"
    return f"{_number(text):.15g}"


def _column_list(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in text.split(",") if name.strip())
    if len(names) not in WIDTHS.values():
        raise ValueError(text)
    return names


class TypedField(NamedTuple):
    """How a setting is typed."""

    parse: Callable[[str], Any]
    """Returns the value, or raises ValueError."""
    placeholder: str
    expected: str
    """Ends the sentence "… is not"."""


TYPED = {
    "columns": TypedField(
        _column_list, "automatic, or names or numbers: qw, qx, …", "a list of 3, 4, 9 or 12 columns"
    ),
    "time_unit": TypedField(_tick, "Other: 25 us, 1/32768", "a length of time, such as 25 us"),
    "rate": TypedField(
        lambda text: _number(text.strip().lower().removesuffix("hz")),
        "Other: 59.94",
        "a number of samples a second, such as 100",
    ),
    "gyro_scale": TypedField(
        _number, "Other: 1/16.4", "the degrees a second in one unit, such as 0.061"
    ),
    "header_row": TypedField(int, "Other: a line's number", "the number of a line"),
    "match": TypedField(str, "Other: any text", "text from a single line"),
}
