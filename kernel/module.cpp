// The Python module. lfr_localizer/core/_kernel.pyi states its types.

#include "arrays.hpp"
#include "covering/faces.hpp"
#include "covering/parts.hpp"
#include "fitting/guess.hpp"
#include "fitting/line.hpp"
#include "relaxation/certificate.hpp"
#include "tracing/edge.hpp"

namespace lfr {

using WithoutLock = py::call_guard<py::gil_scoped_release>;

void require(bool condition) {
  if (!condition) throw py::value_error("the arrays' sizes do not agree");
}

// The fields of the Python class, in order.
py::tuple fields(const Polytope& shape) {
  const int dimension = shape.normals.dimension;
  return py::make_tuple(shape.normals, shape.offsets, shape.vertices,
                        new_array(shape.lower, dimension), new_array(shape.upper, dimension),
                        shape.size);
}

void define_geometry(py::module_& module) {
  module.def("following", &following);
  module.def("polytope", [](const Points& normals, const Numbers& offsets, const Point& origin) {
    require(normals.size() == offsets.size());
    const Polytope shape = make_polytope(normals, offsets, origin);
    return shape.vertices.empty() ? py::object(py::none()) : fields(shape);
  });
}

// Rows of anchor (3), lever (2), measured, slack and rise; and terms of group, low and high.
void add_capped(Problem& problem, const Matrix& rows, const Matrix& terms, double cap) {
  require(rows.columns == 8 && terms.columns == 3 && terms.rows && rows.rows % terms.rows == 0);
  Capped bound;
  bound.cap = std::min(cap, 2.0), bound.block = rows.rows / terms.rows;
  require(0 < bound.block && bound.block <= Capped::kMostRows);
  bound.terms.resize((terms.rows + kLanes - 1) / kLanes);
  bound.rows.resize(bound.terms.size() * bound.block);
  for (int k = 0; k < terms.rows; ++k) {
    const double group = terms[k][0], low = terms[k][1], high = terms[k][2];
    require(0 <= group && low < 0 && 0 < high);
    const int lane = k % kLanes;
    Capped::Terms& into = bound.terms[k / kLanes];
    into.per_low[lane] = -1 / low, into.per_high[lane] = 1 / high, into.groups[lane] = group;
    bound.groups = std::max(bound.groups, int(group) + 1);
    bound.least_size = std::min({bound.least_size, -low, high});
    for (int i = 0; i < bound.block; ++i) {
      const double *given = rows[k * bound.block + i], lever = std::hypot(given[3], given[4]);
      Capped::Rows& r = bound.rows[k / kLanes * bound.block + i];
      int column = 0;
      for (Lanes* each : {&r.x, &r.y, &r.z, &r.lever_x, &r.lever_y, &r.measured, &r.slack, &r.rise})
        (*each)[lane] = given[column++];
      r.lever[lane] = lever;
      bound.longest_lever = std::max(bound.longest_lever, lever);
      const double size = length({given[0], given[1], given[2]}) + kPi * lever + given[7];
      bound.magnitude = std::max(bound.magnitude, size);
      r.slack[lane] += Costing::kSingle * (std::abs(given[5]) + given[6]);
    }
  }
  problem.capped.push_back(std::move(bound));
}

void define_problem(py::module_& module) {
  py::class_<Problem>(module, "Problem")
      .def(py::init([](const Points& anchors, const Numbers& near, const Numbers& far,
                       const Point& lower, const Point& upper, const Numbers& groups,
                       int max_outliers) {
        const size_t count = anchors.size();
        require(count && near.size() == count && far.size() == count && groups.size() == count);
        return Problem{anchors,     near, far, lower, upper, {groups.begin(), groups.end()},
                       max_outliers};
      }))
      .def("bound_jointly",
           [](Problem& problem, const Numbers& ranges, const Matrix& shape) {
             require(0 < shape.rows && shape.rows <= problem.count() &&
                     shape.rows == int(ranges.size()));
             problem.bound_jointly(ranges, shape);
           })
      .def("add_capped", &add_capped)
      .def("allow_spikes", [](Problem& problem, int most,
                              int firm) { problem.max_spikes = most, problem.firm = firm; })
      .def("set_levers",
           [](Problem& problem, const Points& levers) {
             require(levers.size() == problem.anchors.size());
             problem.levers = levers;
           })
      .def("set_scale",
           [](Problem& problem, double least, double most, const Matrix& rows) {
             require(rows.rows == problem.count() && rows.columns == 4);
             problem.least_scale = least, problem.most_scale = most, problem.scaled = rows;
           })
      .def("violation", [](const Problem& problem, const Points& points) {
        View view(problem);
        Numbers metres;
        for (const auto& [x, y, z] : points) {
          view.move_to({x, y, z, 0, (problem.least_scale + problem.most_scale) / 2});
          metres.push_back(view.violation().metres);
        }
        return metres;
      });
}

void define_certificate(py::module_& module) {
  py::class_<Fit>(module, "Fit").def_property_readonly("scatter", [](const Fit& fit) {
    return fit.around.scatter;
  });
  module.def("fit", [](const Problem& problem) {
    const auto found = fit(problem);
    return found ? py::cast(*found) : py::none();
  });
  module.def("certify", [](const Problem& problem, const Fit& start, const Points& normals) {
    const Certified found = certify(problem, start, normals);
    return py::make_tuple(found.offsets, found.witnesses, found.grades, found.elliptic);
  });
  module.def("verify", [](const Problem& problem, const Fit& start, const Point& normal,
                          const Point& maximiser, double weight) {
    return Lagrangian(problem, start).bound(normal, {maximiser, weight, 0});
  });
}

void define_cover(py::module_& module) {
  py::class_<Cover>(module, "Cover")
      .def(py::init<const Problem&, const Point&, const Point&>())
      .def("__len__", [](const Cover& cover) { return cover.cells.size(); })
      .def("refine", &Cover::refine, WithoutLock())
      .def("suspects", &Cover::suspects)
      .def("headings", [](const Cover& cover) { return cover.intervals(kHeading); })
      .def("scales", [](const Cover& cover) { return cover.intervals(kScale); })
      .def("scatter",
           [](const Cover& cover, int dimension) {
             return moments(cover.cells, cover.half, dimension).second;
           })
      .def(
          "tighten",
          [](const Cover& cover, const Problem& problem, const Points& normals,
             const Numbers& offsets, const Points& witnesses, double tolerance, long budget) {
            require(normals.size() == offsets.size());
            return tighten(problem, cover, normals, offsets, witnesses, tolerance, budget);
          },
          WithoutLock())
      .def("parts", [](const Cover& cover, const Points& normals, const Numbers& offsets,
                       const Point& origin) {
        require(normals.size() == offsets.size());
        py::list parts;
        for (const Polytope& part : split(cover, normals, offsets, origin))
          parts.append(fields(part));
        return parts;
      });
}

void define_edge(py::module_& module) {
  py::class_<Edge>(module, "Edge")
      .def(py::init([](const Points& centres, const Numbers& near, const Numbers& far,
                       const Numbers& groups, const Numbers& votes, int budget) {
        const size_t count = centres.size();
        require(near.size() == count && far.size() == count && groups.size() == count);
        for (const double group : groups) require(0 <= group && group < votes.size());
        return Edge({centres,
                     near,
                     far,
                     {groups.begin(), groups.end()},
                     {votes.begin(), votes.end()},
                     budget});
      }))
      .def_property_readonly("touched", [](const Edge& edge) { return edge.touched; })
      .def_property_readonly("points", [](const Edge& edge) { return edge.points; })
      .def_readonly("error", &Edge::error)
      .def("extremes", &Edge::extremes);
}

void define_fitting(py::module_& module) {
  module.def("best_guess", [](const Matrix& table, const Matrix& starts, const Numbers& spreads) {
    require(table.columns == kColumns && starts.rows && starts.columns == kFitted &&
            spreads.size() == kFitted);
    return best_guess(table, starts, spreads);
  });
  module.def("robust_line",
             [](const Numbers& times, const Numbers& values, double steepest, double scatter) {
               require(!times.empty() && times.size() == values.size());
               return robust_line(times, values, steepest, scatter);
             });
}

}  // namespace lfr

PYBIND11_MODULE(_kernel, module) {
  lfr::define_geometry(module);
  lfr::define_problem(module);
  lfr::define_certificate(module);
  lfr::define_cover(module);
  lfr::define_edge(module);
  lfr::define_fitting(module);
}
