"""Chooses the columns that hold attitudes: from the flags, then the names, then the numbers."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.logs import vendors
from viewer.logs.columns import column_prefix
from viewer.logs.columns.by_values import likely_candidates
from viewer.logs.columns.layouts import (
    SHAPES,
    Candidate,
    candidates_of,
    group_of,
    layout_of,
    layouts_for,
)
from viewer.logs.columns.listed import ListedColumns, without_columns
from viewer.logs.columns.names import (
    Group,
    OrderCertainty,
    attitude_groups,
    key,
    rotation_vector_columns,
)
from viewer.logs.columns.words import WordPattern
from viewer.logs.notes import Note, Oddity, note
from viewer.logs.options import LogOptions
from viewer.logs.table import Table
from viewer.logs.to_quaternions import common_scale, is_rotation
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout

_HEADERLESS_FORMATS = (
    (vendors.TUM, Candidate(AttitudeLayout.XYZW, (4, 5, 6, 7))),
    (vendors.KITTI, Candidate(AttitudeLayout.POSE, tuple(range(12)))),
)
_MOSTLY = 0.6
"""The share of a sample that must be rotations for columns to count as filled with them."""
_NEARLY_ALL = 0.9
"""The share that must be rotations for the numbers to overrule a name."""
_SAYS_QUATERNION = WordPattern(
    r"q|quats?|quaternions?|ori|orient|orientation|rot|rotation|att|attitude"
)


@dataclass(frozen=True)
class AttitudeSearch:
    """The attitudes that a table holds, or else the ways in which it might hold one."""

    vendor: Vendor
    """The table's, which the shape of one with no header may have revealed."""
    groups: tuple[Group, ...] = ()
    """Each attitude once, in its most trusted form, with the primary first."""
    candidates: tuple[Candidate, ...] = ()
    notes: tuple[Note, ...] = ()


def find_attitudes(
    table: Table, vendor: Vendor, options: LogOptions, listed: ListedColumns
) -> AttitudeSearch:
    """Return the attitudes in a table, outside the columns that are listed for something else."""
    if columns := listed.by_field.get("columns"):
        return _from_flags(table, vendor, options, columns)
    search, taken = _detect(table, vendor, options.attitude_layout), listed.taken()
    found = (*search.groups, *(group_of(*each) for each in search.candidates))
    if all(taken.isdisjoint(group.columns) for group in found):
        return search
    return _detect(without_columns(table, taken), vendor, options.attitude_layout)


def _detect(table: Table, vendor: Vendor, layout: AttitudeLayout | None) -> AttitudeSearch:
    """Return the attitudes that the names show, or else the numbers."""
    groups = [_checked_against_values(table, group) for group in attitude_groups(table.names)]
    groups = [group for group in groups if _is_credible(table, group)]
    groups = _without_state_vectors(table, groups)
    if layout:
        groups = [group for group in groups if group.kind is SHAPES[layout].kind]
    if not groups:
        return _from_values(table, vendor, layout)
    if vendor.fixes_order:
        groups = [replace(group, order=OrderCertainty.NAMED) for group in groups]
    return _from_names(table, vendor, groups, layout)


def with_owner(table: Table, group: Group) -> Group:
    """Return a group that was picked by number, with the owner that its names give it."""
    for named in attitude_groups(table.names):
        if set(named.columns) == set(group.columns):
            return replace(group, owner=named.owner)
    if table.named and group.kind is AttitudeKind.QUATERNION:
        shared = column_prefix.shared_part([table.names[index] for index in group.columns])
        if shared.lower().endswith("q_"):
            return replace(group, owner=column_prefix.owner_in(shared))
    return replace(group, owner="")


def in_layout(group: Group, layout: AttitudeLayout) -> Group:
    """Return the same columns in the order that `--layout` gives.

    Columns that are in no layout's order are left alone: then the flag only picks the kind.
    """
    if layout_of(group) is None or layout is AttitudeLayout.POSE:
        return group
    return replace(group_of(layout, tuple(sorted(group.columns))), owner=group.owner)


def share_of_rotations(table: Table, group: Group) -> float:
    """Return the share of the sample in which a group holds a rotation; NaN if it is all empty."""
    rows = table.sample[:, group.columns]
    rows = rows[~np.isnan(rows).all(axis=1)]
    if group.kind is not AttitudeKind.ANGLES:
        rows = rows[(abs(rows) > 0).any(axis=1)]  # Zeros only mean "none yet".
    if group.kind is AttitudeKind.QUATERNION:
        with np.errstate(over="ignore"):
            rows = rows / common_scale(rows)
    if not len(rows):
        return np.nan
    return float(is_rotation(group.kind, rows).mean())


def is_filled(table: Table, group: Group) -> bool:
    """Return whether most of the sample's rows hold a rotation in a group's columns."""
    return share_of_rotations(table, group) > _MOSTLY


def _from_flags(
    table: Table, vendor: Vendor, options: LogOptions, columns: tuple[int, ...]
) -> AttitudeSearch:
    """Return the attitude in the columns that the user listed."""
    layouts = [options.attitude_layout] if options.attitude_layout else layouts_for(len(columns))
    if len(layouts) == 1:
        return AttitudeSearch(vendor, (with_owner(table, group_of(layouts[0], columns)),))
    for group in attitude_groups([table.names[index] for index in columns]):
        if len(group.columns) == len(columns) and group.order is not OrderCertainty.UNKNOWN:
            listed = replace(group, columns=tuple(columns[index] for index in group.columns))
            return AttitudeSearch(vendor, (with_owner(table, listed),))
    return AttitudeSearch(vendor, candidates=tuple(Candidate(each, columns) for each in layouts))


