#!/usr/bin/env python3
"""Sets Trackball up in .venv, then starts it or tests it.

python3 run.py [ARGS]               runs `trackball ARGS`
python3 run.py test [PYTEST ARGS]   checks lint, format, types and import rules, and runs pytest
python3 run.py test --quick         does the same with a subset of the tests, in under a minute
python3 run.py test --lowest        runs pytest on the oldest libraries that pyproject.toml allows
"""

# Python 3.6 must be able to parse this file and to run it as far as `choose_python`.
import contextlib
import ctypes
import hashlib
import itertools
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
LOWEST = sys.argv[1:3] == ["test", "--lowest"]
"""Whether this run tests on the oldest libraries, which have an environment of their own."""
VENV = ROOT / (".venv-lowest" if LOWEST else ".venv")

# Every library has wheels for the Pythons from 3.OLDEST_MINOR to 3.NEWEST_MINOR.
OLDEST_MINOR = 11
NEWEST_MINOR = 11 if LOWEST else 13
BUILDS_WITHOUT_WHEELS = ("win32", "win-arm64")  # The x64 build runs on the same machines.
VERSION_PROBE = "import sys, sysconfig; print(sys.version_info[1], sysconfig.get_platform())"

# Penalties for ranking Pythons. Each minor version beyond the newest counts 1.
WRONG_BUILD_PENALTY = 100
TOO_OLD_PENALTY = 1000

STATUS_INTERRUPTED = 130  # As a shell reports Ctrl+C.


def python_penalty(minor: int, build: str) -> int:
    """Return 0 for a Python 3.`minor` that has every wheel, and more the less it suits."""
    if minor < OLDEST_MINOR:
        return TOO_OLD_PENALTY
    penalty = max(minor - NEWEST_MINOR, 0)
    if build in BUILDS_WITHOUT_WHEELS:
        penalty += WRONG_BUILD_PENALTY
    return penalty


def output_of(command: "list[str]") -> str:
    """Return what a program prints on stdout, or "" if it fails or cannot be started."""
    try:
        result = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
    except OSError:
        return ""
    if result.returncode:
        return ""
    encoding = "mbcs" if os.name == "nt" else sys.getfilesystemencoding()
    return result.stdout.decode(encoding, "replace")


def installed_pythons() -> "list[str]":
    """Return the paths of the Pythons on this machine, those most likely to suit first."""
    minors = [*range(NEWEST_MINOR, OLDEST_MINOR - 1, -1), NEWEST_MINOR + 1]
    names = [f"python3.{minor}" for minor in minors] + ["python3", "python"]
    paths = [path for path in map(shutil.which, names) if path]
    if sys.platform == "win32":
        # They are listed, and not asked for, since `py -3.13` may download one unbidden.
        paths = re.findall(r"[A-Za-z]:\\.*\.exe", output_of(["py", "-0p"])) + paths
    return paths


def find_better_python() -> "str | None":
    """Return the path of the installed Python that suits best, or None if none beats this one."""
    best_penalty = python_penalty(sys.version_info[1], sysconfig.get_platform())
    if best_penalty == 0:
        return None
    best = None
    for python in installed_pythons():
        answer = re.fullmatch(r"(\d+) (\S+)\s*", output_of([python, "-c", VERSION_PROBE]))
        if not answer:
            continue
        penalty = python_penalty(int(answer[1]), answer[2])
        if penalty == 0:
            return python
        if penalty < best_penalty:
            best = python
            best_penalty = penalty
    return best


def run_in_terminal(command: "list[str]", cwd: "Path | None" = None) -> int:
    """Run a program on this terminal, and return its status as a shell would."""
    with subprocess.Popen(command, cwd=cwd) as process:
        try:
            status = process.wait()
        except KeyboardInterrupt:
            process.wait()  # It got the same Ctrl+C: let it tidy up.
            return STATUS_INTERRUPTED
    if status < 0:  # It was killed by that signal.
        return 128 - status
    return status


def exec_program(command: "list[str]") -> int:
    """Replace this process with a program. On Windows, run it and return its status."""
    if sys.platform == "win32":
        # With exec there, the shell would take the terminal back while the program still ran.
        return run_in_terminal(command)
    return os.execv(command[0], command)


