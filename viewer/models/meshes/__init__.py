"""Readers of the mesh formats that are parsed in Python: OBJ, OFF, PLY, STL and 3MF."""
