"""The report stage: puts what the other stages found into words. No code reads those words."""

from viewer.logs.report.account import Account, facts, warnings
from viewer.logs.report.doubts import doubt, setting_text
from viewer.logs.report.refusals import error_for, error_in_track
from viewer.logs.report.sentences import sentence

__all__ = [
    "Account",
    "doubt",
    "error_for",
    "error_in_track",
    "facts",
    "sentence",
    "setting_text",
    "warnings",
]
