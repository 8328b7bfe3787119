"""Limits that hold for every log format."""

MAX_TRACKS = 1000
"""The most tracks that are read from one file."""