def choose_python() -> None:
    """Restart with a better Python if there is one, and exit if none will do. Otherwise return."""
    better = find_better_python()
    if better:
        sys.exit(exec_program([better, __file__, *sys.argv[1:]]))
    minor = sys.version_info[1]
    if minor < OLDEST_MINOR or (LOWEST and minor > NEWEST_MINOR):
        needed = "--lowest needs Python 3.11" if LOWEST else "Trackball needs Python 3.11 or newer"
        sys.exit(
            f"run.py: {needed}, and this is 3.{minor}.\n"
            f"Install Python 3.{NEWEST_MINOR}, then run this again: it will be found."
        )


if __name__ == "__main__":
    choose_python()

# Debian's and Ubuntu's packages, each with libraries, any of which shows that it is installed.
# libgl1 and libegl1 bring in Mesa's drivers. GLFW treats the other X11 extensions as optional.
LIBRARIES = {
    "libgl1": ["libGL.so.1"],
    "libegl1": ["libEGL.so.1"],
    "libegl-mesa0": ["libEGL_mesa.so.0", "libEGL_nvidia.so.0"],
    "libx11-6": ["libX11.so.6"],
}
LOWEST_LIBRARIES = {"libgl-dev": ["libGL.so"], "libegl-dev": ["libEGL.so"]}  # For moderngl 5.12.
# The packages that the tests need, each with a program that it installs.
TEST_PROGRAMS = {
    "xvfb": "Xvfb",
    "xdotool": "xdotool",
    "xclip": "xclip",
    "openbox": "openbox",
    "x11-xkb-utils": "setxkbmap",
    "glslang-tools": "glslangValidator",
    "git": "git",
}
CHECKS = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]
# One worker more than there are cores, as the tests of the real window spend much time waiting.
PYTEST_WORKERS = ["-n", str(min((os.cpu_count() or 1) + 1, 6)), "--dist", "worksteal"]
# For `test --quick`: the mathematics and the controls whole, and a little of every other layer.
QUICK_TESTS = [
    "rotation", "notation", "control", "files", "geometry", "lessons", "logs/columns",
    "logs/test_layouts.py", "logs/test_vendors.py", "logs/readers/px4", "models/meshes",
    "models/gltf", "tracks/diff/test_causes.py", "graphics/test_pictures.py",
    "cli/test_commands.py", "test_public_surface.py",
]  # fmt: skip

# Patterns in pip's output. The second captures the name of the package.
NETWORK_TROUBLE = r"Retrying \(|Could not fetch URL|(Connection|Proxy|SSL|Timeout)\w*Error"
NO_WHEEL = r"(?:No matching distribution found for|available for your environment:)\s+([\w.-]+)"

EXTRAS = {"video": (".mp4",), "step": (".step", ".stp")}
"""Each is installed when a file with one of its extensions is first named."""

# The commands and flags that only print, and so need no OpenGL.
TEXT_COMMANDS = {"convert", "identify", "info", "export", "diff"}
TEXT_FLAGS = {"-h", "--help", "--version"}
LESSON_SWITCHES = {"--json", "--verbose"}
"""The options of `lesson` that take no value."""

OLDEST_MACOS = 14  # The oldest for which every library has wheels.


class SetupError(Exception):
    """Setting up cannot go on. The message says what to do."""


def say(message: str) -> None:
    """Print a message of the launcher's own to stderr."""
    print(f"run.py: {message}", file=sys.stderr, flush=True)


def run_setup_step(command: list[str], quiet: bool = False) -> bool:
    """Run a program and return whether it succeeded. Its output goes to stderr, unless `quiet`.

    It gets neither stdin nor stdout, which belong to Trackball.
    """
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        result = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    except OSError:
        return False
    return result.returncode == 0


def run_captured(command: list[str], cwd: Path | None = None) -> subprocess.CompletedProcess[str]:
    """Run a program, and return its result with both of its output streams in `stdout`."""
    return subprocess.run(
        command,
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )


def can_load(library: str) -> bool:
    """Return True if the shared library with this file name is installed and loads."""
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages(testing: bool) -> list[str]:
    """Return the Debian packages that are missing for drawing, and if `testing` for the tests."""
    if sys.platform != "linux":
        return []
    libraries = LIBRARIES | LOWEST_LIBRARIES if LOWEST else LIBRARIES
    missing = [package for package, names in libraries.items() if not any(map(can_load, names))]
    if testing:
        missing += [package for package, name in TEST_PROGRAMS.items() if not shutil.which(name)]
    return missing


