"""Wavefront OBJ. Objects and groups become nodes, with a mesh for each material in them."""

from __future__ import annotations

import re

import numpy as np

from viewer.arrays import Array
from viewer.models.build_mesh import add_mesh, checked_indices
from viewer.models.colors import rgba8
from viewer.models.context import LINES_LEFT_OUT, BadModel, ReadContext, cut_short
from viewer.models.meshes.mtl import Materials
from viewer.models.polygons import Indexed, add_polygons
from viewer.models.tokenizer import Tokens, keyword, spans, text_blocks
from viewer.scene.model import Node

TABLES = ("v", "vt", "vn")
STATEMENTS = {keyword(name): name for name in ("o", "g", "usemtl", "mtllib")}
CURVES = [keyword(name) for name in ("l", "curv", "surf")]
ABSENT = -1
Group = tuple[str, str, str]
"""The names of an object, a group and a material."""


def read(reading: ReadContext) -> Node:
    contents = _Contents(reading)
    for text, line in text_blocks(reading):
        if b"\\" in text:
            text = re.sub(rb"(?m)^([^#\n]*)\\[ \t]*\n", rb"\1 ", text)
        contents.add(Tokens(text, line))
    return contents.tree()


class _Contents:
    def __init__(self, reading: ReadContext) -> None:
        self.reading = reading
        self.materials = Materials(reading)
        self.tables: dict[str, list[Array]] = {name: [] for name in TABLES}
        self.lengths = dict.fromkeys(TABLES, 0)
        self.colors: list[tuple[Array, Array]] = []
        self.sizes: list[Array] = []
        self.corners: dict[str, list[Array]] = {name: [] for name in TABLES}
        self.face_count = 0
        self.names = {"o": "", "g": "", "usemtl": ""}
        self.runs: list[tuple[int, Group]] = [(0, ("", "", ""))]

    def add(self, words: Tokens) -> None:
        firsts, counts = words.lines()
        keys = words.keywords(firsts)
        faces = np.flatnonzero(keys == keyword("f"))
        sizes = counts[faces] - 1
        corners = spans(firsts[faces] + 1, sizes)
        starts, ends = words.starts[corners], words.ends[corners]
        for name in TABLES:
            lines = np.flatnonzero(keys == keyword(name))
            slash = words.find(b"/", starts, ends)
            if name == "v" or (slash > starts).any():
                indices = words.integers(starts, slash)
                if indices.min(initial=0) < 0:  # Counted back from the face's own line.
                    known = np.repeat(self.lengths[name] + lines.searchsorted(faces), sizes)
                    indices = np.where(indices < 0, indices + known + 1, indices)
                if name == "v" and indices.min(initial=1) < 1:
                    cause = (
                        "an index is out of range: it is 0, or counts back past the first vertex"
                    )
                    raise words.error(starts[indices.argmin()], cause)
                self.corners[name].append((indices - 1).clip(ABSENT, 2**31 - 1).astype(np.int32))
            else:
                self.corners[name].append(np.broadcast_to(np.int32(ABSENT), len(starts)))
            starts = np.minimum(slash + 1, ends)
            self._add_rows(words, name, firsts[lines], counts[lines] - 1)
        for line in np.flatnonzero(np.isin(keys, list(STATEMENTS))):
            face = self.face_count + int(faces.searchsorted(line))
            self._obey(STATEMENTS[int(keys[line])], words.rest_of_line(firsts[line]), face)
        if np.isin(keys, CURVES).any():
            self.reading.warn(LINES_LEFT_OUT)
        self.sizes.append(sizes.astype(np.int32))
        self.face_count += len(faces)

    def _add_rows(self, words: Tokens, name: str, firsts: Array, counts: Array) -> None:
        if not len(firsts):
            return
        needed = 1 if name == "vt" else 3
        if counts.min() < needed:
            place = words.starts[firsts[counts.argmin()]]
            raise words.error(place, f"'{name}' has too few numbers, so the file may be cut short")
        if name == "vt":
            rows = words.numbers(firsts[:, None] + np.minimum([1, 2], counts[:, None]))
            rows[:, 1] = 1 - np.where(counts > 1, rows[:, 1], 0)
        else:
            rows = words.numbers(firsts[:, None] + [1, 2, 3])
        if name == "v" and len(colored := np.flatnonzero(counts >= 6)):
            colors = words.numbers(firsts[colored, None] + [4, 5, 6]).astype(np.float32)
            self.colors.append((self.lengths[name] + colored, colors))
        self.tables[name].append(rows if name == "v" else rows.astype(np.float32))
        self.lengths[name] += len(rows)

    def _obey(self, statement: str, value: str, face: int) -> None:
        if statement == "mtllib":
            self.materials.add_library(value)
            return
        if statement == "o":
            self.names["g"] = ""
        self.names[statement] = value
        self.runs.append((face, (self.names["o"], self.names["g"], self.names["usemtl"])))

    def tree(self) -> Node:
        if not self.lengths["v"]:
            raise BadModel("not an OBJ file: it has no vertices ('v' lines)")
        positions, colors, root = _joined(self.tables["v"]), self._vertex_colors(), Node()
        if not self.face_count:
            if LINES_LEFT_OUT not in self.reading.warnings:
                matched = (
                    _joined(self.tables["vn"]) if self.lengths["vn"] == len(positions) else None
                )
                add_mesh(self.reading, root, positions, None, normals=matched, colors=colors)
            return root
        sizes = _joined(self.sizes)
        if sizes[-1] < 3:
            raise cut_short("its last face has fewer than three corners")
        corners = checked_indices(_joined(self.corners["v"]), len(positions), first=1)
        uvs, normals = self._indexed("vt"), self._indexed("vn")
        nodes = {("", ""): root}
        for (owner, group, material_name), (faces, where) in self._groups(sizes).items():
            for key, parent in (((owner, ""), ("", "")), ((owner, group), (owner, ""))):
                if key not in nodes:
                    nodes[key] = Node(key[1] or key[0])
                    nodes[parent].children.append(nodes[key])
            material = self.materials.named(material_name)
            textured = material is not None and material.color_texture is not None
            own_uvs = self._usable(uvs, where, "texture coordinate") if textured else None
            add_polygons(
                self.reading,
                nodes[owner, group],
                positions,
                _picked(sizes, faces),
                _picked(corners, where),
                material if textured or colors is None else None,
                colors=None if textured else colors,
                normals=self._usable(normals, where, "normal"),
                uvs=own_uvs and self.materials.placed(material_name, own_uvs),
            )
        return root

    def _vertex_colors(self) -> Array | None:
        if not self.colors:
            return None
        rows, values = (np.concatenate(column) for column in zip(*self.colors, strict=True))
        colors = np.full((self.lengths["v"], 4), (200, 200, 200, 255), np.uint8)
        colors[rows] = rgba8(values)
        return colors

    def _indexed(self, name: str) -> Indexed | None:
        if not self.lengths[name]:
            return None
        return _joined(self.tables[name]), _joined(self.corners[name])

    def _usable(self, indexed: Indexed | None, where: list[slice], what: str) -> Indexed | None:
        if indexed is None:
            return None
        table, rows = indexed[0], _picked(indexed[1], where)
        if rows.max(initial=ABSENT) >= len(table):
            self.reading.warn(f"a face uses a {what} that is not in the file, so they are ignored")
            return None
        # A stray corner without a texture coordinate should not cost the mesh its texture.
        missing = rows == ABSENT
        return None if (missing.any() if what == "normal" else missing.all()) else (table, rows)

    def _groups(self, sizes: Array) -> dict[Group, tuple[list[slice], list[slice]]]:
        """For each group, its stretches of faces and of corners."""
        groups: dict[Group, tuple[list[slice], list[slice]]] = {}
        ends = [start for start, _ in self.runs[1:]] + [self.face_count]
        corner = 0
        for (start, group), end in zip(self.runs, ends, strict=True):
            if end > start:
                faces, corners = groups.setdefault(group, ([], []))
                faces.append(slice(start, end))
                corners.append(slice(corner, corner := corner + int(sizes[start:end].sum())))
        return groups


def _joined(blocks: list[Array]) -> Array:
    """The blocks as one array. The list is emptied, to free them."""
    whole = np.concatenate(blocks)
    blocks.clear()
    return whole


def _picked(values: Array, stretches: list[slice]) -> Array:
    pieces = [values[stretch] for stretch in stretches]
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
