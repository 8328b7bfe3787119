"""STEP, which OpenCASCADE turns into triangles and hands over as GLB, in metres."""

import re
from importlib.util import find_spec

from viewer.files.encoding import as_utf8
from viewer.models.context import BadModel, ReadContext, cut_short
from viewer.models.gltf import reader
from viewer.models.gltf.document import GltfDocument
from viewer.models.native.process import mesh_step
from viewer.scene.model import CLAY, Node

UNNAMED = re.compile(r"NAUO\d+|=>\[[\d:]+\]|\d*")
"""What an assembly calls a use of a part, when the part's own name says more."""
OTHER_FILES = re.compile(rb"(?i)=\s*DOCUMENT_FILE\s*\(")


def read(reading: ReadContext) -> Node:
    data = as_utf8(reading.path.read_bytes())[0].strip()
    if b"ISO-10303-21" not in data[:4096]:
        raise BadModel("not a STEP file: it does not begin with ISO-10303-21")
    if b"END-ISO-10303-21" not in data:
        raise cut_short("it does not end with END-ISO-10303-21")
    if not find_spec("cascadio"):
        raise BadModel(
            "reading STEP needs an extra of about 100 MB. Start `python3 run.py` with this file "
            "once, which installs it, or run `pip install cascadio`"
        )
    if OTHER_FILES.search(data):
        reading.warn("parts in other files are left out: export the assembly as one file")
    reading.progress(0.05)
    if not (glb := mesh_step(data)):
        detail = reading.warnings[0] if reading.warnings else "it may be damaged"
        raise BadModel(f"no surface could be made from it ({detail})")
    document = GltfDocument(reading, memoryview(glb))
    for node in document.json.get("nodes", []):
        if "mesh" in node and UNNAMED.fullmatch(node.get("name", "")):
            node["name"] = ""
    # STEP gives only colours, and glTF's default finish would be dull metal.
    finish = {"metallicFactor": 0, "roughnessFactor": CLAY.roughness}
    for material in document.json.get("materials", []):
        material["pbrMetallicRoughness"] = material.get("pbrMetallicRoughness", {}) | finish
    return reader.scene_of(document)
