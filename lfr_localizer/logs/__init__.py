"""Files in: CSV logs, bags, ground truth and parameter files. Needs no ROS."""
