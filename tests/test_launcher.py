"""The launcher's decisions, with fakes of apt, venv, pip and the programs it starts."""

import ast
import importlib.util
import io
import json
import os
import platform
import shutil
import signal
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.real_window import PATIENCE_SECONDS

CHECKOUT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(os.name != "posix", reason="the fake machine is a Unix")


def import_launcher(project):
    """Return the project's run.py as a fresh module."""
    spec = importlib.util.spec_from_file_location("run", project / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class Machine:
    """A Debian desktop that lacks nothing, and records commands instead of running them."""

    def __init__(self, project, monkeypatch):
        self.monkeypatch = monkeypatch
        self.commands = []
        self.absent = set()  # The libraries, programs and modules that it lacks.
        self.failing = set()  # A command fails if it has one of these words.
        self.error_output = "No space left on device"
        self.pythons = {}  # What each installed Python prints when it is probed.
        monkeypatch.setattr(sys, "platform", "linux")
        monkeypatch.setenv("DISPLAY", ":0")
        monkeypatch.setenv("PATH", os.environ["PATH"])
        monkeypatch.setenv("PYTHONUTF8", "1")
        monkeypatch.setattr(platform, "mac_ver", lambda: ("", "", ""))
        monkeypatch.setattr(os, "geteuid", lambda: 0)
        monkeypatch.setattr(os, "execv", lambda _, command: self.record(command))
        monkeypatch.setattr(shutil, "which", self.has)
        monkeypatch.setattr(subprocess, "run", self.fake_run)
        self.open(project)

    def open(self, project):
        """Load the launcher of this project, with its contact with the system faked."""
        self.run = import_launcher(project)
        self.run.can_load = self.run.find_spec = self.has
        self.run.run_in_terminal = self.record

    def has(self, name):
        """Return the name if the machine has that library, program or module, or else False."""
        return name not in self.absent and name

    def record(self, command, cwd=None):
        """Note a command as run, and return its exit status."""
        words = [Path(command[0]).name, *command[1:]]
        self.commands.append(" ".join(words))
        return 3 if self.failing.intersection(words) else 0

    def fake_run(self, command, **options):
        """Take the place of `subprocess.run`, leaving the files that venv and pip would."""
        assert options["stdin"] == subprocess.DEVNULL
        if command[-1] in (self.run.VERSION_PROBE, "-0p"):
            answer = self.pythons.get(command[0], "")
            return subprocess.CompletedProcess(command, 0 if answer else 127, answer.encode())
        if "-c" in command:
            return subprocess.CompletedProcess(command, 0 if Path(command[0]).exists() else 1)
        status = self.record(command)
        if status == 0 and "venv" in command:
            shutil.rmtree(self.run.VENV, ignore_errors=True)
            (self.run.VENV / "bin").mkdir(parents=True)
            Path(self.run.venv_program("python")).touch()
        if status == 0 and "--editable" in command:
            Path(self.run.venv_program("trackball")).touch()
        return subprocess.CompletedProcess(command, status, self.error_output)

    def launch(self, *args):
        """Run the launcher with a fresh list of commands, and return its status."""
        self.commands.clear()
        return self.run.main(list(args))

    def ran(self, text):
        """Return the commands of the last launch that contain this text."""
        return [command for command in self.commands if text in command]

    def with_python(self, minor, build, system="linux", processor="x86_64"):
        """Make the launcher believe that it runs on this Python 3.`minor`."""
        self.run.sys = SimpleNamespace(
            **vars(sys) | {"version_info": (3, minor, 0), "platform": system}
        )
        self.monkeypatch.setattr(sysconfig, "get_platform", lambda: build)
        self.monkeypatch.setattr(platform, "machine", lambda: processor)

    def as_user(self, typed=None):
        """Stop being root. The user answers `typed`, or with None there is no terminal."""

        class Terminal(io.StringIO):
            def isatty(self):
                return typed is not None

        self.monkeypatch.setattr(os, "geteuid", lambda: 1000)
        self.monkeypatch.setattr(sys, "stdin", Terminal(typed or "y\n"))
        self.monkeypatch.setattr(sys, "stderr", Terminal())


@pytest.fixture
def project(tmp_path, monkeypatch):
    folder = tmp_path / "my project"
    folder.mkdir()
    shutil.copy(CHECKOUT / "run.py", folder)
    (folder / "pyproject.toml").write_text("[project]\n")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    return folder


@pytest.fixture
def machine(project, monkeypatch):
    return Machine(project, monkeypatch)


def test_sets_up_once_and_then_only_starts(machine, project, capsys):
    assert machine.launch("part.stl") == 0
    venv, pip, start = machine.commands
    assert venv.endswith(f"-m venv --clear {project / '.venv'}")
    assert pip.endswith(f"--editable {project}")
    assert start == "trackball part.stl"
    assert capsys.readouterr().out == ""
    machine.launch()
    assert machine.commands == ["trackball"]
    assert capsys.readouterr().err == ""


def test_a_changed_project_is_reinstalled_with_the_extras_it_had(machine, project):
    machine.launch("test")
    (project / "pyproject.toml").write_text("[project]\nname = 'x'\n")
    machine.launch()
    assert machine.ran("[test,video]")
    assert not machine.ran("-m venv")


@pytest.mark.parametrize("output", [["-o", "a.mp4"], ["--output=A.MP4"]])
def test_video_is_installed_when_first_asked_for(machine, output):
    machine.launch()
    machine.launch("render", *output)
    assert machine.ran("[video]")
    machine.launch("render", *output)
    assert not machine.ran("pip")


@pytest.mark.parametrize("damage", ["moved", "no python", "new python", "truncated record"])
def test_a_broken_environment_is_made_again(machine, project, damage):
    machine.launch()
    python, record = project / ".venv/bin/python", project / ".venv/trackball.json"
    if damage == "moved":
        machine.open(project.rename(project.with_name("moved")))
    elif damage == "truncated record":
        record.write_text(record.read_text()[:20])
    else:
        python.unlink()
    if damage == "new python":
        python.symlink_to(sys.executable)
    assert machine.launch() == 0
    assert machine.ran("-m venv --clear")
    assert machine.ran("--editable")


@pytest.mark.parametrize("step", ["pip", "venv"])
def test_a_failed_setup_says_why_and_is_tried_again(machine, capsys, step):
    machine.failing = {step}
    assert machine.launch() == 1
    stderr = capsys.readouterr().err
    assert "No space left" in stderr and "network" not in stderr
    assert "trackball" not in machine.commands
    machine.failing = set()
    assert machine.launch() == 0
    assert machine.ran("-m venv --clear")


NO_WHEEL = "ERROR: No matching distribution found for moderngl<6,>=5.13"
NO_WHEEL_BELOW = """Additionally, some packages in these conflicts have no matching distributions \
available for your environment:
    moderngl
"""


def test_only_a_failing_network_is_blamed(machine, capsys):
    machine.failing = {"pip"}
    retry = "WARNING: Retrying (Retry(total=0)) after 'NewConnectionError'"
    machine.error_output = f"{retry}\n{NO_WHEEL}"
    assert machine.launch() == 1
    stderr = capsys.readouterr().err
    assert "Check the network" in stderr and "no wheel" not in stderr


@pytest.mark.parametrize("error_output", [NO_WHEEL, NO_WHEEL_BELOW])
@pytest.mark.parametrize(
    ("python", "macos", "advice"),
    [
        ((15, "linux-x86_64"), "", "Install Python 3.13"),
        ((12, "linux-aarch64", "linux", "aarch64"), "", "build-essential python3.12-dev"),
        ((13, "win-arm64", "win32", "ARM64"), "", "x64 build"),
        ((13, "win32", "win32", "AMD64"), "", "x64 build"),
        ((13, "macosx-10.13-universal2", "darwin"), "13.6", "macOS 14"),
        ((14, "macosx-10.15-universal2", "darwin"), "15.1", "Install Python 3.13"),
    ],
)
def test_a_missing_wheel_is_named_with_advice(
    machine, monkeypatch, capsys, python, macos, advice, error_output
):
    machine.with_python(*python)
    monkeypatch.setattr(platform, "mac_ver", lambda: (macos, "", ""))
    machine.failing, machine.error_output = {"pip"}, error_output
    with pytest.raises(machine.run.SetupError, match=f"(?s)^moderngl has no wheel for .*{advice}"):
        machine.run.pip_install("trackball")
    assert "network" not in capsys.readouterr().err


def test_what_has_no_wheel_is_compiled_where_it_can_be(machine, capsys):
    machine.failing, machine.error_output = {"--only-binary=:all:"}, NO_WHEEL
    assert machine.launch() == 0
    assert machine.ran("--prefer-binary") and "moderngl has no wheel" in capsys.readouterr().err


LINUX = "linux-x86_64"
PY_LIST = """ -V:3.15 *        C:\\Py315\\python.exe\r
 -V:3.13-arm64    C:\\Py313-arm64\\python.exe\r
 -V:3.12          C:\\Program Files\\Py312\\python.exe\r
"""
WINDOWS = {
    "py": PY_LIST,
    "C:\\Py315\\python.exe": "15 win-amd64\r\n",
    "C:\\Py313-arm64\\python.exe": "13 win-arm64\r\n",
    "C:\\Program Files\\Py312\\python.exe": "12 win-amd64\r\n",
}


@pytest.mark.parametrize(
    ("running", "installed", "expected"),
    [
        ((11, LINUX), {"python3.13": f"13 {LINUX}"}, None),
        ((9, LINUX), {"python3.11": f"11 {LINUX}", "python3.14": f"14 {LINUX}"}, "python3.11"),
        ((9, LINUX), {"python3": f"9 {LINUX}", "python": f"15 {LINUX}"}, "python"),
        ((14, LINUX), {"python3.12": f"12 {LINUX}", "python3.11": f"11 {LINUX}"}, "python3.12"),
        ((15, LINUX), {"python3.14": f"14 {LINUX}", "python3": f"10 {LINUX}"}, "python3.14"),
        ((15, LINUX), {"python3": f"15 {LINUX}", "python": "(7, 'linux-x86_64')"}, None),
        ((15, "win-amd64", "win32"), WINDOWS, "C:\\Program Files\\Py312\\python.exe"),
        ((13, "win-arm64", "win32"), WINDOWS, "C:\\Program Files\\Py312\\python.exe"),
    ],
)
def test_a_python_with_every_wheel_is_preferred(machine, running, installed, expected):
    machine.with_python(*running)
    machine.pythons = installed
    assert machine.run.find_better_python() == expected


def test_the_lowest_versions_are_the_bounds_of_any_system(machine, project, monkeypatch):
    shutil.copy(CHECKOUT / "pyproject.toml", project)
    monkeypatch.setattr(sys, "argv", ["run.py", "test", "--lowest", "-x"])
    machine.open(project)
    machine.absent = {"libGL.so"}
    assert machine.launch(*sys.argv[1:]) == 0
    pins = machine.ran("pip install")[0].split()
    assert {"moderngl==5.12", "imgui-bundle==1.92.5", "numpy==2.0"} <= set(pins)
    metadata = tomllib.loads((project / "pyproject.toml").read_text("utf-8"))["project"]
    assert {requirement.partition(">")[0] for requirement in metadata["dependencies"]} <= {
        pin.partition("==")[0] for pin in pins
    }
    assert machine.ran("libgl-dev") and machine.ran(".venv-lowest") and machine.ran("--no-deps")
    assert machine.commands[-1].endswith("worksteal -x") and not machine.ran("lint-imports")


def test_the_users_own_environment_is_kept(machine, project):
    (project / ".venv/bin").mkdir(parents=True)
    (project / ".venv/bin/python").touch()
    assert machine.launch() == 0
    assert machine.ran("--editable")
    assert not machine.ran("-m venv")


@pytest.mark.parametrize("args", [["Frame.STEP", "log.csv"], ["info", "arm.stp"]])
def test_step_is_installed_when_first_needed(machine, args):
    machine.launch("part.stl")
    assert not machine.ran("[step]")
    machine.launch(*args)
    assert machine.ran("[step]")
    machine.launch(*args)
    assert not machine.ran("pip")


def test_an_extra_that_cannot_be_had_leaves_the_rest_working(machine):
    machine.launch()
    machine.failing = {"pip"}
    assert machine.launch("render", "-o", "a.mp4") == 1
    assert machine.launch() == 0
    assert machine.commands == ["trackball"]


def test_root_gets_only_the_packages_that_the_command_needs(machine):
    machine.absent = {"libEGL.so.1", "libEGL_mesa.so.0", "Xvfb"}
    machine.launch("convert", "ypr: 1 2 3")
    assert not machine.ran("apt-get")
    machine.launch()
    assert machine.commands[0] == "apt-get update -qq"
    assert machine.ran("apt-get install -y --no-install-recommends libegl1 -qq")
    machine.launch("test")
    assert machine.ran("libegl1 xvfb -qq")


@pytest.mark.parametrize(("typed", "installs"), [("y\n", True), ("\n", False), (None, False)])
def test_a_user_is_shown_the_command_and_asked_only_at_a_terminal(machine, typed, installs):
    machine.absent = {"libGL.so.1"}
    machine.as_user(typed)
    assert machine.launch() == 0
    command = "sudo apt-get update && sudo apt-get install -y --no-install-recommends libgl1"
    assert command in sys.stderr.getvalue()
    assert bool(machine.ran("sudo")) == installs
    assert (sys.stdin.tell() == 0) == (typed is None)


def test_without_apt_the_packages_are_named(machine, capsys):
    machine.absent = {"libGL.so.1", "apt-get"}
    assert machine.launch() == 0
    assert "libgl1" in capsys.readouterr().err
    assert not machine.ran("apt-get")


def test_debians_separate_venv_package(machine):
    package = f"python3.{sys.version_info.minor}-venv"
    machine.absent = {"ensurepip"}
    assert machine.launch() == 0
    assert machine.ran(package)
    shutil.rmtree(machine.run.VENV)
    machine.as_user()
    assert machine.launch() == 1
    assert f"--no-install-recommends {package}" in sys.stderr.getvalue()
    assert machine.commands == []


@pytest.mark.parametrize(
    ("typed", "started"),
    [
        ("", "render -o PICTURE"),
        ("part.stl --view top", "render part.stl --view top -o PICTURE"),
        ("-- -odd.stl", "render -o PICTURE -- -odd.stl"),
        ("lesson order", "lesson order -o PICTURE"),
        ("lesson --json order", "lesson --json order -o PICTURE"),
        ("lesson", None),
        ("lesson --size 640x480", None),
        ("lesson order -o a.gif", None),
        ("render -o a.png", None),
        ("info part.stl", None),
        ("--verbose info part.stl", None),
        ("--version", None),
        ("part.stl --help", None),
    ],
)
def test_with_no_screen_a_window_becomes_a_picture(machine, monkeypatch, capsys, typed, started):
    monkeypatch.delenv("DISPLAY")
    picture = str(Path.cwd() / "trackball.png")
    assert machine.launch(*typed.split()) == 0
    assert machine.commands[-1] == f"trackball {started or typed}".replace("PICTURE", picture)
    stderr = capsys.readouterr().err
    assert ("no screen" in stderr and picture in stderr) == bool(started)


def test_the_picture_overwrites_nothing_and_is_announced_only_if_made(machine, monkeypatch, capsys):
    monkeypatch.delenv("DISPLAY")
    Path("trackball.png").touch()
    Path("trackball-2.png").touch()
    machine.failing = {"render"}
    assert machine.launch() == 3
    assert machine.commands[-1].endswith("trackball-3.png")
    assert "trackball-3.png" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("platform", "path"), [("darwin", "bin/trackball"), ("win32", "Scripts/trackball.exe")]
)
def test_other_systems_need_no_packages_or_display(machine, monkeypatch, platform, path):
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.delenv("DISPLAY")
    machine.absent = {"libGL.so.1", "Xvfb"}
    assert machine.run.missing_packages(testing=True) == []
    assert machine.run.venv_program("trackball") == str(machine.run.VENV / path)
    machine.run.start_trackball(["a.stl"])
    assert machine.commands == [f"{Path(path).name} a.stl"]


