// A joint bound in which a long error costs at most a cap. The costs of its terms sum to at most 1.
//
// A term is the lower median u of the errors of a block of ranges. It costs (u / low)^2 if it is
// short, and min(u / high, cap)^2 if it is long. A cell is judged in three steps:
//
//   1. `sight` finds each range's error and gradient at the centre of the cell.
//   2. `bound_size` finds a linear function that the size of a term is never under in the cell.
//   3. `bound_cost` finds a linear function that the term's cost is never under. Those functions
//      sum to a cut.
//
// This is most of a robot's update, so it works on four terms at once, in single precision.

#include "../constraint.hpp"
#include "../numerics/lanes.hpp"
#include "cost_bound.hpp"

namespace lfr {
namespace {

// A relative allowance for single precision. Every error is shrunk by this share of the size of the
// coordinates, and every sum by this share of itself. An error takes about ten operations, and a
// lane sums at most 64 terms, since a bound has at most 256. Each loses at most half an epsilon.
constexpr double kSingleRounding = 64 * std::numeric_limits<float>::epsilon();

constexpr int kLargestBlock = 16;

// `measured` is scale |x + R(heading) lever - anchor| plus the error, to within `slack`. In the
// plane, the anchor's height above the target is known only to within `height_error`.
struct Range {
  Lanes anchor_x, anchor_y, anchor_z;
  Lanes lever_x, lever_y, lever_length;
  Lanes measured, slack, height_error;
};

struct Term {
  Lanes inverse_low, inverse_high;  // both positive; or 0 in an unused lane, which then costs 0
  int groups[kLanes];
};

// A range as it looks from the centre of a cell.
struct Sighting {
  Lanes error, distance, inverse_distance;
  Lanes gradient[kPoseSize];  // of the distance
};

// Throughout a cell, a term's size |u| is at least `least`, and at least
// at_centre - sign * scale * gradient . (pose - centre).
struct SizeBound {
  Flags is_long;
  Lanes sign;  // 1 for a long error, and -1 for a short one
  Lanes least, at_centre;
  Lanes gradient[kPoseSize];
};

// What every term needs to know of a cell, in each lane.
struct CellInLanes {
  Lanes centre[kUnknowns], half[kUnknowns];
  Lanes cosine, sine;  // of the central heading
  Lanes radius;        // the half-diagonal in position
  Lanes most_scale;
  Lanes swing;        // of the tip of a lever of length 1: a chord, so at most 2
  Lanes off_tangent;  // how far that tip can leave its tangent
  Lanes rounding;     // metres
};

class CappedBound : public Constraint {
 public:
  explicit CappedBound(const Fields& fields)
      // One term that reaches a cap above 1 breaks the bound, so all such caps mean the same.
      : cap_(std::min(fields.number("cap"), 2.0)), max_outliers_(fields.number("max_outliers")) {
    const int term_count = read_terms(fields);
    read_ranges(fields, term_count);
  }

  bool admits(Cell& cell, const State& half, Alternatives&) override {
    const CostBound<double> cost = total_cost(cell.centre, half, /*may_stop_early=*/true);
    const double linear = variation(cost.gradient, half);
    const double limit = 1 - cost.at_centre + kSingleRounding * (1 + cost.at_centre + linear);
    if (cost.least > 1 || limit < -linear) return false;
    if (limit < linear) cell.offer(Cell::kJoint, {cost.gradient, limit});
    return true;
  }

  Violation violation(const State& state) override {
    const CostBound<double> cost = total_cost(state, State{}, /*may_stop_early=*/false);
    const double norm = std::sqrt(cost.at_centre);
    return {(norm - 1) * least_limit_, least_limit_ / (2 * norm + kTiny) * cost.gradient};
  }

  double longest_lever() const override { return longest_lever_; }

 private:
  // So many sets of four terms are sighted together, so that their slow square roots overlap.
  static constexpr size_t kBatch = 4;

