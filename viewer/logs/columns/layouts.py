"""The orders in which an attitude's numbers may lie in a row."""

from viewer.logs.columns.names import Group
from viewer.logs.options import WIDTHS

# Each layout's kind, and where in it each part of a Group is found.
PARTS = {
    "wxyz": ("quaternion", (0, 1, 2, 3)),
    "xyzw": ("quaternion", (3, 0, 1, 2)),
    "ypr": ("angles", (0, 1, 2)),
    "rpy": ("angles", (2, 1, 0)),
    "matrix": ("matrix", (0, 1, 2, 3, 4, 5, 6, 7, 8)),
    "matrix-columns": ("matrix", (0, 3, 6, 1, 4, 7, 2, 5, 8)),
    "pose": ("matrix", (0, 1, 2, 4, 5, 6, 8, 9, 10)),
    "rotvec": ("angles", (2, 1, 0)),
}

Reading = tuple[str, tuple[int, ...]]
"""A layout, and the columns to which it applies."""


def group_of(layout: str, columns: tuple[int, ...]) -> Group:
    kind, parts = PARTS[layout]
    return Group(kind, tuple(columns[part] for part in parts))


def layouts_for(count: int) -> list[str]:
    """Those that a table is likely to have. Only names suggest a rotation vector."""
    return [layout for layout, width in WIDTHS.items() if width == count and layout != "rotvec"]


def layout_of(group: Group) -> str | None:
    """The layout in which the group's columns lie from left to right, if there is one."""
    in_file = tuple(sorted(group.columns))
    if tuple(column - in_file[0] for column in group.columns) == PARTS["pose"][1]:
        return "pose"
    fitting = layouts_for(len(in_file))
    return next(
        (each for each in fitting if group_of(each, in_file).columns == group.columns), None
    )


def readings_of(group: Group, layout: str | None) -> list[Reading]:
    layouts = layouts_for(len(group.columns))
    if layout and WIDTHS[layout] == len(group.columns):
        return [(layout, tuple(sorted(group.columns)))]
    if group.order != "unknown":
        return [(layouts[0], group.columns)]
    return [(each, tuple(sorted(group.columns))) for each in layouts]
