// Tighten the faces: keep splitting the cells that stand between one and the best feasible point.
#pragma once

#include <optional>

#include "cover.hpp"

namespace lfr {

// A feasible position near a state, by stepping across the worst constraint in turn.
inline std::optional<Point> witness_near(View& view, State state, const Cover& cover) {
  const double inset = 1e-3 * length(position(cover.half));
  for (int step = 0; step < 6; ++step) {
    view.move_to(state);
    const Violation worst = view.violation();
    if (worst.metres <= 0) return position(state);
    Slope way{};
    double rate = 0;
    for (int k = 0; k < 4; ++k)
      rate += worst.slope[k] * (way[k] = worst.slope[k] * square(cover.half[k]));
    const double excess =
        worst.metres + inset * length({worst.slope[0], worst.slope[1], worst.slope[2]});
    if (!(excess < 1e3 * std::sqrt(rate))) break;
    for (int k = 0; k < 4; ++k) state[k] -= excess / rate * way[k];
  }
  return std::nullopt;
}

// For each face, the feasible point that reaches farthest; and the least reach of any.
class Witnesses {
 public:
  explicit Witnesses(const Points& normals)
      : most(normals.size(), -kInfinity),
        least(normals.size(), kInfinity),
        normals_(normals),
        points_(normals.dimension) {}

  Numbers most, least;

  void add(const Point& point) {
    points_.resize(normals_.size());
    for (size_t k = 0; k < normals_.size(); ++k) {
      const double height = dot(normals_[k], point);
      if (height > most[k]) most[k] = height, points_[k] = point;
      least[k] = std::min(least[k], height);
    }
  }

  const Points& points() const { return points_; }

 private:
  const Points& normals_;
  Points points_;
};

// Lower offsets, which are -infinity if no cell survives, and witnesses for them. A face is settled
// within `tolerance` of the set's width. About `budget` cells are judged, at most.
inline std::pair<Numbers, Points> tighten(const Problem& problem, Cover cover,
                                          const Points& normals, Numbers offsets,
                                          const Points& known, double tolerance, long budget) {
  const size_t faces = normals.size();
  Judge judge(problem);
  View view(problem);
  Witnesses witnesses(normals);
  for (const Point& point : known) witnesses.add(point);
  Numbers settled(faces, -kInfinity), heights, enough(faces);

  for (int level = 0; level < Cover::kMaxLevels; ++level) {
    cover.keep_within(normals, offsets);
    const State half = cover.padded();
    const size_t count = cover.cells.size();
    Numbers top = settled;
    heights.resize(count * faces);
    for (size_t k = 0; k < faces; ++k) {
      const double extent = dot(magnitudes(normals[k]), position(half));
      const Cell* highest = nullptr;
      for (size_t i = 0; i < count; ++i) {
        const Cell& cell = cover.cells[i];
        double height = dot(normals[k], position(cell.centre)) + extent;
        if (height > witnesses.most[k]) height = reach(cell, half, normals[k]);
        if (height > top[k]) top[k] = height, highest = &cell;
        heights[i * faces + k] = std::min(height, offsets[k]);
      }
      if (const auto found = highest ? witness_near(view, highest->centre, cover) : std::nullopt) {
        witnesses.add(*found);
      }
    }
    if (witnesses.points().empty() && count) {
      if (const auto found = witness_near(view, cover.cells[count / 2].centre, cover))
        witnesses.add(*found);
    }
    for (size_t k = 0; k < faces; ++k) {
      offsets[k] = std::min(offsets[k], top[k]);
      enough[k] = witnesses.most[k] + tolerance * std::max(offsets[k] - witnesses.least[k], 0.0);
    }

    size_t live = 0;
    for (size_t i = 0; i < count; ++i) {
      const double* own = &heights[i * faces];
      if (std::equal(enough.begin(), enough.end(), own, std::greater_equal<>())) {
        for (size_t k = 0; k < faces; ++k) settled[k] = std::max(settled[k], own[k]);
      } else {
        cover.cells[live++] = cover.cells[i];
      }
    }
    cover.cells.resize(live);
    if (!live || (budget -= 2 * live) < 0) break;
    cover.split(judge);
  }
  return {offsets, witnesses.points()};
}

}  // namespace lfr
