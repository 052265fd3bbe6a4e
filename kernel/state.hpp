// The unknowns, and gradients with respect to them.
#pragma once

#include "algebra.hpp"

namespace lfr {

// The position's x, y and z, then these.
enum Unknown { kHeading = 3, kScale = 4, kUnknowns = 5 };
using State = std::array<double, kUnknowns>;

inline Point position(const State& state) { return {state[0], state[1], state[2]}; }

// A gradient with respect to the position and the heading.
using Slope = std::array<double, 4>;

inline Slope scaled(double factor, Slope slope) {
  for (double& entry : slope) entry *= factor;
  return slope;
}

// The most that a linear function changes within a box of these half-widths.
inline double spread(const Slope& slope, const State& half) {
  double sum = 0;
  for (int k = 0; k < 4; ++k) sum += std::abs(slope[k]) * half[k];
  return sum;
}

}  // namespace lfr
