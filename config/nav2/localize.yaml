# Localize a robot for Nav2, in place of AMCL: see docs/nav2.md.
# Give this file to the localizer after your own. `lfr-localizer nav2 --localize` puts the other
# section into Nav2's file, takes static_layer out of its `plugins`, and fills in its placeholders.
/**/lfr_localizer:
  ros__parameters:
    frame_id: map  # Nav2's global frame
    odometry.topic: odom
    tf.publish: true
    tf.max_heading_span: 2.0
    tf.tolerance: 0.5

global_costmap:
  global_costmap:
    ros__parameters:
      # Seconds to wait for the first transform. With one tag, the robot must be moved first.
      initial_transform_timeout: 600.0
      # With no map, plan in a window around the robot. Leave these out if map_server runs.
      rolling_window: true
      width: 50
      height: 50
      track_unknown_space: false
