// Verified bounds of the `lfr` relaxation without a solver.
//
// For each normal, find the local maximiser of normal . x, take multipliers from its optimality
// conditions, and verify them. Where the bound meets the maximiser, no solver could do better.
#pragma once

#include "lagrangian.hpp"

namespace lfr {

// An upper bound on normal . x. The normal is the sum of a part that the ellipsoid bounds and a
// rest that the workspace bounds. Any such split is sound.
inline double bound_within_walls(const EllipsoidProblem& problem, const Lagrangian& lagrangian,
                                 const Point& normal, Maximiser top) {
  if (top.normal == normal) return lagrangian.bound(normal, top);
  const double norm = length(top.normal);
  double sum = 0;
  if (norm > 0) {
    top.multiplier /= norm;
    sum = norm * lagrangian.bound(1 / norm * top.normal, top);
  }
  double magnitude = std::abs(sum);
  for (int i = 0; i < problem.dimension(); ++i) {
    const double rest = normal[i] - top.normal[i];
    if (rest != 0) sum += rest * (rest > 0 ? problem.upper[i] : problem.lower[i]);
    // Rounding in the split is multiplied by x, which is within the first anchor's shell.
    magnitude += (1 + norm) * (std::abs(problem.anchors[0][i]) + problem.far[0]);
  }
  return sum + 16 * kEpsilon * (magnitude + std::abs(sum));
}

struct Certificate {
  Numbers offsets;     // infinite where there is no bound
  Points witnesses;    // feasible points
  Numbers is_optimal;  // 1 where a bound is the best that the ellipsoid and the walls allow
  Numbers is_tight;    // 1 where the shells do not improve on that either
  bool is_elliptic;    // whether every maximiser lies where the fit's own ellipse puts it
};

inline Certificate certify(const EllipsoidProblem& problem, const LeastSquaresFit& start,
                           const Points& normals) {
  // As shares of the ellipse's radius. They decide how a bound is graded, and not whether it holds.
  constexpr double kConverged = 1e-2;
  constexpr double kWitnessInset = 1e-3;
  constexpr double kTight = 3e-3;

  const size_t count = normals.size();
  Certificate result{Numbers(count, kInfinity), Points(normals.dimension), Numbers(count),
                     Numbers(count), true};
  const Lagrangian lagrangian(problem, start);
  if (!lagrangian.is_usable()) return result;

  const Linearisation& ellipse = start.linearisation;
  const double room = 1 - ellipse.cost;
  const double precision = kConverged * ellipse.size() * std::sqrt(room);
  for (size_t k = 0; k < count; ++k) {
    const Point& normal = normals[k];
    const auto top = maximise(problem, start, normal, precision);
    if (!top) continue;
    result.offsets[k] = bound_within_walls(problem, lagrangian, normal, *top);
    if (top->steps > 1) result.is_elliptic = false;

    Point witness = top->point - kWitnessInset * (top->point - top->middle);
    for (int i = 0; i < problem.dimension(); ++i) {
      witness[i] = std::max(problem.lower[i], std::min(witness[i], problem.upper[i]));
    }
    if (!problem.is_in_ellipsoid(witness)) continue;
    const bool is_feasible = problem.is_in_shells(witness);
    if (is_feasible) result.witnesses.push_back(witness);

    const double radius = std::sqrt(room * dot(ellipse.covariance_times(normal), normal));
    const bool meets_witness = result.offsets[k] - dot(witness, normal) <= kTight * radius;
    result.is_optimal[k] = meets_witness;
    result.is_tight[k] = meets_witness && is_feasible;
  }
  return result;
}

}  // namespace lfr
