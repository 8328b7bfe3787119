"""One reader for each family of log formats."""