  int read_terms(const Fields& fields) {
    const Numbers low = fields.numbers("low");
    const int count = low.size();
    const Numbers high = fields.numbers("high", count);
    const Numbers groups = fields.numbers("groups", count);
    terms_.resize((count + kLanes - 1) / kLanes);
    for (int k = 0; k < count; ++k) {
      require(low[k] < 0 && 0 < high[k], "low must be negative and high positive");
      require(groups[k] >= 0, "a group's label is negative");
      Term& term = terms_[k / kLanes];
      const int lane = k % kLanes;
      term.inverse_low[lane] = -1 / low[k];
      term.inverse_high[lane] = 1 / high[k];
      term.groups[lane] = groups[k];
      group_count_ = std::max(group_count_, int(groups[k]) + 1);
      least_limit_ = std::min({least_limit_, -low[k], high[k]});
    }
    return count;
  }

  void read_ranges(const Fields& fields, int term_count) {
    const Points anchors = fields.points("anchors");
    const int count = anchors.size();
    const Points levers = fields.points("levers", count);
    const Numbers measured = fields.numbers("measured", count);
    const Numbers slack = fields.numbers("slack", count);
    const Numbers height_error = fields.numbers("height_errors", count);
    require(term_count > 0 && count % term_count == 0, "the terms' blocks differ in size");
    block_ = count / term_count;
    require(0 < block_ && block_ <= kLargestBlock, "a block has a wrong size");

    ranges_.resize(terms_.size() * block_);
    for (int n = 0; n < count; ++n) {
      const int term = n / block_;
      const int lane = term % kLanes;
      const double lever_length = std::hypot(levers[n][0], levers[n][1]);
      Range& range = ranges_[term / kLanes * block_ + n % block_];
      range.anchor_x[lane] = anchors[n][0];
      range.anchor_y[lane] = anchors[n][1];
      range.anchor_z[lane] = anchors[n][2];
      range.lever_x[lane] = levers[n][0];
      range.lever_y[lane] = levers[n][1];
      range.lever_length[lane] = lever_length;
      range.measured[lane] = measured[n];
      range.height_error[lane] = height_error[n];
      range.slack[lane] = slack[n];
      range.slack[lane] += kSingleRounding * (std::abs(measured[n]) + slack[n]);
      longest_lever_ = std::max(longest_lever_, lever_length);
      // A lever is multiplied by up to half a turn.
      magnitude_ = std::max(magnitude_, length(anchors[n]) + kPi * lever_length + height_error[n]);
    }
  }

  // The sum over all the terms but those of the outliers. If it may stop early, it does so with an
  // infinite cost once the sum is past 1.
  CostBound<double> total_cost(const State& centre, const State& half, bool may_stop_early) {
    load(centre, half);
    by_group_.assign(max_outliers_ ? group_count_ : 1, {});
    CostBound<Lanes> sum;
    for (size_t k = 0; k < terms_.size(); ++k) {
      if (k % kBatch == 0) sight_batch(k);
      add_cost(k, sum);
      if (max_outliers_) {
        for (int lane = 0; lane < kLanes; ++lane) collect(sum, lane, terms_[k].groups[lane]);
        sum = {};
      } else if (may_stop_early && k % kBatch == kBatch - 1) {
        if ((1 - kSingleRounding) * sum_of_lanes(sum.least) > 1) return {kInfinity};
      }
    }
    if (max_outliers_) return without_costliest(by_group_, max_outliers_, half);
    for (int lane = 0; lane < kLanes; ++lane) collect(sum, lane, 0);
    return by_group_[0];
  }

  void collect(const CostBound<Lanes>& sum, int lane, int group) {
    CostBound<double>& total = by_group_[group];
    total.least += (1 - kSingleRounding) * sum.least[lane];
    total.at_centre += sum.at_centre[lane];
    for (int i = 0; i < kPoseSize; ++i) total.gradient[i] += sum.gradient[i][lane];
  }

