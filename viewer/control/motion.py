"""Advances whatever moves with time: transitions, spin, playback and the airplane's surfaces."""

from collections.abc import Callable

import numpy as np

from viewer.control.actions import playback
from viewer.rotation.rotation import Rotation
from viewer.scene.motion import Transition, TransitionTarget
from viewer.scene.state import State

_SPIN_DECAY_SECONDS = 0.35  # A spin slows to 1/e of its rate in this time.
_SPIN_STOP_RATE = 0.05  # Radians a second, at which a spin ends.

_SURFACE_LAG_SECONDS = 0.08  # The time constant that smooths the control surfaces' motion.
_MAX_MEASURED_RATE = 4  # Radians a second. Limits the effect of a sudden jump in attitude.
_RESTING_RATE = 0.02  # Radians a second, below which the surfaces come to rest.
_FULL_DEFLECTION = np.radians(25)
_PROPELLER_RATE = 23.0  # Radians a second.


def advance(state: State, seconds: float) -> None:
    """Let time pass: expire notices, and step every animation and the timeline.

    The outcome does not depend on how the time is divided into frames.
    """
    state.now += seconds
    state.notices = [notice for notice in state.notices if notice.expires_at > state.now]
    _advance_transitions(state, seconds)
    _advance_spin(state, seconds)
    playback.advance(state, seconds)
    if state.scene.primary.model == "airplane":
        _advance_control_surfaces(state, seconds)


def is_moving(state: State) -> bool:
    """Return whether time alone will change the picture."""
    moving = state.scene.animation
    return bool(
        moving.transitions
        or moving.spin is not None
        or moving.angular_velocity.any()
        or state.scene.timeline.playing
    )


def smoothstep(fraction: float) -> float:
    """Return the fraction, clamped to 0 to 1 and eased so that it starts and ends at rest."""
    fraction = min(max(fraction, 0.0), 1.0)
    return fraction * fraction * (3 - 2 * fraction)


def start_transition(
    state: State, target: TransitionTarget, apply: Callable[[float], None], seconds: float
) -> None:
    """Have `apply` called in each frame with a fraction that rises from 0 to 1 over `seconds`.

    It replaces any transition that is running for the same target.
    """
    state.scene.animation.transitions[target] = Transition(apply, seconds)


def finish_transitions(state: State) -> None:
    """Jump every transition to its end, so that the next action starts from where it was going."""
    while state.scene.animation.transitions:
        _, transition = state.scene.animation.transitions.popitem()
        transition.apply(1.0)


def stop_animations(state: State) -> None:
    """Finish the transitions, and stop any spin and any lesson's animation. Playback goes on."""
    finish_transitions(state)
    state.scene.animation.spin = None
    if state.lesson:
        state.lesson.animation_time = None


def stop_all_motion(state: State) -> None:
    """Stop everything that rotates the model, playback too, because the user is about to."""
    stop_animations(state)
    state.scene.timeline.playing = False


def _advance_transitions(state: State, seconds: float) -> None:
    """Step each transition, and remove those that have ended."""
    for target, transition in list(state.scene.animation.transitions.items()):
        transition.elapsed += seconds
        transition.apply(smoothstep(transition.elapsed / transition.seconds))
        if transition.elapsed >= transition.seconds:
            del state.scene.animation.transitions[target]


def _advance_spin(state: State, seconds: float) -> None:
    """Rotate the model by the spin that a flick left, and slow that spin exponentially.

    The decay is integrated exactly, up to the stopping rate, so the frame rate has no effect.
    """
    scene = state.scene
    spin = scene.animation.spin
    if spin is None:
        return
    rate = max(float(np.linalg.norm(spin)), _SPIN_STOP_RATE)
    decay_at_stop = min(1.0, _SPIN_STOP_RATE / rate)
    decay = max(float(np.exp(-seconds / _SPIN_DECAY_SECONDS)), decay_at_stop)
    rotation = Rotation.from_rotvec(spin * _SPIN_DECAY_SECONDS * (1 - decay))
    scene.attitude = scene.attitude.with_orientation(rotation * scene.attitude.orientation)
    scene.animation.spin = spin * decay if decay > decay_at_stop else None


def _advance_control_surfaces(state: State, seconds: float) -> None:
    """Deflect the airplane's control surfaces as a pilot would to make its present rotation.

    The propeller spins for as long as the airplane is rotating.
    """
    moving = state.scene.animation
    orientation = state.scene.model_orientation
    previous = moving.previous_orientation or orientation
    moving.previous_orientation = orientation
    if seconds <= 0:
        return
    at_rest = not moving.angular_velocity.any()
    if at_rest and (previous is orientation or previous.angle_to(orientation) == 0):
        return

    measured = (previous.inv() * orientation).as_rotvec() / seconds
    measured = np.clip(measured, -_MAX_MEASURED_RATE, _MAX_MEASURED_RATE)
    moving.angular_velocity = measured + (moving.angular_velocity - measured) * np.exp(
        -seconds / _SURFACE_LAG_SECONDS
    )
    if np.abs(moving.angular_velocity).max() < _RESTING_RATE:
        moving.angular_velocity = np.zeros(3)

    nose_up, nose_left, roll_left = _FULL_DEFLECTION * np.tanh(moving.angular_velocity)
    propeller = moving.hinge_angles.get("propeller", 0.0)
    if moving.angular_velocity.any():
        propeller += _PROPELLER_RATE * seconds
    moving.hinge_angles = {
        "elevator": -nose_up,
        "rudder": -nose_left,
        "aileron_left": -roll_left,
        "aileron_right": roll_left,
        "propeller": propeller % (2 * np.pi),
    }
