// The exact edge of an intersection of shells, outliers included.
//
// Along a circle, the distance to an anchor rises from its least value n to its greatest f as
//
//     distance^2 = n^2 + (f^2 - n^2) sin^2(a / 2),
//
// with a the angle from the nearest point. So each shell forbids two intervals of angle, one too
// near and one too far. A sweep around the circle counts them, and keeps the arcs that at most
// `max_outliers` groups forbid. No subset of the anchors is ever tried.
//
// The set reaches farthest in any direction on one of these arcs or, in 3D, at a sphere's pole.
// Every shell is first widened by more than the rounding errors, so the arcs can only be too long.
// Tangent, repeated and concentric shells need no special case.
#pragma once

#include "circles.hpp"

namespace lfr {

// The conditions near <= |x - centre| <= far. A side that is absent is 0 or infinity.
struct TracedShells {
  Points centres;
  Numbers near, far;
  std::vector<int> groups;       // of each shell
  std::vector<int> group_costs;  // how many outliers it takes to excuse each group
  int max_outliers;

  int size() const { return centres.size(); }
};

// How many outliers it takes to excuse the shells that are violated at a moving point.
class Tally {
 public:
  explicit Tally(const TracedShells& shells)
      : shells_(shells), violated_(shells.group_costs.size()) {}

  // `step` is 1 as the point leaves a shell, and -1 as it comes back.
  void change(int shell, int step) {
    const int group = shells_.groups[shell];
    const int was_violated = violated_[group] > 0;
    violated_[group] += step;
    const int is_violated = violated_[group] > 0;
    cost_ += shells_.group_costs[group] * (is_violated - was_violated);
  }

  void clear() {
    std::fill(violated_.begin(), violated_.end(), 0);
    cost_ = 0;
  }

  bool is_feasible() const { return cost_ <= shells_.max_outliers; }

 private:
  const TracedShells& shells_;
  std::vector<int> violated_;  // how many shells of each group
  int cost_ = 0;
};

// The arcs that bound the set of some shells, which must be a bounded set.
class Edge {
 public:
  explicit Edge(TracedShells shells)
      : touched(2, shells.size()), points(shells.centres.dimension), shells_(std::move(shells)) {
    Tally tally(shells_);
    const std::vector<Sphere> spheres = list_spheres();
    for (size_t i = 0; i < spheres.size(); ++i) {
      if (!is_3d()) sweep(rim(spheres[i]), tally);
      for (size_t j = 0; is_3d() && j < i; ++j) {
        const bool is_smaller = spheres[i].radius < spheres[j].radius;
        const auto circle = intersection(spheres[is_smaller ? i : j], spheres[is_smaller ? j : i]);
        if (circle) sweep(*circle, tally);
      }
    }

    for (const Arc& arc : arcs_)
      points.insert(points.end(), {arc.start(), arc.middle(), arc.end()});
    for (int k = 0; is_3d() && k < 6; ++k) {
      Point axis{};
      axis[k % 3] = k < 3 ? 1 : -1;
      add_poles(axis, -kInfinity, points);
    }
  }

  Matrix touched;  // 1 where the near (row 0) or the far (row 1) side of a shell carries an arc
  Points points;   // the arcs' ends and middles, and the poles along the axes; none if it is empty
  double error = 0;  // the most by which one of them may be off

  // Upper bounds on normal . x, and points that attain them.
  std::pair<Numbers, Points> extremes(const Points& normals) const {
    double farthest_centre = 0;
    for (const Point& centre : shells_.centres) {
      farthest_centre = std::max(farthest_centre, length(centre));
    }
    Numbers offsets;
    Points found(points.dimension);
    for (const Point& normal : normals) {
      double offset = -kInfinity;
      Point top{};
      for (const Arc& arc : arcs_) {
        const double allowance = 2 * arc.error;  // for the circle, and for the point on it
        if (dot(arc.centre, normal) + arc.radius + allowance < offset) continue;
        const Point point = arc.farthest(normal);
        const double height = dot(point, normal) + allowance;
        if (height > offset) {
          offset = height;
          top = point;
        }
      }
      if (!arcs_.empty()) found.push_back(top);

      const size_t first_pole = found.size();
      if (is_3d()) add_poles(normal, offset, found);
      for (size_t i = first_pole; i < found.size(); ++i) {
        const double rounding = kTracingRounding * (length(found[i]) + farthest_centre);
        offset = std::max(offset, dot(found[i], normal) + rounding);
      }
      offsets.push_back(offset);
    }
    return {offsets, found};
  }

 private:
  // A shell that forbids part of the circle being swept.
  struct Crossing {
    int shell;
    double x, y;               // its centre, in the circle's plane
    double nearest, farthest;  // the least and the greatest distance of the circle from that centre
    double near, far;          // its sides, widened

    // The angle from the nearest point at which the circle is at this distance.
    double angle_at(double distance) const {
      return 2 * std::atan2(std::sqrt((distance - nearest) * (distance + nearest)),
                            std::sqrt((farthest - distance) * (farthest + distance)));
    }
  };

