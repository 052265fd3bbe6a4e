// The unknowns, a box of their values, and the half-spaces that trim such a box.
#pragma once

#include <cstdint>

#include "numerics/algebra.hpp"

namespace lfr {

// The target's position, its heading in radians, and the scale that is common to all ranges.
enum Unknown { kX, kY, kZ, kHeading, kScale, kUnknowns };
using State = std::array<double, kUnknowns>;

inline Point position(const State& state) { return {state[kX], state[kY], state[kZ]}; }

// A gradient with respect to the pose, which is the position and the heading.
constexpr int kPoseSize = 4;
using Gradient = std::array<double, kPoseSize>;

inline Gradient operator*(double factor, Gradient gradient) {
  for (double& entry : gradient) entry *= factor;
  return gradient;
}

// The most that a linear function differs from its central value in a box of these half-widths.
inline double variation(const Gradient& gradient, const State& half) {
  double sum = 0;
  for (int k = 0; k < kPoseSize; ++k) sum += std::abs(gradient[k]) * half[k];
  return sum;
}

// The feasible states of a cell satisfy gradient . (pose - centre) <= limit.
//
// A cut comes from a linearisation, so its error is of the second order in the size of the cell.
// That is why the faces of a region converge much faster than the cells shrink.
struct Cut {
  Gradient gradient{};
  double limit = kInfinity;

  bool exists() const { return limit < kInfinity; }
};

// A relative allowance for the rounding in a cut. That in a distance is already in the bounds,
// which Python widens when it moves the origin.
constexpr double kCutRounding = 1e-9;

// Bit k is set while the k-th member of a union may still hold somewhere in a cell.
using Alternatives = std::uint64_t;
constexpr Alternatives kAllAlternatives = ~Alternatives{0};

// A box of states. All the cells of a paving have the same half-widths, so it keeps those.
struct Cell {
  // Every cut costs time, so a cell keeps two: one from a bound on many measurements together, and
  // one from a bound on a single measurement. Leaving a cut out is looser, never wrong.
  enum CutKind { kJoint, kSingle };

  void offer(CutKind kind, const Cut& cut) {
    if (!cuts[kind].exists()) cuts[kind] = cut;
  }

  State centre{};
  Alternatives alternatives = kAllAlternatives;  // its halves inherit these
  std::array<Cut, 2> cuts{};
};

// An upper bound on direction . (pose - centre) over the feasible states of a cell.
//
// For any multiplier w >= 0, direction = w gradient + rest. The cut bounds the first part and the
// box the second. The best multiplier cancels one entry of the direction, so those are tried.
inline double reach(const Cell& cell, const State& half, const Gradient& direction) {
  double least = variation(direction, half);
  for (const Cut& cut : cell.cuts) {
    if (!cut.exists()) continue;
    for (int k = 0; k < kPoseSize; ++k) {
      const bool is_multiplier_positive = direction[k] * cut.gradient[k] > 0;
      if (!is_multiplier_positive) continue;
      const double multiplier = direction[k] / cut.gradient[k];
      Gradient rest;
      for (int i = 0; i < kPoseSize; ++i) rest[i] = direction[i] - multiplier * cut.gradient[i];
      least = std::min(least, multiplier * cut.limit + variation(rest, half));
    }
  }
  return least;
}

// An upper bound on normal . x over the feasible positions of a cell.
inline double reach(const Cell& cell, const State& half, const Point& normal) {
  return dot(normal, position(cell.centre)) +
         reach(cell, half, Gradient{normal[0], normal[1], normal[2], 0});
}

}  // namespace lfr
