"""The running application: the window's loop, offscreen drawing, and opening files and streams.

`launch.py` is the entry point. It takes a `Setup`, and runs a `Session` in a window or offscreen.
"""
