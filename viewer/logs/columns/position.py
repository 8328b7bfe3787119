"""Which columns hold a position, and what they come to in a frame's world axes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns import column_prefix
from viewer.logs.columns.layouts import layout_of
from viewer.logs.columns.names import Group, alike, by_key, key, unit_in, unitless
from viewer.logs.raw_track import PositionAxes, PositionColumns
from viewer.logs.table import Table
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
_POSITION = r"p|t|pos|position|tran|trans|translation|loc|location|coords?|coordinates?|origin"
_OF_ANY_POSITION = re.compile(
    rf"{_POSITION}|field|pose|transform|world|global|local|ned|enu|nwu|value|data|lla|deg"
)
_NO_POSITION = re.compile(
    r"ecef|eci|home|wp|waypoint|pilot|operator|ground|terrain|dist|distance|marker|u|ac|mag\w*|sonar"
    r"|linear|angular|twist|force|grav\w*|center|centre|corner|density|pressure"
)
# The parts, and the directions that they measure.
_TRIPLES = (
    (("x", "y", "z"), PositionAxes.FRAME),
    (("0", "1", "2"), PositionAxes.FRAME),
    (("north", "east", "down"), PositionAxes.NED),
    (("east", "north", "up"), PositionAxes.ENU),
    (("n", "e", "d"), PositionAxes.NED),
    (("e", "n", "u"), PositionAxes.ENU),
    (("x", "y"), PositionAxes.FRAME),
)
_PAIRS = (
    (("latitude", "longitude"), PositionAxes.GEODETIC),
    (("lat", "lon"), PositionAxes.GEODETIC),
    (("lat", "lng"), PositionAxes.GEODETIC),
    (("lat", "long"), PositionAxes.GEODETIC),
    (("east", "north"), PositionAxes.ENU),
    (("easting", "northing"), PositionAxes.ENU),
)
_MOST_FIXES = 20
_HEIGHT = re.compile(r"alt|altitude|height|hgt|elevation|galt|(alt)?a?msl")
_LATITUDE_AND_LONGITUDE = re.compile(r"\s*[-+]?\d+\.\d+[ ,;]+[-+]?\d+\.\d+\s*")


def find_places(
    table: Table, source: Vendor, groups: Sequence[Group]
) -> list[PositionColumns | None]:
    """Each attitude's own position; or else the one that is nobody's, if there is one."""
    taken = {column for group in groups for column in group.columns}
    named = {key(group.owner) for group in groups if group.owner}
    found = [
        each
        for each in (*_triples(table, taken), *_pairs(table))
        if _is_place(each.owner) or (key(each.owner) in named and not each.assumed)
        if not (each.assumed and _is_gravity(table, each))
    ]
    found.sort(key=lambda each: (_is_empty(table, each), each.is_flat, each.assumed))
    spare = [each for each in found if key(each.owner) not in named]
    spare = [each for each in spare if not (each.assumed and each.owner)]
    spare = [each for each in spare if column_prefix.precedence(each.owner) < 2]
    spare.sort(
        key=lambda each: (
            _is_empty(table, each),
            each.is_flat,
            bool(each.owner),
            "gnss" in key(each.owner),
        )
    )
    result, usual = [], source.length_unit or _stated_unit(table.preamble)
    for index, group in enumerate(groups):
        own = [each for each in found if group.owner and key(each.owner) == key(group.owner)]
        shared = [
            each
            for each in spare
            if not index or not each.owner or each.axes is PositionAxes.GEODETIC
        ]
        best = next(iter(own + shared), None) or _by_custom(table, source, group)
        result.append(replace(best, unit=best.unit or usual) if best else None)
    return result


def _triples(table: Table, taken: set[int]) -> Iterator[PositionColumns]:
    places, whole = by_key(table.names), set[tuple[int, ...]]()
    for parts, axes in _TRIPLES:
        for columns, shared in alike(table.names, places, parts):
            name = table.names[columns[0]]
            unit = unit_in(name.removeprefix(unitless(name)), list(METRES))
            said = any(re.fullmatch(_POSITION, word) for word in column_prefix.words(shared))
            # A unit that is no length, such as m/s or g, rules it out.
            stated = re.sub(r"[\W_]", "", name.removeprefix(unitless(name)))
            if not taken.isdisjoint(columns) or (stated and not unit_in(stated, list(METRES))):
                continue
            if "/s" in name or (stated.lower() == "ms") or (parts[0] in "0ne" and not said):
                continue
            owner = column_prefix.without(_OF_ANY_POSITION, shared)
            # A ground robot's has no z, but nor has a place on a screen.
            if len(parts) == 2 and (columns in whole or owner or not (said or unit)):
                continue
            whole.add(columns[:2])
            yield PositionColumns(
                columns,
                axes,
                unit,
                owner,
                assumed=not (said or unit or (axes is not PositionAxes.FRAME and not owner)),
            )


def _pairs(table: Table) -> Iterator[PositionColumns]:
    places = by_key(table.names)
    pairs = [(*each, axes) for parts, axes in _PAIRS for each in alike(table.names, places, parts)]
    for column in places.get("gps", ()):
        cells = (row[column] for row in table.cells if column < len(row))
        pairs += [((column, column), "", PositionAxes.GEODETIC)] * any(
            map(_LATITUDE_AND_LONGITUDE.fullmatch, cells)
        )
    for columns, shared, axes in pairs[:_MOST_FIXES]:
        owner = column_prefix.without(_OF_ANY_POSITION, shared)
        height = _height(table, owner, columns[0])
        unit = unit_in(table.names[height[0]], list(METRES)) if height else None
        if axes is PositionAxes.GEODETIC or height:
            yield PositionColumns(
                columns + height,
                axes,
                unit,
                owner,
                assumed=axes is not PositionAxes.GEODETIC and bool(owner),
            )


def _height(table: Table, owner: str, beside: int) -> tuple[int, ...]:
    """Of those that hold numbers, the owner's own or else the nearest."""
    ranked = []
    for index, name in enumerate(table.names):
        whose = column_prefix.without(_HEIGHT, unitless(name))
        fits = whose != column_prefix.without(re.compile(""), unitless(name)) and _is_place(whose)
        if (
            fits
            and column_prefix.precedence(whose) < 2
            and np.isfinite(table.sample[:, index]).any()
        ):
            other = key(column_prefix.without(_OF_ANY_POSITION, whose)) != key(owner)
            ranked.append((other, abs(index - beside), index))
    return (min(ranked)[2],) if ranked else ()


