"""The moving body beside the grid, with plots of its angles and the file's duration and rate."""

import numpy as np
from imgui_bundle import imgui

from viewer.rotation.euler import YPR_NAMES
from viewer.scene import palette
from viewer.scene.screen import Rect
from viewer.ui import layers, theme, widgets
from viewer.ui.dialogs.import_dialog.motion import Motion, duration_text, summary
from viewer.ui.dialogs.import_dialog.picture import DEFAULT_AZIMUTH, draw_picture
from viewer.ui.dialogs.import_dialog.previews import Result

# In points.
_PLOT_HEIGHTS = (34, 64)
_PLOT_LABEL_WIDTH = 50
_PLOT_RANGE_WIDTH = 38
_SUMMARY_HEIGHT = 40

_PLOT_SHARE = 0.09  # Of the whole height, for each plot.
_MIN_PLOT_DEGREES = 2.0
_RADIANS_PER_POINT = 0.012


class Player:
    """Plays a preview in a loop. Dragging its picture turns the view, and its plots seek."""

    def __init__(self) -> None:
        self.phase = 0.0
        self.azimuth = float(DEFAULT_AZIMUTH)
        self._last_time: float | None = None

    def advance(self, now: float, motion: Motion | None) -> None:
        """Move the phase on to this time, in seconds."""
        if motion and self._last_time is not None:
            self.phase = (self.phase + (now - self._last_time) / motion.loop_seconds) % 1
        self._last_time = now

    def draw(self, result: Result, height: float) -> None:
        """Draw the picture, the plots and the summary, in this height together."""
        plot_height = round(float(np.clip(_PLOT_SHARE * height, *_PLOT_HEIGHTS)))
        below = 3 * (plot_height + theme.GAP) + _SUMMARY_HEIGHT + theme.GAP
        self._draw_body(result, max(height - below, 60))
        for index in range(len(YPR_NAMES)):
            self._draw_plot(result.motion, index, plot_height)
        if result.motion:
            _draw_summary(summary(result.preview, result.motion))

    def _draw_body(self, result: Result, height: float) -> None:
        x, y = imgui.get_cursor_screen_pos()
        rect = Rect(x, y, widgets.remaining_width(), height)
        imgui.invisible_button("##preview", (rect.width, rect.height))
        if imgui.is_item_active():
            self.azimuth -= imgui.get_io().mouse_delta.x * _RADIANS_PER_POINT
        draw_picture(rect, result.motion, self.phase, self.azimuth)
        imgui.get_window_draw_list().add_text(
            imgui.get_font(),
            theme.TINY,
            (rect.x + 8, rect.y + 6),
            theme.color_u32(palette.MUTED),
            _caption(result),
        )

    def _draw_plot(self, motion: Motion | None, index: int, height: float) -> None:
        draw_list = imgui.get_window_draw_list()
        x, y = imgui.get_cursor_screen_pos()
        width = widgets.remaining_width()
        imgui.invisible_button(f"##{YPR_NAMES[index]} plot", (width, height))
        background = theme.color_u32(palette.BACKGROUND)
        draw_list.add_rect_filled((x, y), (x + width, y + height), background, 4)
        color, muted = theme.color_u32(palette.RINGS[index]), theme.color_u32(palette.MUTED)
        font = imgui.get_font()
        label_position = x + 8, y + height / 2 - 7
        draw_list.add_text(font, theme.SMALL, label_position, color, YPR_NAMES[index].capitalize())
        if motion is None:
            return

        left, span = x + _PLOT_LABEL_WIDTH, width - _PLOT_LABEL_WIDTH - _PLOT_RANGE_WIDTH
        if imgui.is_item_active():
            self.phase = float(np.clip((imgui.get_mouse_pos().x - left) / span, 0, 0.999))
        angles = motion.angles[:, index]
        middle = (angles.min() + angles.max()) / 2
        half = max(np.ptp(angles), _MIN_PLOT_DEGREES) / 2
        ys = y + height / 2 - (angles - middle) / half * (height / 2 - 4)
        points = np.column_stack([left + span * motion.plot_phases, ys])
        with layers.drawn_from([points, color]):
            draw_list.add_polyline(points.tolist(), color, flags=0, thickness=1.3)
        cursor = left + span * self.phase
        draw_list.add_line((cursor, y + 2), (cursor, y + height - 2), muted)
        with widgets.font(theme.TINY):
            for value, top in ((middle + half, y + 2), (middle - half, y + height - 15)):
                text = widgets.format_number(value, 0) + "°"
                draw_list.add_text((x + width - 4 - imgui.calc_text_size(text).x, top), muted, text)


def _caption(result: Result) -> str:
    """Return the line that says how much of the file is played, and how fast."""
    loaded = result.preview.loaded
    if not (loaded and result.motion):
        return "The body appears here once the table can be read."
    duration = loaded.track.duration
    speed = duration / result.motion.loop_seconds
    what = f"The first {duration_text(duration)}" if result.preview.is_partial else "Playing"
    if np.isclose(speed, 1):
        return f"{what} in real time"
    return f"{what} in slow motion" if speed < 1 else f"{what} at {round(speed, 1):g}× speed"


def _draw_summary(facts: list[tuple[str, str]]) -> None:
    draw_list = imgui.get_window_draw_list()
    x, y = imgui.get_cursor_screen_pos()
    width = widgets.remaining_width()
    widths = [max(imgui.calc_text_size(value).x, 48) for _, value in facts]
    spare = (width - 8 - sum(widths)) / len(facts)
    x += 8
    for (label, value), text_width in zip(facts, widths, strict=True):
        muted = theme.color_u32(palette.MUTED)
        draw_list.add_text(imgui.get_font(), theme.TINY, (x, y + 3), muted, label)
        draw_list.add_text((x, y + 18), theme.color_u32(palette.TEXT), value)
        x += text_width + spare
    imgui.dummy((width, _SUMMARY_HEIGHT))
