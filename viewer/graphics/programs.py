"""Compiles the programs in shaders/, each variant when it is first needed.

A variant is chosen by its *defines*: preprocessor names, such as NORMALS, that turn features on.
"""

from collections.abc import Mapping

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.resources import resource_path

_LIGHTING_FILE = "lighting.glsl"


def shader_source(file_name: str, defines: frozenset[str]) -> str:
    """Return a shader's text, with a `#define` for each name after its version line.

    GLSL has no `#include`, so lighting.glsl is appended to any shader that mentions it.
    """
    version, body = _read_shader(file_name).split("\n", 1)
    if _LIGHTING_FILE in body:
        body += _read_shader(_LIGHTING_FILE)
    return "\n".join([version, *(f"#define {name}" for name in sorted(defines)), body])


def _read_shader(file_name: str) -> str:
    return resource_path(f"shaders/{file_name}").read_text(encoding="utf-8")


class ShaderProgram:
    """A compiled NAME.vert and NAME.frag, which remembers the values of its uniforms."""

    def __init__(self, ctx: moderngl.Context, name: str, defines: frozenset[str]) -> None:
        fragment_file = "vertex_lit.frag" if "VERTEX_LIT" in defines else f"{name}.frag"
        self.gl_program = ctx.program(
            vertex_shader=shader_source(f"{name}.vert", defines),
            fragment_shader=shader_source(fragment_file, defines),
        )
        self._uniforms: dict[str, moderngl.Uniform] = {}
        for member_name in self.gl_program:
            member = self.gl_program[member_name]
            if isinstance(member, moderngl.Uniform):
                self._uniforms[member_name] = member
        self._values: dict[str, object] = {}

    def set_uniforms(self, values: Mapping[str, object]) -> None:
        """Set uniforms by name, ignoring those that are unchanged or that this variant lacks."""
        for name, value in values.items():
            if self._values.get(name) != value and name in self._uniforms:
                self._values[name] = value
                if isinstance(value, bytes):
                    self._uniforms[name].write(value)
                else:
                    self._uniforms[name].value = value


class ShaderCache:
    """The programs that have been compiled for one OpenGL context."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._compiled: dict[tuple[str, frozenset[str]], ShaderProgram] = {}

    def get(self, name: str, defines: frozenset[str] = frozenset()) -> ShaderProgram:
        """Return the program with this name and these defines, compiling it on first use."""
        if (name, defines) not in self._compiled:
            self._compiled[name, defines] = ShaderProgram(self._ctx, name, defines)
        return self._compiled[name, defines]


def matrix_bytes(matrix: Array) -> bytes:
    """Return a matrix, or a stack of them, as GLSL stores it: float32, column by column."""
    return matrix.mT.astype(np.float32).tobytes()
