"""Reads STEP. OpenCASCADE tessellates it into a GLB file, in metres, for the glTF reader."""

import re
from importlib.util import find_spec

from viewer.files.encoding import as_utf8
from viewer.models.context import HEAD_BYTES, BadModel, ReadContext, truncated_error
from viewer.models.gltf.document import GltfDocument, Json
from viewer.models.gltf.reader import read_scene
from viewer.models.native.process import tessellate_step
from viewer.scene.model import DEFAULT_MATERIAL, Node

_GENERATED_NAME = re.compile(r"NAUO\d+|=>\[[\d:]+\]|\d*")
"""The automatic names that an assembly gives to instances of its parts."""
_EXTERNAL_FILE_REFERENCE = re.compile(rb"(?i)=\s*DOCUMENT_FILE\s*\(")


def read(context: ReadContext) -> Node:
    """Read a STEP file, and return the root node. This needs the optional cascadio package."""
    data = as_utf8(context.path.read_bytes())[0].strip()
    if b"ISO-10303-21" not in data[:HEAD_BYTES]:
        raise BadModel("not a STEP file: it does not begin with ISO-10303-21")
    if b"END-ISO-10303-21" not in data:
        raise truncated_error("it does not end with END-ISO-10303-21")
    if not find_spec("cascadio"):
        raise BadModel(
            "reading STEP needs an optional package of about 100 MB. "
            "Add cascadio to Trackball's environment, as with `pip install cascadio` or "
            "`pipx inject trackball-viewer cascadio`"
        )
    if _EXTERNAL_FILE_REFERENCE.search(data):
        context.warn("parts in other files are ignored: export the assembly as one file")
    context.progress(0.05)
    glb = tessellate_step(data)
    if not glb:
        detail = context.warnings[0] if context.warnings else "it may be damaged"
        raise BadModel(f"no surface could be made from it ({detail})")
    document = GltfDocument(context, memoryview(glb))
    _clear_generated_names(document.json)
    _make_materials_non_metallic(document.json)
    return read_scene(document)


def _clear_generated_names(json: Json) -> None:
    """Clear instances' automatic names, so that each node takes the name of its part instead."""
    for node in json.get("nodes", []):
        if "mesh" in node and _GENERATED_NAME.fullmatch(node.get("name", "")):
            node["name"] = ""


def _make_materials_non_metallic(json: Json) -> None:
    """Make each material look like paint. STEP has only colours, and glTF defaults to metal."""
    finish = {"metallicFactor": 0, "roughnessFactor": DEFAULT_MATERIAL.roughness}
    for material in json.get("materials", []):
        material["pbrMetallicRoughness"] = material.get("pbrMetallicRoughness", {}) | finish
