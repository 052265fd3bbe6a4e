// The paper's problem: one ellipsoid bounds the errors of all the ranges, and none is an outlier.
#pragma once

#include <numeric>

#include "../numerics/algebra.hpp"

namespace lfr {

struct EllipsoidProblem {
  Points anchors;      // the paper's r
  Numbers measured;    // y
  Matrix shape;        // Sigma
  Matrix factor;       // its Cholesky factor L
  Numbers near, far;   // a shell around each anchor, which may cut the ellipsoid's set
  Point lower, upper;  // the workspace's corners

  int count() const { return anchors.size(); }
  int dimension() const { return anchors.dimension; }

  // u, if the target is at this point.
  Numbers errors_at(const Point& point) const {
    Numbers errors(count());
    for (int m = 0; m < count(); ++m) errors[m] = measured[m] - length(point - anchors[m]);
    return errors;
  }

  bool is_in_ellipsoid(const Point& point) const {
    Numbers whitened = errors_at(point);
    solve_lower(factor, whitened.data());
    return std::inner_product(whitened.begin(), whitened.end(), whitened.begin(), 0.0) <= 1;
  }

  bool is_in_shells(const Point& point) const {
    for (int m = 0; m < count(); ++m) {
      const double distance = length(point - anchors[m]);
      if (!(near[m] <= distance && distance <= far[m])) return false;
    }
    return true;
  }
};

}  // namespace lfr
