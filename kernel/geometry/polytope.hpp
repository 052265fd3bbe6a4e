// From half-spaces to vertices and size, by clipping the bounding box. No interior point is needed.
#pragma once

#include "../algebra.hpp"

namespace lfr {

// The points x with normals[k] . x <= offsets[k]. It is empty if it has no vertices.
struct Polytope {
  Points normals;
  Numbers offsets;
  Points vertices;
  Point lower{}, upper{};
  double size = 0;
};

using Ring = std::vector<Point>;

// The part of a convex ring within a half-space. Corners within `snap` of the plane count as on it.
inline Ring clipped(const Ring& ring, const Point& normal, double offset, double snap) {
  Ring kept;
  kept.reserve(ring.size() + 1);
  for (size_t i = 0; i < ring.size(); ++i) {
    const Point &from = ring[(i ? i : ring.size()) - 1], &to = ring[i];
    const double before = dot(normal, from) - offset, beyond = dot(normal, to) - offset;
    if (std::min(before, beyond) < -snap && std::max(before, beyond) > snap) {
      kept.push_back(from + before / (before - beyond) * (to - from));
    }
    if (beyond <= snap) kept.push_back(to);
  }
  return kept;
}

inline void add_if_new(Ring& points, const Point& point, double tolerance) {
  const auto same = [&](const Point& p) { return dot(p - point, p - point) <= square(tolerance); };
  if (std::none_of(points.begin(), points.end(), same)) points.push_back(point);
}

inline void find_polygon(Polytope& shape) {
  const Point &low = shape.lower, &high = shape.upper;
  Ring ring{low, {high[0], low[1]}, high, {low[0], high[1]}};
  for (size_t k = 0; k < shape.normals.size(); ++k) {
    ring = clipped(ring, shape.normals[k], shape.offsets[k], 0);
  }
  for (size_t i = 2; i < ring.size(); ++i) {
    shape.size += std::max(cross(ring[i - 1] - ring[0], ring[i] - ring[0])[2], 0.0) / 2;
  }
  shape.vertices.assign(ring.begin(), ring.end());
}

// Cut a polyhedron that is about 1 across, and close it with a new face.
inline void cut(std::vector<Ring>& faces, const Point& normal, double offset) {
  constexpr double snap = 1e-12;
  const auto is_beyond = [&](const Point& p) { return dot(normal, p) - offset > snap; };
  Ring cap;
  for (Ring& face : faces) {
    if (std::none_of(face.begin(), face.end(), is_beyond)) continue;
    face = clipped(face, normal, offset, snap);
    for (const Point& corner : face) {
      if (dot(normal, corner) - offset >= -2 * snap) add_if_new(cap, corner, snap);
    }
  }
  if (cap.size() < 3) return;
  Point middle{};
  for (const Point& corner : cap) middle = middle + 1.0 / cap.size() * corner;
  const Point across = cap[0] - middle, up = cross(normal, across);
  std::vector<std::pair<double, Point>> by_angle;
  for (const Point& p : cap) {
    by_angle.emplace_back(std::atan2(dot(p - middle, up), dot(p - middle, across)), p);
  }
  std::sort(by_angle.begin(), by_angle.end());
  for (size_t i = 0; i < cap.size(); ++i) cap[i] = by_angle[i].second;
  faces.push_back(cap);
}

// Works in the box's own units, where even a flat slab is well conditioned.
inline void find_polyhedron(Polytope& shape) {
  const Point half = 0.5 * (shape.upper - shape.lower), middle = 0.5 * (shape.upper + shape.lower);
  const auto stretched = [&](const Point& p) {
    return Point{p[0] * half[0], p[1] * half[1], p[2] * half[2]};
  };
  std::vector<Ring> faces;
  for (const double side : {1.0, -1.0}) {
    Ring face{{side, 1, 1}, {side, -1, 1}, {side, -1, -1}, {side, 1, -1}};
    for (int axis = 0; axis < 3; ++axis) {
      faces.push_back(face);
      for (Point& corner : face) corner = {corner[2], corner[0], corner[1]};
    }
  }
  for (size_t k = 0; k < shape.normals.size(); ++k) {
    const Point normal = stretched(shape.normals[k]), size = magnitudes(shape.normals[k]);
    if (*std::max_element(size.begin(), size.end()) == 1) continue;  // a side of the box
    const double norm = length(normal);
    cut(faces, 1 / norm * normal, (shape.offsets[k] - dot(shape.normals[k], middle)) / norm);
  }
  Ring corners;
  for (const Ring& face : faces) {
    for (const Point& corner : face) add_if_new(corners, corner, 1e-11);
    for (size_t i = 2; i < face.size(); ++i) {
      const Point area = cross(face[i - 1] - face[0], face[i] - face[0]);
      shape.size += std::abs(dot(area, face[0] - corners[0])) / 6 * half[0] * half[1] * half[2];
    }
  }
  for (const Point& corner : corners) shape.vertices.push_back(middle + stretched(corner));
}

// Read the box from the faces along the axes, which must be among the normals.
inline void find_box(const Points& normals, const Numbers& offsets, Point& lower, Point& upper) {
  for (int axis = 0; axis < normals.dimension; ++axis) {
    lower[axis] = -(upper[axis] = kInfinity);
    for (size_t k = 0; k < normals.size(); ++k) {
      if (normals[k][axis] == 1) upper[axis] = std::min(upper[axis], offsets[k]);
      if (normals[k][axis] == -1) lower[axis] = std::max(lower[axis], -offsets[k]);
    }
  }
}

// The points x with normals . (x - origin) <= offsets, rounded outward.
inline Polytope make_polytope(const Points& normals, Numbers offsets, const Point& origin) {
  double largest = 0;
  for (const double offset : offsets) largest = std::max(largest, std::abs(offset));
  const double pad = 32 * kEpsilon * (dot(magnitudes(origin), {1, 1, 1}) + largest) + 1e-12;
  for (double& offset : offsets) offset += pad;

  Polytope shape{normals, offsets, Points(normals.dimension)};
  find_box(normals, offsets, shape.lower, shape.upper);
  for (int axis = 0; axis < normals.dimension; ++axis) {
    if (!(shape.lower[axis] < shape.upper[axis])) return shape;
  }
  normals.dimension == 2 ? find_polygon(shape) : find_polyhedron(shape);
  for (size_t k = 0; k < normals.size(); ++k) shape.offsets[k] += dot(normals[k], origin);
  for (Point& vertex : shape.vertices) vertex = vertex + origin;
  shape.lower = shape.lower + origin;
  shape.upper = shape.upper + origin;
  return shape;
}

}  // namespace lfr
