// Copies between numpy arrays and the kernel's types. They go through the buffer protocol, so one
// build serves every version of numpy.
#pragma once

#include <pybind11/pybind11.h>

#include "numerics/algebra.hpp"

namespace lfr {

namespace py = pybind11;

inline py::handle from_numpy(const char* name) {
  return py::object(py::module_::import("numpy").attr(name)).release();
}

// A one-dimensional array becomes a single row.
inline Matrix read_array(py::handle source) {
  static const py::handle contiguous = from_numpy("ascontiguousarray");
  const py::object array =
      contiguous(source, py::handle(reinterpret_cast<PyObject*>(&PyFloat_Type)));
  const py::buffer_info view = array.cast<py::buffer>().request();
  if (view.ndim > 2) throw py::value_error("an array has more than two dimensions");
  Matrix matrix(view.ndim == 2 ? view.shape[0] : 1, view.shape.back());
  std::copy_n(static_cast<const double*>(view.ptr), matrix.values.size(), matrix.values.begin());
  return matrix;
}

inline py::object new_array(const py::object& shape, const double* values) {
  static const py::handle empty = from_numpy("empty");
  const py::object array = empty(shape);
  const py::buffer_info view = array.cast<py::buffer>().request(true);
  std::copy_n(values, view.size, static_cast<double*>(view.ptr));
  return array;
}

inline py::object new_array(const Point& point, int dimension) {
  return new_array(py::int_(dimension), point.data());
}

inline void convert(Matrix&& array, Matrix& result) { result = std::move(array); }
inline void convert(Matrix&& array, Numbers& result) { result = std::move(array.values); }
inline void convert(Matrix&& array, Points& result) {
  if (array.columns != 2 && array.columns != 3) throw py::value_error("points must be 2D or 3D");
  result = Points(array.columns);
  result.resize(array.rows);
  for (int i = 0; i < array.rows; ++i) std::copy_n(array[i], array.columns, result[i].begin());
}
inline void convert(Matrix&& array, Point& result) {
  Points points;
  convert(std::move(array), points);
  result = points.at(0);
}

inline py::object to_array(const Numbers& values) {
  return new_array(py::int_(values.size()), values.data());
}
inline py::object to_array(const Point& point) { return new_array(point, 3); }
inline py::object to_array(const Matrix& matrix) {
  return new_array(py::make_tuple(matrix.rows, matrix.columns), matrix.values.data());
}
inline py::object to_array(const Points& points) {
  Matrix matrix(points.size(), points.dimension);
  for (int i = 0; i < matrix.rows; ++i) std::copy_n(points[i].begin(), matrix.columns, matrix[i]);
  return to_array(matrix);
}

template <class Type>
struct ArrayCaster {
  static constexpr auto name = py::detail::_("numpy.ndarray");
  template <class Use>
  using cast_op_type = Type&;
  operator Type&() { return value; }
  bool load(py::handle source, bool) {
    convert(read_array(source), value);
    return true;
  }
  static py::handle cast(const Type& value, py::return_value_policy, py::handle) {
    return to_array(value).release();
  }
  Type value;
};

}  // namespace lfr

namespace pybind11::detail {
template <>
struct type_caster<lfr::Matrix> : lfr::ArrayCaster<lfr::Matrix> {};
template <>
struct type_caster<lfr::Numbers> : lfr::ArrayCaster<lfr::Numbers> {};
template <>
struct type_caster<lfr::Points> : lfr::ArrayCaster<lfr::Points> {};
template <>
struct type_caster<lfr::Point> : lfr::ArrayCaster<lfr::Point> {};
}  // namespace pybind11::detail
