"""The menu that gives a column a role, or fills a whole group of columns from it."""

from typing import NamedTuple

from imgui_bundle import imgui

from viewer.logs.options import COLUMN_LISTS
from viewer.scene import palette
from viewer.ui import theme, widgets
from viewer.ui.dialogs.import_dialog import roles
from viewer.ui.dialogs.import_dialog.form import ImportForm
from viewer.ui.dialogs.import_dialog.roles import RoleGroup, attitude_group

# In points.
_LABEL_WIDTH = 112
_FILL_WIDTH = 265
_PARTS_WIDTH = 170
_COLUMN_GAP = 16


class _Row(NamedTuple):
    """A kind of data in the menu."""

    group: RoleGroup
    """The group whose parts are offered one by one."""
    fills: dict[str, RoleGroup]
    """The groups that can be filled from the column, by their buttons' labels."""


def _attitude_row(fills: dict[str, str]) -> _Row:
    groups = {label: attitude_group(layout) for label, layout in fills.items()}
    return _Row(next(iter(groups.values())), groups)


_ROWS = (
    _attitude_row({"w x y z": "wxyz", "x y z w": "xyzw"}),
    _attitude_row({"yaw pitch roll": "ypr", "roll pitch yaw": "rpy"}),
    _attitude_row({"x y z": "rotvec"}),
    _attitude_row({"by rows": "matrix", "by columns": "matrix-columns", "3×4 pose": "pose"}),
    *(
        _Row(group, {"x y z": group})
        for group in (roles.POSITION, roles.GYRO, roles.ACCELEROMETER, roles.MAGNETOMETER)
    ),
)
# The row whose parts are replaced by those of the attitude in use, where that has no row.
_HOST_ROWS = {"Euler angles": "Angles", "Pose": "Matrix"}


def draw_role_menu(form: ImportForm, column: int) -> None:
    """Draw the contents of a column's menu, in a popup that any choice closes."""
    before = form.edits, form.roles()
    role = form.roles().get(column)
    _draw_single_roles(form, column, role)
    imgui.separator()
    with widgets.font(theme.SMALL):
        imgui.set_cursor_pos_x(imgui.get_cursor_pos_x() + _LABEL_WIDTH)
        start = imgui.get_cursor_pos_x()
        widgets.colored_text(palette.MUTED, "From here, with the next columns")
        imgui.same_line(start + _FILL_WIDTH + _COLUMN_GAP)
        widgets.colored_text(palette.MUTED, "This column alone")
    for row in _ROWS:
        widgets.row_label(row.group.name, _LABEL_WIDTH, palette.TEXT)
        _draw_fills(form, column, row)
        imgui.same_line(0, _COLUMN_GAP)
        group = row.group
        if form.attitude and _HOST_ROWS.get(form.attitude.name) == group.name:
            group = form.attitude
        _draw_parts(form, column, group, role)
    if (form.edits, form.roles()) != before:
        imgui.close_current_popup()


def _draw_single_roles(form: ImportForm, column: int, role: roles.Role | None) -> None:
    width = (_LABEL_WIDTH + _FILL_WIDTH - 2 * theme.GAP) / 3
    for group in (roles.TIME, roles.DEVICE):
        if widgets.button(group.name, width, highlighted=bool(role and role.group is group)):
            form.assign(column, group)
        imgui.same_line()
    if widgets.button("None", width, highlighted=role is None):
        form.clear(column)
        imgui.close_current_popup()
    imgui.same_line(0, _COLUMN_GAP)
    imgui.begin_disabled(role is None or role.group.field not in COLUMN_LISTS)
    if widgets.checkbox("Negate", bool(role and role.negated)):
        form.negate(column)
    imgui.end_disabled()


def _draw_fills(form: ImportForm, column: int, row: _Row) -> None:
    width = (_FILL_WIDTH + theme.GAP) / len(row.fills) - theme.GAP
    for index, (label, group) in enumerate(row.fills.items()):
        if index > 0:
            imgui.same_line()
        columns = range(column, column + len(group.parts))
        fits = columns.stop <= len(form.header)
        names = ", ".join(form.header[column : columns.stop])
        hint = f"{row.group.name} from {names}" if fits else ""
        if widgets.button(f"{label}##{row.group.name} from here", width, hint, enabled=fits):
            form.fill(columns, group)
            imgui.close_current_popup()


def _draw_parts(form: ImportForm, column: int, group: RoleGroup, role: roles.Role | None) -> None:
    """Draw a button for each part of a group. A matrix's are laid out as the matrix is."""
    per_line = len(group.parts) if len(group.parts) <= 4 else len(group.parts) // 3
    width = (_PARTS_WIDTH + theme.GAP) / per_line - theme.GAP
    is_in_group = role is not None and role.group.holds_same_parts(group)
    imgui.begin_group()
    for index, part in enumerate(group.parts):
        if index % per_line:
            imgui.same_line()
        is_current = is_in_group and role is not None and role.part == part
        if widgets.button(f"{part}##{group.name} alone", width, highlighted=is_current):
            form.assign(column, group, part)
    imgui.end_group()
