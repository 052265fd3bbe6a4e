# Qorvo DWM1001, through ctu-vras/dwm1001_ros. Each range comes with its anchor's position.
# Written from the driver's source; it has not met the hardware.
#
# The driver publishes ID_<label>/distances, where the tag labelled DW5722 has ID_5722. So start
# the localizer with namespace:=ID_5722, or set input.topic to /ID_5722/distances.
# It reads positions by column, so keep every coordinate of the anchors from 0 to 9.99 m.
#
# Give it after the file that `lfr-localizer calibrate` wrote, or add bounds: see docs/bounds.md.
/**:
  ros__parameters:
    input:
      topic: distances
      type: dwm1001_ros_interfaces/msg/UWBMeas
      range: measurements[].dist  # an anchor with no range is left out
      anchor: measurements[].id
      position: measurements[].location
      # The message has no time. The driver starts reading 0.4 s after the tag starts sending, with
      # a few lines of its set-up still unread, and takes one line a tick. At 10 Hz it never
      # catches up: allow 0.4 s, 0.4 s for those lines, and 0.2 s for a round of ranging.
      # Each missed tick adds 0.1 s for good, unless read_freq is above the tag's rate.
      # Measure the delay with `lfr-localizer calibrate`.
      max_latency: 1.0
