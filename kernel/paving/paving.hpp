// Cover the feasible states with equal cells on a grid, by halving cells and dropping those that a
// constraint rules out. Stopping early leaves a looser paving, never a wrong one.
#pragma once

#include <numeric>

#include "../problem.hpp"

namespace lfr {

class Paving {
 public:
  static constexpr int kMostLevels = 90;

  // One cell: a box that holds every feasible position, with every heading and every scale.
  Paving(const Problem& problem, const Point& lower, const Point& upper)
      : cells(1), dimension(problem.dimension) {
    State& centre = cells[0].centre;
    for (int axis = 0; axis < dimension; ++axis) {
      centre[axis] = (lower[axis] + upper[axis]) / 2;
      half[axis] = std::max(upper[axis] - lower[axis], 1e-12) / 2;
      magnitude_ = std::max({magnitude_, std::abs(lower[axis]), std::abs(upper[axis])});
    }
    centre[kScale] = (problem.least_scale + problem.most_scale) / 2;
    half[kScale] = (problem.most_scale - problem.least_scale) / 2;
    for (const auto& constraint : problem.constraints) {
      if (constraint->longest_lever() > 0) half[kHeading] = kPi;
      metres_[kHeading] = std::max(metres_[kHeading], constraint->longest_lever() / 2);
      metres_[kScale] = std::max(metres_[kScale], constraint->usual_range());
    }
  }

  std::vector<Cell> cells;
  State half{};  // 0 for an unknown that is not searched
  int dimension;

  // `half`, enlarged to close the cracks that rounding opens between neighbouring cells.
  State padded_half() const {
    State padded = half;
    for (int k = 0; k < kUnknowns; ++k) {
      const double largest_centre = k < kHeading ? magnitude_ : kPi;
      if (half[k] > 0) padded[k] += 64 * kEpsilon * (half[k] + largest_centre);
    }
    return padded;
  }

  // Halve the longest side of every cell, and keep the halves that may hold a feasible state.
  void bisect(Problem& problem) {
    int axis = 0;
    for (int k = 1; k < kUnknowns; ++k) {
      if (half[k] * metres_[k] > half[axis] * metres_[axis]) axis = k;
    }
    half[axis] /= 2;
    const State padded = padded_half();
    std::vector<Cell> halves;
    halves.reserve(2 * cells.size());
    for (const Cell& cell : cells) {
      for (const double step : {-half[axis], half[axis]}) {
        halves.push_back(cell);
        halves.back().centre[axis] += step;
        if (!problem.admits(halves.back(), padded)) halves.pop_back();
      }
    }
    cells.swap(halves);
  }

  // Bisect until there are `enough` cells, or none.
  void refine(Problem& problem, size_t enough) {
    for (int level = 0; level < kMostLevels && !cells.empty() && cells.size() < enough; ++level) {
      bisect(problem);
    }
  }

  // Drop the cells that lie wholly beyond one of the faces normal . x <= offset.
  void keep_within(const Points& normals, const Numbers& offsets) {
    const Point padded = position(padded_half());
    const auto is_beyond = [&](const Cell& cell) {
      for (size_t k = 0; k < normals.size(); ++k) {
        const double extent = dot(magnitudes(normals[k]), padded);
        if (dot(normals[k], position(cell.centre)) - extent > offsets[k]) return true;
      }
      return false;
    };
    cells.erase(std::remove_if(cells.begin(), cells.end(), is_beyond), cells.end());
  }

  // The ranges that are wrong in every cell.
  Numbers suspects(Problem& problem) const {
    int count = 0;
    for (const auto& each : problem.constraints) count = std::max(count, each->suspect_count());
    Numbers ranges(count);
    std::iota(ranges.begin(), ranges.end(), 0);
    const auto is_cleared = [&](int range) {
      for (const auto& each : problem.constraints) {
        if (range < each->suspect_count() && each->blames(range)) return false;
      }
      return true;
    };

    // A large prime stride visits every cell, and clears most ranges after the first few.
    constexpr size_t kStride = 1000003;
    const State padded = padded_half();
    for (size_t i = 0; i < cells.size() && !ranges.empty(); ++i) {
      Cell cell = cells[i * kStride % cells.size()];
      if (!problem.admits(cell, padded)) continue;
      ranges.erase(std::remove_if(ranges.begin(), ranges.end(), is_cleared), ranges.end());
    }
    return ranges;
  }

  // Rows of (low, high): disjoint intervals, in rising order, that hold the heading or the scale.
  Matrix intervals(Unknown unknown) const {
    const State padded = padded_half();
    std::vector<std::pair<double, double>> spans;
    for (const Cell& cell : cells) {
      const bool is_cut = unknown == kHeading;  // cuts say nothing of the scale
      const double down = is_cut ? reach(cell, padded, Gradient{0, 0, 0, -1}) : padded[unknown];
      const double up = is_cut ? reach(cell, padded, Gradient{0, 0, 0, 1}) : padded[unknown];
      if (-down <= up) spans.emplace_back(cell.centre[unknown] - down, cell.centre[unknown] + up);
    }
    std::sort(spans.begin(), spans.end());

    Matrix joined(0, 2);
    for (const auto& [low, high] : spans) {
      const bool is_within_a_cell_of_the_last =
          joined.rows > 0 && low <= joined.values.back() + 2 * half[unknown];
      if (is_within_a_cell_of_the_last) {
        joined.values.back() = std::max(joined.values.back(), high);
      } else {
        joined.values.insert(joined.values.end(), {low, high});
        ++joined.rows;
      }
    }
    return joined;
  }

 private:
  State metres_{1, 1, 1, 0, 0};  // how far a unit of each unknown can move a range
  double magnitude_ = 0;         // of the largest coordinate
};

// The cell whose centre is farthest along a normal. There must be one.
inline const Cell& farthest(const std::vector<Cell>& cells, const Point& normal) {
  const Cell* best = &cells.front();
  double greatest = -kInfinity;
  for (const Cell& cell : cells) {
    const double height = dot(normal, position(cell.centre));
    if (height > greatest) {
      best = &cell;
      greatest = height;
    }
  }
  return *best;
}

struct Moments {
  Point mean;
  Matrix covariance;
};

// Those of a position that is uniform over some cells.
inline Moments moments(const std::vector<Cell>& cells, const State& half, int dimension) {
  Moments result{{}, Matrix(dimension, dimension)};
  for (const Cell& cell : cells) {
    result.mean = result.mean + 1.0 / cells.size() * position(cell.centre);
  }
  for (const Cell& cell : cells) {
    const Point offset = position(cell.centre) - result.mean;
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j < dimension; ++j) {
        result.covariance[i][j] += offset[i] * offset[j] / cells.size();
      }
    }
  }
  for (int i = 0; i < dimension; ++i) result.covariance[i][i] += square(half[i]) / 3;
  return result;
}

}  // namespace lfr
