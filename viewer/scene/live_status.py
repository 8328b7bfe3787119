"""What the panel shows of a live stream, beside its body."""

from dataclasses import dataclass

HISTORY_SECONDS = 20.0
"""How much of a stream the plots hold."""


@dataclass(frozen=True)
class LiveStatus:
    has_numbers: bool = False
    """Whether a line has come that may hold an attitude, read or not."""
    unread: tuple[str, ...] = ()
    """The last lines, for as long as none has given an attitude. Safe to print."""
    is_silent_port: bool = False
    ended: bool = False
    recording: bool = False
    recorded: tuple[int, float] | None = None
    """The samples and the seconds that have been recorded and not yet saved."""
    pose: tuple[int, str] | None = None
    """While the sensor is being matched: the step, from 1, and what to do with the board."""
    verdict: str = ""
    """How the last matching came out."""
    flags: str = ""
    """Those that it found. Empty if it failed."""
