"""3MF, with colours, textures, and the objects in separate parts that slicers write."""

from __future__ import annotations

import re
import zipfile
import zlib
from functools import cache
from xml.parsers.expat import ExpatError

import numpy as np

from viewer.arrays import Array
from viewer.models.build_mesh import add_mesh
from viewer.models.colors import classic_material
from viewer.models.context import BadModel, ReadContext, quoted
from viewer.models.meshes.threemf_package import NO_PROPERTY, Attributes, Package, Resource
from viewer.models.polygons import add_polygons
from viewer.models.textures import TextureLoader
from viewer.models.tree import emptied_after, linked
from viewer.scene.model import Node


def read(reading: ReadContext) -> Node:
    if not reading.head.startswith(b"PK"):
        raise BadModel("not a 3MF file: it is not a zip archive")
    try:
        with (
            zipfile.ZipFile(reading.path) as archive,
            emptied_after(_Build(Package(reading, archive))) as build,
        ):
            return build.root()
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise BadModel(f"its zip archive is damaged or cut short: {error!s:.100}") from error
    except ExpatError as error:
        raise BadModel(f"its XML is damaged or cut short: {error}") from error
    except KeyError as error:
        raise BadModel(f"not valid 3MF: {quoted(error.args[0])} is missing") from error
    except (ValueError, OverflowError, LookupError) as error:
        raise BadModel(f"not valid 3MF: {error!s:.100}") from error


class _Build:
    def __init__(self, package: Package) -> None:
        self.package, self.reading = package, package.reading
        self.textures = TextureLoader(self.reading)
        self.object = linked(self._object)
        self.table = cache(self._table)

    def root(self) -> Node:
        part = self.package.main_part()
        items = self.package.resources(part)["build"].entries
        return Node(children=[self._placed(part, item) for item in items])

    def _placed(self, part: str, reference: Attributes) -> Node:
        target = self.object((reference.get("path", part), reference["objectid"]))
        node = Node(target.name, meshes=target.meshes, children=target.children)
        if reference.get("transform"):
            node.matrix = np.eye(4)
            node.matrix[:3] = np.array(reference["transform"].split(), float).reshape(4, 3).T
        return node

    def _object(self, key: tuple[str, str]) -> Node:
        part, number = key
        if (source := self.package.resources(part).get(number)) is None:
            raise BadModel(f"an index is out of range: there is no object {quoted(number)}")
        node = Node(source.attributes.get("name", ""))
        if source.triangles:
            self._add_meshes(node, part, source)
        for component in source.entries:
            node.children.append(self._placed(part, component))
        return node

    def _add_meshes(self, node: Node, part: str, source: Resource) -> None:
        positions = np.array(source.vertices).reshape(-1, 3)
        faces = np.array(source.triangles).reshape(-1, 3)
        groups = np.full(len(faces), int(source.attributes.get("pid") or NO_PROPERTY), np.int32)
        entries = np.full(faces.shape, int(source.attributes.get("pindex") or 0), np.int32)
        own = np.array(source.properties).reshape(-1, 5)
        groups[own[:, 0]], entries[own[:, 0]] = own[:, 1], own[:, 2:]
        for group in np.unique(groups):
            chosen = groups == group
            self._add_group(
                node, part, str(group), positions, faces[chosen], entries[chosen].ravel()
            )

    def _add_group(
        self, node: Node, part: str, group: str, positions: Array, faces: Array, rows: Array
    ) -> None:
        resources, table = self.package.resources(part), self.table(part, group)
        if not 0 <= rows.min() <= rows.max() < len(table):
            if group != str(NO_PROPERTY):
                self.reading.warn(
                    f"material group {group} is missing, or of a kind that is not drawn"
                )
            add_mesh(self.reading, node, positions, faces)
            return
        polygons = self.reading, node, positions, np.broadcast_to(3, len(faces)), faces.ravel()
        if resources[group].kind == "texture2dgroup":
            picture = resources[resources[group].attributes["texid"]].attributes
            tiles = [picture.get(f"tilestyle{axis}", "wrap") in ("wrap", "mirror") for axis in "uv"]
            name = picture["path"]
            texture = self.textures.load(
                name, lambda: self.package.read(name), (tiles[0], tiles[1])
            )
            material = classic_material(texture=texture) if texture else None
            add_polygons(*polygons, material, uvs=(table, rows))
        elif rows.min() == rows.max():
            color = table[rows[0]] / 255
            add_polygons(*polygons, classic_material(color[:3], float(color[3])))
        else:
            add_polygons(*polygons, colors=(table, rows))

    def _table(self, part: str, group: str) -> Array:
        """A property group's texture coordinates or colours. Other kinds are empty."""
        source = self.package.resources(part).get(group, Resource("", {}))
        if source.kind == "texture2dgroup":
            return np.array([(float(each["u"]), 1 - float(each["v"])) for each in source.entries])
        codes = [each.get("color") or each.get("displaycolor") or "" for each in source.entries]
        if not all(re.fullmatch(r"#([0-9a-fA-F]{2}){3,4}", code) for code in codes):
            return np.empty((0, 4))
        return np.array([list(bytes.fromhex(f"{code[1:]}ff"[:8])) for code in codes], np.uint8)
