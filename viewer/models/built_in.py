"""The models that come with Trackball, in the `assets` folder."""

from dataclasses import replace
from functools import cache

import numpy as np

from viewer.models import read_model
from viewer.resources import resource_path
from viewer.scene.bounds import Bounds
from viewer.scene.placed_model import PlacedModel

_HINGES = {"airplane": ("elevator", "rudder", "aileron_left", "aileron_right", "propeller")}
"""For each model, the names of its nodes that rotate about a hinge."""


@cache
def built_in_model(name: str) -> PlacedModel:
    """Return the built-in model of this name, such as "airplane". It is read on first use."""
    placed_model = PlacedModel.from_model(read_model(resource_path(f"assets/{name}.glb")))
    placed_model = replace(placed_model, watertight=True, hinges=_HINGES.get(name, ()))
    if name == "axes":
        # Symmetric bounds make the arrows rotate about the point where they meet. This up and
        # forward keep them along the file's own x, y and z.
        bounds = Bounds(-np.ones(3), np.ones(3), 1.0)
        return replace(placed_model, bounds=bounds, up="+y", forward="-z")
    return placed_model
