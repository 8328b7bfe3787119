"""The material libraries of an OBJ file."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from viewer.files.encoding import as_utf8
from viewer.models.build_mesh import compacted
from viewer.models.colors import classic_material, fractions
from viewer.models.context import MAPS_LEFT_OUT, ReadContext, quoted
from viewer.models.linked_files import Unavailable, read_companion
from viewer.models.polygons import Indexed
from viewer.models.textures import TextureLoader, with_opacity
from viewer.scene.model import Material, Texture

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_OTHER_MAPS = ("bump", "disp", "map_bump", "map_ke", "map_ks", "map_pm", "map_pr", "norm")
_OPTION = re.compile(
    rf"-(?:(o|s|t|mm)((?:\s+{_NUMBER}(?=\s)){{1,3}})"
    r"|(blendu|blendv|bm|boost|cc|clamp|colorspace|imfchan|texres|type)\s+(\S+))\s+",
    re.IGNORECASE,
)


class Materials:
    """Materials by name. A texture is read only when a face uses it."""

    def __init__(self, reading: ReadContext) -> None:
        self._reading = reading
        self._textures = TextureLoader(reading)
        self._libraries: set[str] = set()
        self._complete = True
        self._entries: dict[str, dict[str, str]] = {}
        self._made: dict[str, Material | None] = {"": None}

    def add_library(self, names: str) -> None:
        # One line may list several files, and one file's name may hold spaces.
        for name in re.split(r'(?i)(?:(?<=\.mtl)|(?<=\.mtl"))\s+', names):
            if not name or name.startswith("#"):
                return
            if name not in self._libraries:
                self._libraries.add(name)
                self._read_library(name)

    def _read_library(self, name: str) -> None:
        try:
            # A renamed model often still names the library it had before.
            twin = self._reading.path.with_suffix(".mtl").name
            path, data = read_companion(self._reading, name, otherwise=twin)
        except Unavailable as cause:
            self._reading.warn(f"material library {quoted(name)} {cause}")
            self._complete = False
            return
        self._textures.folders.insert(0, path.parent)
        entry: dict[str, str] = {}
        for line in as_utf8(data)[0].decode(errors="replace").split("\n"):
            key, value = [*line.split(maxsplit=1), "", ""][:2]
            if key.lower() == "newmtl":
                entry = self._entries[value.strip()] = {}
            else:
                entry[key.lower()] = value.strip()

    def named(self, name: str) -> Material | None:
        if name not in self._made:
            entry = self._entry(name)
            if not entry and self._complete and name.lower() not in ("(null)", "none"):
                self._reading.warn(f"material {quoted(name)} is not defined")
            self._made[name] = self._material(entry)
        return self._made[name]

    def placed(self, name: str, uvs: Indexed) -> Indexed:
        """The coordinates, scaled and moved as the options of the material's texture ask."""
        options = _split_options(self._entry(name)["map_kd"])[0]
        if "s" not in options and "o" not in options:
            return uvs
        scale = np.array([*options.get("s", "").split(), 1, 1][:2], float)
        u, v = np.array([*options.get("o", "").split(), 0, 0][:2], float)
        kept, rows = compacted(uvs[1].clip(0).astype(np.uint32))
        return uvs[0][kept] * scale + (u, 1 - scale[1] - v), rows  # Here v runs downwards.

    def _entry(self, name: str) -> dict[str, str]:
        alike = (entry for key, entry in self._entries.items() if key.lower() == name.lower())
        return self._entries.get(name) or next(alike, {})

    def _material(self, entry: dict[str, str]) -> Material | None:
        def numbers(key: str, default: float) -> list[float]:
            text = entry.get(key, "").partition("#")[0].lower().replace(",", ".")
            found = [float(number) for number in re.findall(_NUMBER, text)] or [default]
            return found[:3] if len(found) >= 3 else found[:1] * 3

        if any(map(entry.get, _OTHER_MAPS)):
            self._reading.warn(MAPS_LEFT_OUT)
        texture = self._texture(entry.get("map_kd", ""))
        if texture is None and "kd" not in entry:
            return None
        mask = self._texture(entry.get("map_d", "")) if texture else None
        if texture and mask and mask.pixels is not texture.pixels:
            texture = with_opacity(self._reading, texture, mask)
        opacity = numbers("d", 1 - numbers("tr", 0)[0])[0]
        material = classic_material(
            numbers("kd", 0.8), opacity, numbers("ns", 0)[0], numbers("ke", 0), texture
        )
        metallic, roughness = fractions([numbers("pm", 0)[0], numbers("pr", material.roughness)[0]])
        return replace(material, metallic=float(metallic), roughness=float(roughness))

    def _texture(self, statement: str) -> Texture | None:
        options, name = _split_options(statement)
        repeat = options.get("clamp") != "on"
        return self._textures.from_file(name, (repeat, repeat)) if name else None


def _split_options(statement: str) -> tuple[dict[str, str], str]:
    """A texture statement's options, and the file name after them, which may hold spaces."""
    options = {}
    while option := _OPTION.match(statement):
        options[(option[1] or option[3]).lower()] = (option[2] or option[4]).lower()
        statement = statement[option.end() :]
    return options, statement
