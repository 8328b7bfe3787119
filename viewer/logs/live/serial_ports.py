"""Serial ports: which there are, opening one, and finding the speed at which it talks."""

import os
import re
import time
from contextlib import suppress

from viewer.errors import FileError, printable

BAUDS = (
    115200, 9600, 57600, 38400, 230400, 460800, 921600, 19200, 250000, 500000, 1000000, 2000000,
    74880, 4800,
)  # fmt: skip
"""Commonest first."""
POLL_SECONDS = 0.1

_READ_BYTES = 1 << 16
_JUDGED_BYTES = 48
_QUIET_SECONDS = 3.0
_NOT_TEXT = re.compile(rb"[^\t\r\n\x1b -~]")
_BUILT_IN = re.compile(r"(?i)/ttyS\d+$|bluetooth|debug-console|wlan-debug")


def list_ports() -> dict[str, str]:
    """Each port that may have a board on it, with its description. USB ones, if there are any."""
    from serial.tools.list_ports import comports

    found = [
        each for each in comports() if not _BUILT_IN.search(f"{each.description} {each.device}")
    ]
    found = [each for each in found if each.vid is not None] or found
    return {
        each.device: "" if each.description == "n/a" else printable(each.description or "")
        for each in sorted(found, key=lambda each: (len(each.device), each.device))
    }


def only_port() -> str:
    ports = list_ports()
    if len(ports) == 1:
        return next(iter(ports))
    if not ports:
        raise FileError("no serial port is plugged in. Check the cable: some carry only power.")
    lines = (f"  --serial {printable(port)}  {about}".rstrip() for port, about in ports.items())
    raise FileError("there are several serial ports. Choose one:\n" + "\n".join(lines))


class Port:
    """With no `baud`, it moves on to the next speed for as long as what comes is not text."""

    def __init__(self, name: str, baud: int | None) -> None:
        import serial

        self.settled = False
        """Set this once the lines make sense, so that a burst of noise changes nothing."""
        self.garbled = False
        """Whether the last bytes to be judged were not text."""
        self._fixed, self._tries = baud is not None, 0
        self._heard, self._heard_at = b"", time.monotonic()
        self._device = serial.Serial(timeout=POLL_SECONDS, write_timeout=POLL_SECONDS)
        try:
            self._device.port, self._device.baudrate = name, baud or BAUDS[0]
            self._device.open()
        except Exception as error:  # pyserial passes on each platform's own errors.
            raise FileError(_cannot_open(name, error)) from error

    @property
    def baud(self) -> int:
        return int(self._device.baudrate)

    @property
    def is_open(self) -> bool:
        return bool(self._device.is_open)

    @property
    def trouble(self) -> str:
        """What to say while it is `garbled`."""
        if self._fixed:
            return f"this is not text at {self.baud} baud: leave out --baud to have it found"
        if self._tries < len(BAUDS):
            return "finding the baud rate"
        return "no usual baud rate gives text. Set the board to print lines, or give its --baud"

    def reopen(self) -> None:
        self._device.open()
        self.settled = False

    def read(self) -> bytes:
        """What has come, after a short wait if nothing has."""
        data: bytes = self._device.read(min(self._device.in_waiting, _READ_BYTES) or 1)
        if not self.settled:
            self._judge(data)
        return data

    def nudge(self) -> None:
        """Send a character, for a sketch that waits for one."""
        with suppress(Exception):  # If it has been unplugged, the next read says so.
            self._device.write(b"\n")

    def close(self) -> None:
        with suppress(Exception):
            self._device.close()

    def _judge(self, data: bytes) -> None:
        now = time.monotonic()
        self._heard += data
        quiet = not data and now - self._heard_at > _QUIET_SECONDS
        self._heard_at = now if data or quiet else self._heard_at
        if len(self._heard) >= _JUDGED_BYTES or (self._heard and not data and self.garbled):
            heard, self._heard = self._heard, b""
            self.garbled = len(_NOT_TEXT.findall(heard)) > len(heard) / 4
            if self.garbled and not self._fixed:
                self._try(self._tries + 1)
        elif quiet and self.garbled and not self._fixed:
            self.garbled = False  # That was a chip starting up, at a speed of its own.
            self._try(0)

    def _try(self, tries: int) -> None:
        self._tries = tries
        with suppress(ValueError):  # Not every adapter has every speed.
            self._device.baudrate = BAUDS[tries % len(BAUDS)]
        self._device.reset_input_buffer()


def _cannot_open(port: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    cause = os.strerror(number) if isinstance(number, int) else str(error)
    ports = ", ".join(list_ports())
    advice = f"The ports here are {ports}." if ports else "No serial port is plugged in."
    if "denied" in cause.lower() or "busy" in cause.lower():
        advice = "Close any program that uses it; on Linux, join the group that owns it."
    return printable(f"{port}: cannot open the serial port: {cause}. {advice}")
