"""Reads ROS 1 and ROS 2 bags, and the text that ROS's echo commands print.

`bag` is the entry point for bags. `ros1`, `mcap` and `db3` take the messages out of the three
containers, `messages` decodes them, and `topics` turns them into attitudes.
"""
