"""Chooses the columns that hold each attitude's position."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from viewer.logs.columns import column_prefix
from viewer.logs.columns.column_prefix import Precedence
from viewer.logs.columns.gravity import is_gravity
from viewer.logs.columns.layouts import layout_of
from viewer.logs.columns.names import Group, index_by_key, key, matching_sets, unit_in, unitless
from viewer.logs.columns.sample import clean_rows
from viewer.logs.columns.words import WordPattern
from viewer.logs.options import POSITION_UNITS
from viewer.logs.raw_track import PositionAxes, PositionColumns
from viewer.logs.table import Table
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout

_POSITION_WORDS = (
    r"p|t|pos|position|tran|trans|translation|loc|location|coords?|coordinates?|origin"
)
_POSITION = WordPattern(_POSITION_WORDS)
_NOT_AN_OWNER = re.compile(
    rf"{_POSITION_WORDS}|field|pose|transform|world|global|local|ned|enu|nwu|value|data|lla|deg"
)
_NOT_THE_BODYS = WordPattern(
    r"ecef|eci|home|wp|waypoint|pilot|operator|ground(?! truth)|terrain|dist|distance|marker|u|ac"
    r"|mag|magn|magnetic|magnetometer|sonar|linear|angular|twist|force|grav|gravity|center|centre"
    r"|corner|density|pressure"
)
"""Words of a vector that is not a position, or is that of something else."""
_HEIGHT_WORDS = r"alt|altitude|height|hgt|elevation|galt|(alt)?a?msl"
_HEIGHT = WordPattern(_HEIGHT_WORDS)
_HEIGHT_WORD = re.compile(_HEIGHT_WORDS)

# What the names differ in, the directions measured, and whether a name must also say "position".
_VECTORS = (
    (("x", "y", "z"), PositionAxes.FRAME, False),
    (("0", "1", "2"), PositionAxes.FRAME, True),
    (("north", "east", "down"), PositionAxes.NED, False),
    (("east", "north", "up"), PositionAxes.ENU, False),
    (("n", "e", "d"), PositionAxes.NED, True),
    (("e", "n", "u"), PositionAxes.ENU, True),
    (("x", "y"), PositionAxes.FRAME, False),
)
_MAP_COORDINATES = (
    (("latitude", "longitude"), PositionAxes.GEODETIC),
    (("lat", "lon"), PositionAxes.GEODETIC),
    (("lat", "lng"), PositionAxes.GEODETIC),
    (("lat", "long"), PositionAxes.GEODETIC),
    (("east", "north"), PositionAxes.ENU),
    (("easting", "northing"), PositionAxes.ENU),
)
_MAX_MAP_POSITIONS = 20
"""Each searches the whole header for its height, which a very wide table could not afford."""
_LATITUDE_AND_LONGITUDE = re.compile(r"\s*[-+]?\d+\.\d+[ ,;]+[-+]?\d+\.\d+\s*")


def find_positions(
    table: Table, vendor: Vendor, groups: Sequence[Group]
) -> list[PositionColumns | None]:
    """Return each attitude's own position, or else one that belongs to no attitude, or None."""
    taken = {column for group in groups for column in group.columns}
    owners = {_owner_key(group.owner) for group in groups} - {""}
    candidates = [
        positions
        for positions in _named_positions(table, taken)
        if _may_own_a_position(positions.owner)
        or (_owner_key(positions.owner) in owners and not positions.assumed)
    ]
    unowned = _best_unowned(table, candidates, owners)
    by_owner: dict[str, list[PositionColumns]] = {}
    for positions in candidates:
        by_owner.setdefault(_owner_key(positions.owner), []).append(positions)

    usual_unit = vendor.length_unit or _stated_unit(table.preamble)
    chosen: list[PositionColumns | None] = []
    for group in groups:
        owner = _owner_key(group.owner)
        choices = list(by_owner.get(owner, ())) if owner else []
        # Only a fix, or a position with no prefix at all, also places what the vehicle carries.
        choices += [
            positions
            for positions in unowned
            if group is groups[0] or not positions.owner or positions.axes is PositionAxes.GEODETIC
        ]
        choices += _unnamed_positions(table, vendor, group)
        best = next((each for each in choices if not _is_accelerometer(table, each, group)), None)
        chosen.append(replace(best, unit=best.unit or usual_unit) if best else None)
    return chosen


