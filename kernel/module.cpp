// The Python module. lfr_localizer/core/_kernel.pyi states its types.

#include "arrays.hpp"
#include "fitting/guess.hpp"
#include "fitting/line.hpp"
#include "likelihood/best_fit.hpp"
#include "paving/faces.hpp"
#include "paving/parts.hpp"
#include "relaxation/certificate.hpp"
#include "tracing/edge.hpp"

namespace lfr {
namespace {

using WithoutLock = py::call_guard<py::gil_scoped_release>;

class KeywordFields final : public Fields {
 public:
  explicit KeywordFields(const py::kwargs& keywords) : keywords_(keywords) {}

  using Fields::numbers;
  using Fields::points;

  bool has(const char* name) const override {
    return keywords_.contains(name) && !keywords_[name].is_none();
  }
  double number(const char* name) const override { return keywords_[name].cast<double>(); }
  Numbers numbers(const char* name) const override { return read<Numbers>(name); }
  Point point(const char* name) const override { return read<Point>(name); }
  Points points(const char* name) const override { return read<Points>(name); }
  Matrix matrix(const char* name) const override { return read<Matrix>(name); }

 private:
  template <class Type>
  Type read(const char* name) const {
    Type value{};
    convert(read_array(keywords_[name]), value);
    return value;
  }

