"""What can be known of a program or device that writes logs, as one row of data."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from viewer.arrays import Array
from viewer.logs.columns.names import plain, unitless
from viewer.logs.readers.text.table import Table
from viewer.rotation import quaternion
from viewer.rotation.euler import Convention


class _Helical(Convention):
    """Three numbers, z first, that are no angles in turn but one axis times its angle."""

    def __str__(self) -> str:
        return "an axis times its angle"

    def to_quaternion(self, angles: Array) -> Array:
        return quaternion.exp(angles[..., ::-1])


HELICAL = _Helical("zyx", intrinsic=True)


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    frame: str | None = None
    """None is z-up for quaternions and matrices, and a pilot's for yaw, pitch and roll."""
    fixes_frame: bool = False
    """False where the frame is only the usual one: it can be set, or the mounting decides it."""
    ticks: float | None = None
    """How many ticks of a time column with no unit in its name make a second."""
    angle_unit: str | None = None
    fixes_order: bool = False
    """Whether numbered parts are known to run w x y z, and angles x y z to be roll pitch yaw."""
    known_by: str = ""
    """How it is recognised, in the manual's words."""
    document: str = ""
    """Where its maker says all this."""
    marks: tuple[str, ...] = ()
    """Patterns that each match a whole column name, or all the names joined by commas.

    They see names in lower case and without spaces.
    """
    above: str = ""
    """A pattern that is found in the text above the header, in any letter case."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """From a pattern like those of `marks` to the plain name of what that column holds.

    A plain name is one such as "qw", "pitch (rad)", "position x", "altitude (ft)" or "time"; it
    may use the pattern's groups. "" passes over a column that would mislead.
    """
    signs: tuple[int, int, int] = (1, 1, 1)
    """−1 for each of yaw, pitch and roll that is counted the other way round."""
    euler: Convention | None = None
    """What yaw, pitch and roll turn about, in that order, if they are not the frame's own."""
    inverted: tuple[str, ...] = ()
    """Which of "quaternion", "matrix" and "angles" it stores as world-to-body."""
    inverts_positions: bool = False
    """Whether the position of such a pose is the world's origin, as the body sees it."""
    angle_scale: float = 1.0
    """Of angles that are stored as whole numbers: 0.1 for tenths of a degree."""
    doubt: str = ""
    """What is assumed about its angles, where devices differ or the maker does not say."""
    signed: bool = True
    """False where its accelerometer may read −1 g when it lies face up."""
    lacks: str = ""
    """What to tell someone whose file holds no attitude."""
    length_unit: str | None = None
    """Of positions with no unit in their names: "m", "cm", "mm", "km", "ft" or "in"."""
    body: str = "airplane"
    any_body: bool = False
    """Whether its users put anything at all in it, so that the motion must show the body's axes."""


def recognise(table: Table, among: Iterable[Source]) -> Source | None:
    """The first source whose every mark the table bears."""
    spelt = [spelling(name) for name in table.header]
    spelt.append(",".join(spelt))
    for source in among:
        headed = source.marks and re.search(source.above, table.preamble, re.I | re.M)
        if headed and all(any(map(re.compile(mark).fullmatch, spelt)) for mark in source.marks):
            return source
    return None


def in_plain_names(table: Table, source: Source) -> Table:
    """The table, with what the source knows of its columns. A unit in a name is kept."""
    if not source.columns or table.meanings:
        return table

    def meaning(index: int, name: str) -> str:
        spelt = spelling(name)
        for pattern, plain_name in source.columns.items():
            if match := re.fullmatch(pattern, spelt):
                meant = match.expand(plain_name).strip()
                unit = name.removeprefix(bare) if name.startswith(bare := unitless(name)) else ""
                unit = unit or "".join(re.findall(r" \(\w{1,3}\)$", name))
                unit = "" if "(" in meant or meant in spelling(unit) else unit
                return meant + unit if meant else str(index + 1)
        return name

    return replace(table, meanings=tuple(meaning(*each) for each in enumerate(table.header)))


def spelling(name: str) -> str:
    """A column's name as `marks` and `columns` see it."""
    return "".join(plain(name).replace("μ", "u").split())