def find_map_position(table: Table, vendor: Vendor, taken: set[int]) -> PositionColumns | None:
    """Return a position along compass directions, for an attitude that has to be estimated.

    Nothing relates a plain x, y and z to the axes of an estimate.
    """
    candidates = [
        positions
        for positions in _named_positions(table, taken)
        if positions.axes is not PositionAxes.FRAME and _may_own_a_position(positions.owner)
    ]
    for best in _best_unowned(table, candidates, set()):
        return replace(best, unit=best.unit or vendor.length_unit or _stated_unit(table.preamble))
    return None


def listed_positions(table: Table, vendor: Vendor, columns: tuple[int, ...]) -> PositionColumns:
    """Return the position in the columns that the user listed.

    Those that are named as a latitude and a longitude, or as compass directions, stay so.
    """
    usual_unit = vendor.length_unit or _stated_unit(table.preamble)
    for named in _named_positions(table, set()):
        if named.axes is PositionAxes.FRAME:
            continue
        if set(named.indices) == set(columns):
            return replace(named, unit=named.unit or usual_unit, assumed=False)
        if set(named.indices[:2]) == set(columns[:2]):  # With another height, or with none.
            unit = unit_in(table.names[columns[-1]], list(POSITION_UNITS)) or usual_unit
            return PositionColumns((*named.indices[:2], *columns[2:]), named.axes, unit)
    name = table.names[columns[0]]
    unit = unit_in(name.removeprefix(unitless(name)), list(POSITION_UNITS))
    return PositionColumns(columns, unit=unit or usual_unit)


def _named_positions(table: Table, taken: set[int]) -> list[PositionColumns]:
    """Return all that the names show outside the columns `taken`, the most complete first."""
    candidates = [*_vectors(table, taken), *_map_positions(table)]
    return sorted(candidates, key=lambda each: (_is_empty(table, each), each.is_flat, each.assumed))


def _best_unowned(
    table: Table, candidates: list[PositionColumns], owners: set[str]
) -> list[PositionColumns]:
    """Return the positions that none of `owners` has and that may be the vehicle's, best first."""

    def rank(positions: PositionColumns) -> tuple[bool, ...]:
        return _is_empty(table, positions), positions.is_flat, bool(positions.owner)

    unowned = [
        positions
        for positions in candidates
        if _owner_key(positions.owner) not in owners
        and not (positions.assumed and positions.owner)
        and column_prefix.precedence(positions.owner) < Precedence.CAMERA
    ]
    return sorted(unowned, key=rank)


def _vectors(table: Table, taken: set[int]) -> Iterator[PositionColumns]:
    """Yield the sets of columns that are named like a position's components."""
    columns_by_key = index_by_key(table.names)
    with_a_third: set[tuple[int, ...]] = set()
    for parts, axes, must_say_position in _VECTORS:
        for columns, shared in matching_sets(table.names, columns_by_key, parts):
            name = table.names[columns[0]]
            says_position = _POSITION.found_in(shared)
            if not taken.isdisjoint(columns) or _has_other_unit(name):
                continue
            if must_say_position and not says_position:
                continue
            unit = unit_in(name.removeprefix(unitless(name)), list(POSITION_UNITS))
            owner = column_prefix.without(_NOT_AN_OWNER, shared)
            is_stated = bool(says_position or unit)
            # A ground robot's position has no z, but nor has a point on a screen.
            if len(parts) == 2 and (columns in with_a_third or owner or not is_stated):
                continue
            with_a_third.add(columns[:2])
            is_bare_compass = axes is not PositionAxes.FRAME and not owner
            yield PositionColumns(columns, axes, unit, owner, not (is_stated or is_bare_compass))


def _has_other_unit(name: str) -> bool:
    """Return whether a name ends in a unit that is not a length, such as m/s or g."""
    suffix = name.removeprefix(unitless(name))
    letters = re.sub(r"[\W_]", "", suffix)
    if re.search(r"/s(ec)?(?![a-z])", name):
        return True
    return bool(letters) and not unit_in(letters, list(POSITION_UNITS))


