"""One function for each command. Each imports what it needs, so `convert` never loads OpenGL."""

import json
from argparse import Namespace
from importlib import import_module

from viewer.errors import UsageError, unknown_name
from viewer.lessons import LESSONS


def window(arguments: Namespace) -> None:
    """Open the window. This is `trackball` with no command."""
    from viewer.app.glfw_library import load_driver
    from viewer.background import run_in_background

    # The driver takes about as long to load as NumPy does, so the two load side by side.
    importing = run_in_background(lambda: import_module("viewer.cli.viewing"))
    load_driver()
    importing.result()
    from viewer.cli import viewing

    viewing.open_window(viewing.setup_from_arguments(arguments), arguments.json)


def render(arguments: Namespace) -> None:
    """Write a picture or a video, with no window."""
    from viewer.cli import viewing

    viewing.render_to_file(viewing.setup_from_arguments(arguments), arguments)


def convert(arguments: Namespace) -> None:
    """Print a rotation in other forms."""
    from viewer.cli.convert import run

    run(arguments)


def identify(arguments: Namespace) -> None:
    """Print what some bare numbers could mean as a rotation."""
    from viewer.cli.identify import run

    run(arguments)


def diff(arguments: Namespace) -> None:
    """Explain how two logs, or two rotations, differ."""
    from viewer.cli.diff import run

    run(arguments)


def info(arguments: Namespace) -> None:
    """Describe a model or a log."""
    from viewer.cli.info import run

    run(arguments)


def export(arguments: Namespace) -> None:
    """Write a log's track to another file."""
    from viewer.cli.export import run

    run(arguments)


def lesson(arguments: Namespace) -> None:
    """Open a lesson in the window, or record it to a file. With no name, list the lessons."""
    if arguments.name is None:
        if arguments.output:
            raise UsageError(f"say which lesson to record: {', '.join(LESSONS)}")
        _list_lessons(arguments.json)
        return
    if arguments.name not in LESSONS:
        raise unknown_name("lesson", arguments.name, list(LESSONS))
    from viewer.app.setup import Setup
    from viewer.cli import viewing

    setup = Setup(lesson=arguments.name, size=arguments.size, theme=arguments.theme)
    if arguments.output:
        viewing.render_to_file(setup, arguments)
    else:
        viewing.open_window(setup, arguments.json)


def _list_lessons(as_json: bool) -> None:
    if as_json:
        lessons = [{"name": name, "summary": summary} for name, summary in LESSONS.items()]
        print(json.dumps({"lessons": lessons}))
    else:
        for name, summary in LESSONS.items():
            print(f"{name:<15}{summary}")
