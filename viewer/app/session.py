"""One viewer at work: events in, frames out. The window and its offscreen twin both run this."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import moderngl
import numpy as np

from viewer.app.jobs import Jobs
from viewer.app.video_recorder import VideoRecorder
from viewer.arrays import Array
from viewer.control import motion
from viewer.control.actions import files as file_actions
from viewer.control.input import bindings
from viewer.control.input.events import (
    ButtonEvent,
    DropEvent,
    Event,
    FocusLostEvent,
    KeyEvent,
    MoveEvent,
    ScrollEvent,
)
from viewer.control.input.pointer import Pointer
from viewer.errors import GraphicsError
from viewer.graphics.canvas import Canvas
from viewer.graphics.compositor import Compositor
from viewer.lessons import course
from viewer.scene.state import State

if TYPE_CHECKING:
    from viewer.ui.interface import Interface
    from viewer.ui.layers import Layers

REST_SECONDS = 0.12
"""How long the scene must be still before its full picture is drawn."""
_PANEL_AT_LATEST = 0.8  # Seconds into a slow load, by when its progress should show.
_SETTLING_FRAMES = 4  # A popup or a tooltip takes a few frames to find its size.


class Session:
    def __init__(self, ctx: moderngl.Context, state: State, jobs: Jobs, samples: int = 4) -> None:
        ctx.gc_mode = "context_gc"  # What nothing refers to is freed after each frame.
        self._ctx, self.state, self.jobs = ctx, state, jobs
        self.canvas = Canvas(ctx, jobs.host.waken, samples)
        self._compositor = Compositor(self.canvas)
        self._recorder = VideoRecorder(ctx, self.canvas)
        state.polls.append(self._recorder.poll)
        self.pointer = Pointer(state)
        self.transparent = False
        self._interface: Interface | None = None
        self._look: object = None
        self._model_shown = False
        self._changed_at = -math.inf
        self._unsettled = _SETTLING_FRAMES

    def handle(self, event: Event) -> None:
        state, pointer = self.state, self.pointer
        clicked = state.ui and isinstance(event, ButtonEvent)
        ui = self.interface() if clicked else self._interface
        self._unsettled = _SETTLING_FRAMES
        typing = bool(ui and ui.takes_keys)
        over_ui = bool(ui and not pointer.dragging and ui.claims(pointer.position))
        if ui:
            ui.feed(event)
        match event:
            case MoveEvent(x, y):
                pointer.move((x / state.screen.scale, y / state.screen.scale), state.now)
            case ButtonEvent(name, True, shift) if not over_ui:
                pointer.press(name, shift, state.now)
            case ButtonEvent(name, False):
                pointer.release(name, state.now)
            case ScrollEvent(notches) if not over_ui:
                pointer.scroll(notches)
            case KeyEvent(down=True) if not typing and bindings.is_bound(event.chord):
                pointer.let_go()
                bindings.press_key(state, event.chord, event.repeat)
            case DropEvent(paths):
                pointer.let_go()
                state.dialog = None
                file_actions.open_files(state, paths)
            case FocusLostEvent():
                pointer.let_go()
        if state.requests:
            self.jobs.run(self.pixels)

    def advance(self, seconds: float) -> None:
        """Let time pass, and take up whatever the background has finished."""
        state = self.state
        notices, was_moving = len(state.notices), self._moving
        course.advance(state, seconds)
        motion.advance(state, seconds)
        polled = [poll(state) for poll in tuple(state.polls)]
        if (
            self.jobs.run(self.pixels)
            or any(polled)
            or was_moving
            or state.loading
            or len(state.notices) != notices
        ):
            self._unsettled = max(self._unsettled, 2)

    def invalidate(self) -> None:
        """The window has lost its contents."""
        self._look, self._unsettled = None, _SETTLING_FRAMES

    @property
    def patience(self) -> float:
        """Seconds until there will be something to do, if no event comes first."""
        if self.state.loading and not (self._moving or self.pointer.dragging):
            return 0.05  # Often enough for a progress bar, and it leaves the reader the processor.
        if self._unsettled or self._moving:
            return 0.0
        if self.canvas.rough:
            return max(self._changed_at + REST_SECONDS - self.state.now, 0.0)
        return 0.05 if self._interface and self._interface.waiting else math.inf

    def draw(self, target: moderngl.Framebuffer, final: bool = False) -> bool:
        """Draw if anything would look different, and say so. `final` insists on full detail."""
        state, changed = self.state, False
        if final or self._unsettled or (self._interface and self._interface.waiting):
            self._unsettled = max(self._unsettled - 1, 0)
            changed = self._compose(final)
        resting = self._model_shown and state.now >= self._changed_at + REST_SECONDS
        if self.canvas.rough and resting:
            changed |= self.canvas.refine()
        if changed or final:
            self._compositor.copy_to(target, self._layers)
        if not final:
            self.canvas.improve()
        self._ctx.gc()
        return changed

    def pixels(self) -> Array:
        """The whole window at full detail: uint8 RGB, or RGBA if transparent, top row first."""
        size, channels = self.state.screen.pixels, 4 if self.transparent else 3
        if max(size) > self._ctx.info["GL_MAX_RENDERBUFFER_SIZE"]:
            raise GraphicsError(f"this OpenGL driver cannot draw {size[0]}×{size[1]} pixels")
        target = self._ctx.framebuffer(self._ctx.renderbuffer(size))
        if self.state.ui and self._unsettled:
            for _ in range(2):
                self.interface().build([])
        self.draw(target, final=True)
        self._look = None
        rows = np.frombuffer(target.read(components=4), np.uint8).reshape(size[1], size[0], 4)
        image = rows[::-1, :, :channels].copy()
        if self.transparent:  # Blending leaves colours multiplied by their alpha.
            edge = (image[..., 3] > 0) & (image[..., 3] < 255)
            image[edge, :3] = np.minimum(image[edge, :3] * (255 / image[edge, 3:]) + 0.5, 255)
        return image

    def close(self) -> None:
        self._recorder.close()
        if self._interface:
            self._interface.close()

    @property
    def _moving(self) -> bool:
        lecture = self.state.lecture
        return motion.is_moving(self.state) or bool(lecture and lecture.clock is not None)

    @property
    def _layers(self) -> "Layers | None":
        return self._interface.layers if self._interface else None

    def interface(self) -> "Interface":
        """Made when first needed: with --no-ui, that is only for a dialog, a notice or progress."""
        if not self._interface:
            from viewer.ui.interface import Interface

            host = self.jobs.host
            self._interface = Interface(self.state, host.read_clipboard, host.write_clipboard)
            x, y = (part * self.state.screen.scale for part in self.pointer.position)
            self._interface.feed(MoveEvent(x, y))
        return self._interface

    def _compose(self, final: bool) -> bool:
        state = self.state
        self.pointer.hover()
        stages, with_interface = course.stages(state), self._wants_interface(final)
        if state.ui and not with_interface:
            stages = [replace(stage, marks=[*stage.actors]) for stage in stages]
        picture = self._compositor.arrange(state, stages, state.layout, self.transparent)
        redrawn = self.canvas.show(picture, final)
        # The panels are laid out while the scene's pixels are still being drawn.
        if with_interface:
            self.interface().build(stages)
        look = self._layers.looks if self._layers else {}
        if redrawn:
            self._changed_at = state.now
            self._unsettled = max(self._unsettled, 1)
        changed, self._look = redrawn or look != self._look, look
        return changed

    def _wants_interface(self, final: bool) -> bool:
        """It takes a while to load, so the window's very first picture is the model alone."""
        state = self.state
        needed = bool(state.ui or state.dialog or state.notices or state.loading)
        ready = final or self._model_shown or state.now > _PANEL_AT_LATEST
        self._model_shown = self._model_shown or not state.loading
        return bool(self._interface) or (needed and ready)