  void load(const State& centre, const State& half) {
    for (int k = 0; k < kUnknowns; ++k) {
      cell_.centre[k] = broadcast(centre[k]);
      cell_.half[k] = broadcast(half[k]);
    }
    if (centre[kHeading] != loaded_heading_) {
      loaded_heading_ = centre[kHeading];
      cell_.cosine = broadcast(std::cos(loaded_heading_));
      cell_.sine = broadcast(std::sin(loaded_heading_));
    }
    const double radius = length(position(half));
    const double most_scale = centre[kScale] + half[kScale];
    const double largest_length = magnitude_ + length(position(centre)) + radius;
    cell_.radius = broadcast(radius);
    cell_.most_scale = broadcast(most_scale);
    cell_.swing = broadcast(std::min(half[kHeading], 2.0));
    cell_.off_tangent = broadcast(square(half[kHeading]) / 2);
    cell_.rounding = broadcast(kSingleRounding * most_scale * largest_length);
  }

  void sight_batch(size_t first_term) {
    const size_t count = std::min(kBatch, terms_.size() - first_term) * block_;
    for (size_t i = 0; i < count; ++i) sightings_[i] = sight(ranges_[first_term * block_ + i]);
  }

  Sighting sight(const Range& range) const {
    const Lanes lever_x = cell_.cosine * range.lever_x - cell_.sine * range.lever_y;
    const Lanes lever_y = cell_.sine * range.lever_x + cell_.cosine * range.lever_y;
    const Lanes x = cell_.centre[kX] + lever_x - range.anchor_x;
    const Lanes y = cell_.centre[kY] + lever_y - range.anchor_y;
    const Lanes z = cell_.centre[kZ] - range.anchor_z;
    const Lanes distance = sqrt(x * x + y * y + z * z);
    const Lanes inverse = 1 / (distance + 1e-15f);
    const Lanes error = range.measured - cell_.centre[kScale] * distance;
    const Lanes per_radian = (y * lever_x - x * lever_y) * inverse;
    return {error, distance, inverse, {x * inverse, y * inverse, z * inverse, per_radian}};
  }

  // The usual sizes of a block are template arguments, so that the compiler unrolls their loops.
  void add_cost(size_t k, CostBound<Lanes>& sum) const {
    if (block_ == 1) return bound_cost(terms_[k], bound_size<1>(k), sum);
    if (block_ == 3) return bound_cost(terms_[k], bound_size<3>(k), sum);
    bound_cost(terms_[k], bound_size<0>(k), sum);
  }

  // Take the range that is the median at the centre, and those whose errors lie beyond it, away
  // from 0. They are at least half of the block, so anywhere in the cell the median is at least as
  // large as the least of them. And they all change almost as the median's own range does.
  template <int kBlock>  // 0 stands for any size
  [[gnu::always_inline]] SizeBound bound_size(size_t k) const {
    constexpr bool kIsSingle = kBlock == 1;
    const int count = kBlock ? kBlock : block_;
    const Range* ranges = &ranges_[k * count];
    const Sighting* seen = &sightings_[k % kBatch * count];
    SizeBound size{};

    // The lower median is the greatest error that has few enough errors under it.
    Lanes median = broadcast(-kInfinity);
    for (int i = 0; i < count; ++i) {
      Flags count_under{};
      for (int j = 0; j < count; ++j) count_under -= seen[j].error < seen[i].error;
      const Flags is_median =
          kIsSingle ? ~Flags{} : (count_under <= (count - 1) / 2) & (seen[i].error > median);
      median = where(is_median, seen[i].error, median);
      for (int a = 0; a < kPoseSize; ++a) {
        size.gradient[a] = where(is_median, seen[i].gradient[a], size.gradient[a]);
      }
    }
    size.is_long = median > 0;
    size.sign = where(size.is_long, broadcast(1), broadcast(-1));

    size.least = size.at_centre = broadcast(kInfinity);
    for (int i = 0; i < count; ++i) {
      const Range& range = ranges[i];
      const Lanes moved = cell_.radius + range.height_error + range.lever_length * cell_.swing;
      const Lanes by_scale = cell_.half[kScale] * (seen[i].distance + moved);
      const Lanes own_size = size.sign * seen[i].error - range.slack - cell_.rounding - by_scale;

      // How far this distance can depart from the median's linearisation: by the unknown height,
      // by the lever leaving its tangent, and by the difference between the two gradients.
      Lanes departure =
          abs(seen[i].gradient[kZ]) * range.height_error + range.lever_length * cell_.off_tangent;
      for (int a = 0; a < kPoseSize && !kIsSingle; ++a) {
        departure += abs(seen[i].gradient[a] - size.gradient[a]) * cell_.half[a];
      }
      // A distance is convex. So its curvature can shrink a long error, but never a short one.
      const Lanes curvature = moved * min(0.5f * moved * seen[i].inverse_distance, broadcast(2));
      departure += where(size.is_long, curvature, Lanes{});

      const Flags is_beyond_median =
          kIsSingle ? ~Flags{} : size.sign * seen[i].error >= size.sign * median;
      const Lanes at_centre = own_size - cell_.centre[kScale] * departure;
      const Lanes least = own_size - cell_.most_scale * moved;
      size.at_centre = where(is_beyond_median, min(size.at_centre, at_centre), size.at_centre);
      size.least = where(is_beyond_median, min(size.least, least), size.least);
    }
    return size;
  }

