"""Fonts, icons, spacing and the colours of the widgets."""

from functools import lru_cache
from pathlib import Path

import imgui_bundle
from imgui_bundle import imgui, implot

from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.ui import imgui_compat

# Whole sizes: imgui rounds some uses and not others.
SMALL, NORMAL, LARGE, PROSE, TITLE = 14, 16, 18, 19, 24
MARGIN = 14
CLEAR: Color = (0.0, 0.0, 0.0, 0.0)

_theme = palette.THEMES[0]  # Like imgui's own style, this holds for the one interface there is.


class Icon:
    """Code points in Font Awesome 6."""

    PLAY, PAUSE, BACK, FORWARD, LOOP = "\uf04b", "\uf04c", "\uf048", "\uf051", "\uf363"
    OPEN, UNDO, REDO, CAMERA, HELP = "\uf07c", "\uf0e2", "\uf01e", "\uf030", "\uf128"
    COPY, PASTE, TRASH, PLUS, CLOSE = "\uf0c5", "\uf0ea", "\uf1f8", "\uf067", "\uf00d"
    DONE, HAND, MENU, POSE = "\uf058", "\uf25a", "\uf0c9", "\uf05b"
    FOLDER, FILE, UP, LEFT, RIGHT = "\uf07b", "\uf15b", "\uf062", "\uf053", "\uf054"
    DOWN, THEME = "\uf078", "\uf042"


def apply() -> None:
    _load_fonts()
    style = imgui.get_style()
    style.font_size_base = NORMAL
    style.window_padding = imgui.ImVec2(MARGIN, MARGIN - 2)
    style.frame_padding = imgui.ImVec2(7, 4.5)
    style.item_spacing = imgui.ImVec2(5, 5)
    style.window_border_size = style.child_border_size = 0
    style.frame_rounding = style.grab_rounding = 4
    style.popup_rounding = 6
    style.scrollbar_size = 10
    style.disabled_alpha = 0.4
    plots = implot.get_style()
    plots.plot_padding = imgui.ImVec2(0, 2)
    plots.plot_border_size = 0
    plots.plot_min_size = imgui.ImVec2(10, 10)


def use(name: str) -> None:
    """The theme for all that is laid out from now on."""
    global _theme
    _theme, style, plots = name, imgui.get_style(), implot.get_style()
    hovered = palette.mixed(palette.RAISED, palette.TEXT, 0.08)
    colors = {
        palette.TEXT: "text input_text_cursor",
        palette.MUTED: "text_disabled",
        palette.PANEL: "window_bg popup_bg",
        palette.FIELD: "frame_bg button checkbox_selected_bg",
        palette.RAISED: "frame_bg_hovered frame_bg_active button_hovered header_hovered border "
        "separator scrollbar_grab",
        hovered: "button_active header_active scrollbar_grab_hovered scrollbar_grab_active",
        palette.SELECTED: "header text_selected_bg",
        palette.ACCENT: "check_mark slider_grab slider_grab_active plot_histogram",
        CLEAR: "scrollbar_bg child_bg nav_cursor modal_window_dim_bg",
    }
    for color, names in colors.items():
        for part in names.split():
            if hasattr(imgui.Col_, part) or not imgui_compat.OLD:
                style.set_color_(getattr(imgui.Col_, part), shade(color))
    for part, color in {
        "frame_bg": CLEAR,
        "plot_bg": CLEAR,
        "axis_grid": palette.faded(palette.MUTED, 0.16),
        "axis_text": palette.MUTED,
    }.items():
        plots.set_color_(getattr(implot.Col_, part), shade(color))


def shade(color: Color) -> Color:
    """Every colour goes to imgui through this or `packed`."""
    return palette.shade(color, _theme)


def packed(color: Color) -> int:
    return _packed(shade(color))


_packed = lru_cache(maxsize=256)(imgui.color_convert_float4_to_u32)


def bold() -> imgui.ImFont:
    return imgui.get_io().fonts.fonts[1]


def _load_fonts() -> None:
    folder, atlas = Path(imgui_bundle.__file__).parent / "assets" / "fonts", imgui.get_io().fonts
    atlas.add_font_from_file_ttf(str(folder / "Roboto" / "Roboto-Regular.ttf"), NORMAL)
    # Roboto has neither icons nor arrows.
    for name, share in (
        ("Font_Awesome_6_Free-Solid-900.otf", 0.82),
        ("latex/latinmodern-math.otf", 1),
    ):
        merged = imgui.ImFontConfig()
        merged.merge_mode = True
        if (folder / name).exists():  # 1.92 has no font for mathematics.
            atlas.add_font_from_file_ttf(str(folder / name), NORMAL * share, merged)
    atlas.add_font_from_file_ttf(str(folder / "Roboto" / "Roboto-Bold.ttf"), NORMAL)
