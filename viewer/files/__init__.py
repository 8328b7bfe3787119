"""File helpers that readers and writers share: text encodings and atomic writes."""
