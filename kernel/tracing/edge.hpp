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

// Constraints near <= |x - centre| <= far. Either side may be absent: 0 or infinity.
struct Shells {
  Points centres;
  Numbers near, far;
  std::vector<int> groups, votes;  // each shell's group; what violating a group costs
  int budget;                      // the most that a feasible point may cost
};

// What the groups that are violated cost, as shells are entered and left.
class Tally {
 public:
  explicit Tally(const Shells& shells) : shells_(shells), open_(shells.votes.size()) {}

  void change(int shell, int step) {
    const int group = shells_.groups[shell], before = open_[group];
    cost_ += shells_.votes[group] * (((open_[group] += step) > 0) - (before > 0));
  }
  void clear() { std::fill(open_.begin(), open_.end(), cost_ = 0); }
  bool is_over() const { return cost_ > shells_.budget; }

 private:
  const Shells& shells_;
  std::vector<int> open_;
  int cost_ = 0;
};

// The arcs that bound the set of some shells, which must be a bounded set.
class Edge {
 public:
  explicit Edge(Shells shells)
      : touched(2, shells.near.size()),
        points(shells.centres.dimension),
        shells_(std::move(shells)) {
    const int count = shells_.near.size();
    std::vector<Sphere> spheres;
    for (int side = 0; side < 2 * count; ++side) {
      const double radius = side < count ? shells_.near[side] : shells_.far[side - count];
      if (radius > 0 && radius < kInfinity)
        spheres.push_back({shells_.centres[side % count], radius, side});
    }
    Tally tally(shells_);
    for (size_t i = 0; i < spheres.size(); ++i) {
      if (points.dimension == 2) sweep(rim(spheres[i]), tally);
      for (size_t j = 0; j < i && points.dimension == 3; ++j) {
        const bool is_smaller = spheres[i].radius < spheres[j].radius;
        const auto circle = meeting(spheres[is_smaller ? i : j], spheres[is_smaller ? j : i]);
        if (circle) sweep(*circle, tally);
      }
    }
    for (const Arc& arc : arcs_)
      points.insert(points.end(), {arc.ends[0], arc.at(arc.middle), arc.ends[1]});
    for (int k = 0; k < 6 && points.dimension == 3; ++k) {
      Point normal{};
      normal[k % 3] = k < 3 ? 1 : -1;
      add_poles(normal, -kInfinity, points);
    }
  }

  Matrix touched;    // 1 where the near (row 0) or the far (row 1) side of a shell carries an arc
  Points points;     // the arcs' ends and middles, and the poles along the axes
  double error = 0;  // the most by which one of them may be off

  // Bounds on normal . x, and points that attain them.
  std::pair<Numbers, Points> extremes(const Points& normals) const {
    Numbers offsets;
    Points found(points.dimension);
    double reach = 0;
    for (size_t m = 0; m < shells_.far.size(); ++m)
      reach = std::max(reach, length(shells_.centres[m]));
    for (const Point& normal : normals) {
      double best = -kInfinity;
      Point top{};
      for (const Arc& arc : arcs_) {
        if (dot(arc.centre, normal) + arc.radius + 2 * arc.error < best) continue;
        const Point point = arc.farthest(normal);
        const double height = dot(point, normal) + 2 * arc.error;
        if (height > best) best = height, top = point;
      }
      if (!arcs_.empty()) found.push_back(top);
      const size_t before = found.size();
      if (points.dimension == 3) add_poles(normal, best, found);
      for (size_t i = before; i < found.size(); ++i) {
        best = std::max(best, dot(found[i], normal) + kSlack * (length(found[i]) + reach));
      }
      offsets.push_back(best);
    }
    return {offsets, found};
  }

 private:
  struct Arc {
    Point centre, spokes[2], ends[2];
    double radius, error, middle, half, cosine, sine, least_cosine;  // of `middle`; of `half`

    Point at(double angle) const {
      return centre + std::cos(angle) * spokes[0] + std::sin(angle) * spokes[1];
    }

    // The circle's own top, if the arc reaches it or nearly does; otherwise an end.
    Point farthest(const Point& normal) const {
      const double c = dot(spokes[0], normal), s = dot(spokes[1], normal),
                   size = std::sqrt(c * c + s * s);
      if (size > 0 && c * cosine + s * sine >= size * (least_cosine - 8 * kEpsilon)) {
        const double peak = std::remainder(std::atan2(s, c) - middle, 2 * kPi);
        return at(middle + std::clamp(peak, -half, half));
      }
      return ends[dot(ends[1], normal) > dot(ends[0], normal)];
    }
  };
  struct Event {
    double angle;
    int shell, step;
  };
  struct Sighting {
    int shell;
    double x, y, nearest, farthest, limits[2];
  };

