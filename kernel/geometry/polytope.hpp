// From half-spaces to vertices and size, by clipping the bounding box. No interior point is needed.
#pragma once

#include "../numerics/algebra.hpp"

namespace lfr {

// The points x with normals[k] . x <= offsets[k]. It is empty if it has no vertices.
struct Polytope {
  Points normals;
  Numbers offsets;
  Points vertices;
  Point lower{}, upper{};
  double size = 0;  // the area or the volume
};

// The corners of a convex polygon, in order.
using Polygon = std::vector<Point>;

// The part of a polygon within a half-space, by Sutherland and Hodgman's method. A corner within
// `snap` of the plane counts as on it.
inline Polygon clipped(const Polygon& polygon, const Point& normal, double offset, double snap) {
  Polygon kept;
  kept.reserve(polygon.size() + 1);
  for (size_t i = 0; i < polygon.size(); ++i) {
    const Point& from = i == 0 ? polygon.back() : polygon[i - 1];
    const Point& to = polygon[i];
    const double from_beyond = dot(normal, from) - offset;
    const double to_beyond = dot(normal, to) - offset;
    const bool crosses =
        std::min(from_beyond, to_beyond) < -snap && std::max(from_beyond, to_beyond) > snap;
    if (crosses) kept.push_back(from + from_beyond / (from_beyond - to_beyond) * (to - from));
    if (to_beyond <= snap) kept.push_back(to);
  }
  return kept;
}

inline void add_if_new(std::vector<Point>& points, const Point& point, double tolerance) {
  const auto same = [&](const Point& p) { return dot(p - point, p - point) <= square(tolerance); };
  if (std::none_of(points.begin(), points.end(), same)) points.push_back(point);
}

// Set the vertices and the area from the box and the half-spaces.
inline void find_polygon(Polytope& shape) {
  const Point& low = shape.lower;
  const Point& high = shape.upper;
  Polygon polygon{low, {high[0], low[1]}, high, {low[0], high[1]}};
  for (size_t k = 0; k < shape.normals.size(); ++k) {
    polygon = clipped(polygon, shape.normals[k], shape.offsets[k], 0);
  }
  for (size_t i = 2; i < polygon.size(); ++i) {
    const double twice_area = cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0])[2];
    shape.size += std::max(twice_area, 0.0) / 2;
  }
  shape.vertices.assign(polygon.begin(), polygon.end());
}

// Sort the corners of a convex face by their angle about its middle.
inline void put_in_order(Polygon& corners, const Point& normal) {
  Point middle{};
  for (const Point& corner : corners) middle = middle + 1.0 / corners.size() * corner;
  const Point across = corners[0] - middle;
  const Point up = cross(normal, across);
  std::vector<std::pair<double, Point>> by_angle;
  for (const Point& p : corners) {
    by_angle.emplace_back(std::atan2(dot(p - middle, up), dot(p - middle, across)), p);
  }
  std::sort(by_angle.begin(), by_angle.end());
  for (size_t i = 0; i < corners.size(); ++i) corners[i] = by_angle[i].second;
}

// Clip a polyhedron that is about 1 across, and close it with a new face.
inline void clip_polyhedron(std::vector<Polygon>& faces, const Point& normal, double offset) {
  constexpr double kSnap = 1e-12;
  const auto is_beyond = [&](const Point& p) { return dot(normal, p) - offset > kSnap; };
  Polygon new_face;
  for (Polygon& face : faces) {
    if (std::none_of(face.begin(), face.end(), is_beyond)) continue;
    face = clipped(face, normal, offset, kSnap);
    for (const Point& corner : face) {
      const bool is_on_plane = dot(normal, corner) - offset >= -2 * kSnap;
      if (is_on_plane) add_if_new(new_face, corner, kSnap);
    }
  }
  if (new_face.size() < 3) return;
  put_in_order(new_face, normal);
  faces.push_back(new_face);
}

