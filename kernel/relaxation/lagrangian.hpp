// Bounds on normal . x from multipliers of the `lfr` relaxation, which docs/method.md derives.
//
// The lifted vector is xi = (x, z, t, 1). With the origin at the least-squares fit, z stands for
// |x|^2. Each error is measured in its own bound, e_m = u_m / sigma_m, and t_m stands for e_m^2.
// The squared range equation makes e_m linear in xi. Every feasible position then satisfies
//
//     1 - u' inv(Sigma) u >= 0,    e_m^2 - t_m = 0,    |x|^2 - z = 0,
//     and that (1, e_m)(1, e_m)' - (e_m, t_m)(e_m, t_m)' is positive semidefinite (flattening).
//
// Weigh these by multipliers of the right signs, and take their sum from headroom - normal . x. If
// that quadratic form is positive definite, normal . x is under the headroom by at least the square
// of its last Cholesky pivot. Poor multipliers give a looser bound or none, never a wrong one.
// lfr_localizer/core/relaxation/verify.py checks a solver's multipliers in the same way.
#pragma once

#include "maximisers.hpp"

namespace lfr {

// A linear function of xi, as the index and the value of each coefficient that is not zero.
using LinearForm = std::vector<std::pair<int, double>>;

// A quadratic form in xi, with a record of its terms that bounds its rounding errors.
class QuadraticForm {
 public:
  explicit QuadraticForm(int size) : matrix_(size, size), magnitudes_(size) {}

  // Add weight (left . xi)(right . xi).
  void add(double weight, const LinearForm& left, const LinearForm& right) {
    for (const auto& [i, a] : left) {
      for (const auto& [j, b] : right) {
        const double term = weight * a * b;
        matrix_[std::max(i, j)][std::min(i, j)] += i == j ? term : term / 2;
        magnitudes_[i] += std::abs(term);
        magnitudes_[j] += std::abs(term);
      }
    }
    ++term_count_;
  }

  void scale(double factor) {
    for (double& entry : matrix_.values) entry *= factor;
    for (double& entry : magnitudes_) entry *= std::abs(factor);
  }

  // A lower bound on the form wherever xi ends in 1, if it is positive definite. This uses it up.
  std::optional<double> least_value(double unit) {
    // An error matrix is dominated by the diagonal of its absolute row sums. So taking that much
    // off the diagonal outweighs the rounding, both in forming the matrix and in factorising it.
    const int size = matrix_.rows;
    for (int i = 0; i < size; ++i) {
      const double in_forming = (term_count_ + 16) * (magnitudes_[i] + unit);
      const double in_factorising = 2 * square(size + 1) * std::abs(matrix_[i][i]);
      matrix_[i][i] -= kEpsilon * (in_forming + in_factorising);
    }
    if (!factorise(matrix_)) return std::nullopt;
    return square(matrix_[size - 1][size - 1]);
  }

 private:
  Matrix matrix_;       // the lower triangle
  Numbers magnitudes_;  // for each row, the sum of the magnitudes of all that went into it
  int term_count_ = 0;
};

class Lagrangian {
 public:
  Lagrangian(const EllipsoidProblem& problem, const LeastSquaresFit& start)
      : problem_(problem),
        origin_(start.position),
        unit_(start.linearisation.size()),
        size_(problem.dimension() + problem.count() + 2),
        one_{{size_ - 1, 1}},
        ellipsoid_(size_) {
    lift();
    state_ellipsoid();
  }

  // False if a range is too near zero to divide by.
  bool is_usable() const { return is_usable_; }

  // An upper bound on normal . x, or infinity. The multipliers are those that make the Lagrangian
  // stationary at the maximiser.
  double bound(const Point& normal, const Maximiser& top) const {
    const double multiplier = std::max(top.multiplier, 0.0);  // an inequality's is not negative
    const Numbers errors = problem_.errors_at(top.point);
    Numbers weighted_errors = errors;  // inv(Sigma) u
    solve(problem_.factor, weighted_errors.data());

    QuadraticForm slack = ellipsoid_;
    slack.scale(-multiplier);
    double of_norm = 0;  // the multiplier of |x|^2 - z
    for (int m = 0; m < problem_.count(); ++m) {
      const double variance = problem_.shape[m][m];
      const double distance = problem_.measured[m] - errors[m];
      const double of_square = -multiplier * weighted_errors[m] / distance;  // of u_m^2 - t_m
      slack.add(-of_square * variance, e_[m], e_[m]);
      slack.add(of_square * variance, t_[m], one_);
      of_norm -= of_square;
      const double weight = multiplier * kFlatteningShare * variance / largest_eigenvalue_;
      subtract_flattening(m, weight, errors[m] / std::sqrt(variance), slack);
    }
    slack.add(of_norm, z_, one_);
    for (int i = 0; i < problem_.dimension(); ++i) {
      slack.add(-of_norm, x_[i], x_[i]);
      slack.add(-normal[i], x_[i], one_);
    }
    const double headroom = 4 * unit_;
    slack.add(headroom, one_, one_);

    const std::optional<double> surplus = slack.least_value(unit_);
    if (!surplus) return kInfinity;
    const double magnitude = dot(magnitudes(normal), magnitudes(origin_)) + headroom + *surplus;
    return dot(normal, origin_) + headroom - *surplus + 8 * kEpsilon * magnitude;
  }

