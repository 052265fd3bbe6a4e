// The circles on which the edge of an intersection of shells can lie. In 2D they are the shells'
// own rims. In 3D they are where two of the shells' spheres meet.
#pragma once

#include <optional>

#include "../algebra.hpp"

namespace lfr {

// Relative allowance for rounding, some 450 times the machine's epsilon.
constexpr double kSlack = 1e-13;

struct Sphere {
  Point centre;
  double radius;
  int side;  // its shell's index; plus the number of shells, if it is the far one

  double error() const { return kSlack * (length(centre) + radius); }
};

// The points centre + radius (cos(a) frame[0] + sin(a) frame[1]). In 3D frame[2] is its axis.
struct Circle {
  Point centre;
  double radius, error;  // how far it may be from the exact circle
  std::array<Point, 3> frame;
  std::array<int, 2> sides;  // of the spheres that it lies on
};

inline Circle rim(const Sphere& sphere) {
  const std::array<Point, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  return {sphere.centre, sphere.radius, sphere.error(), axes, {sphere.side, sphere.side}};
}

// Measured from the smaller sphere, whose radius cancels least.
inline std::optional<Circle> meeting(const Sphere& small, const Sphere& large) {
  const Point baseline = large.centre - small.centre;
  const double spacing = length(baseline), r = small.radius, error = small.error() + large.error();
  if (!(spacing > 0 && std::abs(spacing - large.radius) <= r + error)) return std::nullopt;
  const double along =
      std::clamp((spacing + (r - large.radius) * (r + large.radius) / spacing) / 2, -r, r);
  const double radius = std::sqrt((r - along) * (r + along));
  // Where the spheres nearly touch, an error in `along` is magnified in the radius.
  const double squared = 2 * error * (r + error);
  const Point axis = 1 / spacing * baseline;
  Circle circle{small.centre + along * axis,
                radius,
                error + squared / std::max(radius, std::sqrt(squared)),
                {},
                {small.side, large.side}};
  Point mirror = axis;  // a Householder reflection, whose last row is along the axis
  mirror[2] += std::copysign(1.0, axis[2]);
  for (int i = 0; i < 3; ++i) {
    circle.frame[i] = -mirror[i] / std::abs(mirror[2]) * mirror;
    circle.frame[i][i] += 1;
  }
  return circle;
}

}  // namespace lfr
