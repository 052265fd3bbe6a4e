// The normals that follow the shape of a set.
#pragma once

#include "../numerics/algebra.hpp"

namespace lfr {

constexpr double kMostAspect = 1e3;  // a thinner set is treated as if it were this thin

// The corners of a regular 12-gon, or of a dodecahedron.
inline Points round_pattern(int dimension) {
  Points corners(dimension);
  if (dimension == 2) {
    for (int k = 0; k < 12; ++k) corners.push_back({std::cos(k * kPi / 6), std::sin(k * kPi / 6)});
    return corners;
  }
  const double golden = (1 + std::sqrt(5.0)) / 2;
  for (const double a : {1.0, -1.0}) {
    for (const double b : {1.0, -1.0}) {
      const double p = a / golden, q = b * golden;
      corners.insert(corners.end(), {{1, a, b}, {-1, a, b}, {0, p, q}, {q, 0, p}, {p, q, 0}});
    }
  }
  return corners;
}

// Normalise, and make exact a vector that is an axis to within rounding.
inline Point unit(Point vector) {
  const double norm = length(vector);
  for (double& entry : vector) entry /= norm;
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(vector[axis]) == 1) vector[(axis + 1) % 3] = vector[(axis + 2) % 3] = 0;
  }
  return vector;
}

// +x, +y, (+z), their opposites, and directions that are evenly spaced once the set is made round.
// `covariance` is proportional to that of the set. Any normals would give a valid region.
inline Points following(const Matrix& covariance) {
  static const Points patterns[] = {round_pattern(2), round_pattern(3)};
  const int dimension = covariance.rows;
  Points normals(dimension);
  normals.resize(2 * dimension);
  for (int i = 0; i < dimension; ++i) {
    normals[i][i] = 1;
    normals[dimension + i][i] = -1;
  }

  const auto axes = principal_axes(covariance);
  const double least = axes.back().variance / square(kMostAspect) + 1e-100;
  for (const Point& corner : patterns[dimension - 2]) {
    Point normal{};
    for (int i = 0; i < dimension; ++i) {
      const double width = std::sqrt(std::max(axes[i].variance, least));
      normal = normal + corner[i] / width * axes[i].direction;
    }
    normals.push_back(unit(normal));
  }
  return normals;
}

}  // namespace lfr
