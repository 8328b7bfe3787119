"""The import dialog for a table: the grid and the settings on the left, the preview beside them."""

from dataclasses import replace

from imgui_bundle import imgui

from viewer.control import requests
from viewer.errors import printable
from viewer.logs.options import LogOptions
from viewer.logs.preview import Preview, TablePreviewer
from viewer.scene import palette
from viewer.scene.dialogs import LogSettingsDialog
from viewer.scene.state import State
from viewer.ui import theme, widgets
from viewer.ui.dialogs.import_dialog import presets, roles, suggestions
from viewer.ui.dialogs.import_dialog.fields import draw_field
from viewer.ui.dialogs.import_dialog.form import ImportForm
from viewer.ui.dialogs.import_dialog.frame_row import draw_frame_row
from viewer.ui.dialogs.import_dialog.grid import Grid
from viewer.ui.dialogs.import_dialog.motion import Motion
from viewer.ui.dialogs.import_dialog.player import Player
from viewer.ui.dialogs.import_dialog.previews import Previews, Result
from viewer.ui.dialogs.import_dialog.sharing import Sharing
from viewer.ui.dialogs.import_dialog.suggestions import Advice

MAX_SIZE = (1480, 940)
"""The dialog fills the window up to this size, in points."""

_FIELD_COLUMNS = (
    ("layout", "angle_unit", "invert", "position_unit", "gyro_scale"),
    ("time_unit", "rate", "header_row", "match"),
)
_FIELDS = {field for column in _FIELD_COLUMNS for field in column}
_MENU_BORDER = palette.fade_color(palette.MUTED, 0.7)  # Menus open over much that looks like them.
_PLAYER_SHARE = 0.31  # Of the width.
_FRAME_ROW_SHARE = 0.17  # Of the height.
# In points.
_GUTTER = 16
_MIN_GRID_HEIGHT = 150
_MIN_MIDDLE_HEIGHT = 200
_MIN_FRAME_ROW_HEIGHT = 84
_BUTTON_WIDTH = 100
_SHARING_BUTTON_WIDTH = 108
_RESET_WIDTH = 156


