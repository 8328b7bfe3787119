"""Actions of the nose check, which sets the up and forward axes of a user's model.

A guess from the model's shape is only ever suggested. The model is rotated only by the user.
"""

from pathlib import Path

import numpy as np

from viewer.arrays import Array
from viewer.background import run_in_background
from viewer.control.actions import navigation
from viewer.control.picking import pick_nearest_point
from viewer.scene.body import BUILT_IN_MODELS
from viewer.scene.model import Model
from viewer.scene.nose import AxesGuess
from viewer.scene.placed_model import PlacedModel, are_parallel, axis_vector, nearest_axis_name
from viewer.scene.screen import Point
from viewer.scene.state import State
from viewer.staging.compose import build_viewports
from viewer.staging.picture import Actor, Viewport

QUARTER_TURNS = ("yaw", "pitch", "roll")
"""The angles by which the user can rotate the model in steps of 90°."""
_CLICK_TOLERANCE = 24.0  # Points by which a click may miss: a nose is thin, and it is moving.
_MIN_SIDE_RADII = 0.2  # The least length that a side of the model's box counts as, in its radii.


def is_check_visible(state: State) -> bool:
    """Return whether the nose check is on screen."""
    scene = state.scene
    return (
        state.nose_check.is_open(scene)
        and state.show_ui
        and scene.primary.visible
        and not state.lesson
    )


def open_check(state: State) -> None:
    """Open the nose check for the primary model."""
    state.nose_check.requested_model = state.scene.primary.model


def confirm_axes(state: State) -> None:
    """Accept the primary model's present axes, save them, and close the check."""
    _save_axes(state)
    state.nose_check.unconfirmed_models.discard(state.scene.primary.model)
    state.nose_check.requested_model = None


def set_axes(state: State, up: str | None, forward: str | None) -> None:
    """Set the primary model's up and forward axes, and save them. None keeps one if it can."""
    navigation.align_model(state, up, forward)
    _save_axes(state)


def rotate_quarter_turn(state: State, angle: str) -> None:
    """Rotate the model 90° in the body: "yaw" nose right, "pitch" up, "roll" right wing down."""
    placed_model = state.scene.placed_model
    up = axis_vector(placed_model.up)
    forward = axis_vector(placed_model.forward)
    left = np.cross(up, forward)
    axes_after = {"yaw": (up, left), "pitch": (forward, -up), "roll": (left, forward)}
    new_up, new_forward = axes_after[angle]
    set_axes(state, nearest_axis_name(new_up), nearest_axis_name(new_forward))


def pick_nose(state: State, position: Point) -> None:
    """Make the end of the model at this window position its nose, if the check is on screen."""
    if not is_check_visible(state) or state.scene.view_mode == "path":
        return
    point = _model_point_at(state, position)
    if point is None:
        return
    placed_model = state.scene.placed_model
    forward = _axis_toward(placed_model, point)
    up = None
    # If the nose lies along the present up axis, that has to change: prefer the guessed one.
    shape_guess = guessed_axes(state)
    if (
        shape_guess
        and are_parallel(forward, placed_model.up)
        and not are_parallel(forward, shape_guess.up)
    ):
        up = shape_guess.up
    set_axes(state, up, forward)


def find_primary_actor(state: State, viewport: Viewport) -> Actor | None:
    """Return the actor that draws the primary model solid in this viewport, if there is one."""
    for actor in viewport.actors:
        if actor.placed_model is state.scene.placed_model and not actor.is_ghost:
            return actor
    return None


def is_guess_ready(state: State) -> bool:
    """Return whether the primary model's shape has been analysed. The first call starts that."""
    model = state.scene.placed_model.model
    if model not in state.nose_check.guesses:
        _start_guessing(state, model)
    return bool(state.nose_check.guesses[model])


def guessed_axes(state: State) -> AxesGuess | None:
    """Return the axes that the primary model's shape suggests, or None if none is known yet."""
    return (
        state.nose_check.guesses[state.scene.placed_model.model][0]
        if is_guess_ready(state)
        else None
    )


def suggested_axes(state: State) -> tuple[str, str] | None:
    """Return the up and forward axes to suggest, or None unless they differ from those in use."""
    placed_model = state.scene.placed_model
    shape_guess = guessed_axes(state)
    if not shape_guess:
        return None
    forward = shape_guess.forward
    if forward and not shape_guess.is_confident and are_parallel(forward, placed_model.forward):
        forward = None  # An unclear guess is no reason to swap the nose and the tail.
    suggested = placed_model.with_axes(shape_guess.up, forward)
    axes = suggested.up, suggested.forward
    return None if axes == (placed_model.up, placed_model.forward) else axes


def axes_flags(state: State) -> str:
    """Return the command-line flags for the primary model's axes.

    They have equals signs, so that no shell or parser takes -y for an option.
    """
    return f"--up={state.scene.placed_model.up} --forward={state.scene.placed_model.forward}"


def _model_point_at(state: State, position: Point) -> Array | None:
    """Return the primary model's point at or near a window position, in body coordinates."""
    viewports = build_viewports(state)
    viewport = next((viewport for viewport in viewports if viewport.rect.contains(position)), None)
    actor = find_primary_actor(state, viewport) if viewport else None
    if not viewport or not actor:
        return None
    scene = state.scene
    cursor = viewport.rect.to_ball(position)
    tolerance = _CLICK_TOLERANCE / viewport.rect.ball_radius
    return pick_nearest_point(
        scene.placed_model, scene.model_orientation, viewport.camera, cursor, actor.scale, tolerance
    )


def _axis_toward(placed_model: PlacedModel, body_point: Array) -> str:
    """Return the name of the file's axis that points from the model's centre toward a point."""
    bounds = placed_model.bounds
    offset = np.linalg.solve(placed_model.file_to_body, [*body_point, 1])[:3] - bounds.centre
    # Scale the box part of the way to a cube: a flying wing's nose is nearer to its centre than
    # its wing roots are.
    size = np.maximum(bounds.size, _MIN_SIDE_RADII * bounds.radius)
    return nearest_axis_name(offset / np.sqrt(size))


def _start_guessing(state: State, model: Model) -> None:
    """Analyse a model's shape in the background. A failure counts as no guess."""
    from viewer.geometry.guess_axes import guess_axes

    results: list[AxesGuess | None] = []
    state.nose_check.guesses[model] = results
    future = run_in_background(lambda: guess_axes(model), state.wake)

    def collect_result(state: State) -> bool:
        if not future.done():
            return False
        results.append(None if future.exception() else future.result())
        state.pollers.remove(collect_result)
        return True

    state.pollers.append(collect_result)


def _save_axes(state: State) -> None:
    """Store the primary model's axes in the preferences, if it comes from a file."""
    model_key = state.scene.primary.model
    placed_model = state.scene.placed_model
    if model_key not in BUILT_IN_MODELS and Path(model_key).is_file():
        path = str(Path(model_key).resolve())
        state.preferences.model_axes[path] = placed_model.up, placed_model.forward
