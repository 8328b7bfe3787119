"""A cause in the fewest plain words, and what the motion leaves in doubt."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array
from viewer.notation.formatting import about, degrees, seconds
from viewer.notation.relation import ypr_in_words
from viewer.rotation import convention_maps, quaternion
from viewer.rotation.frames import FRAMES, Frame, frame_named, in_words
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.diff import causes
from viewer.tracks.diff.causes import Cause, axis_of, heading_and_tilt, turns
from viewer.tracks.diff.inputs import DiffInputs, is_assumed
from viewer.tracks.diff.search import SearchResult
from viewer.tracks.diff.trajectories import TrajectoryVariants

_FREE, _LOOSE = np.radians(10), np.radians(2)


@dataclass(frozen=True)
class CauseText:
    key: str
    """misreading, axes, mounting, world, delay or path."""
    sentence: str


def parts_of(setting: DiffInputs, cause: Cause, delay: float) -> list[CauseText]:
    sentences = {
        "misreading": _misreading(setting, cause),
        "axes": _axes(setting, cause),
        "mounting": _mounting(setting.frame, cause),
        "world": _world(setting, cause),
        "delay": _delay(setting, delay),
    }
    slight = quaternion.angle(cause.mounting) < quaternion.angle(cause.turn) / 5
    if slight and not turns(cause.body_axes):
        sentences["mounting"], sentences["delay"] = (
            sentences.pop("mounting"),
            sentences.pop("delay"),
        )
    return [CauseText(key, sentence) for key, sentence in sentences.items() if sentence]


def drifts(setting: DiffInputs, found: SearchResult) -> Iterator[str]:
    fit, frame = found.fit, setting.frame
    if fit.drift is not None and (size := float(np.linalg.norm(fit.drift))):
        upright = abs(fit.drift @ frame.world_vector("up")) > 0.95 * size
        what = "Their headings drift apart" if upright else "They drift apart"
        axis = "" if upright else f" about {about(fit.drift)}"
        whole = degrees(size * np.ptp(fit.pairs.times))
        yield f"{what} by {degrees(60 * size)} a minute{axis}, {whole} in all."
    if fit.skew:
        whole = seconds(abs(fit.skew) * np.ptp(fit.pairs.times))
        pace = "fast" if fit.skew > 0 else "slow"
        yield f"B's clock runs {pace} by {seconds(60 * abs(fit.skew))} a minute, {whole} in all."


def doubts(
    setting: DiffInputs, found: SearchResult, ranked: list[Cause], routes: TrajectoryVariants
) -> Iterator[str]:
    cause, fit = ranked[0], found.fit
    if not found.proven and not found.steady:
        yield "There is too little motion to rule out a match by chance."
    if found.steady:
        yield "The motion is so steady that any delay fits as well, with another turn."
    if found.rivals:
        others = ", ".join(seconds(lag - setting.expected) for lag in sorted(found.rivals[:3]))
        yield f"The motion repeats, so several delays fit as well, such as {others}."
    axis, slack = causes.free_turn(fit)
    upright = abs(axis @ cause.up) > 0.95
    name = "the vertical" if upright else f"{about(axis)} in A's world"
    if slack > _FREE:
        settled = cause.suits(routes)
        yield (
            f"The motion is about one axis only, {name}, so the attitudes cannot tell a turn of "
            "the world about it from a turn of the mounting. This is the simplest answer"
            f"{' that suits the paths too' if settled else ''}."
        )
    elif slack > _LOOSE and turns(cause.mounting):
        yield (
            f"There is little motion except about one axis, {name}, so {degrees(slack)} about it "
            "could belong to either the world or the mounting."
        )
    inverted = convention_maps.split(cause.map)[2]
    differ = abs(np.trace(cause.map)) < 4 - 1e-12
    if differ and any(convention_maps.split(other.map)[2] != inverted for other in ranked):
        yield f"This motion fits as well with{'out' * inverted} an inverse, given other turns."
    elif cause.misreading.who:
        open_ = [each for each in ranked if each.suits(routes) or not cause.suits(routes)]
        yield from _other_misreadings(open_)
    if (
        is_assumed(setting.a)
        and is_assumed(setting.b)
        and (turns(cause.world) or turns(cause.body_axes))
    ):
        yield f"Up, heading and the names of the axes take A to be in {setting.frame.name}."


def true_frame(setting: DiffInputs, cause: Cause) -> Frame:
    """The frame that the doubted log's numbers are in, by the swaps of axes."""
    if cause.frame:
        return cause.frame
    swapped = convention_maps.joined(cause.world_axes, cause.body_axes)
    read = setting.frame if setting.doubted == "A" else setting.frame_of_b
    world, body, _ = convention_maps.split(
        swapped.T if setting.doubted == "A" else swapped @ setting.into_a
    )
    sign = read.handedness * setting.frame.handedness
    rows = (
        quaternion.to_matrix(world).T @ setting.frame.world_axes,
        quaternion.to_matrix(body) @ setting.frame.body_axes,
    )
    halves = (
        "".join(names[int(np.argmax(np.append(row, -row)))] for row in sign * half)
        for half, names in zip(rows, ("euswdn", "rubldf"), strict=True)
    )
    return frame_named("/".join(halves))