def _by_custom(table: Table, source: Vendor, group: Group) -> PositionColumns | None:
    """A 3×4 matrix's last column; or, with no names, the three before a quaternion, as in TUM."""
    first = min(group.columns)
    if layout_of(group) is AttitudeLayout.POSE and first + 11 < table.width:
        return PositionColumns((first + 3, first + 7, first + 11))
    before = PositionColumns((first - 3, first - 2, first - 1), assumed=not source.marks)
    fits = group.kind is AttitudeKind.QUATERNION and not table.named and first in (3, 4)
    fits = fits and all(table.names[column].isdigit() for column in before.indices)
    if first == 3 and (np.diff(table.sample[:, 0]) > 0).all():
        return None  # The first of them is a time.
    return before if fits and not (before.assumed and _is_gravity(table, before)) else None


def _is_place(owner: str) -> bool:
    return column_prefix.is_attitude(owner) and not any(
        map(_NO_POSITION.fullmatch, column_prefix.words(owner))
    )


def _is_empty(table: Table, places: PositionColumns) -> bool:
    first, second = places.indices[:2]
    return first != second and not (np.abs(table.sample[:, places.indices]) > 0).any()


def _is_gravity(table: Table, places: PositionColumns) -> bool:
    """A bare x, y and z that always come to 1 g are an accelerometer's."""
    rows: Array = table.sample[:, places.indices]
    sizes = np.linalg.norm(rows[(np.abs(rows) < 1e9).all(axis=1)], axis=1)
    return len(sizes) > 3 and bool(np.mean(np.abs(sizes / 9.81 - 1) < 0.05) > 0.6)


def _stated_unit(preamble: str) -> str | None:
    stated = re.search(r"(?i)length\W*units?\W+(\w+)", preamble)
    return unit_in(stated[1], list(METRES)) if stated else None
