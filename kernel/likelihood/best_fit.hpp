// The pose of least cost, by iteratively reweighted least squares from several starts.
//
// It may miss the least cost. The bound is stated for the fit that this finds, and the calibration
// uses the same search, so a change here can change what a stored level means.
#pragma once

#include <numeric>

#include "cost.hpp"

namespace lfr {

class BestFit {
 public:
  // The position stays between two corners. In the plane, both have z = 0.
  BestFit(Likelihood likelihood, int dimension, const Point& lower, const Point& upper)
      : likelihood_(std::move(likelihood)), dimension_(dimension), lower_(lower), upper_(upper) {
    for (const Trial& start : starts()) {
      const Trial found = descend(start);
      if (found.cost < best_.cost) best_ = found;
    }
  }

  const State& pose() const { return best_.pose; }

  // The common error is the sum of these times the errors. A spike has almost no share.
  Numbers shares() {
    Numbers weights(likelihood_.ranges.size());
    if (likelihood_.common_sigma == 0) return weights;
    likelihood_.look_from(best_.pose);
    double total = 1 / square(likelihood_.common_sigma);
    for (size_t i = 0; i < weights.size(); ++i) {
      total += weights[i] = weigh(likelihood_.ranges[i], best_.common).weight;
    }
    for (double& weight : weights) weight /= total;
    return weights;
  }

 private:
  // The unknowns are the pose, and then the common error.
  static constexpr int kCommon = kPoseSize, kSize = kPoseSize + 1;

  struct Trial {
    State pose{};
    double common = 0;
    double cost = kInfinity;
  };

  struct Weighed {
    double error;  // less the common one
    double growth, weight;
  };

  // Points on the spheres of the shorter ranges, which are seldom blocked, in all directions.
  std::vector<Trial> starts() const {
    constexpr double kGoldenAngle = 2.399963229728653;
    const std::vector<WeighedRange>& ranges = likelihood_.ranges;
    std::vector<int> order(ranges.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return ranges[a].measured < ranges[b].measured; });

    const int count = 4 * (dimension_ + (likelihood_.longest_lever > 0));
    std::vector<Trial> starts(count);
    for (int k = 0; k < count; ++k) {
      const WeighedRange& range = ranges[order[k * ranges.size() / (2 * count)]];
      const double up = dimension_ == 3 ? 1 - (2 * (k * 5 % count) + 1.0) / count : 0;
      const double level = std::sqrt(1 - square(up));
      const double angle = k * kGoldenAngle;
      const Point direction{level * std::cos(angle), level * std::sin(angle), up};
      const Point point = range.anchor + std::max(range.measured, 0.0) * direction;
      starts[k].pose = {point[0], point[1], point[2], k * kPi / 2, 1};
      keep_inside(starts[k].pose);
    }
    return starts;
  }

  // A step that raises the cost is halved.
  Trial descend(Trial trial) {
    constexpr int kMostSteps = 25;
    constexpr double kLeastGain = 1e-2;
    Trial best;
    for (int round = 0; round < kMostSteps; ++round) {
      trial.cost = cost_of(trial);
      if (trial.cost < best.cost) {
        const bool has_converged = best.cost - trial.cost < kLeastGain;
        best = trial;
        if (has_converged) break;
        find_step(best);
      } else {
        if (trial.cost - best.cost < kLeastGain) break;
        for (double& entry : step_) entry /= 2;
      }
      for (int k = 0; k < kPoseSize; ++k) trial.pose[k] = best.pose[k] + step_[k];
      trial.common = best.common + step_[kCommon];
      keep_inside(trial.pose);
    }
    return best;
  }

  double cost_of(const Trial& trial) {
    likelihood_.look_from(trial.pose);
    LossSum sum(likelihood_.loss);
    weighed_.clear();
    for (const WeighedRange& range : likelihood_.ranges) {
      weighed_.push_back(weigh(range, trial.common));
      sum.add(weighed_.back().growth);
    }
    return sum.value() + square(trial.common / (likelihood_.common_sigma + kTiny)) / 2;
  }

  Weighed weigh(const WeighedRange& range, double common) const {
    const double error = range.error - common;
    const double per_metre = range.inverse_sigma * likelihood_.loss.widths_per_sigma(error);
    const double growth = likelihood_.loss.growth(error * per_metre);
    return {error, growth, square(per_metre) / growth};
  }

  // That of Gauss and Newton, from the trial whose cost was found last.
  void find_step(const Trial& trial) {
    constexpr double kDamping = 1e-6;
    constexpr double kLongestTurn = 1;
    double information[kSize][kSize] = {}, pull[kSize] = {};
    for (size_t i = 0; i < weighed_.size(); ++i) {
      const Gradient& gradient = likelihood_.ranges[i].gradient;
      const double row[kSize] = {gradient[kX], gradient[kY], gradient[kZ], gradient[kHeading], 1};
      for (int j = 0; j < kSize; ++j) {
        pull[j] += weighed_[i].weight * row[j] * weighed_[i].error;
        for (int k = 0; k <= j; ++k) information[j][k] += weighed_[i].weight * row[j] * row[k];
      }
    }
    const double damping = kDamping * information[kCommon][kCommon];
    const double prior = 1 / square(likelihood_.common_sigma + kTiny);
    information[kCommon][kCommon] += prior;
    pull[kCommon] -= prior * trial.common;
    for (int axis = 0; axis < 3; ++axis) {
      const double wall = pull[axis] > 0 ? upper_[axis] : lower_[axis];
      if (trial.pose[axis] == wall) information[axis][axis] = 1 / kTiny;  // so it slides along
    }

    for (int j = 0; j < kSize; ++j) {
      std::copy_n(information[j], j + 1, factor_[j]);
      factor_[j][j] += damping;
    }
    step_.assign(pull, pull + kSize);
    if (factorise(factor_)) solve(factor_, step_.data());  // if not, the step is soon refused
    step_[kHeading] = std::clamp(step_[kHeading], -kLongestTurn, kLongestTurn);
    if (likelihood_.common_sigma == 0) step_[kCommon] = 0;
  }

  void keep_inside(State& pose) const {
    for (int axis = 0; axis < 3; ++axis) {
      pose[axis] = std::clamp(pose[axis], lower_[axis], upper_[axis]);
    }
  }

  Likelihood likelihood_;
  const int dimension_;
  const Point lower_, upper_;
  Trial best_;
  std::vector<Weighed> weighed_;
  Matrix factor_{kSize, kSize};
  Numbers step_ = Numbers(kSize);
};

}  // namespace lfr
