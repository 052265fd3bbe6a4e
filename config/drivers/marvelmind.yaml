# Marvelmind ultrasonic beacons, through MarvelmindRobotics/marvelmind_ros2_upstream.
# Written from the driver's source; it has not met the hardware.
#
# Give it after the file that `lfr-localizer calibrate` wrote, or add bounds: see docs/bounds.md.
/**:
  ros__parameters:
    input:
      topic: beacon_raw_distance
      type: marvelmind_ros2_msgs/msg/BeaconDistance
      range: distance_m
      anchor: address_beacon
      failure_codes: [0.0]  # the driver drops empty slots, but passes on a distance of 0
      # With several mobile beacons, follow one:
      # tag: address_hedge
      # tag_value: 10
      #
      # The driver drops the time of the ping. Allow two cycles of a system that runs at 4 Hz or
      # more, and 0.1 s for the serial line and the driver's timer. That needs the driver's own
      # parameter file: without it marvelmind_publish_rate_in_hz is 1, which adds a second.
      # Measure the delay with `lfr-localizer calibrate`.
      max_latency: 0.6
    poses:
      topic: beacons_pos_addressed
      type: marvelmind_ros2_msgs/msg/BeaconPositionAddressed
      anchor: address
      position: [x_m, y_m, z_m]
