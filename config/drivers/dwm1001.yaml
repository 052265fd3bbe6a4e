# Qorvo DWM1001, through dwm1001_ros. Each range comes with its anchor's position.
# Written from the driver's message definitions; it has not met the hardware.
#
# Add noise.min, noise.max, max_speed and, in 2D, workspace.z: see docs/bounds.md.
/**:
  ros__parameters:
    input:
      topic: distances
      type: dwm1001_ros_interfaces/msg/UWBMeas
      range: measurements[].dist
      anchor: measurements[].id
      position: measurements[].location
      # The message has no time. This allows for two periods at 10 Hz.
      max_latency: 0.2