  struct Event {
    double angle;
    int shell, step;  // as in Tally::change
  };

  bool is_3d() const { return points.dimension == 3; }

  std::vector<Sphere> list_spheres() const {
    const int count = shells_.size();
    std::vector<Sphere> spheres;
    for (int side = 0; side < 2 * count; ++side) {
      const int m = side % count;
      const double radius = side < count ? shells_.near[m] : shells_.far[m];
      if (radius > 0 && radius < kInfinity) spheres.push_back({shells_.centres[m], radius, side});
    }
    return spheres;
  }

  // Keep the feasible arcs of a circle.
  void sweep(const Circle& circle, Tally& tally) {
    if (!find_crossings(circle, tally)) return;
    events_.clear();
    for (const Crossing& crossing : crossings_) {
      const double bearing = std::atan2(crossing.y, crossing.x);
      if (crossing.nearest < crossing.near) {
        const double angle = crossing.angle_at(crossing.near);
        forbid(crossing.shell, bearing - angle, 2 * angle, tally);
      }
      if (crossing.farthest > crossing.far) {
        const double angle = crossing.angle_at(crossing.far);
        forbid(crossing.shell, bearing + angle, 2 * (kPi - angle), tally);
      }
    }
    std::sort(events_.begin(), events_.end(), [](auto& a, auto& b) { return a.angle < b.angle; });
    double from = 0;
    for (const Event& event : events_) {
      if (tally.is_feasible() && event.angle > from) keep(circle, from, event.angle);
      tally.change(event.shell, event.step);
      from = event.angle;
    }
    if (tally.is_feasible() && from < 2 * kPi) keep(circle, from, 2 * kPi);
  }

  // Tally the shells that forbid the whole circle, and list those that forbid a part. Returns false
  // once the former rule the circle out, as they do for most.
  bool find_crossings(const Circle& circle, Tally& tally) {
    tally.clear();
    crossings_.clear();
    for (int m = 0; m < shells_.size(); ++m) {
      const Point offset = shells_.centres[m] - circle.centre;
      const double x = dot(circle.axes[0], offset);
      const double y = dot(circle.axes[1], offset);
      const double squared_height = square(dot(circle.axes[2], offset));
      const double in_plane = std::sqrt(x * x + y * y);
      const double nearest = std::sqrt(square(in_plane - circle.radius) + squared_height);
      const double farthest = std::sqrt(square(in_plane + circle.radius) + squared_height);

      // Without this widening, rounding could make a circle violate the shell that it lies on.
      const double widening = circle.error + kTracingRounding * farthest;
      const double near = shells_.near[m] - widening;
      const double far = std::max(shells_.far[m] + widening, 0.0);
      if (farthest < near || nearest > far) {
        tally.change(m, 1);
        if (!tally.is_feasible()) return false;
      } else if (nearest < near || farthest > far) {
        crossings_.push_back({m, x, y, nearest, farthest, near, far});
      }
    }
    return true;
  }

  // The sweep starts at angle 0, so an interval that holds that angle is tallied at once.
  void forbid(int shell, double start, double span, Tally& tally) {
    if (span >= 2 * kPi) return tally.change(shell, 1);
    if (!(span > 0)) return;
    if (start < 0) start += 2 * kPi;
    double end = start + span;
    if (end > 2 * kPi) {
      end -= 2 * kPi;
      tally.change(shell, 1);
    }
    events_.push_back({start, shell, 1});
    events_.push_back({end, shell, -1});
  }

  void keep(const Circle& circle, double from, double to) {
    arcs_.emplace_back(circle, from, to);
    error = std::max(error, circle.error);
    for (const int side : circle.sides) touched.values[side] = 1;
  }

  // A pole is where a far sphere reaches farthest along a normal. Add those that are feasible, to
  // within rounding, and not lower than `least`.
  void add_poles(const Point& normal, double least, Points& poles) const {
    Tally tally(shells_);
    for (int i = 0; i < shells_.size(); ++i) {
      const double radius = shells_.far[i];
      if (!(radius > 0 && radius < kInfinity)) continue;
      const Point pole = shells_.centres[i] + radius * normal;
      if (dot(pole, normal) + kTracingRounding * (length(pole) + radius) < least) continue;
      tally.clear();
      for (int m = 0; m < shells_.size() && tally.is_feasible(); ++m) {
        const double distance = length(pole - shells_.centres[m]);
        const double rounding =
            kTracingRounding * (distance + length(pole) + length(shells_.centres[m]));
        if (distance + rounding < shells_.near[m] || distance - rounding > shells_.far[m]) {
          tally.change(m, 1);
        }
      }
      if (tally.is_feasible()) poles.push_back(pole);
    }
  }

  TracedShells shells_;
  std::vector<Arc> arcs_;
  std::vector<Crossing> crossings_;
  std::vector<Event> events_;
};

}  // namespace lfr
