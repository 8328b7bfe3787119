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

from numpy.typing import ArrayLike

from viewer.api import orientations, shared_ring_buffer
from viewer.api.arguments import make_setup
from viewer.api.shared_ring_buffer import SharedRingBuffer
from viewer.app.setup import Setup
from viewer.arrays import Array
from viewer.errors import FileError, GraphicsError, UsageError, printable
from viewer.rotation import checks, type_checks
from viewer.rotation.frames import get_frame
from viewer.rotation.rotation import Rotation, as_rotation, from_unit_wxyz

_START_TIMEOUT_SECONDS = 30.0
_CLOSE_TIMEOUT_SECONDS = 20.0  # After this it is killed, though it may have keyframes to save.
_START_POLL_SECONDS = 0.005
_WAIT_POLL_SECONDS = 0.05


class Window:
    """A viewer that opens at once, and stays responsive whatever the caller does next.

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
        if orientations.is_orientation(model):
            raise TypeError("Window takes a model; give a rotation to its set()")
        named_frame = get_frame(frame)
        self._hand = type_checks.require_bool(hand, "hand")
        setup = make_setup(
            model,
            size,
            body,
            frame=named_frame,
            view=view,
            up=up,
            forward=forward,
            scene=scene,
            theme=theme,
        )
        for path in setup.files:
            if not os.path.exists(path):  # noqa: PTH110 (pathlib raises for an impossible name)
                raise FileError(f"{printable(str(path))}: there is no such file")

        self._rings: dict[str, int] = {}
        """The ring of the shared buffer for each name that has been set."""
        self._lock = threading.Lock()
        self._owner_pid = os.getpid()
        self._error_raised = False
        self._start_time = time.perf_counter()
        with _anonymous_file() as file:
            _write_setup(file, setup, self._hand)
            self._shared = SharedRingBuffer(file.fileno())
            # This reply serves `orientation` until the window sends its own.
            level = named_frame.from_opengl(Rotation.identity()).as_quat("wxyz")
            self._shared.write_reply(level, shared_ring_buffer.NO_RING if self._hand else 0)
            self._process = _start_process(file)
        atexit.register(self._stop_process)
        try:
            self._wait_until_started()
        except BaseException:
            self._stop_process()
            raise

    def set(self, rotation: Any, name: str = "estimate", position: ArrayLike | None = None) -> None:
        """Show this rotation, written in the window's frame, under this name. It never waits.

        `position` is in the frame's world axes. Once the window is closed, nothing happens.
        """
        # This makes few calls: between two steps of the caller's work the processor's caches are
        # cold, and every call costs microseconds.
        if type(rotation) is not Rotation or rotation._wxyz.ndim > 1:
            rotation = _single_rotation(rotation)
        xyz = None if position is None else self._check_position(position)
        with self._lock:
            if isinstance(name, str) and name in self._rings:
                ring = self._rings[name]
            else:
                ring = self._add_ring(type_checks.require_text(name, "name"))
            self._shared.write(ring, time.perf_counter() - self._start_time, rotation._wxyz, xyz)
        if self._shared.counters[shared_ring_buffer.ERROR]:
            self._raise_pending_error()

    @property
    def orientation(self) -> Rotation:
        """The solid model's orientation: as it was last set, or else as the user has turned it."""
        self._raise_pending_error()
        wxyz, primary_ring = self._shared.read_reply()
        if primary_ring != shared_ring_buffer.NO_RING:
            newest = self._shared.newest(primary_ring)  # The window may not have shown it yet.
            if newest is not None:
                wxyz = newest[shared_ring_buffer.WXYZ]
        return from_unit_wxyz(wxyz)

    @property
    def is_open(self) -> bool:
        """False once the user, or `close`, has closed the window."""
        is_running = self._process.poll() is None
        self._raise_pending_error()
        return is_running

    def wait(self) -> None:
        """Block until the user has closed the window."""
        while self.is_open:
            time.sleep(_WAIT_POLL_SECONDS)

    def close(self) -> None:
        """Close the window, and raise any error of its own that has not been raised yet."""
        self._stop_process()
        self._raise_pending_error()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Window: {'open' if self._process.poll() is None else 'closed'}>"

    def _check_position(self, position: ArrayLike) -> Array:
        """Return the position as an array of shape (3,), or raise `UsageError`."""
        xyz = checks.require_shape(position, "the position", 3)
        if xyz.ndim != 1:
            raise UsageError(f"the position must be 3 numbers; got shape {xyz.shape}")
        if self._hand:
            raise UsageError("with hand=True everything rotates in place, and has no position")
        return xyz

    def _add_ring(self, name: str) -> int:
        """Give a new name a ring of the shared buffer, and return its number."""
        if len(self._rings) == shared_ring_buffer.MAX_NAMES:
            raise UsageError(f"a window shows at most {shared_ring_buffer.MAX_NAMES} names")
        self._rings[name] = self._shared.add_name(orientations.make_label(name))
        return self._rings[name]

    def _wait_until_started(self) -> None:
        """Block until the process has found a screen, which it does before anything slow."""
        deadline = time.monotonic() + _START_TIMEOUT_SECONDS
        while not self._shared.counters[shared_ring_buffer.STARTED]:
            if not self.is_open or time.monotonic() > deadline:
                raise GraphicsError(f"the window's process, {sys.executable}, did not start")
            time.sleep(_START_POLL_SECONDS)

    def _raise_pending_error(self) -> None:
        """Raise the error that ended the window, if there is one, but only once.

        A damaged model or a missing driver comes to light only after `Window()` has returned.
        """
        if self._shared.counters[shared_ring_buffer.ERROR] and not self._error_raised:
            self._error_raised = True
            raise self._shared.read_error()

    def _stop_process(self) -> None:
        """Ask the window to close and wait for its process, killing it if that takes too long."""
        if os.getpid() != self._owner_pid:  # A forked copy of the caller is leaving.
            return
        atexit.unregister(self._stop_process)
        self._shared.counters[shared_ring_buffer.CLOSING] = 1
        assert self._process.stdin
        self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_CLOSE_TIMEOUT_SECONDS)
        self._process.kill()
        self._process.wait()


