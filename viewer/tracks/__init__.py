"""Orientation and position over time, and what is computed from them. No files, no drawing."""
