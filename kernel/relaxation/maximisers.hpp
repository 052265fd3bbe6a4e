// Gauss-Newton steps towards the least-squares position, and the local maximiser of s . x, for one
// ellipsoid over all the ranges. Nothing here needs to be right for a bound to hold.
#pragma once

#include <optional>

#include "../problem.hpp"

namespace lfr {

constexpr int kMaxSteps = 8;

// With J the unit vectors from the anchors: the ellipsoid as seen from one point.
struct Linearised {
  Matrix scatter;   // inv(J' inv(Sigma) J)
  Point step{};     // to the least-squares position
  double residual;  // u' inv(Sigma) u after that step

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
  if (!factorise(information)) return std::nullopt;
  Linearised result{Matrix(d, d)};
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
};

// `precision` is the step, in metres, at which it has converged.
inline std::optional<Maximiser> maximise(const Problem& problem, const Fit& start,
                                         const Point& normal, double precision) {
  double stretch = 0;
  const auto to_edge = [&](const Linearised& here) {
    const Point along = here.times(normal);
    stretch = std::sqrt(std::max(1 - here.residual, 1e-12) / dot(along, normal));
    return stretch * along;
  };
  Point point = start.position + to_edge(start.around);
  for (int steps = 1;; ++steps) {
    const auto here = linearise(problem, point);
    if (!here) return std::nullopt;
    const Point step = here->step + to_edge(*here);
    point = point + step;
    if (length(step) < precision || steps == kMaxSteps)
      return Maximiser{point, 0.5 / stretch, steps};
  }
}

}  // namespace lfr
