# A tag carried through a hall, with an anchor high in each corner.
/**/lfr_localizer:
  ros__parameters:
    noise.min: -0.2
    noise.max: 0.4
    max_speed: 2.3
    workspace.z: [0.9, 1.1]

/**/lfr_simulator:
  ros__parameters:
    scenario: hall
