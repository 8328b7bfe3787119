"""Model files and arrays to `Model`. Each reader is imported only when its format is opened."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.errors import FileError, printable
from viewer.models import unsupported
from viewer.models.context import BadModel, ReadContext
from viewer.models.in_memory import model_from_arrays, model_from_trimesh
from viewer.models.tree import finish_model
from viewer.scene.model import Model

__all__ = [
    "FORMATS", "KNOWN_SUFFIXES", "SUFFIXES", "model_from_arrays", "model_from_trimesh",
    "read_model",
]  # fmt: skip


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    reader: str
    """`module:function` in this package. It takes a `ReadContext` and returns a `Node`."""
    up: str
    forward: str


FORMATS = (
    Format("STL", (".stl",), "meshes.stl:read", "+z", "-y"),
    Format("OBJ", (".obj",), "meshes.obj:read", "+y", "+z"),
    Format("PLY", (".ply",), "meshes.ply:read", "+y", "+z"),
    Format("glTF", (".gltf", ".glb"), "gltf.reader:read", "+y", "+z"),
    Format("OFF", (".off",), "meshes.off:read", "+y", "+z"),
    Format("3MF", (".3mf",), "meshes.threemf:read", "+z", "-y"),
    Format("DAE", (".dae",), "native.dae:read", "+y", "+z"),
    Format("FBX", (".fbx",), "native.fbx:read", "+y", "+z"),
    Format("3DS", (".3ds",), "native.threeds:read", "+z", "-y"),
    Format("STEP", (".step", ".stp"), "native.step:read", "+z", "-y"),
    Format("XYZ", (".xyz", ".pts"), "clouds.xyz:read", "+z", "+y"),
    Format("PCD", (".pcd",), "clouds.pcd:read", "+z", "+x"),
    Format("LAS", (".las",), "clouds.las:read", "+z", "+y"),
)
SUFFIXES = tuple(suffix for entry in FORMATS for suffix in entry.suffixes)
KNOWN_SUFFIXES = SUFFIXES + unsupported.SUFFIXES
"""With those that `read_model` refuses by name: none of these is a log."""


def read_model(path: Path, progress: Callable[[float], None] | None = None) -> Model:
    """Read a model, telling `progress` the share done. Whatever is wrong raises `FileError`."""
    try:
        with (
            np.errstate(all="ignore"),
            _uncollected(),
        ):  # NaN and overflow are found in the results.
            return _read(ReadContext(path, progress))
    except Exception as error:
        raise FileError(printable(f"{path}: {_cause(error)}")) from error


@contextmanager
def _uncollected() -> Iterator[None]:
    """Thousands of parts would start the collector again and again, with nothing to find."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read(reading: ReadContext) -> Model:
    name = reading.path.name
    if reading.path.is_file() and (cause := unsupported.refusal(name)):
        raise BadModel(cause)
    reading.check_file()
    entry = next((entry for entry in FORMATS if name.lower().endswith(entry.suffixes)), None)
    if entry is None:
        raise BadModel(f"not a known kind of model. These are read: {' '.join(SUFFIXES)}")
    module, function = entry.reader.split(":")
    root = getattr(import_module(f"{__name__}.{module}"), function)(reading)
    up, forward = reading.axes or (entry.up, entry.forward)
    model = finish_model(reading, Model(printable(name), root, up, forward, entry.name))
    reading.progress(1.0)
    return model


def _cause(error: Exception) -> str:
    match error:
        case BadModel():
            return str(error)
        case FileNotFoundError():
            return "no such file"
        case OSError():
            return f"cannot read: {error.strerror or error}"
        case MemoryError():
            return "there is not enough memory to read it"
    return f"damaged, or laid out in a way that is not supported ({error!r:.120})"
