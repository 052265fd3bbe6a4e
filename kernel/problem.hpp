// The feasible set, as lfr_localizer/core/problem.py defines it.
#pragma once

#include <cstdint>
#include <functional>
#include <numeric>

#include "capped.hpp"

namespace lfr {

// The errors u of some of the ranges satisfy |inv(root) u| <= 1.
struct Ellipsoid {
  std::vector<int> rows;
  Matrix root;

  bool covers(int row) const { return std::binary_search(rows.begin(), rows.end(), row); }
};

struct Problem {
  static constexpr size_t kMaxEllipsoids = 64;
  static constexpr double kFullSize = 48;  // with more ranges than this there are fewer of them

  Points anchors;
  Numbers near, far;
  Point lower{}, upper{};
  std::vector<int> groups;
  int max_outliers = 0, max_spikes = 0;
  int firm = 0;  // the first so many ranges are never spikes

  // A joint bound on the first ranges: one of the ellipsoids holds.
  Numbers ranges;
  Matrix shape;
  std::vector<Ellipsoid> ellipsoids;
  bool in_blocks = false;  // whether an ellipsoid leaves out more groups than it must

  // Further bounds, each on ranges of its own.
  std::vector<Capped> capped;

  // If given, range m is measured from x + R(heading) levers[m].
  Points levers;

  // If given, rows of (near, far, least rise, most rise): scale * hypot(distance, rise) is within
  // [near, far], for one scale between the two limits.
  Matrix scaled;
  double least_scale = 1, most_scale = 1;

  int count() const { return anchors.size(); }
  int dimension() const { return anchors.dimension; }
  int group_count() const { return *std::max_element(groups.begin(), groups.end()) + 1; }

  int cost(int row) const { return row < firm ? max_spikes + 1 : 1; }

  // Whether violated shells that cost so much in each group can be blamed on outliers and spikes.
  bool excuses(const std::vector<int>& violations, int total) const {
    if (total <= max_outliers + max_spikes) return true;
    for (int spent = 0, ceiling = total + 1; spent < max_outliers && total > max_spikes;) {
      int most = 0, ties = 0;
      for (const int each : violations) {
        if (each < ceiling && each > most) most = each, ties = 0;
        ties += each == most;
      }
      ties = std::min(ties, max_outliers - spent);
      total -= ties * most, spent += ties, ceiling = most;
    }
    return total <= max_spikes;
  }

  // One ellipsoid for each way of leaving `max_outliers` groups out. An ellipsoid's shadow is that
  // of the submatrix. Where the ways are too many, groups are left out in blocks, which is looser.
  void bound_jointly(Numbers measured, Matrix sigma) {
    ranges = std::move(measured), shape = std::move(sigma);
    const auto ways = [&](int blocks) {
      double result = 1;
      for (int k = 0; k < max_outliers; ++k) result = result * (blocks - k) / (k + 1);
      return result;
    };
    int blocks = *std::max_element(groups.begin(), groups.begin() + ranges.size()) + 1;
    const double affordable =
        kMaxEllipsoids * std::min(std::pow(kFullSize / ranges.size(), 3), 1.0);
    while (ways(blocks) > std::max(affordable, max_outliers + 1.0)) --blocks, in_blocks = true;
    if (blocks <= max_outliers) return;

    std::vector<char> kept(blocks, true);
    std::fill_n(kept.begin(), max_outliers, false);
    do {
      Ellipsoid some;
      for (size_t m = 0; m < ranges.size(); ++m) {
        if (kept[groups[m] % blocks]) some.rows.push_back(m);
      }
      const int size = some.rows.size();
      some.root = Matrix(size, size);
      for (int i = 0; i < size; ++i) {
        for (int j = 0; j <= i; ++j) some.root[i][j] = shape[some.rows[i]][some.rows[j]];
      }
      if (!factorise(some.root)) some = Ellipsoid();  // which admits everything
      ellipsoids.push_back(std::move(some));
    } while (std::next_permutation(kept.begin(), kept.end()));
  }
};

}  // namespace lfr
