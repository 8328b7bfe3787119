"""NeRF's transforms.json and Gaussian splatting's cameras.json: camera-to-world poses."""

from math import nan
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.cameras import camera_tracks
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.structured.vendors import NERF, SPLAT
from viewer.logs.vendors import Vendor
from viewer.tracks.loaded_track import LoadedTrack

_KEYS = ("transform_matrix", "transform_matrix_start")


def source_of(frames: list[Any]) -> Vendor | None:
    keys = {key for frame in frames[:100] if isinstance(frame, dict) for key in frame}
    if "file_path" in keys and not keys.isdisjoint(_KEYS):
        return NERF
    return SPLAT if keys >= {"img_name", "rotation", "position"} else None


def read(document: StructuredFile, source: Vendor, frames: list[Any]) -> list[LoadedTrack]:
    frames = [frame for frame in frames if isinstance(frame, dict)]
    columns = poses.pose_columns(np.array([_matrix(frame) for frame in frames]))
    times = np.array([poses.number(str(frame.get("time"))) for frame in frames])
    if np.isfinite(times).all() and times.min() < times.max():
        columns = {poses.TIME: times} | columns
    images = [str(frame.get("file_path", frame.get("img_name")))[:1024] for frame in frames]
    return camera_tracks(document, source, images, columns)


def _matrix(frame: dict[str, Any]) -> Array:
    """The top three rows, or NaN."""
    value = frame.get(_KEYS[0], frame.get(_KEYS[1]))
    try:
        if value is None:
            value = np.column_stack([frame.get("rotation", ()), frame.get("position", ())])
        matrix = np.array(value, dtype=float).reshape(-1, 4)
    except (TypeError, ValueError, OverflowError):
        return np.full((3, 4), nan)
    if len(matrix) not in (3, 4) or not (np.abs(matrix) < 1e30).all():
        return np.full((3, 4), nan)
    is_by_columns = len(matrix) == 4 and matrix[3, :3].any() and not matrix[:3, 3].any()
    return (matrix.T if is_by_columns else matrix)[:3]
