// Gauss-Newton steps towards the least-squares position, and towards the local maximiser of
// normal . x. They only suggest multipliers, so nothing here needs to be right for a bound to hold.
#pragma once

#include <optional>

#include "ellipsoid_problem.hpp"

namespace lfr {

constexpr int kMostSteps = 8;

// With the ranges linearised at one point, the feasible positions fill an ellipse. The Jacobian J
// has the unit vectors from the anchors as its rows.
struct Linearisation {
  Matrix information;  // J' inv(Sigma) J; its lower triangle
  Matrix covariance;   // the inverse of that
  Point step{};        // from the point to the least-squares position
  double cost = 0;     // u' inv(Sigma) u after that step

  Point covariance_times(const Point& vector) const {
    Point result{};
    for (int i = 0; i < covariance.rows; ++i) {
      for (int j = 0; j < covariance.rows; ++j) result[i] += covariance[i][j] * vector[j];
    }
    return result;
  }

  // Roughly the ellipse's radius, in metres.
  double size() const {
    double trace = 0;
    for (int i = 0; i < covariance.rows; ++i) trace += covariance[i][i];
    return std::sqrt(trace);
  }
};

// Nothing if the anchors do not fix a position there.
inline std::optional<Linearisation> linearise(const EllipsoidProblem& problem, const Point& point) {
  const int count = problem.count();
  const int d = problem.dimension();
  Matrix whitened(d + 1, count);  // the columns of J, and then u
  for (int m = 0; m < count; ++m) {
    const Point offset = point - problem.anchors[m];
    const double distance = length(offset);
    for (int i = 0; i < d; ++i) whitened[i][m] = offset[i] / distance;
    whitened[d][m] = problem.measured[m] - distance;
  }
  for (int i = 0; i <= d; ++i) solve_lower(problem.factor, whitened[i]);
  const auto product = [&](int i, int j) {
    return std::inner_product(whitened[i], whitened[i] + count, whitened[j], 0.0);
  };

  Linearisation result{Matrix(d, d), Matrix(d, d)};
  Point gradient{};
  for (int i = 0; i < d; ++i) {
    gradient[i] = product(i, d);
    for (int j = 0; j <= i; ++j) result.information[i][j] = product(i, j);
  }
  Matrix factor = result.information;
  if (!factorise(factor)) return std::nullopt;
  for (int i = 0; i < d; ++i) {
    result.covariance[i][i] = 1;
    solve(factor, result.covariance[i]);
  }
  result.step = result.covariance_times(gradient);
  result.cost = product(d, d) - dot(gradient, result.step);
  return result;
}

// The linear estimate: differences of squared ranges are linear in the position.
inline std::optional<Point> trilaterate(const EllipsoidProblem& problem) {
  const int count = problem.count();
  const int d = problem.dimension();
  Point mean{};
  for (const Point& anchor : problem.anchors) mean = mean + 1.0 / count * anchor;
  Matrix gram(d, d);
  Point position{};
  for (int m = 0; m < count; ++m) {
    const Point& anchor = problem.anchors[m];
    const Point centred = anchor - mean;
    position = position + (dot(anchor, anchor) - square(problem.measured[m])) * centred;
    for (int i = 0; i < d; ++i) {
      for (int j = 0; j <= i; ++j) gram[i][j] += 2 * centred[i] * centred[j];
    }
  }
  if (!factorise(gram)) return std::nullopt;
  solve(gram, position.data());
  return position;
}

struct LeastSquaresFit {
  Point position;
  Linearisation linearisation;
};

// Nothing if the anchors do not fix a position, or if that position is not feasible.
inline std::optional<LeastSquaresFit> fit(const EllipsoidProblem& problem) {
  if (problem.count() <= problem.dimension()) return std::nullopt;
  std::optional<Point> position = trilaterate(problem);
  for (int steps = 1; position; ++steps) {
    const auto here = linearise(problem, *position);
    if (!here) break;
    position = *position + here->step;
    const bool is_still_moving = length(here->step) > 0.2 * here->size();
    if (is_still_moving && steps < kMostSteps) continue;
    if (here->cost < 1 && here->size() < kInfinity) return LeastSquaresFit{*position, *here};
    break;
  }
  return std::nullopt;
}

struct Maximiser {
  Point point;
  double multiplier;  // of the ellipsoid
  int steps = 0;
  Point normal{};  // the part of the normal that the ellipsoid resists; the walls resist the rest
  Point middle{};  // of the ellipse, within the walls that the point touches
};

// Which wall of the workspace a maximiser touches on each axis.
enum Wall { kNoWall, kLowerWall, kUpperWall };
using Walls = std::array<Wall, 3>;

// Where the ellipse around `centre` reaches farthest along a normal, if it is held against some
// walls. Nothing unless that point is in the workspace.
inline std::optional<Maximiser> maximise_against(const EllipsoidProblem& problem,
                                                 const Linearisation& here, const Point& centre,
                                                 const Point& normal, const Walls& walls) {
  const int d = problem.dimension();
  std::array<Point, 3> covariance{};
  for (int i = 0; i < d; ++i) std::copy_n(here.covariance[i], d, covariance[i].begin());

  // Slicing an ellipse by a wall is the same as conditioning a Gaussian on that coordinate.
  Point middle = centre;
  Point free_normal = normal;
  double room = std::max(1 - here.cost, 1e-12);
  for (int axis = 0; axis < d; ++axis) {
    if (walls[axis] == kNoWall) continue;
    const double wall = walls[axis] == kLowerWall ? problem.lower[axis] : problem.upper[axis];
    const Point column = covariance[axis];
    const double gain = (wall - middle[axis]) / column[axis];
    room -= gain * (wall - middle[axis]);
    if (!(room > 0)) return std::nullopt;
    middle = middle + gain * column;
    middle[axis] = wall;
    for (int i = 0; i < d; ++i) covariance[i] = covariance[i] - column[i] / column[axis] * column;
    free_normal[axis] = 0;
  }

  Point direction{};
  for (int i = 0; i < d; ++i) {
    if (walls[i] == kNoWall) direction[i] = dot(covariance[i], free_normal);
  }
  const double variance = dot(direction, free_normal);
  const double stretch = variance > 0 ? std::sqrt(room / variance) : kInfinity;
  const Point point = variance > 0 ? middle + stretch * direction : middle;

  Maximiser top{point, 0.5 / stretch, 0, free_normal, middle};
  for (int i = 0; i < d; ++i) {
    if (!(problem.lower[i] <= point[i] && point[i] <= problem.upper[i])) return std::nullopt;
    if (walls[i] == kNoWall) continue;
    for (int j = 0; j < d; ++j) {
      const double entry = here.information[std::max(i, j)][std::min(i, j)];
      top.normal[i] += entry * (point[j] - centre[j]) / stretch;
    }
  }
  return top;
}

// The same, against whichever walls let it reach farthest.
inline std::optional<Maximiser> maximise_ellipse(const EllipsoidProblem& problem,
                                                 const Linearisation& here, const Point& centre,
                                                 const Point& normal) {
  if (const auto unhindered = maximise_against(problem, here, centre, normal, {}))
    return unhindered;
  std::optional<Maximiser> best;
  const int choices = problem.dimension() == 2 ? 3 * 3 : 3 * 3 * 3;
  for (int choice = 1; choice < choices; ++choice) {
    const Walls walls{Wall(choice % 3), Wall(choice / 3 % 3), Wall(choice / 9)};
    const auto top = maximise_against(problem, here, centre, normal, walls);
    if (top && (!best || dot(top->point, normal) > dot(best->point, normal))) best = top;
  }
  return best;
}

// Linearise again at each maximiser, until one moves by under `precision` metres.
inline std::optional<Maximiser> maximise(const EllipsoidProblem& problem,
                                         const LeastSquaresFit& start, const Point& normal,
                                         double precision) {
  auto top = maximise_ellipse(problem, start.linearisation, start.position, normal);
  for (int steps = 1; top; ++steps) {
    const Point point = top->point;
    const auto here = linearise(problem, point);
    if (!here) return std::nullopt;
    top = maximise_ellipse(problem, *here, point + here->step, normal);
    if (!top) return std::nullopt;
    top->steps = steps;
    if (length(top->point - point) < precision || steps == kMostSteps) break;
  }
  return top;
}

}  // namespace lfr
