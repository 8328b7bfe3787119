"""Formats that a native library reads in a child process: DAE, FBX, 3DS and STEP."""
