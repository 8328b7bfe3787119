"""What every reader and writer shares: text encodings, and atomic writes."""
