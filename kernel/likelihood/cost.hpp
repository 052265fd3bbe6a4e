// The cost of a pose under the likelihood bound. lfr_localizer/core/constraints/likelihood.py
// defines it. The best fit and the constraint share these parts of it.
#pragma once

#include "../constraint.hpp"

namespace lfr {

// An error of z widths costs freedom / 2 * log(growth(z)). The long side is the wider.
class StudentLoss {
 public:
  StudentLoss(double freedom, double long_width)
      : freedom(freedom), per_freedom_(1 / freedom), per_long_width_(1 / long_width) {}

  double widths_per_sigma(double error) const { return error > 0 ? per_long_width_ : 1; }
  double growth(double z) const { return 1 + square(z) * per_freedom_; }

  double freedom;

 private:
  double per_freedom_, per_long_width_;  // a division is slow
};

// A sum of such losses. It multiplies their growths, since a logarithm is slow.
class LossSum {
 public:
  explicit LossSum(const StudentLoss& loss) : freedom_(loss.freedom) {}

  void add(double growth) {
    constexpr double kNearOverflow = 1e150;
    product_ *= growth;
    if (product_ > kNearOverflow) {
      logarithms_ += std::log(product_);
      product_ = 1;
    }
  }

  double value() const { return freedom_ / 2 * (logarithms_ + std::log(product_)); }

 private:
  double freedom_;
  double product_ = 1, logarithms_ = 0;
};

// `measured` is |x + R(heading) lever - anchor| plus an error.
struct WeighedRange {
  Point anchor, lever;
  double lever_length, measured, inverse_sigma;

  // At one pose. `look_from` sets these.
  double inverse_distance, error;
  Gradient gradient;  // of the distance
};

struct Likelihood {
  explicit Likelihood(const Fields& fields)
      : loss(fields.number("freedom"), fields.number("long_width")),
        common_sigma(fields.number("common_sigma")) {
    const Points anchors = fields.points("anchors");
    const size_t count = anchors.size();
    require(count > 0, "there are no anchors");
    const Points levers = fields.points("levers", count);
    const Numbers measured = fields.numbers("measured", count);
    const Numbers sigmas = fields.numbers("sigmas", count);
    for (size_t i = 0; i < count; ++i) {
      require(sigmas[i] > 0, "a sigma is not positive");
      ranges.push_back({anchors[i], levers[i], length(levers[i]), measured[i], 1 / sigmas[i]});
      longest_lever = std::max(longest_lever, ranges.back().lever_length);
    }
  }

  void look_from(const State& pose) {
    const double cosine = longest_lever > 0 ? std::cos(pose[kHeading]) : 1;
    const double sine = longest_lever > 0 ? std::sin(pose[kHeading]) : 0;
    for (WeighedRange& range : ranges) {
      const Point lever = turned(range.lever, cosine, sine);
      const Point offset = position(pose) - range.anchor + lever;
      const double distance = length(offset);
      range.error = range.measured - distance;
      range.inverse_distance = 1 / (distance + kTiny);
      const Point away = range.inverse_distance * offset;
      range.gradient = {away[0], away[1], away[2], cross(lever, away)[2]};
    }
  }

  StudentLoss loss;
  double common_sigma;  // 0 if the ranges have no error in common
  std::vector<WeighedRange> ranges;
  double longest_lever = 0;
};

}  // namespace lfr
