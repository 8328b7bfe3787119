"""A software renderer smooths moving edges if its frames are quick. The times are made up."""

from dataclasses import replace
from itertools import cycle, islice, pairwise

import numpy as np
import pytest
import trimesh

from viewer.app import launch
from viewer.app.setup import Setup
from viewer.control.input.events import ButtonEvent, MoveEvent
from viewer.graphics import canvas
from viewer.graphics.motion_smoothing import FRAMES_JUDGED, MotionSmoothing
from viewer.models import model_from_trimesh

BOX = model_from_trimesh(trimesh.creation.box())


def decisions(jagged_ms, smooth_ms, count=200):
    """Return whether each of some frames is smoothed, if the two kinds take these times in turn."""
    smoothing = MotionSmoothing()
    result = []
    for jagged, smooth in islice(zip(cycle(jagged_ms), cycle(smooth_ms)), count):
        result.append(smoothing.is_on)
        smoothing.record((smooth if smoothing.is_on else jagged) / 1000)
    return result


@pytest.mark.parametrize(
    ("jagged_ms", "smooth_ms", "switches"),
    [
        ([8], [20], 1),
        ([16], [33], 1),
        ([17], [20], 0),
        ([8], [34], 2),  # Tried once, and never again.
        ([8, 8, 8, 500], [20, 20, 20, 500], 1),  # A stall now and then is not its doing.
        ([30, 30, 30, 1], [20], 0),
        ([10] * 20 + [40] * 20, [25] * 20 + [90] * 20, 2),  # Another program comes and goes.
    ],
)
def test_smoothing_follows_the_usual_frame_time_and_does_not_flicker(
    jagged_ms, smooth_ms, switches
):
    smoothed = decisions(jagged_ms, smooth_ms)
    assert not smoothed[0] and sum(a != b for a, b in pairwise(smoothed)) == switches


def test_smoothing_comes_back_after_a_busy_spell_but_not_if_it_was_always_slow():
    busy_spell = [20] * 100 + [90] * 10 + [20] * 890
    smoothed = decisions([8], busy_spell, 1000)
    assert smoothed[99] and not any(smoothed[110:400]) and all(smoothed[420:])
    assert not any(decisions([8], [40], 1000)[2 * FRAMES_JUDGED :])


def test_the_real_window_times_its_moving_frames(window):
    script = """if True:
        import json
        from viewer.cli import main
        from viewer.graphics.motion_smoothing import MotionSmoothing
        times = []
        MotionSmoothing.record = lambda self, seconds: times.append(seconds)
        main(["--no-ui", "--size", "200x150"])
        print(json.dumps(times))"""
    real_window = window(script=script)
    real_window.key("Up")
    times = real_window.quit()
    assert len(times) > 1 and min(times) > 0


def alpha_levels_in_a_drag(session, seconds):
    """Drag for some frames that each take `seconds`, and count the last one's levels of alpha."""
    session.transparent = True
    target = session.make_framebuffer()
    session.handle(MoveEvent(100, 75))
    session.handle(ButtonEvent("Left", True))
    for step in range(2 * FRAMES_JUDGED):
        session.handle(MoveEvent(101 + step, 75))
        session.draw(target)
        if session.canvas.awaits_frame_time:
            session.canvas.record_frame_time(seconds)
    session.handle(ButtonEvent("Left", False))
    return len(np.unique(np.frombuffer(target.read(components=4), np.uint8)[3::4]))


@pytest.mark.parametrize(("samples", "seconds", "levels"), [(4, 0.005, 5), (4, 0.1, 2), (0, 0, 2)])
def test_a_moving_outline_is_partly_covered_only_when_there_is_time(
    monkeypatch, samples, seconds, levels
):
    monkeypatch.setattr(canvas, "is_software", lambda ctx: True)
    with launch.offscreen(Setup(model=BOX, ui=False, size=(200, 150)), samples) as session:
        assert alpha_levels_in_a_drag(session, seconds) == levels


def test_a_smaller_window_gets_another_try(monkeypatch):
    monkeypatch.setattr(canvas, "is_software", lambda ctx: True)
    with launch.offscreen(Setup(model=BOX, ui=False, size=(220, 170))) as session:
        assert alpha_levels_in_a_drag(session, 0.005) == 5
        assert alpha_levels_in_a_drag(session, 0.1) == 2
        assert alpha_levels_in_a_drag(session, 0.005) == 2
        session.state.screen = replace(session.state.screen, pixels=(200, 150))
        assert alpha_levels_in_a_drag(session, 0.005) == 5
