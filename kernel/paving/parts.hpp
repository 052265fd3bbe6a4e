// Wrap a paving in a few convex parts: one for each blob, and a chain of them along a ring or arc.
//
// Every cell goes to exactly one part, whose faces hold all that is feasible in its cells. How the
// cells are shared out decides only how tight the parts are.
#pragma once

#include "../geometry/directions.hpp"
#include "../geometry/polytope.hpp"
#include "paving.hpp"

namespace lfr {

constexpr size_t kMostParts = 16;

using Cells = std::vector<Cell>;

// The squares that some cells occupy on a grid of positions, with `coarseness` cells to a side.
class Occupancy {
 public:
  Occupancy(const Cells& cells, const State& half, double coarseness = 1)
      : origin_(position(cells[0].centre)), half_(half), coarseness_(coarseness) {
    for (const Cell& cell : cells) squares.push_back(square_of(cell));
    std::sort(squares.begin(), squares.end());
    squares.erase(std::unique(squares.begin(), squares.end()), squares.end());
  }

  std::vector<Point> squares;  // whole numbers, sorted

  Point square_of(const Cell& cell) const {
    Point result{};
    for (int axis = 0; axis < 3 && half_[axis] > 0; ++axis) {
      const double steps = (cell.centre[axis] - origin_[axis]) / (2 * half_[axis]);
      result[axis] = std::floor((steps + 0.5) / coarseness_);
    }
    return result;
  }

  // That of the first square which is not before `point`.
  size_t index(const Point& point) const {
    return std::lower_bound(squares.begin(), squares.end(), point) - squares.begin();
  }

  // Visit the index of each square that is within 1 of a point along every axis.
  template <class Visit>
  void for_each_neighbour(const Point& point, Visit visit) const {
    for (double x = std::ceil(point[kX] - 1); x <= point[kX] + 1; ++x) {
      for (size_t i = index({x, point[kY] - 1, -kInfinity}); i < squares.size(); ++i) {
        if (squares[i][kX] != x || squares[i][kY] > point[kY] + 1) break;
        if (std::abs(squares[i][kZ] - point[kZ]) <= 1) visit(i);
      }
    }
  }

 private:
  Point origin_;
  State half_;
  double coarseness_;
};

// Label each square with its connected component, from 1, by flood fill. Returns how many there
// are.
inline size_t label_components(const Occupancy& grid, std::vector<size_t>& labels) {
  labels.assign(grid.squares.size(), 0);
  size_t count = 0;
  std::vector<size_t> pending;
  const auto claim = [&](size_t i) {
    if (labels[i]) return;
    labels[i] = count;
    pending.push_back(i);
  };
  for (size_t seed = 0; seed < labels.size(); ++seed) {
    if (labels[seed]) continue;
    ++count;
    claim(seed);
    while (!pending.empty()) {
      const Point next = grid.squares[pending.back()];
      pending.pop_back();
      grid.for_each_neighbour(next, claim);
    }
  }
  return count;
}

// The connected groups of cells. While there are too many, a coarser grid joins neighbours.
inline std::vector<Cells> blobs(const Paving& paving) {
  for (double coarseness = 1;; coarseness *= 2) {
    const Occupancy grid(paving.cells, paving.half, coarseness);
    std::vector<size_t> labels;
    const size_t count = label_components(grid, labels);
    if (count > kMostParts) continue;
    std::vector<Cells> groups(count);
    for (const Cell& cell : paving.cells) {
      groups[labels[grid.index(grid.square_of(cell))] - 1].push_back(cell);
    }
    return groups;
  }
}

// Whether a chord between two of the `extremes` has its middle more than a cell from every cell.
inline bool is_bent(const Occupancy& grid, const std::vector<Point>& extremes) {
  for (size_t i = 0; i < extremes.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      bool is_covered = false;
      grid.for_each_neighbour(0.5 * (extremes[i] + extremes[j]),
                              [&](size_t) { is_covered = true; });
      if (!is_covered) return true;
    }
  }
  return false;
}

// An upper bound on normal . x over some cells, of which `highest` has the highest centre.
inline double reach(const Cells& cells, const Cell& highest, const State& half,
                    const Point& normal) {
  const double extent = dot(magnitudes(normal), position(half));
  double top = reach(highest, half, normal);
  for (const Cell& cell : cells) {
    const bool may_be_higher = dot(normal, position(cell.centre)) + extent > top;
    if (may_be_higher) top = std::max(top, reach(cell, half, normal));
  }
  return top;
}

struct Part {
  Polytope polytope;
  double waste = 0;               // the size that no cell fills; or 0, if a split would gain little
  std::array<Cells, 2> halves{};  // its cells on either side of the middle of its long axis
};

// The polytope around some cells. It has the whole region's faces, and more that follow its shape.
inline Part wrap(const Cells& cells, const State& half, Points normals, Numbers offsets,
                 const Point& origin) {
  constexpr double kWellFilled = 0.7;
  const int dimension = normals.dimension;
  const Moments shape = moments(cells, half, dimension);
  const Points own_normals = following(shape.covariance);
  const int axis_count = 2 * dimension;  // those come first, and the region has them already
  normals.insert(normals.end(), own_normals.begin() + axis_count, own_normals.end());
  offsets.resize(normals.size(), kInfinity);

  const Occupancy grid(cells, half);
  std::vector<Point> extremes;
  for (size_t k = 0; k < normals.size(); ++k) {
    const Cell& highest = farthest(cells, normals[k]);
    offsets[k] = std::min(offsets[k], reach(cells, highest, half, normals[k]));
    add_if_new(extremes, grid.square_of(highest), 0);
  }
  Part part{make_polytope(normals, offsets, origin)};

  double filled = grid.squares.size();
  for (int axis = 0; axis < dimension; ++axis) filled *= 2 * half[axis];
  if (filled < kWellFilled * part.polytope.size && is_bent(grid, extremes)) {
    const Point long_axis = principal_axes(shape.covariance).back().direction;
    for (const Cell& cell : cells) {
      const bool is_behind = dot(position(cell.centre) - shape.mean, long_axis) < 0;
      part.halves[is_behind].push_back(cell);
    }
    const bool can_split = !part.halves[0].empty() && !part.halves[1].empty();
    if (can_split) part.waste = part.polytope.size - filled;
  }
  return part;
}

// Polytopes within normals . (x - origin) <= offsets that hold all that the paving does there.
inline std::vector<Polytope> convex_parts(Paving paving, const Points& normals,
                                          const Numbers& offsets, const Point& origin) {
  paving.keep_within(normals, offsets);
  if (paving.cells.empty()) return {};
  std::vector<Part> parts;
  const auto add_parts = [&](const auto& groups) {
    for (const Cells& cells : groups) {
      parts.push_back(wrap(cells, paving.padded_half(), normals, offsets, origin));
    }
  };
  add_parts(blobs(paving));
  while (parts.size() < kMostParts) {
    const auto wastes_less = [](const Part& a, const Part& b) { return a.waste < b.waste; };
    const auto worst = std::max_element(parts.begin(), parts.end(), wastes_less);
    if (worst->waste == 0) break;
    const auto halves = std::move(worst->halves);
    parts.erase(worst);
    add_parts(halves);
  }
  std::vector<Polytope> polytopes;
  for (Part& part : parts) {
    if (!part.polytope.vertices.empty()) polytopes.push_back(std::move(part.polytope));
  }
  return polytopes;
}

}  // namespace lfr
