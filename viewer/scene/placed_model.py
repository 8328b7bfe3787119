"""A model as it is mounted in the body frame: centred, scaled to radius 1, nose forward."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.scene.bounds import Bounds, measure_view_bounds
from viewer.scene.model import Model, Part

AXES = ("+x", "-x", "+y", "-y", "+z", "-z")
"""The names of the six signed axes."""


@dataclass(frozen=True, eq=False)
class PlacedModel:
    """A model, with its up and forward axes, its pivot and its hidden parts."""

    model: Model
    bounds: Bounds
    up: str
    """The name of the file's axis that points up, such as "+y"."""
    forward: str
    """The name of the file's axis along which the nose points."""
    hidden_parts: frozenset[int] = frozenset()
    """Indices into the model's parts."""
    pivot: Array = field(default_factory=lambda: np.zeros(3))
    """The point that it rotates about, measured from its centre, in body axes and model radii."""
    watertight: bool = False
    """Whether it is known to show no back face while no part is hidden, like a built-in model."""
    hinges: tuple[str, ...] = ()
    """The names of the nodes that can rotate about their own x axes."""

    @classmethod
    def from_model(cls, model: Model) -> "PlacedModel":
        """Measure a model, and place it with its own default up and forward axes."""
        return cls(model, measure_view_bounds(model.parts), model.up, model.forward)

    @cached_property
    def file_to_body(self) -> Array:
        """The 4×4 matrix from file coordinates to body coordinates, whose origin is the pivot."""
        up = axis_vector(self.up)
        forward = axis_vector(self.forward)
        matrix = np.eye(4)
        matrix[:3, :3] = np.array([np.cross(forward, up), up, -forward]) / self.bounds.radius
        matrix[:3, 3] = -matrix[:3, :3] @ self.bounds.centre - self.pivot
        return matrix

    @property
    def visible_parts(self) -> list[Part]:
        return [
            part for index, part in enumerate(self.model.parts) if index not in self.hidden_parts
        ]

    def with_axes(self, up: str | None, forward: str | None) -> "PlacedModel":
        """Return a copy with these up and forward axes, and with the pivot back at the centre.

        An axis given as None is kept, unless it would be parallel to the other one.
        """
        up, forward = parse_axes(up, forward)
        if not forward and up and are_parallel(up, self.forward):
            forward = "-y" if are_parallel(up, "+z") else "+z"
        if not up and forward and are_parallel(forward, self.up):
            up = "+y" if are_parallel(forward, "+z") else "+z"
        return replace(self, up=up or self.up, forward=forward or self.forward, pivot=np.zeros(3))


def parse_axes(up: str | None, forward: str | None) -> tuple[str | None, str | None]:
    """Return the user's up and forward axes as names such as "+z". One not given stays so.

    Raises UsageError if either is not an axis, or if the two are parallel.
    """
    if up:
        up = _parse_axis(up)
    if forward:
        forward = _parse_axis(forward)
    if up and forward and are_parallel(up, forward):
        raise UsageError(f"up ({up}) and forward ({forward}) must be different axes")
    return up, forward


def _parse_axis(text: str) -> str:
    """Return the standard name of an axis written like "z", "+Z" or "−z", or raise UsageError."""
    name = text.strip().lower().replace("−", "-")
    if not name.startswith(("+", "-")):
        name = f"+{name}"
    if name not in AXES:
        raise UsageError(f"'{text}' is not an axis. Choose from {', '.join(AXES)}.")
    return name


def are_parallel(first: str, second: str) -> bool:
    """Return whether two axis names, such as "+z" and "-z", have the same letter."""
    return first[1] == second[1]


def axis_vector(axis: str) -> Array:
    """Return the unit vector for an axis name such as "-y"."""
    sign = 1 if axis[0] == "+" else -1
    return np.eye(3)["xyz".index(axis[1])] * sign


def nearest_axis_name(vector: Array) -> str:
    """Return the name of the signed axis that is nearest to a direction, such as "-y"."""
    index = int(np.abs(vector).argmax())
    sign = "-" if vector[index] < 0 else "+"
    return sign + "xyz"[index]
