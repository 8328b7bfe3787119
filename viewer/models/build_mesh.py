"""Turns a reader's raw arrays into a `Mesh` that keeps its promises.

Whole meshes are never widened to 64 bits, and arrays that are already right are not copied.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.models import limits
from viewer.models.colors import WHITE
from viewer.models.context import BadModel, ReadContext
from viewer.scene.model import CLAY, Material, Mesh, Node

CHUNK = 1 << 16
FAR_OFF = 16
"""A mesh this many of its own widths from the origin is recentred, to keep float32's digits."""
SAFE_REACH = (1e-3, 1e6)
"""Beyond these sizes a mesh is rescaled, since a normal's length takes edges to the 4th power."""


def chunks(count: int, step: int = CHUNK) -> Iterator[slice]:
    return (slice(start, start + step) for start in range(0, count, step))


def add_mesh(
    reading: ReadContext,
    node: Node,
    positions: Array,
    faces: Array | None,
    material: Material | None = None,
    **attributes: Array | None,
) -> None:
    """Put triangles, or points if `faces` is None, in `node`.

    `attributes` are `normals`, `colors` (uint8 RGBA) and `uvs`, one row for each position.
    """
    reading.spend(limits.PRIMITIVES, len(positions if faces is None else faces))
    arrays = {name: values for name, values in attributes.items() if values is not None}
    for name, values in arrays.items():
        if len(values) != len(positions):
            raise BadModel(f"a mesh has {len(positions):,} vertices but {len(values):,} {name}")
    arrays["positions"] = positions
    if faces is not None:
        faces = _drop_unused(arrays, checked_indices(faces, len(positions)))
    _add_finite(reading, node, arrays, faces, material)