def test_every_check_runs_and_any_failure_fails(machine, capsys):
    tests = " ".join(["pytest", *machine.run.PYTEST_WORKERS, "-x"])
    checks = {"ruff check", "ruff format --check", "mypy", "lint-imports", tests}
    assert machine.launch("test", "-x") == 0
    assert set(machine.commands[2:]) == checks
    machine.failing = {"pytest"}
    assert machine.launch("test", "-x") == 3
    machine.failing, machine.error_output = {"mypy"}, "a.py:1: error"
    assert machine.launch("test", "-x") == 3
    assert set(machine.commands) == checks
    stderr = capsys.readouterr().err
    assert "a.py:1: error" in stderr and stderr.endswith("failed: mypy\n")


def test_the_quick_subset_names_tests_that_exist(machine):
    assert machine.launch("test", "--quick", "-x") == 0
    (command,) = (command for command in machine.commands if command.startswith("pytest"))
    paths = command.partition(" -x ")[2].split()
    assert paths and "--quick" not in command
    assert [path for path in paths if not (Path(__file__).parents[1] / path).exists()] == []


def test_paths_for_pytest_are_relative_to_where_they_were_typed(machine):
    Path("rotation").mkdir()
    machine.launch("test", "rotation::test_a", "-k", "rotation")
    assert machine.ran(f"worksteal {Path.cwd() / 'rotation'}::test_a -k rotation")


