"""A copy of the window's scene that plays out of sight, so that the user's is never touched."""

from contextlib import nullcontext
from dataclasses import replace

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.control import motion
from viewer.graphics.canvas import Canvas
from viewer.graphics.compositor import Compositor
from viewer.graphics.painter import gl_rect
from viewer.scene import palette
from viewer.scene.motion import Motion
from viewer.scene.screen import Layout, Rect
from viewer.scene.state import State
from viewer.staging import compose
from viewer.staging.picture import Picture
from viewer.ui.overlays.video_titles import Titles


class VideoRenderer:
    def __init__(
        self, ctx: moderngl.Context, shown: Canvas, canvas: Canvas, state: State, with_plots: bool
    ) -> None:
        self.state, self._with_plots = _copy(state), with_plots
        self._canvas = canvas
        self._canvas.models.update(shown.models)  # They are on the graphics card already.
        self._compositor = Compositor(self._canvas)
        self._target = ctx.framebuffer(ctx.renderbuffer(state.screen.pixels))
        self._titles = Titles(self.state, state.preferences) if state.ui else None

    def advance(self, seconds: float) -> None:
        motion.advance(self.state, seconds)

    def pixels(self) -> Array:
        """The scene's part of the window at full detail, with the plots if they were wanted."""
        state, screen = self.state, self.state.screen
        stages, scene = compose.stages(state), state.layout.scene
        plots = state.layout.timeline if self._with_plots else None
        layout = Layout(scene, None, plots)
        self._canvas.show(self._compositor.arrange(state, stages, layout), final=True)
        with self._titles.laid_out(stages, layout) if self._titles else nullcontext() as layers:
            self._compositor.copy_to(self._target, layers)
        kept = Rect(0, 0, scene.width, screen.size[1]) if plots else scene
        area = gl_rect(kept, screen.scale, screen.pixels[1])
        rows = np.frombuffer(self._target.read(area, components=4), np.uint8)
        return rows.reshape(area[3], area[2], 4)[::-1, :, :3]

    def close(self) -> None:
        if self._titles:
            self._titles.close()
        # Now, and not whenever the cycles that hold this are collected: these are large.
        self._canvas.show(Picture([], (1, 1), 1.0, palette.BACKGROUND))
        del self._compositor, self._target


def _copy(state: State) -> State:
    """All that playing changes is its own. The rest is replaced by actions, and never altered."""
    scene = state.scene
    timeline = replace(scene.timeline, playing=False)
    scene = replace(
        scene, timeline=timeline, models=dict(scene.models), motion=Motion(), gesture=None
    )
    copy = State(scene, replace(state.preferences), screen=state.screen, ui=state.ui)
    copy.panel = state.panel
    return copy
