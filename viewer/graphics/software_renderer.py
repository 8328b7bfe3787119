"""Detects a software renderer, and holds the viewer's only direct calls to libGL.

The calls are for speed alone, and are made only with Mesa's software renderers on Linux. moderngl
offers none of them. Each is kept because it saves at least a tenth of a frame in a drag, measured
with llvmpipe 22.3 on two cores, in a 1280×720 window under Xvfb:

- Storing pictures as the window does, in BGRA and from the top down, saves 23% to 35% of a frame's
  processor time. They are then copied to the window as plain memory.
- Copying with `glBlitFramebuffer`, and not with a shader, saves 32% to 46%. This includes the
  saving above, which needs it.
- `glFlush` lets the pixels be drawn while Python goes on. It saves no processor time, but with an
  idle core it shortens a frame by 17% to 19% in a drag, and by 7% while a log plays.
"""

import ctypes
import sys

import moderngl

_SOFTWARE_NAMES = ("llvmpipe", "softpipe", "software", "basic render")
# Not "zink (llvmpipe ...)", which loses clears of part of a framebuffer under the shortcuts.
_SHORTCUT_RENDERERS = ("llvmpipe", "softpipe")

_GL_TEXTURE_2D = 0x0DE1
_GL_RGBA = 0x1908
_GL_BGRA = 0x80E1
_GL_UNSIGNED_BYTE = 0x1401
_GL_READ_FRAMEBUFFER = 0x8CA8
_GL_COLOR_BUFFER_BIT = 0x4000
_GL_NEAREST = 0x2600
_GL_FRAMEBUFFER_FLIP_Y_MESA = 0x8BBB


def is_software(ctx: moderngl.Context) -> bool:
    """Return True if the context draws on the processor, and not on a graphics card."""
    renderer = ctx.info["GL_RENDERER"].lower()
    return any(name in renderer for name in _SOFTWARE_NAMES)


class MesaShortcuts:
    """The direct calls, for one context."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._gl = ctypes.CDLL("libGL.so.1")
        self._matches_window = bool(ctx.screen and "GL_MESA_framebuffer_flip_y" in ctx.extensions)

    @classmethod
    def if_applicable(cls, ctx: moderngl.Context) -> "MesaShortcuts | None":
        """Return the shortcuts for llvmpipe or softpipe on Linux, or None for any other."""
        if sys.platform == "linux" and ctx.info["GL_RENDERER"].startswith(_SHORTCUT_RENDERERS):
            return cls(ctx)
        return None

    def use_window_channel_order(self, texture: moderngl.Texture) -> None:
        """Reallocate an empty texture as BGRA, if the context has a window."""
        if self._matches_window:
            texture.use()
            self._gl.glTexImage2D(
                _GL_TEXTURE_2D, 0, _GL_RGBA, *texture.size, 0, _GL_BGRA, _GL_UNSIGNED_BYTE, None
            )

    def use_window_row_order(self, framebuffer: moderngl.Framebuffer) -> None:
        """Make a framebuffer store its rows from the top down, if the context has a window."""
        if self._matches_window:
            self._gl.glBindFramebuffer(_GL_READ_FRAMEBUFFER, framebuffer.glo)
            self._gl.glFramebufferParameteri(_GL_READ_FRAMEBUFFER, _GL_FRAMEBUFFER_FLIP_Y_MESA, 1)
            self._gl.glBindFramebuffer(_GL_READ_FRAMEBUFFER, self._ctx.fbo.glo)

    def blit(
        self, source: moderngl.Framebuffer, area: tuple[int, int, int, int], corner: tuple[int, int]
    ) -> None:
        """Copy an area of `source` to the framebuffer in use, with its bottom left at `corner`."""
        left, bottom, width, height = area
        x, y = corner
        source_edges = left, bottom, left + width, bottom + height
        target_edges = x, y, x + width, y + height
        self._gl.glBindFramebuffer(_GL_READ_FRAMEBUFFER, source.glo)
        self._gl.glBlitFramebuffer(*source_edges, *target_edges, _GL_COLOR_BUFFER_BIT, _GL_NEAREST)
        self._gl.glBindFramebuffer(_GL_READ_FRAMEBUFFER, self._ctx.fbo.glo)

    def flush(self) -> None:
        """Start the renderer's threads on the pixels of what has been submitted so far."""
        self._gl.glFlush()
