// A lower bound on a cost within a cell, for the bounds that limit a sum of costs.
#pragma once

#include "../cell.hpp"

namespace lfr {

// Throughout a cell, a cost is at least `least`, and at least
// at_centre + gradient . (pose - centre).
template <class Number>
struct CostBound {
  Number least{}, at_centre{};
  std::array<Number, kPoseSize> gradient{};

  void add(const CostBound& other) {
    least += other.least;
    at_centre += other.at_centre;
    for (int k = 0; k < kPoseSize; ++k) gradient[k] += other.gradient[k];
  }
};

// A bound on the sum of the groups' costs, without the `omitted` costliest. It reorders `groups`.
//
// Which groups cost most may change within the cell. So a group gives its linear bound only if that
// stays under the least cost of every group left out, and otherwise its own least cost.
inline CostBound<double> without_costliest(std::vector<CostBound<double>>& groups, int omitted,
                                           const State& half) {
  std::sort(groups.begin(), groups.end(), [](auto& a, auto& b) { return a.least < b.least; });
  const int kept = std::max(int(groups.size()) - omitted, 0);
  CostBound<double> sum;
  for (int g = 0; g < kept; ++g) {
    const CostBound<double>& group = groups[g];
    const double cheapest_left_out = omitted ? groups[kept].least : kInfinity;
    const bool stays_under = group.at_centre + variation(group.gradient, half) <= cheapest_left_out;
    sum.add(stays_under ? group : CostBound<double>{group.least, group.least});
  }
  return sum;
}

}  // namespace lfr
