"""COLLADA, read by assimp once the XML is checked and cleared of what would stop it."""

from __future__ import annotations

import re
from contextlib import suppress
from xml.etree import ElementTree

from viewer.files.encoding import as_utf8
from viewer.models.context import (
    ANIMATION_LEFT_OUT,
    LINES_LEFT_OUT,
    SKINS_LEFT_OUT,
    BadModel,
    ReadContext,
)
from viewer.models.native.assimp import read_with_assimp
from viewer.models.tree import linked, measure
from viewer.scene.model import Node

DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?(?:encoding=["']([\w-]+)[^>]*)?\?>""")


def read(reading: ReadContext) -> Node:
    # Some exporters leave the ampersands in names unescaped.
    text = re.sub(r"&(?!#?\w+;)", "&amp;", _as_text(reading.path.read_bytes()))
    try:
        document = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise BadModel(f"its XML is damaged or cut short: {error}") from None
    for element in document.iter():
        element.tag = element.tag.rpartition("}")[2]
    if document.tag != "COLLADA":
        raise BadModel("not a DAE file: it has no COLLADA element")
    _check_nodes(document)
    if document.find("library_animations/animation") is not None:
        reading.warn(ANIMATION_LEFT_OUT)
    if document.find("library_controllers/controller") is not None:
        reading.warn(SKINS_LEFT_OUT)
    for mesh in list(document.iter("mesh")):
        for lines in [*mesh.findall("lines"), *mesh.findall("linestrips")]:
            reading.warn(LINES_LEFT_OUT)
            mesh.remove(lines)  # The binding gives up on a file with anything but triangles.
    # assimp calls a node by its id, and people know it by its name.
    names = {}
    for number, node in enumerate(document.iter("node")):
        name = node.get("name") or node.get("id", "")
        names[node.attrib.setdefault("id", f"unnamed-node-{number}")] = name
    try:
        data = ElementTree.tostring(document, encoding="utf-8")
    except RecursionError:
        raise BadModel("its XML is nested too deeply") from None
    return read_with_assimp(reading, data, ".dae", rename=lambda key: names.get(key, ""))


def _as_text(data: bytes) -> str:
    """The XML without its declaration, whose encoding is believed only for a legacy code page."""
    utf8, found = as_utf8(data)
    if not (declaration := DECLARATION.match(utf8)):
        return utf8.decode()
    if found == "windows-1252" and declaration[1]:
        with suppress(LookupError, ValueError):
            return data.decode(declaration[1].decode()).partition("?>")[2]
    return utf8[declaration.end() :].decode()


def _check_nodes(document: ElementTree.Element) -> None:
    """Refuse cycles and runaway instancing by name, rather than let assimp die of them."""
    nodes = list(document.iter("node"))
    by_url = {f"#{node.get('id')}": node for node in nodes}

    @linked
    def outline(element: ElementTree.Element) -> Node:
        urls = [instance.get("url", "") for instance in element.findall("instance_node")]
        inner = [*element.findall("node"), *(by_url[url] for url in urls if url in by_url)]
        return Node(children=[outline(child) for child in inner])

    for scene in document.iter("visual_scene"):
        measure(outline(scene), {})