def add_facets(reading: ReadContext, node: Node, corners: Array, colors: Array | None) -> None:
    """Triangles that each have three vertices of their own, which leaves no index to check."""
    reading.spend(limits.PRIMITIVES, len(corners) // 3)
    arrays = {"positions": corners} | ({} if colors is None else {"colors": colors})
    faces = np.arange(len(corners), dtype=np.uint32).reshape(-1, 3)
    _add_finite(reading, node, arrays, faces, None)


def _add_finite(
    reading: ReadContext,
    node: Node,
    arrays: dict[str, Array],
    faces: Array | None,
    material: Material | None,
) -> None:
    if len(arrays["positions"]) and not np.isfinite(_reach(arrays["positions"])):
        reading.warn("vertices that are NaN or infinite were left out, with their triangles")
        finite = np.asarray(np.isfinite(arrays["positions"]).all(axis=1))
        if faces is None:
            arrays = {name: values[finite] for name, values in arrays.items()}
        else:
            faces = _drop_unused(arrays, faces[finite[faces].all(axis=1)])
    if not len(arrays["positions"]):
        return
    if faces is None:
        _add_points(reading, node, arrays, material)
    else:
        _add(reading, node, arrays, faces, material)


def _add_points(
    reading: ReadContext, node: Node, arrays: dict[str, Array], material: Material | None
) -> None:
    from viewer.geometry.outliers import strays

    if not (far := strays(arrays["positions"])).any():
        _add(reading, node, arrays, None, material)
        return
    reading.warn(f"stray points, far from the rest, that the view is not fitted to: {far.sum():,}")
    _add(reading, node, {name: each[~far] for name, each in arrays.items()}, None, material)
    node.children.append(apart := Node("stray points"))
    _add(reading, apart, {name: each[far] for name, each in arrays.items()}, None, material)
    for holder in (apart, *apart.children):
        holder.meshes = [replace(mesh, stray=True) for mesh in holder.meshes]


def _add(
    reading: ReadContext,
    node: Node,
    arrays: dict[str, Array],
    faces: Array | None,
    material: Material | None,
) -> None:
    positions, matrix = fit_float32(arrays["positions"])
    colors, uvs = arrays.get("colors"), arrays.get("uvs")
    if material is None and colors is not None:
        material, colors = vertex_colored(colors)
    material = material or CLAY
    if uvs is None and material.textures:
        reading.warn("a textured mesh has no texture coordinates, and is drawn plain")
        material = material.with_textures({})
    mesh = Mesh(
        positions,
        np.empty((0, 3), np.uint32) if faces is None else _packed(faces, np.uint32),
        _unit_normals(arrays["normals"]) if "normals" in arrays else None,
        None if colors is None else _packed(colors, np.uint8),
        None if uvs is None else finite_uvs(uvs),
        material,
    )
    put(node, mesh, matrix)


def put(node: Node, mesh: Mesh, matrix: Array | None) -> None:
    if matrix is None:
        node.meshes.append(mesh)
    else:
        node.children.append(Node(matrix=matrix, meshes=[mesh]))


def checked_indices(indices: Array, count: int, first: int = 0) -> Array:
    """The indices as uint32. `first` is what the file calls its first vertex."""
    if indices.dtype == np.int32 and indices.view(np.uint32).max(initial=0) < count:
        return indices.view(np.uint32)  # Seen so, a negative one is too large.
    if indices.size and not (indices.dtype.kind == "u" and indices.max() < count):
        for extreme in (indices.min(), indices.max()):
            if not 0 <= extreme < count:
                raise BadModel(
                    f"an index is out of range: a face uses vertex {extreme + first:.0f}, "
                    f"and there are {count:,}"
                )
    return indices.astype(np.uint32, copy=False)


def compacted(indices: Array) -> tuple[Array | slice, Array]:
    """Which vertices the indices use, and the indices renumbered to count only those."""
    if not indices.size:
        return slice(0), indices
    low, high = int(indices.min()), int(indices.max()) + 1
    if high - low > 16 * indices.size:  # A small part scattered through a large shared list.
        kept, renumbered = np.unique(indices, return_inverse=True)
        return kept, renumbered.astype(np.uint32).reshape(indices.shape)
    if low:
        indices = indices - np.uint32(low)
    used = np.zeros(high - low, bool)
    for rows in chunks(len(indices), CHUNK // 8):
        used[indices[rows].astype(np.intp)] = True
    if used.all():
        return slice(low, high), indices
    numbers = np.cumsum(used, dtype=np.uint32) - np.uint32(1)
    return np.flatnonzero(used) + low, numbers[indices]


def _drop_unused(arrays: dict[str, Array], faces: Array) -> Array:
    kept, faces = compacted(faces)
    arrays.update({name: values[kept] for name, values in arrays.items()})
    return faces


def _packed(values: Array, dtype: type) -> Array:
    packed: Array = np.ascontiguousarray(values, dtype)
    return packed if packed.flags.aligned else packed.copy()


def finite_uvs(uvs: Array) -> Array:
    uvs = _packed(uvs, np.float32)
    return uvs if np.isfinite(uvs).all() else np.nan_to_num(uvs, posinf=0, neginf=0)


def _reach(positions: Array) -> float:
    return float(np.maximum(-float(positions.min()), float(positions.max())))


def fit_float32(positions: Array) -> tuple[Array, Array | None]:
    """Positions that float32 holds well, and the matrix that puts them back if they were moved."""
    sample = positions[:: max(1, len(positions) // 1000)].astype(float)  # Any near centre will do.
    low, high = sample.min(axis=0) / 2, sample.max(axis=0) / 2
    centre, half_width = low + high, (high - low).max()
    if np.abs(centre).max() > FAR_OFF * 2 * half_width:
        reach = max(_reach(positions[rows] - centre) for rows in chunks(len(positions)))
    else:
        centre, reach = np.zeros(3), _reach(positions)
    if reach > 1e100:
        raise BadModel(f"it has a coordinate of {reach:.1e}, which is beyond any real model")
    safe = reach == 0 or SAFE_REACH[0] < reach < SAFE_REACH[1]
    if safe and not centre.any():
        return _packed(positions, np.float32), None
    scale = 1.0 if safe else 2.0 ** np.frexp(reach)[1]  # A power of two loses no digits.
    fitted = np.empty(positions.shape, np.float32)
    for rows in chunks(len(positions)):
        fitted[rows] = (positions[rows] - centre) / scale
    matrix = np.diag([scale, scale, scale, 1.0])
    matrix[:3, 3] = centre
    return fitted, matrix


def _unit_normals(normals: Array) -> Array | None:
    normals = _packed(normals, np.float32)
    squares = np.einsum("ij,ij->i", normals, normals)
    shortest, longest = squares.min(), squares.max()
    if not 1e-30 < shortest <= longest < np.inf:
        return None
    return normals if shortest > 0.99 and longest < 1.01 else normals / np.sqrt(squares)[:, None]


def vertex_colored(colors: Array) -> tuple[Material, Array]:
    alpha = colors[:, 3]
    if not alpha.any():  # Scanners leave an unused alpha at zero.
        return WHITE, colors | np.array([0, 0, 0, 255], np.uint8)
    return (replace(WHITE, alpha="blend") if alpha.min() < 250 else WHITE), colors
