import os
import subprocess
import sys
import threading
import time
import tracemalloc
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from tests import abilities
from tests.logs.flight import CLEAN, FLIGHT, lines
from tests.real_window import PATIENCE_SECONDS
from tests.serial_board import Board
from viewer.errors import FileError
from viewer.logs import LogOptions
from viewer.logs.live import serial_ports
from viewer.logs.live.source import LiveSource
from viewer.logs.live.status import Phase, StreamStatus
from viewer.rotation.rotation import Rotation

needs_terminals = pytest.mark.skipif(not abilities.has("pty"), reason="pty: needs pseudo-terminals")


def wait_until(condition):
    """Poll `condition` until it returns something true, and return that."""
    deadline = time.monotonic() + 20
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.002)
    return result


@pytest.fixture
def pipe(monkeypatch):
    """The writing end of a pipe that is standard input."""
    read_end, write_end = os.pipe()
    with os.fdopen(read_end, "rb") as stdin, os.fdopen(write_end, "wb") as end:
        monkeypatch.setattr(sys, "stdin", stdin)
        yield end


def follow(pipe, *pieces, **options):
    """Send the pieces to a new source, close the pipe, and return the source once it has ended."""
    source = LiveSource.stdin(LogOptions(**options), lambda: None)
    for piece in pieces:
        send(pipe, piece)
    pipe.close()
    wait_until(lambda: source.status.phase is Phase.ENDED)
    return source


def send(pipe, data):
    pipe.write(data if isinstance(data, bytes) else data.encode())
    pipe.flush()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Booting 1 2 3\n" + CLEAN, {}),
        (CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), {}),
        (CLEAN.encode("utf-16"), {}),
        ("# timestamp tx ty tz qx qy qz qw\n" + lines("{t} 0 0 0 {x} {y} {z} {w}"), {}),
        ("t,a,b,c\n" + lines("{t},{roll},{pitch},{yaw}"),
         {"columns": ("c", "b", "a"), "layout": "ypr"}),
        (lines("Orientation: 1,2,3\nQuaternion: {w}, {x}, {y}, {z}\nCalibration: 0, 1, 0, 0"), {}),
        (lines("Orientation: {yaw}, {pitch}, {roll}\nCalibration: 0, 1, 0, 0"), {"layout": "ypr"}),
        (lines("xyzw: {x} {y} {z} {w}\nypr: 1 2 3"), {}),
        (lines("{x} {y} {z} {w}"), {"layout": "xyzw"}),
        ("7,8\n" + lines("{ms},{yaw},{pitch},{roll}\nAccel: 1,2,3,4\n1,2,3"), {"layout": "ypr"}),
        (lines("{rad[0]},{rad[1]},{rad[2]}"), {"layout": "ypr", "angle_unit": "rad"}),
    ],
    ids=range(11),
)  # fmt: skip
def test_lines_of_every_sort(pipe, text, options):
    before = time.monotonic()
    source = follow(pipe, text, frame="ned", **options)
    times, rotations = source.take_samples()
    np.testing.assert_allclose(rotations.as_matrix(), FLIGHT.as_matrix(), atol=1e-6)
    assert before - 0.06 <= times[0] < times[-1] <= time.monotonic()
    assert (source.status.problem, source.frame, source.take_samples()) == (None, "ned", None)


def test_a_header_sets_the_frame(pipe):
    source = follow(pipe, "timestamp,q[0],q[1],q[2],q[3]\n1,1,0,0,0\n", default_frame="enu")
    assert len(source.take_samples()[0]) == 1
    assert (source.frame, source.description.facts[0].value) == ("ned", "PX4 CSV")


def test_bare_numbers_ask_for_the_flag(pipe):
    source = follow(pipe, lines("{w} {x} {y} {z}"))
    assert "--layout wxyz or --layout xyzw" in source.status.terminal_problem
    assert "Import settings" in str(source.status) and "--" not in str(source.status)
    assert source.take_samples() is None


def test_half_a_line_waits_for_the_rest_and_wakes_the_caller(pipe):
    woken = threading.Event()
    with closing(LiveSource.stdin(LogOptions(), woken.set)) as source:
        assert source.status.phase is Phase.WAITING
        send(pipe, "ypr: 10 0 0\nypr: 0 0 2")
        assert woken.wait(20)
        assert source.take_samples()[1].magnitude(degrees=True) == pytest.approx([10])
        woken.clear()
        send(pipe, "5\n")
        assert woken.wait(20)
        assert source.take_samples()[1].magnitude(degrees=True) == pytest.approx([25])
        assert source.status.phase is Phase.LIVE


def test_noise_and_an_endless_line_cost_no_memory(pipe):
    noise, endless = np.random.default_rng(0).bytes(5000), [b"1" * 100_000] * 100
    tracemalloc.start()
    source = follow(pipe, "wxyz: 1 0 0 0\nwxyz: 1 0\n", noise, *endless, "\nwxyz: 0 1 0 0\n")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert source.take_samples()[1].as_quat("wxyz").tolist() == [[1, 0, 0, 0], [0, 1, 0, 0]]
    assert source.skipped_lines == 2
    assert peak < 3_000_000


def test_a_flood_ends_on_the_newest_line_with_the_oldest_dropped(pipe, monkeypatch):
    monkeypatch.setattr("viewer.logs.live.source.MAX_PENDING_SAMPLES", 500)
    source = follow(pipe, "qw,qx,qy,qz\n" + "1,0,0,0\n" * 200_000 + "0,0,1,0\n")
    times, rotations = source.take_samples()
    assert len(times) == 500
    assert np.all(np.diff(times) >= 0)
    assert rotations[-1].as_quat("wxyz").tolist() == [0, 0, 1, 0]


