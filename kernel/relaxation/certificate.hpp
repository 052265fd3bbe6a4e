// Multipliers of the `lfr` relaxation without a solver, for an ellipsoid.
//
// The optimality conditions of a local maximiser of s . x give multipliers. They are verified as
// lfr_localizer/core/relaxation/verify.py verifies a solver's: by a Cholesky factorisation, with
// the same allowance for rounding. Where the bound meets the maximiser, no solver could do better.
#pragma once

#include "../view.hpp"
#include "maximisers.hpp"

namespace lfr {

// A linear function of xi = (x, z, t, 1), by its entries that are not zero.
using Row = std::vector<std::pair<int, double>>;

// A quadratic form in xi, and the row sums of the magnitudes of all that went into it.
struct Form {
  explicit Form(int size) : matrix(size, size), magnitudes(size) {}

  // Add weight (left . xi)(right . xi).
  void add(double weight, const Row& left, const Row& right) {
    for (const auto& [i, a] : left) {
      for (const auto& [j, b] : right) {
        const double term = weight * a * b;
        matrix[std::max(i, j)][std::min(i, j)] += i == j ? term : term / 2;
        magnitudes[i] += std::abs(term), magnitudes[j] += std::abs(term);
      }
    }
    ++terms;
  }

  void scale(double factor) {
    for (double& entry : matrix.values) entry *= factor;
    for (double& entry : magnitudes) entry *= std::abs(factor);
  }

  Matrix matrix;  // the lower triangle
  Numbers magnitudes;
  int terms = 0;
};

// The `lfr` relaxation around a fit. Each error is measured in its own bound, e_m = u_m / sigma_m,
// and t_m stands for e_m^2. The range equation makes e_m linear in xi.
class Lagrangian {
 public:
  Lagrangian(const Problem& problem, const Fit& start)
      : problem_(problem),
        origin_(start.position),
        unit_(start.around.size()),
        last_(problem.dimension() + problem.count() + 1),
        one_{{last_, 1}},
        ellipsoid_(last_ + 1) {
    const int count = problem.count(), d = problem.dimension();
    double nearest = kInfinity;
    for (const Point& anchor : problem.anchors)
      nearest = std::min(nearest, length(anchor - origin_));
    const double z_unit = unit_ * (unit_ + 2 * nearest);
    z_ = {{d, z_unit}};
    for (int i = 0; i < d; ++i) x_.push_back({{i, unit_}});

    Matrix whitened(last_ + 1, count);  // a column for each row of inv(root) u
    for (int m = 0; m < count; ++m) {
      const Point anchor = problem.anchors[m] - origin_;
      const double y = problem.ranges[m], span = length(anchor), variance = problem.shape[m][m];
      const double sigma = std::sqrt(variance), divisor = 2 * y * sigma;
      Row e{{d, -z_unit / divisor},
            {d + 1 + m, variance / divisor},
            {last_, (y - span) * (y + span) / divisor}};
      for (int i = 0; i < d; ++i) e.emplace_back(i, 2 * anchor[i] * unit_ / divisor);
      for (const auto& [i, value] : e) whitened[i][m] = sigma * value;
      e_.push_back(e), t_.push_back({{d + 1 + m, 1}});
      usable = usable && 2 * y > sigma;
      // Gershgorin's bound stands in for the largest eigenvalue of Sigma.
      double row_sum = 0;
      for (int k = 0; k < count; ++k) row_sum += std::abs(problem.shape[m][k]);
      widest_ = std::max(widest_, row_sum);
    }
    for (int i = 0; i <= last_; ++i) solve_lower(problem.ellipsoids[0].root, whitened[i]);
    ellipsoid_.add(1, one_, one_);
    for (int m = 0; m < count; ++m) {
      Row row;
      for (int i = 0; i <= last_; ++i) {
        if (whitened[i][m] != 0) row.emplace_back(i, whitened[i][m]);
      }
      ellipsoid_.add(-1, row, row);
    }
  }

  bool usable = true;  // false if a range is too near zero to divide by