def _misreading(setting: DiffInputs, cause: Cause) -> str:
    who, kind = cause.misreading.who, cause.misreading.kind
    if not who:
        return ""
    if kind != "inverse":
        other = "xyzw" if kind == "wxyz" else "wxyz"
        return f"{who}'s quaternions are {kind}, but were read as {other}."
    log = setting.a if who == "A" else setting.b
    if log.inverted:
        return f"{who} was inverted as it was read, and should not have been."
    body = "camera" if log.body == "camera" else "body"
    return (
        f"{who} is world-to-{body}: it is the inverse of what {'B' if who == 'A' else 'A'} holds."
    )


def _axes(setting: DiffInputs, cause: Cause) -> str:
    if not turns(cause.world_axes) and not turns(cause.body_axes):
        return ""
    who, other = ("A", "B") if setting.doubted == "A" else ("B", "A")
    true, read = true_frame(setting, cause), setting.frame if who == "A" else setting.frame_of_b
    alike = setting.frame == setting.frame_of_b
    if cause.frame and true.name not in FRAMES:
        axis = next(
            x for x, new, old in zip("xyz", true.world, read.world, strict=True) if new != old
        )
        return f"{who} has the other handedness: its {axis} axis is mirrored."
    if cause.frame:
        hand = f", which is {'left' if true.handedness < 0 else 'right'}-handed," * cause.mirrored
        return f"{who}'s frame is {true.name}{hand or ','} but it was read as {read.name}."
    clauses = []
    for half, new, old in zip(
        ("world", "body"), *(f.letters.split("/") for f in (true, read)), strict=True
    ):
        if new != old:
            versus = f" where {other}'s are" if alike else ", not"
            clauses.append(f"{half} axes are {in_words(new)}{versus} {in_words(old)}")
    return f"{who}'s {'; its '.join(clauses)}."


def _mounting(frame: Frame, cause: Cause) -> str:
    if not turns(cause.mounting):
        return ""
    size = degrees(quaternion.angle(cause.mounting))
    if turns(cause.body_axes):
        return f"B's mounting is tilted a further {size}."
    ypr = frame.body_ypr(from_unit_wxyz(cause.mounting).inv())
    return f"B is mounted {size} from A: {ypr_in_words(ypr)}."


def _world(setting: DiffInputs, cause: Cause) -> str:
    if not turns(cause.turn):
        return ""
    heading, tilt = np.abs(heading_and_tilt(cause.turn, cause.up))
    size = degrees(quaternion.angle(cause.turn))
    further = "a further " * turns(cause.world_axes)
    if tilt < 1e-6:
        return f"Their headings differ by {further}{size}{_as_if(setting, cause)}."
    starts = [_is_identity(log.wxyz[0]) for log in (setting.both.a, setting.both.b)]
    if tilt > causes.NEAR_WORLD and sum(starts) == 1:
        who = "AB"[starts.index(True)]
        return f"{who} is measured from its own first pose, so their worlds differ by {size}."
    if axis := axis_of(cause.turn):
        return f"Their worlds differ by {further}{size} about {axis}."
    if heading < 0.1 * tilt:
        return f"Their worlds are tilted {further}{degrees(tilt)} apart."
    if tilt > causes.NEAR_WORLD:
        return f"Their worlds differ by {size}, with their verticals {degrees(tilt)} apart."
    headings = f"Their headings differ by {further}{degrees(heading)}"
    return f"{headings}, and their verticals by {degrees(tilt)}."


def _as_if(setting: DiffInputs, cause: Cause) -> str:
    """A quarter turn of heading is often no more than east against north."""
    whole = convention_maps.joined(cause.turn, quaternion.IDENTITY) @ setting.into_a
    for name, frame in FRAMES.items():
        if abs(np.sum(convention_maps.between(frame, setting.frame) * whole)) > 3.99999:
            return f", as if B were in {name}" * (not turns(cause.world_axes))
    return ""


def _is_identity(q: Array) -> bool:
    return bool(quaternion.angle(q) < np.radians(0.5))


def lags_its_setpoint(setting: DiffInputs, delay: float) -> str:
    """Who does, if either. Within one file that is the vehicle's own lag, and no clock's fault."""
    wanted, actual, who = (setting.b, setting.a, "A") if delay < 0 else (setting.a, setting.b, "B")
    lags = delay and wanted.name == actual.name and wanted.role == "setpoint" != actual.role
    return who if lags else ""


def _delay(setting: DiffInputs, delay: float) -> str:
    if not delay:
        return ""
    if follower := lags_its_setpoint(setting, delay):
        return f"{follower} follows the setpoint {seconds(abs(delay))} late."
    if setting.a.has_clock and setting.b.has_clock:
        return f"B's clock is {seconds(abs(delay))} {'ahead' if delay > 0 else 'behind'}."
    rows = f"{abs(delay) / setting.both.b.step:.1f}".removesuffix(".0")
    when = "later" if delay > 0 else "earlier"
    return f"B shows each moment {rows} row{'s' * (rows != '1')} {when}."


def _other_misreadings(ranked: list[Cause]) -> Iterator[str]:
    """The motion shows only that one of the two is misread. Simplicity says which, and how."""
    chosen = ranked[0].misreading
    close = [each.misreading for each in ranked if each.rarity < ranked[0].rarity + 1]
    other = "B" if chosen.who == "A" else "A"
    if chosen.kind == "inverse" and any(each.inverse == other for each in ranked):
        yield f"The motion shows that one is the other's inverse, but not which: it may be {other}."
    if any((each.kind == "inverse") != (chosen.kind == "inverse") for each in close):
        yield "An inverse and a swap of wxyz for xyzw look alike here, given other turns."
