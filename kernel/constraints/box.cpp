// The position lies between two corners, which are infinite where the box is open.

#include "../constraint.hpp"

namespace lfr {
namespace {

class Box : public Constraint {
 public:
  explicit Box(const Fields& fields)
      : lower_(fields.numbers("lower")), upper_(fields.numbers("upper", lower_.size())) {
    require(lower_.size() <= 3, "a box has at most three axes");
  }

  bool admits(Cell& cell, const State& half, Alternatives&) override {
    for (size_t axis = 0; axis < lower_.size(); ++axis) {
      if (cell.centre[axis] + half[axis] < lower_[axis]) return false;
      if (cell.centre[axis] - half[axis] > upper_[axis]) return false;
    }
    return true;
  }

  Violation violation(const State& state) override {
    Violation worst;
    for (size_t axis = 0; axis < lower_.size(); ++axis) {
      const double under = lower_[axis] - state[axis];
      const double over = state[axis] - upper_[axis];
      Violation wall{std::max(under, over)};
      wall.gradient[axis] = under > over ? -1 : 1;
      worst = std::max(worst, wall);
    }
    return worst;
  }

 private:
  Numbers lower_, upper_;
};

const Registered<Box> kRegistered("box");

}  // namespace
}  // namespace lfr
