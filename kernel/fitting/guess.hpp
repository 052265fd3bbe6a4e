// The best guess: a robust least-squares fit to the recent ranges. It carries no guarantee.
#pragma once

#include <numeric>

#include "../numerics/algebra.hpp"

namespace lfr {

// To within about `sigma`,
//   measured = scale |position - age velocity + R(yaw) lever - anchor|.
struct Observation {
  Point anchor, lever;
  double measured, sigma, weight, age;
};

// Where each unknown is in the fitted vector. The position and the velocity take three places.
enum Fitted { kFittedPosition = 0, kFittedVelocity = 3, kFittedYaw = 6, kFittedScale, kFittedSize };
using FittedState = std::array<double, kFittedSize>;

// Those of a Gauss-Newton step: information * step = gradient.
struct NormalEquations {
  Matrix information{kFittedSize, kFittedSize};  // the lower triangle
  FittedState gradient{};
};

// Cauchy's loss, which a spike cannot dominate. If `equations` are given, it adds its own to them.
inline double cauchy_loss(const std::vector<Observation>& observations, const FittedState& state,
                          NormalEquations* equations = nullptr) {
  const double cosine = std::cos(state[kFittedYaw]);
  const double sine = std::sin(state[kFittedYaw]);
  const double scale = state[kFittedScale];
  double loss = 0;
  for (const Observation& each : observations) {
    const Point lever = turned(each.lever, cosine, sine);
    Point offset = lever;
    for (int i = 0; i < 3; ++i) {
      offset[i] +=
          state[kFittedPosition + i] - each.age * state[kFittedVelocity + i] - each.anchor[i];
    }
    const double distance = length(offset) + 1e-12;
    const double residual = (each.measured - scale * distance) / each.sigma;
    loss += each.weight * std::log1p(square(residual));
    if (!equations) continue;

    const Point by_position = scale / (distance * each.sigma) * offset;
    FittedState jacobian;
    for (int i = 0; i < 3; ++i) {
      jacobian[kFittedPosition + i] = by_position[i];
      jacobian[kFittedVelocity + i] = -each.age * by_position[i];
    }
    jacobian[kFittedYaw] = cross(lever, by_position)[2];
    jacobian[kFittedScale] = distance / each.sigma;
    const double weight = each.weight / (1 + square(residual));
    for (int i = 0; i < kFittedSize; ++i) {
      equations->gradient[i] += weight * jacobian[i] * residual;
      for (int j = 0; j <= i; ++j) {
        equations->information[i][j] += weight * jacobian[i] * jacobian[j];
      }
    }
  }
  return loss;
}

inline const FittedState& best_start(const std::vector<Observation>& observations,
                                     const std::vector<FittedState>& starts) {
  const FittedState* best = &starts.front();
  if (starts.size() == 1) return *best;
  double least = kInfinity;
  for (const FittedState& start : starts) {
    const double loss = cauchy_loss(observations, start);
    if (loss < least) {
      least = loss;
      best = &start;
    }
  }
  return *best;
}

// Descend from the best of some starts. That start is also a Gaussian prior, with these standard
// deviations. A deviation of 0 fixes its unknown.
inline FittedState best_guess(const std::vector<Observation>& observations,
                              const std::vector<FittedState>& starts,
                              const FittedState& deviations) {
  constexpr int kMostRounds = 12;
  constexpr double kLeastGain = 1e-4;
  const FittedState& start = best_start(observations, starts);
  FittedState state = start;
  for (int round = 0; round < kMostRounds; ++round) {
    NormalEquations equations;
    cauchy_loss(observations, state, &equations);
    for (int i = 0; i < kFittedSize; ++i) {
      const double precision = 1 / square(deviations[i] + 1e-30);
      equations.information[i][i] += precision;
      equations.gradient[i] += precision * (start[i] - state[i]);
    }
    if (!factorise(equations.information)) break;
    FittedState step = equations.gradient;
    solve_lower(equations.information, step.data());
    const double gain = std::inner_product(step.begin(), step.end(), step.begin(), 0.0);
    solve_upper(equations.information, step.data());
    for (int i = 0; i < kFittedSize; ++i) {
      if (deviations[i] > 0) state[i] += step[i];
    }
    if (!(gain > kLeastGain)) break;
  }
  return state;
}

}  // namespace lfr
