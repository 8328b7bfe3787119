"""The bodies whose motion is plotted. A long log is sketched until all of it is worked out."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar

from viewer.scene import palette
from viewer.scene.body import Body, Keyed
from viewer.scene.palette import Color
from viewer.scene.scene import Scene
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.plot_data import PlotData
from viewer.ui.timeline.frame_cache import FrameCache

T = TypeVar("T")

_LONG, _SKETCH = 50_000, 4000  # Samples.
_BRIEF = 12  # Characters that a legend has room for.


class Course(NamedTuple):
    profile: PlotData
    reel: PlaybackTrack | None = None
    """None for keyframes."""
    stride: int = 1


class PlottedBody(NamedTuple):
    key: int
    label: str
    color: Color
    sketch: Course
    whole: Course | None
    """Once it is ready. A short log's sketch is the whole."""


def players(scene: Scene, memo: FrameCache) -> list[PlottedBody]:
    """The lead first."""
    cast = [
        _of_log(scene, body, body.reel, memo) if body.reel else _of_keys(scene, body)
        for body in (scene.lead, *scene.ghosts)
        if body.reel
        or (scene.timeline.keys and (body is scene.lead or isinstance(body.mover, Keyed)))
    ]
    labels = _telling_apart([player.label for player in cast])
    return [player._replace(label=label) for player, label in zip(cast, labels, strict=True)]


def finest(
    memo: FrameCache, function: Callable[..., T], cast: Sequence[PlottedBody], *more: Hashable
) -> T:
    """A function of these players' courses: the whole of them, or for now their sketches."""
    wholes, sketches = [each.whole for each in cast], [each.sketch for each in cast]
    slow = None not in wholes and wholes != sketches
    result = memo.soon(function, *wholes, *more) if slow else None
    return memo(function, *sketches, *more) if result is None else result


def _of_log(scene: Scene, body: Body, reel: PlaybackTrack, memo: FrameCache) -> PlottedBody:
    written_in, samples = (scene.attitude.frame, scene.attitude.convention), len(reel.log.track)
    gliding = "bodies" in scene.motion.glides  # It is mended anew in every frame.
    stride = 1 + samples // _SKETCH * (gliding or samples > _LONG)
    sketch = Course(memo(PlotData.of, reel, *written_in, stride), reel, stride)
    whole = sketch if stride == 1 else None
    if not (whole or gliding) and (profile := memo.soon(PlotData.of, reel, *written_in)):
        whole = Course(profile, reel)
    return PlottedBody(body.key, _brief(body.label, reel.log), body.color, sketch, whole)


def _of_keys(scene: Scene, body: Body) -> PlottedBody:
    method = body.mover.method if isinstance(body.mover, Keyed) else scene.timeline.method
    course = Course(scene.keyed_path(method).profile)
    return PlottedBody(body.key, method, palette.METHODS[method], course, course)


def _brief(label: str, log: LoadedTrack) -> str:
    """Unless the user has chosen it."""
    if label == log.track_name and log.role in ("setpoint", "truth"):
        return log.role
    return label.rpartition(".")[0] or label if label == log.name else label


def _telling_apart(labels: list[str]) -> list[str]:
    """Long ones lose the words that they all begin with, as in fr2_desk_groundtruth."""
    while len(labels) > 1 and max(map(len, labels)) > _BRIEF:
        split = [re.split(r"[_\- /]", label, maxsplit=1) for label in labels]
        if any(len(words) < 2 or words[0] != split[0][0] or not words[1] for words in split):
            break
        labels = [rest for _, rest in split]
    return labels
