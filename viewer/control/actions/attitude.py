"""Actions on the attitude and on how it is written. Each takes the state and changes it."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Concatenate, Literal, ParamSpec

import numpy as np

from viewer.control import motion, requests
from viewer.errors import printable
from viewer.rotation.euler import Convention, wrap
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import Rotation
from viewer.scene.attitude import Attitude
from viewer.scene.dialogs import Notice, Option
from viewer.scene.state import State

P = ParamSpec("P")

_NOTICE_SECONDS = {"info": 3.0, "warning": 8.0, "error": 12.0}
_OFFER_SECONDS = 20.0
_NOTICES_SHOWN = 4


def notify(
    state: State,
    text: str,
    kind: Literal["info", "warning", "error"] = "info",
    offer: Option | None = None,
) -> None:
    text = printable(text)[:400]
    others = [notice for notice in state.notices if notice.text != text]
    seconds = _OFFER_SECONDS if offer else _NOTICE_SECONDS[kind]
    state.notices = [*others, Notice(text, kind, state.now + seconds, offer)]
    del state.notices[:-_NOTICES_SHOWN]


def by_hand(action: Callable[Concatenate[State, P], None]) -> Callable[Concatenate[State, P], None]:
    """For an action that sets the attitude, which an open log or sensor alone may do."""

    @wraps(action)
    def guarded(state: State, /, *args: P.args, **kwargs: P.kwargs) -> None:
        if state.scene.follows_log:
            notify(
                state, "The log sets the attitude. Close it, on the Track page, first.", "warning"
            )
        else:
            action(state, *args, **kwargs)

    return guarded


def remember(state: State) -> None:
    """Begin an undoable change."""
    motion.take_over(state)
    state.scene.push_undo()


def as_now(state: State, earlier: Attitude) -> Attitude:
    """An earlier attitude, in the mode and the numbers that are in use now."""
    now = state.scene.attitude
    return earlier.in_mode(now.mode).written_in(now.frame, now.convention)


@by_hand
def set_orientation(state: State, orientation: Rotation) -> None:
    """`orientation` is in the opengl frame."""
    remember(state)
    state.scene.attitude = state.scene.attitude.with_orientation(orientation)


def slide_angle(state: State, index: int, radians: float) -> None:
    """One step of a continuous change, for which `remember` has been called."""
    before, angles = state.scene.attitude, state.scene.attitude.angles.copy()
    angles[index] = radians
    state.scene.attitude = after = before.with_angles(angles)
    if before.mode == "compare":  # The quaternion makes the same turn, from wherever it is.
        turn = after.gimballed * before.gimballed.inv()
        state.scene.attitude = replace(after, orientation=turn * before.orientation)


@by_hand
def nudge(state: State, ring: int, degrees: float) -> None:
    """Turn one of the gimbal's rings a little: the outermost is 0."""
    remember(state)
    index = state.scene.attitude.convention.outer_to_inner[ring]
    slide_angle(state, index, float(wrap(state.scene.attitude.angles[index] + np.radians(degrees))))


def set_mode(state: State, mode: str) -> None:
    motion.finish_glides(state)
    state.scene.motion.spin = None
    if state.lecture:
        state.lecture.clock = None
    state.scene.attitude = state.scene.attitude.in_mode(mode)


def toggle_mode(state: State, mode: str) -> None:
    set_mode(state, "quaternion" if state.scene.attitude.mode == mode else mode)


def set_frame(state: State, frame: Frame) -> None:
    """Yaw, pitch and roll stay yaw, pitch and roll; any other Euler order keeps its letters."""
    motion.finish_glides(state)
    now = state.scene.attitude
    state.scene.attitude = now.written_in(
        frame, frame.ypr if now.convention == now.frame.ypr else now.convention
    )


def set_convention(state: State, convention: Convention) -> None:
    motion.finish_glides(state)
    state.scene.attitude = state.scene.attitude.written_in(state.scene.attitude.frame, convention)


def set_trackball(state: State, style: str, gain: float) -> None:
    state.grip.style, state.grip.gain = style, min(max(gain, 0.01), 100.0)


def turn_page(state: State, pages: int) -> None:
    if state.lecture:
        state.requests.append(requests.TurnPage(pages))


@by_hand
def reset_attitude(state: State) -> None:
    remember(state)
    _fly(state, as_now(state, state.scene.home), 0.3)


@by_hand
def level(state: State) -> None:
    """To the rotation whose numbers are all zero in this frame."""
    remember(state)
    _fly(state, state.scene.attitude.with_angles([0, 0, 0]), 0.3)


@by_hand
def fly_to_lock(state: State) -> None:
    """Nose up, unless it is well on its way down."""
    remember(state)
    attitude = state.scene.attitude
    first, middle, last = attitude.angles
    nose = attitude.gimballed.apply([0, 0, -1])
    climbing = 1 if np.cross(attitude.gimbal_axes()[1], nose)[1] >= 0 else -1
    lock = attitude.nearest_lock(middle + climbing * np.pi / 4)
    _fly(state, attitude.with_angles([first, lock, last]), 0.3 + 0.4 * abs(lock - middle))


def _fly(state: State, target: Attitude, seconds: float) -> None:
    """Glide there: the quaternion by slerp, and the gimbal ring by ring."""
    start = state.scene.attitude
    turn = target.orientation * start.orientation.inv()
    change = wrap(target.angles - start.angles)

    def show(share: float) -> None:
        orientation, angles = turn**share * start.orientation, start.angles + share * change
        if share >= 1:
            state.scene.attitude = target
        elif start.mode == "quaternion":
            state.scene.attitude = start.with_orientation(orientation)
        elif start.mode == "euler":
            state.scene.attitude = start.with_angles(angles)
        else:
            state.scene.attitude = replace(start, orientation=orientation, angles=angles)

    motion.glide(state, "attitude", show, seconds)
