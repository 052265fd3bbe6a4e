# Pozyx, through the GTEC driver. Set frame_id to the frame of its anchors' markers.
# Written from the driver's message definitions; it has not met the hardware.
#
# Add noise.min, noise.max, max_speed and, in 2D, workspace.z: see docs/bounds.md.
/**:
  ros__parameters:
    input:
      topic: /gtec/toa/ranging
      type: gtec_msgs/msg/Ranging
      range: range
      scale: 0.001
      anchor: anchor_id
      max_latency: 0.1
    poses:
      topic: /gtec/toa/anchors
      type: visualization_msgs/msg/MarkerArray
