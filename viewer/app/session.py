"""One running viewer: events in, frames out. The window and offscreen drawing both use it."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import moderngl
import numpy as np

from viewer.app.jobs import Jobs
from viewer.app.recovery.endings import holding_interrupts
from viewer.app.video import VideoRecorder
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

_REST_SECONDS = 0.12  # How long the scene must be still before it is drawn at full detail.
_PANEL_DEADLINE_SECONDS = 0.8  # During a slow load, the progress bar appears by this time.
_POLL_SECONDS = 0.05  # Often enough for a progress bar, and it leaves the reader the processor.
_DIALOG_FRAME_SECONDS = 0.02  # The rest between the frames of a dialog's moving pictures.
_SETTLING_FRAMES = 4  # A popup or a tooltip takes a few frames to find its size.
_FRAMES_AFTER_CHANGE = 2  # imgui lays out from the sizes of the frame before.


class Session:
    """Joins the state to its input and its drawing, with no knowledge of any window.

    A loop calls `advance`, then `handle` for each event, then `draw`, and may then sleep for
    `idle_timeout` seconds. `samples` is the number of samples a pixel, for anti-aliasing.
    """

    def __init__(self, ctx: moderngl.Context, state: State, jobs: Jobs, samples: int = 4) -> None:
        ctx.gc_mode = "context_gc"  # moderngl frees unreferenced objects when `draw` asks it to.
        self.ctx = ctx
        self.state = state
        self.jobs = jobs
        self.canvas = Canvas(ctx, jobs.host.wake, samples)
        self._compositor = Compositor(self.canvas)
        self.video_recorder = VideoRecorder(ctx, self.canvas)
        state.pollers.append(self.video_recorder.poll)
        self.pointer = Pointer(state)
        self.transparent = False
        """Whether the background is left transparent."""
        self._interface: Interface | None = None
        self._interface_fingerprint: object = None
        """Identifies the panels as they were last drawn. None forces the next frame to be drawn."""
        self._model_shown = False
        """Whether a frame has been composed with no file still loading."""
        self._scene_changed_at = -math.inf
        """The value of `state.now` when the scene's picture last changed."""
        self._frames_pending = _SETTLING_FRAMES
        """How many more frames to compose before the session may go idle."""

    def handle(self, event: Event) -> None:
        """Pass an input event to the panels, and to the scene unless the panels take it."""
        state = self.state
        pointer = self.pointer
        if state.show_ui and isinstance(event, ButtonEvent):
            self.interface()  # A click may be on a panel that has not been drawn yet.
        self._frames_pending = _SETTLING_FRAMES

        is_typing = False
        is_over_interface = False
        if self._interface:
            is_typing = self._interface.captures_keyboard
            is_over_interface = not pointer.dragging and self._interface.captures_mouse_at(
                pointer.position
            )
            self._interface.handle_event(event)

        match event:
            case MoveEvent(x, y):
                pointer.move((x / state.screen.scale, y / state.screen.scale), state.now)
            case ButtonEvent(name, True, shift) if not is_over_interface:
                pointer.press(name, shift, state.now)
            case ButtonEvent(name, False):
                pointer.release(name, state.now)
            case ScrollEvent(notches) if not is_over_interface:
                pointer.scroll(notches)
            case KeyEvent(down=True) if not is_typing and bindings.is_bound(event.chord):
                pointer.cancel_drag()
                bindings.press_key(state, event.chord, event.repeat)
            case DropEvent(paths):
                pointer.cancel_drag()
                if self._interface:
                    self._interface.dialogs.dismiss()
                state.dialog = None
                file_actions.open_files(state, paths)
            case FocusLostEvent():
                pointer.cancel_drag()
        if state.requests:
            self.jobs.run(self.pixels)

    def advance(self, seconds: float) -> None:
        """Move animations and playback on by `seconds`, and collect finished background work."""
        state = self.state
        notice_count = len(state.notices)
        was_moving = self._is_moving
        course.advance(state, seconds)
        motion.advance(state, seconds)
        poll_results = [poll(state) for poll in tuple(state.pollers)]
        jobs_changed = self.jobs.run(self.pixels)
        notices_changed = len(state.notices) != notice_count
        if jobs_changed or any(poll_results) or was_moving or state.loading or notices_changed:
            self._frames_pending = max(self._frames_pending, _FRAMES_AFTER_CHANGE)

    def invalidate(self) -> None:
        """Force the next frame to be drawn, as when the window has lost its contents."""
        self._interface_fingerprint = None
        self._frames_pending = _SETTLING_FRAMES

    @property
    def idle_timeout(self) -> float:
        """The seconds that the loop may sleep if no event comes. Infinite when idle."""
        if self.state.loading and not (self._is_moving or self.pointer.dragging):
            return _POLL_SECONDS
        if self._frames_pending or self._is_moving:
            return 0.0
        if self.canvas.needs_refining:
            return max(self._scene_changed_at + _REST_SECONDS - self.state.now, 0.0)
        if self._dialog_is_animated:
            return _DIALOG_FRAME_SECONDS
        return _POLL_SECONDS if self._interface_is_waiting else math.inf

    def draw(self, target: moderngl.Framebuffer, final: bool = False) -> bool:
        """Draw into `target` if anything would look different, and return whether anything did.

        With `final` it always draws, at full detail. Otherwise a moving scene may be drawn at a
        lower level of detail, which later calls refine once it is at rest.
        """
        changed = False
        if final or self._frames_pending or self._interface_is_waiting or self._dialog_is_animated:
            self._frames_pending = max(self._frames_pending - 1, 0)
            changed = self._compose(final)
        is_at_rest = self._model_shown and self.state.now >= self._scene_changed_at + _REST_SECONDS
        if self.canvas.needs_refining and is_at_rest:
            changed |= self.canvas.refine()
        if changed or final:
            self._compositor.draw_window(target, self.interface_layers)
        if not final:
            self.canvas.poll_background_work()
        self.ctx.gc()
        return changed

    def pixels(self) -> Array:
        """Return the whole window at full detail: uint8 (height, width, 3), top row first.

        If `transparent` is set there is a fourth channel, of straight alpha.
        """
        width, height = self.state.screen.pixels
        if max(width, height) > self.ctx.info["GL_MAX_RENDERBUFFER_SIZE"]:
            raise GraphicsError(f"this OpenGL driver cannot draw {width}×{height} pixels")
        target = self.make_framebuffer()
        if self.state.show_ui and self._frames_pending:
            for _ in range(_FRAMES_AFTER_CHANGE):
                self.interface().build_frame([])
        self.draw(target, final=True)
        self._interface_fingerprint = None  # The window itself has not been given this frame.

        rows = np.frombuffer(target.read(components=4), np.uint8).reshape(height, width, 4)
        channels = 4 if self.transparent else 3
        image = rows[::-1, :, :channels].copy()
        if self.transparent:
            _unpremultiply_alpha(image)
        return image

    def make_framebuffer(self) -> moderngl.Framebuffer:
        """Return a new offscreen target for `draw`, of the window's size."""
        return self.ctx.framebuffer(self.ctx.renderbuffer(self.state.screen.pixels))

    def interface(self) -> "Interface":
        """Return the panels and dialogs, making them on first use, since imgui is slow to import.

        With --no-ui they are needed only for a dialog, a notice, a progress bar or a colour bar.
        """
        if not self._interface:
            # imgui-bundle aborts the process if an exception comes while it is being imported.
            with holding_interrupts():
                from viewer.ui.interface import Interface

            host = self.jobs.host
            self._interface = Interface(self.state, host.read_clipboard, host.write_clipboard)
            x, y = self.pointer.position
            scale = self.state.screen.scale
            self._interface.handle_event(MoveEvent(x * scale, y * scale))
        return self._interface

    @property
    def interface_layers(self) -> "Layers | None":
        """What the panels last drew, or None if they have not been made."""
        return self._interface.layers if self._interface else None

    def close(self) -> None:
        """Cancel any video that is being recorded, and release the panels."""
        self.video_recorder.close()
        if self._interface:
            self._interface.close()

    @property
    def _is_moving(self) -> bool:
        """Whether playback, an animation or a lesson's step is running."""
        lesson = self.state.lesson
        return motion.is_moving(self.state) or bool(lesson and lesson.animation_time is not None)

    @property
    def _interface_is_waiting(self) -> bool:
        """Whether the system's file dialog is open, and has to be polled for its answer."""
        return bool(self._interface and self._interface.has_system_dialog)

    @property
    def _dialog_is_animated(self) -> bool:
        return bool(self._interface and self._interface.dialogs.is_animated)

    def _compose(self, final: bool) -> bool:
        """Draw the scene's picture and lay out the panels. Return True if either changed."""
        state = self.state
        self.pointer.hover()
        viewports = course.build_viewports(state)
        with_interface = self._should_build_interface(final)
        if not state.loading:
            self._model_shown = True
        if state.show_ui and not with_interface:  # The guides appear together with the panels.
            viewports = [replace(viewport, marks=[*viewport.actors]) for viewport in viewports]
        picture = self._compositor.lay_out(state, viewports, state.layout, self.transparent)
        scene_changed = self.canvas.show(picture, final)
        # The panels are laid out while the scene's pixels are still being drawn.
        if with_interface:
            self.interface().build_frame(
                viewports, quick=self.pointer.dragging, scene_changed=scene_changed
            )
        if scene_changed:
            self._scene_changed_at = state.now
            self._frames_pending = max(self._frames_pending, 1)

        layers = self.interface_layers
        fingerprint = layers.checksums if layers else {}
        changed = scene_changed or fingerprint != self._interface_fingerprint
        self._interface_fingerprint = fingerprint
        return changed

    def _should_build_interface(self, final: bool) -> bool:
        """Return True if this frame has panels.

        They are slow to load, so the window's very first picture is the model alone.
        """
        if self._interface:
            return True
        state = self.state
        has_message = state.dialog or state.notices or state.loading
        is_needed = bool(state.show_ui or has_message or state.scene.compared_paths)
        is_due = final or self._model_shown or state.now > _PANEL_DEADLINE_SECONDS
        return is_needed and is_due


def _unpremultiply_alpha(image: Array) -> None:
    """Divide the colours of a uint8 RGBA image by its alpha, in place. Blending multiplied them."""
    translucent = (image[..., 3] > 0) & (image[..., 3] < 255)
    colors = image[translucent, :3] * (255 / image[translucent, 3:])
    image[translucent, :3] = np.minimum(colors + 0.5, 255)
