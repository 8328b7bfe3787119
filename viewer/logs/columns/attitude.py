"""Chooses the columns that hold attitudes: from the flags, then the names, then the numbers."""

import re
from dataclasses import dataclass, replace

import numpy as np

from viewer.errors import FileError, printable
from viewer.logs import vendors
from viewer.logs.columns import column_prefix
from viewer.logs.columns.by_values import likely_readings
from viewer.logs.columns.layouts import (
    PARTS,
    Reading,
    group_of,
    layout_of,
    layouts_for,
    readings_of,
)
from viewer.logs.columns.names import KINDS, Group, attitude_groups, key, turn_columns
from viewer.logs.options import LAYOUTS, LogOptions
from viewer.logs.readers.text.table import Table
from viewer.logs.report import ambiguous, list_columns, no_attitude
from viewer.logs.to_quaternions import common_scale, is_rotation
from viewer.logs.vendors import Vendor

_HEADERLESS = ((vendors.TUM, "xyzw", (4, 5, 6, 7)), (vendors.KITTI, "pose", tuple(range(12))))


@dataclass(frozen=True)
class Choice:
    group: Group
    source: Vendor
    notice: str | None = None

    @property
    def order(self) -> str:
        layout = layout_of(self.group)
        return LAYOUTS[layout] if layout else f"{self.group.kind}, part by part as listed"


def choose_columns(table: Table, source: Vendor, options: LogOptions) -> list[Choice]:
    """Each attitude once, in its most trusted form, and the main one first."""
    if options.columns:
        group = _listed(table, options)
        named = attitude_groups(table.names)
        same = [each.owner for each in named if {*each.columns} == {*group.columns}]
        if not same and table.named and group.kind == "quaternion":
            shared = column_prefix.shared_part([table.names[index] for index in group.columns])
            same = [column_prefix.owner_in(shared)] * shared.lower().endswith("q_")
        return [Choice(replace(group, owner="".join(same)), source)]
    groups = [_as_seen(table, group) for group in attitude_groups(table.names)]
    groups = [group for group in groups if _is_credible(table, group)]
    if options.layout:
        groups = [group for group in groups if group.kind == PARTS[options.layout][0]]
    if not groups:
        return [_by_shape(table, source, options)]
    if source.fixes_order:
        groups = [replace(group, order="named") for group in groups]
    return _by_name(table, groups, source, options)


def column_index(table: Table, wanted: str, flag: str) -> int:
    """The column with this name, or this number counted from 1."""
    text = wanted.strip()
    if re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) <= len(table.header):
        return int(text) - 1
    for spelling in (str, str.casefold, key):
        found = [i for i, name in enumerate(table.header) if spelling(name) == spelling(text)]
        if len(found) > 1:
            numbers = " or ".join(str(index + 1) for index in found)
            raise FileError(f"{flag}: several columns are '{printable(text)}'. Say {numbers}.")
        if found:
            return found[0]
    raise FileError(f"{flag}: there is no column '{printable(text)}'. {list_columns(table)}")


def _listed(table: Table, options: LogOptions) -> Group:
    columns = tuple(column_index(table, name, "--columns") for name in options.columns or ())
    if len(set(columns)) < len(columns):
        raise FileError("--columns names the same column twice")
    layouts = [options.layout] if options.layout else layouts_for(len(columns))
    if len(layouts) == 1:
        return group_of(layouts[0], columns)
    for group in attitude_groups([table.names[index] for index in columns]):
        if len(group.columns) == len(columns) and group.order != "unknown":
            return replace(group, columns=tuple(columns[index] for index in group.columns))
    raise ambiguous(table, options, [(layout, columns) for layout in layouts])


