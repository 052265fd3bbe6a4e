# One drone ranges a beacon that lies on the ground, and a planner sweeps the region.
/**/lfr_localizer:
  ros__parameters:
    noise.min: -1.0
    noise.max: 2.0
    max_speed: 0.0
    workspace.z: [0.0, 0.5]
    anchor_max_speed: 8.5
    anchor_position_error: 0.3

/**/lfr_simulator:
  ros__parameters:
    scenario: search

/**/sweep_planner:
  ros__parameters:
    sweep_width: 2.0
