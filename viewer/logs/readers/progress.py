"""How far the reading of a file has come, and what harm it has met."""

from collections.abc import Callable
from dataclasses import dataclass, field

BLOCK = 1 << 20


@dataclass
class ReadProgress:
    report: Callable[[float], None]
    span: tuple[float, float] = (0.0, 0.9)
    """The part of the whole that the present file makes up."""
    cut: bool = False
    damaged: bool = False
    remarks: list[str] = field(default_factory=list)
    reporting: bool = False
    """Stays set if `report` raises, which is then no fault of the file's."""
    _told: float = 0.0

    def reached(self, share: float) -> None:
        start, end = self.span
        self._told = max(self._told, start + (end - start) * min(share, 1.0))
        self.reporting = True
        self.report(self._told)
        self.reporting = False

    @property
    def notices(self) -> list[str]:
        damage = ["parts of the file are damaged, and were passed over"] * self.damaged
        cut = ["the file is cut short; all that is whole was read"] * self.cut
        return damage + cut + self.remarks