class TableDialog:
    """Shows a table as the settings stand. They apply to the window only on Open."""

    def __init__(self, state: State, dialog: LogSettingsDialog, previewer: TablePreviewer) -> None:
        self._state = state
        self._dialog = dialog
        self._form = ImportForm(dialog.options, dialog.header)
        self._form.accepted_doubts.update(state.accepted_doubts.get(dialog.path, ()))
        self._previews = Previews(previewer)
        self._result: Result | None = None
        """The latest preview. It stays on show until that of newer settings is ready."""
        self._frame_motions: dict[str, Motion | None] = dict.fromkeys(presets.FRAMES)
        self._detected_frame: str | None = None
        self._grid = Grid(self._form)
        self._player = Player()
        self._sharing = Sharing(state, self._form, dialog.path)
        self._offered: LogOptions | None = dialog.offered
        self._remember = True
        self._wants_to_open = False
        self._lower_height = 0.0
        """The height that the suggestions and the settings took in the last frame."""

    @property
    def is_busy(self) -> bool:
        """Whether a preview is still being made."""
        return self._previews.is_busy or not self._previews.get(self._form.edits)

    @property
    def is_animated(self) -> bool:
        """Whether it needs frames while nothing else happens."""
        return self.is_busy or any(self._frame_motions.values())

    def draw(self) -> None:
        """Draw the dialog in the current window, which it fills."""
        self._follow_edits()
        widgets.push_color(imgui.Col_.border, _MENU_BORDER)
        self._draw_contents()
        imgui.pop_style_color()

    def _draw_contents(self) -> None:
        result = self._result or Result(Preview())
        problems = {**result.preview.problems, **self._form.problems}
        if problems:
            result = Result(result.preview)
        self._player.advance(self._state.now, result.motion)
        loaded = result.preview.loaded
        settings = loaded.settings_used if loaded and not problems else None

        self._draw_title(settings)
        self._draw_banners(result.preview)
        width, height = imgui.get_content_region_avail()
        frames_height = max(
            round(_FRAME_ROW_SHARE * imgui.get_window_height()), _MIN_FRAME_ROW_HEIGHT
        )
        height -= frames_height + imgui.get_frame_height() + 6 * theme.GAP
        height = max(height, _MIN_MIDDLE_HEIGHT)
        imgui.begin_child("table", (max(round(width * (1 - _PLAYER_SHARE)) - _GUTTER, 1), height))
        self._draw_table_and_settings(result.preview, problems, height)
        imgui.end_child()
        imgui.same_line(0, _GUTTER)
        imgui.begin_child("player", (0, height), 0, imgui.WindowFlags_.no_scrollbar)
        self._player.draw(result, height)
        imgui.end_child()
        imgui.dummy((0, 2))
        motions = dict.fromkeys(self._frame_motions) if problems else self._frame_motions
        draw_frame_row(self._form, motions, self._player, frames_height)
        imgui.dummy((0, 2))
        self._draw_footer(settings)

    def _follow_edits(self) -> None:
        """Ask for the previews of the settings as they stand, and take those that are ready."""
        form = self._form
        self._previews.update([form.edits])
        if current := self._previews.get(form.edits):
            self._result = current
            form.set_detected(current.preview.settings, current.preview.header)
            if form.edits.frame is None:
                self._detected_frame = form.detected.frame
        names = [*presets.FRAMES, self._detected_frame, form.edits.frame]
        in_frames = {name: replace(form.edits, frame=name) for name in names if name}
        if current and current.motion:
            self._previews.update([form.edits, *in_frames.values()])
        motions = {}
        for name, options in in_frames.items():
            result = current if current and not current.motion else self._previews.get(options)
            motions[name] = result.motion if result else self._frame_motions.get(name)
        self._frame_motions = motions

    def _draw_title(self, settings: LogOptions | None) -> None:
        assert self._dialog.path
        buttons_width = 4 * (_SHARING_BUTTON_WIDTH + theme.GAP) - theme.GAP
        with widgets.font(theme.LARGE, bold=True):
            title = f"Import {printable(self._dialog.path.name)}"
            title = widgets.elide(title, widgets.remaining_width() - buttons_width - _GUTTER)
        widgets.title(title)
        imgui.same_line()
        widgets.right_align(buttons_width)
        with widgets.font(theme.SMALL):
            self._sharing.draw_buttons(settings, _SHARING_BUTTON_WIDTH)
        imgui.dummy((0, 1))

    def _draw_banners(self, preview: Preview) -> None:
        """Draw why the file could not be read, and the offer of remembered settings."""
        banners = []
        # The whole file can fail for a reason that its first rows do not show.
        is_unchanged = self._result is not None and self._form.edits == self._dialog.options
        if self._dialog.problem and is_unchanged and not any(preview.problems):
            banners.append(suggestions.problem(self._dialog.problem))
        elif "" in preview.problems:
            banners.append(suggestions.problem(preview.problems[""]))
        if self._offered:
            text = "You saved settings for another table with no header and as many columns."
            buttons = {"Use those settings": self._accept_offer}
            banners.append(Advice(theme.Icon.HINT, palette.ACCENT, text, buttons))
        imgui.push_id("banners")
        for index, banner in enumerate(banners):
            suggestions.draw_suggestion(index, banner)
        imgui.pop_id()

    def _accept_offer(self) -> None:
        if self._offered:
            self._form.restart(self._offered)
        self._offered = None

    def _draw_table_and_settings(
        self, preview: Preview, problems: dict[str, str], height: float
    ) -> None:
        form = self._form
        self._grid.draw(preview, max(height - self._lower_height, _MIN_GRID_HEIGHT))
        top = imgui.get_cursor_pos_y()
        # A problem with columns belongs beside the grid, which is their field.
        lines = [
            suggestions.problem(text)
            for field, text in problems.items()
            if field and field not in _FIELDS
        ]
        if not form.problems:
            lines += suggestions.doubts(form, preview)
        for index, line in enumerate([*lines, *suggestions.hints(form, preview)]):
            if suggestions.draw_suggestion(index, line) and line.columns:
                self._grid.mark(line.columns)
        imgui.dummy((0, 1))
        self._draw_settings(preview, problems)
        self._lower_height = imgui.get_cursor_pos_y() - top + 1

    def _draw_settings(self, preview: Preview, problems: dict[str, str]) -> None:
        form = self._form
        groups, attitude = form.groups, form.attitude
        is_relevant = {
            "angle_unit": attitude is not None and len(attitude.parts) == 3,
            "position_unit": roles.POSITION in groups
            or bool(attitude and attitude.layout == "pose"),
            "gyro_scale": roles.GYRO in groups,
            "time_unit": roles.TIME in groups,
        }
        imgui.push_style_var(imgui.StyleVar_.cell_padding, (_GUTTER / 2, 0))
        if imgui.begin_table(
            "settings", len(_FIELD_COLUMNS), imgui.TableFlags_.sizing_stretch_same
        ):
            for column in _FIELD_COLUMNS:
                imgui.table_next_column()
                for field in column:
                    is_set = getattr(form.edits, field) is not None
                    enabled = is_set or is_relevant.get(field, True)
                    draw_field(form, field, problems, preview.lines, enabled)
            self._draw_reset_button()
            imgui.end_table()
        imgui.pop_style_var()

    def _draw_reset_button(self) -> None:
        form = self._form
        widgets.right_align(_RESET_WIDTH)
        is_edited = bool(form.edits.given() or form.problems)
        hint = "Drop every setting that was chosen, and show what Trackball detects"
        if widgets.button(
            f"{theme.Icon.UNDO}  Reset to detected", _RESET_WIDTH, hint, enabled=is_edited
        ):
            form.restart(LogOptions())

    def _draw_footer(self, settings: LogOptions | None) -> None:
        state = self._state
        if widgets.checkbox("Remember for files with these columns", self._remember):
            self._remember = not self._remember
        buttons_width = 2 * _BUTTON_WIDTH + theme.GAP
        imgui.same_line(0, _GUTTER)
        outcome, color = self._sharing.outcome
        room = widgets.remaining_width() - buttons_width - _GUTTER
        widgets.colored_text(color, widgets.elide(outcome, room))
        widgets.tooltip(outcome)
        imgui.same_line()
        widgets.right_align(buttons_width)
        if widgets.button("Cancel", _BUTTON_WIDTH):
            state.dialog = None
        imgui.same_line()
        is_open = self._dialog.path in state.scene.log_paths
        label = "Read again" if is_open else "Open"
        if widgets.button(label, _BUTTON_WIDTH, highlighted=True, enabled=settings is not None):
            self._wants_to_open = True
        # A click that comes before the preview of the last change waits for it.
        if self._wants_to_open and self._previews.get(self._form.edits) is self._result:
            self._wants_to_open = False
            if settings:
                self._open()

    def _open(self) -> None:
        """Have the whole file read with the user's choices. Unanswered doubts stay open."""
        state, form, path = self._state, self._form, self._dialog.path
        # The preview falls back by itself on reading a table as one with no header.
        options = replace(form.edits, header_row=form.settings.header_row)
        state.accepted_doubts[path] = frozenset(form.accepted_doubts)
        state.requests.append(requests.ReloadLog(path, options, self._remember))
        state.dialog = None
