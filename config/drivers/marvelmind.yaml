# Marvelmind ultrasonic beacons, through marvelmind_ros2.
# Written from the driver's message definitions; it has not met the hardware.
#
# Add noise.min, noise.max, max_speed and, in 2D, workspace.z: see docs/bounds.md.
/**:
  ros__parameters:
    input:
      topic: beacon_raw_distance
      type: marvelmind_ros2_msgs/msg/BeaconDistance
      range: distance_m
      anchor: address_beacon
      # With several mobile beacons, follow one:
      # tag: address_hedge
      # tag_value: 10
      max_latency: 0.3
    poses:
      topic: beacons_pos_addressed
      type: marvelmind_ros2_msgs/msg/BeaconPositionAddressed
      anchor: address
      position: [x_m, y_m, z_m]
