// The states that satisfy all of a list of constraints, as in lfr_localizer/core/problem.py.
#pragma once

#include "constraint.hpp"

namespace lfr {

class Problem {
 public:
  Problem(std::vector<std::shared_ptr<Constraint>> all, int dimension, double least_scale,
          double most_scale)
      : constraints(std::move(all)),
        dimension(dimension),
        least_scale(least_scale),
        most_scale(most_scale) {
    for (const auto& constraint : constraints) {
      if (!first_union_ && constraint->is_union()) first_union_ = constraint.get();
    }
  }

  const std::vector<std::shared_ptr<Constraint>> constraints;
  const int dimension;
  const double least_scale, most_scale;

  // False proves that the cell holds no feasible state. Otherwise its cuts are set.
  bool admits(Cell& cell, const State& half) {
    cell.cuts = {};
    for (const auto& constraint : constraints) {
      // A cell remembers the alternatives of one union. Any other tries all of its own each time.
      Alternatives all = kAllAlternatives;
      Alternatives& open = constraint.get() == first_union_ ? cell.alternatives : all;
      if (!constraint->admits(cell, half, open)) return false;
    }
    return true;
  }

  // That of the constraint which the state is farthest from satisfying.
  Violation violation(const State& state) {
    Violation worst;
    for (const auto& constraint : constraints)
      worst = std::max(worst, constraint->violation(state));
    return worst;
  }

 private:
  const Constraint* first_union_ = nullptr;
};

}  // namespace lfr
