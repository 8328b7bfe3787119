"""Keeps the scene's picture between frames, and draws it as finely as there is time for.

A changing scene may be drawn as a draft: with a simplified level of detail (LOD) if a full frame
was measured to be slow, and on a software renderer with lit vertices, and multisampled only if its
frames are quick. Once the scene rests, the full picture is drawn out of sight, a slice at a time,
and replaces the draft. On a software renderer, a huge model's comes first without multisampling.

A *primitive* is a triangle, or a point of a cloud.
"""

import math
import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

import moderngl

from viewer.graphics.draw_calls import RenderQuality
from viewer.graphics.framebuffers import RenderTextures, SceneFramebuffers
from viewer.graphics.gpu_model import GpuModel, GpuModels
from viewer.graphics.motion_smoothing import MotionSmoothing
from viewer.graphics.painter import Painter
from viewer.graphics.software_renderer import is_software
from viewer.scene import palette
from viewer.staging.picture import Picture

_SLOW_FRAME_SECONDS = 0.02  # A LOD is used only where a full frame takes longer than this.
# A LOD is sized to take this long. Its triangles are larger, so it really takes about twice that.
_LOD_SECONDS = 0.002
_MIN_LOD_PRIMITIVES = 20_000
_MAX_LOD_SHARE = 0.6  # A LOD that keeps more of the primitives than this is not worth making.

# A software renderer would stall on more primitives than this. It is not made to try: its speed is
# assumed, and a quick preview is drawn from the first frame.
_MAX_SOFTWARE_PRIMITIVES = 1_500_000
_ASSUMED_SOFTWARE_SECONDS_PER_PRIMITIVE = 1e-7
_FRAMES_OF_MOTION = 5  # A scene that has changed so often is moving, and not just being set up.

_PRIMITIVES_PER_REFINE = 200_000  # Drawn between two looks at the user's input.
_PRIMITIVES_PER_FLUSH = 4_000
_FRAMES_BETWEEN_TIMINGS = 64  # On a graphics card.
_NEW_WORKLOAD_RATIO = 3  # If the number of primitives changes by more, the old timing is dropped.


