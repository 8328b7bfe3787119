"""The nose check: model files follow no one convention, so the window asks which end is forward."""

from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

from viewer.scene.model import Model
from viewer.scene.scene import Scene


class AxesGuess(NamedTuple):
    """The up and forward axes that a model's shape suggests, as names such as "+y"."""

    up: str
    forward: str | None
    """None if the model is as symmetric end to end as it is side to side."""
    is_confident: bool = False
    """Whether the two ends differ enough to say which is the nose."""


@dataclass
class NoseCheck:
    """Which models the user should be asked about, and what has been guessed about them."""

    unconfirmed_models: set[str] = field(default_factory=set)
    """The keys of the models whose axes are only their file format's defaults."""
    requested_model: str | None = None
    """The key of the model for which the user has opened the check."""
    guesses: WeakKeyDictionary[Model, list[AxesGuess | None]] = field(
        default_factory=WeakKeyDictionary
    )
    """For each model: an empty list while its shape is analysed, and then a list of one result."""

    def is_open(self, scene: Scene) -> bool:
        """Return whether the check applies to the primary body's model.

        It opens by itself only once a log or a stream moves the model, because that is when a wrong
        nose would mislead.
        """
        model_key = scene.primary.model
        return model_key == self.requested_model or (
            model_key in self.unconfirmed_models and scene.follows_log
        )
