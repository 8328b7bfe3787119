"""Finds which columns of a table hold the attitude, the position and the IMU."""
