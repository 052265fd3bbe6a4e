// A joint bound in which a long error costs at most a cap, as lfr_localizer/core/capped.py has it.
//
// Each term is an order statistic of some errors, over its `low` or `high`. Take the row that gives
// it at the centre of a box, and the rows beyond that one. Throughout the box the term is at least
// the least of theirs, and they all move almost as that row does. So its size is at least a linear
// function w, and its cost min(max(w, 0), cap)^2 is at least a line in w. The lines sum to a cut.
#pragma once

#include "state.hpp"

namespace lfr {

struct Capped {
  static constexpr int kMostRows = 16;  // in a term

  // Range `measured` is scale |x + R(heading) lever - anchor| + error, to within `slack`. In 2D
  // the anchor's height above the target is known only to within `rise`.
  struct Row {
    Point anchor;
    double lever_x, lever_y, measured, slack, rise, lever;
  };
  struct Term {
    int first, count, group;
    double per_low, per_high;  // the inverses of the two sizes
  };

  std::vector<Row> rows;
  std::vector<Term> terms;
  double cap = 1, least_size = kInfinity;
  int groups = 0;
};

// The cost is at least `least` throughout a box, and at least `value` + slope . (state - centre).
struct Cost {
  double least = 0, value = 0;
  Slope slope{};
};

class Costing {
 public:
  // The groups that cost most, up to `outliers` of them, are free. It may stop once past 1.
  Cost over(const Capped& bound, int outliers, const State& centre, const State& half, bool early) {
    centre_ = centre, half_ = half;
    cosine_ = std::cos(centre[kHeading]), sine_ = std::sin(centre[kHeading]);
    radius_ = length(position(half));
    by_group_.assign(outliers ? bound.groups : 1, Cost());
    for (const Capped::Term& term : bound.terms) {
      Cost& sum = by_group_[outliers ? term.group : 0];
      add(bound, term, sum);
      if (early && !outliers && sum.least > 1 + kRounding) return {sum.least};
    }
    return outliers ? without_worst(outliers) : by_group_[0];
  }

  // Relative allowance for the rounding in a cost. That in a distance is in each row's slack.
  static constexpr double kRounding = 1e-9;

 private:
  struct Seen {
    double x, y, z, arm_x, arm_y, distance, error;
  };

  Slope slope_of(const Seen& row, double closeness) const {
    return {row.x * closeness, row.y * closeness, row.z * closeness,
            (row.y * row.arm_x - row.x * row.arm_y) * closeness};
  }

  void add(const Capped& bound, const Capped::Term& term, Cost& sum) const {
    const Capped::Row* rows = &bound.rows[term.first];
    const double scale = centre_[kScale], most = scale + half_[kScale], turn = half_[kHeading];
    Seen seen[Capped::kMostRows];
    for (int i = 0; i < term.count; ++i) {
      Seen& it = seen[i];
      it.arm_x = cosine_ * rows[i].lever_x - sine_ * rows[i].lever_y;
      it.arm_y = sine_ * rows[i].lever_x + cosine_ * rows[i].lever_y;
      it.x = centre_[0] + it.arm_x - rows[i].anchor[0];
      it.y = centre_[1] + it.arm_y - rows[i].anchor[1];
      it.z = centre_[2] - rows[i].anchor[2];
      it.distance = std::sqrt(square(it.x) + square(it.y) + square(it.z));
      it.error = rows[i].measured - scale * it.distance;
    }
    const Seen& middle = seen[lower_median(seen, term.count)];
    const bool is_long = middle.error > 0;
    const double sign = is_long ? 1 : -1;
    const Slope slope = slope_of(middle, 1 / (middle.distance + 1e-150));

    double level = kInfinity, coarse = kInfinity;  // w at the centre; and a bound with no slope
    for (int i = 0; i < term.count; ++i) {
      const Seen& it = seen[i];
      if (sign * (it.error - middle.error) < 0) continue;
      const double closeness = 1 / (it.distance + 1e-150), rise = rows[i].rise;
      const double moved = radius_ + rise + rows[i].lever * std::min(turn, 2.0);
      const double size = sign * it.error - rows[i].slack - half_[kScale] * (it.distance + moved);
      Slope apart = slope_of(it, closeness);
      double rest = std::abs(apart[2]) * rise + rows[i].lever * square(turn) / 2;
      for (int k = 0; k < 4; ++k) apart[k] -= slope[k];
      rest += spread(apart, half_);
      if (is_long) rest += std::min(square(moved) / 2 * closeness, 2 * moved);
      level = std::min(level, size - scale * rest), coarse = std::min(coarse, size - most * moved);
    }

    const double per = is_long ? term.per_high : term.per_low, cap = is_long ? bound.cap : kInfinity;
    const double w = per * level, reach = per * scale * spread(slope, half_);
    const double least = square(std::clamp(std::max(w - reach, per * coarse), 0.0, cap));
    double value = least, rate = 0;
    if (w + reach <= cap) {  // the cost is convex here, so take its tangent
      if (w > 0 && square(w) > least) value = square(w), rate = 2 * w;
    } else if (w - reach > 0 && w - reach < cap) {  // a line from the near end, under the cap
      rate = std::min(2 * (w - reach), (square(cap) - square(w - reach)) / (2 * reach));
      value = square(w - reach) + rate * reach;
    }
    sum.least += least, sum.value += value;
    for (int k = 0; k < 4; ++k) sum.slope[k] -= rate * per * scale * sign * slope[k];
  }

  static int lower_median(const Seen* seen, int count) {
    for (int i = 0; i < count - 1; ++i) {
      int before = 0;
      for (int j = 0; j < count; ++j) {
        before += (seen[j].error < seen[i].error) | ((seen[j].error == seen[i].error) & (j < i));
      }
      if (before == (count - 1) / 2) return i;
    }
    return count - 1;
  }

  // Which groups are free may change within the box. So a group gives its line only if that stays
  // under the least of every free one, and otherwise its own least.
  Cost without_worst(int outliers) {
    std::sort(by_group_.begin(), by_group_.end(), [](auto& a, auto& b) { return a.least < b.least; });
    const int kept = std::max(int(by_group_.size()) - outliers, 0);
    Cost sum;
    for (int g = 0; g < kept; ++g) {
      const Cost& each = by_group_[g];
      const bool stays = each.value + spread(each.slope, half_) <= by_group_[kept].least;
      sum.least += each.least, sum.value += stays ? each.value : each.least;
      for (int k = 0; k < 4 && stays; ++k) sum.slope[k] += each.slope[k];
    }
    return sum;
  }

  State centre_{}, half_{};
  double cosine_ = 1, sine_ = 0, radius_ = 0;
  std::vector<Cost> by_group_;
};

}  // namespace lfr
