"""The state of lining two tracks up: which bodies, and what was found about them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from viewer.tracks.diff.line_up import LineUp


@dataclass
class LineUpState:
    """A running or finished search for the reasons why two bodies' tracks disagree.

    The result has parts, such as a delay or a mounting, that the user can switch on and off.
    """

    body_ids: tuple[int, int]
    """The ids of the two bodies, A and B."""
    time_range: tuple[float, float] | None = None
    """The selected time range that the search was limited to, if any."""
    result: LineUp | None = None
    """None while the search is running."""
    requested_parts: frozenset[str] = frozenset()
    """The parts that were last switched on. After an undo, other parts may be in force."""
