"""Rotations as text: parsing, formatting, code snippets, and identifying a convention."""