def _map_positions(table: Table) -> Iterator[PositionColumns]:
    """Yield each latitude and longitude, or easting and northing, with its height."""
    columns_by_key = index_by_key(table.names)
    pairs = [
        (columns, shared, axes)
        for parts, axes in _MAP_COORDINATES
        for columns, shared in matching_sets(table.names, columns_by_key, parts)
    ]
    for column in columns_by_key.get("gps", ()):  # EdgeTX writes both numbers in one cell.
        cells = (row[column] for row in table.cells if column < len(row))
        if any(map(_LATITUDE_AND_LONGITUDE.fullmatch, cells)):
            pairs.append(((column, column), "", PositionAxes.GEODETIC))
    for columns, shared, axes in pairs[:_MAX_MAP_POSITIONS]:
        owner = column_prefix.without(_NOT_AN_OWNER, shared)
        height = _height_column(table, columns[0])
        if height is not None:
            unit = unit_in(table.names[height], list(POSITION_UNITS))
            assumed = axes is not PositionAxes.GEODETIC and bool(owner)
            yield PositionColumns((*columns, height), axes, unit, owner, assumed)
        elif axes is PositionAxes.GEODETIC:
            yield PositionColumns(columns, axes, owner=owner)


def _height_column(table: Table, beside: int) -> int | None:
    """Return the column of heights that is nearest to the column `beside`."""
    ranked = []
    for index, name in enumerate(map(unitless, table.names)):
        if not (_HEIGHT.found_in(name) and np.isfinite(table.sample[:, index]).any()):
            continue
        prefix = column_prefix.without(_HEIGHT_WORD, name)
        if _may_own_a_position(prefix) and column_prefix.precedence(prefix) < Precedence.CAMERA:
            ranked.append((abs(index - beside), index))
    return min(ranked)[1] if ranked else None


def _unnamed_positions(table: Table, vendor: Vendor, group: Group) -> list[PositionColumns]:
    """Return a 3×4 pose's last column or, with no header, the three before a quaternion (TUM)."""
    first = min(group.columns)
    if layout_of(group) is AttitudeLayout.POSE and first + 11 < table.width:
        return [PositionColumns((first + 3, first + 7, first + 11))]
    if group.kind is not AttitudeKind.QUATERNION or table.named or first not in (3, 4):
        return []
    columns = (first - 3, first - 2, first - 1)
    if not all(table.names[column].isdigit() for column in columns):
        return []  # They have been recognised as a sensor's.
    if first == 3 and (np.diff(clean_rows(table, [0])[:, 0]) > 0).all():
        return []  # The first of them is a time.
    return [PositionColumns(columns, assumed=not vendor.marks)]


def _is_accelerometer(table: Table, positions: PositionColumns, group: Group) -> bool:
    """Return whether columns that no name calls a position turn with the body as gravity does."""
    is_bare = positions.assumed and positions.axes is PositionAxes.FRAME
    return is_bare and is_gravity(table, positions.indices, group)


def _owner_key(owner: str) -> str:
    """Return an owner's name in a form that is the same for its attitude and its position."""
    return key(column_prefix.owner_in(column_prefix.without(_NOT_AN_OWNER, owner))) or key(owner)


def _may_own_a_position(owner: str) -> bool:
    """Return False for the prefix of a velocity, a force, a waypoint and the like."""
    return column_prefix.is_attitude(owner) and not _NOT_THE_BODYS.found_in(owner)


def _is_empty(table: Table, positions: PositionColumns) -> bool:
    """Return whether the sample has only zeros and blanks, which loggers write for "unknown"."""
    first, second = positions.indices[:2]
    if first == second:
        return False  # A cell with two numbers is blank in the sample.
    return not (np.abs(table.sample[:, positions.indices]) > 0).any()


def _stated_unit(preamble: str) -> str | None:
    """Return the unit of length that the text above the header states, as Motive's does."""
    stated = re.search(r"(?i)length\W*units?\W+(\w+)", preamble)
    return unit_in(stated[1], list(POSITION_UNITS)) if stated else None
