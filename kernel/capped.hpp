// A joint bound in which a long error costs at most a cap, as lfr_localizer/core/capped.py has it.
//
// Each term is an order statistic of some errors, over its `low` or `high`. Take the row that gives
// it at the centre of a box, and the rows beyond that one. Throughout the box the term is at least
// the least of theirs, and they all move almost as that row does. So its size is at least a linear
// function w, and its cost min(max(w, 0), cap)^2 is at least a line in w. The lines sum to a cut.
//
// This is most of a robot's update, so it takes four terms at once, in single precision. Every
// error is shrunk by `kSingle` times the size of the coordinates, and every sum by that share.
#pragma once

#include "lanes.hpp"
#include "state.hpp"

namespace lfr {

struct Capped {
  static constexpr int kMostRows = 16;  // in a term

  // Range `measured` is scale |x + R(heading) lever - anchor| + error, to within `slack`. In 2D
  // the anchor's height above the target is known only to within `rise`.
  struct Rows {
    Lanes x, y, z, lever_x, lever_y, measured, slack, rise, lever;
  };
  struct Terms {
    Lanes per_low, per_high;  // the inverses of the two sizes; 0 in a lane that is not used
    int groups[kLanes];
  };

  std::vector<Terms> terms;
  std::vector<Rows> rows;  // `block` for each of those
  int block = 1, groups = 0;
  double cap = 1, least_size = kInfinity, magnitude = 0, longest_lever = 0;
};

// The cost is at least `least` throughout a box, and at least `value` + slope . (state - centre).
struct Cost {
  double least = 0, value = 0;
  Slope slope{};
};

class Costing {
 public:
  static constexpr double kSingle = 64 * std::numeric_limits<float>::epsilon();

  // The groups that cost most, up to `outliers` of them, are free. It may stop once past 1.
  Cost over(const Capped& bound, int outliers, const State& centre, const State& half, bool early) {
    frame(bound, centre, half);
    by_group_.assign(outliers ? bound.groups : 1, Cost());
    Costs sum{};
    for (size_t k = 0; k < bound.terms.size(); ++k) {
      if (k % kBatch == 0) look(bound, k);
      // The usual sizes are unrolled.
      bound.block == 3   ? add<3>(bound, k, sum)
      : bound.block == 1 ? add<1>(bound, k, sum)
                         : add<0>(bound, k, sum);
      const bool may_stop = early && !outliers && k % kBatch == kBatch - 1;
      if (may_stop && (1 - kSingle) * total(sum.least) > 1) return {kInfinity};
      if (outliers || k + 1 == bound.terms.size()) {
        for (int lane = 0; lane < kLanes; ++lane) {
          Cost& into = by_group_[outliers ? bound.terms[k].groups[lane] : 0];
          into.least += (1 - kSingle) * sum.least[lane], into.value += sum.value[lane];
          for (int i = 0; i < 4; ++i) into.slope[i] += sum.slope[i][lane];
        }
        sum = Costs{};
      }
    }
    return outliers ? without_worst(outliers) : by_group_[0];
  }

 private:
  static constexpr size_t kBatch = 4;

  struct Sight {
    Lanes error, distance, closeness, slope[4];
  };
  struct Costs {
    Lanes least, value, slope[4];
  };

  void frame(const Capped& bound, const State& centre, const State& half) {
    const double radius = length(position(half)), most = centre[kScale] + half[kScale];
    half_ = half;
    for (int k = 0; k < kUnknowns; ++k) at_[k] = all(centre[k]), sides_[k] = all(half[k]);
    if (centre[kHeading] != heading_) {
      heading_ = centre[kHeading];
      cosine_ = all(std::cos(heading_)), sine_ = all(std::sin(heading_));
    }
    radius_ = all(radius), most_ = all(most);
    sway_ = all(std::min(half[kHeading], 2.0)), sag_ = all(square(half[kHeading]) / 2);
    rounding_ = all(kSingle * most * (bound.magnitude + length(position(centre)) + radius));
  }

