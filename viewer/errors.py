"""Errors that reach the user as a sentence instead of a traceback, and helpers for messages."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_PLATFORM = sys.platform
_SIGNS_OF_A_MISSING_LIBRARY = (".so", "DLL", "shared library")
_HOW_TO_INSTALL = {
    # imgui-bundle and PyGLM need it, and neither they nor Python bring it.
    "win32": "It needs MSVCP140.dll: install the Microsoft Visual C++ Redistributable, from "
    "https://aka.ms/vc14/vc_redist.x64.exe",
    "darwin": "It needs macOS 14 or later; if this is one, install Trackball again",
    "linux": "Install the system package that holds it (on Debian: libgl1, libegl1, libx11-6)",
}
_ASCII_SPELLINGS = {
    "−": "-", "×": "x", "·": "*", "°": " deg", "…": "...", "→": "->", "←": "<-", "±": "+/-",
    "≈": "~", "⁻": "^-", "¹": "1", "²": "^2", "θ": "theta", "π": "pi", "µ": "u",
}  # fmt: skip
_QUOTED_START, _QUOTED_END = 30, 49
"""The characters that are kept of a long quotation. The end of a file's name says the most."""


class FileError(OSError):
    """A file or stream could not be read or written. The message names it and the cause."""

    refusal: Any = None
    """The `logs.notes.Refusal` that the message puts into words, if a log's stages made one."""


class GraphicsError(RuntimeError):
    """There is no screen, or no OpenGL 3.3."""


class UsageError(ValueError):
    """A value that was typed or passed in makes no sense. The message says what would."""


@contextmanager
def loading_graphics() -> Iterator[None]:
    """Turn an import that lacks a system library into a GraphicsError that says what to install."""
    try:
        yield
    except ModuleNotFoundError:
        raise
    except ImportError as error:
        cause = " ".join(str(error).split()).rstrip(".")
        # The system's loader reports this only in its message.
        if not any(sign in cause for sign in _SIGNS_OF_A_MISSING_LIBRARY):
            raise
        advice = _HOW_TO_INSTALL.get(_PLATFORM, _HOW_TO_INSTALL["linux"])
        raise GraphicsError(f"a graphics library cannot be loaded ({cause}). {advice}") from error


def printable(text: str) -> str:
    """Return text from a file without control characters, so that it is safe to show anywhere."""
    return "".join(map(_printable_character, text))


def quoted(value: object) -> str:
    """Return a name or a value from the input in quotes, short and safe enough for a message."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    if len(text) > _QUOTED_START + 1 + _QUOTED_END:
        text = f"{text[:_QUOTED_START]}…{text[-_QUOTED_END:]}"
    return f"'{printable(text)}'"


def capitalised(text: str) -> str:
    """Return the text with its first letter in upper case, and the rest as it is."""
    return text[:1].upper() + text[1:]


def as_sentence(clause: str) -> str:
    """Return a clause with a capital and one full stop."""
    return capitalised(clause).rstrip(".") + "."


def spelled_out(error: UnicodeError) -> tuple[str, int]:
    """Return an ASCII spelling of what cannot be encoded, and where to go on: a codec's handler.

    A pipe on Windows has no true minus, and "?5°" would hide the sign.
    """
    assert isinstance(error, UnicodeEncodeError)
    characters = error.object[error.start : error.end]
    return "".join(_ASCII_SPELLINGS.get(character, "?") for character in characters), error.end


def print_notes(*notes: str) -> None:
    """Print notes for the user on stderr, so that stdout holds only the result."""
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def unknown_name(kind: str, name: str, known: list[str]) -> UsageError:
    """Return the error for a mistyped name, which suggests the nearest real one."""
    from difflib import get_close_matches

    close = get_close_matches(name.lower(), known, n=1)
    hint = f"Did you mean '{close[0]}'? " if close else ""
    return UsageError(f"unknown {kind} '{printable(name)}'. {hint}Choose from {', '.join(known)}.")


def _printable_character(character: str) -> str:
    if character.isprintable():
        return character
    return " " if character.isspace() else "\ufffd"
