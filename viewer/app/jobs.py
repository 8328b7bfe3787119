"""Carries out the requests that actions leave in the state, and polls what runs beside them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.app.file_opener import FileOpener
from viewer.app.setup import Setup
from viewer.arrays import Array
from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies, keyframes
from viewer.control.actions import files as file_actions
from viewer.errors import FileError, UsageError
from viewer.lessons import course
from viewer.logs import write_track, writer_for
from viewer.logs.open_options import OpenOptions
from viewer.scene.dialogs import LogSettings, Option, Question
from viewer.scene.state import State

if TYPE_CHECKING:
    from viewer.app.live_follower import LiveFollower


@dataclass
class Host:
    """What only a window can do. It is filled in once there is one."""

    wake: Callable[[], None] = lambda: None
    """May be called from any thread."""
    read_clipboard: Callable[[], str] = lambda: ""
    write_clipboard: Callable[[str], None] = lambda text: None

    def waken(self) -> None:
        self.wake()


class Jobs:
    """Needs no OpenGL, so reading can begin while the window is still being made."""

    def __init__(self, state: State, setup: Setup) -> None:
        self._state, self._setup = state, setup
        self.host = Host()
        self.quitting = False
        self._follower: LiveFollower | None = None
        if setup.stdin or setup.serial:
            self._follow(setup)
        self.opener = FileOpener(state, setup, self.host.waken)
        self.opener.before_log = self._stop_following

    def run(self, screenshot: Callable[[], Array]) -> bool:
        """Says if anything changed."""
        state, changed = self._state, bool(self._state.requests)
        while state.requests:
            try:
                self._carry_out(state.requests.pop(0), screenshot)
            except (FileError, UsageError) as error:
                attitude_actions.notify(state, str(error), "error")
        changed |= self.opener.poll()
        return bool(self._follower and self._follower.poll()) or changed

    def close(self) -> None:
        self.host.wake = lambda: None
        if self._follower:
            self._follower.close()

    def _carry_out(self, request: object, screenshot: Callable[[], Array]) -> None:
        state = self._state
        match request:
            case requests.Open(paths):
                self.opener.open(paths)
            case requests.AskHowToRead(None, header) if self._follower:
                state.dialog = LogSettings(None, header, self._follower.source.options)
            case requests.AskHowToRead(Path() as path, header):
                state.dialog = LogSettings(path, header, self.opener.options_for(path))
            case requests.Connect(port):
                file_actions.after_saving(state, partial(self._connect, port))
            case _ if isinstance(request, requests.ToStream) and self._follower:
                self._follower.carry_out(request)
            case requests.Reread(None, options) if self._follower:
                self._follower.source.read_as(options)
            case requests.Reread(Path() as path, options):
                self.opener.reread(path, options)
            case requests.CloseLog(None) if self._follower:
                self._stop_following()
            case requests.CloseLog(path):
                bodies.remove(state, lambda reel: reel.source == path)
            case requests.Export(path, track):
                if any(
                    source and source.resolve() == path.resolve() for source in state.scene.sources
                ):
                    raise FileError(f"{path} is open. Export under another name.")
                remarks = writer_for(path)(path, track) or []
                attitude_actions.notify(state, "; ".join([f"Saved {path}", *remarks]))
            case requests.SaveKeys(path, then):
                write_track(path, keyframes.as_track(state))
                state.scene.timeline.saved = state.scene.timeline.keys, state.scene.timeline.method
                attitude_actions.notify(state, f"Saved {path}")
                then()
            case requests.TurnPage(pages):
                course.turn_page(state, pages)
            case requests.Copy(text):
                self.host.write_clipboard(text)
            case requests.Paste():
                from viewer.control.actions import clipboard

                clipboard.paste(state, self.host.read_clipboard())
            case requests.Screenshot():
                from viewer.media.pictures import write_new_png

                state.notices = []
                attitude_actions.notify(
                    state, f"Saved {write_new_png(Path(), screenshot()).resolve()}"
                )
            case requests.Quit():
                self.quitting = True

    def _connect(self, port: str | None) -> None:
        from viewer.logs.live.serial_ports import list_ports

        state, setup = self._state, self._setup
        ports = {port: ""} if port else list_ports()

        def option(label: str, port: str | None) -> Option:
            return Option(label, partial(state.requests.append, requests.Connect(port)))

        if len(ports) != 1:
            options = [option(f"{name}   {about}", name) for name, about in ports.items()]
            text = "No serial port is plugged in. Check the cable: some carry only power."
            text = "Which port is it on?" if ports else text
            state.dialog = Question(
                "Connect a sensor", text, (*options, option("Look again", None))
            )
        elif not state.scene.follows_log:
            # Flags that were given for a file are not for a sensor.
            wishes = (OpenOptions(),) if setup.logs else setup.wishes
            baud = setup.serial[1] if setup.serial else None
            try:
                self._follow(replace(setup, serial=(next(iter(ports)), baud), wishes=wishes))
            except FileError as error:
                attitude_actions.notify(state, str(error), "error")

    def _follow(self, setup: Setup) -> None:
        from viewer.app import live_follower

        self._follower = live_follower.LiveFollower(self._state, setup, self.host.waken)

    def _stop_following(self) -> None:
        if self._follower:
            self._follower.close()
            self._follower = None
            if self._state.scene.follows_log:
                bodies.remove(self._state, lambda reel: reel.source is None)