def _from_names(
    table: Table, vendor: Vendor, groups: list[Group], layout: AttitudeLayout | None
) -> AttitudeSearch:
    """Return the best form of each named attitude."""

    def rank(group: Group) -> tuple[int, ...]:
        """Return a key that sorts the likeliest primary attitude first."""
        return (
            group.decoy,
            not is_filled(table, group),
            column_prefix.precedence(group.owner),
            group.order is OrderCertainty.UNKNOWN,
            list(AttitudeKind).index(group.kind),
        )

    groups = sorted(groups, key=lambda group: (rank(group), bool(group.owner), min(group.columns)))
    primary = groups[0]
    if primary.decoy or (primary.order is OrderCertainty.UNKNOWN and not layout):
        rivals = [group for group in groups if rank(group) == rank(primary)]
        candidates = [each for group in rivals for each in candidates_of(group, layout)]
        return AttitudeSearch(vendor, candidates=tuple(candidates))

    # Angles beside a quaternion of the same owner only repeat it.
    best_of_owner: dict[str, Group] = {}
    for group in groups:
        best_of_owner.setdefault(key(group.owner), group)
    groups = [group for group in groups if rank(group) == rank(best_of_owner[key(group.owner)])]
    if not layout:
        return AttitudeSearch(
            vendor, tuple(group for group in groups if group.order is not OrderCertainty.UNKNOWN)
        )

    reordered = tuple(in_layout(group, layout) for group in groups)
    if primary.order is OrderCertainty.NAMED and reordered[0].columns != primary.columns:
        override = note(Oddity.LAYOUT_OVERRIDES_NAMES, layout=layout)
        return AttitudeSearch(vendor, reordered, notes=(override,))
    return AttitudeSearch(vendor, reordered)


def _from_values(table: Table, vendor: Vendor, layout: AttitudeLayout | None) -> AttitudeSearch:
    """Return the attitude that the numbers reveal, where no names do."""
    if columns := rotation_vector_columns(table.names):
        vector_or_angles = (AttitudeLayout.ROTVEC, AttitudeLayout.RPY)
        if layout and layout in vector_or_angles:
            return AttitudeSearch(vendor, (group_of(layout, columns),))
        if not (layout or likely_candidates(table, None)):
            candidates = tuple(Candidate(each, columns) for each in vector_or_angles)
            return AttitudeSearch(vendor, candidates=candidates)

    if not table.named and vendor is vendors.TABLE:
        likely = likely_candidates(table, None)
        for known, shape in _HEADERLESS_FORMATS:
            fits = table.width == shape.columns[-1] + 1 and layout in (None, shape.layout)
            if fits and shape in likely:
                is_custom = shape.layout is AttitudeLayout.XYZW and not layout
                group = replace(
                    group_of(*shape),
                    order=OrderCertainty.USUAL if is_custom else OrderCertainty.NAMED,
                )
                return AttitudeSearch(known, (group,))

    likely = likely_candidates(table, layout)
    if len(likely) == 1 and (layout or _has_translation(table, likely[0])):
        group = replace(
            group_of(*likely[0]), order=OrderCertainty.NAMED if layout else OrderCertainty.USUAL
        )
        return AttitudeSearch(vendor, (group,))
    return AttitudeSearch(vendor, candidates=tuple(likely))


def _has_translation(table: Table, candidate: Candidate) -> bool:
    """Return whether a 3×4 pose moves. A 4×4 matrix by columns looks like one that does not."""
    if candidate.layout is not AttitudeLayout.POSE:
        return False
    return bool((np.abs(table.sample[:, candidate.columns[3::4]]) > 0).any())


def _checked_against_values(table: Table, group: Group) -> Group:
    """Return the group, marked as a body's if its unit length belies a name such as "Cue Stick"."""
    if (
        group.kind is AttitudeKind.ANGLES
        or column_prefix.is_attitude(group.owner)
        or column_prefix.is_change(group.owner)
    ):
        return group
    return replace(group, of_a_body=share_of_rotations(table, group) > _NEARLY_ALL)


def _without_state_vectors(table: Table, groups: list[Group]) -> list[Group]:
    """Return the groups without any x, y, z and w that are a position and a velocity.

    They are kept if the table has no other attitude, so that the refusal can name them.
    """
    others = [group for group in groups if not _may_be_state_vector(table, group)]
    return others if any(is_filled(table, group) for group in others) else groups


def _may_be_state_vector(table: Table, group: Group) -> bool:
    """Return whether neither the names nor the length of a w, x, y and z show a quaternion.

    A position far from the origin hardly changes its length, so a steady one proves nothing.
    """
    if group.kind is not AttitudeKind.QUATERNION:
        return False
    if _SAYS_QUATERNION.found_in(table.names[group.columns[0]]):
        return False
    rows = table.sample[:, group.columns]
    rows = rows[(np.abs(rows) > 0).any(axis=1)]
    if not len(rows) or is_rotation(group.kind, rows).mean() > _MOSTLY:
        return False
    is_adjacent = max(group.columns) - min(group.columns) == 3
    return not (is_adjacent and is_filled(table, group))


def _is_credible(table: Table, group: Group) -> bool:
    """Return whether a group may be an attitude. q1 to q4 may as well be a robot's joints."""
    if not (group.of_a_body or column_prefix.is_attitude(group.owner)):
        return False
    if group.order is OrderCertainty.NAMED or group.kind is AttitudeKind.ANGLES:
        return True
    return not share_of_rotations(table, group) < _MOSTLY
