"""The named orders in which an attitude's numbers may lie in a row."""

from typing import NamedTuple

from viewer.logs.columns.names import Group, OrderCertainty
from viewer.logs.options import WIDTHS
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout, ComponentOrder


class LayoutShape(NamedTuple):
    """What a layout holds."""

    kind: AttitudeKind
    offsets: tuple[int, ...]
    """The offset in the row of w, x, y and z; of yaw, pitch and roll; or of a matrix by rows."""


SHAPES = {
    AttitudeLayout.WXYZ: LayoutShape(AttitudeKind.QUATERNION, (0, 1, 2, 3)),
    AttitudeLayout.XYZW: LayoutShape(AttitudeKind.QUATERNION, (3, 0, 1, 2)),
    AttitudeLayout.YPR: LayoutShape(AttitudeKind.ANGLES, (0, 1, 2)),
    AttitudeLayout.RPY: LayoutShape(AttitudeKind.ANGLES, (2, 1, 0)),
    AttitudeLayout.MATRIX: LayoutShape(AttitudeKind.MATRIX, (0, 1, 2, 3, 4, 5, 6, 7, 8)),
    AttitudeLayout.MATRIX_COLUMNS: LayoutShape(AttitudeKind.MATRIX, (0, 3, 6, 1, 4, 7, 2, 5, 8)),
    AttitudeLayout.POSE: LayoutShape(AttitudeKind.MATRIX, (0, 1, 2, 4, 5, 6, 8, 9, 10)),
    AttitudeLayout.ROTVEC: LayoutShape(AttitudeKind.ANGLES, (2, 1, 0)),
}

_RIVAL_PAIRS = (
    (AttitudeLayout.WXYZ, AttitudeLayout.XYZW),
    (AttitudeLayout.YPR, AttitudeLayout.RPY),
    (AttitudeLayout.MATRIX, AttitudeLayout.MATRIX_COLUMNS),
)
RIVALS = dict(_RIVAL_PAIRS) | {second: first for first, second in _RIVAL_PAIRS}
"""For each layout, the other one that the same columns could be in."""


class Candidate(NamedTuple):
    """Some columns, and a layout that they might be in."""

    layout: AttitudeLayout
    columns: tuple[int, ...]

    @property
    def kind(self) -> AttitudeKind:
        """The form of attitude that the layout holds."""
        return SHAPES[self.layout].kind


def group_of(layout: AttitudeLayout, columns: tuple[int, ...]) -> Group:
    """Return the attitude that some columns hold if they are in this layout."""
    kind, offsets = SHAPES[layout]
    return Group(kind, tuple(columns[offset] for offset in offsets))


def layouts_for(count: int) -> list[AttitudeLayout]:
    """Return the layouts that so many columns may be in. Only names suggest a rotation vector."""
    layouts = (layout for layout in AttitudeLayout if layout is not AttitudeLayout.ROTVEC)
    return [layout for layout in layouts if WIDTHS[layout] == count]


def layout_of(group: Group) -> AttitudeLayout | None:
    """Return the layout in which a group's columns lie from left to right, if there is one."""
    in_file = tuple(sorted(group.columns))
    offsets = tuple(column - in_file[0] for column in group.columns)
    if offsets == SHAPES[AttitudeLayout.POSE].offsets:
        return AttitudeLayout.POSE
    for layout in layouts_for(len(in_file)):
        if group_of(layout, in_file).columns == group.columns:
            return layout
    return None


def order_of_group(group: Group) -> ComponentOrder:
    """Return the order of a group's components among its columns, taken from left to right."""
    in_file = sorted(group.columns)
    parts = tuple(in_file.index(column) for column in group.columns)
    return ComponentOrder(group.kind, parts, layout_of(group))


def order_of_layout(layout: AttitudeLayout) -> ComponentOrder:
    """Return the order of the components in a layout."""
    return order_of_group(group_of(layout, tuple(range(WIDTHS[layout]))))


def candidates_of(group: Group, layout: AttitudeLayout | None) -> list[Candidate]:
    """Return the ways to read a group. `layout` is the one that the user asked for, if any."""
    in_file = tuple(sorted(group.columns))
    if layout and WIDTHS[layout] == len(in_file):
        return [Candidate(layout, in_file)]
    layouts = layouts_for(len(in_file))
    if group.order is not OrderCertainty.UNKNOWN:
        return [Candidate(layouts[0], group.columns)]
    return [Candidate(each, in_file) for each in layouts]
