"""The row of moving pictures from which the frame is chosen, and its letters."""

from collections.abc import Mapping

from imgui_bundle import imgui

from viewer.rotation.frames import USED_BY, get_frame, spell_out_axes
from viewer.scene import palette
from viewer.scene.screen import Rect
from viewer.ui import theme, widgets
from viewer.ui.dialogs.import_dialog import presets
from viewer.ui.dialogs.import_dialog.form import ImportForm
from viewer.ui.dialogs.import_dialog.motion import Motion
from viewer.ui.dialogs.import_dialog.picture import draw_picture
from viewer.ui.dialogs.import_dialog.player import Player
from viewer.ui.widgets.frame_picker import axes_rows

_CAPTION_HEIGHT = 22
_LETTERS_WIDTH = 196
_GAP = 8


def draw_frame_row(
    form: ImportForm, motions: Mapping[str, Motion | None], player: Player, height: float
) -> None:
    """Draw a picture for each frame in `motions`, which holds the track as that frame reads it."""
    current = form.settings.frame
    width = (widgets.remaining_width() - _LETTERS_WIDTH - _GAP) / len(motions) - _GAP
    for name, motion in motions.items():
        x, y = imgui.get_cursor_screen_pos()
        rect = Rect(x, y, max(round(width), 1), height)
        if imgui.invisible_button(f"##frame {name}", (rect.width, height)):
            form.choose("frame", name)
        _draw_card(rect, name, name == current, imgui.is_item_hovered())
        world, body = get_frame(name).letters.split("/")
        widgets.tooltip(f"World: {spell_out_axes(world)}\nBody: {spell_out_axes(body)}")
        inside = Rect(rect.x + 2, rect.y + 2, rect.width - 4, height - _CAPTION_HEIGHT - 2)
        draw_picture(inside, motion, player.phase, player.azimuth, is_small=True)
        imgui.same_line(0, _GAP)
    imgui.same_line(0, 2 * _GAP)
    imgui.begin_group()
    with widgets.font(theme.SMALL):
        _draw_letters(form, current)
    imgui.end_group()


def _draw_card(rect: Rect, name: str, is_current: bool, is_hovered: bool) -> None:
    """Draw what lies behind and below a frame's picture."""
    draw_list = imgui.get_window_draw_list()
    fill = palette.RAISED if is_hovered else palette.FIELD
    bottom = rect.y + rect.height
    corners = (rect.x, rect.y), (rect.x + rect.width, bottom)
    draw_list.add_rect_filled(
        *corners, theme.color_u32(palette.SELECTED if is_current else fill), 7
    )
    if is_current:
        draw_list.add_rect(*corners, theme.color_u32(palette.ACCENT), 7)
    with widgets.font(theme.SMALL, bold=is_current):
        caption = widgets.elide(_caption(name), rect.width - 6)
        x = rect.x + (rect.width - imgui.calc_text_size(caption).x) / 2
        draw_list.add_text(
            (x, bottom - _CAPTION_HEIGHT + 3), theme.color_u32(palette.TEXT), caption
        )


def _caption(name: str) -> str:
    if name in presets.FRAMES:
        return presets.FRAMES[name]
    return f"{name} ({USED_BY[name].partition(',')[0]})" if name in USED_BY else name


def _draw_letters(form: ImportForm, current: str | None) -> None:
    """Draw the lists of every named frame, and of the world's and the body's axes."""
    widgets.row_label("Frame", 52)
    describe = "{0}  ({1})".format
    names = {describe(name, users): name for name, users in USED_BY.items()}
    if picked := widgets.dropdown("frame", current or "automatic", ["automatic", *names]):
        form.choose("frame", names.get(picked))
    if picked := axes_rows("frame", get_frame(current or "enu"), short=True):
        form.choose("frame", picked)
