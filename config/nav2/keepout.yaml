# Keep Nav2 out of wherever the target may be: see docs/nav2.md.
# Give this file to the localizer after your own. `lfr-localizer nav2 --keepout` puts the other
# sections into Nav2's file. By hand, also add target_filter to each costmap's list of `filters`.
/**/lfr_localizer:
  ros__parameters:
    search_mask.resolution: 0.1
    marker_rate: 2.0  # Nav2 logs a warning for each new mask

# The filter learns the mask's topic from this node of nav2_map_server.
lfr_filter_info:
  ros__parameters:
    type: 0
    filter_info_topic: /lfr_filter_info
    mask_topic: /lfr_localizer/search_mask
    base: 0.0
    multiplier: 1.0

local_costmap:
  local_costmap:
    ros__parameters:
      target_filter:
        plugin: nav2_costmap_2d::KeepoutFilter
        filter_info_topic: /lfr_filter_info

global_costmap:
  global_costmap:
    ros__parameters:
      target_filter:
        plugin: nav2_costmap_2d::KeepoutFilter
        filter_info_topic: /lfr_filter_info
