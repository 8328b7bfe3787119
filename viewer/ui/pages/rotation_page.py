"""The attitude in every representation, each of them live and editable."""

from dataclasses import dataclass

import numpy as np
from imgui_bundle import imgui

from viewer.arrays import Array
from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import clipboard
from viewer.control.input.gimbal_drag import detent
from viewer.errors import UsageError
from viewer.notation.snippets import LIBRARIES
from viewer.notation.text import parse
from viewer.rotation.euler import CONVENTIONS, wrap
from viewer.rotation.frames import frame_named
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.state import State
from viewer.ui import theme, widgets
from viewer.ui.layers import live_layer
from viewer.ui.theme import Icon
from viewer.ui.widgets.frame_picker import frame_choice, frame_halves

_COPY_FORMS = {
    "wxyz": "Quaternion, wxyz", "xyzw": "Quaternion, xyzw", "euler": "Euler angles",
    "axis-angle": "Axis and angle", "rotvec": "Rotation vector", "matrix": "Matrix",
}  # fmt: skip
_PLAIN_SLIDER = imgui.SliderFlags_.no_input | imgui.SliderFlags_.no_round_to_format
_CONVENTIONS = {str(convention): convention for convention in CONVENTIONS}


@dataclass
class _Draft:
    """A form whose fields are being filled in one by one, and need not be a rotation yet."""

    form: str
    values: list[float]
    remarks: tuple[str, ...] = ()
    idle_frames: int = 0


