"""The simplest cause that fits as well as the best fit does.

A fit's moments give the error of any world and mounting at once. Each simple kind of either is a
subspace of quaternions, so the best pair of two kinds is one small singular value problem.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from viewer.arrays import Array, unit
from viewer.rotation import convention_maps, quaternion
from viewer.rotation.frames import BY_USE, FRAMES, Frame, frame_named
from viewer.rotation.quaternion import IDENTITY, conjugate, multiply
from viewer.tracks.diff.fit import Fit
from viewer.tracks.diff.inputs import DiffInputs, Misreading
from viewer.tracks.diff.trajectories import TrajectoryVariants

# Within these of a swap of axes, a turn is that swap and a little more. Few are so by chance.
NEAR_WORLD, NEAR_BODY = np.radians(5), np.radians(10)
_NOTHING = 1e-6
_NO_ROUTES = TrajectoryVariants()


@dataclass(frozen=True, eq=False)
class Cause:
    """Once the misreading is mended, a = turn · world_axes · b · body_axes · mounting."""

    misreading: Misreading
    turn: Array
    world_axes: Array
    body_axes: Array
    mounting: Array
    up: Array
    slack: float
    """From 0 for the best fit, to 1 for one that only just counts as fitting."""
    frame: Frame | None = None
    """A familiar frame for the doubted log, which explains both swaps of axes."""
    mirrored: bool = False
    """Whether that frame has the other handedness."""

    @cached_property
    def world(self) -> Array:
        return multiply(self.turn, self.world_axes)

    @cached_property
    def map(self) -> Array:
        """From B to A, both as read, in A's frame."""
        rest = convention_maps.joined(self.world, multiply(self.body_axes, self.mounting))
        mend = self.misreading.map
        return mend.T @ rest if self.misreading.who == "A" else rest @ mend

    @property
    def inverse(self) -> str:
        """Who is world-to-body, if either is."""
        return self.misreading.who if self.misreading.kind == "inverse" else ""

    def suits(self, routes: TrajectoryVariants) -> bool:
        return routes.suiting(self.world, self.mirrored, self.inverse) is not None

    @cached_property
    def rarity(self) -> float:
        swaps = 1.2 * turns(self.world_axes) + 1.1 * turns(self.body_axes)
        heading, tilt = heading_and_tilt(self.turn, self.up)
        world = 1.0 * (abs(heading) > _NOTHING)
        if tilt > _NOTHING:
            world += 1.5 if axis_of(self.turn) else 1.0 if tilt < NEAR_WORLD else 2.0
        size = quaternion.angle(self.mounting)
        body = turns(self.mounting) * (1.4 if axis_of(self.mounting) else 1.5 + (size > NEAR_BODY))
        tie = 0.02 * (size + abs(heading) + 2 * tilt) + 0.002 * self.slack
        return float(self.misreading.rarity + (1.15 if self.frame else swaps) + world + body + tie)


def causes(setting: DiffInputs, fit: Fit, routes: TrajectoryVariants = _NO_ROUTES) -> list[Cause]:
    """Every cause that fits, simplest first. One that the paths contradict comes later."""
    found, tables = [], []
    for misreading in setting.misreadings:
        mend = misreading.map
        moments = mend @ fit.moments if misreading.who == "A" else fit.moments @ mend.T
        tables.append(convention_maps.agreement(moments))
    # The squared angle between two near quaternions is 8 (1 − their dot product).
    best = float(np.linalg.svd(tables, compute_uv=False).max())
    least = best - fit.allowance / 8
    for misreading, table in zip(setting.misreadings, tables, strict=True):
        for world, mounting in _fitting(table, least, routes):
            # Of two that are as simple, the closer fit wins.
            slack = (best - abs(world @ table @ mounting)) / (best - least)
            found.append(_described(setting, misreading, world, mounting, slack))
    return sorted(found, key=lambda cause: cause.rarity + 2.5 * (not cause.suits(routes)))


def free_turn(fit: Fit) -> tuple[Array, float]:
    """The world axis about which world and mounting trade most freely, and by how many radians."""
    inverted = convention_maps.split(fit.map)[2]
    moments = fit.moments @ convention_maps.INVERSE if inverted else fit.moments
    worlds, values, _ = np.linalg.svd(convention_maps.agreement(moments))
    axis = multiply(worlds[:, 1], conjugate(worlds[:, 0]))[1:]
    return axis, float(np.sqrt(fit.allowance / (2 * (values[0] - values[1]) + 1e-30)))


def heading_and_tilt(turn: Array, up: Array) -> tuple[Array, Array]:
    """A turn of the world, as one about the vertical and one about a level axis."""
    turn = turn * np.where(turn[..., :1] < 0, -1, 1)
    along = turn[..., 1:] @ up
    level = np.linalg.norm(turn[..., 1:] - along[..., None] * up, axis=-1)
    return 2 * np.arctan2(along, turn[..., 0]), 2 * np.arctan2(level, np.hypot(turn[..., 0], along))


