"""The status of a live stream, as the panel shows it."""

from dataclasses import dataclass

HISTORY_SECONDS = 20.0
"""How much of a stream the plots hold."""


@dataclass(frozen=True)
class LiveStatus:
    """The state of a live stream's input, its recording and its sensor matching."""

    has_numbers: bool = False
    """Whether a line has arrived that may hold an attitude, even if it could not be read as one."""
    unparsed_lines: tuple[str, ...] = ()
    """The latest lines, made safe to print. Empty once a line has given an attitude."""
    is_silent_port: bool = False
    """Whether the stream is a serial port that is still waiting for data."""
    ended: bool = False
    is_recording: bool = False
    recorded_length: tuple[int, float] | None = None
    """The number of samples and of seconds that have been recorded and not yet saved."""
    match_step: tuple[int, str] | None = None
    """While the sensor is being matched: the step's number, from 1, and how to hold the board."""
    match_message: str = ""
    """A sentence about how the last sensor matching came out."""
    match_flags: str = ""
    """The command-line flags that the last sensor matching found. Empty if it failed."""
