# A bounded convex set: the points x with normals[i] . x <= offsets[i] for every i. In 2D every z is 0.
#
# An empty polytope has no vertices, lower > upper, and faces that no point satisfies.

# Unit vectors, with both directions of each axis among them.
geometry_msgs/Vector3[] normals
# Metres.
float64[] offsets
# Counter-clockwise in 2D.
geometry_msgs/Point[] vertices
# The corners of the bounding box.
geometry_msgs/Point lower
geometry_msgs/Point upper
# Area in 2D, volume in 3D.
float64 size
