// Tighten the faces of a region by branch and bound.
//
// A witness is a position that is known to be feasible. A face can move in as far as the cells
// allow, and no farther than the best witness. Only the cells between the two are bisected again.
// The offsets come from the cells alone, so a wrong witness could only stop the work early.
#pragma once

#include <optional>

#include "paving.hpp"

namespace lfr {

// A feasible position near a state, by Newton steps across the worst constraint in turn.
inline std::optional<Point> witness_near(Problem& problem, State state, const State& half) {
  constexpr int kMostSteps = 6;
  constexpr double kMostCellsInAStep = 1e3;
  double overshoot = 1e-3 * length(position(half));  // so that a step ends inside the constraint
  for (int step = 0; step < kMostSteps; ++step, overshoot *= 3) {
    const Violation worst = problem.violation(state);
    if (worst.metres <= 0) return position(state);

    // The steepest descent, if each unknown is measured in cells.
    Gradient direction;
    double rate = 0;
    for (int k = 0; k < kPoseSize; ++k) {
      direction[k] = worst.gradient[k] * square(half[k]);
      rate += worst.gradient[k] * direction[k];
    }
    const Point by_position{worst.gradient[kX], worst.gradient[kY], worst.gradient[kZ]};
    const double excess = worst.metres + overshoot * length(by_position);
    if (!(excess < kMostCellsInAStep * std::sqrt(rate))) break;
    for (int k = 0; k < kPoseSize; ++k) state[k] -= excess / rate * direction[k];
  }
  return std::nullopt;
}

// The bounds on one normal . x. A point's height is its value of that.
struct Face {
  Point normal;
  double offset;  // no feasible position is higher

  Point witness{};  // the highest
  double highest_witness = -kInfinity;
  double lowest_witness = kInfinity;
  std::vector<int> binding{};  // the ranges that are known to hold the witness back

  double highest_retired = -kInfinity;  // the reach of the cells that this face has done with

  // The offset that is near enough to the witness, as a share of the set's width.
  double goal(double tolerance) const {
    return highest_witness + tolerance * std::max(highest_witness - lowest_witness, 0.0);
  }
};

class Tightening {
 public:
  // `offsets` must be valid already. The paving is copied, since most of its cells are dropped.
  Tightening(Problem& problem, Paving paving, const Points& normals, const Numbers& offsets)
      : problem_(problem), paving_(std::move(paving)) {
    paving_.keep_within(normals, offsets);
    for (size_t k = 0; k < normals.size(); ++k) faces.push_back({normals[k], offsets[k]});
  }

  std::vector<Face> faces;  // an offset of -infinity proves that nothing is feasible

  void add_witness(const Point& point) {
    for (Face& face : faces) {
      const double height = dot(face.normal, point);
      if (height > face.highest_witness) {
        face.highest_witness = height;
        face.witness = point;
      }
      face.lowest_witness = std::min(face.lowest_witness, height);
    }
  }

  // Until every face is within `tolerance` of its witness, or about `budget` cells are judged.
  void run(double tolerance, long budget) {
    std::vector<Cell>& cells = paving_.cells;
    for (Face& face : faces) {
      if (!cells.empty()) seek_witness(farthest(cells, face.normal), face);
    }
    for (int level = 0; level < Paving::kMostLevels; ++level) {
      std::vector<char> is_needed(cells.size(), false);
      for (Face& face : faces) tighten(face, face.goal(tolerance), is_needed);

      size_t count = 0;
      for (size_t i = 0; i < is_needed.size(); ++i) {
        if (is_needed[i]) cells[count++] = cells[i];
      }
      cells.resize(count);
      budget -= 2 * count;
      if (count == 0 || budget < 0) break;
      paving_.bisect(problem_);
    }
  }

 private:
  // Move a face in to the highest cell, and mark the cells that reach beyond its goal. The others
  // may be dropped, so the face remembers how high they reach, and never moves in past that.
  void tighten(Face& face, double goal, std::vector<char>& is_needed) {
    if (face.offset <= goal) return;  // for good, since a goal never falls
    const State half = paving_.padded_half();
    const double extent = dot(magnitudes(face.normal), position(half));
    const Cell* highest = nullptr;
    double top = -kInfinity;
    double highest_retired = face.highest_retired;
    beyond_goal_.clear();
    for (size_t i = 0; i < is_needed.size(); ++i) {
      const Cell& cell = paving_.cells[i];
      double height = dot(face.normal, position(cell.centre)) + extent;
      if (height > face.highest_witness) height = reach(cell, half, face.normal);  // with its cuts
      if (height <= goal) {
        highest_retired = std::max(highest_retired, height);
        continue;
      }
      is_needed[i] = true;
      beyond_goal_.push_back(&cell);
      if (height > top) {
        top = height;
        highest = &cell;
      }
    }
    face.highest_retired = highest_retired;
    face.offset = std::min(face.offset, std::max(top, highest_retired));

    if (!highest || seek_witness(*highest, face)) return;
    // The highest cell may be in a corner that is hard to step into, or hold nothing. Try four
    // more.
    const size_t count = beyond_goal_.size();
    for (size_t i = count / 8; i < count; i += 1 + count / 4) seek_witness(*beyond_goal_[i], face);
  }

  // Returns whether one was found.
  bool seek_witness(const Cell& cell, Face& face) {
    State start = cell.centre;
    std::vector<int> binding;
    for (const auto& constraint : problem_.constraints) {
      constraint->propose(cell, paving_.half, face.normal, start, binding);
    }
    const std::optional<Point> found = witness_near(problem_, start, paving_.half);
    if (!found) return false;
    if (dot(face.normal, *found) > face.highest_witness) face.binding = binding;
    add_witness(*found);
    return true;
  }

  Problem& problem_;
  Paving paving_;
  std::vector<const Cell*> beyond_goal_;
};

}  // namespace lfr
