"""Formats angles, durations and axes for use in sentences, with only the digits that matter."""

import numpy as np

from viewer.arrays import Array, unit

_HOUR = 3600
_DAY = 86400
_MAX_SECONDS_AS_HOURS = 2e5
"""A duration longer than this, which is just over two days, is given in days."""
_ALONG_AXIS_COSINE = 0.9995
"""A direction within 1.8° of a coordinate axis is called by that axis's letter."""


def format_angle(radians: float | Array) -> str:
    """Format an angle that is given in radians as degrees, such as "90°", "1.5°" or "0.004°"."""
    value = float(np.degrees(radians))
    if abs(value) >= 20:
        decimals = 0
    elif abs(value) >= 0.1:
        decimals = 1
    else:
        decimals = 3
    return f"{_format_decimal(value, decimals)}°"


def format_duration(value: float) -> str:
    """Format a duration in seconds, such as "0.25 s" or "7,200 s (2 hours)"."""
    if abs(value) >= 0.1:
        decimals = 2
    elif abs(value) >= 0.005:
        decimals = 3
    else:
        decimals = 5
    text = f"{_format_decimal(value, decimals)} s"
    if abs(value) > _MAX_SECONDS_AS_HOURS:
        return f"{text} ({_format_decimal(value / _DAY, 1)} days)"
    if abs(value) >= _HOUR:
        hours = _format_decimal(value / _HOUR, 1)
        return f"{text} ({hours} {'hour' if hours == '1' else 'hours'})"
    return text


def format_axis(vector: Array) -> str:
    """Format an axis as "x", "y" or "z", with no sign, or else as a unit vector's components."""
    axis = unit(vector)
    if np.abs(axis).max() > _ALONG_AXIS_COSINE:
        return "xyz"[int(np.abs(axis).argmax())]
    return f"({', '.join(_format_decimal(component, 2) for component in axis)})"


def _format_decimal(value: float, decimals: int) -> str:
    """Format a number with thousands separators and a true minus sign, and no trailing zeros."""
    text = f"{value:z,.{decimals}f}"
    if decimals:
        text = text.rstrip("0").rstrip(".")
    return text.replace("-", "−")
