"""Rotation mathematics: the Rotation type, quaternions, Euler angles, frames and interpolation."""
