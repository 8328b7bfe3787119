"""The exact extent of a model's parts, in the file's own coordinates and in double precision."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.scene.model import IDENTITY, Mesh, Part

_BLOCK_POINTS = 32_768  # Few enough to stay in the processor's cache.
_MAX_SEPARATE_PRODUCTS = 64  # With more arrays in a block, a matrix for each point is quicker.


@dataclass(frozen=True, eq=False)
class Bounds:
    """An axis-aligned bounding box, and the bounding sphere about its centre."""

    low: Array
    high: Array
    radius: float
    """The distance from the box's centre to the farthest point; 1 if there is only one point."""

    @property
    def centre(self) -> Array:
        return (self.low + self.high) / 2

    @property
    def size(self) -> Array:
        """The box's lengths along x, y and z."""
        return self.high - self.low


class PointBlock(NamedTuple):
    """Several (n, 3) arrays, each with its 4×4 matrix, that are transformed in one batch."""

    vectors: list[Array]
    matrices: list[Array]

    def transform(self) -> Array:
        """Return all the arrays, transformed and joined, as a new float64 array of shape (3, n)."""
        joined = np.concatenate(self.vectors) if len(self.vectors) > 1 else self.vectors[0]
        columns = joined.T.astype(float, order="C")
        if all(matrix is IDENTITY for matrix in self.matrices):
            return columns
        matrices = np.array(self.matrices)
        counts = np.array([len(array) for array in self.vectors])
        columns = _multiply_runs(matrices[:, :3, :3], columns, counts)
        translations = matrices[:, :3, 3].T
        if len(counts) > 1:
            translations = np.repeat(translations, counts, axis=1)
        columns += translations
        return columns


def _multiply_runs(matrices: Array, columns: Array, counts: Array) -> Array:
    """Return the (3, n) columns, with each run of `counts[i]` multiplied by the 3×3 `matrices[i]`.

    `columns` may be overwritten.
    """
    if (matrices == matrices[0]).all():
        return matrices[0] @ columns
    if len(counts) <= _MAX_SEPARATE_PRODUCTS:
        for matrix, count, end in zip(matrices, counts, np.cumsum(counts), strict=True):
            columns[:, end - count : end] = matrix @ columns[:, end - count : end]
        return columns
    result = np.empty_like(columns)
    for axis, row in enumerate(result):
        np.einsum("jn,jn->n", matrices[:, axis].T.repeat(counts, axis=1), columns, out=row)
    return result


def measure_bounds(parts: Sequence[Part]) -> Bounds:
    """Return the bounds of every vertex of these parts."""
    positions = [part.mesh.positions for part in parts]
    blocks = list(split_into_blocks(positions, [part.matrix for part in parts]))
    boxes = np.array([_bounding_box(block) for block in blocks])
    low = boxes[:, 0].min(axis=0)
    high = boxes[:, 1].max(axis=0)
    radius = _farthest_distance(blocks, boxes, centre=(low + high) / 2)
    return Bounds(low, high, radius or 1.0)


def _bounding_box(block: PointBlock) -> tuple[Array, Array]:
    """Return the lowest and the highest corner of the block's transformed points."""
    points = block.transform()
    return points.min(axis=1), points.max(axis=1)


def _farthest_distance(blocks: list[PointBlock], boxes: Array, centre: Array) -> float:
    """Return the greatest distance of any point from `centre`, given each block's (2, 3) box.

    No point is farther away than its box's farthest corner, so most blocks can be skipped.
    """
    corners_squared = np.square(np.abs(boxes - centre).max(axis=1)).sum(axis=1)
    farthest_squared = 0.0
    for index in np.argsort(-corners_squared):
        if corners_squared[index] <= farthest_squared:
            break
        points = blocks[int(index)].transform()
        points -= centre[:, None]
        farthest_squared = max(farthest_squared, np.einsum("in,in->n", points, points).max())
    return float(np.sqrt(farthest_squared))


def measure_view_bounds(parts: Sequence[Part]) -> Bounds:
    """Return the bounds that the view is fitted to, which ignore a point cloud's outliers."""
    main_parts = [part for part in parts if not part.mesh.is_outliers]
    return measure_bounds(main_parts or parts)


def group_instances(parts: Iterable[Part]) -> dict[Mesh, Array]:
    """Return each distinct mesh of these parts, with the (k, 4, 4) matrices of its instances."""
    matrices_by_mesh: dict[Mesh, list[Array]] = {}
    for part in parts:
        matrices_by_mesh.setdefault(part.mesh, []).append(part.matrix)
    return {mesh: np.array(matrices) for mesh, matrices in matrices_by_mesh.items()}


def split_into_blocks(vectors: Iterable[Array], matrices: Iterable[Array]) -> Iterator[PointBlock]:
    """Yield the (n, 3) arrays and their 4×4 matrices, in order, as blocks that fit the cache.

    Long arrays are split over several blocks, and short ones share a block.
    """
    block = PointBlock([], [])
    free_points = _BLOCK_POINTS
    for array, matrix in zip(vectors, matrices, strict=True):
        if len(array) > free_points and block.vectors:
            yield block
            block = PointBlock([], [])
            free_points = _BLOCK_POINTS
        if len(array) > _BLOCK_POINTS:
            for start in range(0, len(array), _BLOCK_POINTS):
                yield PointBlock([array[start : start + _BLOCK_POINTS]], [matrix])
        else:
            block.vectors.append(array)
            block.matrices.append(matrix)
            free_points -= len(array)
    if block.vectors:
        yield block
