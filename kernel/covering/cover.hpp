// Cover the set with equal cells on a grid. Stopping early leaves a looser cover, never a wrong
// one.
#pragma once

#include "../geometry/polytope.hpp"
#include "cell.hpp"

namespace lfr {

struct Cover {
  static constexpr int kMaxLevels = 90;

  std::vector<Cell> cells;
  State half{};
  State metres{1, 1, 1};  // how far a unit of each unknown can move a range
  double magnitude = 0;   // of the largest coordinate

  // One cell: a box that holds the set, with every heading and scale.
  Cover(const Problem& problem, const Point& lower, const Point& upper) : cells(1) {
    for (int axis = 0; axis < problem.dimension(); ++axis) {
      cells[0].centre[axis] = (lower[axis] + upper[axis]) / 2;
      half[axis] = std::max(upper[axis] - lower[axis], 1e-12) / 2;
      magnitude = std::max({magnitude, std::abs(lower[axis]), std::abs(upper[axis])});
    }
    for (const Point& lever : problem.levers) {
      metres[kHeading] = std::max(metres[kHeading], length(lever) / 2);
      half[kHeading] = kPi;
    }
    for (const Capped& bound : problem.capped) {
      if (bound.longest_lever > 0) half[kHeading] = kPi;
      metres[kHeading] = std::max(metres[kHeading], bound.longest_lever / 2);
    }
    cells[0].centre[kScale] = (problem.least_scale + problem.most_scale) / 2;
    half[kScale] = (problem.most_scale - problem.least_scale) / 2;
    for (int m = 0; m < problem.scaled.rows; ++m) {
      metres[kScale] += std::abs(problem.scaled[m][1]) / problem.scaled.rows;
    }
  }

  // `half`, enlarged to close the cracks that rounding opens between neighbours.
  State padded() const {
    State result = half;
    for (int k = 0; k < kUnknowns; ++k) {
      if (half[k] > 0) result[k] += 64 * kEpsilon * (half[k] + (k < kHeading ? magnitude : kPi));
    }
    return result;
  }

  // Halve the longest side, and keep the halves that may hold a feasible state.
  void split(Judge& judge) {
    int axis = 0;
    for (int k = 1; k < kUnknowns; ++k) {
      if (half[k] * metres[k] > half[axis] * metres[axis]) axis = k;
    }
    half[axis] /= 2;
    const State sides = padded();
    std::vector<Cell> halves;
    halves.reserve(2 * cells.size());
    for (const Cell& cell : cells) {
      for (const double step : {-half[axis], half[axis]}) {
        halves.push_back(cell);
        halves.back().centre[axis] += step;
        if (!judge.admits(halves.back(), sides)) halves.pop_back();
      }
    }
    cells.swap(halves);
  }

  void refine(const Problem& problem, size_t enough) {
    Judge judge(problem);
    for (int level = 0; level < kMaxLevels && !cells.empty() && cells.size() < enough; ++level) {
      split(judge);
    }
  }

  // Drop the cells that lie wholly beyond a face.
  void keep_within(const Points& normals, const Numbers& offsets) {
    const Point sides = position(padded());
    const auto is_beyond = [&](const Cell& cell) {
      for (size_t k = 0; k < normals.size(); ++k) {
        const double least =
            dot(normals[k], position(cell.centre)) - dot(magnitudes(normals[k]), sides);
        if (least > offsets[k]) return true;
      }
      return false;
    };
    cells.erase(std::remove_if(cells.begin(), cells.end(), is_beyond), cells.end());
  }

  // The ranges that are wrong in every cell.
  Numbers suspects(const Problem& problem) const {
    Judge judge(problem);
    Numbers rows(problem.count());
    std::iota(rows.begin(), rows.end(), 0);
    const State sides = padded();
    // Large strides clear the innocent after a few cells.
    for (size_t i = 0; i < cells.size() && !rows.empty(); ++i) {
      Cell cell = cells[i * 1000003 % cells.size()];
      if (!judge.admits(cell, sides)) continue;
      const auto is_cleared = [&](double m) { return !judge.blames(cell, m); };
      rows.erase(std::remove_if(rows.begin(), rows.end(), is_cleared), rows.end());
    }
    return rows;
  }

  // Disjoint intervals, in rising order, that hold the heading or the scale.
  Matrix intervals(Unknown unknown) const {
    const State sides = padded();
    std::vector<std::pair<double, double>> spans;
    for (const Cell& cell : cells) {
      double down = sides[unknown], up = down;
      if (unknown == kHeading) {
        down = reach(cell, sides, Slope{0, 0, 0, -1}), up = reach(cell, sides, Slope{0, 0, 0, 1});
      }
      if (-down <= up) spans.emplace_back(cell.centre[unknown] - down, cell.centre[unknown] + up);
    }
    std::sort(spans.begin(), spans.end());
    Matrix joined(0, 2);
    for (const auto& [low, high] : spans) {
      if (joined.rows && low <= joined.values.back() + 2 * half[unknown]) {
        joined.values.back() = std::max(joined.values.back(), high);
      } else {
        joined.values.insert(joined.values.end(), {low, high}), ++joined.rows;
      }
    }
    return joined;
  }
};

inline const Cell& farthest(const std::vector<Cell>& cells, const Point& normal) {
  const Cell* best = nullptr;
  double most = -kInfinity;
  for (const Cell& cell : cells) {
    const double height = dot(normal, position(cell.centre));
    if (!best || height > most) best = &cell, most = height;
  }
  return *best;
}

// The mean position of some cells, and their second moment about it.
inline std::pair<Point, Matrix> moments(const std::vector<Cell>& cells, const State& half,
                                        int dimension) {
  Point mean{};
  for (const Cell& cell : cells) mean = mean + 1.0 / cells.size() * position(cell.centre);
  Matrix scatter(dimension, dimension);
  for (const Cell& cell : cells) {
    const Point spoke = position(cell.centre) - mean;
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j < dimension; ++j) scatter[i][j] += spoke[i] * spoke[j] / cells.size();
    }
  }
  for (int i = 0; i < dimension; ++i) scatter[i][i] += square(half[i]) / 3;
  return {mean, scatter};
}

}  // namespace lfr
