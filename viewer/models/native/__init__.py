"""Readers that use a native library in a child process: DAE, FBX, 3DS, STEP and Draco meshes."""
