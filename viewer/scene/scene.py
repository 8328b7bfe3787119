"""All that is being looked at. A lesson sets the whole of it aside, and brings one of its own."""

from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from viewer.arrays import Array
from viewer.rotation.rotation import Rotation
from viewer.scene.attitude import Attitude
from viewer.scene.body import Body, BodySettings, Keyed
from viewer.scene.camera import Camera
from viewer.scene.line_up import LineUpState
from viewer.scene.motion import Gesture, Motion
from viewer.scene.placed_model import PlacedModel
from viewer.scene.timeline import KeyedPath, Keys, Timeline, path_through
from viewer.tracks.playback import PlaybackTrack

UNDO_STEPS = 1000
KINDS = ("attitude", "follow", "path")
"""Turn in place; ride along with the body; or see the whole way."""


@dataclass(frozen=True)
class Snapshot:
    """What undo brings back."""

    attitude: Attitude
    keys: Keys
    trims: dict[int, BodySettings]
    lead: int
    """Bodies go by their keys."""
    of_logs: bool


@dataclass
class Scene:
    models: dict[str, PlacedModel]
    """The built-in ones by their names, and files by their paths."""
    bodies: tuple[Body, ...] = field(default_factory=lambda: (Body(),))
    """Either the hand's and its keyframes' ghosts, or one for every track of every open log."""
    lead_index: int = 0
    attitude: Attitude = field(default_factory=Attitude)
    """The lead body's."""
    home: Attitude = field(default_factory=Attitude)
    """Where reset goes."""
    timeline: Timeline = field(default_factory=Timeline)
    lining_up: LineUpState | None = None
    undo: deque[Snapshot] = field(default_factory=lambda: deque(maxlen=UNDO_STEPS))
    redo: list[Snapshot] = field(default_factory=list)

    camera: Camera = field(default_factory=Camera)
    home_camera: Camera = field(default_factory=Camera)
    kind_wanted: str = KINDS[0]
    focus: Array = field(default_factory=lambda: np.zeros(3))
    """What the camera turns about on a path, from the path's centre, in world units."""
    guides: bool = True
    """The grid, the axes and the ball."""
    edges: bool = False
    gesture: Gesture | None = None
    """The drag in progress, or else the last one."""
    motion: Motion = field(default_factory=Motion)

    @property
    def lead(self) -> Body:
        """The one that is drawn solid, and whose numbers the panel shows. The rest are ghosts."""
        return self.bodies[self.lead_index]

    @property
    def ghosts(self) -> list[Body]:
        return [body for body in self.bodies if body.shown and body is not self.lead]

    @property
    def played(self) -> list[tuple[Body, PlaybackTrack]]:
        """The logs and streams on show, the lead first."""
        return [(body, body.reel) for body in (self.lead, *self.ghosts) if body.reel]

    @property
    def travellers(self) -> list[tuple[Body, PlaybackTrack]]:
        """Those of them that have positions. The others are drawn where the first of these is."""
        return [(body, reel) for body, reel in self.played if reel.has_positions]

    @property
    def sources(self) -> list[Path | None]:
        """The open logs' files, each once; None stands for a live stream."""
        return list(dict.fromkeys(body.reel.source for body in self.bodies if body.reel))

    @property
    def kind(self) -> str:
        return self.kind_wanted if self.kind_wanted == KINDS[0] or self.travellers else KINDS[0]

    @property
    def subject(self) -> PlacedModel:
        """The lead's model."""
        return self.models[self.lead.model]

    @subject.setter
    def subject(self, subject: PlacedModel) -> None:
        self.models[self.lead.model] = subject

    @property
    def pose(self) -> Rotation:
        """How the lead's model is turned."""
        orientation, stance = self.attitude.orientation, self.lead.stance
        return orientation * stance if stance else orientation

    @property
    def follows_log(self) -> bool:
        """Whether a log or a sensor, and not the hand, decides the attitude."""
        return self.lead.reel is not None or self.timeline.live is not None

    @property
    def has_timeline(self) -> bool:
        return self.follows_log or bool(self.timeline.keys)

    @property
    def span(self) -> tuple[float, float]:
        if played := self.played:
            starts, ends = zip(*(reel.span for _, reel in played), strict=True)
            return min(starts), max(ends)
        keys = self.timeline.keys
        return (keys[0].time, keys[-1].time) if keys else (0.0, 0.0)

    @property
    def compared(self) -> list[str]:
        """The other methods of interpolation that play as ghosts."""
        return [body.mover.method for body in self.ghosts if isinstance(body.mover, Keyed)]

    def keyed_path(self, method: str) -> KeyedPath:
        attitude = self.attitude
        return path_through(self.timeline.keys, method, attitude.frame, attitude.convention)

    def put(self, body: Body) -> None:
        """In place of the one with its key."""
        self.bodies = tuple(body if each.key == body.key else each for each in self.bodies)

    def snapshot(self) -> Snapshot:
        trims = {body.key: body.trim for body in self.bodies}
        return Snapshot(self.attitude, self.timeline.keys, trims, self.lead.key, self.follows_log)

    def push_undo(self) -> None:
        self.undo.append(self.snapshot())
        self.redo.clear()

    def can_restore(self, snapshots: deque[Snapshot] | list[Snapshot]) -> bool:
        """What was done before a log was opened waits until that is closed."""
        return bool(snapshots) and snapshots[-1].of_logs == self.follows_log
