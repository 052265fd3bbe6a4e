# Search for a target that stays put, with Nav2: see docs/nav2.md.
# Give this file to lfr_nav2_search, and to the localizer after your own.
/**/lfr_localizer:
  ros__parameters:
    frame_id: map  # Nav2's global frame
    max_speed: 0.0

/**/lfr_nav2_search:
  ros__parameters:
    # Twice the distance at which the robot finds the target, less twice the distance by which
    # Nav2 may stop short: the goal checker's xy_goal_tolerance plus the planner's tolerance.
    sweep_width: 2.0
