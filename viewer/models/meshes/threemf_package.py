"""3MF's container: a zip of XML parts, parsed as a stream so that no element tree is built."""

from __future__ import annotations

import re
import zipfile
from array import array
from dataclasses import dataclass, field
from urllib.parse import unquote
from xml.parsers import expat

from viewer.models import limits
from viewer.models.context import LINES_LEFT_OUT, BadModel, ReadContext, quoted
from viewer.models.linked_files import Unavailable

Attributes = dict[str, str]
NO_PROPERTY = -1
# The others (slices, booleans, displacement, volumes, encryption) change or hide the shape.
SUPPORTED = ("/core/", "/material/", "/production/", "/trianglesets/", "/beamlattice/")


@dataclass
class Resource:
    """An object, a group of colours or texture coordinates, a texture, or the build."""

    kind: str
    attributes: Attributes
    entries: list[Attributes] = field(default_factory=list)
    vertices: array[float] = field(default_factory=lambda: array("d"))
    triangles: array[int] = field(default_factory=lambda: array("i"))
    properties: array[int] = field(default_factory=lambda: array("i"))
    """For each triangle that has its own: its number, its group, and an entry for each corner."""


class Package:
    def __init__(self, reading: ReadContext, archive: zipfile.ZipFile) -> None:
        self.reading, self.archive = reading, archive
        self._members = {_key(member.filename): member for member in archive.infolist()}
        self._parts: dict[str, dict[str, Resource]] = {}

    def main_part(self) -> str:
        links = self.read("_rels/.rels") if "_rels/.rels" in self._members else b""
        link = re.search(rb"""<[^<>]*/3dmodel["'][^<>]*>""", links[:100_000])
        target = link and re.search(rb"""Target=["']([^"']*)""", link[0])
        return target[1].decode(errors="replace") if target else "3D/3dmodel.model"

    def read(self, name: str) -> bytes:
        member = self._member(name)
        with self.archive.open(member) as file:
            return file.read(member.file_size)

    def resources(self, name: str) -> dict[str, Resource]:
        """A model part's resources by id, with its build under "build"."""
        if _key(name) not in self._parts:
            try:
                member = self._member(name)
            except Unavailable as cause:
                raise BadModel(f"its part {quoted(name)} {cause}") from None
            part, parser = _Part(self.reading), expat.ParserCreate()
            parser.StartElementHandler, parser.EntityDeclHandler = part.add_element, _refuse_entity
            with self.archive.open(member) as file:
                while block := file.read(1 << 20):
                    parser.Parse(block, False)
                    self.reading.progress(0.9 * file.tell() / member.file_size)
            parser.Parse(b"", True)
            self._parts[_key(name)] = part.resources
        return self._parts[_key(name)]

    def _member(self, name: str) -> zipfile.ZipInfo:
        if (member := self._members.get(_key(name))) is None:
            raise Unavailable("is not in the archive")
        self.reading.spend(limits.UNPACKED, member.file_size)
        return member


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


class _Part:
    def __init__(self, reading: ReadContext) -> None:
        self.reading = reading
        self.resources: dict[str, Resource] = {}
        self.current = Resource("", {})

    def add_element(self, tag: str, attributes: Attributes) -> None:
        tag, current = tag.rpartition(":")[2], self.current
        if tag == "triangle":
            if first := attributes.get("p1"):
                group = attributes.get("pid") or current.attributes.get("pid") or NO_PROPERTY
                corners = first, attributes.get("p2") or first, attributes.get("p3") or first
                current.properties.extend(
                    (len(current.triangles) // 3, *map(int, (group, *corners)))
                )
            current.triangles.extend(
                (int(attributes["v1"]), int(attributes["v2"]), int(attributes["v3"]))
            )
        elif tag == "vertex":
            current.vertices.extend(
                (float(attributes["x"]), float(attributes["y"]), float(attributes["z"]))
            )
        elif tag in ("component", "item", "base", "color", "tex2coord", "multi"):
            current.entries.append(_unprefixed(attributes))
        elif tag == "build" or "id" in attributes:
            self.current = self.resources[attributes.get("id", tag)] = Resource(tag, attributes)
        elif tag == "beamlattice":
            self.reading.warn(LINES_LEFT_OUT)
        elif tag == "model":
            for prefix in attributes.get("requiredextensions", "").split():
                name = attributes.get(f"xmlns:{prefix}", prefix)
                if not any(known in name for known in SUPPORTED):
                    raise BadModel(
                        f"it requires the extension {quoted(name)}, which is not supported"
                    )


def _refuse_entity(*_: object) -> None:
    raise BadModel("its XML declares entities, which 3MF forbids")


def _unprefixed(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}
