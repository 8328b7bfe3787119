"""Reads a glTF file's small, ordinary primitives together, as a call for each costs far more
than its triangles do. Whatever is unusual or faulty is passed over, to be read by itself."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from viewer.arrays import Array
from viewer.models.colors import linear_rgba8
from viewer.models.context import BadModel
from viewer.models.gltf.accessors import Accessors, rows_of, whole_numbers
from viewer.models.gltf.document import Document, Json
from viewer.models.gltf.materials import Layout
from viewer.models.gltf.pools import Placed, cut_pool, starts_of
from viewer.scene.model import Material

FEWEST = 4
_LARGEST = 30_000  # Indices. A larger primitive is quicker by itself, which copies nothing.
_SCATTERED = 16  # A primitive that uses under one in so many of the vertices that it spans.
Looks = Callable[[int | None], tuple[Material | None, Layout]]


def read_pooled(document: Document, primitives: dict[int, Json], looks: Looks) -> dict[int, Placed]:
    """As many of these lists of triangles as can be read together, by the same keys."""
    found: dict[int, Placed] = {}
    if len(primitives) < FEWEST:
        return found
    try:
        accessors = Accessors(document)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        return found  # The fault may be in an accessor that nothing uses.
    alike: dict[tuple[Layout, bool, tuple[str, ...]], list[int]] = {}
    materials = {}
    for key, primitive in primitives.items():
        materials[key], layout = looks(primitive.get("material"))
        kind = layout, "indices" in primitive, tuple(primitive["attributes"])
        alike.setdefault(kind, []).append(key)
    for (layout, indexed, present), keys in alike.items():
        wanted = ("POSITION", "NORMAL", "COLOR_0", *(f"TEXCOORD_{n}" for n in layout.sets))
        if len(keys) < FEWEST or not set(wanted[3:4]) <= set(present):
            continue
        sources = [primitives[key] for key in keys]
        attributes = [source["attributes"] for source in sources]
        columns = {name: whole_numbers(attributes, name, -1) for name in wanted if name in present}
        if indexed:
            columns["indices"] = whole_numbers(sources, "indices", -1)
        columns = {name: rows_of(each, len(accessors.counts)) for name, each in columns.items()}
        for members in _of_one_form(accessors, columns):
            own = [keys[member] for member in members.tolist()]
            rows = {name: column[members] for name, column in columns.items()}
            with suppress(_Unusual):
                meshes = _read(document, accessors, rows, layout, [materials[key] for key in own])
                found |= {key: mesh for key, mesh in zip(own, meshes, strict=True) if mesh}
    return found


class _Unusual(Exception):
    pass


def _of_one_form(accessors: Accessors, columns: dict[str, Array]) -> Iterator[Array]:
    """The sound primitives, in sets whose accessors are laid out alike."""
    forms = np.array([accessors.forms[rows] for rows in columns.values()])
    vertices = accessors.counts[columns["POSITION"]]
    corners = accessors.counts[columns.get("indices", columns["POSITION"])]
    sound = (forms >= 0).all(axis=0) & (corners >= 3) & (corners <= _LARGEST)
    for name, rows in columns.items():
        sound &= (name == "indices") | (accessors.counts[rows] == vertices)
        sound[sound] = accessors.within_buffers(rows[sound])
    members = np.flatnonzero(sound)
    members = members[np.lexsort(forms[:, members])]
    changes = np.flatnonzero(np.diff(forms[:, members]).any(axis=0)) + 1
    return (some for some in np.split(members, changes) if len(some) >= FEWEST)


def _read(
    document: Document,
    accessors: Accessors,
    rows: dict[str, Array],
    layout: Layout,
    materials: list[Material | None],
) -> list[Placed | None]:
    vertices = accessors.counts[rows["POSITION"]]
    sizes = accessors.counts[rows.get("indices", rows["POSITION"])] // 3 * 3
    if sizes.sum() > accessors.loaded_bytes:  # The same bytes over and over, best not copied.
        raise _Unusual
    starts = starts_of(sizes)
    if "indices" in rows:
        corners = accessors.joined(rows["indices"], 0, sizes)
        if corners.dtype.kind != "u" or corners.shape[1] != 1:
            raise _Unusual
        corners = corners.ravel().astype(np.uint32, copy=False)
    else:
        corners = (np.arange(sizes.sum()) - np.repeat(starts, sizes)).astype(np.uint32)
    # Primitives may share one list of vertices, of which each takes only the stretch that it uses.
    firsts = np.minimum.reduceat(corners, starts)
    counts = np.maximum.reduceat(corners, starts).astype(int) + 1 - firsts
    if (firsts + counts > vertices).any() or counts.sum() > _SCATTERED * len(corners):
        raise _Unusual
    if firsts.any():
        corners -= np.repeat(firsts, sizes)

    def attribute(name: str, *widths: int) -> Array | None:
        if name not in rows:
            return None
        values = accessors.floats(rows[name], firsts.astype(int), counts)
        if values.shape[1] not in widths:
            raise BadModel(f"not valid glTF: {name} has {values.shape[1]} components")
        return values

    arrays = {"positions": attribute("POSITION", 3), **vertex_arrays(attribute, layout)}
    given = {name: values for name, values in arrays.items() if values is not None}
    return cut_pool(document.reading, given, counts, corners.reshape(-1, 3), sizes // 3, materials)


def vertex_arrays(
    attribute: Callable[..., Array | None], layout: Layout
) -> dict[str, Array | None]:
    colors = attribute("COLOR_0", 3, 4)
    return {
        "normals": attribute("NORMAL", 3),
        "colors": None if colors is None else linear_rgba8(colors),
        "uvs": layout.uvs(attribute),
    }
