// How the ranges look from one state, and how far that state is from explaining them.
#pragma once

#include "problem.hpp"

namespace lfr {

struct Violation {
  double metres = -kInfinity;
  Slope slope{};
  bool operator<(const Violation& other) const { return metres < other.metres; }
};

class View {
 public:
  explicit View(const Problem& problem)
      : offsets(problem.count()),
        distances(problem.count()),
        closeness(problem.count()),
        misses(problem.count()),
        slopes(problem.count()),
        weights(problem.ranges.size()),
        problem_(problem),
        order_(problem.count()),
        violations_(problem.group_count()) {
    for (int m = 0; m < problem.shape.rows; ++m) {
      least_sigma_ = std::min(least_sigma_, std::sqrt(problem.shape[m][m]));
    }
  }

  std::vector<Point> offsets;    // from each anchor
  Numbers distances, closeness;  // and their inverses
  Numbers misses;                // metres outside each shell; negative inside
  std::vector<Slope> slopes;     // of the distances
  Numbers weights;               // see `usage`

  void move_to(const State& state) {
    const Problem& p = problem_;
    const bool turns = !p.levers.empty();
    const double c = turns ? std::cos(state[kHeading]) : 1,
                 s = turns ? std::sin(state[kHeading]) : 0;
    state_ = state;
    for (int m = 0; m < p.count(); ++m) {
      Point lever{};
      if (turns) {
        lever = {c * p.levers[m][0] - s * p.levers[m][1], s * p.levers[m][0] + c * p.levers[m][1]};
      }
      offsets[m] = position(state) - p.anchors[m] + lever;
      const double distance = distances[m] = length(offsets[m]);
      const Point away = (closeness[m] = 1 / (distance + 1e-150)) * offsets[m];
      slopes[m] = {away[0], away[1], away[2], away[1] * lever[0] - away[0] * lever[1]};
      misses[m] = std::max(p.near[m] - distance, distance - p.far[m]);
      if (p.scaled.rows) {
        const double scale = state[kScale];
        misses[m] = std::max(misses[m], scaled_miss(m, distance, distance, scale, scale));
      }
    }
  }

  // How far range m is from holding for any distance and scale within these limits.
  double scaled_miss(int m, double nearest, double farthest, double least, double most) const {
    const double* row = problem_.scaled[m];
    return std::max(row[0] - most * std::sqrt(square(farthest) + square(row[3])),
                    least * std::sqrt(square(nearest) + square(row[2])) - row[1]);
  }

  // |inv(root) u| for the errors u. Sets `weights` to the ellipsoid's tangent plane, w . u <= 1,
  // in the direction of u; and `slope` to the gradient of w . u.
  double usage(const Ellipsoid& ellipsoid, Slope& slope) {
    const int size = ellipsoid.rows.size();
    for (int i = 0; i < size; ++i) {
      weights[i] = problem_.ranges[ellipsoid.rows[i]] - distances[ellipsoid.rows[i]];
    }
    solve_lower(ellipsoid.root, weights.data());
    const double norm = std::sqrt(
        std::inner_product(weights.begin(), weights.begin() + size, weights.begin(), 0.0));
    solve_upper(ellipsoid.root, weights.data());
    slope = {};
    for (int i = 0; i < size; ++i) {
      weights[i] /= norm + 1e-150;
      for (int k = 0; k < 4; ++k) slope[k] -= weights[i] * slopes[ellipsoid.rows[i]][k];
    }
    return norm;
  }

  // Roughly how far the state is from feasible; at most 0 if it is.
  Violation violation() {
    const Problem& p = problem_;
    Violation worst = unexcused_shell();
    for (int axis = 0; axis < p.dimension(); ++axis) {
      const double under = p.lower[axis] - state_[axis], over = state_[axis] - p.upper[axis];
      Violation wall{std::max(under, over)};
      wall.slope[axis] = under > over ? -1 : 1;
      worst = std::max(worst, wall);
    }
    Violation least{p.ellipsoids.empty() ? -kInfinity : kInfinity};
    for (const Ellipsoid& ellipsoid : p.ellipsoids) {
      Violation joint;
      joint.metres = (usage(ellipsoid, joint.slope) - 1) * least_sigma_;
      joint.slope = scaled(least_sigma_, joint.slope);
      for (const int m : ellipsoid.rows) {
        if (misses[m] > joint.metres) joint = shell(m);
      }
      least = std::min(least, joint);
    }
    for (const Capped& bound : p.capped) {
      const Cost cost = costing_.over(bound, p.max_outliers, state_, {}, false);
      const double usage = std::sqrt(cost.value), size = bound.least_size;
      worst =
          std::max(worst, {(usage - 1) * size, scaled(size / (2 * usage + 1e-150), cost.slope)});
    }
    return std::max(worst, least);
  }

  bool is_too_far(int m) const { return 2 * distances[m] > problem_.near[m] + problem_.far[m]; }

 private:
  Violation shell(int m) const { return {misses[m], scaled(is_too_far(m) ? 1 : -1, slopes[m])}; }

  // The worst shell that is left when outliers and spikes have excused all they can.
  Violation unexcused_shell() {
    const Problem& p = problem_;
    if (!p.max_outliers && !p.max_spikes) {
      return shell(std::max_element(misses.begin(), misses.end()) - misses.begin());
    }
    std::iota(order_.begin(), order_.end(), 0);
    const auto is_nearer = [&](int a, int b) { return misses[a] < misses[b]; };
    std::make_heap(order_.begin(), order_.end(), is_nearer);
    std::fill(violations_.begin(), violations_.end(), 0);
    int total = 0;
    for (auto end = order_.end(); end != order_.begin(); --end) {
      const int m = order_.front();
      violations_[p.groups[m]] += p.cost(m);
      if (!p.excuses(violations_, total += p.cost(m))) return shell(m);
      std::pop_heap(order_.begin(), end, is_nearer);
    }
    return {};
  }

  const Problem& problem_;
  State state_{};
  Costing costing_;
  double least_sigma_ = kInfinity;
  std::vector<int> order_, violations_;
};

}  // namespace lfr
