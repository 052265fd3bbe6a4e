// The Python module. lfr_localizer/core/_kernel.pyi states its types.

#include "arrays.hpp"
#include "directions.hpp"
#include "polytope.hpp"

namespace lfr {

// The fields of the Python class, in order; or None if it is empty.
py::object fields(const Polytope& shape) {
  if (shape.vertices.empty()) return py::none();
  const int dimension = shape.normals.dimension;
  return py::make_tuple(shape.normals, shape.offsets, shape.vertices,
                        new_array(shape.lower, dimension), new_array(shape.upper, dimension),
                        shape.size);
}

}  // namespace lfr

PYBIND11_MODULE(_kernel, module) {
  using namespace lfr;
  module.def("following", &following);
  module.def("polytope", [](const Points& normals, const Numbers& offsets, const Point& origin) {
    return fields(make_polytope(normals, offsets, origin));
  });
}
