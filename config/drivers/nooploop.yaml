# Nooploop LinkTrack, node frame 2, through a ROS 2 port of nooploop-dev/nlink_parser.
# Written from the driver's source; it has not met the hardware.
#
# The package's name varies between ports: learnsyslab's is nlink_parser2. Do not use one that
# publishes on a timer, as T2HOPETECHNIK/nlink_parser_ros2 does. It repeats its last frame for
# ever, so no latency bounds it.
#
# Give it after the file that `lfr-localizer calibrate` wrote, or add bounds: see docs/bounds.md.
# The driver does not know where the anchors are, so add anchors.<id>.position for each too.
/**:
  ros__parameters:
    input:
      topic: nlink_linktrack_nodeframe2
      type: nlink_parser/msg/LinktrackNodeframe2
      range: nodes[].dis
      anchor: nodes[].id
      failure_codes: [0.0]  # a frame lists only the nodes that were heard, and 0 is no range
      stamp: receipt  # the message's times are on the device's own clock
      # The driver empties the port every millisecond and publishes each frame at once. Allow two
      # cycles of a device that runs at 10 Hz or more, and 0.05 s for the serial line. Turn the
      # device's filter off, because it lags. Measure the delay with `lfr-localizer calibrate`.
      max_latency: 0.25