def confirm(question: str) -> bool:
    """Ask the user a yes-or-no question. With no terminal to ask on, the answer is no."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def install_packages(packages: list[str]) -> bool:
    """Install system packages as root or with consent, or else say how to. Return True if done."""
    names = " ".join(packages)
    if sys.platform != "linux" or not shutil.which("apt-get"):
        say(f"some system packages are missing. Install your system's equivalents of: {names}")
        return False
    install = ["apt-get", "install", "-y", "--no-install-recommends", *packages]
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    manual_command = " ".join([*sudo, "apt-get update &&", *sudo, *install])
    if sudo:
        say(f"some system packages are missing. To install them:\n  {manual_command}")
        if not (shutil.which("sudo") and confirm("Run that now?")):
            return False
    say(f"installing {names}")
    # One unreachable source fails the update, though the packages may still be had.
    run_setup_step([*sudo, "apt-get", "update", "-qq"])
    if run_setup_step([*sudo, "env", "DEBIAN_FRONTEND=noninteractive", *install, "-qq"]):
        return True
    say(f"that failed. To try again:\n  {manual_command}")
    return False


def venv_program(name: str) -> str:
    """Return the path that a program has in the virtual environment."""
    if sys.platform == "win32":
        return str(VENV / "Scripts" / f"{name}.exe")
    return str(VENV / "bin" / name)


def make_venv() -> None:
    """Make an empty virtual environment, in place of any that is there."""
    package = f"python3.{sys.version_info[1]}-venv"
    if not find_spec("ensurepip") and not install_packages([package]):
        raise SetupError(f"this Python cannot make a virtual environment without {package}.")
    say(f"making a virtual environment in {VENV}, with Python 3.{sys.version_info[1]}")
    result = run_captured([sys.executable, "-m", "venv", "--clear", str(VENV)])
    if result.returncode:
        raise SetupError(f"could not make {VENV}: {result.stdout.strip()}")


def venv_identity() -> str:
    """Return text that changes if the checkout moves or Python is replaced, which breaks a venv."""
    return f"{VENV} {Path(venv_program('python')).resolve()} 3.{sys.version_info[1]}"


def venv_python_works() -> bool:
    """Return True if the environment's Python starts, is new enough, and has pip."""
    probe = "import pip, sys; sys.exit(sys.version_info < (3, 11))"
    return run_setup_step([venv_program("python"), "-c", probe], quiet=True)


@contextlib.contextmanager
def one_launcher_at_a_time() -> Iterator[None]:
    """Hold a lock on this file, where the system allows, so that two launchers set up in turn."""
    with Path(__file__).open("rb") as this_file:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(this_file, fcntl.LOCK_EX)
        yield


def advice_for_missing_wheel() -> str:
    """Return what the user can do on this system about a library that has no wheel."""
    macos = platform.mac_ver()[0].partition(".")[0]
    if sysconfig.get_platform() in BUILDS_WITHOUT_WHEELS:
        return (
            f"Install the x64 build of Python 3.{NEWEST_MINOR}, which also runs on Windows on ARM"
        )
    if macos.isdigit() and int(macos) < OLDEST_MACOS:
        return f"Update to macOS {OLDEST_MACOS} or later"
    if sys.platform == "linux" and platform.machine() != "x86_64":
        return (
            "Install what compiling needs (on Debian: sudo apt-get install build-essential "
            f"python3.{sys.version_info[1]}-dev libx11-dev libgl-dev libegl-dev)"
        )
    if sys.version_info[1] > NEWEST_MINOR:
        return f"Install Python 3.{NEWEST_MINOR}"
    return "Install a C++ compiler and Python's headers"


