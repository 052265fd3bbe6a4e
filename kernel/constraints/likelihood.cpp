// The cost of the pose exceeds that of the best fit by at most a level. A cell is judged in steps:
//
//   1. `error_of` encloses each range's error in the cell, around a linear function of the pose.
//   2. The common error is a weighted sum of those, and each range's own error is the difference.
//   3. `size_of` finds a linear function that the size of an error is never under.
//   4. `add_loss` finds one that its loss is never under. Those functions sum to a cut.

#include "../likelihood/cost.hpp"
#include "cost_bound.hpp"

namespace lfr {
namespace {

// Throughout a cell, an error is at_centre + gradient . (pose - centre) plus a remainder from
// -below to above. It is also within `change` of at_centre, which does better in a large cell.
struct ErrorInCell {
  double at_centre = 0;
  Gradient gradient{};
  double below = 0, above = 0, change = 0;

  void add(double factor, const ErrorInCell& other) {
    at_centre += factor * other.at_centre;
    for (int k = 0; k < kPoseSize; ++k) gradient[k] += factor * other.gradient[k];
    below += std::abs(factor) * (factor > 0 ? other.below : other.above);
    above += std::abs(factor) * (factor > 0 ? other.above : other.below);
    change += std::abs(factor) * other.change;
  }
};

// Throughout a cell, an error reaches at least `least` widths to one side of 0, and at least
// at_centre + gradient . (pose - centre), which stays within `variation` of at_centre.
struct SizeInCell {
  double least, at_centre, variation;
  Gradient gradient;
};

SizeInCell size_of(const ErrorInCell& error, double per_metre, const State& half) {
  const bool is_long = error.at_centre > 0;
  const double metres = std::abs(error.at_centre);
  SizeInCell size;
  size.at_centre = per_metre * (metres - (is_long ? error.below : error.above));
  size.gradient = (is_long ? per_metre : -per_metre) * error.gradient;
  size.variation = variation(size.gradient, half);
  size.least =
      std::max({size.at_centre - size.variation, per_metre * (metres - error.change), 0.0});
  return size;
}

// The most by which Student's loss bends down, as a second derivative, between two sizes z.
// With g = 1 + z^2 / freedom, that derivative is (2 - g) / g^2: at least -1 / 8, and over -1 / g.
double downward_curvature(const StudentLoss& loss, double from, double to) {
  const bool is_convex = square(to) <= loss.freedom;
  return is_convex ? 0 : std::min(1.0 / 8, 1 / loss.growth(std::max(from, 0.0)));
}

// Sums the bounds on the losses of some ranges.
class LossBounds {
 public:
  explicit LossBounds(const StudentLoss& loss) : loss_(loss), least_(loss), at_centre_(loss) {}

  // The loss rises with the size, so it is over its value at the least size. It is also over its
  // tangent at the centre, lowered by the sag that its curvature can cause. Either bound is valid,
  // and the one that seems higher at the centre is taken.
  void add_loss(const SizeInCell& size) {
    const double z = std::max(size.at_centre, 0.0), swing = size.variation;
    const double growth = loss_.growth(z), least_growth = loss_.growth(size.least);
    const double sag = downward_curvature(loss_, z - swing, z + swing) * square(swing) / 2;
    const bool is_tangent_higher =
        loss_.freedom * (growth - least_growth) >= sag * (growth + least_growth);

    least_.add(least_growth);
    at_centre_.add(is_tangent_higher ? growth : least_growth);
    if (!is_tangent_higher) return;
    sag_ += sag;
    const double slope = z / growth;
    for (int k = 0; k < kPoseSize; ++k) gradient_[k] += slope * size.gradient[k];
  }

  // The bound on the sum, less a constant.
  CostBound<double> minus(double cost) const {
    return {least_.value() - cost, at_centre_.value() - sag_ - cost, gradient_};
  }

 private:
  const StudentLoss loss_;
  LossSum least_, at_centre_;
  double sag_ = 0;
  Gradient gradient_{};
};

class LikelihoodBound : public Constraint {
 public:
  explicit LikelihoodBound(const Fields& fields)
      : likelihood_(fields),
        shares_(fields.numbers("shares", likelihood_.ranges.size())),
        best_costs_(fields.numbers("best_costs")),
        best_common_cost_(fields.number("best_common_cost")),
        level_(fields.number("level")),
        slack_(fields.numbers("slack", shares_.size())),
        max_outliers_(fields.number("max_outliers")),
        members_(best_costs_.size()),
        errors_(shares_.size()) {
    const Numbers groups = fields.numbers("groups", shares_.size());
    for (size_t i = 0; i < groups.size(); ++i) {
      require(0 <= groups[i] && groups[i] < members_.size(), "a group has no cost");
      members_[groups[i]].push_back(i);
    }
    magnitude_ = level_ + best_common_cost_ + shares_.size();
    for (const double cost : best_costs_) magnitude_ += cost;
  }

