"""Records a video while the window goes on: one frame between two of its own."""

import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, wait
from queue import SimpleQueue
from typing import TYPE_CHECKING

import moderngl

from viewer.app import recording
from viewer.arrays import Array
from viewer.background import in_background
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions.video import FRAME_RATES
from viewer.errors import FileError, UsageError, printable
from viewer.graphics.canvas import Canvas
from viewer.scene.dialogs import Notice, Option
from viewer.scene.state import State
from viewer.scene.timeline import VideoRequest

if TYPE_CHECKING:
    from viewer.app.video_renderer import VideoRenderer

_AHEAD = 3  # Frames that may wait for the encoder.


class VideoRecorder:
    def __init__(self, ctx: moderngl.Context, canvas: Canvas) -> None:
        self._ctx, self._canvas = ctx, canvas
        self._take: _Take | None = None
        self._own_canvas: Canvas | None = None
        """One for all videos: the window's models keep every shader that has drawn them."""

    def poll(self, state: State) -> bool:
        film, state.scene.timeline.film = state.scene.timeline.film, None
        if film and self._take:
            attitude_actions.notify(state, "Another video is still being recorded.", "warning")
        elif film:
            from viewer.app.video_renderer import VideoRenderer

            self._own_canvas = self._own_canvas or Canvas(self._ctx, state.wake)
            studio = VideoRenderer(
                self._ctx, self._canvas, self._own_canvas, state, film.with_plots
            )
            self._take = _Take(state, film, studio)
        if self._take and self._take.writing.done():
            self._take.report()
            self.close()
            return True
        return bool(self._take and self._take.step()) or bool(film)

    def close(self) -> None:
        """A video that is not complete leaves no file."""
        if take := self._take:
            self._take = None
            take.cancel()
            wait([take.writing])
            take.studio.close()


class _Take:
    """The studio draws on the window's thread, and another thread encodes."""

    def __init__(self, state: State, film: VideoRequest, studio: "VideoRenderer") -> None:
        from viewer.media.pictures import write_video

        self._state, self._path, self.studio = state, film.path, studio
        fps = FRAME_RATES.get(film.path.suffix.lower(), 1.0)  # The writer refuses other endings.
        self._count, self._frames = recording.film(studio, fps, studio.state.scene.timeline.speed)
        self._drawn, self._began = 0, time.monotonic()
        self._cancelled, self._offer = False, Option("Cancel", self.cancel)
        self._queue = SimpleQueue[Array | None]()
        self.writing = in_background(lambda: write_video(film.path, self._taken(), fps), state.wake)

    def step(self) -> bool:
        """Draw the next frame, if the encoder is ready for it. Says whether it did."""
        if self._cancelled or self._drawn == self._count or self._queue.qsize() >= _AHEAD:
            return False
        self._queue.put(next(self._frames))
        self._drawn += 1
        done = self._drawn / self._count
        left = (time.monotonic() - self._began) * (1 - done) / done
        text = f"Recording {printable(self._path.name)}:  {int(100 * done):\u2007>2}%"
        text += f", about {left / 60:.0f} minutes to go" * (left > 90 and self._drawn > 20)
        self._state.notices = [Notice(text, "info", float("inf"), self._offer), *self._others()]
        return True

    def cancel(self) -> None:
        self._cancelled = True
        self._queue.put(None)

    def report(self) -> None:
        state, error = self._state, self.writing.exception()
        state.notices = self._others()
        if error is None:
            attitude_actions.notify(state, f"Saved {self._path}")
        elif isinstance(error, CancelledError):
            attitude_actions.notify(state, "The recording was cancelled, and nothing was saved.")
        elif isinstance(error, FileError | UsageError):
            attitude_actions.notify(state, str(error), "error")
        else:
            raise error

    def _others(self) -> list[Notice]:
        return [notice for notice in self._state.notices if notice.offer is not self._offer]

    def _taken(self) -> Iterator[Array]:
        for _ in range(self._count):
            frame = self._queue.get()
            if frame is None or self._cancelled:
                raise CancelledError
            self._state.wake()
            yield frame
