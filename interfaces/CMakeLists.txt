cmake_minimum_required(VERSION 3.22)
project(lfr_localizer_msgs)

find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
include(wheels.cmake)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Bounds.msg
  msg/Heading.msg
  msg/Polytope.msg
  msg/TaggedRange.msg
  DEPENDENCIES geometry_msgs std_msgs
)
ament_export_dependencies(rosidl_default_runtime)
ament_package()