def test_the_program_exits_while_its_input_is_open():
    code = (
        "from viewer.logs.live.source import *; import time\n"
        "LiveSource.stdin(LogOptions(), print); time.sleep(0.1)"
    )
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as child:
        assert (child.wait(PATIENCE_SECONDS), child.stderr.read()) == (0, b"")


def test_no_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    with pytest.raises(FileError, match="no standard input"):
        LiveSource.stdin(LogOptions(), print)


@needs_terminals
def test_a_serial_device_is_followed_through_unplugging(tmp_path):
    port = tmp_path / "port"

    def plug_in():
        device, terminal = os.openpty()
        port.symlink_to(os.ttyname(terminal))
        os.close(terminal)
        return device

    device, wakes = plug_in(), []
    with closing(
        LiveSource.serial(str(port), 115200, LogOptions(), lambda: wakes.append(1))
    ) as source:
        os.write(device, b"0.2, 0.1\r\nQuaternion: 0, 1, 0, 0\r\nQuaternion: 0, 0, 0, 1")
        first = wait_until(source.take_samples)[1]
        port.unlink()
        os.close(device)
        wait_until(lambda: source.status.phase is Phase.UNPLUGGED)
        device = plug_in()
        wait_until(lambda: source.status.phase is Phase.WAITING)
        os.write(device, b"\r\nQuaternion: 0, 0, 1, 0\r\n")
        both = Rotation.concatenate([first, wait_until(source.take_samples)[1]])
    assert both.as_quat("wxyz").tolist() == [[0, 1, 0, 0], [0, 0, 1, 0]]
    count = len(wakes)
    os.close(device)
    time.sleep(0.05)
    assert (len(wakes), source.status) == (count, StreamStatus(Phase.ENDED))


def test_a_port_that_is_not_there(tmp_path):
    with pytest.raises(FileError, match="nothing: cannot open the serial port"):
        LiveSource.serial(str(tmp_path / "nothing"), 9600, LogOptions(), print)


def plugged_in(monkeypatch, *devices):
    """Make pyserial list these USB ports, and one that is built in."""
    ports = [
        SimpleNamespace(device=device, description="Feather M4", vid=0x239A) for device in devices
    ]
    ports.append(SimpleNamespace(device="/dev/ttyS0", description="n/a", vid=None))
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)


@needs_terminals
def test_with_no_port_named_the_only_one_is_taken_and_several_are_listed(monkeypatch):
    plugged_in(monkeypatch)
    with pytest.raises(FileError, match="no serial port is plugged in"):
        serial_ports.find_only_port()
    plugged_in(monkeypatch, "COM10", "COM3")
    with pytest.raises(FileError, match="--serial COM3  Feather M4\n  --serial COM10"):
        serial_ports.find_only_port()
    with Board(lambda: "wxyz: 0 1 0 0") as board:
        plugged_in(monkeypatch, board.port)
        with closing(LiveSource.serial(None, None, LogOptions(), lambda: None)) as source:
            assert wait_until(source.take_samples)[1][-1].as_quat("wxyz").tolist() == [0, 1, 0, 0]


@needs_terminals
@pytest.mark.parametrize("baud", [9600, 38400, 19200])
def test_the_baud_rate_is_found(baud):
    with (
        Board(lambda: "wxyz: 0 0 1 0", baud) as board,
        closing(LiveSource.serial(board.port, None, LogOptions(), lambda: None)) as source,
    ):
        wait_until(source.take_samples)
        assert source.description.facts[-1].value == str(baud)


@needs_terminals
def test_a_wrong_baud_rate_that_was_given_is_kept_and_named():
    with (
        Board(lambda: "wxyz: 0 0 1 0", 9600) as board,
        closing(LiveSource.serial(board.port, 57600, LogOptions(), lambda: None)) as source,
    ):
        wait_until(lambda: "not text at 57600 baud" in str(source.status))
        assert source.take_samples() is None


@needs_terminals
def test_firmware_is_sent_a_character_only_if_it_asks_for_one():
    prompt = "Send any character to begin DMP programming and demo: "
    for printed_prompt in (prompt, ""):
        with (
            Board(lambda: "quat\t0.00\t0.00\t0.00\t1.00", prompt=printed_prompt) as board,
            closing(LiveSource.serial(board.port, None, LogOptions(), lambda: None)) as source,
        ):
            wait_until(source.take_samples)
            assert bool(board.received) == bool(printed_prompt)


def test_a_silent_pipe_is_reported_and_unrecognised_lines_are_shown(pipe, monkeypatch):
    monkeypatch.setattr("viewer.logs.live.source.SILENCE_SECONDS", 0.01)
    with closing(LiveSource.stdin(LogOptions(), lambda: None)) as source:
        wait_until(lambda: "flush" in str(source.status))
        send(pipe, "Hello\n" * 9 + "Ooops, no BNO055 detected\n")
        wait_until(lambda: source.status.phase is Phase.UNRECOGNISED)
        assert source.last_lines == ("Hello",) * 7 + ("Ooops, no BNO055 detected",)


def test_a_last_line_with_no_line_ending_is_shown():
    abilities.need("pty")
    controller, terminal = os.openpty()
    with closing(
        LiveSource.serial(os.ttyname(terminal), 9600, LogOptions(), lambda: None)
    ) as source:
        os.write(controller, b"Test\r\nOoops, no BNO055")
        wait_until(lambda: source.last_lines == ("Test", "Ooops, no BNO055"))
    os.close(controller)
    os.close(terminal)
