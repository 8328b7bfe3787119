"""Drives a whole offscreen session, panels included, with made-up mouse and keyboard events."""

import math
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from imgui_bundle import imgui

from tests.headless_driver import make_setup, to_scipy
from viewer.app import launch
from viewer.app.session import Session
from viewer.control.input.events import ButtonEvent, DropEvent, KeyEvent, MoveEvent, TextEvent
from viewer.graphics.canvas import Canvas
from viewer.scene.state import State

# The imgui functions whose widgets `Driver.find` can locate, besides drop-down lists.
_WIDGET_FUNCTIONS = (
    "button", "invisible_button", "input_text", "input_text_with_hint", "checkbox", "selectable",
    "slider_float",
)  # fmt: skip
_MAX_SETTLING_FRAMES = 3000


class _LazyRefinement:
    """Puts off a canvas's full-detail picture until a test looks at it.

    That picture is a third of a session's work, and most tests never need it.
    """

    def __init__(self, canvas: Canvas):
        self._canvas = canvas
        self._real_show = canvas.show
        self._real_refine = canvas.refine
        canvas.show = self._show
        canvas.refine = self._refine
        self.enabled = False
        self._is_pending = False

    def catch_up(self, draw):
        """Call `draw` until the picture that was put off, if any, is complete."""
        if self._is_pending:
            self._canvas.needs_refining = True
        while self._is_pending and self._canvas.needs_refining:
            draw()
        self._is_pending = False

    def _show(self, picture, final=False):
        if final and self._is_pending:
            self._canvas.needs_refining = True
        redrawn = self._real_show(picture, final)
        if redrawn:
            self._is_pending = False
        return redrawn

    def _refine(self):
        if not self.enabled or self._canvas.uses_lod:
            return self._real_refine()
        self._canvas.needs_refining = False
        self._is_pending = True
        return True


