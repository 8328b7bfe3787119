"""The words and plots in a video that the window records: an interface with nothing to click."""

from collections.abc import Iterator
from contextlib import contextmanager

from imgui_bundle import imgui, implot

from viewer.scene import palette
from viewer.scene.preferences import Preferences
from viewer.scene.screen import Layout
from viewer.scene.state import State
from viewer.staging.picture import Viewport
from viewer.ui import theme, widgets
from viewer.ui.layers import Layers
from viewer.ui.overlays.labels import LabelPlacer
from viewer.ui.timeline import TimelineDock


class Titles:
    """It has imgui contexts of its own, so the window's menus and drags go on undisturbed."""

    def __init__(self, state: State, shown: Preferences) -> None:
        self._shown = shown  # The window's, whose theme may change meanwhile.
        self._state, self._labels, self._timeline = state, LabelPlacer(), TimelineDock(state)
        self._context, self._plot_context = imgui.create_context(), implot.create_context()
        with self._in_use():
            io, screen = imgui.get_io(), state.screen
            io.set_ini_filename("")
            io.display_size = imgui.ImVec2(*screen.size)
            io.display_framebuffer_scale = imgui.ImVec2(screen.scale, screen.scale)
            theme.apply()
            imgui.backends.opengl3_init("#version 330 core")

    @contextmanager
    def laid_out(self, stages: list[Viewport], layout: Layout) -> Iterator[Layers]:
        with self._in_use():
            imgui.backends.opengl3_new_frame()
            imgui.new_frame()
            self._labels.draw(stages)
            with widgets.font(theme.SMALL):
                for stage in stages:
                    corner = stage.viewport.x + 14, stage.viewport.height - 22
                    muted, text = theme.packed(palette.MUTED), stage.caption or stage.legend
                    imgui.get_background_draw_list().add_text(corner, muted, text)
            if layout.timeline:
                self._timeline.draw(layout.timeline, buttons=False)
            imgui.render()
            yield Layers(layout.docks)

    def close(self) -> None:
        with self._in_use():
            imgui.backends.opengl3_shutdown()
        implot.destroy_context(self._plot_context)
        imgui.destroy_context(self._context)

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        window, plots = imgui.get_current_context(), implot.get_current_context()
        imgui.set_current_context(self._context)
        implot.set_current_context(self._plot_context)
        theme.use(self._state.preferences.theme)
        try:
            yield
        finally:
            imgui.set_current_context(window)
            implot.set_current_context(plots)
            theme.use(self._shown.theme)
