// Wrap a cover in a few convex parts: one for each blob, and a chain of them along a ring or arc.
#pragma once

#include "../geometry/directions.hpp"
#include "cover.hpp"

namespace lfr {

constexpr size_t kMaxParts = 16;

// The places that some cells take up on the grid of positions, with `coarseness` cells to a side.
class Grid {
 public:
  Grid(const std::vector<Cell>& cells, const State& half, double coarseness = 1)
      : origin_(position(cells[0].centre)), half_(half), coarseness_(coarseness) {
    for (const Cell& cell : cells) places.push_back(place_of(cell));
    std::sort(places.begin(), places.end());
    places.erase(std::unique(places.begin(), places.end()), places.end());
  }

  std::vector<Point> places;  // whole numbers, sorted

  Point place_of(const Cell& cell) const {
    Point place{};
    for (int axis = 0; axis < 3 && half_[axis] > 0; ++axis) {
      const double steps = (cell.centre[axis] - origin_[axis]) / (2 * half_[axis]);
      place[axis] = std::floor((steps + 0.5) / coarseness_);
    }
    return place;
  }

  size_t index(const Point& place) const {
    return std::lower_bound(places.begin(), places.end(), place) - places.begin();
  }

  // Visit the index of each place within 1 of a point along every axis.
  template <class Visit>
  void around(const Point& point, Visit visit) const {
    for (double x = std::ceil(point[0] - 1); x <= point[0] + 1; ++x) {
      for (size_t i = index({x, point[1] - 1, -kInfinity});
           i < places.size() && places[i][0] == x && places[i][1] <= point[1] + 1; ++i) {
        if (std::abs(places[i][2] - point[2]) <= 1) visit(i);
      }
    }
  }

 private:
  Point origin_;
  State half_;
  double coarseness_;
};

// The connected groups of cells. Neighbouring groups are joined while there are too many.
inline std::vector<std::vector<Cell>> blobs(const Cover& cover) {
  for (double coarseness = 1;; coarseness *= 2) {
    const Grid grid(cover.cells, cover.half, coarseness);
    std::vector<size_t> labels(grid.places.size()), pending;
    size_t count = 0;
    for (size_t seed = 0; seed < labels.size(); ++seed) {
      if (!labels[seed]) labels[seed] = ++count, pending.push_back(seed);
      while (!pending.empty()) {
        const Point place = grid.places[pending.back()];
        pending.pop_back();
        grid.around(place, [&](size_t i) {
          if (!labels[i]) labels[i] = count, pending.push_back(i);
        });
      }
    }
    if (count > kMaxParts) continue;
    std::vector<std::vector<Cell>> groups(count);
    for (const Cell& cell : cover.cells)
      groups[labels[grid.index(grid.place_of(cell))] - 1].push_back(cell);
    return groups;
  }
}

// Whether a chord between two of the `extremes` has its middle more than a cell from every cell.
inline bool is_bent(const Grid& grid, const std::vector<Point>& extremes) {
  for (size_t i = 0; i < extremes.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      bool covered = false;
      grid.around(0.5 * (extremes[i] + extremes[j]), [&](size_t) { covered = true; });
      if (!covered) return true;
    }
  }
  return false;
}

struct Piece {
  Polytope polytope;
  double waste = 0;  // the size that no cell fills, or 0 if a cut would gain too little
  std::array<std::vector<Cell>, 2> halves;  // on either side of the middle of the long axis
};

inline Piece wrap(const std::vector<Cell>& cells, const State& half, Points normals,
                  Numbers offsets, const Point& origin) {
  constexpr double well_filled = 0.7;
  const int dimension = normals.dimension;
  const auto [middle, scatter] = moments(cells, half, dimension);
  const Points own = following(scatter);
  normals.insert(normals.end(), own.begin() + 2 * dimension, own.end());
  offsets.resize(normals.size(), kInfinity);

  const Grid grid(cells, half);
  std::vector<Point> extremes;
  for (size_t k = 0; k < normals.size(); ++k) {
    const auto height = [&](const Cell& cell) { return dot(normals[k], position(cell.centre)); };
    const Cell& highest = farthest(cells, normals[k]);
    const double extent = dot(magnitudes(normals[k]), position(half));
    double top = reach(highest, half, normals[k]);
    for (const Cell& cell : cells) {
      if (height(cell) + extent > top) top = std::max(top, reach(cell, half, normals[k]));
    }
    offsets[k] = std::min(offsets[k], top);
    add_if_new(extremes, grid.place_of(highest), 0);
  }

  Piece piece{make_polytope(normals, offsets, origin)};
  double filled = grid.places.size();
  for (int axis = 0; axis < dimension; ++axis) filled *= 2 * half[axis];
  if (filled < well_filled * piece.polytope.size && is_bent(grid, extremes)) {
    const Point along = principal_axes(scatter).back().direction;
    for (const Cell& cell : cells)
      piece.halves[dot(position(cell.centre) - middle, along) < 0].push_back(cell);
    if (!piece.halves[0].empty() && !piece.halves[1].empty())
      piece.waste = piece.polytope.size - filled;
  }
  return piece;
}

// Polytopes within normals . (x - origin) <= offsets that hold all that the cover does there.
inline std::vector<Polytope> split(Cover cover, const Points& normals, const Numbers& offsets,
                                   const Point& origin) {
  cover.keep_within(normals, offsets);
  if (cover.cells.empty()) return {};
  std::vector<Piece> pieces;
  const auto add = [&](const auto& groups) {
    for (const auto& cells : groups)
      pieces.push_back(wrap(cells, cover.padded(), normals, offsets, origin));
  };
  add(blobs(cover));
  while (pieces.size() < kMaxParts) {
    const auto worst = std::max_element(pieces.begin(), pieces.end(),
                                        [](auto& a, auto& b) { return a.waste < b.waste; });
    if (worst->waste == 0) break;
    const auto halves = std::move(worst->halves);
    pieces.erase(worst);
    add(halves);
  }
  std::vector<Polytope> parts;
  for (Piece& piece : pieces) {
    if (!piece.polytope.vertices.empty()) parts.push_back(std::move(piece.polytope));
  }
  return parts;
}

}  // namespace lfr
