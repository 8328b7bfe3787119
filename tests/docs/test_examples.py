"""Every example in the manual runs on the files in examples/, and prints what the manual shows."""

import doctest
import io
import itertools
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.transform import Rotation as SciPy

from tests import abilities
from tests.docs.manual import DOCS, PAGES, ROOT, blocks_in, code_blocks, page_id
from tests.logs.live.test_source import plugged_in
from tests.real_window import wait_until
from tests.serial_board import Board
from viewer import Track
from viewer.app.glfw_library import load_glfw
from viewer.app.offscreen import offscreen_session
from viewer.cli import main
from viewer.media import pictures

EXAMPLES = ROOT / "examples"
# `sh` is for installing and for development, and the others are run below.
LANGUAGES = {"console", "pycon", "csv", "log", "json", "cpp", "sh"}


def pages_with(language):
    return [pytest.param(page, id=page_id(page)) for page in PAGES if blocks_in(page, language)]


def every_block(language):
    return [block for page in PAGES for block in blocks_in(page, language)]


@pytest.fixture(autouse=True)
def _as_a_reader_would(_in_scratch_folder, monkeypatch):
    """Works in a copy of examples/, with windows that draw one frame offscreen and then close."""
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)

    def run_window(state, jobs, shrink_to_fit):
        jobs.opener.interactive = True
        with offscreen_session(state, jobs, samples=0) as session:
            jobs.opener.finish()
            if jobs.follower:
                wait_until(lambda: session.advance(0.02) or state.scene.playbacks)
            assert session.pixels().std() > 5
            assert [notice for notice in state.notices if notice.kind == "error"] == []

    def write_first_frames(path, frames, fps, write=pictures.write_video):
        write(path, itertools.islice(frames, 3), fps)  # Whole videos have tests of their own.

    monkeypatch.delenv("DISPLAY", raising=False)
    load_glfw()
    monkeypatch.setattr("viewer.app.window.run_window", run_window)
    monkeypatch.setattr(pictures, "write_video", write_first_frames)


def arduino_line(yaw=30, pitch=10, roll=5):
    """Return what the manual's sketch prints. Its statements happen to be Python too."""
    (sketch,) = every_block("cpp")
    printed = []
    serial = SimpleNamespace(print=printed.append, println=printed.append)
    exec(sketch, {"Serial": serial, "yaw": yaw, "pitch": pitch, "roll": roll})
    return "".join(map(str, printed))


def run_command(line, monkeypatch):
    """Run a line as a shell would, and return its output and its messages together."""
    source, _, command = line.rpartition(" | ")
    program, *arguments = shlex.split(command, comments=True)
    if program == "head":
        count, name = arguments
        return "".join(Path(name).read_text("utf-8").splitlines(keepends=True)[: -int(count)])

    assert program == "trackball"
    output = io.StringIO()
    with ExitStack() as stack:
        if source:
            script = source.removeprefix("python3 ")
            sensor = subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE)
            stack.enter_context(sensor)
            stack.callback(sensor.kill)
            monkeypatch.setattr(sys, "stdin", sensor.stdout)
        if "--serial" in arguments:
            plugged_in(monkeypatch, stack.enter_context(Board(arduino_line)).port)
        with redirect_stdout(output), redirect_stderr(output):
            status = main(arguments)
    assert status == 0, f"{line}\n{output.getvalue()}"
    return output.getvalue()


def matches(shown, printed):
    """Return True if this was printed. In the manual, a line of dots stands for any lines."""
    lines = shown.splitlines(keepends=True)
    pattern = "".join(r"(?:.*\n)*" if line == "...\n" else re.escape(line) for line in lines)
    return bool(re.fullmatch(pattern, printed))


def test_every_code_block_is_of_a_kind_that_is_tested():
    assert {language for page in PAGES for language, _ in code_blocks(page)} == LANGUAGES


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands_print_what_is_shown(page, monkeypatch):
    before, *examples = re.split(r"(?m)^\$ ", "".join(blocks_in(page, "console")))
    assert not before
    for example in examples:
        line, _, shown = example.partition("\n")
        printed = run_command(line, monkeypatch)
        assert matches(shown, printed), f"$ {line}\n{printed}"


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_prints_what_is_shown(page, monkeypatch, display):
    monkeypatch.setenv("DISPLAY", display)
    session = "\n".join(blocks_in(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("text", every_block("csv"))
@pytest.mark.filterwarnings("error")
def test_tables_open_with_no_doubt(text):
    Path("a.csv").write_text(text, "utf-8")
    track = Track.load("a.csv", strict=True)
    assert track.frame == "ned"
    assert track.rotations[-1].as_rotvec(degrees=True) == pytest.approx([0, 0, 90])


def test_the_minimal_table_is_shown_whole():
    (shown,) = blocks_in(DOCS / "guides" / "import-a-table.md", "csv")
    assert shown == Path("minimal.csv").read_text("utf-8")


def test_labelled_lines_are_read_as_their_names_say():
    (lines,) = every_block("log")
    climb = SciPy.from_euler("ZYX", [30, 10, 5], degrees=True)
    expected = [SciPy.from_euler("y", 90, degrees=True), SciPy.identity(), climb, climb, climb]
    for line, rotation in zip(lines.splitlines(), expected, strict=True):
        Path("a.txt").write_text(f"{line}\n" * 3, "utf-8")
        assert Track.load("a.txt", rate=10).rotations[2].as_scipy().approx_equal(rotation), line


def test_the_sketch_prints_aerospace_angles():
    Path("a.txt").write_text(f"{arduino_line(30, 10, 5)}\n" * 3, "utf-8")
    track = Track.load("a.txt", rate=10)
    expected = SciPy.from_euler("ZYX", [30, 10, 5], degrees=True)
    assert track.frame == "ned" and track.rotations[0].as_scipy().approx_equal(expected)


def test_the_profile_reads_the_sample_flight_from_the_logger():
    (profile,) = every_block("json")
    Path("a.json").write_text(profile, "utf-8")
    logged = Track.load("logger.csv", profile="a.json", strict=True)
    flight = Track.load(ROOT / "assets" / "sample-flight.csv")
    assert logged.frame == flight.frame and logged.duration == pytest.approx(48)
    assert logged.rotations.angle_to(flight.at(logged.times), degrees=True).max() < 0.05


def test_the_example_files_are_what_their_script_builds():
    Path("built").mkdir()
    subprocess.run([sys.executable, EXAMPLES / "build_examples.py", "built"], check=True)
    assert len(list(Path("built").iterdir())) == 4
    for path in Path("built").iterdir():
        built, committed = (
            np.array(re.findall(r"-?\d+\.?\d*", file.read_text("ascii")), float)
            for file in (path, EXAMPLES / path.name)
        )
        np.testing.assert_allclose(built, committed, atol=0.011, err_msg=path.name)


def test_the_script_makes_pictures_like_those_in_the_manual():
    """This catches a broken script or another layout, but not a changed word in a picture."""
    abilities.need("opengl")
    # The slow ones are left out: one is a video, and the other watches a sensor for a while.
    names = {path.name for path in (DOCS / "images").iterdir()} - {"gimbal-lock.gif", "live.png"}
    script = [sys.executable, DOCS / "make_pictures.py", "--folder", "."]
    subprocess.run([*script, *names], check=True)
    for name in names:
        made, committed = (
            np.asarray(Image.open(folder / name).convert("L").reduce(80), int)
            for folder in (Path(), DOCS / "images")
        )
        assert np.abs(made - committed).max() < 12, f"run docs/make_pictures.py {name}"
