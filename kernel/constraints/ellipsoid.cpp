// The errors u of the first ranges satisfy u' inv(Sigma) u <= 1, and every range keeps its shell.
//
// With outliers the bound covers the other ranges, by their submatrix of Sigma. The feasible set is
// then a union, with one ellipsoid for each way of leaving the outliers out.

#include "shells.hpp"

namespace lfr {
namespace {

// The errors u of some of the ranges satisfy |inv(factor) u| <= 1.
struct Member {
  std::vector<int> ranges;  // in rising order
  Matrix factor;            // Cholesky's, of their submatrix

  bool covers(int range) const { return std::binary_search(ranges.begin(), ranges.end(), range); }
};

double combinations(int count, int chosen) {
  double result = 1;
  for (int k = 0; k < chosen; ++k) result = result * (count - k) / (k + 1);
  return result;
}

class EllipsoidBound : public Constraint {
 public:
  explicit EllipsoidBound(const Fields& fields)
      : shells_(fields), measured_(fields.numbers("measured")), weights_(measured_.size()) {
    const Matrix shape = fields.matrix("shape");
    const int count = measured_.size();
    require(0 < count && count <= shells_.size(), "measured has a wrong size");
    require(shape.rows == count && shape.columns == count, "shape has a wrong size");
    for (int m = 0; m < count; ++m) least_sigma_ = std::min(least_sigma_, std::sqrt(shape[m][m]));
    list_members(shape);
  }

  bool admits(Cell& cell, const State& half, Alternatives& alternatives) override {
    if (!shells_.admits(cell, half)) return false;

    int open_count = 0;
    const Member* last_open = nullptr;
    Cut last_cut;
    for (size_t k = 0; k < members_.size(); ++k) {
      const Alternatives bit = Alternatives{1} << k;
      if (!(alternatives & bit)) continue;
      if (may_hold(members_[k], half, last_cut)) {
        ++open_count;
        last_open = &members_[k];
      } else {
        alternatives &= ~bit;
      }
    }
    open_ = alternatives;
    if (open_count == 0 && !members_.empty()) return false;

    // If one member is left, every feasible state of the cell is in that one, and in its shells.
    const Member* only = open_count == 1 ? last_open : nullptr;
    if (only) cell.offer(Cell::kJoint, last_cut);
    cell.offer(Cell::kSingle, shells_.deepest_cut([&](int m) { return only && only->covers(m); }));
    return true;
  }

  // That of the member which is nearest to holding.
  Violation violation(const State& state) override {
    shells_.look_from(state);
    Violation least{members_.empty() ? -kInfinity : kInfinity};
    for (const Member& member : members_) {
      Gradient gradient;
      const double norm = mahalanobis_norm(member, gradient);
      Violation own{(norm - 1) * least_sigma_, least_sigma_ * gradient};
      for (const int m : member.ranges) {
        if (shells_[m].miss > own.metres) own = shells_[m].violation();
      }
      least = std::min(least, own);
    }
    return std::max(shells_.worst_unexcused(), least);
  }

  double longest_lever() const override { return shells_.longest_lever(); }
  bool is_union() const override { return true; }
  int suspect_count() const override { return shells_.suspect_count(); }

  // A range is also wrong if every member that is still open leaves it out.
  bool blames(int range) const override {
    if (shells_[range].is_violated) return true;
    const bool is_jointly_bounded = range < int(measured_.size()) && !members_.empty();
    if (!is_jointly_bounded || leaves_out_blocks_) return false;
    for (size_t k = 0; k < members_.size(); ++k) {
      if ((open_ >> k & 1) && members_[k].covers(range)) return false;
    }
    return true;
  }

 private:
  static constexpr double kMostMembers = 64;  // the bits of Alternatives
  static constexpr double kFullSize = 48;     // with more ranges, fewer members are affordable