class Canvas:
    """The scene's pixels, and the models on the graphics card that they were drawn from.

    `wake` is called, from another thread, when background work on a model has finished. `samples`
    is the number of samples to a pixel at full quality.
    """

    def __init__(self, ctx: moderngl.Context, wake: Callable[[], None], samples: int = 4) -> None:
        self._ctx = ctx
        self._wake = wake
        self._is_software = is_software(ctx)
        self._full_quality = RenderQuality(min(samples, ctx.max_samples))
        self.models: GpuModels = {}
        self.render_textures = RenderTextures(ctx)
        self._painter = Painter(ctx, self.models)
        self._framebuffers = SceneFramebuffers(ctx, self.render_textures, (1, 1))

        self._picture = Picture([], (1, 1), 1.0, palette.BACKGROUND)
        self._picture_fingerprint: Hashable = None
        self._backdrop_fingerprint: Hashable = None
        self._refinement: Iterator[bool] | None = None
        """The drawing of the full picture, while it is under way."""
        self.needs_refining = False
        """Whether there is a finer picture still to draw."""
        self.uses_lod = False
        """Whether the current picture may hold simplified meshes."""

        self._primitives = 0
        """In the picture's foreground, at full detail."""
        self._frames_of_workload = 0
        """Frames since the number of primitives last changed greatly."""
        self._seconds_per_primitive = 0.0
        """As measured on the last timed frame, or 0 if it is not known."""
        self._smoothing = MotionSmoothing()
        self.awaits_frame_time = False
        """Whether the picture is a software renderer's draft, for `record_frame_time` to time."""

    @property
    def busy(self) -> bool:
        """Whether background work on any model, such as its normals or its LOD, is unfinished."""
        return any(model.busy for model in self.models.values())

    def show(self, picture: Picture, final: bool = False) -> bool:
        """Draw the picture unless the canvas holds it already, and return True if it was drawn.

        It may be drawn as a draft, unless `final` insists on full quality.
        """
        fingerprint = picture.fingerprint()
        needs_finishing = final and (self.needs_refining or self.busy)
        if fingerprint == self._picture_fingerprint and not needs_finishing:
            return False
        self._picture = picture
        self._picture_fingerprint = fingerprint
        self._refinement = None
        if picture.size != self._framebuffers.size:
            self._framebuffers = SceneFramebuffers(self._ctx, self.render_textures, picture.size)
            self._smoothing = MotionSmoothing()
        self._track_workload(self._upload_models(wait=final))
        if self._is_huge and not final:
            self._build_previews()

        quality = self._full_quality if final else self._draft_quality()
        for _ in self._draw(quality, self._should_time(quality), pause_after=math.inf):
            pass
        self.uses_lod = quality.use_lod
        self.awaits_frame_time = self._is_software and not final
        # The first frame of a new workload is drawn again at rest, so that it can be timed.
        self.needs_refining = not final and (
            quality != self._full_quality or self._frames_of_workload == 0
        )
        return True

    def record_frame_time(self, seconds: float) -> None:
        """Note how long the whole window took to draw, which decides if drafts are multisampled."""
        self.awaits_frame_time = False
        self._smoothing.record(seconds)

    def refine(self) -> bool:
        """Draw one more slice of a finer picture, and return True if that completed it."""
        # Multisampling a huge model takes several times as long, so its detail is shown first.
        quality = RenderQuality(samples=0) if self._shows_huge_lod else self._full_quality
        if self._refinement is None:
            self._refinement = self._draw(quality, timed=True, pause_after=_PRIMITIVES_PER_REFINE)
        paused = next(self._refinement, False)
        if paused:
            return False
        self._refinement = None
        self.needs_refining = quality != self._full_quality
        self.uses_lod = False
        return True

    def poll_background_work(self) -> None:
        """Keep the models' background work going, unless it would hold up the full picture."""
        # A careful LOD takes longer than the full picture, and only a moving scene needs it.
        is_newly_opened = self._shows_huge_lod and self._frames_of_workload < _FRAMES_OF_MOTION
        if self._refinement is not None or is_newly_opened:
            return
        for model in self.models.values():
            if model.poll_tasks(self._lod_share):
                self.needs_refining = True

    def copy_to(self, target: moderngl.Framebuffer, target_height: int) -> None:
        """Copy the picture to the top left corner of `target`, and leave that in use."""
        width, height = self._framebuffers.size
        corner = 0, target_height - height
        self.render_textures.copy(self._framebuffers.picture, (0, 0, width, height), target, corner)

    @property
    def _is_huge(self) -> bool:
        """Whether the scene would stall a software renderer, and this is one."""
        return self._is_software and self._primitives > _MAX_SOFTWARE_PRIMITIVES

    @property
    def _shows_huge_lod(self) -> bool:
        """Whether the current picture is a simplified one of a huge scene."""
        return self._is_huge and self.uses_lod

    @property
    def _lod_share(self) -> float:
        """The share of the primitives that there is time for while the scene moves; 1 for all."""
        full_seconds = self._primitives * self._seconds_per_primitive
        if full_seconds <= _SLOW_FRAME_SECONDS:
            return 1.0
        share = max(_LOD_SECONDS / full_seconds, _MIN_LOD_PRIMITIVES / self._primitives)
        return share if share < _MAX_LOD_SHARE else 1.0

    def _draft_quality(self) -> RenderQuality:
        """Return the quality at which to draw a scene that is changing."""
        use_lod = self._lod_share < 1
        if self._is_software:
            samples = self._full_quality.samples if self._smoothing.is_on else 0
            return RenderQuality(samples, vertex_lit=True, use_lod=use_lod)
        return RenderQuality(self._full_quality.samples, use_lod=use_lod)

    def _should_time(self, quality: RenderQuality) -> bool:
        """Return True if the next frame is to measure how long a primitive takes to draw.

        Timing stalls a graphics card, and a first frame also compiles and uploads. So a card is
        timed now and then, from the second frame on. A software renderer is slow enough to be
        timed at once.
        """
        if self._is_software:
            return not self._seconds_per_primitive
        is_due = self._frames_of_workload % _FRAMES_BETWEEN_TIMINGS == 1
        return is_due and quality == self._full_quality

    def _build_previews(self) -> None:
        """Give the models crude LODs at once, if they are too slow to draw in full."""
        if not self._seconds_per_primitive:
            self._seconds_per_primitive = _ASSUMED_SOFTWARE_SECONDS_PER_PRIMITIVE
        if self._lod_share < 1:
            for model in self.models.values():
                model.build_previews(self._lod_share)

    def _upload_models(self, wait: bool) -> int:
        """Put the picture's models on the graphics card, and release any others.

        Returns the number of primitives in the foreground. With `wait`, any normals that the models
        need are computed now, and not in the background.
        """
        previous_models = self.models.copy()
        self.models.clear()  # In place, because the painter shares it.
        primitives = 0
        for viewport in self._picture.viewports:
            pixels_per_unit = viewport.pixels_per_unit(self._picture.pixels_per_point)
            for actor in viewport.actors:
                model = actor.placed_model.model
                if model not in self.models:
                    uploaded = previous_models.get(model)
                    self.models[model] = uploaded or GpuModel(self._ctx, self._wake)
                gpu_model = self.models[model]
                gpu_model.request_normals(actor.placed_model, pixels_per_unit * actor.scale, wait)
                if not actor.in_backdrop:
                    primitives += gpu_model.primitives
        return primitives

    def _track_workload(self, primitives: int) -> None:
        """Count a frame of so many primitives, and drop the timing if that is a great change."""
        previous = self._primitives
        self._primitives = primitives
        if previous / _NEW_WORKLOAD_RATIO <= primitives <= previous * _NEW_WORKLOAD_RATIO:
            self._frames_of_workload += 1
        else:
            self._frames_of_workload = 0
            self._seconds_per_primitive = 0.0
            self._smoothing = MotionSmoothing()

    def _draw(self, quality: RenderQuality, timed: bool, pause_after: float) -> Iterator[bool]:
        """Draw the picture, pausing to yield True after every `pause_after` primitives.

        With `timed`, it also measures the time for each primitive, not counting the pauses.
        """
        earlier_seconds = 0.0
        resumed_at = time.perf_counter()
        drawn = 0
        drawn_at_pause = 0
        # A picture with pauses must stay out of sight until it is whole.
        is_hidden = quality.samples > 0 or pause_after < math.inf
        target = self._prepare_target(quality, is_hidden)
        for primitives in self._draw_foreground(target, quality):
            drawn += primitives
            if drawn // _PRIMITIVES_PER_FLUSH > (drawn - primitives) // _PRIMITIVES_PER_FLUSH:
                self._flush()
            if drawn - drawn_at_pause >= pause_after:
                self._ctx.finish()
                earlier_seconds += time.perf_counter() - resumed_at
                drawn_at_pause = drawn
                yield True
                resumed_at = time.perf_counter()
        if timed and drawn:
            self._ctx.finish()
            seconds = earlier_seconds + time.perf_counter() - resumed_at
            self._seconds_per_primitive = seconds / drawn
        self._flush()
        if is_hidden:
            self._framebuffers.copy(self._framebuffers.picture.framebuffer, target)

    def _flush(self) -> None:
        """Let a software renderer's threads work on the pixels, while this thread goes on."""
        if self.render_textures.shortcuts:
            self.render_textures.shortcuts.flush()

    def _prepare_target(self, quality: RenderQuality, is_hidden: bool) -> moderngl.Framebuffer:
        """Return the framebuffer to draw into, holding the backdrop and nothing else."""
        if is_hidden:
            target = self._framebuffers.hidden(quality.samples)
            self._draw_backdrop(target, quality)
            return target
        target = self._framebuffers.single_sampled
        backdrops = [replace(view, marks=view.backdrop) for view in self._picture.viewports]
        if not any(view.marks for view in backdrops):
            self._draw_backdrop(target, quality)
            return target

        # The backdrop seldom changes, so its pixels are kept from one frame to the next.
        picture_pixels = self._framebuffers.picture.framebuffer
        fingerprint = replace(self._picture, viewports=backdrops).fingerprint()
        if fingerprint == self._backdrop_fingerprint:
            self._framebuffers.copy(picture_pixels, self._framebuffers.backdrop)
        else:
            self._backdrop_fingerprint = fingerprint
            self._draw_backdrop(target, quality)
            self._framebuffers.copy(self._framebuffers.backdrop, picture_pixels)
        self._framebuffers.clear_depth()
        return target

    def _draw_backdrop(self, target: moderngl.Framebuffer, quality: RenderQuality) -> None:
        """Clear the target, and draw each viewport's backdrop into it."""
        picture = self._picture
        target.viewport = 0, 0, *target.size
        target.depth_mask = True
        target.use()
        target.clear(*picture.background)
        for viewport in picture.viewports:
            self._painter.draw_backdrop(viewport, target, picture.pixels_per_point, quality)

    def _draw_foreground(
        self, target: moderngl.Framebuffer, quality: RenderQuality
    ) -> Iterator[int]:
        """Draw the rest of each viewport, yielding the number of primitives in each slice."""
        scale = self._picture.pixels_per_point
        for viewport in self._picture.viewports:
            yield from self._painter.draw_foreground(viewport, target, scale, quality)
