"""Pointing a user's model the right way. It is never turned on a guess, only by the user."""

from pathlib import Path

import numpy as np

from viewer.background import in_background
from viewer.control.actions import navigation
from viewer.control.picking import nearest_point
from viewer.scene.body import BUILT_IN
from viewer.scene.nose import Guess
from viewer.scene.placed_model import axis_along, axis_vector
from viewer.scene.screen import Point
from viewer.scene.state import State
from viewer.staging.compose import stages
from viewer.staging.picture import Actor, Viewport

QUARTER_TURNS = ("yaw", "pitch", "roll")
_REACH = 24.0  # Points by which a click may miss: a nose is thin, and it is moving.


def is_asking(state: State) -> bool:
    scene = state.scene
    return state.nose.is_open(scene) and state.ui and scene.lead.shown and not state.lecture


def ask(state: State) -> None:
    state.nose.asked = state.scene.lead.model


def confirm(state: State) -> None:
    _remember(state)
    state.nose.unsure.discard(state.scene.lead.model)
    state.nose.asked = None


def align(state: State, up: str | None, forward: str | None) -> None:
    navigation.align_model(state, up, forward)
    _remember(state)


def quarter_turn(state: State, angle: str) -> None:
    """Nose right, nose up, or right wing down."""
    subject = state.scene.subject
    up, forward = axis_vector(subject.up), axis_vector(subject.forward)
    left = np.cross(up, forward)
    up, forward = {"yaw": (up, left), "pitch": (forward, -up), "roll": (left, forward)}[angle]
    align(state, axis_along(up), axis_along(forward))


def click(state: State, place: Point) -> bool:
    """Take the end of the model that is under the cursor for its nose. Says if there was one."""
    scene, subject = state.scene, state.scene.subject
    if not is_asking(state) or scene.kind == "path":
        return False
    stage = next((each for each in stages(state) if each.viewport.contains(place)), None)
    if not stage or not (actor := lead_in(state, stage)):
        return False
    cursor, reach = stage.viewport.to_ball(place), _REACH / stage.viewport.ball_radius
    point = nearest_point(subject, scene.pose, stage.camera, cursor, actor.scale, reach)
    if point is None:
        return False
    offset = np.linalg.solve(subject.placement, [*point, 1])[:3] - subject.bounds.centre
    # Part of the way to a cube: a flying wing's nose is nearer its middle than its wing roots are.
    size = np.maximum(subject.bounds.size, 0.2 * subject.bounds.radius)
    forward = axis_along(offset / np.sqrt(size))
    guessed = guess(state)
    fits = guessed and forward[1] == subject.up[1] != guessed.up[1]
    align(state, guessed.up if guessed and fits else None, forward)
    return True


def lead_in(state: State, stage: Viewport) -> Actor | None:
    own = (actor for actor in stage.actors if actor.subject is state.scene.subject)
    return next((actor for actor in own if not actor.is_ghost), None)


def is_studied(state: State) -> bool:
    """Whether `guess` has its answer. The first call sets the work going."""
    model = state.scene.subject.model
    if model not in state.nose.guesses:
        from viewer.geometry.guess_axes import guess_axes

        found = state.nose.guesses[model] = []
        work = in_background(lambda: guess_axes(model), state.wake)

        def take_up(state: State) -> bool:
            if done := work.done():
                found.append(None if work.exception() else work.result())
                state.polls.remove(take_up)
            return done

        state.polls.append(take_up)
    return bool(state.nose.guesses[model])


def guess(state: State) -> Guess | None:
    return state.nose.guesses[state.scene.subject.model][0] if is_studied(state) else None


def suggestion(state: State) -> tuple[str, str] | None:
    """Up and forward, if the shape speaks for others than those in use."""
    subject, guessed = state.scene.subject, guess(state)
    if not guessed:
        return None
    keep = not guessed.clear and guessed.forward and guessed.forward[1] == subject.forward[1]
    other = subject.aligned(guessed.up, None if keep else guessed.forward)
    axes = other.up, other.forward
    return None if axes == (subject.up, subject.forward) else axes


def flags(state: State) -> str:
    """With equals signs, so that no shell or parser takes -y for an option."""
    return f"--up={state.scene.subject.up} --forward={state.scene.subject.forward}"


def _remember(state: State) -> None:
    key, subject = state.scene.lead.model, state.scene.subject
    if key not in BUILT_IN and Path(key).is_file():
        state.preferences.alignments[str(Path(key).resolve())] = subject.up, subject.forward
