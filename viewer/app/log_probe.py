"""Finds the remembered settings that fit a log, and explains a failure to read one.

Nothing here touches the state, so it can all run on a background thread.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.app.profile_check import CHECKED_FIELDS, evidence_in
from viewer.app.profile_store import RememberedProfile
from viewer.errors import FileError, printable
from viewer.logs import AmbiguousLog, LogOptions
from viewer.logs.options import SettingError

if TYPE_CHECKING:
    from viewer.logs.preview import TablePreviewer

_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_MIN_NUMBERS_IN_A_ROW = 3  # No attitude is written with fewer.


@dataclass(frozen=True)
class ProfileMatch:
    """What is remembered that bears on a file."""

    applies: RememberedProfile | None = None
    """The profile for the same named columns, or for this very file."""
    offered: RememberedProfile | None = None
    """The profile of another table that has as many columns and no names either."""


@dataclass(frozen=True)
class Failure:
    """Why a file could not be read."""

    error: FileError
    reason: str
    """The cause as the window gives it, without the command line's advice."""
    header: tuple[str, ...] = ()
    is_fixable: bool = False
    """Whether other import settings might read the file."""


class LogProbe:
    """Looks at the top of a file, to find its columns or to say what is wrong with it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._headers: dict[LogOptions, tuple[str, ...]] = {}

    def header(self, options: LogOptions) -> tuple[str, ...]:
        """Return the columns under these options' header row and line filter, if it is a table."""
        framing = LogOptions(header_row=options.header_row, match=options.match)
        if framing not in self._headers:
            self._headers[framing] = self._previewer.header(framing) if self._previewer else ()
        return self._headers[framing]

    def detect(self, options: LogOptions) -> LogOptions:
        """Return what the file by itself suggests, given only the columns of these options."""
        if self._previewer is None:
            return LogOptions()
        given = options.given()
        columns = {key: value for key, value in given.items() if key not in CHECKED_FIELDS}
        preview = self._previewer.preview(LogOptions(**columns))
        # A setting that cannot be detected must not keep the others from being found.
        needed = {key: given[key] for key in preview.problems if key in given.keys() - columns}
        if needed:
            preview = self._previewer.preview(LogOptions(**columns, **needed))
        found = evidence_in(preview)
        return LogOptions(**{key: value for key, value in found.items() if key not in needed})

    def find_profile(self, profiles: list[RememberedProfile], flags: LogOptions) -> ProfileMatch:
        """Return the first profile that applies to the file, or else the first to offer for it."""
        offered = None
        absolute_path = str(self._path.resolve())
        for each in profiles:
            if self.header(each.options.overridden_by(flags)) != each.header:
                continue
            if each.has_names or each.path == absolute_path:
                return ProfileMatch(applies=each)
            if each.header and not offered:
                offered = each
        return ProfileMatch(offered=offered)

    def explain(self, error: FileError, options: LogOptions) -> Failure:
        """Return what the window needs to know about a failure to read with these options."""
        header = self.header(options) or self.header(LogOptions())
        if isinstance(error, AmbiguousLog):
            header = header or error.header
        elif not (header or self._has_lines_of_numbers()):
            return Failure(error, str(error))
        return Failure(error, self._reason(error), header, is_fixable=True)

    def _reason(self, error: FileError) -> str:
        """Return an error's cause as a sentence that names neither the file nor a flag."""
        from viewer.logs.preview.problems import problems_in

        if isinstance(error.__cause__, FileError):  # Advice about models was added to it.
            error = error.__cause__
        if error.refusal is None and not isinstance(error, SettingError):
            error = FileError(str(error).removeprefix(f"{printable(str(self._path))}: "))
        return " ".join(problems_in(error).values())

    def _has_lines_of_numbers(self) -> bool:
        """Return whether there are lines in which a header row or a filter might find a table."""
        lines = self._previewer.preview(LogOptions()).lines if self._previewer else ()
        return sum(len(_NUMBER.findall(line)) >= _MIN_NUMBERS_IN_A_ROW for line in lines) > 1

    @cached_property
    def _previewer(self) -> "TablePreviewer | None":
        """The file's previewer, or None if it is no table. Its import would slow the launch."""
        from viewer.logs.preview import TablePreviewer

        try:
            return TablePreviewer(self._path) if self._path.is_file() else None
        except OSError:
            return None
