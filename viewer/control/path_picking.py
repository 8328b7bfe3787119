"""Finds the moment on a path that lies under the cursor."""

import numpy as np

from viewer.arrays import Array
from viewer.scene.scene import Scene
from viewer.staging import path_scale


def nearest_on_path(scene: Scene, cursor: Array) -> tuple[float, float]:
    """The time at which the path passes nearest, and how near that is, in ball radii."""
    way = scene.travellers[0][1].way
    indices = path_scale.outline(way, scene.camera)
    indices = np.append(indices, indices[-1])  # So that one point alone is a segment too.
    seen = scene.camera.project(path_scale.whole_way(scene)(way.lerp(way.places, indices)))[:, :2]
    starts, steps = seen[:-1] - cursor, np.diff(seen, axis=0)
    shares = -np.sum(starts * steps, axis=1) / np.maximum(np.sum(steps**2, axis=1), 1e-30)
    shares = shares.clip(0, 1) * (np.diff(way.piece_at(indices)) == 0)
    misses = np.linalg.norm(starts + shares[:, None] * steps, axis=1)
    best = misses.argmin()
    # By distance, not by time: the body may have stood still for most of a segment's samples.
    start, end = way.lerp(way.distances, indices[best : best + 2])
    index = way.index_after(start + shares[best] * (end - start)).clip(*indices[best : best + 2])
    return float(way.lerp(way.times, index)), float(misses[best])
