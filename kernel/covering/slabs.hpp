// Within a small cell, each shell is a slab in the position and the scale together.
//
// A wrong scale can be made up for by moving away from the anchors, so the set is a long, thin
// valley that no shell alone rules a cell out of. A linear program over all the slabs does. Its
// multipliers are checked, so a fault in the simplex method can only keep a cell.
#pragma once

#include <optional>

#include "../view.hpp"

namespace lfr {

class Slabs {
 public:
  // `view` is at the centre of the cell. With `sign` 1 the slabs hold the shells; with -1 they are
  // within them. There must be no levers.
  void state(const Problem& problem, const View& view, const State& centre, const State& half,
             double sign) {
    rows_.clear();
    for (int k = 0; k < kSize; ++k) {
      for (const double side : {1.0, -1.0}) rows_.push_back({{}, 1}), rows_.back().slope[k] = side;
    }
    const double radius = length(position(half)), scale = centre[kScale],
                 most = scale + half[kScale];
    for (int m = 0; m < problem.count(); ++m) {
      const double* row = problem.scaled[m];
      for (const double side : {1.0, -1.0}) {  // not too far, and not too near
        const double slant = std::sqrt(square(view.distances[m]) + square(row[side > 0 ? 2 : 3]));
        Row slab{{}, side * (row[side > 0] - scale * slant)};
        double linear = 0;
        for (int k = 0; k < 3; ++k) {
          const double change = view.offsets[m][k] / (slant + 1e-150) * half[k];
          slab.slope[k] = side * scale * change, linear += std::abs(change);
        }
        slab.slope[3] = side * slant * half[kScale];
        // A distance is convex, so it only ever exceeds its linearisation.
        const double bend = most * std::min(square(radius) / (2 * slant + 1e-150), 2 * radius);
        slab.limit += sign * (half[kScale] * linear + (side * sign < 0) * bend + 1e-9 * linear);
        rows_.push_back(slab);
      }
    }
  }

  enum Outcome { kFound, kEmpty, kUnknown };
  static constexpr int kSize = 4;
  using Vector = std::array<double, kSize>;  // x, y, z and the scale, from -1 to 1 across the cell

  // The dual simplex method, from the corner of the cell that reaches farthest along `goal`.
  Outcome maximise(const Vector& goal, Vector& vertex) {
    std::array<Vector, kSize> inverse{};  // columns of the inverse of the basis rows
    Vector multipliers;
    for (int k = 0; k < kSize; ++k) {
      basis[k] = 2 * k + (goal[k] < 0);
      vertex[k] = inverse[k][k] = goal[k] < 0 ? -1 : 1;
      multipliers[k] = std::abs(goal[k]) + 1e-6;
    }
    for (int pivot = 0; pivot < 40; ++pivot) {
      size_t worst = 0;
      double excess = 0;
      for (size_t i = 0; i < rows_.size(); ++i) {
        const double here = product(rows_[i].slope, vertex) - rows_[i].limit;
        if (here > excess) excess = here, worst = i;
      }
      if (excess < 1e-9) return kFound;
      Vector shares;
      int leaving = -1;
      for (int k = 0; k < kSize; ++k) {
        shares[k] = product(rows_[worst].slope, inverse[k]);
        if (shares[k] > 1e-12 &&
            (leaving < 0 || multipliers[k] * shares[leaving] < multipliers[leaving] * shares[k])) {
          leaving = k;
        }
      }
      if (leaving < 0) return proves_empty(worst, shares) ? kEmpty : kUnknown;

      const double step = multipliers[leaving] / shares[leaving];
      for (double& entry : inverse[leaving]) entry /= shares[leaving];
      for (int k = 0; k < kSize; ++k) {
        vertex[k] -= excess * inverse[leaving][k];
        multipliers[k] = k == leaving ? step : multipliers[k] - step * shares[k];
        for (int i = 0; i < kSize && k != leaving; ++i)
          inverse[k][i] -= shares[k] * inverse[leaving][i];
      }
      basis[leaving] = worst;
    }
    return kUnknown;
  }

  std::array<size_t, kSize> basis{};  // the cell's 8 sides, then 2 rows for each range

 private:
  struct Row {
    Vector slope;
    double limit;
  };

  static double product(const Vector& a, const Vector& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
  }

  // Whether a sum of rows, with weights that are not negative, fails throughout the cell.
  bool proves_empty(size_t row, const Vector& shares) const {
    Row sum{};
    double size = 0;
    const auto add = [&](const Row& each, double weight) {
      for (int i = 0; i < kSize; ++i)
        sum.slope[i] += weight * each.slope[i], size += weight * std::abs(each.slope[i]);
      sum.limit += weight * each.limit, size += weight * std::abs(each.limit);
    };
    add(rows_[row], 1);
    for (int k = 0; k < kSize; ++k) add(rows_[basis[k]], std::max(-shares[k], 0.0));
    for (const double entry : sum.slope) sum.limit += std::abs(entry);
    return sum.limit < -1e-12 * size;
  }

  std::vector<Row> rows_;
};

}  // namespace lfr
