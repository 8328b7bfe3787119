"""`Window`, in a real window under Xvfb."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import trimesh

from tests.real_window import RealWindow, wait_until
from viewer import Rotation, Window
from viewer.api import shared_ring_buffer, window_feed
from viewer.api.shared_ring_buffer import SharedRingBuffer
from viewer.app.setup import Setup, initial_state
from viewer.control.actions import bodies
from viewer.rotation.frames import get_frame

SIZE = 800, 560


def ypr(*angles):
    return Rotation.from_euler("zyx", angles, intrinsic=True, degrees=True)


@pytest.fixture
def screen(display, monkeypatch):
    monkeypatch.setenv("DISPLAY", display)

    def attach(window):
        """Return a `RealWindow` for the process of a `Window`, to look at and click on."""
        real_window = RealWindow.__new__(RealWindow)
        real_window.display = display
        real_window.environment = os.environ
        real_window.process = window._process
        return real_window.wait_until_ready()

    return attach


def test_a_script_follows_the_users_drag_and_then_takes_over(screen):
    with Window(frame="ned", size=SIZE) as window:
        real_window = screen(window)
        assert window.is_open and window.orientation.magnitude() < 1e-12
        real_window.drag([(240, 280), (280, 290), (330, 300)])
        wait_until(lambda: window.orientation.magnitude(degrees=True) > 10)
        before = real_window.screenshot()
        for yaw in range(3000):
            window.set(ypr(yaw / 30, 10, 5))
        assert window.orientation.approx_equal(ypr(2999 / 30, 10, 5))
        wait_until(lambda: np.mean(real_window.screenshot() != before) > 0.1)
        real_window.wait_until_idle()
        real_window.key("ctrl+c")  # The orientation as the window itself has it.
        assert Rotation.parse(real_window.clipboard()).approx_equal(window.orientation, 1e-4)
        links = [path.readlink() for path in Path(f"/proc/{real_window.process.pid}/fd").iterdir()]
        tables = "".join(Path("/proc/net", protocol).read_text() for protocol in ("tcp", "udp"))
        sockets = [str(link)[8:-1] for link in links if str(link).startswith("socket:")]
        assert sockets and not set(sockets) & set(tables.split())  # The screen's is a local one.

        real_window.xdotool("key", "q")
        window.wait()
        window.set(ypr(1, 2, 3))
        assert not window.is_open and window._process.returncode == 0


def test_set_does_not_wait_for_a_window_that_has_stopped(screen):
    cone = trimesh.creation.cone(1, 3)
    with Window(cone, size=SIZE, hand=True) as window:
        real_window = screen(window)
        before = real_window.screenshot()
        window._process.send_signal(signal.SIGSTOP)
        pose = ypr(0, 0, 90)
        for _ in range(50_000):
            window.set(pose, "ghost")
        window._process.send_signal(signal.SIGCONT)
        wait_until(lambda: np.mean(real_window.screenshot() != before) > 0.01)
        assert window.orientation.magnitude() < 1e-12
    assert not window.is_open and window._process.returncode == 0


@pytest.mark.parametrize("forks", [False, True])
def test_the_callers_death_closes_it(screen, forks):
    script = f"""
import os, sys
from viewer import Window
window = Window(size=(300, 200))
if {forks} and not os.fork():
    sys.stdin.read()
    os._exit(0)
print(window._process.pid, flush=True)
sys.stdin.read()
"""
    Path("unguarded.py").write_text(script)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "unguarded.py"], **pipes) as caller:
        search = ["xdotool", "search", "--all", "--pid", caller.stdout.readline().strip()]
        search += ["--name", "Trackball"]
        wait_until(lambda: subprocess.run(search, capture_output=True).stdout)
        caller.kill()
        wait_until(lambda: not subprocess.run(search, capture_output=True).stdout)


@pytest.mark.parametrize("name", ["", ":4321"])
def test_no_screen_is_the_callers_error(name, monkeypatch):
    monkeypatch.setenv("DISPLAY", name)
    with pytest.raises(RuntimeError, match="no screen"):
        Window()


def test_bad_arguments_and_files_are_named(screen):
    with pytest.raises(OSError, match="missing"):
        Window("missing.stl")
    with pytest.raises(TypeError, match="set"):
        Window(ypr(1, 2, 3))
    Path("broken.glb").write_text("no model")
    with Window("broken.glb") as window:
        with pytest.raises(TypeError, match="bare numbers"):
            window.set([1, 0, 0, 0])
        with pytest.raises(ValueError, match="one rotation, not 2"):
            window.set(ypr([1, 2, 3], [4, 5, 6]))
        with pytest.raises(TypeError, match="name must be text"):
            window.set(ypr(1, 2, 3), [1, 2, 3])
        with pytest.raises(ValueError, match="position"):
            window.set(ypr(1, 2, 3), position=[1, 2])
        with pytest.raises(OSError, match="broken"):
            window.wait()


@pytest.fixture
def feed():
    """A shared buffer, the state that it feeds with no window, and a function that polls it."""
    with tempfile.TemporaryFile() as file:
        file.truncate(shared_ring_buffer.SIZE)
        shared = SharedRingBuffer(file.fileno())
    setup = Setup(frame=get_frame("ned"))
    state = initial_state(setup)
    window_feed.WindowFeed(shared, hand=False).attach(state, setup)
    return shared, state, lambda: state.pollers[0](state)


def test_history_is_bounded_and_a_flood_loses_no_other_name(feed):
    shared, state, poll = feed
    truth, estimate = shared.add_name("truth"), shared.add_name("estimate")
    shared.write(truth, 0, ypr(5, 0, 0).as_quat("wxyz"), None)
    times = np.arange(60_000) / 1000
    for index, wxyz in enumerate(ypr(*np.outer(times, [1, 0, 0])).as_quat("wxyz")):
        shared.write(estimate, times[index], wxyz, np.array([times[index], 0, 0]))
        if index > 5000 and index % 1000 == 0:
            assert poll()
    assert poll() and not poll()
    scene = state.scene
    assert [body.label for body in scene.bodies] == ["truth", "estimate"]
    assert scene.attitude.orientation_in_frame.approx_equal(ypr(5, 0, 0))
    assert {body.playback.span[1] for body in scene.bodies} == {scene.timeline.time}
    assert scene.time_span == pytest.approx((39.999, 59.999)) and scene.view_mode == "follow"
    track = scene.bodies[1].playback.loaded.track
    assert 3900 < len(track) <= 4002 and track.positions[-1, 0] == 59.999
    assert track.rotations[-1].approx_equal(ypr(59.999, 0, 0))
    bodies.make_primary(state, scene.bodies[1])
    poll()
    assert shared.read_reply()[1] == estimate


def test_a_value_is_held_through_a_gap(feed):
    shared, state, poll = feed
    ring = shared.add_name("a")
    for moment, yaw in ((1, 0), (11, 90)):
        shared.write(ring, moment, ypr(yaw, 0, 0).as_quat("wxyz"), None)
        poll()
    assert state.scene.primary.playback.loaded.track.at(10.9).magnitude() < 1e-12
    assert state.scene.attitude.orientation_in_frame.approx_equal(ypr(90, 0, 0))
