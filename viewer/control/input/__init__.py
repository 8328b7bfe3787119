"""Keyboard and mouse: events, bindings, drags and the trackball."""
