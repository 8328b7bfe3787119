"""The one viewer state. Actions change it; the picture and the panels only read it.

It is split by lifetime: the scene, the user's preferences, and what passes with the window.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from viewer.rotation.frames import OPENGL, Frame
from viewer.rotation.rotation import Rotation
from viewer.scene.dialogs import Dialog, Notice
from viewer.scene.live_status import LiveStatus
from viewer.scene.nose import NoseCheck
from viewer.scene.preferences import DragSettings, Preferences
from viewer.scene.scene import Scene
from viewer.scene.screen import LESSON_WIDTH, PANEL_WIDTH, Layout, Rect, Screen

PAGES = ("Rotation", "Identify", "Model", "Track", "Lessons")


@dataclass
class LessonProgress:
    """The place that has been reached in a lesson."""

    name: str
    earlier: Scene
    """What leaving the lesson puts back."""
    step: int = 0
    clock: float | None = 0.0
    """Seconds into the step's animation; None once it has ended or the user has taken over."""
    dials: dict[str, float] = field(default_factory=dict)
    achieved: bool = False
    columns: int = 1
    grip: DragSettings = field(default_factory=DragSettings)


@dataclass
class State:
    scene: Scene
    preferences: Preferences = field(default_factory=Preferences)

    now: float = 0.0
    screen: Screen = field(default_factory=Screen)
    ui: bool = True
    """False leaves the model alone on a plain background."""
    panel: bool = True
    page: str = PAGES[0]
    hovered_ring: int | None = None
    hovered_time: float | None = None
    """The moment on the path that a click would go to."""
    unknown: tuple[float, ...] = ()
    """The numbers being identified."""
    second: str = ""
    """A rotation, as text, that the Identify page compares the model's with."""
    preview: Rotation | None = None
    """An orientation on offer, shown as a ghost."""
    export_frame: Frame = OPENGL
    nose: NoseCheck = field(default_factory=NoseCheck)
    stream: LiveStatus = field(default_factory=LiveStatus)
    lecture: LessonProgress | None = None
    dialog: Dialog | None = None
    notices: list[Notice] = field(default_factory=list)
    requests: list[object] = field(default_factory=list)
    """Jobs for the application, which has the window and the disk: see control/requests.py."""
    loading: tuple[str, float] | None = None
    """The file being read, and the share of it that is done."""
    polls: list[Callable[["State"], bool]] = field(default_factory=list)
    """Each takes up what has been done in the background, and says if anything changed."""
    wake: Callable[[], None] = lambda: None
    """Has them called soon. Any thread may call it."""

    @property
    def layout(self) -> Layout:
        panel = LESSON_WIDTH if self.lecture else PANEL_WIDTH * self.panel
        share = 0.48 if self.scene.ghosts else 0.44 if self.scene.follows_log else 0.38
        if self.scene.ghosts and self.scene.follows_log:
            share = max(share, self.screen.share_for_four_plots)
        timeline = share * self.scene.has_timeline
        return self.screen.divide(panel * self.ui, timeline * self.ui)

    @property
    def viewports(self) -> list[Rect]:
        """In compare mode, the quaternion's and then the gimbal's."""
        columns = self.lecture.columns if self.lecture else 1
        return self.layout.scene.columns(max(columns, 1 + (self.scene.attitude.mode == "compare")))

    @property
    def grip(self) -> DragSettings:
        """A lesson has its own."""
        return self.lecture.grip if self.lecture else self.preferences.grip

    @property
    def own_scene(self) -> Scene:
        """The user's, even while a lesson has set it aside."""
        return self.lecture.earlier if self.lecture else self.scene

    def leave_lecture(self) -> None:
        self.scene, self.lecture = self.own_scene, None
