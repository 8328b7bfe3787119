"""A model as it is mounted in the body frame: centred, scaled to radius 1, nose forward."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.scene.bounds import Bounds, framing
from viewer.scene.model import Model, Part

AXES = ("+x", "-x", "+y", "-y", "+z", "-z")


@dataclass(frozen=True, eq=False)
class PlacedModel:
    model: Model
    bounds: Bounds
    up: str
    forward: str
    hidden: frozenset[int] = frozenset()
    """Indices into the model's parts."""
    pivot: Array = field(default_factory=lambda: np.zeros(3))
    """The point that it turns about, from its centre, in body axes and radii."""
    watertight: bool = False
    """Known to show no back face while it is whole, as our own models are."""
    hinges: tuple[str, ...] = ()
    """The nodes that can turn about their own x axes."""

    @classmethod
    def of(cls, model: Model) -> "PlacedModel":
        return cls(model, framing(model.parts), model.up, model.forward)

    @cached_property
    def placement(self) -> Array:
        """4×4, from the file's coordinates to the body's, with the pivot at the origin."""
        up, forward = axis_vector(self.up), axis_vector(self.forward)
        matrix = np.eye(4)
        matrix[:3, :3] = np.array([np.cross(forward, up), up, -forward]) / self.bounds.radius
        matrix[:3, 3] = -matrix[:3, :3] @ self.bounds.centre - self.pivot
        return matrix

    @property
    def visible_parts(self) -> list[Part]:
        return [part for index, part in enumerate(self.model.parts) if index not in self.hidden]

    def aligned(self, up: str | None, forward: str | None) -> "PlacedModel":
        """Standing and pointing along these axes of the file. One left out makes way if it must."""
        up, forward = checked_axes(up, forward)
        if not forward and up and up[1] == self.forward[1]:
            forward = "-y" if up[1] == "z" else "+z"
        if not up and forward and forward[1] == self.up[1]:
            up = "+y" if forward[1] == "z" else "+z"
        return replace(self, up=up or self.up, forward=forward or self.forward, pivot=np.zeros(3))


def checked_axes(up: str | None, forward: str | None) -> tuple[str | None, str | None]:
    """Each as one of `AXES`, where it is given."""
    up, forward = up and _axis_named(up), forward and _axis_named(forward)
    if up and forward and up[1] == forward[1]:
        raise UsageError(f"up ({up}) and forward ({forward}) must be different axes")
    return up, forward


def _axis_named(text: str) -> str:
    """One of `AXES`, from "z", "+Z" or "−z"."""
    name = text.strip().lower().replace("−", "-")
    name = name if name.startswith(("+", "-")) else f"+{name}"
    if name not in AXES:
        raise UsageError(f"'{text}' is not an axis. Choose from {', '.join(AXES)}.")
    return name


def axis_vector(axis: str) -> Array:
    return np.eye(3)["xyz".index(axis[1])] * (1 if axis[0] == "+" else -1)


def axis_along(vector: Array) -> str:
    """The one of `AXES` that is nearest to a direction."""
    index = int(np.abs(vector).argmax())
    return ("-" if vector[index] < 0 else "+") + "xyz"[index]