  // A bound on normal . x, or infinity, from multipliers that make the maximiser stationary.
  double bound(const Point& normal, const Maximiser& top) const {
    constexpr double flattening_share = 0.15;
    const Problem& p = problem_;
    const double weight = std::max(top.weight, 0.0);
    Numbers pull(p.count());
    for (int m = 0; m < p.count(); ++m) pull[m] = p.ranges[m] - length(top.point - p.anchors[m]);
    const Numbers errors = pull;
    solve(p.ellipsoids[0].root, pull.data());

    // headroom - s . x - sum(multiplier * constraint)
    Form slack = ellipsoid_;
    slack.scale(-weight);
    double norm = 0;
    for (int m = 0; m < p.count(); ++m) {
      const Row &e = e_[m], &t = t_[m];
      const double variance = p.shape[m][m],
                   squares = -weight * pull[m] / (p.ranges[m] - errors[m]);
      norm -= squares;
      slack.add(-squares * variance, e, e), slack.add(squares * variance, t, one_);
      // (e - e*)^2 - (t - e* e)^2 is flat at the maximiser, and curves the Lagrangian in t. It is
      // a PSD matrix [a b; b c] times the flattening inequality, (1, e)(1, e)' - (e, t)(e, t)'.
      const double curve = weight * flattening_share * variance / widest_,
                   best = errors[m] / std::sqrt(variance);
      const double lift = 32 * kEpsilon * curve * (1 + square(best));
      const double a = curve * square(best) + lift, b = -curve * best, c = curve + lift;
      slack.add(-a, one_, one_), slack.add(a - c, e, e), slack.add(c, t, t);
      slack.add(-2 * b, e, one_), slack.add(2 * b, e, t);
    }
    slack.add(norm, z_, one_);
    for (int i = 0; i < p.dimension(); ++i)
      slack.add(-norm, x_[i], x_[i]), slack.add(-normal[i], x_[i], one_);
    const double shift = dot(normal, origin_), headroom = 4 * unit_;
    slack.add(headroom, one_, one_);

    for (int i = 0; i <= last_; ++i) {  // for forming the matrix, and for factorising it
      double& diagonal = slack.matrix[i][i];
      diagonal -= kEpsilon * ((slack.terms + 16) * (slack.magnitudes[i] + unit_) +
                              2 * square(last_ + 2) * std::abs(diagonal));
    }
    if (!factorise(slack.matrix)) return kInfinity;
    const double surplus = square(slack.matrix[last_][last_]);
    return shift + headroom - surplus +
           8 * kEpsilon * (dot(magnitudes(normal), magnitudes(origin_)) + headroom + surplus);
  }

 private:
  const Problem& problem_;
  Point origin_;
  double unit_, widest_ = 0;
  int last_;
  Row one_, z_;
  std::vector<Row> x_, e_, t_;
  Form ellipsoid_;
};

// Split the normal into the part that the ellipsoid bounds and the rest, which the workspace does.
inline double within_walls(const Problem& problem, const Lagrangian& lagrangian,
                           const Point& normal, Maximiser top) {
  if (top.normal == normal) return lagrangian.bound(normal, top);
  const double size = length(top.normal);
  const Point unit = size > 0 ? 1 / size * top.normal : Point{};
  top.weight /= size;
  double sum = size > 0 ? size * lagrangian.bound(unit, top) : 0, scale = std::abs(sum);
  for (int i = 0; i < problem.dimension(); ++i) {
    const double rest = normal[i] - top.normal[i];
    if (rest != 0) sum += rest * (rest > 0 ? problem.upper[i] : problem.lower[i]);
    // No feasible point is farther from the first anchor than its shell.
    scale += (1 + size) * (std::abs(problem.anchors[0][i]) + problem.far[0]);
  }
  return sum + 16 * kEpsilon * (scale + std::abs(sum));
}

enum Grade { kOpen, kOptimal, kTight };

struct Certified {
  Numbers offsets;  // infinite where there is no bound
  Points witnesses;
  Numbers grades;  // kOptimal: the best that the ellipsoid and the walls allow; kTight: and so does
                   // the rest
  bool elliptic = true;  // whether the maximisers lie where the fit's ellipse puts them
};

inline Certified certify(const Problem& problem, const Fit& start, const Points& normals) {
  constexpr double converged = 1e-2, inset = 1e-3, tight = 3e-3;
  Certified result{Numbers(normals.size(), kInfinity), Points(normals.dimension),
                   Numbers(normals.size(), kOpen)};
  const Lagrangian lagrangian(problem, start);
  const double room = 1 - start.around.residual;
  const double precision = converged * start.around.size() * std::sqrt(room);
  View view(problem);
  for (size_t k = 0; k < normals.size() && lagrangian.usable; ++k) {
    const auto top = maximise(problem, start, normals[k], precision);
    if (!top) continue;
    result.offsets[k] = within_walls(problem, lagrangian, normals[k], *top);
    result.elliptic = result.elliptic && top->steps == 1;

    Point witness = top->point - inset * (top->point - top->middle);
    for (int i = 0; i < problem.dimension(); ++i) {
      witness[i] = std::max(problem.lower[i], std::min(witness[i], problem.upper[i]));
    }
    view.move_to({witness[0], witness[1], witness[2]});
    const bool feasible = view.violation().metres <= 0;
    if (feasible) result.witnesses.push_back(witness);
    const double width = std::sqrt(room * dot(start.around.times(normals[k]), normals[k]));
    if (!(result.offsets[k] - dot(witness, normals[k]) <= tight * width)) continue;
    Slope unused;
    result.grades[k] = feasible                                         ? kTight
                       : view.usage(problem.ellipsoids[0], unused) <= 1 ? kOptimal
                                                                        : kOpen;
  }
  return result;
}

}  // namespace lfr
