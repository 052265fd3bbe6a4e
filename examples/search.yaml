# The bounds of the searches in search.csv and search/.
/**:
  ros__parameters:
    noise.min: -8.0
    noise.max: 8.0
    anchor_position_error: 6.0
    anchor_max_speed: 2.0
    max_speed: 0.0
    workspace.z: [2050.0, 2250.0]
