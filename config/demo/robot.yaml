# A robot with odometry and two tags starts with no idea where it is. It stands, drives off, passes
# something that blocks anchor B, and then gets no ranges for a while.
/**/lfr_localizer:
  ros__parameters:
    input:
      type: lfr_localizer_msgs/msg/TaggedRange
      anchor: anchor
      tag: tag
      range: range
    tags:
      front.position: [0.4, 0.0, 0.5]
      rear.position: [-0.4, 0.0, 0.5]
    odometry:
      topic: odom
      position_error: 0.01
      path_share: 0.04
      yaw_error: 0.01
      turn_share: 0.02
      max_age: 3.0
    noise.min: -0.1
    noise.max: 0.1
    max_outliers: 1
    max_speed: 1.5
    max_turn_rate: 1.0
    workspace.z: [0.0, 0.0]

/**/lfr_simulator:
  ros__parameters:
    scenario: robot
