"""Prepares meshes for drawing: batching, normals, watertightness and levels of detail."""