class Driver:
    """An offscreen session, and the means to click, type and look in it as a user would.

    `options` are those of `make_setup`. With `lazy_refinement`, `settle` skips the full-detail
    picture, which is then drawn only for a test that reads the pixels.
    """

    def __init__(self, stack, monkeypatch, lazy_refinement=False, **options):
        self.widget_rects = {}
        """The left, top, right and bottom of each widget drawn, in points, by its label."""
        self.clipboard = ""
        for name in _WIDGET_FUNCTIONS:
            monkeypatch.setattr(imgui, name, self._record_rect_of(getattr(imgui, name)))
        monkeypatch.setattr(imgui, "begin_combo", self._record_rect_of_combo(imgui.begin_combo))
        self.session: Session = stack.enter_context(launch.offscreen(make_setup(**options)))
        self.state: State = self.session.state
        self.ctx = self.session.ctx
        self.session.jobs.opener.interactive = True
        self.session.jobs.host.read_clipboard = lambda: self.clipboard
        self.session.jobs.host.write_clipboard = lambda text: setattr(self, "clipboard", text)
        self.target = None
        self._lazy_refinement = lazy_refinement
        self._refinement = _LazyRefinement(self.session.canvas)
        self.settle()

    def _record_rect_of(self, widget):
        """Return the imgui function, wrapped to record the rectangle of each widget it draws."""

        def wrapper(label, *arguments):
            result = widget(label, *arguments)
            rect = *imgui.get_item_rect_min(), *imgui.get_item_rect_max()
            self.widget_rects.setdefault(label, rect)  # A menu's entry comes before what it covers.
            return result

        return wrapper

    def _record_rect_of_combo(self, begin_combo):
        """Return `begin_combo`, wrapped to record its start. An open one has no item rectangle."""

        def wrapper(label, *arguments):
            x, y = imgui.get_cursor_screen_pos()
            self.widget_rects[label] = x, y, x + 40, y + 24
            return begin_combo(label, *arguments)

        return wrapper

    def frame(self, seconds=0.02):
        """Let time pass and run one frame. Return whether anything was drawn."""
        if not self.target or self.target.size != self.state.screen.pixels:
            self.target = self.ctx.framebuffer(self.ctx.renderbuffer(self.state.screen.pixels))
        self.session.advance(seconds)
        return self.session.draw(self.target)

    def settle(self):
        """Run frames until nothing is left to do, or only a few if something is playing."""
        for count in range(_MAX_SETTLING_FRAMES):
            with patch.object(self._refinement, "enabled", self._lazy_refinement):
                self.frame(0.1)
            is_playing = self.state.scene.timeline.playing
            dialogs = self.session.interface().dialogs if self.state.dialog else None
            is_playing |= bool(dialogs and dialogs.is_animated)
            if self.state.loading or self.session.canvas.busy or (dialogs and dialogs.is_busy):
                time.sleep(0.01)
            elif self.session.idle_timeout == math.inf or (is_playing and count > 3):
                return
        raise AssertionError("it never came to rest")

    def window_pixels(self):
        """Return the pixels that the window shows now: (height, width, 3) uint8, top row first."""
        self._refinement.catch_up(lambda: self.session.draw(self.target))
        width, height = self.target.size
        return np.frombuffer(self.target.read(), np.uint8).reshape(height, width, 3)[::-1]

    def send(self, *events):
        """Pass events to the session, without running a frame."""
        for event in events:
            self.session.handle(event)

    def find(self, text):
        """Return the centre, in pixels, of the widget whose label is or else ends with `text`."""
        self.widget_rects.clear()
        self.session.invalidate()
        self.frame(0)
        labels = [label for label in self.widget_rects if label.endswith(text)]
        assert labels, f"no {text!r} among {list(self.widget_rects)}"
        left, top, right, bottom = self.widget_rects[min(labels, key=len)]
        return np.array([left + right, top + bottom]) / 2 * self.state.screen.scale

    def click_events(self, target):
        """Return the events of a left click on a target: a widget's label, or a pixel."""
        pixel = self.find(target) if isinstance(target, str) else target
        return MoveEvent(*pixel), ButtonEvent("Left", True), ButtonEvent("Left", False)

    def click(self, *targets):
        """Click each label or pixel in turn, and settle after each."""
        for target in targets:
            self.send(*self.click_events(target))
            self.settle()

    def drag(self, *pixels):
        """Drag through these pixels, and hold still before letting go so that nothing spins."""
        self.send(MoveEvent(*pixels[0]), ButtonEvent("Left", True))
        for pixel in pixels[1:]:
            self.send(MoveEvent(*pixel))
            self.frame()
        self.frame(0.5)
        self.send(ButtonEvent("Left", False))
        self.settle()

    def drop(self, *paths):
        """Drop files on the window, and settle."""
        self.send(DropEvent(tuple(map(Path, paths))))
        self.settle()

    def key(self, *chords):
        """Press and release each shortcut, such as "Ctrl+Z", and then settle."""
        for chord in chords:
            modifiers = {"ctrl": "Ctrl+" in chord, "shift": "Shift+" in chord}
            name = chord.removeprefix("Ctrl+").removeprefix("Shift+")
            self.send(KeyEvent(name, True, **modifiers), KeyEvent(name, False, **modifiers))
        self.settle()

    def type(self, text):
        """Type the text as a keyboard does, with key events around each character, and settle."""
        for character in text:
            name = {"\t": "Tab", "\n": "Enter"}.get(character, character.upper())
            self.send(KeyEvent(name))
            if character.isprintable():
                self.send(TextEvent(character))
            self.send(KeyEvent(name, False))
        self.settle()

    @property
    def orientation(self):
        """The model's attitude, as a SciPy rotation."""
        return to_scipy(self.state.scene.attitude.orientation)

    @property
    def playback_tracks(self):
        """The playback tracks on show, the primary first."""
        return [playback for _, playback in self.state.scene.playbacks]

    @property
    def texts(self):
        """The paragraphs, notes and headings that are on the screen now."""
        texts = []
        draw_text = imgui.text_unformatted

        def record_text(text):
            texts.append(text)
            draw_text(text)

        with patch.object(imgui, "text_unformatted", record_text):
            self.session.invalidate()
            self.frame(0)
        return texts

    @property
    def notices(self):
        """The text of all current notices, as one string."""
        return " ".join(notice.text for notice in self.state.notices)
