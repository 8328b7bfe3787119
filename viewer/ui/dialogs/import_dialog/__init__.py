"""The import dialog, in which the user corrects how a log is read, beside a live preview.

`roles`, `form`, `presets`, `previews` and `motion` hold its logic, and the other modules draw it.
"""
