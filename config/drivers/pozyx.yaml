# Pozyx, through GTEC-UDC/ros2_uwb_tools. Its anchors' markers are in the frame map.
# Written from the driver's source; it has not met the hardware.
#
# A range's id is an int16, so give the anchors ids below 0x8000.
#
# Give it after the file that `lfr-localizer calibrate` wrote, or add bounds: see docs/bounds.md.
/**:
  ros__parameters:
    input:
      topic: /gtec/uwb/ranging/pozyx
      type: gtec_msgs/msg/Ranging
      range: range
      scale: 0.001
      anchor: anchor_id
      failure_codes: [0.0]  # a failed ranging sends nothing, but a distance of 0 is passed on
      stamp: receipt  # the driver leaves the header empty
      # The driver publishes each range as soon as pypozyx returns it. Allow 0.1 s for the ranging
      # and 0.2 s for fetching the result, which goes by radio from a remote tag.
      # Measure the delay with `lfr-localizer calibrate`.
      max_latency: 0.3
    poses:
      topic: /gtec/toa/anchors
      type: visualization_msgs/msg/MarkerArray
