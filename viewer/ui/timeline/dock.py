"""Lays the timeline out, top to bottom: buttons, flight modes, plots, marks, keys and the ruler."""

from imgui_bundle import imgui

from viewer.control.actions import selection
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.screen import Rect
from viewer.scene.state import State
from viewer.ui import theme, widgets
from viewer.ui.layers import live_layer
from viewer.ui.timeline import lanes, quantities
from viewer.ui.timeline.frame_cache import FrameCache
from viewer.ui.timeline.legend import ROW, draw_legend
from viewer.ui.timeline.mouse import Mouse, divider
from viewer.ui.timeline.plot import draw_plot, pointed_at
from viewer.ui.timeline.plotted_bodies import PlottedBody, finest, players
from viewer.ui.timeline.quantities import Plot
from viewer.ui.timeline.scales import TimeAxis
from viewer.ui.timeline.transport import draw_transport

_TICKS = 44  # The width for the values' ticks.
_MODES, _MARKS, _KEYS, _RULER, _FOOT, _GAP = 15, 12, 19, 18, 7, 4


class TimelineDock:
    def __init__(self, state: State) -> None:
        self._state, self._memo, self._mouse = state, FrameCache(state), Mouse(state)
        self._room = 0.0
        self._time = 0.0
        self.plots: list[tuple[Plot, Rect]] = []
        """As they were last drawn."""

    def draw(self, rect: Rect, buttons: bool = True) -> None:
        """A video has no buttons."""
        state, scene = self._state, self._state.scene
        self._memo.next_frame()
        # A picture or a video, unlike the window, starts paused and has no later frame to improve.
        self._memo.waits = not (self._room or scene.timeline.playing)
        imgui.push_style_var(imgui.StyleVar_.window_padding, (theme.MARGIN, 10))
        with widgets.region("timeline", rect):
            self._mouse.follow()
            cast = players(scene, self._memo)
            if buttons:
                offered = quantities.offered(cast)
                draw_transport(state, offered, quantities.chosen(scene, cast, self._room))
            top, self.plots = imgui.get_cursor_screen_pos().y, []
            if cast and rect.y + rect.height - top >= _RULER + _FOOT:
                with widgets.font(theme.SMALL):
                    self._rows(
                        cast, Rect(rect.x, top, rect.width, rect.y + rect.height - top), buttons
                    )
            if buttons:
                divider(state, rect)
        imgui.pop_style_var()

    def _rows(self, cast: list[PlottedBody], rect: Rect, buttons: bool) -> None:
        scene, memo, timeline = self._state.scene, self._memo, self._state.scene.timeline
        named = 158 if rect.width > 700 else 118
        clock = TimeAxis(
            rect.x + _TICKS, rect.width - _TICKS - named - theme.MARGIN - 9, self._view()
        )

        def row(y: float, height: float) -> tuple[Rect, Rect]:
            """Its part under the clock, and its part for names."""
            return Rect(clock.left, y, clock.width, height), Rect(clock.right + 9, y, named, height)

        ruler = row(rect.y + rect.height - _FOOT - _RULER, _RULER)
        top, bottom, keys = rect.y, ruler[0].y, None
        if not scene.follows_log and bottom - top >= _KEYS:
            keys = row(bottom := bottom - _KEYS, _KEYS)
        if (reel := lanes.logged_modes(scene)) and bottom - top >= _MODES + _GAP:
            lanes.draw_modes(memo(lanes.Modes.of, reel), timeline.time, clock, *row(top, _MODES))
            top += _MODES + _GAP
        for marks in reversed(finest(memo, lanes.marks_of, cast)):
            if bottom - top >= 4 * _MARKS:
                bottom -= _MARKS
                lanes.draw_marks(marks, memo(marks.runs, clock), clock, *row(bottom, _MARKS))

        self._room = bottom - top
        plots = quantities.plots(scene, cast, self._room, memo)
        for plot, height in zip(plots, _heights(plots, self._room), strict=False):
            curves, legend = row(round(top), round(top + height) - round(top) - _GAP)
            self.plots.append((plot, curves))
            top += height
            self._backdrop(curves, clock, palette.BACKGROUND, grid=bool(plot.weight))
            draw_plot(self._state, plot, clock, curves, memo)
            draw_legend(self._state, plot, legend)

        self._backdrop(ruler[0], clock, palette.FIELD, grid=False)
        lanes.draw_ruler(clock, ruler[0])
        whole = Rect(clock.left, rect.y, clock.width, ruler[0].y + _RULER - rect.y)
        if buttons:
            above = (keys or ruler)[0].y - rect.y
            self._mouse.area("plots", row(rect.y, max(above, 1))[0], clock)
            self._mouse.area("ruler", ruler[0], clock)
            self._beside_the_ruler(clock, *ruler)
        else:
            _text(ruler[1], f"{timeline.time:.2f} s", palette.TEXT)
        self._cursors(clock, whole)
        if keys:
            self._mouse.area("keys", keys[0], clock, lanes.draw_keys(timeline, clock, *keys))

    def _view(self) -> tuple[float, float]:
        """Zoomed in, it turns to the next page as the cursor leaves."""
        state, timeline, mouse = self._state, self._state.scene.timeline, self._mouse
        moved, self._time = timeline.time != self._time, timeline.time
        if mouse.held and not mouse.panning and timeline.live is None:
            return mouse.held.view
        start, end = selection.view(state.scene)
        if moved and timeline.plots.zoomed and not (mouse.held or start <= timeline.time <= end):
            selection.zoom(state, (timeline.time, timeline.time + end - start))
        return selection.view(state.scene)

    def _backdrop(self, rect: Rect, clock: TimeAxis, color: Color, grid: bool) -> None:
        _fill(rect, rect.x, clock.right, color)
        for time in self._memo(lanes.time_ticks, clock) if grid else ():
            x = round(clock.x(time))
            _fill(rect, x, x + 1, palette.faded(palette.MUTED, 0.12))
        if ends := self._state.scene.timeline.selection:
            left, right = map(clock.x, ends)
            _fill(rect, left, right, palette.faded(palette.ACCENT, 0.13 if grid else 0.25))

    def _cursors(self, clock: TimeAxis, rect: Rect) -> None:
        timeline, draw = self._state.scene.timeline, imgui.get_window_draw_list()
        for end in timeline.selection or ():
            x, lit, bottom = round(clock.x(end)), end == self._mouse.edge, rect.y + rect.height
            if clock.left - 1 <= x <= clock.right + 1:
                color = theme.packed(palette.ACCENT)
                draw.add_rect_filled((x - lit, rect.y), (x + 1 + lit, bottom), color)
                draw.add_rect_filled((x - 2, bottom - _RULER), (x + 3, bottom), color, 2)
        if clock.view[0] <= timeline.time <= clock.view[1]:
            x, color = round(clock.x(timeline.time)), theme.packed(palette.TEXT)
            draw = live_layer()
            draw.add_rect_filled((x, rect.y), (x + 1, rect.y + rect.height - _RULER + 3), color)
            draw.add_triangle_filled(
                (x - 4, rect.y - 3), (x + 5, rect.y - 3), (x + 0.5, rect.y + 3), color
            )

    def _beside_the_ruler(self, clock: TimeAxis, ruler: Rect, cell: Rect) -> None:
        state, timeline = self._state, self._state.scene.timeline
        start, end = selection.whole_view(state.scene)
        if pointed_at(ruler) and timeline.live is None and not timeline.selection:
            widgets.tip("Drag here to select a stretch.\nThe wheel zooms, and a right drag pans.")
        if timeline.plots.zoomed and clock.view != (start, end):
            bar, whole = (
                Rect(ruler.x, ruler.y + _RULER + 2, ruler.width, 3),
                clock._replace(view=(start, end)),
            )
            left, right = map(whole.x, clock.view)
            _fill(bar, bar.x, clock.right, palette.FIELD)
            _fill(bar, min(left, clock.right - 4), max(right, left + 4), palette.MUTED)
            imgui.set_cursor_screen_pos((cell.x, cell.y))
            imgui.push_style_var(imgui.StyleVar_.frame_padding, (4, 2.5))
            if widgets.button("Show the whole", cell.width):
                selection.zoom(state, None)
            imgui.pop_style_var()
        elif ends := timeline.selection:
            _text(cell, f"{ends[0]:.2f} to {ends[1]:.2f} s", palette.ACCENT)
        elif timeline.live is None:
            _text(cell, "←  drag to select", palette.MUTED)


def _heights(plots: list[Plot], room: float) -> list[float]:
    """One whose curves are all hidden keeps room for their names. None if they would not fit."""
    fixed = [0 if plot.weight else ROW * len(plot.curves) + _GAP for plot in plots]
    spare, weights = room - sum(fixed), sum(plot.weight for plot in plots)
    if spare < (ROW + _GAP) * weights:
        return _heights(plots[:-1], room)
    return [each or spare * plot.weight / weights for plot, each in zip(plots, fixed, strict=True)]


def _fill(rect: Rect, left: float, right: float, color: Color) -> None:
    left, right = max(left, rect.x), min(right, rect.x + rect.width)
    if left < right:
        corners = (left, rect.y), (right, rect.y + rect.height)
        imgui.get_window_draw_list().add_rect_filled(*corners, theme.packed(color))


def _text(cell: Rect, text: str, color: Color) -> None:
    imgui.get_window_draw_list().add_text((cell.x, cell.y + 2), theme.packed(color), text)
