"""Reads the camera-to-world poses of NeRF's transforms.json and Gaussian splatting's cameras.json.

`json_log` parses the JSON. A "frame" here is the object that describes one image.
"""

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

_FRAMES_EXAMINED = 100


def find_vendor(frames: list[Any]) -> Vendor | None:
    """Return NERF or SPLAT if the first frames have that format's keys, or else None."""
    keys: set[str] = set()
    for frame in frames[:_FRAMES_EXAMINED]:
        if isinstance(frame, dict):
            keys.update(frame)
    if "file_path" in keys and ("transform_matrix" in keys or "transform_matrix_start" in keys):
        return NERF
    if keys >= {"img_name", "rotation", "position"}:
        return SPLAT
    return None


def read_frames(document: StructuredFile, vendor: Vendor, frames: list[Any]) -> list[LoadedTrack]:
    """Return a track for each camera, timed by the frames' "time" if all have one."""
    frames = [frame for frame in frames if isinstance(frame, dict)]
    columns = poses.pose_columns(np.array([_pose_matrix(frame) for frame in frames]))
    times = np.array([poses.parse_number(str(frame.get("time"))) for frame in frames])
    if np.isfinite(times).all() and times.min() < times.max():
        columns = {poses.TIME: times} | columns
    images = [str(frame.get("file_path", frame.get("img_name")))[:1024] for frame in frames]
    return camera_tracks(document, vendor, images, columns)


def _pose_matrix(frame: dict[str, Any]) -> Array:
    """Return the top three rows of a frame's pose, of shape (3, 4), or NaN if it is invalid."""
    value = frame.get("transform_matrix", frame.get("transform_matrix_start"))
    try:
        if value is None:
            value = np.column_stack([frame.get("rotation", ()), frame.get("position", ())])
        matrix = np.array(value, dtype=float).reshape(-1, 4)
    except (TypeError, ValueError, OverflowError):
        return np.full((3, 4), nan)
    if len(matrix) not in (3, 4) or not (np.abs(matrix) < poses.MAX_MAGNITUDE).all():
        return np.full((3, 4), nan)
    is_transposed = len(matrix) == 4 and matrix[3, :3].any() and not matrix[:3, 3].any()
    if is_transposed:
        matrix = matrix.T
    return matrix[:3]
