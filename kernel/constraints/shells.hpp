// Shells around anchors, near <= |x + R(heading) lever - anchor| <= far, of which some may be
// violated. The interval, ellipsoid and scaled bounds are all built on these.
#pragma once

#include "outliers.hpp"

namespace lfr {

// One shell, as it looks from a state and throughout the cell around that state.
struct Shell {
  Point anchor, lever;
  double lever_length, near, far;

  // At the state. `look_from` sets these.
  Point offset;  // of the antenna from the anchor
  double distance, inverse_distance;
  Gradient gradient;  // of the distance
  double miss;        // metres outside the shell; negative inside

  // In the cell, the distance is its linearisation plus a remainder from -below to above. `admits`
  // sets these.
  double variation;  // of the linearisation
  double below, above;
  bool is_violated;  // throughout the cell

  bool is_nearer_the_far_side() const { return 2 * distance > near + far; }
  Gradient gradient_of_miss() const { return (is_nearer_the_far_side() ? 1.0 : -1.0) * gradient; }
  Violation violation() const { return {miss, gradient_of_miss()}; }
};

// The least and the greatest distance from an anchor within a cell.
struct DistanceLimits {
  double nearest, farthest;
};

class Shells {
 public:
  explicit Shells(const Fields& fields) : each_(read(fields)), violations_(fields, each_.size()) {
    for (const Shell& shell : each_) longest_lever_ = std::max(longest_lever_, shell.lever_length);
  }

  int size() const { return each_.size(); }
  Shell& operator[](int m) { return each_[m]; }
  const Shell& operator[](int m) const { return each_[m]; }
  double longest_lever() const { return longest_lever_; }
  const ViolationCount& outliers() const { return violations_; }
  int suspect_count() const { return violations_.max_outliers ? size() : 0; }

  void look_from(const State& state) {
    const bool turns = longest_lever_ > 0;
    const double cosine = turns ? std::cos(state[kHeading]) : 1;
    const double sine = turns ? std::sin(state[kHeading]) : 0;
    for (Shell& shell : each_) {
      const Point lever = turns ? turned(shell.lever, cosine, sine) : Point{};
      shell.offset = position(state) - shell.anchor + lever;
      shell.distance = length(shell.offset);
      shell.inverse_distance = 1 / (shell.distance + kTiny);
      const Point away = shell.inverse_distance * shell.offset;
      shell.gradient = {away[0], away[1], away[2], cross(lever, away)[2]};
      shell.miss = std::max(shell.near - shell.distance, shell.distance - shell.far);
    }
  }

  // False if more shells fail throughout the cell than can be excused. `also_fails(m, limits)` may
  // add a reason of its own for range m to fail.
  template <class AlsoFails>
  bool admits(const Cell& cell, const State& half, AlsoFails also_fails) {
    look_from(cell.centre);
    violations_.clear();
    const double radius = length(position(half));
    for (int m = 0; m < size(); ++m) {
      Shell& shell = each_[m];
      const DistanceLimits limits = bound_distance(shell, half, radius);
      shell.is_violated =
          limits.nearest > shell.far || limits.farthest < shell.near || also_fails(m, limits);
      if (!shell.is_violated) continue;
      violations_.add(m);
      if (!violations_.is_excused()) return false;
    }
    return true;
  }

  bool admits(const Cell& cell, const State& half) {
    return admits(cell, half, [](int, DistanceLimits) { return false; });
  }

  // After `admits`: the deepest cut by a shell that every feasible state of the cell satisfies. A
  // shell is one of those if nothing is left to excuse it, or if `must_hold(m)` says so.
  template <class MustHold>
  Cut deepest_cut(MustHold must_hold) {
    Cut deepest;
    for (int m = 0; m < size(); ++m) {
      const Shell& shell = each_[m];
      const bool holds_throughout = shell.miss + shell.variation < 0;
      if (holds_throughout || shell.is_violated) continue;
      // distance <= far gives linearisation - below <= far, and likewise for the near side.
      double limit = shell.is_nearer_the_far_side() ? shell.far - shell.distance + shell.below
                                                    : shell.distance + shell.above - shell.near;
      limit += kCutRounding * (std::abs(limit) + shell.variation);
      if (limit >= std::min(deepest.limit, shell.variation)) continue;
      if (!violations_.could_also_excuse(m) || must_hold(m)) {
        deepest = {shell.gradient_of_miss(), limit};
      }
    }
    return deepest;
  }

