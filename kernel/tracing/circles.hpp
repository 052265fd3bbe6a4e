// The circles on which the edge of an intersection of shells can lie, and their arcs. In 2D they
// are the shells' own rims. In 3D they are where two of the shells' spheres meet.
#pragma once

#include <optional>

#include "../numerics/algebra.hpp"

namespace lfr {

// A relative allowance for the rounding in tracing, some 450 times the machine's epsilon.
constexpr double kTracingRounding = 1e-13;

// The near or the far side of a shell.
struct Sphere {
  Point centre;
  double radius;
  int side;  // the shell's index; plus the number of shells, if it is the far side

  double error() const { return kTracingRounding * (length(centre) + radius); }
};

// The points centre + radius (cos(a) axes[0] + sin(a) axes[1]). Its plane's normal is axes[2].
struct Circle {
  Point centre;
  double radius;
  double error;  // how far it may be from the exact circle
  std::array<Point, 3> axes;
  std::array<int, 2> sides;  // of the spheres that it lies on
};

inline Circle rim(const Sphere& sphere) {
  const std::array<Point, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  return {sphere.centre, sphere.radius, sphere.error(), axes, {sphere.side, sphere.side}};
}

// Orthonormal axes whose last is along a unit vector: the rows of a Householder reflection.
inline std::array<Point, 3> axes_around(const Point& normal) {
  Point mirror = normal;
  mirror[2] += std::copysign(1.0, normal[2]);
  std::array<Point, 3> axes;
  for (int i = 0; i < 3; ++i) {
    axes[i] = -mirror[i] / std::abs(mirror[2]) * mirror;
    axes[i][i] += 1;
  }
  return axes;
}

// Where two spheres meet, or come within their rounding of meeting. It is measured from the smaller
// one, whose radius cancels least.
inline std::optional<Circle> intersection(const Sphere& small, const Sphere& large) {
  const Point baseline = large.centre - small.centre;
  const double spacing = length(baseline);
  const double r = small.radius;
  const double error = small.error() + large.error();
  if (!(spacing > 0 && std::abs(spacing - large.radius) <= r + error)) return std::nullopt;

  const double along =
      std::clamp((spacing + (r - large.radius) * (r + large.radius) / spacing) / 2, -r, r);
  const double radius = std::sqrt((r - along) * (r + along));
  // Where the spheres nearly touch, an error in `along` is magnified in the radius.
  const double error_of_square = 2 * error * (r + error);
  const double radius_error = error_of_square / std::max(radius, std::sqrt(error_of_square));
  const Point normal = 1 / spacing * baseline;
  return Circle{small.centre + along * normal,
                radius,
                error + radius_error,
                axes_around(normal),
                {small.side, large.side}};
}

// The part of a circle between two angles.
class Arc {
 public:
  Arc(const Circle& circle, double from, double to)
      : centre(circle.centre),
        radius(circle.radius),
        error(circle.error),
        spokes_{radius * circle.axes[0], radius * circle.axes[1]},
        middle_angle_((from + to) / 2),
        half_angle_((to - from) / 2),
        middle_cosine_(std::cos(middle_angle_)),
        middle_sine_(std::sin(middle_angle_)),
        half_cosine_(std::cos(half_angle_)),
        ends_{at(from), at(to)} {}

  Point centre;
  double radius, error;

  const Point& start() const { return ends_[0]; }
  const Point& end() const { return ends_[1]; }
  Point middle() const { return at(middle_angle_); }

  // Its farthest point along a normal: the circle's own, if the arc reaches that or nearly does,
  // and otherwise an end.
  Point farthest(const Point& normal) const {
    const double c = dot(spokes_[0], normal);
    const double s = dot(spokes_[1], normal);
    const double norm = std::sqrt(c * c + s * s);
    const bool holds_the_peak =
        norm > 0 && c * middle_cosine_ + s * middle_sine_ >= norm * (half_cosine_ - 8 * kEpsilon);
    if (!holds_the_peak) return dot(end(), normal) > dot(start(), normal) ? end() : start();
    const double from_middle = std::remainder(std::atan2(s, c) - middle_angle_, 2 * kPi);
    return at(middle_angle_ + std::clamp(from_middle, -half_angle_, half_angle_));
  }

 private:
  Point at(double angle) const {
    return centre + std::cos(angle) * spokes_[0] + std::sin(angle) * spokes_[1];
  }

  Point spokes_[2];
  double middle_angle_, half_angle_;
  double middle_cosine_, middle_sine_, half_cosine_;
  Point ends_[2];
};

}  // namespace lfr
