# A stand-in for Nav2's parameter file, with only the kinds of entry that `lfr-localizer nav2` edits.
# Nav2 cannot run on it: start from nav2_bringup/params/nav2_params.yaml.
local_costmap:
  local_costmap:
    ros__parameters:
      plugins: [voxel_layer, inflation_layer]

global_costmap:
  global_costmap:
    ros__parameters:
      plugins: [static_layer, obstacle_layer, inflation_layer]
      filters: [keepout_filter]
      static_layer:
        plugin: nav2_costmap_2d::StaticLayer
      keepout_filter:
        plugin: nav2_costmap_2d::KeepoutFilter
        enabled: KEEPOUT_ZONE_ENABLED  # as from Kilted on

collision_monitor:
  ros__parameters:
    observation_sources: [scan]
    scan:
      type: scan
