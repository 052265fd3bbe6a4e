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

using Point = std::array<double, 3>;
using Numbers = std::vector<double>;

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
inline double square(double x) { return x * x; }

// Rows of a (count, dimension) array.
struct Points : std::vector<Point> {
  Points() = default;
  explicit Points(int dimension) : dimension(dimension) {}
  int dimension = 3;
};

struct Matrix {
  Matrix(int rows = 0, int columns = 0) : rows(rows), columns(columns), values(rows * columns) {}
  double* operator[](int row) { return values.data() + row * columns; }
  const double* operator[](int row) const { return values.data() + row * columns; }
  int rows, columns;
  Numbers values;
};

// In eight sums, which need not wait for each other. No bound on rounding depends on the order.
inline double sum_of_products(const double* a, const double* b, int count) {
  double sums[8] = {}, total = 0;
  int k = 0;
  for (; k + 8 <= count; k += 8) {
    for (int lane = 0; lane < 8; ++lane) sums[lane] += a[k + lane] * b[k + lane];
  }
  for (; k < count; ++k) total += a[k] * b[k];
  if (count < 8) return total;
  for (const double sum : sums) total += sum;
  return total;
}

// Replace the lower triangle by L, where L L' is the matrix. False unless it is positive definite.
inline bool factorise(Matrix& a) {
  for (int i = 0; i < a.rows; ++i) {
    for (int j = 0; j <= i; ++j) {
      const double rest = a[i][j] - sum_of_products(a[i], a[j], j);
      if (j == i && !(rest > 0 && rest < kInfinity)) return false;
      a[i][j] = j < i ? rest / a[j][j] : std::sqrt(rest);
    }
  }
  return true;
}

// x becomes inv(L) x.
inline void solve_lower(const Matrix& root, double* x) {
  for (int i = 0; i < root.rows; ++i) {
    x[i] = (x[i] - sum_of_products(root[i], x, i)) / root[i][i];
  }
}

// x becomes inv(L') x.
inline void solve_upper(const Matrix& root, double* x) {
  for (int i = root.rows - 1; i >= 0; --i) {
    x[i] /= root[i][i];
    for (int k = 0; k < i; ++k) x[k] -= root[i][k] * x[i];
  }
}

// x becomes inv(L L') x.
inline void solve(const Matrix& root, double* x) {
  solve_lower(root, x);
  solve_upper(root, x);
}

struct Axis {
  double variance;
  Point direction;
};

// The eigenvalues and eigenvectors of a symmetric 2 x 2 or 3 x 3 matrix, least first, by Jacobi.
inline std::vector<Axis> principal_axes(Matrix a) {
  const int n = a.rows;
  std::vector<Axis> axes(n, Axis{});
  for (int i = 0; i < n; ++i) axes[i].direction[i] = 1;
  for (int sweep = 0; sweep < (n == 2 ? 1 : 6); ++sweep) {
    for (int p = 0; p < n; ++p) {
      for (int q = p + 1; q < n; ++q) {
        if (!(std::abs(a[p][q]) > kEpsilon * std::abs(a[q][q] - a[p][p]))) continue;
        const double angle = std::atan(2 * a[p][q] / (a[q][q] - a[p][p])) / 2;
        const auto rotate = [c = std::cos(angle), s = std::sin(angle)](double& x, double& y) {
          const double turned = c * x - s * y;
          y = s * x + c * y;
          x = turned;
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
