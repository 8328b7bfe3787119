"""Works a whole offscreen session, panels included, by made-up events."""

import math
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from imgui_bundle import imgui

from tests.headless_driver import scipy_of, setup_from
from viewer.app import launch
from viewer.control.input.events import ButtonEvent, DropEvent, KeyEvent, MoveEvent, TextEvent

_WIDGETS = (
    "button", "invisible_button", "input_text", "input_text_with_hint", "checkbox", "selectable",
    "slider_float",
)  # fmt: skip


class Thrift:
    """Puts off the picture at rest, a third of a session's work, until a test looks at it."""

    def __init__(self, canvas):
        self._canvas, self._show, self._refine = canvas, canvas.show, canvas.refine
        canvas.show, canvas.refine = self.show, self.refine
        self.saving = self._owed = False

    def show(self, picture, final=False):
        self._canvas.rough |= final and self._owed
        redrawn = self._show(picture, final)
        self._owed &= not redrawn
        return redrawn

    def refine(self):
        if not self.saving or self._canvas.reduced:
            return self._refine()
        self._canvas.rough, self._owed = False, True
        return True

    def pay(self, draw):
        self._canvas.rough |= self._owed
        while self._owed and self._canvas.rough:
            draw()
        self._owed = False


class Driver:
    def __init__(self, stack, monkeypatch, thrifty=False, **options):
        self.places, self.clipboard = {}, ""
        for name in _WIDGETS:
            monkeypatch.setattr(imgui, name, self._noting(getattr(imgui, name)))
        monkeypatch.setattr(imgui, "begin_combo", self._noting_combo(imgui.begin_combo))
        self.session = stack.enter_context(launch.offscreen(setup_from(**options)))
        self.state, self.ctx = self.session.state, self.session._ctx
        self.session.jobs.opener.interactive = True
        self.session.jobs.host.read_clipboard = lambda: self.clipboard
        self.session.jobs.host.write_clipboard = lambda text: setattr(self, "clipboard", text)
        self.target, self._thrifty, self._thrift = None, thrifty, Thrift(self.session.canvas)
        self.settle()

    def _noting(self, widget):
        def noted(label, *arguments):
            result = widget(label, *arguments)
            place = *imgui.get_item_rect_min(), *imgui.get_item_rect_max()
            self.places.setdefault(label, place)  # A menu's entry comes before what it covers.
            return result

        return noted

    def _noting_combo(self, widget):
        def noted(label, *arguments):
            x, y = imgui.get_cursor_screen_pos()
            self.places[label] = x, y, x + 40, y + 24
            return widget(label, *arguments)

        return noted

    def frame(self, seconds=0.02):
        """Says whether anything was drawn."""
        if not self.target or self.target.size != self.state.screen.pixels:
            self.target = self.ctx.framebuffer(self.ctx.renderbuffer(self.state.screen.pixels))
        self.session.advance(seconds)
        return self.session.draw(self.target)

    def settle(self):
        """Until nothing is left to do, unless a track is playing."""
        for count in range(3000):
            with patch.object(self._thrift, "saving", self._thrifty):
                self.frame(0.1)
            if self.state.loading or self.session.canvas.busy:
                time.sleep(0.01)
            elif self.session.patience == math.inf or (
                self.state.scene.timeline.playing and count > 3
            ):
                return
        raise AssertionError("it never came to rest")

    def shown(self):
        self._thrift.pay(lambda: self.session.draw(self.target))
        width, height = self.target.size
        return np.frombuffer(self.target.read(), np.uint8).reshape(height, width, 3)[::-1]

    def send(self, *events):
        for event in events:
            self.session.handle(event)

    def find(self, text):
        """The centre, in pixels, of the widget whose label is, or else ends with, this text."""
        self.places.clear()
        self.session.invalidate()
        self.frame(0)
        labels = [label for label in self.places if label.endswith(text)]
        assert labels, f"no {text!r} among {list(self.places)}"
        left, top, right, bottom = self.places[min(labels, key=len)]
        return np.array([left + right, top + bottom]) / 2 * self.state.screen.scale

    def clicking(self, label):
        place = self.find(label) if isinstance(label, str) else label
        return MoveEvent(*place), ButtonEvent("Left", True), ButtonEvent("Left", False)

    def click(self, *labels):
        for label in labels:
            self.send(*self.clicking(label))
            self.settle()

    def drag(self, *pixels):
        self.send(MoveEvent(*pixels[0]), ButtonEvent("Left", True))
        for place in pixels[1:]:
            self.send(MoveEvent(*place))
            self.frame()
        self.frame(0.5)
        self.send(ButtonEvent("Left", False))
        self.settle()

    def drop(self, *paths):
        self.send(DropEvent(tuple(map(Path, paths))))
        self.settle()

    def key(self, *chords):
        for chord in chords:
            held = {"ctrl": "Ctrl+" in chord, "shift": "Shift+" in chord}
            name = chord.removeprefix("Ctrl+").removeprefix("Shift+")
            self.send(KeyEvent(name, True, **held), KeyEvent(name, False, **held))
        self.settle()

    def type(self, text):
        """As a keyboard does: each character is a key too."""
        for character in text:
            name = {"\t": "Tab", "\n": "Enter"}.get(character, character.upper())
            self.send(
                KeyEvent(name),
                *[TextEvent(character)] * character.isprintable(),
                KeyEvent(name, False),
            )
        self.settle()

    @property
    def orientation(self):
        return scipy_of(self.state.scene.attitude.orientation)

    @property
    def reels(self):
        return [reel for _, reel in self.state.scene.played]

    @property
    def texts(self):
        """The paragraphs, notes and headings that are on the screen now."""
        said, write = [], imgui.text_unformatted
        with patch.object(imgui, "text_unformatted", lambda text: (said.append(text), write(text))):
            self.session.invalidate()
            self.frame(0)
        return said

    @property
    def notices(self):
        return " ".join(notice.text for notice in self.state.notices)
