"""Turns a Python caller's arguments into a `Setup`. One of the wrong type is refused by name."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from viewer import models
from viewer.app.setup import Setup
from viewer.errors import UsageError
from viewer.logs.open_options import OpenOptions
from viewer.rotation import type_checks

_TEXT_OPTIONS = ("mode", "view", "up", "forward", "trackball", "scene", "theme")


def make_setup(model: Any, size: Any, body: str | None, **options: Any) -> Setup:
    """Check the types of the arguments, and return their `Setup`. `options` are its fields.

    The user's saved settings are not used, so that a script looks the same for everyone.
    """
    for name in _TEXT_OPTIONS:
        if options.get(name) is not None:
            type_checks.require_text(options[name], name)
    if size is not None and (np.ndim(size) != 1 or np.asarray(size).dtype.kind not in "iuf"):
        raise type_checks.wrong_type_error("size", "a width and a height, such as (640, 480)", size)
    if body is not None:
        type_checks.require_text(body, "body")
    if body and model is not None:
        raise UsageError("body is for a built-in model; give that or a model, not both")
    return Setup(
        **_model_fields(model), size=size, open_options=(OpenOptions(body=body),), **options
    )


def _model_fields(model: Any) -> dict[str, Any]:
    """Return the `Setup` fields for a path, `(vertices, faces)`, a trimesh object or None."""
    if model is None:
        return {}
    if isinstance(model, str | os.PathLike):
        return {"files": (Path(model),)}
    if isinstance(model, tuple | list) and len(model) == 2:
        return {"model": models.model_from_arrays(*model)}
    if isinstance(model, np.ndarray | tuple | list):
        raise UsageError(
            "a model is a path, (vertices, faces) or a trimesh object; and for an orientation, "
            "bare numbers could mean many things: write Rotation.from_quat(wxyz=...)"
        )
    return {"model": models.model_from_trimesh(model)}
