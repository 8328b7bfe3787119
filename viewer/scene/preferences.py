"""How the user likes things, whatever is being looked at. app/settings.py keeps them."""

from dataclasses import dataclass, field

from viewer.scene.palette import THEMES

STYLES = ("sphere", "bell", "arcball", "turntable")
TEXT_SIZES = (0.85, 1.0, 1.15, 1.3, 1.5, 1.75, 2.0)
USUAL_SIZE = (1280, 720)
_RECENT_FILES = 8


@dataclass
class DragSettings:
    """How a drag turns the model."""

    style: str = STYLES[0]
    gain: float = 1.0


@dataclass
class Preferences:
    grip: DragSettings = field(default_factory=DragSettings)
    degrees: bool = True
    theme: str = THEMES[0]
    text_size: float = 1.0
    window_size: tuple[int, int] = USUAL_SIZE
    """In points, before the monitor's scale."""
    recent: list[str] = field(default_factory=list)
    """Whole paths, the latest first."""
    alignments: dict[str, tuple[str, str]] = field(default_factory=dict)
    """For a model's whole path, the axes of the file that are up and forward."""

    def note_opened(self, path: str) -> None:
        self.recent = [path, *(each for each in self.recent if each != path)][:_RECENT_FILES]
