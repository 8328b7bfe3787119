"""What moves with time: glides, the spin after a flick, playback, and the airplane's surfaces."""

from collections.abc import Callable

import numpy as np

from viewer.control.actions import playback
from viewer.rotation.rotation import Rotation
from viewer.scene.motion import Glide, Gliding
from viewer.scene.state import State

SPIN_DECAY = 0.35
"""Seconds in which a spin slows to 1/e of its speed."""
_SPIN_STOP = 0.05
_SURFACE_LAG = 0.08
_FULL_DEFLECTION = np.radians(25)
_PROPELLER_SPEED = 23.0


def advance(state: State, seconds: float) -> None:
    """Let time pass. The outcome does not depend on how it is cut into frames."""
    state.now += seconds
    state.notices = [notice for notice in state.notices if notice.until > state.now]
    for name, each in list(state.scene.motion.glides.items()):
        each.elapsed += seconds
        each.show(eased(each.elapsed / each.seconds))
        if each.elapsed >= each.seconds:
            del state.scene.motion.glides[name]
    _spin(state, seconds)
    playback.advance(state, seconds)
    if state.scene.lead.model == "airplane":
        _work_surfaces(state, seconds)


def is_moving(state: State) -> bool:
    """Whether time alone will change the picture."""
    motion = state.scene.motion
    return bool(
        motion.glides
        or motion.spin is not None
        or motion.rate.any()
        or state.scene.timeline.playing
    )


def eased(share: float) -> float:
    share = min(max(share, 0.0), 1.0)
    return share * share * (3 - 2 * share)


def glide(state: State, what: Gliding, show: Callable[[float], None], seconds: float) -> None:
    state.scene.motion.glides[what] = Glide(show, seconds)


def finish_glides(state: State) -> None:
    """Arrive at once, so that a quick next action starts from where the last one was going."""
    while state.scene.motion.glides:
        state.scene.motion.glides.popitem()[1].show(1.0)


def take_over(state: State) -> None:
    """Stop whatever is turning the model, as the user is about to."""
    finish_glides(state)
    state.scene.motion.spin = None
    state.scene.timeline.playing = False
    if state.lecture:
        state.lecture.clock = None


def _spin(state: State, seconds: float) -> None:
    spin = state.scene.motion.spin
    if spin is None:
        return
    # The exact integral of the decay, which ends at the same speed whatever the frame rate.
    last = min(1.0, _SPIN_STOP / max(float(np.linalg.norm(spin)), _SPIN_STOP))
    kept = max(float(np.exp(-seconds / SPIN_DECAY)), last)
    turn = Rotation.from_rotvec(spin * SPIN_DECAY * (1 - kept))
    state.scene.attitude = state.scene.attitude.with_orientation(
        turn * state.scene.attitude.orientation
    )
    state.scene.motion.spin = spin * kept if kept > last else None


def _work_surfaces(state: State, seconds: float) -> None:
    """Deflect the control surfaces as a pilot would to make this turn."""
    motion, orientation = state.scene.motion, state.scene.pose
    last, motion.last = motion.last or orientation, orientation
    if seconds <= 0 or (
        not motion.rate.any() and (last is orientation or last.angle_to(orientation) == 0)
    ):
        return
    measured = np.clip((last.inv() * orientation).as_rotvec() / seconds, -4, 4)
    motion.rate = measured + (motion.rate - measured) * np.exp(-seconds / _SURFACE_LAG)
    if np.abs(motion.rate).max() < 0.02:
        motion.rate = np.zeros(3)
    nose_up, nose_left, roll_left = _FULL_DEFLECTION * np.tanh(motion.rate)
    propeller = motion.hinges.get("propeller", 0.0) + _PROPELLER_SPEED * seconds * motion.rate.any()
    motion.hinges = {
        "elevator": -nose_up,
        "rudder": -nose_left,
        "aileron_left": -roll_left,
        "aileron_right": roll_left,
        "propeller": propeller % (2 * np.pi),
    }
