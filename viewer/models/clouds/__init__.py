"""Point cloud formats: LAS, PCD and XYZ."""
