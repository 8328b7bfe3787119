"""Draws a `Picture` with moderngl, and composes the window from it and the user interface."""