def _by_name(
    table: Table, groups: list[Group], source: Vendor, options: LogOptions
) -> list[Choice]:
    def doubt(group: Group) -> tuple[int, ...]:
        empty, unknown = not _share_of_rotations(table, group) > 0.6, group.order == "unknown"
        rank = column_prefix.precedence(group.owner), group.of_a_body
        return group.decoy, empty, *rank, unknown, KINDS.index(group.kind)

    groups.sort(key=lambda group: (doubt(group), bool(group.owner), min(group.columns)))
    main = groups[0]
    if main.decoy or (main.order == "unknown" and not options.layout):
        rivals = [group for group in groups if doubt(group) == doubt(main)]
        readings = [reading for each in rivals for reading in readings_of(each, options.layout)]
        raise ambiguous(table, options, readings)
    best: dict[str, Group] = {}
    for group in groups:
        best.setdefault(key(group.owner), group)
    # Angles beside a quaternion of the same owner only say it again.
    groups = [group for group in groups if doubt(group) == doubt(best[key(group.owner)])]
    if not options.layout:
        return [Choice(group, source) for group in groups if group.order != "unknown"]
    return [_in_layout(group, source, options.layout) for group in groups]


def _in_layout(group: Group, source: Vendor, layout: str) -> Choice:
    # Names in no layout's order cannot be what the flag is about: it only picks the kind.
    if layout_of(group) is None or layout == "pose":
        return Choice(group, source)
    told = replace(group_of(layout, tuple(sorted(group.columns))), owner=group.owner)
    contradicts = group.order == "named" and told.columns != group.columns
    notice = f"--layout {layout} overrides what the columns' names say"
    return Choice(told, source, notice if contradicts else None)


def _by_shape(table: Table, source: Vendor, options: LogOptions) -> Choice:
    if turns := turn_columns(table.names):
        if options.layout in ("rotvec", "rpy"):
            return Choice(group_of(options.layout, turns), source)
        if not (options.layout or likely_readings(table, None)):
            raise ambiguous(table, options, [("rotvec", turns), ("rpy", turns)])
    if not table.named and source is vendors.TABLE:
        readings = likely_readings(table, None)
        for known, layout, columns in _HEADERLESS:
            fits = table.width == columns[-1] + 1 and options.layout in (None, layout)
            if fits and (layout, columns) in readings:
                order = "usual" if layout == "xyzw" and not options.layout else "named"
                return Choice(replace(group_of(layout, columns), order=order), known)
    readings = likely_readings(table, options.layout)
    if len(readings) == 1 and (options.layout or _is_pose(table, readings[0])):
        group = group_of(*readings[0])
        return Choice(replace(group, order="named" if options.layout else "usual"), source)
    raise ambiguous(table, options, readings) if readings else no_attitude(table, source, options)


def _is_pose(table: Table, reading: Reading) -> bool:
    """A 4×4 matrix that is written by columns looks like one by rows with no translation."""
    layout, columns = reading
    return layout == "pose" and bool((np.abs(table.sample[:, columns[3::4]]) > 0).any())


def _as_seen(table: Table, group: Group) -> Group:
    """Any three numbers are angles, but no stick or speed is a unit quaternion."""
    if (
        group.kind == "angles"
        or column_prefix.is_attitude(group.owner)
        or column_prefix.is_change(group.owner)
    ):
        return group
    return replace(group, of_a_body=_share_of_rotations(table, group) > 0.9)


def _is_credible(table: Table, group: Group) -> bool:
    """Names such as q1 to q4 may as well be a robot's joints, so the numbers must agree."""
    sure = group.order == "named" or group.kind == "angles"
    is_attitude = group.of_a_body or column_prefix.is_attitude(group.owner)
    return is_attitude and (sure or not _share_of_rotations(table, group) < 0.6)


def _share_of_rotations(table: Table, group: Group) -> float:
    """NaN if the sample holds nothing to judge by."""
    rows = table.sample[:, group.columns]
    rows = rows[~np.isnan(rows).all(axis=1)]
    if group.kind != "angles":
        rows = rows[(abs(rows) > 0).any(axis=1)]  # Zeros only mean "none yet".
    if group.kind == "quaternion":
        with np.errstate(over="ignore"):
            rows = rows / common_scale(rows)
    return float(is_rotation(group.kind, rows).mean()) if len(rows) else np.nan
