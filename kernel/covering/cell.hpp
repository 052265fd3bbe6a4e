// A box of states, and the test that drops it only when none of them is feasible.
//
// Within a box, a distance is its linearisation at the centre plus a remainder in [-below, above].
// At h from the centre, above = min(h^2 / 2D, 2h) and below = 0. A lever l that turns by t adds
// |l| t^2 / 2 to both. So each constraint that must hold gives a half-space, a *cut*, and bounds
// from cuts are good to the second order in the size of the box.
#pragma once

#include "slabs.hpp"

namespace lfr {

// Feasible states satisfy slope . (state - centre) <= limit.
struct Cut {
  Slope slope{};
  double limit = kInfinity;
};

struct Cell {
  State centre{};
  std::uint64_t ellipsoids = ~std::uint64_t{0};  // a bit for each that may still hold
  std::array<Cut, 2> cuts{};                     // by a joint bound, and by a shell
};

// A bound on direction . (state - centre) in a cell. Every multiplier of a cut gives a valid one,
// and the best is where it cancels one entry of the direction.
inline double reach(const Cell& cell, const State& half, const Slope& direction) {
  double least = spread(direction, half);
  for (const Cut& cut : cell.cuts) {
    for (int k = 0; k < 4 && cut.limit < kInfinity; ++k) {
      if (!(direction[k] * cut.slope[k] > 0)) continue;
      const double multiplier = direction[k] / cut.slope[k];
      Slope rest;
      for (int i = 0; i < 4; ++i) rest[i] = direction[i] - multiplier * cut.slope[i];
      least = std::min(least, multiplier * cut.limit + spread(rest, half));
    }
  }
  return least;
}

// A bound on normal . x in a cell.
inline double reach(const Cell& cell, const State& half, const Point& normal) {
  return dot(normal, position(cell.centre)) +
         reach(cell, half, Slope{normal[0], normal[1], normal[2]});
}

class Judge {
 public:
  explicit Judge(const Problem& problem)
      : problem_(problem),
        view_(problem),
        levers_(problem.count()),
        linear_(problem.count()),
        below_(problem.count()),
        above_(problem.count()),
        violated_(problem.count()),
        violations_(problem.group_count()) {
    for (size_t m = 0; m < problem.levers.size(); ++m) levers_[m] = length(problem.levers[m]);
  }

  // False proves that the cell holds no feasible state. Otherwise its cuts are set.
  bool admits(Cell& cell, const State& half) {
    cell.cuts = {};
    Cut by_cap;
    if (!capped_admit(cell, half, by_cap)) return false;
    view_.move_to(cell.centre);
    const Ellipsoid* only = nullptr;
    if (!shells_admit(cell, half) || !ellipsoids_admit(cell, half, only)) return false;
    cell.cuts[1] = shell_cut(only);
    if (by_cap.limit < kInfinity) cell.cuts[0] = by_cap;
    if (!has_slabs()) return true;
    Slabs::Vector vertex;
    slabs_.state(problem_, view_, cell.centre, half, 1);
    return slabs_.maximise({}, vertex) != Slabs::kEmpty;
  }

  // The state to look for a witness from. Marks the ranges that stop it from reaching farther.
  State promising(const Cell& cell, const State& half, const Point& normal, Numbers& binding) {
    State state = cell.centre;
    if (!has_slabs()) return state;
    view_.move_to(state);
    slabs_.state(problem_, view_, state, half, -1);
    Slabs::Vector vertex, goal{normal[0] * half[0], normal[1] * half[1], normal[2] * half[2]};
    if (slabs_.maximise(goal, vertex) != Slabs::kFound) return state;
    for (int k = 0; k < 3; ++k) state[k] += vertex[k] * half[k];
    state[kScale] += vertex[3] * half[kScale];
    for (const size_t row : slabs_.basis) {
      if (row >= 2 * Slabs::kSize) binding.push_back(row / 2 - Slabs::kSize);
    }
    return state;
  }

  // Whether range m is wrong throughout the cell that was last admitted.
  bool blames(const Cell& cell, int m) const {
    if (violated_[m]) return true;
    for (size_t k = 0; k < problem_.ellipsoids.size(); ++k) {
      if ((cell.ellipsoids >> k & 1) && problem_.ellipsoids[k].covers(m)) return false;
    }
    return !problem_.ellipsoids.empty() && !problem_.in_blocks && m < problem_.shape.rows;
  }

 private:
  bool has_slabs() const {
    const Problem& p = problem_;
    return p.scaled.rows && p.levers.empty() && !p.max_outliers && !p.max_spikes;
  }

