"""A comparison of two reels, as mendings for them: one pair for each choice of its parts."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from viewer.arrays import Array
from viewer.rotation import convention_maps
from viewer.rotation.quaternion import IDENTITY, conjugate, multiply
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.correction import Correction, triple
from viewer.tracks.diff.compare import Comparison, compare
from viewer.tracks.diff.inputs import DiffInputs, on_one_clock, share_a_path
from viewer.tracks.diff.report import CauseText
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.track import Track


@dataclass(frozen=True, eq=False)
class LineUp:
    comparison: Comparison
    logs: tuple[LoadedTrack, LoadedTrack]
    """Those of the reels, but that one with no clock has been lent the other's."""
    parts: tuple[CauseText, ...]
    mendings: dict[frozenset[str], tuple[Correction, Correction]]
    """For A and for B, by the keys of the parts that are on."""
    worst: tuple[tuple[float, float], ...]
    """With all of them on: times on the timeline, and errors in degrees."""


def line_up(
    a: PlaybackTrack, b: PlaybackTrack, stretch: tuple[float, float] | None = None
) -> LineUp:
    """B is taken as it was read, and A as it is mended: within `stretch` of the timeline."""
    logs, notes = on_one_clock(a.log, b.log)
    if logs[0] is not a.log:  # It stays where it is on the timeline.
        delay = (a.mending.delay or 0.0) + logs[0].start - a.log.start
        a = replace(a, log=logs[0], mending=replace(a.mending, delay=delay))
    b = replace(b, log=logs[1], mending=Correction()).beside(a)
    found = compare(DiffInputs(_as_shown(a, stretch), b.log, notes, share_a_path(*logs)))
    if not found.cause:
        return LineUp(found, (a.log, b.log), (), {}, ())
    parts = found.parts + (CauseText("path", found.laid_over),) * bool(found.overlay)
    keys = [part.key for part in parts]
    choices = (frozenset(on) for size in range(len(keys) + 1) for on in combinations(keys, size))
    mendings = {on: _mendings(found, a, b, on) for on in choices}
    start = found.setting.both.a.start + a.offset
    worst = tuple((start + time, error) for time, error in found.after.worst)
    return LineUp(found, logs, parts, mendings, worst)


def _as_shown(reel: PlaybackTrack, stretch: tuple[float, float] | None) -> LoadedTrack:
    track, mending = reel.log.track, reel.mending
    rows = slice(None)
    if stretch:
        first, last = np.searchsorted(track.times + reel.offset, stretch)
        rows = slice(min(first, len(track) - 1), last + 1)
    places = None if track.positions is None else mending.positions(track, reel.frame)[rows]
    rotations = mending.rotations(track.rotations[rows], reel.frame)
    shown = Track(track.times[rows], rotations, frame=track.frame, positions=places)
    # Once it has been turned, a swap of its order would no longer be a way of misreading it.
    turned = any(mending.mounting) or any(mending.world)
    facts = [fact for fact in reel.log.facts if not (turned and fact.label == "order")]
    inverted = reel.log.inverted != mending.inverted
    return replace(reel.log, track=shown, facts=facts, inverted=inverted)


def _mendings(
    found: Comparison, a: PlaybackTrack, b: PlaybackTrack, on: frozenset[str]
) -> tuple[Correction, Correction]:
    cause, into_a = found.cause, found.setting.into_a
    assert cause

    def part(key: str, turn: Array) -> Array:
        return turn if key in on else IDENTITY

    world = multiply(part("world", cause.turn), part("axes", cause.world_axes))
    mounting = multiply(part("axes", cause.body_axes), part("mounting", cause.mounting))
    change, of_a = convention_maps.joined(world, mounting), a.mending
    if "misreading" in on and cause.misreading.who == "B":
        change = change @ cause.misreading.map
    elif "misreading" in on:
        mended = Correction.of(cause.misreading.map @ of_a.map(a.frame), a.frame)
        turns = {name: getattr(mended, name) for name in ("mounting", "world", "inverted")}
        of_a = replace(of_a, **turns).path_turned(of_a.whole_path_turn(a.frame), a.frame)

    delay = b.mending.delay
    if "delay" in on or not found.delay:
        delay = found.delay + (a.mending.delay or 0.0)
    of_b = replace(Correction.of(into_a.T @ change @ into_a, b.frame), delay=delay)
    if not b.has_positions:
        return of_a, of_b
    if found.setting.one_path:  # B rides on A's, however that has been mended.
        late = (delay or 0.0) - (of_a.delay or 0.0) + of_a.path_delay
        of_b = replace(of_b, scale=of_a.scale, shift=of_a.shift, path_delay=late)
        return of_a, of_b.path_turned(of_a.whole_path_turn(a.frame), b.frame)
    of_b = replace(of_b, scale=-1.0 if cause.mirrored and "axes" in on else 1.0)
    if found.overlay and "path" in on:
        overlay, world = found.overlay, found.overlay.turn
        shift = overlay.shift @ a.frame.world_axes + a.displacement - b.displacement
        shift = b.frame.world_axes @ shift
        of_b = replace(of_b, scale=overlay.scale, shift=triple(shift))
        of_a = replace(of_a, path_inverted=of_a.path_inverted != (overlay.undone == "A"))
        of_b = replace(of_b, path_inverted=overlay.undone == "B")
    axes = convention_maps.split(into_a)[0]
    path = from_unit_wxyz(multiply(conjugate(axes), multiply(world, axes)))
    return of_a, of_b.path_turned(path, b.frame)