// The faces of the cube from -1 to 1.
inline std::vector<Polygon> cube() {
  std::vector<Polygon> faces;
  for (const double side : {1.0, -1.0}) {
    Polygon face{{side, 1, 1}, {side, -1, 1}, {side, -1, -1}, {side, 1, -1}};
    for (int axis = 0; axis < 3; ++axis) {
      faces.push_back(face);
      for (Point& corner : face) corner = {corner[2], corner[0], corner[1]};
    }
  }
  return faces;
}

// Set the vertices and the volume. This works in units that make the box a cube, where even a flat
// slab is well conditioned.
inline void find_polyhedron(Polytope& shape) {
  const Point half = 0.5 * (shape.upper - shape.lower);
  const Point middle = 0.5 * (shape.upper + shape.lower);
  const auto stretched = [&](const Point& p) {
    return Point{p[0] * half[0], p[1] * half[1], p[2] * half[2]};
  };
  std::vector<Polygon> faces = cube();
  for (size_t k = 0; k < shape.normals.size(); ++k) {
    const Point entries = magnitudes(shape.normals[k]);
    const bool is_side_of_box = *std::max_element(entries.begin(), entries.end()) == 1;
    if (is_side_of_box) continue;
    const Point normal = stretched(shape.normals[k]);
    const double norm = length(normal);
    const double offset = shape.offsets[k] - dot(shape.normals[k], middle);
    clip_polyhedron(faces, 1 / norm * normal, offset / norm);
  }

  // The volume is that of the tetrahedra from the first corner to each face's triangles.
  std::vector<Point> corners;
  for (const Polygon& face : faces) {
    for (const Point& corner : face) add_if_new(corners, corner, 1e-11);
    for (size_t i = 2; i < face.size(); ++i) {
      const Point twice_area = cross(face[i - 1] - face[0], face[i] - face[0]);
      const double volume = std::abs(dot(twice_area, face[0] - corners[0])) / 6;
      shape.size += volume * half[0] * half[1] * half[2];
    }
  }
  for (const Point& corner : corners) shape.vertices.push_back(middle + stretched(corner));
}

// Set the box from the faces along the axes, which must be among the normals.
inline void find_box(Polytope& shape) {
  for (int axis = 0; axis < shape.normals.dimension; ++axis) {
    double& lower = shape.lower[axis] = -kInfinity;
    double& upper = shape.upper[axis] = kInfinity;
    for (size_t k = 0; k < shape.normals.size(); ++k) {
      if (shape.normals[k][axis] == 1) upper = std::min(upper, shape.offsets[k]);
      if (shape.normals[k][axis] == -1) lower = std::max(lower, -shape.offsets[k]);
    }
  }
}

// The points x with normals . (x - origin) <= offsets, rounded outward.
inline Polytope make_polytope(const Points& normals, Numbers offsets, const Point& origin) {
  // Each face moves out by more than the rounding in adding the origin back, and in the user's own
  // test of normal . x <= offset. Both are a few epsilon of the largest coordinate.
  double largest_offset = 0;
  for (const double offset : offsets) largest_offset = std::max(largest_offset, std::abs(offset));
  const double magnitude = dot(magnitudes(origin), {1, 1, 1}) + largest_offset;
  const double rounding = 32 * kEpsilon * magnitude + 1e-12;
  for (double& offset : offsets) offset += rounding;

  Polytope shape{normals, offsets, Points(normals.dimension)};
  find_box(shape);
  for (int axis = 0; axis < normals.dimension; ++axis) {
    if (!(shape.lower[axis] < shape.upper[axis])) return shape;
  }
  if (normals.dimension == 2) {
    find_polygon(shape);
  } else {
    find_polyhedron(shape);
  }

  for (size_t k = 0; k < normals.size(); ++k) shape.offsets[k] += dot(normals[k], origin);
  for (Point& vertex : shape.vertices) vertex = vertex + origin;
  shape.lower = shape.lower + origin;
  shape.upper = shape.upper + origin;
  return shape;
}

}  // namespace lfr
