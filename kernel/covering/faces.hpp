// Tighten the faces: keep splitting the cells that stand between one and the best feasible point.
#pragma once

#include <optional>
#include <tuple>

#include "cover.hpp"

namespace lfr {

// A feasible position near a state, by stepping across the worst constraint in turn.
inline std::optional<Point> witness_near(View& view, State state, const Cover& cover) {
  double inset = 1e-3 * length(position(cover.half));
  for (int step = 0; step < 6; ++step, inset *= 3) {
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

// Lower offsets, which are -infinity if no cell survives, witnesses for them, and 1 for each range
// that is known to hold a witness back. A face is settled within `tolerance` of the set's width.
// About `budget` cells are judged, at most.
inline std::tuple<Numbers, Points, Numbers> tighten(const Problem& problem, Cover cover,
                                                    const Points& normals, Numbers offsets,
                                                    const Points& known, double tolerance,
                                                    long budget) {
  Judge judge(problem);
  View view(problem);
  Witnesses witnesses(normals);
  for (const Point& point : known) witnesses.add(point);
  std::vector<Numbers> binding(normals.size());
  const auto look_near = [&](const Cell& cell, size_t k) {
    Numbers ranges;
    const auto found =
        witness_near(view, judge.promising(cell, cover.half, normals[k], ranges), cover);
    if (found && dot(normals[k], *found) > witnesses.most[k]) binding[k] = ranges;
    if (found) witnesses.add(*found);
    return bool(found);
  };
  const auto enough = [&](size_t k) {
    const double width = std::max(witnesses.most[k] - witnesses.least[k], 0.0);
    return witnesses.most[k] + tolerance * width;
  };

  cover.keep_within(normals, offsets);
  for (size_t k = 0; k < normals.size() && !cover.cells.empty(); ++k) {
    look_near(farthest(cover.cells, normals[k]), k);
  }
  Numbers settled(normals.size(), -kInfinity);  // the reach of the cells that are split no further
  std::vector<const Cell*> open;
  for (int level = 0; level < Cover::kMaxLevels; ++level) {
    const State half = cover.padded();
    std::vector<char> live(cover.cells.size(), false);
    for (size_t k = 0; k < normals.size(); ++k) {
      const double goal = enough(k), extent = dot(magnitudes(normals[k]), position(half));
      if (offsets[k] <= goal) continue;
      double top = -kInfinity;
      const Cell* highest = nullptr;
      open.clear();
      for (size_t i = 0; i < live.size(); ++i) {
        const Cell& cell = cover.cells[i];
        double height = dot(normals[k], position(cell.centre)) + extent;
        if (height > witnesses.most[k]) height = reach(cell, half, normals[k]);
        if (height <= goal) {
          settled[k] = std::max(settled[k], height);
          continue;
        }
        live[i] = true, open.push_back(&cell);
        if (height > top) top = height, highest = &cell;
      }
      offsets[k] = std::min(offsets[k], std::max(top, settled[k]));
      if (!highest || look_near(*highest, k)) continue;
      // The highest may be in a corner that is hard to step into, or hold nothing at all.
      for (size_t i = open.size() / 8; i < open.size(); i += 1 + open.size() / 4)
        look_near(*open[i], k);
    }

    size_t count = 0;
    for (size_t i = 0; i < live.size(); ++i) {
      if (live[i]) cover.cells[count++] = cover.cells[i];
    }
    cover.cells.resize(count);
    if (!count || (budget -= 2 * count) < 0) break;
    cover.split(judge);
  }
  Numbers is_binding(problem.count());
  for (const Numbers& ranges : binding) {
    for (const double m : ranges) is_binding[m] = 1;
  }
  return {offsets, witnesses.points(), is_binding};
}

}  // namespace lfr
