"""The real program in a real window under Xvfb, driven by xdotool."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from PIL import ImageGrab
from scipy.spatial.transform import Rotation as SciPy

from tests import abilities

PATIENCE_SECONDS = 120
"""How long a test waits for something before it fails. A busy machine can be very slow."""
_IDLE_SECONDS = 0.25  # Longer than the window rests before it draws at full detail.
_IDLE_CHECKS = 5
_MAX_IDLE_LOAD = 0.06  # Of one processor. An idle window still wakes now and then.
_SCREEN_PIDS = {}
"""The process ids of the X server and the window manager, by DISPLAY name."""


def wait_until(condition, seconds=PATIENCE_SECONDS):
    """Call `condition` until its result is true, and return that. Fail after `seconds`."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


@contextmanager
def virtual_screen():
    """Start Xvfb and a window manager, and yield the DISPLAY name."""
    abilities.need("x11", "opengl")
    for tool in ("Xvfb", "xdotool", "xclip", "openbox"):
        assert shutil.which(tool), f"{tool} is missing; `python3 run.py test` installs it"
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1800x1400x24", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            name = f":{server.stdout.readline().strip()}"
            quiet = {"env": os.environ | {"DISPLAY": name}, "stderr": subprocess.DEVNULL}
            with subprocess.Popen(["openbox"], **quiet) as manager:
                try:
                    query = ["xdotool", "get_desktop"]
                    wait_until(
                        lambda: subprocess.run(query, stdout=subprocess.PIPE, **quiet).stdout
                    )
                    _SCREEN_PIDS[name] = [server.pid, manager.pid]
                    yield name
                finally:
                    manager.kill()
        finally:
            server.terminate()


def _thread_files(pids, name):
    """Yield the text of this file under /proc for each thread of these processes."""
    for pid in pids:
        with suppress(OSError):  # A thread may end meanwhile.
            for path in Path(f"/proc/{pid}/task").glob(f"*/{name}"):
                yield path.read_text()


def _processor_time(pids):
    """Return the seconds for which the present threads of these processes have run."""
    return sum(int(text.split()[0]) for text in _thread_files(pids, "schedstat")) / 1e9


def _has_runnable_thread(pids):
    return any(text.rpartition(") ")[2][0] in "RD" for text in _thread_files(pids, "stat"))


