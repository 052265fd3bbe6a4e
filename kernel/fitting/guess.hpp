// The best guess: a fit to recent ranges that spikes cannot pull. It carries no guarantee.
#pragma once

#include <numeric>

#include "../algebra.hpp"

namespace lfr {

// The columns of a table with a row for each range. After `age` seconds at `velocity`,
//   range = scale |position - age velocity + R(heading) lever - anchor|, to within about sigma.
enum Column { kAnchor = 0, kRange = 3, kSigma, kWeight, kAge, kLever, kColumns = kLever + 2 };

// The position, then these.
enum Fitted { kVelocity = 3, kYaw = 6, kFactor, kFitted };

// Cauchy's loss. Adds the normal equations of a Gauss-Newton step, if they are given.
inline double loss(const Matrix& table, const double* state, Matrix* information, double* pull) {
  const double c = std::cos(state[kYaw]), s = std::sin(state[kYaw]), scale = state[kFactor];
  double total = 0;
  for (int m = 0; m < table.rows; ++m) {
    const double *row = table[m], age = row[kAge], sigma = row[kSigma];
    const Point lever{c * row[kLever] - s * row[kLever + 1], s * row[kLever] + c * row[kLever + 1]};
    Point offset = lever;
    for (int i = 0; i < 3; ++i)
      offset[i] += state[i] - age * state[kVelocity + i] - row[kAnchor + i];
    const double distance = length(offset) + 1e-12,
                 error = (row[kRange] - scale * distance) / sigma;
    total += row[kWeight] * std::log1p(square(error));
    if (!information) continue;

    const Point away = scale / (distance * sigma) * offset, back = -age * away;
    const double slope[kFitted] = {
        away[0],         away[1], away[2], back[0], back[1], back[2], cross(lever, away)[2],
        distance / sigma};
    const double weight = row[kWeight] / (1 + square(error));
    for (int i = 0; i < kFitted; ++i) {
      pull[i] += weight * slope[i] * error;
      for (int j = 0; j <= i; ++j) (*information)[i][j] += weight * slope[i] * slope[j];
    }
  }
  return total;
}

// Descend from the best of some starts, a row each. Each unknown is drawn back to its start as if
// that were good to its `spread`; a spread of 0 fixes it.
inline Numbers best_guess(const Matrix& table, const Matrix& starts, const Numbers& spreads) {
  int best = 0;
  double least = kInfinity;
  for (int k = 0; k < starts.rows && starts.rows > 1; ++k) {
    const double here = loss(table, starts[k], nullptr, nullptr);
    if (here < least) least = here, best = k;
  }
  Numbers state(starts[best], starts[best] + kFitted);
  for (int round = 0; round < 12; ++round) {
    Matrix information(kFitted, kFitted);
    Numbers step(kFitted);
    loss(table, state.data(), &information, step.data());
    for (int i = 0; i < kFitted; ++i) {
      const double stiffness = 1 / square(spreads[i] + 1e-30);
      information[i][i] += stiffness;
      step[i] += stiffness * (starts[best][i] - state[i]);
    }
    if (!factorise(information)) break;
    solve_lower(information, step.data());
    const double gain = std::inner_product(step.begin(), step.end(), step.begin(), 0.0);
    solve_upper(information, step.data());
    for (int i = 0; i < kFitted; ++i) state[i] += spreads[i] > 0 ? step[i] : 0;
    if (!(gain > 1e-4)) break;
  }
  return state;
}

}  // namespace lfr