 private:
  // Any share is sound. This one curves the form in t without spoiling its curvature in e.
  static constexpr double kFlatteningShare = 0.15;

  // Write x, z, t and e as functions of xi, whose entries are scaled to be of about one size.
  void lift() {
    const int d = problem_.dimension();
    double nearest = kInfinity;
    for (const Point& anchor : problem_.anchors) {
      nearest = std::min(nearest, length(anchor - origin_));
    }
    const double z_unit = unit_ * (unit_ + 2 * nearest);
    for (int i = 0; i < d; ++i) x_.push_back({{i, unit_}});
    z_ = {{d, z_unit}};

    // z - 2 r . x + |r|^2 = y^2 - 2 y sigma e + sigma^2 t, solved for e.
    for (int m = 0; m < problem_.count(); ++m) {
      const Point r = problem_.anchors[m] - origin_;
      const double y = problem_.measured[m];
      const double variance = problem_.shape[m][m];
      const double sigma = std::sqrt(variance);
      const double divisor = 2 * y * sigma;
      const int t_index = d + 1 + m;
      LinearForm e{{d, -z_unit / divisor},
                   {t_index, variance / divisor},
                   {size_ - 1, (y - length(r)) * (y + length(r)) / divisor}};
      for (int i = 0; i < d; ++i) e.emplace_back(i, 2 * r[i] * unit_ / divisor);
      e_.push_back(e);
      t_.push_back({{t_index, 1}});
      if (!(2 * y > sigma)) is_usable_ = false;
    }
  }

  // Set `ellipsoid_` to 1 - |inv(L) u|^2.
  void state_ellipsoid() {
    const int count = problem_.count();
    Matrix whitened(size_, count);  // column m is entry m of u, and then of inv(L) u
    for (int m = 0; m < count; ++m) {
      const double sigma = std::sqrt(problem_.shape[m][m]);
      for (const auto& [i, value] : e_[m]) whitened[i][m] = sigma * value;
      double row_sum = 0;
      for (int k = 0; k < count; ++k) row_sum += std::abs(problem_.shape[m][k]);
      largest_eigenvalue_ = std::max(largest_eigenvalue_, row_sum);
    }
    for (int i = 0; i < size_; ++i) solve_lower(problem_.factor, whitened[i]);

    ellipsoid_.add(1, one_, one_);
    for (int m = 0; m < count; ++m) {
      LinearForm entry;
      for (int i = 0; i < size_; ++i) {
        if (whitened[i][m] != 0) entry.emplace_back(i, whitened[i][m]);
      }
      ellipsoid_.add(-1, entry, entry);
    }
  }

  // Subtract weight ((e - e*)^2 - (t - e* e)^2), which is flat at the maximiser's error e*. It is
  // the flattening inequality times the matrix [a b; b c] = weight (e*, -1)(e*, -1)'.
  void subtract_flattening(int m, double weight, double best_error, QuadraticForm& slack) const {
    // That matrix is singular, so its diagonal is raised to keep it semidefinite after rounding.
    const double rounding = 32 * kEpsilon * weight * (1 + square(best_error));
    const double a = weight * square(best_error) + rounding;
    const double b = -weight * best_error;
    const double c = weight + rounding;
    const LinearForm& e = e_[m];
    const LinearForm& t = t_[m];
    slack.add(-a, one_, one_);
    slack.add(a - c, e, e);
    slack.add(c, t, t);
    slack.add(-2 * b, e, one_);
    slack.add(2 * b, e, t);
  }

  const EllipsoidProblem& problem_;
  const Point origin_;
  const double unit_;  // metres
  const int size_;     // of xi
  const LinearForm one_;
  LinearForm z_;
  std::vector<LinearForm> x_, e_, t_;
  QuadraticForm ellipsoid_;
  double largest_eigenvalue_ = 0;  // of Sigma, by Gershgorin's upper bound
  bool is_usable_ = true;
};

}  // namespace lfr
