"""Runs a session in an OpenGL context with no screen, for `render` and for tests."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import moderngl

from viewer.app.jobs import Jobs
from viewer.app.session import Session
from viewer.errors import GraphicsError
from viewer.scene.state import State


@contextmanager
def offscreen_session(state: State, jobs: Jobs, samples: int = 4) -> Iterator[Session]:
    """Yield a session with an OpenGL context of its own, and release both afterwards."""
    ctx = _create_context()
    with ExitStack() as cleanup:
        cleanup.callback(ctx.release)
        # Leaving this unbinds the context. While it is bound, no window can be opened.
        cleanup.enter_context(ctx)
        session = Session(ctx, state, jobs, samples)
        cleanup.callback(session.close)
        yield session


def _create_context() -> moderngl.Context:
    """Return an OpenGL 3.3 context with no window, or raise `GraphicsError`.

    Linux tries EGL first, which needs no X server. Otherwise the system gives a hidden context.
    """
    if sys.platform == "linux":
        attempts = [{"backend": "egl"}, {}]
        advice = "install Mesa (libegl1, libgl1, libgl1-mesa-dri)"
    else:
        attempts = [{}]
        advice = "update the graphics driver"
    causes = []
    for settings in attempts:
        try:
            return moderngl.create_context(330, standalone=True, **settings)  # type: ignore[arg-type]
        except Exception as error:  # glcontext raises nothing more specific.
            causes.append(" ".join(str(error).split()))
    raise GraphicsError(f"OpenGL 3.3 is not available ({causes[0]}); {advice}")
