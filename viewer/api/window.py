"""`Window`: a viewer in a process of its own, which a running program feeds."""

import atexit
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from viewer.api import add_bodies, shared_ring_buffer
from viewer.api.arguments import setup_for
from viewer.api.shared_ring_buffer import SharedRingBuffer
from viewer.arrays import Array
from viewer.errors import FileError, GraphicsError, UsageError, printable
from viewer.rotation import checks, type_checks
from viewer.rotation.frames import frame_named
from viewer.rotation.rotation import Rotation, as_rotation, from_unit_wxyz

_STARTING_SECONDS, _CLOSING_SECONDS = 30.0, 3.0


class Window:
    """Opens at once, and stays responsive whatever the caller does next.

    The arguments are those of `show`. What is `set` first is drawn solid, and the rest as ghosts.
    With `hand=True` the solid model stays the user's to turn, and all that is set is a ghost.
    """

    def __init__(
        self,
        model: Any = None,
        frame: str = "opengl",
        *,
        hand: bool = False,
        view: str = "iso",
        size: tuple[int, int] = (1280, 720),
        up: str | None = None,
        forward: str | None = None,
        body: str | None = None,
        scene: str | None = None,
        theme: str = "dark",
    ) -> None:
        if add_bodies.is_orientation(model):
            raise TypeError("Window takes a model; give a rotation to its set()")
        named, hand = frame_named(frame), type_checks.flag(hand, "hand")
        setup = setup_for(
            model, size, body, frame=named, view=view, up=up, forward=forward, scene=scene,
            theme=theme,
        )  # fmt: skip
        for path in setup.files:
            if not os.path.exists(path):  # noqa: PTH110 (pathlib raises for an impossible name)
                raise FileError(f"{printable(str(path))}: there is no such file")
        self._rings: dict[str, int] = {}
        self._lock, self._owner, self._failed = threading.Lock(), os.getpid(), False
        self._began, self._hand = time.perf_counter(), hand
        with _nameless_file() as file:
            file.seek(shared_ring_buffer.SIZE)
            pickle.dump((replace(setup, files=tuple(map(Path.absolute, setup.files))), hand), file)
            file.flush()
            self._board = SharedRingBuffer(file.fileno())
            level = named.from_opengl(Rotation.identity()).as_quat("wxyz")
            self._board.write(shared_ring_buffer.REPLY, 0, level, np.full(3, -1.0 if hand else 0.0))
            self._process = _start(file)
        atexit.register(self._end)
        try:
            self._await_screen()
        except BaseException:
            self._end()
            raise

    def set(self, rotation: Any, name: str = "estimate", position: ArrayLike | None = None) -> None:
        """Show this rotation, written in the window's frame, under this name. It never waits.

        `position` is in the frame's world axes. Once the window is closed, nothing happens.
        """
        # Between two steps of real work the caches are cold, and every call costs microseconds.
        if type(rotation) is not Rotation or rotation._wxyz.ndim > 1:
            rotation = _just_one(rotation)
        place = None if position is None else self._place(position)
        with self._lock:
            known = isinstance(name, str) and name in self._rings
            ring = self._rings[name] if known else self._new_ring(type_checks.text(name, "name"))
            self._board.write(ring, time.perf_counter() - self._began, rotation._wxyz, place)
        if self._board.counters[shared_ring_buffer.ERROR]:
            self._raise_failure()

    @property
    def orientation(self) -> Rotation:
        """The solid model's: as it was last set, or else as the user has turned it."""
        self._raise_failure()
        reply = self._board.newest(shared_ring_buffer.REPLY)
        assert reply is not None
        newest = self._board.newest(int(reply[5])) if reply[5] >= 0 else None
        return from_unit_wxyz((reply if newest is None else newest)[1:5])

    @property
    def is_open(self) -> bool:
        """False once the user, or `close`, has closed it."""
        running = self._process.poll() is None
        self._raise_failure()
        return running

    def wait(self) -> None:
        """Until the user has closed it."""
        while self.is_open:
            time.sleep(0.05)

    def close(self) -> None:
        self._end()
        self._raise_failure()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Window: {'open' if self._process.poll() is None else 'closed'}>"

    def _place(self, position: ArrayLike) -> Array:
        place = checks.shaped(position, "the position", 3)
        if place.ndim != 1:
            raise UsageError(f"the position must be 3 numbers; got shape {place.shape}")
        if self._hand:
            raise UsageError("with hand=True everything turns in place, and has no position")
        return place

    def _new_ring(self, name: str) -> int:
        if len(self._rings) == shared_ring_buffer.MOST_NAMES:
            raise UsageError(f"a window shows at most {shared_ring_buffer.MOST_NAMES} names")
        self._rings[name] = self._board.add_name(add_bodies.label_of(name))
        return self._rings[name]

    def _await_screen(self) -> None:
        """Only until the process has found one, which it does before anything slow."""
        deadline = time.monotonic() + _STARTING_SECONDS
        while not self._board.counters[shared_ring_buffer.STARTED]:
            if not self.is_open or time.monotonic() > deadline:
                raise GraphicsError(f"the window's process, {sys.executable}, did not start")
            time.sleep(0.005)

    def _raise_failure(self) -> None:
        """Once. A damaged model or a missing driver comes to light after `Window()` returns."""
        if self._board.counters[shared_ring_buffer.ERROR] and not self._failed:
            self._failed = True
            raise self._board.failure

    def _end(self) -> None:
        if os.getpid() != self._owner:  # A forked copy of the caller is leaving.
            return
        atexit.unregister(self._end)
        self._board.counters[shared_ring_buffer.CLOSING] = 1
        assert self._process.stdin
        self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_CLOSING_SECONDS)
        self._process.kill()
        self._process.wait()


def _just_one(given: Any) -> Rotation:
    rotation = as_rotation(given, "the rotation")
    if not (rotation.single or len(rotation) == 1):
        raise UsageError(f"set takes one rotation, not {len(rotation)}")
    return rotation if rotation.single else rotation[0]


def _nameless_file() -> IO[bytes]:
    with suppress(AttributeError, OSError):
        return os.fdopen(os.memfd_create("trackball"), "w+b")  # It never touches a disk.
    return tempfile.TemporaryFile()


def _start(shared: IO[bytes]) -> "subprocess.Popen[bytes]":
    """Every system hands a child its standard streams, so the shared file goes as its output.

    Nothing is sent down its input: that ends when the caller does, however that comes about.
    """
    home = str(Path(__file__).parents[2])
    folders = [folder for folder in map(str, sys.path) if Path(folder).is_absolute()]
    folders = folders if home in folders else [home, *folders]
    flags = ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW")
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "viewer.api.window_process"],
        stdin=subprocess.PIPE,
        stdout=shared,
        stderr=None if sys.__stderr__ else subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(folders), "OPENBLAS_NUM_THREADS": "1"},
        # Ctrl+C, and a notebook's interrupt, are for the caller alone.
        process_group=None if sys.platform == "win32" else 0,
        creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
    )