class RotationPage:
    def __init__(self, state: State) -> None:
        self._state = state
        self._draft: _Draft | None = None

    def draw(self) -> None:
        state, attitude = self._state, self._state.scene.attitude
        numbers, degrees = attitude.numbers, state.preferences.degrees
        unit, decimals = ("°", 1) if degrees else ("", 3)

        _title_row("Quaternion", 178)
        self._clipboard()
        self._fields("wxyz", numbers.as_quat("wxyz"), 4, [("w", 3), ("x", 3), ("y", 3), ("z", 3)])
        self._euler_angles()
        widgets.heading("Axis and angle")
        axis_angle = np.append(*numbers.as_axis_angle(degrees=degrees))
        self._fields(
            "axis-angle", axis_angle, 4, [("x", 3), ("y", 3), ("z", 3), ("", decimals)], unit
        )
        widgets.heading("Rotation vector")
        rotvec = numbers.as_rotvec(degrees=degrees)
        self._fields("rotvec", rotvec, 3, [(axis, decimals + 1) for axis in "xyz"], unit)
        widgets.heading("Matrix", "body to world")
        self._fields("matrix", numbers.as_matrix().ravel(), 3, [("", 4)] * 9)
        self._frame_and_units()

    def _euler_angles(self) -> None:
        state, attitude = self._state, self._state.scene.attitude
        _title_row("Euler angles", 118 if attitude.convention.is_plain else 134)
        ypr, plain = str(attitude.frame.ypr), attitude.frame.ypr.is_plain
        picked = widgets.choice(
            "convention",
            str(attitude.convention),
            [ypr, *(name for name in _CONVENTIONS if name != ypr)],
            describe=lambda name: f"{name}  (yaw, pitch, roll)" if name == ypr and plain else name,
        )
        if picked:
            attitude_actions.set_convention(state, _CONVENTIONS.get(picked, attitude.frame.ypr))

        per_radian = 180 / np.pi if state.preferences.degrees else 1.0
        for index, name in enumerate(attitude.angle_names):
            color = palette.RINGS[attitude.convention.outer_to_inner[index]]
            widgets.caption(name, 44, color)
            widgets.begin_read_only(state.scene.follows_log)
            angle = float(attitude.angles[index])
            shown = angle if abs(angle) <= np.pi + 1e-6 else float(wrap(attitude.angles[index]))
            moved, slid = _angle_slider(f"##slide {index}", shown, widgets.share() - 74, color)
            if imgui.is_item_activated():
                attitude_actions.remember(state)
            if moved:
                attitude_actions.slide_angle(
                    state, index, detent(attitude, slid) if index == 1 else slid
                )
            imgui.same_line()
            decimals, unit = (1, "°") if state.preferences.degrees else (4, "")
            typed = widgets.number(name, angle * per_radian, 69, decimals, suffix=unit)
            imgui.end_disabled()
            if typed is not None:
                attitude_actions.remember(state)
                attitude_actions.slide_angle(state, index, typed / per_radian)

    def _fields(
        self, form: str, values: Array, columns: int, looks: list[tuple[str, int]], unit: str = ""
    ) -> None:
        """`looks` gives each field's letter and decimals."""
        draft = self._draft if self._draft and self._draft.form == form else None
        shown = draft.values if draft else values.tolist()
        width, in_use = widgets.share(columns), False
        widgets.begin_read_only(self._state.scene.follows_log)
        for index, (letter, decimals) in enumerate(looks):
            if index % columns:
                imgui.same_line()
            suffix = unit if form == "rotvec" or not letter else ""
            typed = widgets.number(f"{form} {index}", shown[index], width, decimals, letter, suffix)
            in_use |= imgui.is_item_active()
            if typed is not None:
                shown[index] = typed
                self._draft = draft = _Draft(form, shown, self._apply(form, shown))
        imgui.end_disabled()
        if draft:
            # Tab leaves one field a frame before it enters the next.
            draft.idle_frames = 0 if in_use else draft.idle_frames + 1
            if draft.idle_frames > 2:
                self._draft = None
                for remark in draft.remarks:
                    attitude_actions.notify(self._state, remark, "warning")

    def _apply(self, form: str, values: list[float]) -> tuple[str, ...]:
        state = self._state
        unit = (" deg" if state.preferences.degrees else " rad") * (
            form in ("axis-angle", "rotvec")
        )
        try:
            parsed = parse(
                f"{form}: {' '.join(map(repr, values))}{unit}", state.scene.attitude.frame
            )
        except UsageError as error:
            return (f"Not changed: {error}",)
        attitude_actions.set_orientation(
            state, state.scene.attitude.frame.to_opengl(parsed.rotation)
        )
        return parsed.notices

    def _frame_and_units(self) -> None:
        state, frame = self._state, self._state.scene.attitude.frame
        widgets.heading("Frame", "body: " + ", ".join(frame.body))
        picked = frame_choice("frame", frame.name, widgets.share(2))
        widgets.tip(f"World x, y, z: {', '.join(frame.world)}. The attitude itself never changes.")
        imgui.same_line()
        if (
            unit := widgets.switch(("degrees", "radians"), int(not state.preferences.degrees))
        ) is not None:
            state.preferences.degrees = unit == 0
        if picked := frame_halves("frame", frame) or picked:
            attitude_actions.set_frame(state, frame_named(picked))

    def _clipboard(self) -> None:
        state = self._state
        if widgets.button(f"{Icon.COPY}  Copy as…", 99):
            imgui.open_popup("copy")
        imgui.same_line()
        if widgets.button(f"{Icon.PASTE}  Paste", 74, "A rotation in any form (Ctrl+V)"):
            state.requests.append(requests.Paste())
        if imgui.begin_popup("copy"):
            widgets.colored(palette.MUTED, "Text")
            for form, label in _COPY_FORMS.items():
                if widgets.entry(label):
                    clipboard.copy_text(state, form)
            imgui.separator()
            widgets.colored(palette.MUTED, f"Code, in the {state.scene.attitude.frame.name} frame")
            for library in LIBRARIES:
                if widgets.entry(library):
                    clipboard.copy_code(state, library)
            imgui.end_popup()


def _angle_slider(name: str, angle: float, width: float, color: Color) -> tuple[bool, float]:
    """Its grab is drawn in the live layer, just where imgui would have put it."""
    imgui.set_next_item_width(width)
    widgets.push_color(imgui.Col_.slider_grab, theme.CLEAR)
    widgets.push_color(imgui.Col_.slider_grab_active, theme.CLEAR)
    moved, slid = imgui.slider_float(name, angle, -np.pi, np.pi, "", _PLAIN_SLIDER)
    imgui.pop_style_color(2)
    low, high, style = imgui.get_item_rect_min(), imgui.get_item_rect_max(), imgui.get_style()
    x = low.x + 2 + (high.x - low.x - 4 - style.grab_min_size) * (slid + np.pi) / (2 * np.pi)
    corners = (x, low.y + 2), (x + style.grab_min_size, high.y - 2)
    live_layer().add_rect_filled(*corners, theme.packed(color), style.grab_rounding)
    return moved, slid


def _title_row(title: str, room: float) -> None:
    """A heading that leaves so much room at the right for widgets."""
    imgui.dummy((0, 1))
    with widgets.font(theme.SMALL, bold=True):
        widgets.caption(title, widgets.share() - room, palette.TEXT)
