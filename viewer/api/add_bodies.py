"""Turns the rotations and tracks that `show` and `render` are given into the scene's bodies."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle
from typing import Any

from viewer.app.setup import Setup
from viewer.control.actions import bodies, navigation
from viewer.errors import UsageError, printable
from viewer.notation.text import Parsed, parse
from viewer.rotation.frames import OPENGL, Frame
from viewer.rotation.rotation import Rotation, as_rotation, is_rotation
from viewer.scene import palette
from viewer.scene.body import BUILT_IN, Body, Held
from viewer.scene.state import State
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import FROM_PYTHON, LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.track import Track

MOST_BODIES = 64

Cast = dict[str, Track | Parsed]
"""By label. A `Parsed` may hold an array."""


def is_orientation(given: Any) -> bool:
    """Whether what stands in the model's place is rather what to turn the model by."""
    if isinstance(given, str):
        try:
            return ":" in given and not os.path.lexists(given) and bool(parse(given, OPENGL))
        except UsageError:
            return False
    return isinstance(given, Track | Mapping) or is_rotation(given) or _is_list(given)


def by_label(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        return {} if given is None else {"": given}
    if not 0 < len(given) <= MOST_BODIES:
        raise UsageError(
            f"a dictionary may name 1 to {MOST_BODIES} things, not {len(given)}; "
            "an array of rotations may be of any length"
        )
    labelled = {label_of(name): each for name, each in given.items()}
    if len(labelled) < len(given):
        raise UsageError("two of the dictionary's names read the same")
    return labelled


def label_of(name: object) -> str:
    return printable(str(name))[:80]


def understood(given: Any, label: str, frame: Frame) -> Track | Parsed:
    if isinstance(given, Track):
        return given
    if isinstance(given, str):
        parsed = parse(given, frame)
        for notice in parsed.notes if parsed.own_frame else parsed.notices:
            warnings.warn(notice, stacklevel=4)
        return parsed
    what = f"'{label}'" if label else "the orientation, if it is no Track or text,"
    rotation = Rotation.concatenate(given) if _is_list(given) else as_rotation(given, what)
    if not (rotation.single or len(rotation)):
        raise UsageError(f"{repr(label) if label else 'the orientation'} holds no rotations")
    return Parsed(rotation[0] if not rotation.single and len(rotation) == 1 else rotation)


def first_pose(cast: Cast) -> Parsed | None:
    """What the hand starts from, unless a track leads."""
    first = next(iter(cast.values()), None)
    if not isinstance(first, Parsed):
        return None
    return first if first.rotation.single else Parsed(first.rotation.mean())


def stage(cast: Cast, state: State, setup: Setup) -> None:
    """The first track leads, or else the first rotation. The rest are ghosts."""
    scene, frame = state.scene, setup.frame or OPENGL
    model = scene.lead.model
    chosen = setup.wishes[0].body or (model if model not in BUILT_IN else None)
    tracks = {label: each for label, each in cast.items() if isinstance(each, Track)}
    if tracks:
        reels = _reels(tracks)
        played = [Body(label, chosen or reel.log.body, mover=reel) for label, reel in reels.items()]
        bodies.add(state, played, [])
        state.page = "Track"
    poses = {label: each.rotation for label, each in cast.items() if isinstance(each, Parsed)}
    if list(poses) != [""] or not poses[""].single:
        others = scene.bodies if scene.follows_log or not poses else ()
        colors = cycle(palette.BODIES[len(others) :] + palette.BODIES[: len(others)])
        scene.bodies = others + tuple(
            Body(label, scene.lead.model, next(colors), Held(frame.to_opengl(rotation)))
            for label, rotation in poses.items()
        )
    if setup.scene not in (None, "attitude") and not scene.travellers:
        raise UsageError(f"scene='{setup.scene}' needs a track with positions")
    navigation.begin_in(state, setup.scene)


def _reels(tracks: dict[str, Track]) -> dict[str, PlaybackTrack]:
    """Their `times` are one clock, unless each knows when it began, and those moments differ."""
    starts = [t._log.start if t._log else t._epoch and t._epoch.unix for t in tracks.values()]
    dated = None not in starts and len(set(starts)) > 1
    name, reels = "tracks" if len(tracks) > 1 else next(iter(tracks)) or "track", {}
    for (label, track), start in zip(tracks.items(), starts, strict=True):
        log = track._log or LoadedTrack(name, track)
        log = replace(log, name=name, track_name=label or name, source=FROM_PYTHON)
        log = replace(log, start=start if dated and start else 0.0)
        reels[label or name] = PlaybackTrack(log, mending=Correction(delay=None if dated else 0.0))
    return reels


def _is_list(given: Any) -> bool:
    return isinstance(given, list | tuple) and bool(given) and all(map(is_rotation, given))