def test_an_old_python_hands_over_to_a_newer_one_or_says_what_to_install(project):
    ast.parse((project / "run.py").read_text(encoding="utf-8"), feature_version=(3, 6))
    pretend = """if True:
        import runpy, sys
        sys.version_info = (3, 10, 0)
        runpy.run_path(sys.argv.pop(1), run_name="__main__")"""
    command = [sys.executable, "-c", pretend, project / "run.py", "a b.stl"]
    settings = {"env": {"PATH": str(project)}, "capture_output": True, "text": True}
    result = subprocess.run(command, **settings)
    assert result.returncode == 1
    assert result.stderr.startswith("run.py: Trackball needs Python 3.11 or newer")

    newer = project / "python3.12"
    newer.write_text('#!/bin/sh\n[ "$1" = -c ] && echo 12 linux && exit\necho "$1|$2"; exit 7\n')
    newer.chmod(0o755)
    result = subprocess.run(command, **settings)
    assert (result.returncode, result.stdout) == (7, f"{project / 'run.py'}|a b.stl\n")


def start_with_script(project, monkeypatch, script, display):
    """Start the real launcher, in a ready environment whose `trackball` is a shell script."""
    with monkeypatch.context() as patches:
        Machine(project, patches).launch()
    trackball = project / ".venv/bin/trackball"
    trackball.write_text(f"#!/bin/sh\n{script}\n")
    trackball.chmod(0o755)
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen(
        [sys.executable, project / "run.py", "a b.stl"],
        # With no PATH there is no apt-get to find.
        env={"DISPLAY": display, "PATH": str(project)},
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **pipes,
    )


@pytest.mark.parametrize("display", [":0", ""])
def test_input_output_folder_and_status_pass_through(project, monkeypatch, display):
    script = """read line; printf '["%s", "%s"]' "$line" "$(pwd -P)"; exit 2"""
    process = start_with_script(project, monkeypatch, script, display)
    out, _ = process.communicate("1 0 0 0\n", timeout=PATIENCE_SECONDS)
    assert json.loads(out) == ["1 0 0 0", str(Path.cwd())]
    assert process.returncode == 2


@pytest.mark.parametrize("display", [":0", ""])
def test_ctrl_c_is_quiet(project, monkeypatch, display):
    process = start_with_script(project, monkeypatch, "read a; echo ready; read b", display)
    print(file=process.stdin, flush=True)
    assert process.stdout.readline() == "ready\n"
    os.killpg(process.pid, signal.SIGINT)
    process.wait(timeout=PATIENCE_SECONDS)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode in (130, -signal.SIGINT)
