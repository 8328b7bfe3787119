"""Follows attitudes as they arrive on standard input or a serial port."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.files.encoding import as_utf8
from viewer.logs.live.imu_estimate import RunningEstimate
from viewer.logs.live.line_parser import LineParser, ParsedLine
from viewer.logs.live.serial_ports import POLL_SECONDS, Port, only_port
from viewer.logs.options import LogOptions
from viewer.logs.readers.text.firmware import PROMPT
from viewer.rotation.rotation import Rotation, from_unit_wxyz
from viewer.tracks.loaded_track import Fact

WAITING, LIVE, ENDED = "waiting for data", "live", "ended"
UNRECOGNISED = "no attitude in the lines so far"
UNPLUGGED = "unplugged, retrying"
SILENT = f"{WAITING}: the program before the | must flush each line" + (
    ", and Windows PowerShell 5.1 holds a pipe back: use cmd, PowerShell 7.4 or --serial"
    if sys.platform == "win32"
    else ""
)
KEPT = 10_000
"""The most samples held for `take`."""

_READ_BYTES = 1 << 16
_LONGEST_LINE = 8192
_LINES_WHEN_BEHIND = 200
_LONGEST_BURST_SECONDS = 0.05
_SILENT_SECONDS, _LINES_SHOWN = 8.0, 8


class LiveSource:
    """A background thread reads; the main thread calls `take`, and reads the attributes.

    `wake` is called on a background thread when the status changes, when samples arrive that are
    the first since the last `take`, and until then for new lines. Never once `close` has returned.
    """

    def __init__(self, name: str, options: LogOptions, wake: Callable[[], None]) -> None:
        self.name = printable(name)
        self.frame = options.frame or options.default_frame or "enu"
        """The frame of what `take` last returned. A header, when it comes, can change it."""
        self.facts: list[Fact] = []
        self.header: tuple[str, ...] = ()
        self.inverted, self.body = False, "airplane"
        self.gyro_alone: Rotation | None = None
        """Beside what `take` last returned, if that was estimated from raw sensors."""
        self.status = WAITING
        self.last_lines: tuple[str, ...] = ()
        """The last few, as they came, for someone who wonders why there is no attitude."""
        self.skipped = 0
        self.options = options
        self.port: Port | None = None
        self.keeps_all = False
        """Set this to have no line passed over in a flood."""
        self._parser, self._wake = LineParser(options), wake
        self._new_options: list[LogOptions] = []  # Only the reading thread touches the parser.
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._samples, self._samples_frame = np.empty((0, 9)), self.frame
        self._partial, self._overlong = b"", False
        self._whole: tuple[str, ...] = ()
        self._last_arrival = 0.0
        self._serial_thread: threading.Thread | None = None

    @classmethod
    def stdin(cls, options: LogOptions, wake: Callable[[], None]) -> LiveSource:
        try:
            # A copy of our own: if stdin is closed, its number may pass to another file.
            descriptor = os.dup(sys.stdin.fileno())
        except (AttributeError, OSError, ValueError) as error:
            raise FileError("there is no standard input to follow") from error
        if sys.platform == "win32":  # There no DLL loads while a thread waits on standard input.
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        source = cls("standard input", options, wake)
        timer = threading.Timer(_SILENT_SECONDS, source._remark_on_silence)
        timer.daemon = True
        timer.start()
        threading.Thread(target=source._follow_pipe, args=(descriptor,), daemon=True).start()
        return source

    @classmethod
    def serial(
        cls, port: str | None, baud: int | None, options: LogOptions, wake: Callable[[], None]
    ) -> LiveSource:
        """With no `port`, the only one that there is. With no `baud`, that is found."""
        source = cls(name := port or only_port(), options, wake)
        source.port = Port(name, baud)
        thread = threading.Thread(target=source._follow_port, args=(source.port,), daemon=True)
        source._serial_thread = thread
        thread.start()
        return source

    @property
    def newest(self) -> ParsedLine | None:
        """The last line's own numbers, even if it is not known how to read them."""
        return self._parser.newest

    @property
    def is_estimate(self) -> bool:
        return isinstance(self._parser.plan, RunningEstimate)

    def take(self) -> tuple[Array, Rotation] | None:
        """Arrival times, by `time.monotonic`, and rotations since the last call; None if none."""
        with self._lock:
            samples, self._samples = self._samples, np.empty((0, 9))
            self.frame = self._samples_frame
        if not len(samples):
            return None
        self.gyro_alone = None if np.isnan(samples).any() else from_unit_wxyz(samples[:, 5:])
        return samples[:, 0].copy(), from_unit_wxyz(samples[:, 1:5])

    def read_as(self, options: LogOptions) -> None:
        """Read the lines still to come in another way."""
        self.options = options
        self._new_options.append(options)

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            self.status = ENDED
        if self._serial_thread:  # Windows lets no one else open the port until it is closed.
            self._serial_thread.join(10 * POLL_SECONDS)

    def _remark_on_silence(self) -> None:
        with self._lock:
            if self.status == WAITING and not self._whole:
                self._publish(SILENT)

    def _follow_pipe(self, descriptor: int) -> None:
        # Not sys.stdin.read: a thread waiting in it holds a lock that aborts Python's exit.
        while not self._closed.is_set():
            try:
                data = os.read(descriptor, _READ_BYTES)
            except BlockingIOError:
                self._closed.wait(0.005)
                continue
            except OSError:
                break
            if not data:
                break
            self._receive(data)
        os.close(descriptor)
        self._receive(b"\n")
        unexplained = self.status in (LIVE, WAITING, SILENT) or self._last_arrival
        self._publish(ENDED if unexplained else f"{ENDED}: {self.status}")

    def _follow_port(self, port: Port) -> None:
        while not self._closed.is_set():
            try:
                if not port.is_open:
                    port.reopen()
                    self._publish(WAITING)
                data = port.read()
            except Exception:  # termios.error, for one, is no OSError.
                port.close()
                self._partial = b""  # Its other half will never come.
                self._publish(UNPLUGGED)
                self._closed.wait(3 * POLL_SECONDS)
                continue
            if port.garbled and not port.settled:
                self._partial = b""
                self._publish(port.trouble)
            else:
                self._receive(data)
        port.close()

    def _receive(self, data: bytes) -> None:
        lines = self._whole_lines(data)
        if self.port and PROMPT.search(" ".join([*lines[-3:], self._partial.decode("latin-1")])):
            self._partial = b""
            self.port.nudge()
        if not lines:
            if not data and self._partial and not self._is_live:  # A sketch's dying words.
                self._show([self._partial.decode("latin-1")], self.status)
            return
        # A full pipe means that we are behind. An estimate needs every turn; otherwise only a
        # header is worth the old lines' time.
        behind = len(data) > _READ_BYTES // 2 and len(lines) > 2 * _LINES_WHEN_BEHIND
        if behind and not self._parser.plan:
            self._parse(lines[:_LINES_WHEN_BEHIND])
            lines = lines[_LINES_WHEN_BEHIND:]
        skips = behind and not (self.is_estimate or self.keeps_all)
        self._parse(lines[-_LINES_WHEN_BEHIND:] if skips else lines)

    def _parse(self, lines: list[str]) -> None:
        while self._new_options:
            self._parser.read_as(self._new_options.pop(0))
            self._publish(WAITING)
        quaternions = self._parser.feed(lines, time.monotonic())
        self.skipped = self._parser.skipped
        self._whole = (*self._whole, *lines[-_LINES_SHOWN:])[-_LINES_SHOWN:]
        if len(quaternions):
            self._keep(quaternions)
        elif not self._is_live:
            status = self._parser.problem or (WAITING if self._parser.plan else UNRECOGNISED)
            self._show([], status)

    def _show(self, unended: list[str], status: str) -> None:
        before, self.last_lines = self.last_lines, (*self._whole, *unended)[-_LINES_SHOWN:]
        self._publish(status, news=self.last_lines != before)

    @property
    def _is_live(self) -> bool:
        return self.status.startswith(LIVE)

    def _whole_lines(self, data: bytes) -> list[str]:
        # Without its zero bytes, UTF-16 from a Windows shell is plain text.
        data = data.replace(b"\0", b"").replace(b"\r", b"\n")
        if self._overlong:
            _, ended, data = data.partition(b"\n")
            self._overlong = not ended
        whole, _, self._partial = (self._partial + data).rpartition(b"\n")
        if len(self._partial) > _LONGEST_LINE:
            self._partial, self._overlong = b"", True
            self._parser.skipped += 1
            self.skipped = self._parser.skipped
        text = as_utf8(whole.removeprefix(b"\xff\xfe"))[0].decode()
        return [line if len(line) <= _LONGEST_LINE else "?" for line in text.split("\n") if line]

    def _keep(self, quaternions: Array) -> None:
        plan, now = self._parser.plan, time.monotonic()
        assert plan
        # Lines that came together were sent one after another, since the last ones came.
        since = max(self._last_arrival, now - _LONGEST_BURST_SECONDS)
        beside = plan.gyro_alone if isinstance(plan, RunningEstimate) else quaternions * np.nan
        times = np.linspace(since, now, len(quaternions) + 1)[1:]
        samples = np.column_stack([times, quaternions, beside])
        self._last_arrival = now
        with self._lock:
            first = not len(self._samples)
            if plan.frame == self._samples_frame:
                samples = np.concatenate([self._samples, samples])
            self._samples, self._samples_frame = samples[-KEPT:], plan.frame
            self.facts = [Fact("source", plan.source.name), *plan.facts]
            self.header, self.inverted = plan.table.header, plan.inverted
            self.body = plan.source.body
            if self.port:
                self.port.settled = True
                self.facts.append(Fact("baud", str(self.port.baud)))
            problem = self._parser.problem
            self._publish(f"{LIVE}, {problem}" if problem else LIVE, news=first)

    def _publish(self, status: str, *, news: bool = False) -> None:
        with self._lock:
            if not self._closed.is_set() and (news or status != self.status):
                self.status = status
                self._wake()
