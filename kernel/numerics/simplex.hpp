// Linear programs in four variables, each from -1 to 1, by the dual simplex method.
//
// A program is called infeasible only once its multipliers have been checked, so a fault in the
// pivoting can only give the answer kUndecided.
#pragma once

#include "algebra.hpp"

namespace lfr {

class Simplex {
 public:
  static constexpr int kSize = 4;
  using Vector = std::array<double, kSize>;

  // coefficients . v <= limit
  struct Inequality {
    Vector coefficients;
    double limit;
  };

  enum Result { kOptimal, kInfeasible, kUndecided };

  // Leave only the sides of the box.
  void clear() {
    inequalities_.clear();
    for (int k = 0; k < kSize; ++k) {
      for (const double side : {1.0, -1.0}) {
        Inequality wall{{}, 1};
        wall.coefficients[k] = side;
        inequalities_.push_back(wall);
      }
    }
  }

  void add(const Inequality& inequality) { inequalities_.push_back(inequality); }

  // Maximise goal . v. If the result is kOptimal, `vertex` is the maximiser.
  Result maximise(const Vector& goal, Vector& vertex) {
    // Start at the corner of the box that reaches farthest along the goal.
    std::array<Vector, kSize> inverse{};  // the columns of the inverse of the basis
    Vector multipliers;
    for (int k = 0; k < kSize; ++k) {
      const bool is_at_lower_side = goal[k] < 0;
      basis_[k] = is_at_lower_side ? 2 * k + 1 : 2 * k;
      vertex[k] = inverse[k][k] = is_at_lower_side ? -1 : 1;
      multipliers[k] = std::abs(goal[k]) + 1e-6;  // never 0, which could make the pivots cycle
    }

    for (int pivot = 0; pivot < kMostPivots; ++pivot) {
      // The inequality that is most violated enters the basis.
      size_t entering = 0;
      double excess = 0;
      for (size_t i = 0; i < inequalities_.size(); ++i) {
        const double own = product(inequalities_[i].coefficients, vertex) - inequalities_[i].limit;
        if (own > excess) {
          excess = own;
          entering = i;
        }
      }
      if (excess < 1e-9) return kOptimal;

      // Write it as a combination of the basis. The ratio test picks the one that leaves.
      Vector shares;
      int leaving = -1;
      for (int k = 0; k < kSize; ++k) {
        shares[k] = product(inequalities_[entering].coefficients, inverse[k]);
        if (!(shares[k] > 1e-12)) continue;
        if (leaving < 0 || multipliers[k] * shares[leaving] < multipliers[leaving] * shares[k]) {
          leaving = k;
        }
      }
      if (leaving < 0) return proves_infeasible(entering, shares) ? kInfeasible : kUndecided;

      const double step = multipliers[leaving] / shares[leaving];
      for (double& entry : inverse[leaving]) entry /= shares[leaving];
      for (int k = 0; k < kSize; ++k) {
        vertex[k] -= excess * inverse[leaving][k];
        if (k == leaving) continue;
        multipliers[k] -= step * shares[k];
        for (int i = 0; i < kSize; ++i) inverse[k][i] -= shares[k] * inverse[leaving][i];
      }
      multipliers[leaving] = step;
      basis_[leaving] = entering;
    }
    return kUndecided;
  }

  // The inequalities that meet at the last maximiser, numbered in the order they were added.
  std::vector<int> active() const {
    std::vector<int> added;
    for (const size_t index : basis_) {
      if (index >= kSides) added.push_back(index - kSides);
    }
    return added;
  }

 private:
  static constexpr size_t kSides = 2 * kSize;
  static constexpr int kMostPivots = 40;

  static double product(const Vector& a, const Vector& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
  }

  // Farkas's lemma. A sum of the inequalities, with weights that are not negative, holds wherever
  // they all do. If that sum fails throughout the box, by more than its rounding, nothing does.
  bool proves_infeasible(size_t entering, const Vector& shares) const {
    Inequality sum{};
    double magnitude = 0;
    const auto add_to_sum = [&](const Inequality& each, double weight) {
      for (int i = 0; i < kSize; ++i) {
        sum.coefficients[i] += weight * each.coefficients[i];
        magnitude += weight * std::abs(each.coefficients[i]);
      }
      sum.limit += weight * each.limit;
      magnitude += weight * std::abs(each.limit);
    };
    add_to_sum(inequalities_[entering], 1);
    for (int k = 0; k < kSize; ++k) add_to_sum(inequalities_[basis_[k]], std::max(-shares[k], 0.0));

    double most_room = sum.limit;
    for (const double coefficient : sum.coefficients) most_room += std::abs(coefficient);
    return most_room < -1e-12 * magnitude;
  }

  std::vector<Inequality> inequalities_;  // the sides of the box come first
  std::array<size_t, kSize> basis_{};
};

}  // namespace lfr