  // Let w be the linear bound on the size, in units of the term's limit. The cost is at least
  // f(w) = min(max(w, 0), cap)^2, so any line that stays under f across the cell will do.
  [[gnu::always_inline]] void bound_cost(const Term& term, const SizeBound& size,
                                         CostBound<Lanes>& sum) const {
    const Lanes zero{};
    const Lanes scale = cell_.centre[kScale];
    const Lanes per_metre = where(size.is_long, term.inverse_high, term.inverse_low);
    const Lanes cap = where(size.is_long, broadcast(cap_), broadcast(1e18));  // short: no cap

    const Lanes w_centre = per_metre * size.at_centre;
    Lanes w_variation{};
    for (int a = 0; a < kPoseSize; ++a) w_variation += abs(size.gradient[a]) * cell_.half[a];
    w_variation *= per_metre * scale;
    const Lanes w_least = w_centre - w_variation;
    const Lanes least_size = min(max(max(w_least, per_metre * size.least), zero), cap);

    // Under the cap f is convex, so take its tangent at the centre. Across the cap, start at the
    // least w, and height_error no faster than the tangent there or the chord to the far end. In
    // any other case take the level line at the least cost.
    const Flags is_convex = w_centre + w_variation <= cap;
    const Flags by_tangent = is_convex & (w_centre > least_size);
    const Flags from_least = ~is_convex & (w_least > 0) & (w_least < cap);
    const Lanes chord_slope = (cap - w_least) * (cap + w_least) / (2 * w_variation + 1e-30f);
    const Lanes slope =
        where(by_tangent, 2 * w_centre, where(from_least, min(2 * w_least, chord_slope), zero));
    const Lanes w_touching = where(by_tangent, w_centre, where(from_least, w_least, least_size));

    sum.least += least_size * least_size;
    sum.at_centre += w_touching * w_touching + where(from_least, slope * w_variation, zero);
    for (int a = 0; a < kPoseSize; ++a) {
      sum.gradient[a] -= slope * per_metre * scale * size.sign * size.gradient[a];
    }
  }

  const double cap_;
  const int max_outliers_;
  std::vector<Term> terms_;    // four in each
  std::vector<Range> ranges_;  // `block_` for each of those
  int block_ = 1;
  int group_count_ = 0;
  double least_limit_ = kInfinity;  // turns a cost into metres
  double longest_lever_ = 0;
  double magnitude_ = 0;  // of the largest length that is rounded

  CellInLanes cell_{};
  double loaded_heading_ = kInfinity;
  Sighting sightings_[kBatch * kLargestBlock];
  std::vector<CostBound<double>> by_group_;
};

const Registered<CappedBound> kRegistered("capped");

}  // namespace
}  // namespace lfr