def pip_install(*arguments: str) -> None:
    """Install into the environment from wheels, or raise `SetupError`.

    If a wheel is missing it compiles, but first says why, and what would be quicker.
    """
    pip = [venv_program("python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    result = run_captured([*pip, "--only-binary=:all:", *arguments])
    if result.returncode == 0:
        return
    missing_wheel = re.search(NO_WHEEL, result.stdout)
    is_offline = re.search(NETWORK_TROUBLE, result.stdout)
    if is_offline or not missing_wheel:
        print(result.stdout, file=sys.stderr)
        advice = " Check the network, then run this again." if is_offline else ""
        raise SetupError(f"pip failed, as shown above.{advice}")
    system = f"Python 3.{sys.version_info[1]} on {platform.system()} {platform.machine()}"
    cause = f"{missing_wheel[1]} has no wheel for {system}"
    advice = advice_for_missing_wheel()
    say(f"{cause}. Trying to compile it, which can take many minutes.\nIf that fails: {advice}.")
    if not run_setup_step([*pip, "--prefer-binary", *arguments]):
        raise SetupError(f"{cause}, and compiling failed.\n{advice}, then run this again.")


def lowest_requirements() -> list[str]:
    """Return pip's requirements for `test --lowest`.

    Each library is pinned to the lowest bound that it has on any system. The tools of the tests
    keep their usual ranges.
    """
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    requirements = list(project["dependencies"])
    for extra in EXTRAS:
        requirements += extras[extra]

    def version_numbers(version: str) -> list[int]:
        return [int(part) for part in version.split(".")]

    lower_bounds: dict[str, list[str]] = {}
    for requirement in requirements:
        name, version = re.split("[>=,;]+", requirement)[:2]
        lower_bounds.setdefault(name, []).append(version)
    pins = [f"{name}=={min(bounds, key=version_numbers)}" for name, bounds in lower_bounds.items()]
    test_tools = [tool for tool in extras["test"] if not tool.startswith(project["name"])]
    return pins + test_tools


def prepare_venv(extras: set[str]) -> None:
    """Make the environment hold the project and these extras. Do nothing if it already does.

    A record in the environment says what was installed, and from which pyproject.toml.
    """
    record = VENV / "trackball.json"
    project_hash = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    try:
        identity, installed_hash, installed_extras = json.loads(record.read_bytes())
    except (OSError, ValueError, TypeError):
        identity, installed_hash, installed_extras = None, None, []

    is_intact = identity == venv_identity() and Path(venv_program("python")).exists()
    is_current = installed_hash == project_hash and extras <= set(installed_extras)
    if is_intact and is_current and Path(venv_program("trackball")).exists():
        return
    # With no record it may be the user's own environment, which is kept if it works.
    may_keep = is_intact or not record.exists()
    if not (may_keep and venv_python_works()):
        make_venv()
        record.touch()  # Empty until pip has finished, so a half-made one is made again.

    all_extras = sorted(extras.union(installed_extras))
    # Compiling all of pandas and SciPy would take longer than the little of them that tests use.
    install_project(all_extras, compile_bytecode="test" not in extras)
    record.write_text(json.dumps([venv_identity(), project_hash, all_extras]), encoding="utf-8")


def install_project(extras: list[str], compile_bytecode: bool) -> None:
    """Install this checkout into the environment, editable and with these extras."""
    say("installing Trackball and what it needs; the first time takes a minute or two")
    target = f"{ROOT}[{','.join(extras)}]" if extras else str(ROOT)
    options = [] if compile_bytecode else ["--no-compile"]
    if LOWEST:
        pip_install(*options, *lowest_requirements())
        options.append("--no-deps")  # Some pins are below this system's own bounds.
    pip_install(*options, "--editable", target)


def needed_extras(args: list[str], testing: bool) -> set[str]:
    """Return the extras that the tests need, and those for the files that the arguments name."""
    extras = {"test", "video"} if testing else set()
    for extra, extensions in EXTRAS.items():
        if any(arg.lower().endswith(extensions) for arg in args):
            extras.add(extra)
    return extras


def positional_arguments(args: list[str]) -> list[str]:
    """Return the arguments of `lesson` that are neither an option nor an option's value."""
    positionals = []
    for previous, arg in itertools.pairwise(["", *args]):
        is_value = (
            previous.startswith("-") and previous not in LESSON_SWITCHES and "=" not in previous
        )
        if not arg.startswith("-") and not is_value:
            positionals.append(arg)
    return positionals


def subcommand(args: list[str]) -> str:
    """Return the argument that would name the command: the first, apart from --verbose."""
    return next((arg for arg in args if arg != "--verbose"), "")


def needs_opengl(args: list[str]) -> bool:
    """Return True if `trackball` with these arguments draws, in a window or to a file."""
    only_prints = subcommand(args) in TEXT_COMMANDS and "--show" not in args
    lists_lessons = subcommand(args) == "lesson" and positional_arguments(args) == ["lesson"]
    return not (only_prints or lists_lessons or TEXT_FLAGS.intersection(args))


def opens_window(args: list[str]) -> bool:
    """Return True if `trackball` with these arguments opens a window."""
    options = itertools.takewhile(lambda arg: arg != "--", args)
    has_output = any(option.startswith(("-o", "--out")) for option in options)
    return needs_opengl(args) and subcommand(args) != "render" and not has_output


def has_screen() -> bool:
    """Return True if a window can be opened."""
    # Under Wayland too: the GLFW in imgui-bundle speaks only X11, and so goes through XWayland.
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY"))


def unused_picture_path() -> Path:
    """Return the first of trackball.png, trackball-2.png and so on that is not in this folder."""
    numbered = (f"trackball-{number}.png" for number in itertools.count(2))
    names = itertools.chain(["trackball.png"], numbered)
    return Path.cwd() / next(name for name in names if not os.path.lexists(name))


def render_instead(args: list[str]) -> int:
    """Write to a new picture what these arguments would show in a window. Return the status."""
    picture = unused_picture_path()
    say("there is no screen (DISPLAY is not set), so this goes to a picture instead of a window")
    if subcommand(args) == "lesson":
        command = list(args)
    else:
        command = ["render", *(arg for arg in args if arg != "--watch")]
    end_of_options = command.index("--") if "--" in command else len(command)
    command[end_of_options:end_of_options] = ["-o", str(picture)]
    status = run_in_terminal([venv_program("trackball"), *command])
    if status == 0:
        say(f"the picture is {picture}")
    return status


def start_trackball(args: list[str]) -> int:
    """Run `trackball` with these arguments. With no screen, a picture replaces the window."""
    is_window_only = any(arg in ("-", "--show") or arg.startswith("--serial") for arg in args)
    if opens_window(args) and not has_screen() and not is_window_only:
        return render_instead(args)
    return exec_program([venv_program("trackball"), *args])


def with_absolute_paths(pytest_args: list[str]) -> list[str]:
    """Return pytest's arguments with absolute paths, since it is started in the checkout."""
    result = []
    for previous, arg in itertools.pairwise(["", *pytest_args]):
        is_path = arg and previous not in ("-k", "-m") and os.path.lexists(arg.partition("::")[0])
        result.append(str(Path.cwd() / arg) if is_path else arg)
    return result


def run_tests(pytest_args: list[str]) -> int:
    """Run the static checks beside pytest, and return the status of the first that failed, or 0.

    A failure stops nothing, so one run shows all that is wrong.
    """
    venv_bin = Path(venv_program("python")).parent
    os.environ["PATH"] = os.pathsep.join([str(venv_bin), *os.get_exec_path()])
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each process compiles everything anew.
    os.environ["PYTHONUTF8"] = "1"  # The tests' own files and pipes are UTF-8 on Windows too.
    checks = [] if LOWEST else CHECKS
    statuses = {" ".join(check): 1 for check in checks}  # Failed, until it is seen to pass.

    def run_checks() -> None:
        for name, *options in checks:
            title = " ".join([name, *options])
            result = run_captured([venv_program(name), *options], ROOT)
            statuses[title] = result.returncode
            print(file=sys.stderr)  # pytest is in the middle of a line.
            say(f"{title} failed:\n{result.stdout}" if result.returncode else f"{title} passed")

    checker = threading.Thread(target=run_checks, daemon=True)
    checker.start()
    pytest = [venv_program("pytest"), *PYTEST_WORKERS, *with_absolute_paths(pytest_args)]
    if "--quick" in pytest:
        pytest.remove("--quick")
        pytest += [f"tests/{path}" for path in QUICK_TESTS]
    pytest_status = run_in_terminal(pytest, cwd=ROOT)
    if pytest_status == STATUS_INTERRUPTED:
        return pytest_status
    checker.join()
    statuses["pytest"] = pytest_status
    failed = [title for title, status in statuses.items() if status]
    if failed:
        say(f"failed: {', '.join(failed)}")
        return statuses[failed[0]]
    say("all checks passed")
    return 0


def main(args: list[str]) -> int:
    """Set up what these arguments need, run Trackball or its tests, and return the exit status."""
    testing = args[:1] == ["test"]
    try:
        with one_launcher_at_a_time():
            missing = missing_packages(testing) if testing or needs_opengl(args) else []
            if missing:
                # Without them we still go on: whatever needs one will say so.
                install_packages(missing)
            prepare_venv(needed_extras(args, testing))
        if testing:
            return run_tests(args[2:] if LOWEST else args[1:])
        return start_trackball(args)
    except SetupError as error:
        say(str(error))
    except OSError as error:
        say(f"{error}\nIf that is inside {VENV}, delete that folder and run this again.")
    except KeyboardInterrupt:
        return STATUS_INTERRUPTED
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
