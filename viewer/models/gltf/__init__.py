"""The reader of glTF and GLB files. Start at `reader.py`.

Terms such as accessor, buffer view and primitive are those of the glTF 2.0 specification.
"""
