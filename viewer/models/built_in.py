"""The models that come with Trackball, each read when it is first wanted."""

from dataclasses import replace
from functools import cache

import numpy as np

from viewer.models import read_model
from viewer.resources import resource
from viewer.scene.bounds import Bounds
from viewer.scene.placed_model import PlacedModel

_HINGES = {"airplane": ("elevator", "rudder", "aileron_left", "aileron_right", "propeller")}


@cache
def built_in(name: str) -> PlacedModel:
    subject = PlacedModel.of(read_model(resource(f"assets/{name}.glb")))
    subject = replace(subject, watertight=True, hinges=_HINGES.get(name, ()))
    if name != "axes":
        return subject
    # They turn about the point where they meet, and their arrows stay the file's x, y and z.
    return replace(subject, bounds=Bounds(-np.ones(3), np.ones(3), 1.0), up="+y", forward="-z")