def _single_rotation(value: Any) -> Rotation:
    """Return one `Rotation` from ours or SciPy's, which may be an array of exactly one."""
    rotation = as_rotation(value, "the rotation")
    if rotation.single:
        return rotation
    if len(rotation) != 1:
        raise UsageError(f"set takes one rotation, not {len(rotation)}")
    return rotation[0]


def _anonymous_file() -> IO[bytes]:
    """Return a new temporary file. Where the system allows, it is in memory and never on disk."""
    with suppress(AttributeError, OSError):
        return os.fdopen(os.memfd_create("trackball"), "w+b")
    return tempfile.TemporaryFile()


def _write_setup(file: IO[bytes], setup: Setup, hand: bool) -> None:
    """Store the window's arguments in the shared file, after the room for the ring buffer."""
    absolute_files = tuple(path.absolute() for path in setup.files)
    file.seek(shared_ring_buffer.SIZE)
    pickle.dump((replace(setup, files=absolute_files), hand), file)
    file.flush()


def _start_process(shared_file: IO[bytes]) -> "subprocess.Popen[bytes]":
    """Start `window_process`, with the caller's Python and import path.

    Every system hands a child its standard streams, so the shared file goes as its output.
    Nothing is sent down its input: that ends when the caller does, however that comes about.
    """
    package_parent = str(Path(__file__).parents[2])
    import_path = [folder for folder in map(str, sys.path) if Path(folder).is_absolute()]
    if package_parent not in import_path:
        import_path.insert(0, package_parent)
    windows_flags = ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW")
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "viewer.api.window_process"],
        stdin=subprocess.PIPE,
        stdout=shared_file,
        stderr=None if sys.__stderr__ else subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(import_path), "OPENBLAS_NUM_THREADS": "1"},
        # Ctrl+C, and a notebook's interrupt, are for the caller alone.
        process_group=None if sys.platform == "win32" else 0,
        creationflags=sum(getattr(subprocess, flag, 0) for flag in windows_flags),
    )
