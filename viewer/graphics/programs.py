"""Shader programs, each compiled when it is first needed."""

from collections.abc import Mapping

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.resources import resource


def source(file_name: str, switches: frozenset[str]) -> str:
    """A shader's text, with each switch defined after its version line."""
    version, body = _text(file_name).split("\n", 1)
    body += _text("lighting.glsl") if "lighting.glsl" in body else ""
    return "\n".join([version, *(f"#define {switch}" for switch in sorted(switches)), body])


def _text(file_name: str) -> str:
    return resource(f"shaders/{file_name}").read_text(encoding="utf-8")


class ShaderProgram:
    def __init__(self, ctx: moderngl.Context, name: str, switches: frozenset[str]) -> None:
        self.gl = ctx.program(
            vertex_shader=source(f"{name}.vert", switches),
            fragment_shader=source(
                "prelit.frag" if "PRELIT" in switches else f"{name}.frag", switches
            ),
        )
        members = {name: self.gl[name] for name in self.gl}
        self._uniforms = {n: m for n, m in members.items() if isinstance(m, moderngl.Uniform)}
        self._values: dict[str, object] = {}

    def set(self, values: Mapping[str, object]) -> None:
        """Set uniforms, passing over those that are unchanged or were optimised away."""
        for name, value in values.items():
            if self._values.get(name) != value and name in self._uniforms:
                self._values[name] = value
                if isinstance(value, bytes):
                    self._uniforms[name].write(value)
                else:
                    self._uniforms[name].value = value


class ShaderPrograms:
    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._compiled: dict[tuple[str, frozenset[str]], ShaderProgram] = {}

    def get(self, name: str, switches: frozenset[str] = frozenset()) -> ShaderProgram:
        if (name, switches) not in self._compiled:
            self._compiled[name, switches] = ShaderProgram(self._ctx, name, switches)
        return self._compiled[name, switches]


def glsl(matrix: Array) -> bytes:
    """Matrices as GLSL stores them, column by column."""
    return matrix.mT.astype(np.float32).tobytes()
