"""Two logs on one footing: one frame, one kind of clock, and the ways each may be misread."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from viewer.arrays import Array
from viewer.rotation import convention_maps
from viewer.rotation.frames import OPENGL, Frame, frame_named
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.diff.pairing import TrackPair, TrackSamples
from viewer.tracks.loaded_track import Fact, LoadedTrack
from viewer.tracks.sampling import places_at
from viewer.tracks.track import Track


@dataclass(frozen=True, eq=False)
class Misreading:
    who: str
    """"A", "B", or nobody."""
    kind: str
    """"inverse", or the order that the quaternions are really in."""
    map: Array
    """What mends that log, in A's frame."""
    rarity: float


@dataclass(frozen=True, eq=False)
class DiffInputs:
    a: LoadedTrack
    b: LoadedTrack
    notes: tuple[str, ...] = ()
    one_path: bool = False
    """Whether both have the same positions, which then prove nothing and need no mending."""

    @cached_property
    def frame(self) -> Frame:
        return frame_named(self.a.track.frame)

    @cached_property
    def frame_of_b(self) -> Frame:
        return frame_named(self.b.track.frame)

    @cached_property
    def into_a(self) -> Array:
        """The map that writes B in A's frame."""
        return convention_maps.between(self.frame_of_b, self.frame)

    @cached_property
    def tracks(self) -> tuple[Track, Track]:
        return self.a.track, self.b.track.in_frame(self.frame.name)

    @cached_property
    def both(self) -> TrackPair:
        return TrackPair(
            *(TrackSamples.of(t.times, t.rotations.as_quat("wxyz")) for t in self.tracks)
        )

    @cached_property
    def expected(self) -> float:
        """The lag at which the two clocks agree. The delay is the lag less this."""
        return float((self.a.start - self.b.start) + (self.both.a.start - self.both.b.start))

    @cached_property
    def doubted(self) -> str:
        """Whose frame is wrong, if they differ: B's, unless only A's was assumed."""
        return "A" if is_assumed(self.a) and not is_assumed(self.b) else "B"

    @cached_property
    def misreadings(self) -> list[Misreading]:
        found = [Misreading("", "", convention_maps.SAME, 0.0)]
        for who, log, into_a, more in (
            ("B", self.b, self.into_a, 0),
            ("A", self.a, convention_maps.SAME, 0.25),
        ):
            sense = convention_maps.INVERSE if log.inverted else convention_maps.SAME
            mends = {
                order: sense @ convention_maps.REORDERED[order] @ sense
                for order in _other_orders(log)
            }
            for kind, mend in {"inverse": convention_maps.INVERSE, **mends}.items():
                rarity = (1.2 if kind == "inverse" else 1.3) + more
                found.append(Misreading(who, kind, into_a @ mend @ into_a.T, rarity))
        return found


def on_one_footing(a: LoadedTrack, b: LoadedTrack) -> DiffInputs:
    """A guess about one file must not pass for a difference, so it gives way to the other's."""
    notes = []
    if a.track.frame != b.track.frame and (is_assumed(a) or is_assumed(b)):
        # With no sign at all of its frame, a log is read as opengl: that is the weakest guess.
        if not is_assumed(b) or (is_assumed(a) and a.track.frame == OPENGL.name):
            a = _reframed(a, b.track.frame)
            notes.append(f"A does not state its frame, so it was read in B's, {b.track.frame}.")
        else:
            b = _reframed(b, a.track.frame)
            notes.append(f"B does not state its frame, so it was read in A's, {a.track.frame}.")
    logs, more = on_one_clock(a, b)
    return DiffInputs(*logs, (*notes, *more), share_a_path(*logs))


def share_a_path(a: LoadedTrack, b: LoadedTrack) -> bool:
    """As two sensors do in a table with one set of positions, or two estimates in a flight log."""
    ours, theirs = a.track.positions, b.track.positions
    if ours is None or theirs is None or not a.name or _source_of_path(a) != _source_of_path(b):
        return False
    rows = slice(None, None, 1 + len(theirs) // 2000)
    then = b.track.times[rows] + (b.start - a.start)
    apart = np.linalg.norm(places_at(a.track.times, ours, then) - theirs[rows], axis=1)
    known = np.isfinite(apart)
    # Two files may have one name, so the numbers must agree too.
    return bool(
        known.any() and np.median(apart[known]) <= 1e-3 * np.ptp(theirs[rows][known], 0).max()
    )


def on_one_clock(
    a: LoadedTrack, b: LoadedTrack
) -> tuple[tuple[LoadedTrack, LoadedTrack], tuple[str, ...]]:
    """A log with no clock is lent the other's. Returns the two, and a note if one was."""
    if a.has_clock and b.has_clock:
        return (a, b), ()
    logs = (_on_the_clock_of(b, a), b) if b.has_clock else (a, _on_the_clock_of(a, b))
    who = "B has no" if a.has_clock else "A has no" if b.has_clock else "Neither has a"
    if len(a.track) == len(b.track):
        return logs, (f"{who} clock, and they are equally long, so they were paired row by row.",)
    return logs, (f"{who} clock, so their rates were taken to be equal; --rate says otherwise.",)


def fact(log: LoadedTrack, label: str) -> Fact | None:
    return next((each for each in log.facts if each.label == label), None)


def is_assumed(log: LoadedTrack) -> bool:
    return bool((frame := fact(log, "frame")) and frame.assumed)


def _source_of_path(log: LoadedTrack) -> tuple[str, ...]:
    told = (each.value for each in log.facts if each.label.startswith("position"))
    return log.name, log.track.frame, *told


def _other_orders(log: LoadedTrack) -> list[str]:
    if not log.facts:  # A track from Python may have been made either way.
        return list(convention_maps.REORDERED)
    order = stated.value if (stated := fact(log, "order")) else ""
    return ["xyzw"] * ("w first" in order) + ["wxyz"] * ("w last" in order)


def _reframed(log: LoadedTrack, name: str) -> LoadedTrack:
    """As if it had been read in that frame, which also says what yaw, pitch and roll are."""
    track, rotations = log.track, log.track.rotations
    old, new = frame_named(track.frame).ypr, frame_named(name).ypr
    if (angles := fact(log, "angles")) and angles.assumed:
        sense = convention_maps.INVERSE if log.inverted else convention_maps.SAME
        ypr = old.from_quaternion(rotations.as_quat("wxyz") @ sense)
        rotations = from_unit_wxyz(new.to_quaternion(ypr) @ sense)
    facts = [Fact("frame", name, True) if each.label == "frame" else each for each in log.facts]
    track = Track(track.times, rotations, frame=name, positions=track.positions)
    return replace(log, track=track, facts=facts)


def _on_the_clock_of(other: LoadedTrack, log: LoadedTrack) -> LoadedTrack:
    track, times = log.track, other.track.times
    if len(track) != len(times):
        times = times[0] + track.times * (_usual_step(times) / _usual_step(track.times))
    track = Track(times, track.rotations, frame=track.frame, positions=track.positions)
    return replace(log, track=track, start=other.start, gaps=np.empty((0, 2)))


def _usual_step(times: Array) -> float:
    steps = np.diff(times)
    usual = steps[steps <= 2 * np.quantile(steps, 0.9)] if len(steps) else steps
    return float(usual.mean()) if usual.any() else 1.0
