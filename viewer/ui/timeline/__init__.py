"""The timeline: the playback buttons, and plots and lanes that share one time axis and cursor."""

from viewer.ui.timeline.dock import TimelineDock

__all__ = ["TimelineDock"]
