"""ROS 1 and 2 bags: three containers, one meaning."""