class RealWindow:
    """A running `trackball --json ARGUMENTS`, or a Python `script` that opens a window.

    Positions are pixels in the window. `settings` go to `subprocess.Popen`.
    """

    def __init__(self, display, arguments, script=None, **settings):
        self.display = display
        self.environment = os.environ | {"DISPLAY": display}
        program = ["-c", script] if script else ["-m", "viewer", "--json", "--verbose"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
        self.process = subprocess.Popen(
            [sys.executable, *program, *map(str, arguments)], env=self.environment, **pipes
        )

    def wait_until_ready(self):
        """Wait until the window is on screen, focused and idle. Return self."""

        def find_window():
            assert self.process.poll() is None, self.process.stderr.read()
            search = "search", "--all", "--onlyvisible", "--pid", self.process.pid
            return self.xdotool(*search, "--name", "Trackball", check=False).split()

        self.id = wait_until(find_window)[0]
        self.xdotool("windowactivate", "--sync", self.id)
        self.wait_until_idle()
        self.move((0, 0))
        x, y, *_ = self.xdotool("getmouselocation").split()
        self._origin = int(x[2:]), int(y[2:])
        return self

    def xdotool(self, *words, check=True):
        """Run xdotool on the virtual screen, and return its output."""
        command = ["xdotool", *map(str, words)]
        return subprocess.run(
            command,
            env=self.environment,
            capture_output=True,
            text=True,
            check=check,
            timeout=PATIENCE_SECONDS,
        ).stdout

    def screenshot(self):
        """Return the window's pixels, as uint8 (height, width, 3)."""
        width, height = self.xdotool("getwindowgeometry", self.id).split()[-1].split("x")
        x, y = self._origin
        box = x, y, x + int(width), y + int(height)
        return np.asarray(ImageGrab.grab(box, xdisplay=self.display).convert("RGB"))

    def wait_until_idle(self):
        """Wait until the program, the X server and the window manager all have nothing to do.

        On a busy machine, input may still be on its way through the other two.
        """
        pids = [self.process.pid, *_SCREEN_PIDS[self.display]]

        def is_asleep():
            before = _processor_time(pids)
            for _ in range(_IDLE_CHECKS):
                time.sleep(_IDLE_SECONDS / _IDLE_CHECKS)
                if _has_runnable_thread(pids):
                    return False
            return abs(_processor_time(pids) - before) < _MAX_IDLE_LOAD * _IDLE_SECONDS

        wait_until(is_asleep)

    def move(self, *pixels):
        """Move the pointer to each position in turn."""
        moves = [("mousemove", "--window", self.id, round(x), round(y)) for x, y in pixels]
        self.xdotool(*(word for move in moves for word in move))

    def drag(self, pixels, button=1, release=True):
        """Press at the first position, move through the rest, and release when it is idle."""
        self.move(pixels[0])
        self.xdotool("mousedown", button)
        self.move(*pixels[1:])
        self.wait_until_idle()
        if release:
            self.xdotool("mouseup", button)

    def click(self, position):
        self.move(position)
        self.xdotool("click", 1)

    def key(self, *keys):
        """Press each key, by xdotool's name for it, and wait until the window is idle."""
        self.xdotool("key", *keys)
        self.wait_until_idle()

    def copy_to_clipboard(self, text):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        command = ["xclip", "-selection", "clipboard"]
        subprocess.run(command, input=text, text=True, env=self.environment, **quiet)
        wait_until(lambda: self.clipboard() == text)

    def clipboard(self):
        command = ["xclip", "-selection", "clipboard", "-o"]
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=PATIENCE_SECONDS
        ).stdout

    def quit(self):
        """Press Q, and return the program's `result`."""
        self.xdotool("key", "q")
        return self.result()

    def result(self):
        """Wait for a clean exit, with only notes on stderr, and return the printed JSON."""
        stdout, stderr = self.process.communicate(timeout=PATIENCE_SECONDS)
        assert self.process.returncode == 0, stderr
        assert all(line.startswith("note: ") for line in stderr.splitlines()), stderr
        return json.loads(stdout)

    def kill(self):
        """End the program, and release any mouse button that a test left down."""
        self.process.kill()
        self.process.wait()
        self.xdotool("mouseup", 1, "mouseup", 2, "mouseup", 3)


def result_rotation(result):
    """Return the SciPy rotation of a window's `result`."""
    return SciPy.from_quat(result["wxyz"], scalar_first=True)


def send_random_input(window, random, rounds):
    """Click, drag, scroll and type at random in a window of 900×600, but never quit."""
    keys = "m c l r f e g k h 0 1 3 5 7 9 Tab space Delete Left Up Next Escape Escape Return"
    keys = [*keys.split(), "ctrl+z", "ctrl+y", "ctrl+c", "ctrl+v", "plus", "minus", "period"]
    for _ in range(rounds):
        start, end = random.uniform((0, 0), (900, 600), (2, 2))
        match random.integers(6):
            case 0 | 1:
                on_panel = (590 + start[0] / 3, start[1])
                window.click(start if random.random() < 0.3 else on_panel)
            case 2:
                button = random.integers(1, 4)
                window.move(start)
                window.xdotool("mousedown", button)
                window.move((start + end) / 2, end)
                window.xdotool("mouseup", button)
            case 3:
                window.xdotool("click", "--repeat", 3, "--delay", 1, random.integers(4, 6))
            case _:
                window.xdotool("key", random.choice(keys))
        assert window.process.poll() is None, window.process.stderr.read()
