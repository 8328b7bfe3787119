"""Lines as they arrive from a board or a pipe, read with no view of those still to come."""
