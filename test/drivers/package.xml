<?xml version="1.0"?>
<package format="3">
  <name>driver_msgs</name>
  <version>0.0.0</version>
  <description>Messages shaped like those of range drivers and Nav2, for tests.</description>
  <maintainer email="maintainers@example.org">The lfr_localizer maintainers</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