  bool admits(Cell& cell, const State& half, Alternatives&) override {
    const CostBound<double> excess = bound_excess(cell.centre, half);
    const double linear = variation(excess.gradient, half);
    const double level = level_ + kCutRounding * (magnitude_ + std::abs(excess.at_centre) + linear);
    const double limit = level - excess.at_centre;
    if (excess.least > level || limit < -linear) return false;
    if (limit < linear) cell.offer(Cell::kJoint, {excess.gradient, limit});
    return true;
  }

  // The root of the excess grows about as the distance from the best fit does, in sigmas.
  Violation violation(const State& state) override {
    const CostBound<double> excess = bound_excess(state, State{});
    const double root = std::sqrt(std::max(excess.at_centre, 0.0));
    const double sigma = 1 / likelihood_.ranges[0].inverse_sigma;
    return {sigma * (root - std::sqrt(level_)), sigma / (2 * root + kTiny) * excess.gradient};
  }

  double longest_lever() const override { return likelihood_.longest_lever; }

 private:
  // A bound on the cost less that of the best fit, without the outliers.
  CostBound<double> bound_excess(const State& centre, const State& half) {
    likelihood_.look_from(centre);
    const double radius = length(position(half));
    const bool has_common_error = likelihood_.common_sigma > 0;
    ErrorInCell common;
    for (size_t i = 0; i < errors_.size(); ++i) {
      errors_[i] = error_of(likelihood_.ranges[i], slack_[i], radius, half[kHeading]);
      if (has_common_error) common.add(shares_[i], errors_[i]);
    }

    // The empty groups are left out in place of any whose excess is negative.
    by_group_.assign(max_outliers_, {});
    for (size_t group = 0; group < members_.size(); ++group) {
      LossBounds losses(likelihood_.loss);
      for (const int i : members_[group]) {
        ErrorInCell own = errors_[i];
        if (has_common_error) own.add(-1, common);
        const double per_sigma = likelihood_.loss.widths_per_sigma(own.at_centre);
        losses.add_loss(size_of(own, per_sigma * likelihood_.ranges[i].inverse_sigma, half));
      }
      by_group_.push_back(losses.minus(best_costs_[group]));
    }
    CostBound<double> excess = without_costliest(by_group_, max_outliers_, half);
    if (has_common_error) excess.add(bound_common_excess(common, half));
    return excess;
  }

  // The error falls as the distance grows. `Shells::bound_distance` explains these remainders.
  ErrorInCell error_of(const WeighedRange& range, double slack, double radius, double turn) const {
    const double moved = radius + range.lever_length * std::min(turn, 2.0);
    const double off_tangent = range.lever_length * square(turn) / 2;
    const double curvature = moved * std::min(moved / 2 * range.inverse_distance, 2.0);
    ErrorInCell error{range.error, -1 * range.gradient};
    error.below = slack + off_tangent + curvature;
    error.above = slack + off_tangent;
    error.change = slack + moved;
    return error;
  }

  // The common error costs half its square, which is convex, and so never under its tangent.
  CostBound<double> bound_common_excess(const ErrorInCell& common, const State& half) const {
    const SizeInCell size = size_of(common, 1 / likelihood_.common_sigma, half);
    const double z = std::max(size.at_centre, 0.0);
    return {square(size.least) / 2 - best_common_cost_, square(z) / 2 - best_common_cost_,
            z * size.gradient};
  }

  Likelihood likelihood_;
  const Numbers shares_;
  const Numbers best_costs_;  // of each group
  const double best_common_cost_, level_;
  const Numbers slack_;
  const int max_outliers_;
  std::vector<std::vector<int>> members_;  // the ranges of each group
  double magnitude_;                       // of the costs that are rounded

  std::vector<ErrorInCell> errors_;
  std::vector<CostBound<double>> by_group_;
};

const Registered<LikelihoodBound> kRegistered("likelihood");

}  // namespace
}  // namespace lfr
