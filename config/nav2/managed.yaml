# Let a lifecycle manager of Nav2 start the localizer: see docs/nav2.md.
# Give this file to both. The manager is one of its own, so that Nav2's servers keep their bonds.
/**/lfr_localizer:
  ros__parameters:
    autostart: false

/**/lfr_lifecycle_manager:
  ros__parameters:
    autostart: true
    node_names: [lfr_localizer]
    bond_timeout: 0.0  # the localizer has no bond, and the manager would give up waiting for one
