// A line through one anchor's last ranges that spikes cannot pull.
#pragma once

#include "../algebra.hpp"

namespace lfr {

inline double median(Numbers values) {
  const auto middle = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

// The value at time 0 and the slope. `times` rise to 0. Medians give the start; then least squares
// with weights that taper with age, and fall off as Cauchy's beyond `scatter` from the line.
inline std::pair<double, double> robust_line(const Numbers& times, const Numbers& values,
                                             double steepest, double scatter) {
  const size_t count = times.size();
  Numbers slopes{0.0}, levels;
  for (size_t i = 0; i < count; ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (times[i] > times[j]) slopes.push_back((values[i] - values[j]) / (times[i] - times[j]));
    }
  }
  double slope = std::clamp(median(slopes), -steepest, steepest);
  for (size_t i = 0; i < count; ++i) levels.push_back(values[i] - slope * times[i]);
  double level = median(levels);

  for (int round = 0; round < 4; ++round) {
    double total = 0, t = 0, e = 0, tt = 0, te = 0;
    for (size_t i = 0; i < count; ++i) {
      const double error = values[i] - level - slope * times[i];
      const double weight = (i + 1) / (1 + square(error / scatter));
      total += weight, t += weight * times[i], e += weight * error;
      tt += weight * square(times[i]), te += weight * times[i] * error;
    }
    const double turn = (te - t * e / total) / (tt - t * t / total + 1e-12 * total);
    const double steeper = std::clamp(slope + turn, -steepest, steepest);
    level += (e - (steeper - slope) * t) / total;
    slope = steeper;
  }
  return {level, slope};
}

}  // namespace lfr