  void sweep(const Circle& circle, Tally& tally) {
    // Most circles are ruled out by the shells that they miss altogether.
    tally.clear(), sightings_.clear(), events_.clear();
    for (size_t m = 0; m < shells_.near.size(); ++m) {
      const Point offset = shells_.centres[m] - circle.centre;
      const double x = dot(circle.frame[0], offset), y = dot(circle.frame[1], offset),
                   height = square(dot(circle.frame[2], offset)), across = std::sqrt(x * x + y * y);
      const double nearest = std::sqrt(square(across - circle.radius) + height),
                   farthest = std::sqrt(square(across + circle.radius) + height);
      const double slack = circle.error + kSlack * farthest, near = shells_.near[m] - slack,
                   far = std::max(shells_.far[m] + slack, 0.0);
      if (farthest < near || nearest > far) {
        if (tally.change(m, 1); tally.is_over()) return;
      } else if (nearest < near || farthest > far) {
        sightings_.push_back({int(m), x, y, nearest, farthest, {near, far}});
      }
    }
    for (const Sighting& it : sightings_) {
      const double bearing = std::atan2(it.y, it.x);
      const auto angle_of = [&](double limit) {
        return 2 * std::atan2(std::sqrt((limit - it.nearest) * (limit + it.nearest)),
                              std::sqrt((it.farthest - limit) * (it.farthest + limit)));
      };
      if (it.nearest < it.limits[0]) {
        const double angle = angle_of(it.limits[0]);
        forbid(it.shell, bearing - angle, 2 * angle, tally);
      }
      if (it.farthest > it.limits[1]) {
        const double angle = angle_of(it.limits[1]);
        forbid(it.shell, bearing + angle, 2 * (kPi - angle), tally);
      }
    }
    std::sort(events_.begin(), events_.end(), [](auto& a, auto& b) { return a.angle < b.angle; });
    double from = 0;
    for (const Event& event : events_) {
      if (!tally.is_over() && event.angle > from) keep(circle, from, event.angle);
      tally.change(event.shell, event.step), from = event.angle;
    }
    if (!tally.is_over() && from < 2 * kPi) keep(circle, from, 2 * kPi);
  }

  // An interval that holds angle 0 is open from the start.
  void forbid(int shell, double start, double span, Tally& tally) {
    if (span >= 2 * kPi) return tally.change(shell, 1);
    if (!(span > 0)) return;
    start += 2 * kPi * (start < 0);
    const bool wraps = start + span > 2 * kPi;
    if (wraps) tally.change(shell, 1);
    events_.push_back({start, shell, 1}),
        events_.push_back({start + span - 2 * kPi * wraps, shell, -1});
  }

  void keep(const Circle& circle, double from, double to) {
    const double middle = (from + to) / 2, half = (to - from) / 2, radius = circle.radius;
    Arc arc{circle.centre,
            {radius * circle.frame[0], radius * circle.frame[1]},
            {},
            radius,
            circle.error,
            middle,
            half,
            std::cos(middle),
            std::sin(middle),
            std::cos(half)};
    arc.ends[0] = arc.at(from), arc.ends[1] = arc.at(to);
    arcs_.push_back(arc);
    error = std::max(error, circle.error);
    for (const int side : circle.sides) touched.values[side] = 1;
  }

  // The feasible points at which an outer sphere reaches farthest along a normal, and beyond
  // `least`.
  void add_poles(const Point& normal, double least, Points& into) const {
    Tally tally(shells_);
    for (size_t i = 0; i < shells_.far.size(); ++i) {
      if (!(shells_.far[i] > 0 && shells_.far[i] < kInfinity)) continue;
      const Point pole = shells_.centres[i] + shells_.far[i] * normal;
      if (dot(pole, normal) + kSlack * (length(pole) + shells_.far[i]) < least) continue;
      tally.clear();
      for (size_t m = 0; m < shells_.far.size() && !tally.is_over(); ++m) {
        const double distance = length(pole - shells_.centres[m]);
        const double slack = kSlack * (distance + length(pole) + length(shells_.centres[m]));
        tally.change(m, distance + slack < shells_.near[m] || distance - slack > shells_.far[m]);
      }
      if (!tally.is_over()) into.push_back(pole);
    }
  }

  Shells shells_;
  std::vector<Arc> arcs_;
  std::vector<Sighting> sightings_;
  std::vector<Event> events_;
};

}  // namespace lfr
