"""The shaders suit drivers that are stricter than Mesa, by Khronos's reference compiler."""

import itertools
import re
import subprocess
from pathlib import Path

import pytest

from tests import abilities
from viewer.graphics.programs import shader_source
from viewer.resources import resource_path

FILES = sorted(path for path in resource_path("shaders").rglob("*") if path.is_file())
STAGES = [path.name for path in FILES if path.suffix != ".glsl"]

PREREQUISITES = {
    **dict.fromkeys(["EMISSIVE_MAP", "NORMAL_MAP", "OCCLUSION_MAP", "UV_TRANSFORM"], "TEXTURED"),
    "SECOND_UVS": "UV_TRANSFORM",
    "VERTEX_LIT": "NORMALS",
}
"""Each define that is never set without another. All other combinations must compile."""


def variants(name):
    """Yield every valid combination of the defines that this shader tests for."""
    conditions = re.findall(
        r"^\s*#\s*(?:if|elif).*", shader_source(name, frozenset()), re.MULTILINE
    )
    defines = set(re.findall(r"\b[A-Z][A-Z0-9_]+\b", " ".join(conditions)))
    for count in range(len(defines) + 1):
        for chosen in map(frozenset, itertools.combinations(sorted(defines), count)):
            if defines.intersection(map(PREREQUISITES.get, chosen)) <= chosen:
                yield chosen


def compiler_errors(texts):
    """Compile shaders, given as text by file name, and return glslang's output if any fails."""
    abilities.need("glslang")
    for name, text in texts.items():
        Path(name).write_text(text, encoding="utf-8")
    errors = ""
    for start in range(0, len(texts), 200):  # Windows limits the length of a command.
        command = ["glslangValidator", *list(texts)[start : start + 200]]
        result = subprocess.run(command, capture_output=True, text=True)
        if result.returncode:
            errors += result.stdout + result.stderr
    return errors


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_shader_is_ascii(path):
    """Some drivers refuse any other character, even in a comment."""
    assert [line for line in path.read_text("utf-8").split("\n") if not line.isascii()] == []


@pytest.mark.parametrize("name", STAGES)
def test_every_variant_is_glsl_330_core(name):
    texts = {
        ".".join([*sorted(defines), name]): shader_source(name, defines)
        for defines in variants(name)
    }
    assert all(text.startswith("#version 330 core\n") for text in texts.values())
    errors = compiler_errors(texts)
    assert not errors, re.findall(r".*\nERROR.*", errors)[:5]


def test_the_variants_are_found_and_a_fault_in_one_would_show():
    assert {"TEXTURED", "UV_TRANSFORM", "SECOND_UVS", "NORMAL_MAP"} in list(variants("mesh.frag"))
    assert "ERROR" in compiler_errors(
        {"a.frag": shader_source("mesh.frag", frozenset({"EMISSIVE_MAP"}))}
    )
