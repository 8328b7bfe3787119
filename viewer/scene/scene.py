"""The scene: the bodies with their models, the camera, the timeline and the undo history."""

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

MAX_UNDO_STEPS = 1000
KINDS = ("attitude", "follow", "path")
"""The view modes: the body rotates in place, the camera follows it, or its whole path is shown."""


@dataclass(frozen=True)
class Snapshot:
    """The part of a scene that one step of undo or redo restores."""

    attitude: Attitude
    keys: Keys
    trims: dict[int, BodySettings]
    """Each body's settings, by its id."""
    primary_id: int
    follows_log: bool
    """Whether a log or a live stream was setting the attitude when it was taken."""


SnapshotStack = deque[Snapshot] | list[Snapshot]
"""The undo or the redo history, with the latest step last."""


@dataclass
class Scene:
    """Everything that is being looked at. A lesson sets the user's scene aside and uses its own."""

    models: dict[str, PlacedModel]
    """The loaded models: built-in ones by name, and files by path."""
    bodies: tuple[Body, ...] = field(default_factory=lambda: (Body(),))
    """The body that the user rotates and its ghosts, or else one for each open track."""
    lead_index: int = 0
    attitude: Attitude = field(default_factory=Attitude)
    """The primary body's attitude."""
    home: Attitude = field(default_factory=Attitude)
    """The attitude that a reset returns to."""
    timeline: Timeline = field(default_factory=Timeline)
    lining_up: LineUpState | None = None
    undo: deque[Snapshot] = field(default_factory=lambda: deque(maxlen=MAX_UNDO_STEPS))
    redo: list[Snapshot] = field(default_factory=list)

    camera: Camera = field(default_factory=Camera)
    home_camera: Camera = field(default_factory=Camera)
    """The camera whose direction a reset returns to."""
    kind_wanted: str = "attitude"
    """The view mode that was asked for. `kind` is the one in effect."""
    focus: Array = field(default_factory=lambda: np.zeros(3))
    """The point that the camera orbits in the path view, from the path's centre, in world units."""
    guides: bool = True
    """Whether the grid, the axes and the ball are drawn."""
    edges: bool = False
    """Whether the model's edges are drawn."""
    gesture: Gesture | None = None
    """The drag in progress, or else the last one."""
    motion: Motion = field(default_factory=Motion)

    @property
    def lead(self) -> Body:
        """The body that is drawn solid, and whose numbers the panel shows."""
        return self.bodies[self.lead_index]

    @property
    def ghosts(self) -> list[Body]:
        """The visible bodies other than the primary one. They are drawn translucent."""
        return [body for body in self.bodies if body.shown and body is not self.lead]

    @property
    def played(self) -> list[tuple[Body, PlaybackTrack]]:
        """The visible bodies that play a log or a stream, with their tracks, the primary first."""
        return [(body, body.reel) for body in (self.lead, *self.ghosts) if body.reel]

    @property
    def travellers(self) -> list[tuple[Body, PlaybackTrack]]:
        """The pairs of `played` whose tracks have positions.

        A body without positions is drawn where the first of these is.
        """
        return [(body, playback) for body, playback in self.played if playback.has_positions]

    @property
    def sources(self) -> list[Path | None]:
        """The paths of the open logs, each once. None stands for a live stream."""
        return list(dict.fromkeys(body.reel.source for body in self.bodies if body.reel))

    @property
    def kind(self) -> str:
        """The view mode in effect: the requested one, or "attitude" if no track has positions."""
        if self.kind_wanted != "attitude" and self.travellers:
            return self.kind_wanted
        return "attitude"

    @property
    def subject(self) -> PlacedModel:
        """The primary body's model. Setting it affects every body that shares that model."""
        return self.models[self.lead.model]

    @subject.setter
    def subject(self, placed_model: PlacedModel) -> None:
        self.models[self.lead.model] = placed_model

    @property
    def pose(self) -> Rotation:
        """The rotation that the primary model is drawn with, in the opengl frame.

        It is the body's attitude, except that a tailsitter's model is first stood on its tail.
        """
        model_to_body = self.lead.stance
        if model_to_body:
            return self.attitude.orientation * model_to_body
        return self.attitude.orientation

    @property
    def follows_log(self) -> bool:
        """Whether a log or a live stream sets the attitude, rather than the user."""
        return self.lead.reel is not None or self.timeline.live is not None

    @property
    def has_timeline(self) -> bool:
        """Whether there is anything to play: a log, a live stream or keyframes."""
        return self.follows_log or bool(self.timeline.keys)

    @property
    def span(self) -> tuple[float, float]:
        """The first and last times of the visible logs, or else of the keyframes, in seconds."""
        if playbacks := self.played:
            starts, ends = zip(*(playback.span for _, playback in playbacks), strict=True)
            return min(starts), max(ends)
        if keyframes := self.timeline.keys:
            return keyframes[0].time, keyframes[-1].time
        return 0.0, 0.0

    @property
    def compared(self) -> list[str]:
        """The names of the interpolation methods that play as ghosts beside the timeline's own."""
        return [body.mover.method for body in self.ghosts if isinstance(body.mover, Keyed)]

    def keyed_path(self, method: str) -> KeyedPath:
        """Return the keyframes interpolated by `method`, in the current frame and convention."""
        attitude = self.attitude
        return path_through(self.timeline.keys, method, attitude.frame, attitude.convention)

    def put(self, body: Body) -> None:
        """Replace the body that has the same id as this one."""
        self.bodies = tuple(body if old.key == body.key else old for old in self.bodies)

    def snapshot(self) -> Snapshot:
        """Return the current values of everything that undo restores."""
        settings = {body.key: body.trim for body in self.bodies}
        return Snapshot(
            self.attitude, self.timeline.keys, settings, self.lead.key, self.follows_log
        )

    def push_undo(self) -> None:
        """Record an undo step before a change, and clear the redo history."""
        self.undo.append(self.snapshot())
        self.redo.clear()

    def can_restore(self, snapshots: SnapshotStack) -> bool:
        """Return whether the undo or redo stack has a step that can be restored now.

        Steps from before a log was opened cannot be restored until it is closed.
        """
        return bool(snapshots) and snapshots[-1].follows_log == self.follows_log
