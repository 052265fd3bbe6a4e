// A robust line through one link's last ranges, for smoothing.
#pragma once

#include "../numerics/algebra.hpp"

namespace lfr {

inline double median(Numbers values) {
  const auto middle = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

// value = intercept + slope * time
struct Line {
  double intercept, slope;
};

// Theil and Sen's estimator, with the slope limited to `steepest`.
inline Line median_line(const Numbers& times, const Numbers& values, double steepest) {
  Numbers slopes{0.0};
  for (size_t i = 0; i < times.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (times[i] > times[j]) slopes.push_back((values[i] - values[j]) / (times[i] - times[j]));
    }
  }
  const double slope = std::clamp(median(slopes), -steepest, steepest);
  Numbers intercepts;
  for (size_t i = 0; i < times.size(); ++i) intercepts.push_back(values[i] - slope * times[i]);
  return {median(intercepts), slope};
}

// Refine that by reweighted least squares. `times` rise to 0. The weights taper with age, and fall
// off as Cauchy's beyond `scatter` from the line.
inline Line robust_line(const Numbers& times, const Numbers& values, double steepest,
                        double scatter) {
  constexpr int kRounds = 4;
  Line line = median_line(times, values, steepest);
  for (int round = 0; round < kRounds; ++round) {
    // Weighted sums of 1, of the time t, of the residual r, and of their products.
    double total = 0, t = 0, r = 0, tt = 0, tr = 0;
    for (size_t i = 0; i < times.size(); ++i) {
      const double residual = values[i] - line.intercept - line.slope * times[i];
      const double weight = (i + 1) / (1 + square(residual / scatter));
      total += weight;
      t += weight * times[i];
      r += weight * residual;
      tt += weight * square(times[i]);
      tr += weight * times[i] * residual;
    }
    const double change = (tr - t * r / total) / (tt - t * t / total + 1e-12 * total);
    const double slope = std::clamp(line.slope + change, -steepest, steepest);
    line.intercept += (r - (slope - line.slope) * t) / total;
    line.slope = slope;
  }
  return line;
}

}  // namespace lfr
