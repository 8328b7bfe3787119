"""What Windows and macOS are known to do, simulated on whichever system this is."""

import importlib.abc
import io
import re
import sys
from pathlib import Path

import pytest

from tests.real_window import PATIENCE_SECONDS, RealWindow, wait_until
from viewer import errors, render
from viewer.cli import commands, main
from viewer.files.atomic import atomic_path

# As on Windows, asking the file dialog for its answer runs the window's callbacks.
PUMPING_DIALOG = """if True:
    import sys, types
    from viewer.app.glfw_library import load_glfw
    glfw = load_glfw()
    from viewer.app import window
    from viewer.cli import main
    from viewer.ui.dialogs import file_picker, host

    callbacks, pumped = {}, sys.argv[1:]
    for name in ("refresh", "close"):
        setter = getattr(glfw, f"set_window_{name}_callback")
        def record_callback(handle, callback, name=name, setter=setter):
            callbacks[name] = lambda: callback(handle)
            setter(handle, callback)
        setattr(glfw, f"set_window_{name}_callback", record_callback)

    class Dialog:
        def __init__(self, *arguments):
            open("asked", "w").close()
        def ready(self, timeout):
            for name in pumped:
                callbacks[name]()
            return False
        def kill(self):
            callbacks["refresh"]()

    window.sys = types.SimpleNamespace(platform="win32")
    host.has_system_picker = lambda: True
    file_picker.system = types.SimpleNamespace(open_file=Dialog)
    sys.exit(main(["--json", "--verbose", "--size", "500x400"]))
"""


@pytest.mark.parametrize("pumped", [["refresh"], ["close", "refresh"]])
def test_a_dialog_that_pumps_messages_starts_no_frame_within_a_frame(window, tmp_path, pumped):
    real_window = window(*pumped, script=PUMPING_DIALOG)
    real_window.xdotool("key", "ctrl+o")
    wait_until((tmp_path / "asked").exists)
    if "close" not in pumped:  # A click has frames of its own, and so does a resize.
        real_window.click((20, 200))
        real_window.xdotool("windowsize", "--sync", real_window.id, 450, 350)
        wait_until(
            lambda: real_window.process.poll() is not None or real_window.xdotool("key", "alt+F4")
        )
    assert real_window.result()["wxyz"] == [1, 0, 0, 0]


@pytest.fixture
def break_import(monkeypatch):
    """Makes the import of the drawing code fail with this message, as if on that system."""

    def fail(platform, message):
        class Finder(importlib.abc.MetaPathFinder):
            def find_spec(self, name, *_):
                if name == "viewer.app.offscreen":
                    raise ImportError(message)

        monkeypatch.delitem(sys.modules, "viewer.app.offscreen", raising=False)
        monkeypatch.setattr(sys, "meta_path", [Finder(), *sys.meta_path])
        monkeypatch.setattr(errors, "_PLATFORM", platform)

    return fail


@pytest.mark.parametrize(
    ("platform", "message", "advice"),
    [
        ("win32", "DLL load failed while importing glm: Das angegebene Modul", "Redistributable"),
        ("win32", "DLL load failed while importing _imgui_bundle: A dynamic", "vc_redist.x64"),
        ("linux", "libX11.so.6: cannot open shared object file", "libx11-6"),
        ("linux", "Failed to load GLFW3 shared library", "libx11-6"),
        ("darwin", "dlopen(/a/_imgui_bundle.cpython-313-darwin.so, 0x0002): Symbol", "macOS 14"),
    ],
)
def test_a_library_that_will_not_load_is_named_with_advice(
    break_import, capsys, platform, message, advice
):
    break_import(platform, message)
    assert main(["render", "-o", "a.png"]) == 1
    stderr = capsys.readouterr().err
    assert (
        message in stderr
        and advice in stderr
        and stderr.count("\n") == 1
        and "run.py" not in stderr
    )
    with pytest.raises(errors.GraphicsError, match=advice):
        render()


@pytest.mark.parametrize("library", ["pyglm.glm", "imgui_bundle._imgui_bundle"])
def test_the_window_gives_advice_for_each_library_that_needs_it(display, library):
    script = f"""if True:
        import sys, types
        from viewer import errors, show
        def find_spec(name, *_):
            if name == "{library}":
                raise ImportError("DLL load failed")
        sys.meta_path.insert(0, types.SimpleNamespace(find_spec=find_spec))
        errors._PLATFORM = "win32"
        show(size=(300, 200))"""
    stderr = RealWindow(display, [], script).process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert re.search("GraphicsError: .*Redistributable", stderr), stderr


def test_a_mistaken_import_is_not_blamed_on_the_system(break_import):
    break_import("win32", "cannot import name 'Canvas'")
    with pytest.raises(ImportError):
        render()


@pytest.mark.parametrize(
    ("encoding", "expected"), [("cp1252", "yaw -5° ? theta"), ("ascii", "yaw -5 deg ? theta")]
)
def test_a_pipe_with_no_true_minus_keeps_the_sign(monkeypatch, encoding, expected):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr(commands, "convert", lambda _: print("yaw −5° 字 θ", end=""))
    assert main(["convert", "ypr: 1 2 3"]) == 0
    assert pipe.buffer.getvalue().decode(encoding) == expected


def test_a_file_that_is_open_elsewhere_is_kept_and_advice_is_given(monkeypatch, tmp_path):
    def refuse(*_):
        error = PermissionError(13, "Access is denied")
        error.winerror = 5
        raise error

    target = tmp_path / "a.csv"
    target.write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(errors.FileError, match="another program has it open"), atomic_path(target):
        pass
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
