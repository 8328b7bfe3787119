"""A made-up board on a pseudo-terminal, which is noise at any speed but its own."""

import os
import random
import select
import threading

from tests import abilities


class Board:
    def __init__(self, line, baud=115200, prompt=""):
        """It prints `line()` a hundred times a second, once any `prompt` has been answered."""
        abilities.need("pty")
        import termios
        import tty

        self._own, self._terminal = os.openpty()
        tty.setraw(self._terminal)
        os.set_blocking(self._own, False)
        self.port, self.received = os.ttyname(self._terminal), b""
        self._understood = lambda: termios.tcgetattr(self._own)[4] == getattr(termios, f"B{baud}")
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(line, prompt), daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._stop.set()
        self._thread.join()
        os.close(self._own)
        os.close(self._terminal)

    def _run(self, line, prompt):
        noise = random.Random(0)
        while not self._stop.wait(0.01):
            if select.select([self._own], [], [], 0)[0]:
                self.received += os.read(self._own, 100)
            data = f"{prompt if prompt and not self.received else line()}\r\n".encode()
            if select.select([], [self._own], [], 0)[1]:
                os.write(self._own, data if self._understood() else noise.randbytes(len(data)))
