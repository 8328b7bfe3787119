"""Reads the top of a table with any settings, quickly enough to follow each change in a dialog."""

from viewer.logs.preview.previewer import Preview, TablePreviewer

__all__ = ["Preview", "TablePreviewer"]
