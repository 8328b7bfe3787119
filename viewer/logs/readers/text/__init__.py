"""Text tables and labelled lines."""
