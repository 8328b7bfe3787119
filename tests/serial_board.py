"""A simulated serial device, for tests."""

import os
import random
import select
import threading

from tests import abilities


class Board:
    """A device on a pseudo-terminal that prints `line()` a hundred times a second.

    If there is a `prompt`, it prints that instead until it receives something. At any baud rate
    but its own, it sends noise. Use it in a `with` block, and open the path in `port`.
    """

    def __init__(self, line, baud=115200, prompt=""):
        abilities.need("pty")
        import termios
        import tty

        self._controller, self._terminal = os.openpty()
        tty.setraw(self._terminal)
        os.set_blocking(self._controller, False)
        self.port = os.ttyname(self._terminal)
        self.received = b""
        speed = getattr(termios, f"B{baud}")
        self._baud_matches = lambda: termios.tcgetattr(self._controller)[4] == speed
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(line, prompt), daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._stop.set()
        self._thread.join()
        os.close(self._controller)
        os.close(self._terminal)

    def _run(self, line, prompt):
        noise = random.Random(0)
        while not self._stop.wait(0.01):
            if select.select([self._controller], [], [], 0)[0]:
                self.received += os.read(self._controller, 100)
            text = prompt if prompt and not self.received else line()
            data = f"{text}\r\n".encode()
            if not self._baud_matches():
                data = noise.randbytes(len(data))
            if select.select([], [self._controller], [], 0)[1]:
                os.write(self._controller, data)
