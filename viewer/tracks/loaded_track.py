"""A file as a recording of named tracks, each with the account of how it was read."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.tracks.geodesy import GeodeticPoint
from viewer.tracks.track import Track

FROM_PYTHON = "Python"
"""The source of a track that no file holds."""


@dataclass(frozen=True)
class Fact:
    """One part of how a file was read, and whether the file left it to be assumed."""

    label: str
    value: str
    assumed: bool = False


@dataclass(frozen=True, eq=False)
class LoadedTrack:
    """One track of a file. Every text here is already safe to print."""

    name: str
    """The file's."""
    track: Track
    """In the file's own frame. Times start at 0, except that a saved track keeps its own."""
    start: float = 0.0
    """The file's clock, in seconds, at the track's time 0."""
    source: str = ""
    """The layout that was recognised, such as "PX4 ULog"."""
    header: tuple[str, ...] = ()
    """A name for every column; its number, counted from 1, where the file gives none."""
    facts: list[Fact] = field(default_factory=list)
    skipped: int = 0
    first_skipped_line: int | None = None
    gaps: Array = field(default_factory=lambda: np.empty((0, 2)))
    """The start and end time of each stretch with no samples."""
    reversals: Array = field(default_factory=lambda: np.empty(0))
    """The times at which the file's clock ran backwards."""
    notices: list[str] = field(default_factory=list)
    """One sentence for each oddity, skipped rows, gaps and reversals included."""
    is_keyframes: bool = False
    """Whether this is a track that Trackball saved."""
    track_name: str = "attitude"
    """Unique within its file, such as "vehicle_attitude_setpoint" or "/odom"."""
    role: Literal["", "setpoint", "truth", "estimate"] = ""
    """What it is to the file's main track, if it is worth showing beside that."""
    body: str = "airplane"
    """The built-in model that suits it: airplane, quadcopter, camera, phone or axes."""
    tailsitter: bool = False
    """Whether the airframe's nose is the logged body's up, so that it hovers at level."""
    inverted: bool = False
    """Whether the file holds world-to-body rotations, which `track` has had undone."""
    has_clock: bool = True
    """False where the times only count rows at an assumed rate."""
    in_metres: bool = False
    """Whether the positions are known to be metres."""
    origin: GeodeticPoint | None = None
    """The place on Earth that the positions are measured from, if that is known."""
    modes: tuple[tuple[float, str], ...] = ()
    """The flight modes: the track's time at which each began, and its name."""

    @property
    def remarks(self) -> list[str]:
        """Whatever was assumed or odd, for someone who will not see the facts."""
        assumed = [f"{fact.label}: {fact.value}" for fact in self.facts if fact.assumed]
        return [f"assumed {'; '.join(assumed)}"] * bool(assumed) + self.notices


@dataclass(frozen=True, eq=False)
class LogFile:
    logs: tuple[LoadedTrack, ...]
    """At least one. The main one comes first."""

    def matching(self, wanted: str) -> list[LoadedTrack]:
        """The track with this name, or else those with it as a part of theirs.

        Where that picks no single one, a role does: each autopilot has its own word for them.
        """
        text = wanted.strip().casefold()
        exact = [log for log in self.logs if log.track_name == wanted]
        whole = [
            log for log in self.logs if log.track_name.casefold().strip("/") == text.strip("/")
        ]
        named = exact or whole or [log for log in self.logs if text in log.track_name.casefold()]
        cast = (
            self.logs[:1] if text == "attitude" else [log for log in self.logs if log.role == text]
        )
        return list(cast) if text and len(cast) == 1 != len(named) else named

    def chosen(self, wanted: str | None) -> LoadedTrack:
        """By its name or a unique part of it; the main one for None."""
        found = [self.logs[0]] if wanted is None else self.matching(wanted)
        if len(found) == 1:
            return found[0]
        names = [log.track_name for log in found or self.logs]
        listed = ", ".join(names[:20]) + ", …" * (len(names) > 20)
        problem = "several tracks match" if found else "there is no track"
        raise FileError(
            f"{self.logs[0].name}: {problem} '{printable(wanted or '')}'. Choose from {listed}."
        )