  Cut deepest_cut() {
    return deepest_cut([](int) { return false; });
  }

  // After `look_from`: the worst miss that is left once outliers and spikes have excused all that
  // they can.
  Violation worst_unexcused() {
    if (violations_.allows_none()) {
      const auto misses_less = [](const Shell& a, const Shell& b) { return a.miss < b.miss; };
      return std::max_element(each_.begin(), each_.end(), misses_less)->violation();
    }
    const auto misses_less = [&](int a, int b) { return each_[a].miss < each_[b].miss; };
    heap_.resize(size());
    std::iota(heap_.begin(), heap_.end(), 0);
    std::make_heap(heap_.begin(), heap_.end(), misses_less);
    violations_.clear();
    for (auto end = heap_.end(); end != heap_.begin(); --end) {
      const int worst = heap_.front();
      violations_.add(worst);
      if (!violations_.is_excused()) return each_[worst].violation();
      std::pop_heap(heap_.begin(), end, misses_less);
    }
    return {};
  }

 private:
  static std::vector<Shell> read(const Fields& fields) {
    const Points anchors = fields.points("anchors");
    const size_t count = anchors.size();
    require(count > 0, "there are no anchors");
    const Numbers near = fields.numbers("near", count);
    const Numbers far = fields.numbers("far", count);
    const Points levers = fields.has("levers") ? fields.points("levers", count) : Points();
    std::vector<Shell> shells;
    shells.reserve(count);
    for (size_t m = 0; m < count; ++m) {
      const Point lever = levers.empty() ? Point{} : levers[m];
      shells.push_back({anchors[m], lever, length(lever), near[m], far[m]});
    }
    return shells;
  }

  // Set the shell's variation and remainder. `radius` is the cell's half-diagonal in position.
  static DistanceLimits bound_distance(Shell& shell, const State& half, double radius) {
    // A lever l that turns by t moves its tip along a chord, of at most l t and at most 2 l. The
    // tip also leaves its tangent, by at most l t^2 / 2, which may be either way along the range.
    const double turn = half[kHeading];
    const double swing = shell.lever_length * std::min(turn, 2.0);
    const double off_tangent = shell.lever_length * square(turn) / 2;

    // A distance D is convex in the antenna's position, so it is never under its linearisation.
    // After a move of h it is over it by at most h^2 / 2D, and by at most 2h.
    const double moved = radius + swing;
    const double curvature = std::min(square(moved) / 2 * shell.inverse_distance, 2 * moved);

    shell.variation = variation(shell.gradient, half);
    shell.below = off_tangent;
    shell.above = off_tangent + curvature;
    DistanceLimits limits{std::max(shell.distance - shell.variation - shell.below, 0.0),
                          shell.distance + shell.variation + shell.above};

    // Where the cell is large beside the distance, its own nearest and farthest points do better.
    if (8 * moved > shell.distance) {
      Point to_nearest = magnitudes(shell.offset) - position(half);
      for (double& side : to_nearest) side = std::max(side, 0.0);
      const Point to_farthest = magnitudes(shell.offset) + position(half);
      limits.nearest = std::max(limits.nearest, length(to_nearest) - swing);
      limits.farthest = std::min(limits.farthest, length(to_farthest) + swing);
    }
    return limits;
  }

  std::vector<Shell> each_;
  std::vector<int> heap_;
  double longest_lever_ = 0;
  ViolationCount violations_;
};

}  // namespace lfr
