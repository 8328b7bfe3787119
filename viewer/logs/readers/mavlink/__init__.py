"""Reads MAVLink telemetry logs."""
