"""Makes the offscreen framebuffers that pictures are kept in, and copies them to the window."""

from functools import cached_property
from typing import NamedTuple

import moderngl

from viewer.graphics.programs import ShaderProgram
from viewer.graphics.software_renderer import MesaShortcuts

PixelRect = tuple[int, int, int, int]
"""A rectangle in whole pixels: left, bottom, width and height."""


class RenderTexture(NamedTuple):
    """An RGBA texture, and a framebuffer that draws into it."""

    texture: moderngl.Texture
    framebuffer: moderngl.Framebuffer
    """It has no depth buffer, or a copy to it or from it would carry depth too."""


class RenderTextures:
    """Creates render textures for one context, and copies them in the driver's quickest way."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self.shortcuts = MesaShortcuts.if_applicable(ctx)

    def create(self, size: tuple[int, int]) -> RenderTexture:
        """Return a new render texture of this width and height in pixels."""
        texture = self._ctx.texture(size, 4)
        if self.shortcuts:
            self.shortcuts.use_window_channel_order(texture)
        return RenderTexture(texture, self.create_framebuffer(texture))

    def create_framebuffer(
        self, color: moderngl.Texture, depth: moderngl.Renderbuffer | None = None
    ) -> moderngl.Framebuffer:
        """Return a new framebuffer that draws into a render texture's texture."""
        framebuffer = self._ctx.framebuffer(color, depth)
        if self.shortcuts:
            self.shortcuts.use_window_row_order(framebuffer)
        return framebuffer

    def copy(
        self,
        source: RenderTexture,
        area: PixelRect,
        target: moderngl.Framebuffer,
        corner: tuple[int, int],
    ) -> None:
        """Copy an area of `source`, pixel for pixel, with its bottom left at `corner` of `target`.

        The target is left in use.
        """
        left, bottom, width, height = area
        x, y = corner
        # Both are set, since moderngl remembers the window's size from when it was made.
        target.viewport = target.scissor = x, y, width, height
        target.use()
        if self.shortcuts:
            self.shortcuts.blit(source.framebuffer, area, corner)
            return
        # Drawn with a shader, as a window refuses a blit if its driver forces multisampling.
        program, triangle = self._copy_shader
        program.set_uniforms({"u_offset": (left - x, bottom - y)})
        source.texture.use()
        self._ctx.enable_only(moderngl.NOTHING)
        self._ctx.wireframe = False
        triangle.render(vertices=3)

    @cached_property
    def _copy_shader(self) -> tuple[ShaderProgram, moderngl.VertexArray]:
        """The program that copies a texture, and the triangle that covers the viewport with it."""
        program = ShaderProgram(self._ctx, "copy", frozenset())
        return program, self._ctx.vertex_array(program.gl_program, [])


class SceneFramebuffers:
    """The framebuffers for one size of the scene's picture. Most are made when first needed."""

    def __init__(
        self, ctx: moderngl.Context, render_textures: RenderTextures, size: tuple[int, int]
    ) -> None:
        self._ctx = ctx
        self._render_textures = render_textures
        self.size = size
        self.picture = render_textures.create(size)
        """The finished picture."""
        self._hidden: dict[int, moderngl.Framebuffer] = {}

    @cached_property
    def backdrop(self) -> moderngl.Framebuffer:
        """A copy of the backdrop alone, for moving frames to start from."""
        return self._render_textures.create(self.size).framebuffer

    @cached_property
    def single_sampled(self) -> moderngl.Framebuffer:
        """A framebuffer with a depth buffer that draws straight into `picture`."""
        return self._render_textures.create_framebuffer(self.picture.texture, self._depth_buffer)

    def hidden(self, samples: int) -> moderngl.Framebuffer:
        """Return a framebuffer with so many samples, which leaves `picture` as it is."""
        if samples not in self._hidden:
            self._hidden[samples] = self._ctx.framebuffer(
                self._ctx.renderbuffer(self.size, samples=samples),
                self._ctx.depth_renderbuffer(self.size, samples=samples),
            )
        return self._hidden[samples]

    def copy(self, target: moderngl.Framebuffer, source: moderngl.Framebuffer) -> None:
        """Copy the whole of `source` to `target`, and leave that in use."""
        # moderngl ends by restoring the draw buffers of the framebuffer in use. For a window's it
        # passes GL_BACK to glDrawBuffers, which is an error before OpenGL 4.
        target.use()
        self._ctx.copy_framebuffer(target, source)

    def clear_depth(self) -> None:
        """Clear the depth buffer of `single_sampled`, and leave its colours as they are."""
        self._depth_only.clear()

    @cached_property
    def _depth_buffer(self) -> moderngl.Renderbuffer:
        return self._ctx.depth_renderbuffer(self.size)

    @cached_property
    def _depth_only(self) -> moderngl.Framebuffer:
        return self._ctx.framebuffer(depth_attachment=self._depth_buffer)
