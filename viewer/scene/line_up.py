"""What lining two tracks up has found, and the mendings that its parts switch between."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from viewer.tracks.diff.line_up import LineUp


@dataclass
class LineUpState:
    keys: tuple[int, int]
    """Those of the two bodies, A and B."""
    stretch: tuple[float, float] | None = None
    """The selection that it was held to."""
    found: LineUp | None = None
    """None while the search goes on."""
    wanted: frozenset[str] = frozenset()
    """The parts that were last asked for. Undo may have left others in force."""
