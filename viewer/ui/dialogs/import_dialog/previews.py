"""Makes a table's previews on another thread, and keeps the latest ones."""

from collections.abc import Sequence
from concurrent.futures import Future, wait
from typing import NamedTuple

from viewer.background import run_in_background
from viewer.errors import printable
from viewer.logs.options import LogOptions
from viewer.logs.preview import Preview, TablePreviewer
from viewer.ui.dialogs.import_dialog.motion import Motion

_MAX_KEPT = 24
_WAIT_SECONDS = 0.03  # A preview that is this quick shows in the frame that asked for it.
_FIRST_WAIT_SECONDS = 0.3  # The dialog had better open a little late than empty.


class Result(NamedTuple):
    """A preview, and its track made ready for drawing if it has one."""

    preview: Preview
    motion: Motion | None = None


class Previews:
    """The previews of one table, by their settings. One is made at a time."""

    def __init__(self, previewer: TablePreviewer) -> None:
        self._previewer = previewer
        self._results: dict[LogOptions, Result] = {}
        self._running: tuple[LogOptions, Future[Result]] | None = None

    @property
    def is_busy(self) -> bool:
        """Whether a preview is being made."""
        return self._running is not None

    def get(self, options: LogOptions) -> Result | None:
        """Return the preview for these settings, if it is ready."""
        return self._results.get(options)

    def update(self, wanted: Sequence[LogOptions]) -> None:
        """Collect a finished preview, and start on the first of `wanted` that is missing."""
        self._collect()
        missing = [options for options in wanted if options not in self._results]
        if self._running or not missing:
            return
        unwanted = [options for options in self._results if options not in wanted]
        if len(self._results) >= _MAX_KEPT and unwanted:
            del self._results[unwanted[0]]
        future = run_in_background(lambda: self._make(missing[0]))
        self._running = missing[0], future
        if missing[0] == wanted[0]:
            wait([future], _WAIT_SECONDS if self._results else _FIRST_WAIT_SECONDS)
            self.update(wanted)

    def _make(self, options: LogOptions) -> Result:
        preview = self._previewer.preview(options)
        return Result(preview, Motion(preview.loaded.track) if preview.loaded else None)

    def _collect(self) -> None:
        if not self._running or not self._running[1].done():
            return
        (options, future), self._running = self._running, None
        if error := future.exception():  # The user's edits must outlive a fault in a reader.
            problem = f"The preview failed: {printable(repr(error))}"
            self._results[options] = Result(Preview(problems={"": problem}))
        else:
            self._results[options] = future.result()
