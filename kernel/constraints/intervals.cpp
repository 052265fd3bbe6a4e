// Each error lies in its own interval, so the antenna lies in a shell around each anchor.

#include "shells.hpp"

namespace lfr {
namespace {

class IntervalBound : public Constraint {
 public:
  explicit IntervalBound(const Fields& fields) : shells_(fields) {}

  bool admits(Cell& cell, const State& half, Alternatives&) override {
    if (!shells_.admits(cell, half)) return false;
    cell.offer(Cell::kSingle, shells_.deepest_cut());
    return true;
  }

  Violation violation(const State& state) override {
    shells_.look_from(state);
    return shells_.worst_unexcused();
  }

  double longest_lever() const override { return shells_.longest_lever(); }
  int suspect_count() const override { return shells_.suspect_count(); }
  bool blames(int range) const override { return shells_[range].is_violated; }

 private:
  Shells shells_;
};

const Registered<IntervalBound> kRegistered("intervals");

}  // namespace
}  // namespace lfr
