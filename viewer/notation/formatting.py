"""Angles, times and axes as a sentence gives them: to the digits that matter."""

import numpy as np

from viewer.arrays import Array, unit


def degrees(radians: float | Array) -> str:
    value = float(np.degrees(radians))
    return f"{_rounded(value, 0 if abs(value) >= 20 else 1 if abs(value) >= 0.1 else 3)}°"


def seconds(value: float) -> str:
    if abs(value) >= 3600:
        count, name = (value / 86400, "days") if abs(value) > 2e5 else (value / 3600, "hours")
        return f"{_rounded(value, 2)} s ({_rounded(count, 1)} {name})".replace(
            "(1 hours", "(1 hour"
        )
    return f"{_rounded(value, 2 if abs(value) >= 0.1 else 3 if abs(value) >= 0.005 else 5)} s"


def about(vector: Array) -> str:
    """An axis by its letter if it has one, or else by its parts."""
    axis = unit(vector)
    if np.abs(axis).max() > 0.9995:
        return "xyz"[int(np.abs(axis).argmax())]
    return f"({', '.join(_rounded(part, 2) for part in axis)})"


def _rounded(value: float, decimals: int) -> str:
    text = f"{value:z,.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text).replace("-", "−")
