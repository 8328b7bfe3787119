"""Units that are written after the number in a cell, as in "0.05 s" or "12.5°"."""

import re
from math import nan, pi
from typing import NamedTuple


class Unit(NamedTuple):
    """A unit of measurement."""

    name: str
    """How a column's name would state it."""
    quantity: str
    size: float
    """In the SI unit of its quantity."""

    def convert(self, value: float, target: "Unit") -> float:
        """Return a value of this unit in the target unit, or NaN if that measures another thing."""
        if self == target:
            return value
        return value * self.size / target.size if self.quantity == target.quantity else nan


_SPELLINGS = {
    Unit("s", "time", 1.0): "s sec secs seconds",
    Unit("ms", "time", 1e-3): "ms msec",
    Unit("us", "time", 1e-6): "us µs μs usec",
    Unit("ns", "time", 1e-9): "ns nsec",
    Unit("min", "time", 60.0): "min",
    Unit("deg", "angle", pi / 180): "° º deg degrees",
    Unit("rad", "angle", 1.0): "rad radians",
    Unit("m", "length", 1.0): "m",
    Unit("cm", "length", 0.01): "cm",
    Unit("mm", "length", 0.001): "mm",
    Unit("km", "length", 1000.0): "km",
    Unit("ft", "length", 0.3048): "ft",
    Unit("inch", "length", 0.0254): "in inch",
    Unit("deg/s", "angular rate", pi / 180): "deg/s °/s dps",
    Unit("rad/s", "angular rate", 1.0): "rad/s",
    Unit("m/s^2", "acceleration", 1.0): "m/s^2 m/s² m/s2",
    Unit("g", "acceleration", 9.80665): "g",
    Unit("uT", "magnetic field", 1e-6): "uT µT μT",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_UNIT_WORDS = tuple(_UNITS)
_ANY_UNIT = "|".join(map(re.escape, _UNITS))
_NUMBER_AND_UNIT = re.compile(rf"(.{{0,40}}?\d\.?)\s*({_ANY_UNIT})")
_NAME_AND_UNIT = re.compile(rf"[\s_(\[]({_ANY_UNIT})[)\]]?$")


def split_unit(cell: str) -> tuple[str, Unit | None]:
    """Return a cell without the unit that follows its number, and that unit if there is one."""
    text = cell.strip()
    match = _NUMBER_AND_UNIT.fullmatch(text) if text.endswith(_UNIT_WORDS) else None
    return (match[1], _UNITS[match[2]]) if match else (cell, None)


def name_with_unit(name: str, cell_unit: Unit) -> tuple[str, Unit]:
    """Return a column's name with its unit in it, and that unit.

    If the name already states a unit of the same quantity, the cells are to be converted to it.
    """
    match = _NAME_AND_UNIT.search(name)
    if match and _UNITS[match[1]].quantity == cell_unit.quantity:
        return name, _UNITS[match[1]]
    return f"{name} ({cell_unit.name})", cell_unit