def turns(q: Array) -> bool:
    return bool(q[1:] @ q[1:] > _NOTHING**2)


def axis_of(q: Array) -> str:
    """Its letter, if this is a turn about x, y or z alone, and too large to be so by chance."""
    moving = np.flatnonzero(np.abs(q[1:]) > _NOTHING)
    return "xyz"[moving[0]] if len(moving) == 1 and quaternion.angle(q) > NEAR_WORLD else ""


def _fitting(
    table: Array, least: float, routes: TrajectoryVariants
) -> Iterator[tuple[Array, Array]]:
    lefts, values, rights = np.linalg.svd(table)
    if values[0] < least:
        return
    worlds, mountings = _kinds()
    if values[0] - values[1] < 100 * (values[0] - least):
        # The two trade freely about one axis. Try the trade that leaves either least to do.
        plane, swaps = rights[:2].T @ rights[:2], convention_maps.axis_swaps()
        mountings = [
            *mountings,
            *unit(swaps @ plane)[np.linalg.norm(swaps @ plane, axis=1) > 0.99, None],
        ]
        wanted = [IDENTITY, *(paths.best_turn for paths in routes.each)]
        worlds = [*worlds, *unit(wanted @ lefts[:, :2] @ lefts[:, :2].T)[:, None]]
    worlds = [each for each in worlds if np.linalg.norm(each @ table, 2) >= least]
    mountings = [each for each in mountings if np.linalg.norm(table @ each.T, 2) >= least]
    for world in worlds:
        for mounting in mountings:
            left, values, right = np.linalg.svd(world @ table @ mounting.T)
            if values[0] >= least:
                yield left[:, 0] @ world, right[0] @ mounting


@cache
def _kinds() -> tuple[list[Array], list[Array]]:
    """Rows that span: a swap of axes; a turn about one axis, after any swap; and any turn."""
    swaps = convention_maps.axis_swaps()
    about = [
        np.array([swap, multiply(axis, swap)])
        for swap in swaps
        for axis in convention_maps.SAME[1:]
    ]
    distinct = {tuple((rows.T @ rows).round(6).flat): rows for rows in about}
    return [*swaps[:, None], *distinct.values(), convention_maps.SAME], [
        *swaps[:, None],
        *about[:3],
        convention_maps.SAME,
    ]


def _described(
    setting: DiffInputs, misreading: Misreading, world: Array, mounting: Array, slack: float
) -> Cause:
    swaps, up = convention_maps.axis_swaps(), setting.frame.world_vector("up")
    body_axes = swaps[np.argmax(np.abs(swaps @ mounting))]
    if abs(body_axes @ mounting) < np.cos(NEAR_BODY / 2):
        body_axes = IDENTITY
    rest = quaternion.canonical(multiply(conjugate(body_axes), mounting))

    def cause(axes: Array, frame: Frame | None = None) -> Cause:
        turn = quaternion.canonical(multiply(world, conjugate(axes)))
        read = setting.frame if setting.doubted == "A" else setting.frame_of_b
        mirrored = bool(frame and frame.handedness != read.handedness)
        return Cause(misreading, turn, axes, body_axes, rest, up, slack, frame, mirrored)

    headings, tilts = heading_and_tilt(multiply(world, conjugate(swaps)), up)
    level = tilts < NEAR_WORLD
    found = [
        cause(
            IDENTITY
            if level[0] or not level.any()
            else swaps[level][np.abs(headings[level]).argmin()]
        )
    ]
    for frame, axes, body in _familiar(setting.frame, setting.frame_of_b, setting.doubted):
        index = int(np.argmax(np.abs(swaps @ axes)))
        # Where both worlds have the same up, any heading would do for any frame.
        fits = level[index] and (not level[0] or abs(headings[index]) < NEAR_WORLD)
        if fits and turns(axes) and abs(body @ body_axes) > 0.99:
            found.append(cause(axes, frame))
    return min(found, key=lambda each: round(each.rarity, 1))


@cache
def _familiar(frame: Frame, frame_of_b: Frame, doubted: str) -> list[tuple[Frame, Array, Array]]:
    """The named frames, and mirrors of the one that was read, with the swaps that each means."""
    read = frame if doubted == "A" else frame_of_b
    known = [*(FRAMES[name] for name in BY_USE), *(mirror(read, axis) for axis in range(3))]
    if doubted == "A":
        return [
            (each, *convention_maps.split(convention_maps.between(frame, each))[:2])
            for each in known
        ]
    back = convention_maps.between(frame, frame_of_b)
    return [
        (each, *convention_maps.split(convention_maps.between(each, frame) @ back)[:2])
        for each in known
    ]


def mirror(frame: Frame, axis: int) -> Frame:
    letters = list(frame.letters)
    for place in (axis, axis + 4):
        letters[place] = letters[place].translate(str.maketrans("nsewudfblr", "snwedubfrl"))
    return frame_named("".join(letters))
