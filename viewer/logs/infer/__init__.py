"""Infers what a log does not state: order, units, direction, frame and clock."""