  const py::kwargs& keywords_;
};

void require_one_offset_each(const Points& normals, const Numbers& offsets) {
  require(normals.size() == offsets.size(), "each normal needs one offset");
}

// The fields of the Python class `Polytope`, in order.
py::tuple to_python(const Polytope& shape) {
  const int dimension = shape.normals.dimension;
  return py::make_tuple(shape.normals, shape.offsets, shape.vertices,
                        new_array(shape.lower, dimension), new_array(shape.upper, dimension),
                        shape.size);
}

void define_geometry(py::module_& module) {
  module.def("following", [](const Matrix& covariance) {
    const int size = covariance.rows;
    require((size == 2 || size == 3) && covariance.columns == size, "it must be 2 x 2 or 3 x 3");
    return following(covariance);
  });
  module.def("polytope", [](const Points& normals, const Numbers& offsets, const Point& origin) {
    require_one_offset_each(normals, offsets);
    const Polytope shape = make_polytope(normals, offsets, origin);
    return shape.vertices.empty() ? py::object(py::none()) : to_python(shape);
  });
}

void define_problem(py::module_& module) {
  py::class_<Constraint, std::shared_ptr<Constraint>>(module, "Constraint");
  module.def("constraint", [](const std::string& kind, const py::kwargs& fields) {
    require(constraint_kinds().count(kind), "no constraint is registered under that name");
    return constraint_kinds()[kind](KeywordFields(fields));
  });

  py::class_<Problem>(module, "Problem")
      .def(py::init([](const py::list& list, int dimension, double least_scale, double most_scale) {
        require(dimension == 2 || dimension == 3, "the dimension must be 2 or 3");
        std::vector<std::shared_ptr<Constraint>> constraints;
        for (const py::handle each : list) {
          constraints.push_back(each.cast<std::shared_ptr<Constraint>>());
        }
        return Problem(std::move(constraints), dimension, least_scale, most_scale);
      }))
      .def("violation", [](Problem& problem, const Points& points, double heading) {
        const double scale = (problem.least_scale + problem.most_scale) / 2;
        Numbers metres;
        for (const auto& [x, y, z] : points) {
          metres.push_back(problem.violation({x, y, z, heading, scale}).metres);
        }
        return metres;
      });
}

// The new offsets, the witnesses, and the ranges that hold those back.
std::tuple<Numbers, Points, Numbers> tighten(const Paving& paving, Problem& problem,
                                             const Points& normals, const Numbers& offsets,
                                             const Points& witnesses, double tolerance,
                                             long budget) {
  require_one_offset_each(normals, offsets);
  Tightening tightening(problem, paving, normals, offsets);
  for (const Point& witness : witnesses) tightening.add_witness(witness);
  tightening.run(tolerance, budget);

  Numbers new_offsets, binding;
  Points new_witnesses(normals.dimension);
  for (const Face& face : tightening.faces) {
    new_offsets.push_back(face.offset);
    if (face.highest_witness > -kInfinity) new_witnesses.push_back(face.witness);
    binding.insert(binding.end(), face.binding.begin(), face.binding.end());
  }
  return {new_offsets, new_witnesses, binding};
}

py::object intervals_if_searched(const Paving& paving, Unknown unknown) {
  return paving.half[unknown] > 0 ? to_array(paving.intervals(unknown)) : py::none();
}

void define_paving(py::module_& module) {
  py::class_<Paving>(module, "Paving")
      .def(py::init<const Problem&, const Point&, const Point&>())
      .def("__len__", [](const Paving& paving) { return paving.cells.size(); })
      .def("refine", &Paving::refine, WithoutLock())
      .def("tighten", &tighten, WithoutLock())
      .def("suspects", &Paving::suspects)
      .def("headings", [](const Paving& paving) { return intervals_if_searched(paving, kHeading); })
      .def("scales", [](const Paving& paving) { return intervals_if_searched(paving, kScale); })
      .def("covariance",
           [](const Paving& paving) {
             return moments(paving.cells, paving.half, paving.dimension).covariance;
           })
      .def("parts", [](const Paving& paving, const Points& normals, const Numbers& offsets,
                       const Point& origin) {
        require_one_offset_each(normals, offsets);
        py::list parts;
        for (const Polytope& part : convex_parts(paving, normals, offsets, origin)) {
          parts.append(to_python(part));
        }
        return parts;
      });
}

struct FittedEllipsoid {
  EllipsoidProblem problem;
  LeastSquaresFit fit;
};

py::object fit_ellipsoid(const py::kwargs& keywords) {
  const KeywordFields fields(keywords);
  EllipsoidProblem problem;
  problem.anchors = fields.points("anchors");
  const int count = problem.count();
  problem.measured = fields.numbers("measured", count);
  problem.near = fields.numbers("near", count);
  problem.far = fields.numbers("far", count);
  problem.lower = fields.point("lower");
  problem.upper = fields.point("upper");
  problem.factor = problem.shape = fields.matrix("shape");
  require(problem.shape.rows == count && problem.shape.columns == count, "shape has a wrong size");

  const auto found = factorise(problem.factor) ? fit(problem) : std::nullopt;
  return found ? py::cast(FittedEllipsoid{std::move(problem), *found}) : py::none();
}

void define_certificate(py::module_& module) {
  module.def("fit_ellipsoid", &fit_ellipsoid);
  py::class_<FittedEllipsoid>(module, "FittedEllipsoid")
      .def("covariance", [](const FittedEllipsoid& it) { return it.fit.linearisation.covariance; })
      .def("certify",
           [](const FittedEllipsoid& it, const Points& normals) {
             const Certificate found = certify(it.problem, it.fit, normals);
             return py::make_tuple(found.offsets, found.witnesses, found.is_optimal, found.is_tight,
                                   found.is_elliptic);
           })
      .def("verify", [](const FittedEllipsoid& it, const Point& normal, const Point& maximiser,
                        double multiplier) {
        return Lagrangian(it.problem, it.fit).bound(normal, {maximiser, multiplier});
      });
}

Edge make_edge(const py::kwargs& keywords) {
  const KeywordFields fields(keywords);
  const Points centres = fields.points("centres");
  const Numbers groups = fields.numbers("groups", centres.size());
  const Numbers costs = fields.numbers("group_costs");
  for (const double group : groups)
    require(0 <= group && group < costs.size(), "a group has no cost");
  return Edge({centres,
               fields.numbers("near", centres.size()),
               fields.numbers("far", centres.size()),
               {groups.begin(), groups.end()},
               {costs.begin(), costs.end()},
               int(fields.number("max_outliers"))});
}

void define_edge(py::module_& module) {
  py::class_<Edge>(module, "Edge")
      .def(py::init(&make_edge))
      .def_property_readonly("touched", [](const Edge& edge) { return edge.touched; })
      .def_property_readonly("points", [](const Edge& edge) { return edge.points; })
      .def_readonly("error", &Edge::error)
      .def("extremes", &Edge::extremes);
}

std::vector<Observation> read_observations(const Fields& fields) {
  const Points anchors = fields.points("anchors");
  const size_t count = anchors.size();
  const Points levers = fields.points("levers", count);
  const Numbers measured = fields.numbers("measured", count);
  const Numbers sigmas = fields.numbers("sigmas", count);
  const Numbers weights = fields.numbers("weights", count);
  const Numbers ages = fields.numbers("ages", count);
  std::vector<Observation> observations(count);
  for (size_t m = 0; m < count; ++m) {
    observations[m] = {anchors[m], levers[m], measured[m], sigmas[m], weights[m], ages[m]};
  }
  return observations;
}

// The fitted position and yaw.
py::tuple guess_pose(const py::kwargs& keywords) {
  const KeywordFields fields(keywords);
  const Points positions = fields.points("start_positions");
  const Numbers yaws = fields.numbers("start_yaws", positions.size());
  require(!positions.empty(), "there is no start");
  std::vector<FittedState> starts(positions.size());
  for (size_t k = 0; k < starts.size(); ++k) {
    std::copy_n(positions[k].begin(), 3, &starts[k][kFittedPosition]);
    starts[k][kFittedYaw] = yaws[k];
    starts[k][kFittedScale] = 1;
  }

  const int dimension = positions.dimension;
  FittedState deviations{};
  std::fill_n(&deviations[kFittedPosition], dimension, fields.number("position_deviation"));
  std::fill_n(&deviations[kFittedVelocity], dimension, fields.number("velocity_deviation"));
  deviations[kFittedYaw] = fields.number("yaw_deviation");
  deviations[kFittedScale] = fields.number("scale_deviation");

  const FittedState state = best_guess(read_observations(fields), starts, deviations);
  return py::make_tuple(new_array(py::int_(dimension), &state[kFittedPosition]), state[kFittedYaw]);
}

// The pose, as x, y, z and the heading; and each range's share in the common error.
py::tuple best_fit(const py::kwargs& keywords) {
  const KeywordFields fields(keywords);
  const Points corners = fields.points("corners", 2);
  BestFit fit(Likelihood(fields), corners.dimension, corners[0], corners[1]);
  return py::make_tuple(new_array(py::int_(kPoseSize), fit.pose().data()), fit.shares());
}

void define_fitting(py::module_& module) {
  module.def("best_fit", &best_fit);
  module.def("guess_pose", &guess_pose);
  module.def("robust_line",
             [](const Numbers& times, const Numbers& values, double steepest, double scatter) {
               require(!times.empty() && times.size() == values.size(), "each time needs a value");
               const Line line = robust_line(times, values, steepest, scatter);
               return std::pair(line.intercept, line.slope);
             });
}

}  // namespace
}  // namespace lfr

PYBIND11_MODULE(_kernel, module) {
  lfr::define_geometry(module);
  lfr::define_problem(module);
  lfr::define_paving(module);
  lfr::define_certificate(module);
  lfr::define_edge(module);
  lfr::define_fitting(module);
}
