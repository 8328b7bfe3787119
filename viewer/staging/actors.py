"""Builds the actors that show the scene's bodies: the primary one solid, and the rest as ghosts."""

import numpy as np

from viewer.arrays import Array
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.body import Body, Held, Keyed
from viewer.scene.palette import Color
from viewer.scene.state import State
from viewer.staging.picture import Actor, Label, Mark

TRAIL_RADIUS = 1.08
"""In world units: the sphere just outside the model, on which trails and labels lie."""
NOSE = np.array([0.0, 0.0, -TRAIL_RADIUS])
"""The point of that sphere ahead of the model, in body axes."""
WING_TIP = np.array([TRAIL_RADIUS, 0.0, 0.0])
"""The point of that sphere to the model's right, in body axes."""

_GHOST_OPACITY = 0.5


def model_orientation(body: Body, frame: Frame, orientation: Rotation | Array) -> Rotation | Array:
    """Return the orientation in which to draw the model of a body that has this orientation.

    The "axes" model lies along the frame's body axes, which may take a reflection. A tailsitter's
    model stands on its tail.
    """
    if body.model == "axes":
        return _as_matrix(orientation) @ frame.body_axes.T
    if body.stance:
        return _as_matrix(orientation) @ body.stance.as_matrix()
    return orientation


def model_actor(state: State, orientation: Rotation | Array) -> Actor:
    """Return the primary body's model, in its own colours, at this orientation."""
    scene = state.scene
    hinges = dict(scene.motion.hinges) if scene.lead.model == "airplane" else {}
    pose = model_orientation(scene.lead, scene.attitude.frame, orientation)
    return Actor(scene.subject, pose, hinges=hinges, edges=scene.edges)


def ghost(
    state: State, orientation: Rotation | Array, color: Color, body: Body | None = None
) -> Actor:
    """Return a translucent model of `body`, or else of the primary body, at this orientation."""
    scene = state.scene
    body = body or scene.lead
    pose = model_orientation(body, scene.attitude.frame, orientation)
    return Actor(scene.models[body.model], pose, tint=palette.faded(color, _GHOST_OPACITY))


def ghost_marks(state: State, body: Body) -> list[Mark]:
    """Return a secondary body's ghost and label at the current time, if anything moves it."""
    scene = state.scene
    time = scene.timeline.time
    if body.reel:
        orientation = body.reel.at(time).as_matrix()
    elif isinstance(body.mover, Keyed) and scene.timeline.keys:
        orientation = scene.keyed_path(body.mover.method).matrix_at(time)
    elif isinstance(body.mover, Held):
        orientation = body.mover.pose.as_matrix()
    else:
        return []
    return [ghost(state, orientation, body.color, body), *name_label(body, orientation)]


def name_label(body: Body, orientation: Rotation | Array) -> list[Mark]:
    """Return the body's label, at its nose. A cloud has none here: `attitude_cloud` labels it."""
    if isinstance(body.mover, Held) and body.mover.is_cloud:
        return []
    return [Label(_as_matrix(orientation) @ NOSE, body.label, body.color, small=True)]


def _as_matrix(orientation: Rotation | Array) -> Array:
    return orientation.as_matrix() if isinstance(orientation, Rotation) else orientation