  // The first that cuts the cell gives the cut.
  bool capped_admit(const Cell& cell, const State& half, Cut& cut) {
    for (const Capped& bound : problem_.capped) {
      const Cost cost = costing_.over(bound, problem_.max_outliers, cell.centre, half, true);
      const double linear = spread(cost.slope, half);
      const double limit = 1 - cost.value + Costing::kSingle * (1 + cost.value + linear);
      if (cost.least > 1 || limit < -linear) return false;
      if (limit < linear && cut.limit == kInfinity) cut = {cost.slope, limit};
    }
    return true;
  }

  bool shells_admit(const Cell& cell, const State& half) {
    const Problem& p = problem_;
    const double radius = length(position(half)), turn = half[kHeading],
                 scale = cell.centre[kScale];
    std::fill(violations_.begin(), violations_.end(), 0);
    total_ = 0;
    for (int m = 0; m < p.count(); ++m) {
      const double distance = view_.distances[m], sway = levers_[m] * std::min(turn, 2.0);
      const double moved = radius + sway, linear = spread(view_.slopes[m], half);
      below_[m] = levers_[m] * square(turn) / 2;
      above_[m] = below_[m] + std::min(square(moved) / 2 * view_.closeness[m], 2 * moved);

      linear_[m] = linear;

      double nearest = std::max(distance - linear - below_[m], 0.0);
      double farthest = distance + linear + above_[m];
      if (8 * moved > distance) {  // the box's own nearest and farthest points are then better
        Point gap = magnitudes(view_.offsets[m]) - position(half);
        for (double& side : gap) side = std::max(side, 0.0);
        nearest = std::max(nearest, length(gap) - sway);
        farthest = std::min(farthest, length(magnitudes(view_.offsets[m]) + position(half)) + sway);
      }
      violated_[m] = nearest > p.far[m] || farthest < p.near[m] ||
                     (p.scaled.rows && view_.scaled_miss(m, nearest, farthest, scale - half[kScale],
                                                         scale + half[kScale]) > 0);
      if (!violated_[m]) continue;
      violations_[p.groups[m]] += p.cost(m);
      if (!p.excuses(violations_, total_ += p.cost(m))) return false;
    }
    return true;
  }

  // An ellipsoid is out if its tangent plane fails throughout. The last one left gives a cut.
  bool ellipsoids_admit(Cell& cell, const State& half, const Ellipsoid*& only) {
    int left = 0;
    for (size_t k = 0; k < problem_.ellipsoids.size(); ++k) {
      const Ellipsoid& ellipsoid = problem_.ellipsoids[k];
      const auto& rows = ellipsoid.rows;
      if (!(cell.ellipsoids >> k & 1)) continue;
      cell.ellipsoids ^= std::uint64_t{1} << k;
      if (std::any_of(rows.begin(), rows.end(), [&](int m) { return violated_[m]; })) continue;

      Cut cut;
      const double usage = view_.usage(ellipsoid, cut.slope), linear = spread(cut.slope, half);
      cut.limit = 1 - usage + kRounding * (1 + usage + linear);
      for (size_t i = 0; i < rows.size(); ++i) {
        const double weight = view_.weights[i];
        cut.limit += weight > 0 ? weight * above_[rows[i]] : -weight * below_[rows[i]];
      }
      if (cut.limit < -linear) continue;
      cell.ellipsoids ^= std::uint64_t{1} << k;
      only = ++left == 1 ? &ellipsoid : nullptr;
      cell.cuts[0] = only && cut.limit < linear ? cut : Cut();
    }
    return left || problem_.ellipsoids.empty();
  }

  // The cut by the shell that comes nearest to failing, of those that nothing could excuse.
  Cut shell_cut(const Ellipsoid* only) {
    const Problem& p = problem_;
    Cut best;
    for (int m = 0; m < p.count(); ++m) {
      if (view_.misses[m] + linear_[m] < 0) continue;
      const bool too_far = view_.is_too_far(m);
      const double distance = view_.distances[m], linear = linear_[m];
      double limit = too_far ? p.far[m] - distance + below_[m] : distance + above_[m] - p.near[m];
      limit += kRounding * (std::abs(limit) + linear);
      if (violated_[m] || limit >= std::min(best.limit, linear)) continue;
      violations_[p.groups[m]] += p.cost(m);
      if (!p.excuses(violations_, total_ + p.cost(m)) || (only && only->covers(m))) {
        best = {scaled(too_far ? 1 : -1, view_.slopes[m]), limit};
      }
      violations_[p.groups[m]] -= p.cost(m);
    }
    return best;
  }

  // Relative allowance for the rounding in a cut. That in a distance is in the problem's bounds.
  static constexpr double kRounding = 1e-9;

  const Problem& problem_;
  View view_;
  Slabs slabs_;
  Costing costing_;
  Numbers levers_, linear_, below_, above_;
  std::vector<char> violated_;
  std::vector<int> violations_;
  int total_ = 0;
};

}  // namespace lfr
