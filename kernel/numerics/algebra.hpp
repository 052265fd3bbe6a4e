// The little linear algebra that the kernel needs. A point in the plane has z = 0.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

namespace lfr {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = 3.14159265358979323846;

// Added to a divisor that may be 0. It is far below the rounding error of any other divisor.
constexpr double kTiny = 1e-150;

using Point = std::array<double, 3>;
using Numbers = std::vector<double>;

inline double square(double x) { return x * x; }

inline Point operator+(const Point& a, const Point& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Point operator-(const Point& a, const Point& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Point operator*(double s, const Point& a) { return {s * a[0], s * a[1], s * a[2]}; }
inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline Point magnitudes(const Point& a) { return {std::abs(a[0]), std::abs(a[1]), std::abs(a[2])}; }
inline double length(const Point& a) { return std::sqrt(dot(a, a)); }

// A horizontal vector, turned about the vertical by the angle with this cosine and sine.
inline Point turned(const Point& a, double cosine, double sine) {
  return {cosine * a[0] - sine * a[1], sine * a[0] + cosine * a[1], 0};
}

// The rows of a (count, dimension) array.
struct Points : std::vector<Point> {
  Points() = default;
  explicit Points(int dimension) : dimension(dimension) {}

  int dimension = 3;
};

// Dense, and stored row by row.
struct Matrix {
  Matrix(int rows = 0, int columns = 0) : rows(rows), columns(columns), values(rows * columns) {}

  double* operator[](int row) { return values.data() + row * columns; }
  const double* operator[](int row) const { return values.data() + row * columns; }

  int rows, columns;
  Numbers values;
};

// In eight partial sums, which need not wait for each other. No allowance for rounding in the
// kernel depends on the order of a sum.
inline double sum_of_products(const double* a, const double* b, int count) {
  constexpr int kWays = 8;
  double partial_sums[kWays] = {};
  int k = 0;
  for (; k + kWays <= count; k += kWays) {
    for (int way = 0; way < kWays; ++way) partial_sums[way] += a[k + way] * b[k + way];
  }
  double total = 0;
  for (; k < count; ++k) total += a[k] * b[k];
  if (count < kWays) return total;
  for (const double sum : partial_sums) total += sum;
  return total;
}

// Replace the lower triangle by the Cholesky factor L, where L L' is the matrix. Returns false
// unless the matrix is positive definite.
inline bool factorise(Matrix& a) {
  for (int i = 0; i < a.rows; ++i) {
    for (int j = 0; j < i; ++j) a[i][j] = (a[i][j] - sum_of_products(a[i], a[j], j)) / a[j][j];
    const double pivot = a[i][i] - sum_of_products(a[i], a[i], i);
    if (!(pivot > 0 && pivot < kInfinity)) return false;
    a[i][i] = std::sqrt(pivot);
  }
  return true;
}

// x becomes inv(L) x.
inline void solve_lower(const Matrix& factor, double* x) {
  for (int i = 0; i < factor.rows; ++i) {
    x[i] = (x[i] - sum_of_products(factor[i], x, i)) / factor[i][i];
  }
}

// x becomes inv(L') x.
inline void solve_upper(const Matrix& factor, double* x) {
  for (int i = factor.rows - 1; i >= 0; --i) {
    x[i] /= factor[i][i];
    for (int k = 0; k < i; ++k) x[k] -= factor[i][k] * x[i];
  }
}

// x becomes inv(L L') x.
inline void solve(const Matrix& factor, double* x) {
  solve_lower(factor, x);
  solve_upper(factor, x);
}

struct PrincipalAxis {
  double variance;
  Point direction;
};

// The eigenvalues and eigenvectors of a symmetric 2 x 2 or 3 x 3 matrix, least first, by Jacobi's
// rotations.
inline std::vector<PrincipalAxis> principal_axes(Matrix a) {
  const int n = a.rows;
  const int sweeps = n == 2 ? 1 : 6;
  std::vector<PrincipalAxis> axes(n, PrincipalAxis{});
  for (int i = 0; i < n; ++i) axes[i].direction[i] = 1;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (int p = 0; p < n; ++p) {
      for (int q = p + 1; q < n; ++q) {
        if (!(std::abs(a[p][q]) > kEpsilon * std::abs(a[q][q] - a[p][p]))) continue;
        const double angle = std::atan(2 * a[p][q] / (a[q][q] - a[p][p])) / 2;
        const auto rotate = [c = std::cos(angle), s = std::sin(angle)](double& x, double& y) {
          const double new_x = c * x - s * y;
          y = s * x + c * y;
          x = new_x;
        };
        for (int k = 0; k < n; ++k) rotate(a[k][p], a[k][q]);
        for (int k = 0; k < n; ++k) rotate(a[p][k], a[q][k]);
        for (int k = 0; k < n; ++k) rotate(axes[p].direction[k], axes[q].direction[k]);
      }
    }
  }
  for (int i = 0; i < n; ++i) axes[i].variance = a[i][i];
  std::sort(axes.begin(), axes.end(), [](auto& x, auto& y) { return x.variance < y.variance; });
  return axes;
}

}  // namespace lfr
