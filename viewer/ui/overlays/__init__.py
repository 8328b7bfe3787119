"""Text and widgets that are drawn over the 3D view."""
