"""Readers of point cloud formats: LAS, PCD and XYZ."""
