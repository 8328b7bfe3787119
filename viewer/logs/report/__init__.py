"""The report stage: puts what the other stages found into words. No code reads those words."""

from viewer.logs.report.account import Account, facts, warnings
from viewer.logs.report.doubts import doubt
from viewer.logs.report.refusals import error_for, error_in_track, no_such_column, several_columns
from viewer.logs.report.sentences import sentence

__all__ = [
    "Account",
    "doubt",
    "error_for",
    "error_in_track",
    "facts",
    "no_such_column",
    "sentence",
    "several_columns",
    "warnings",
]