  // A batch of terms at a time, so that their slow roots and quotients overlap.
  void look(const Capped& bound, size_t first) {
    const size_t count = std::min(kBatch, bound.terms.size() - first) * bound.block;
    for (size_t i = 0; i < count; ++i) {
      const Capped::Rows& row = bound.rows[first * bound.block + i];
      const Lanes arm_x = cosine_ * row.lever_x - sine_ * row.lever_y,
                  arm_y = sine_ * row.lever_x + cosine_ * row.lever_y;
      const Lanes x = at_[0] + arm_x - row.x, y = at_[1] + arm_y - row.y, z = at_[2] - row.z;
      const Lanes distance = root(x * x + y * y + z * z), c = 1 / (distance + 1e-15f);
      sights_[i] = {row.measured - at_[kScale] * distance,
                    distance,
                    c,
                    {x * c, y * c, z * c, (y * arm_x - x * arm_y) * c}};
    }
  }

  template <int kBlock>
  void add(const Capped& bound, size_t k, Costs& sum) const {
    const int count = kBlock ? kBlock : bound.block;
    const Capped::Rows* rows = &bound.rows[k * count];
    const Sight* seen = &sights_[k % kBatch * count];
    const Lanes scale = at_[kScale], zero{};

    // The lower median is the greatest that has few enough before it.
    Lanes middle = all(-kInfinity), slope[4] = {};
    if constexpr (kBlock == 1) middle = seen[0].error, std::copy_n(seen[0].slope, 4, slope);
    for (int i = 0; i < count && kBlock != 1; ++i) {
      Flags before{};
      for (int j = 0; j < count; ++j) before -= seen[j].error < seen[i].error;
      const Flags takes = (before <= (count - 1) / 2) & (seen[i].error > middle);
      middle = either(takes, seen[i].error, middle);
      for (int a = 0; a < 4; ++a) slope[a] = either(takes, seen[i].slope[a], slope[a]);
    }
    const Flags is_long = middle > 0;
    const Lanes sign = either(is_long, all(1), all(-1));

    Lanes level = all(kInfinity), coarse = level;  // w at the centre; and a bound with no slope
    for (int i = 0; i < count; ++i) {
      const Capped::Rows& row = rows[i];
      const Lanes moved = radius_ + row.rise + row.lever * sway_;
      const Lanes size = sign * seen[i].error - row.slack - rounding_ -
                         sides_[kScale] * (seen[i].distance + moved);
      Lanes rest = magnitude(seen[i].slope[2]) * row.rise + row.lever * sag_;
      for (int a = 0; a < 4 && kBlock != 1; ++a)
        rest += magnitude(seen[i].slope[a] - slope[a]) * sides_[a];
      rest += either(is_long, moved * lesser(0.5f * moved * seen[i].closeness, all(2)), zero);
      const Flags counts = kBlock == 1 ? ~Flags{} : sign * seen[i].error >= sign * middle;
      level = either(counts, lesser(level, size - scale * rest), level);
      coarse = either(counts, lesser(coarse, size - most_ * moved), coarse);
    }

    const Lanes per = either(is_long, bound.terms[k].per_high, bound.terms[k].per_low);
    const Lanes cap = either(is_long, all(bound.cap), all(1e18)), w = per * level;
    Lanes reach{};
    for (int a = 0; a < 4; ++a) reach += magnitude(slope[a]) * sides_[a];
    reach *= per * scale;
    const Lanes start = w - reach, floor = lesser(greater(greater(start, per * coarse), zero), cap);
    // Where the cost is convex, take its tangent; across the cap, a line from the near end.
    const Flags is_convex = w + reach <= cap, by_tangent = is_convex & (w > floor),
                by_end = ~is_convex & (start > 0) & (start < cap);
    const Lanes chord = lesser(2 * start, (cap - start) * (cap + start) / (2 * reach + 1e-30f));
    const Lanes rate = either(by_tangent, 2 * w, either(by_end, chord, zero));
    const Lanes base = either(by_tangent, w, either(by_end, start, floor));
    sum.least += floor * floor;
    sum.value += base * base + either(by_end, rate * reach, zero);
    for (int a = 0; a < 4; ++a) sum.slope[a] -= rate * per * scale * sign * slope[a];
  }

  // Which groups are free may change within the box. So a group gives its line only if that stays
  // under the least of every free one, and otherwise its own least.
  Cost without_worst(int outliers) {
    std::sort(by_group_.begin(), by_group_.end(),
              [](auto& a, auto& b) { return a.least < b.least; });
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

  State half_{};
  double heading_ = kInfinity;
  Lanes at_[kUnknowns], sides_[kUnknowns], cosine_, sine_, radius_, most_, sway_, sag_, rounding_;
  Sight sights_[kBatch * Capped::kMostRows];
  std::vector<Cost> by_group_;
};

}  // namespace lfr