  // One member for each way of leaving `max_outliers` groups out. If those are too many, groups are
  // left out in blocks. That is sound, since an ellipsoid's shadow is that of its submatrix.
  void list_members(const Matrix& shape) {
    const ViolationCount& outliers = shells_.outliers();
    const int count = measured_.size();
    const int left_out = outliers.max_outliers;
    require(left_out < kMostMembers, "max_outliers is too large");

    int blocks = 0;
    for (int m = 0; m < count; ++m) blocks = std::max(blocks, outliers.group_of(m) + 1);
    const double affordable = kMostMembers * std::min(std::pow(kFullSize / count, 3), 1.0);
    while (combinations(blocks, left_out) > std::max(affordable, left_out + 1.0)) {
      --blocks;
      leaves_out_blocks_ = true;
    }
    if (blocks <= left_out) return;  // they could all be wrong, so the bound says nothing

    std::vector<char> is_kept(blocks, true);
    std::fill_n(is_kept.begin(), left_out, false);
    do {
      std::vector<int> ranges;
      for (int m = 0; m < count; ++m) {
        if (is_kept[outliers.group_of(m) % blocks]) ranges.push_back(m);
      }
      members_.push_back(member_of(ranges, shape));
    } while (std::next_permutation(is_kept.begin(), is_kept.end()));
  }

  // If the submatrix cannot be factorised, the member covers no range, and so admits everything.
  static Member member_of(const std::vector<int>& ranges, const Matrix& shape) {
    const int size = ranges.size();
    Matrix factor(size, size);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j <= i; ++j) factor[i][j] = shape[ranges[i]][ranges[j]];
    }
    return factorise(factor) ? Member{ranges, factor} : Member{};
  }

  // sqrt(u' inv(Sigma) u) for the errors u at the last state that the shells were seen from.
  //
  // It also sets `weights_` to w = inv(Sigma) u / norm, and `gradient` to that of w . u. By
  // Cauchy-Schwarz, every error vector in the ellipsoid has w . u <= 1: this is its tangent plane.
  double mahalanobis_norm(const Member& member, Gradient& gradient) {
    const int size = member.ranges.size();
    for (int i = 0; i < size; ++i) {
      const int m = member.ranges[i];
      weights_[i] = measured_[m] - shells_[m].distance;
    }
    solve_lower(member.factor, weights_.data());
    const auto whitened = weights_.begin();
    const double norm = std::sqrt(std::inner_product(whitened, whitened + size, whitened, 0.0));
    solve_upper(member.factor, weights_.data());
    gradient = {};
    for (int i = 0; i < size; ++i) {
      weights_[i] /= norm + kTiny;
      const Gradient& of_distance = shells_[member.ranges[i]].gradient;
      for (int k = 0; k < kPoseSize; ++k) gradient[k] -= weights_[i] * of_distance[k];
    }
    return norm;
  }

  // False if one of the member's shells, or its tangent plane, fails throughout the cell.
  // Otherwise `cut` becomes that plane, or no cut if the plane misses the cell.
  bool may_hold(const Member& member, const State& half, Cut& cut) {
    for (const int m : member.ranges) {
      if (shells_[m].is_violated) return false;
    }
    Cut plane;
    const double norm = mahalanobis_norm(member, plane.gradient);
    const double linear = variation(plane.gradient, half);
    plane.limit = 1 - norm + kCutRounding * (1 + norm + linear);
    // w . u falls as a distance with a positive weight grows, so allow for each remainder.
    for (size_t i = 0; i < member.ranges.size(); ++i) {
      const Shell& shell = shells_[member.ranges[i]];
      plane.limit += weights_[i] > 0 ? weights_[i] * shell.above : -weights_[i] * shell.below;
    }
    if (plane.limit < -linear) return false;
    cut = plane.limit < linear ? plane : Cut();
    return true;
  }

  Shells shells_;
  Numbers measured_;
  Numbers weights_;
  double least_sigma_ = kInfinity;  // turns a norm into metres
  std::vector<Member> members_;
  bool leaves_out_blocks_ = false;
  Alternatives open_ = kAllAlternatives;  // in the cell that was last admitted
};

const Registered<EllipsoidBound> kRegistered("ellipsoid");

}  // namespace
}  // namespace lfr
