// Gauss-Newton steps towards the least-squares position, and the local maximiser of s . x, for one
// ellipsoid over all the ranges. Nothing here needs to be right for a bound to hold.
#pragma once

#include <optional>

#include "../problem.hpp"

namespace lfr {

constexpr int kMaxSteps = 8;

// With J the unit vectors from the anchors: the ellipsoid as seen from one point.
struct Linearised {
  Matrix information;  // the lower triangle
  Matrix scatter;      // its inverse, inv(J' inv(Sigma) J)
  Point step{};        // to the least-squares position
  double residual;     // u' inv(Sigma) u after that step

  Point times(const Point& vector) const {
    Point result{};
    for (int i = 0; i < scatter.rows; ++i) {
      for (int j = 0; j < scatter.rows; ++j) result[i] += scatter[i][j] * vector[j];
    }
    return result;
  }

  double size() const {
    double trace = 0;
    for (int i = 0; i < scatter.rows; ++i) trace += scatter[i][i];
    return std::sqrt(trace);
  }
};

inline std::optional<Linearised> linearise(const Problem& problem, const Point& point) {
  const int count = problem.count(), d = problem.dimension();
  Matrix columns(d + 1, count), information(d, d);  // J, then u; whitened
  for (int m = 0; m < count; ++m) {
    const Point offset = point - problem.anchors[m];
    const double distance = length(offset);
    for (int i = 0; i < d; ++i) columns[i][m] = offset[i] / distance;
    columns[d][m] = problem.ranges[m] - distance;
  }
  for (int i = 0; i <= d; ++i) solve_lower(problem.ellipsoids[0].root, columns[i]);
  const auto product = [&](int i, int j) {
    return std::inner_product(columns[i], columns[i] + count, columns[j], 0.0);
  };
  Point gradient{};
  for (int i = 0; i < d; ++i) {
    gradient[i] = product(i, d);
    for (int j = 0; j <= i; ++j) information[i][j] = product(i, j);
  }
  Linearised result{information, Matrix(d, d)};
  if (!factorise(information)) return std::nullopt;
  for (int i = 0; i < d; ++i) result.scatter[i][i] = 1, solve(information, result.scatter[i]);
  result.step = result.times(gradient);
  result.residual = product(d, d) - dot(gradient, result.step);
  return result;
}

struct Fit {
  Point position;
  Linearised around;
};

// Nothing if the anchors do not fix a position, or it is not feasible.
inline std::optional<Fit> fit(const Problem& problem) {
  const int count = problem.count(), d = problem.dimension();
  if (count <= d || problem.ellipsoids.size() != 1 ||
      int(problem.ellipsoids[0].rows.size()) != count) {
    return std::nullopt;
  }
  // Differences of squared ranges are linear in x.
  Point mean{}, position{};
  for (const Point& anchor : problem.anchors) mean = mean + 1.0 / count * anchor;
  Matrix gram(d, d);
  for (int m = 0; m < count; ++m) {
    const Point &anchor = problem.anchors[m], centred = anchor - mean;
    position = position + (dot(anchor, anchor) - square(problem.ranges[m])) * centred;
    for (int i = 0; i < d; ++i) {
      for (int j = 0; j <= i; ++j) gram[i][j] += 2 * centred[i] * centred[j];
    }
  }
  if (!factorise(gram)) return std::nullopt;
  solve(gram, position.data());

  for (int steps = 1;; ++steps) {
    const auto here = linearise(problem, position);
    if (!here) return std::nullopt;
    position = position + here->step;
    if (length(here->step) > 0.2 * here->size() && steps < kMaxSteps) continue;
    if (here->residual < 1 && here->size() < kInfinity) return Fit{position, *here};
    return std::nullopt;
  }
}

struct Maximiser {
  Point point;
  double weight;  // the ellipsoid's multiplier
  int steps;
  Point normal{};  // the part of the normal that the ellipsoid resists; the walls resist the rest
  Point middle{};  // of the set, on the walls that the point touches
};

// Where the linearised ellipsoid reaches farthest along a normal, if it is held against some walls:
// `held` has a digit in base 3 for each axis. Nothing unless that point is in the workspace.
inline std::optional<Maximiser> against_walls(const Problem& problem, const Linearised& here,
                                              const Point& centre, const Point& normal, int held) {
  const int d = problem.dimension();
  std::array<Point, 3> scatter{};
  for (int i = 0; i < d; ++i) std::copy_n(here.scatter[i], d, scatter[i].begin());
  Point middle = centre, is_held{};
  double room = std::max(1 - here.residual, 1e-12);
  for (int axis = 0; axis < d; ++axis, held /= 3) {
    if (!(is_held[axis] = held % 3)) continue;
    const double wall = held % 3 == 1 ? problem.lower[axis] : problem.upper[axis];
    const Point column = scatter[axis];
    const double pull = (wall - middle[axis]) / column[axis];
    if (!((room -= pull * (wall - middle[axis])) > 0)) return std::nullopt;
    middle = middle + pull * column, middle[axis] = wall;
    for (int i = 0; i < d; ++i) scatter[i] = scatter[i] - column[i] / column[axis] * column;
  }
  Point along{}, free = normal;
  for (int i = 0; i < d; ++i) free[i] *= !is_held[i];
  for (int i = 0; i < d; ++i) along[i] = is_held[i] ? 0 : dot(scatter[i], free);
  const double curve = dot(along, free), stretch = curve > 0 ? std::sqrt(room / curve) : kInfinity;
  Maximiser top{curve > 0 ? middle + stretch * along : middle, 0.5 / stretch, 0, free, middle};
  for (int i = 0; i < d; ++i) {
    if (!(problem.lower[i] <= top.point[i] && top.point[i] <= problem.upper[i]))
      return std::nullopt;
    for (int j = 0; j < d && is_held[i]; ++j) {
      const double entry = here.information[std::max(i, j)][std::min(i, j)];
      top.normal[i] += entry * (top.point[j] - centre[j]) / stretch;
    }
  }
  return top;
}

inline std::optional<Maximiser> to_edge(const Problem& problem, const Linearised& here,
                                        const Point& centre, const Point& normal) {
  std::optional<Maximiser> best;
  for (int held = 0; held < (problem.dimension() == 2 ? 9 : 27); ++held) {
    const auto top = against_walls(problem, here, centre, normal, held);
    if (top && !held) return top;
    if (top && (!best || dot(top->point, normal) > dot(best->point, normal))) best = top;
  }
  return best;
}

// `precision` is the step, in metres, at which it has converged.
inline std::optional<Maximiser> maximise(const Problem& problem, const Fit& start,
                                         const Point& normal, double precision) {
  auto top = to_edge(problem, start.around, start.position, normal);
  for (int steps = 1; top; ++steps) {
    const Point point = top->point;
    const auto here = linearise(problem, point);
    if (!here || !(top = to_edge(problem, *here, point + here->step, normal))) return std::nullopt;
    top->steps = steps;
    if (length(top->point - point) < precision || steps == kMaxSteps) break;
  }
  return top;
}

}  // namespace lfr
