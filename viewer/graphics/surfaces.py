"""Framebuffers, and the quickest way that the driver has of copying one into another."""

import ctypes
import sys
from functools import cached_property
from typing import NamedTuple

import moderngl

from viewer.graphics.gpu_mesh import is_software
from viewer.graphics.programs import ShaderProgram

Area = tuple[int, int, int, int]
"""Whole pixels: left, bottom, width and height."""

_TEXTURE_2D, _RGBA, _BGRA, _UNSIGNED_BYTE = 0x0DE1, 0x1908, 0x80E1, 0x1401
_READ, _COLOR, _NEAREST, _FLIP_Y = 0x8CA8, 0x4000, 0x2600, 0x8BBB


class Surface(NamedTuple):
    texture: moderngl.Texture
    framebuffer: moderngl.Framebuffer
    """Colour alone, or a copy to it or from it would carry depth too."""


class Surfaces:
    """With Mesa's software renderer it calls OpenGL itself, for what moderngl does not offer."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._gl = ctypes.CDLL("libGL.so.1") if is_llvmpipe(ctx) else None
        # Laid out as a window is, in BGRA from the top down, pixels are copied to one as plain
        # memory. Otherwise they are drawn there, which takes twenty times as long.
        self._like_a_window = bool(
            self._gl and ctx.screen and "GL_MESA_framebuffer_flip_y" in ctx.extensions
        )

    def new(self, size: tuple[int, int]) -> Surface:
        texture = self._ctx.texture(size, 4)
        if self._gl and self._like_a_window:
            texture.use()
            self._gl.glTexImage2D(_TEXTURE_2D, 0, _RGBA, *size, 0, _BGRA, _UNSIGNED_BYTE, None)
        return Surface(texture, self.framebuffer(texture))

    def framebuffer(
        self, color: moderngl.Texture, depth: moderngl.Renderbuffer | None = None
    ) -> moderngl.Framebuffer:
        framebuffer = self._ctx.framebuffer(color, depth)
        if self._gl and self._like_a_window:
            self._gl.glBindFramebuffer(_READ, framebuffer.glo)
            self._gl.glFramebufferParameteri(_READ, _FLIP_Y, 1)
            self._gl.glBindFramebuffer(_READ, self._ctx.fbo.glo)
        return framebuffer

    def flush(self) -> None:
        """llvmpipe's threads start on the pixels only when told."""
        if self._gl:
            self._gl.glFlush()

    def use_depths(self, near: float, far: float) -> bool:
        """Squeeze all depths into this part of 0 to 1, if that can be done."""
        if self._gl:
            self._gl.glDepthRange(ctypes.c_double(near), ctypes.c_double(far))
        return bool(self._gl)

    def copy(
        self, source: Surface, area: Area, target: moderngl.Framebuffer, corner: tuple[int, int]
    ) -> None:
        """An area of `source`, pixel for pixel, with its bottom left at `corner` of `target`."""
        ctx, (left, bottom, width, height), (x, y) = self._ctx, area, corner
        # moderngl remembers the window's size from when it was made.
        target.viewport = target.scissor = x, y, width, height
        target.use()
        if self._gl:
            self._gl.glBindFramebuffer(_READ, source.framebuffer.glo)
            corners = left, bottom, left + width, bottom + height, x, y, x + width, y + height
            self._gl.glBlitFramebuffer(*corners, _COLOR, _NEAREST)
            self._gl.glBindFramebuffer(_READ, target.glo)
            return
        # A window refuses a blit if its driver is set to force multisampling.
        program, triangle = self._cover
        program.set({"u_offset": (left - x, bottom - y)})
        source.texture.use()
        ctx.enable_only(moderngl.NOTHING)
        ctx.wireframe = False
        triangle.render(vertices=3)

    @cached_property
    def _cover(self) -> tuple[ShaderProgram, moderngl.VertexArray]:
        program = ShaderProgram(self._ctx, "copy", frozenset())
        return program, self._ctx.vertex_array(program.gl, [])


def is_llvmpipe(ctx: moderngl.Context) -> bool:
    return sys.platform == "linux" and is_software(ctx)
