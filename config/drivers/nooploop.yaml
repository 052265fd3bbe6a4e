# Nooploop LinkTrack, node frame 2. The package's name varies between ROS 2 ports.
# Written from the driver's message definitions; it has not met the hardware.
#
# Add noise.min, noise.max, max_speed and, in 2D, workspace.z: see docs/bounds.md.
# The driver does not know where the anchors are, so add anchors.<id>.position for each too.
/**:
  ros__parameters:
    input:
      topic: nlink_linktrack_nodeframe2
      type: nlink_parser/msg/LinktrackNodeframe2
      range: nodes[].dis
      anchor: nodes[].id
      # The message's times are on the device's own clock.
      stamp: receipt
      max_latency: 0.1
