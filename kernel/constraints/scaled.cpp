// Intervals under one unknown scale: near <= scale hypot(distance, rise) <= far for every range.
//
// The rise is how far the anchor is above or below a target that is located in the plane. Each
// range also keeps a plain shell, which holds whatever the scale is.

#include "../numerics/simplex.hpp"
#include "shells.hpp"

namespace lfr {
namespace {

struct ScaledRange {
  double near, far, least_rise, most_rise;

  // Positive if the range fails for every distance and every scale within these limits.
  double miss(DistanceLimits distance, double least_scale, double most_scale) const {
    const double longest = most_scale * std::sqrt(square(distance.farthest) + square(most_rise));
    const double shortest = least_scale * std::sqrt(square(distance.nearest) + square(least_rise));
    return std::max(near - longest, shortest - far);
  }
};

class ScaledBound : public Constraint {
 public:
  explicit ScaledBound(const Fields& fields) : shells_(fields) {
    const size_t count = shells_.size();
    const Numbers near = fields.numbers("scaled_near", count);
    const Numbers far = fields.numbers("scaled_far", count);
    const Numbers least_rise = fields.numbers("least_rise", count);
    const Numbers most_rise = fields.numbers("most_rise", count);
    for (size_t m = 0; m < count; ++m) {
      ranges_.push_back({near[m], far[m], least_rise[m], most_rise[m]});
      usual_range_ += std::abs(far[m]) / count;
    }
  }

  bool admits(Cell& cell, const State& half, Alternatives&) override {
    const double least_scale = cell.centre[kScale] - half[kScale];
    const double most_scale = cell.centre[kScale] + half[kScale];
    const auto fails_at_every_scale = [&](int m, DistanceLimits distance) {
      return ranges_[m].miss(distance, least_scale, most_scale) > 0;
    };
    if (!shells_.admits(cell, half, fails_at_every_scale)) return false;
    cell.offer(Cell::kSingle, shells_.deepest_cut());
    if (!can_linearise()) return true;

    Simplex::Vector vertex;
    linearise(cell.centre, half, kOuter);
    return simplex_.maximise({}, vertex) != Simplex::kInfeasible;
  }

  Violation violation(const State& state) override {
    shells_.look_from(state);
    for (int m = 0; m < shells_.size(); ++m) {
      Shell& shell = shells_[m];
      const DistanceLimits exactly{shell.distance, shell.distance};
      shell.miss = std::max(shell.miss, ranges_[m].miss(exactly, state[kScale], state[kScale]));
    }
    return shells_.worst_unexcused();
  }

  void propose(const Cell& cell, const State& half, const Point& normal, State& start,
               std::vector<int>& binding) override {
    if (!can_linearise()) return;
    shells_.look_from(cell.centre);
    linearise(cell.centre, half, kInner);
    const Simplex::Vector goal{normal[kX] * half[kX], normal[kY] * half[kY], normal[kZ] * half[kZ]};
    Simplex::Vector vertex;
    if (simplex_.maximise(goal, vertex) != Simplex::kOptimal) return;
    start = cell.centre;
    for (const int axis : {kX, kY, kZ}) start[axis] += vertex[axis] * half[axis];
    start[kScale] += vertex[kScaleVariable] * half[kScale];
    for (const int inequality : simplex_.active()) binding.push_back(inequality / 2);
  }

  double longest_lever() const override { return shells_.longest_lever(); }
  double usual_range() const override { return usual_range_; }
  int suspect_count() const override { return shells_.suspect_count(); }
  bool blames(int range) const override { return shells_[range].is_violated; }

 private:
  // The linear program's variables are x, y, z and the scale, each from -1 to 1 across the cell.
  static constexpr int kScaleVariable = 3;

  // Whether the program's set holds the feasible states of the cell, or lies within them.
  enum Side { kOuter, kInner };

  // The program has no variable for a heading, and no way to excuse a range.
  bool can_linearise() const {
    return shells_.longest_lever() == 0 && shells_.outliers().allows_none();
  }

  // A wrong scale can be made up for by moving away from the anchors. So the set is a long, thin
  // valley, and no range alone rules out a cell beside it. A linear program over them all does.
  // Each range gives two inequalities. The shells must have been seen from `centre`.
  void linearise(const State& centre, const State& half, Side side) {
    simplex_.clear();
    for (int m = 0; m < shells_.size(); ++m) {
      const ScaledRange& range = ranges_[m];
      simplex_.add(inequality(shells_[m], +1, range.far, range.least_rise, centre, half, side));
      simplex_.add(inequality(shells_[m], -1, range.near, range.most_rise, centre, half, side));
    }
  }

  // sign * scale * hypot(distance, rise) <= sign * limit, in the program's variables.
  static Simplex::Inequality inequality(const Shell& shell, double sign, double limit, double rise,
                                        const State& centre, const State& half, Side side) {
    const double scale = centre[kScale];
    const double slant = std::sqrt(square(shell.distance) + square(rise));
    Simplex::Inequality result{{}, sign * (limit - scale * slant)};
    double slant_variation = 0;
    for (const int axis : {kX, kY, kZ}) {
      const double change = shell.offset[axis] / (slant + kTiny) * half[axis];
      result.coefficients[axis] = sign * scale * change;
      slant_variation += std::abs(change);
    }
    result.coefficients[kScaleVariable] = sign * slant * half[kScale];

    // The linearisation leaves out the product of the two changes, which has either sign. It also
    // leaves out the slant's curvature, which only ever lengthens it.
    const double product = half[kScale] * slant_variation;
    const double radius = length(position(half));
    const double curvature =
        (scale + half[kScale]) * std::min(square(radius) / (2 * slant + kTiny), 2 * radius);
    const double rounding = kCutRounding * slant_variation;
    const bool is_near_side = sign < 0;
    if (side == kOuter) {
      result.limit += product + (is_near_side ? curvature : 0) + rounding;
    } else {
      result.limit -= product + (is_near_side ? 0 : curvature) + rounding;
    }
    return result;
  }

  Shells shells_;
  std::vector<ScaledRange> ranges_;
  double usual_range_ = 0;
  Simplex simplex_;
};

const Registered<ScaledBound> kRegistered("scaled");

}  // namespace
}  // namespace lfr
