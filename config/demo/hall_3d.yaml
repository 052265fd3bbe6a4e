# A drone in a hall, with anchors at two heights.
/**/lfr_localizer:
  ros__parameters:
    dimension: 3
    noise.min: -0.3
    noise.max: 0.3
    max_speed: 2.4

/**/lfr_simulator:
  ros__parameters:
    scenario: hall_3d
