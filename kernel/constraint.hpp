// What every constraint can do. It is the compiled half of lfr_localizer/core/constraint.py.
//
// Each kind is one .cpp file in constraints/, which registers itself under a name. Nothing outside
// that folder knows the kinds.
#pragma once

#include <map>
#include <memory>
#include <stdexcept>
#include <string>

#include "cell.hpp"

namespace lfr {

// Roughly how far a state is from satisfying a constraint. It is at most 0 if the state does.
struct Violation {
  double metres = -kInfinity;
  Gradient gradient{};  // of `metres`, so it points away from the feasible states

  bool operator<(const Violation& other) const { return metres < other.metres; }
};

// A condition on the state. It may keep scratch space, so one thread uses it at a time.
class Constraint {
 public:
  virtual ~Constraint() = default;

  // The guarantee rests on this method, and on longest_lever(). Return false only if no state in
  // the cell satisfies the constraint. Otherwise offer the cell any cuts that all such states
  // satisfy. A union may also clear the `alternatives` that fail throughout the cell.
  //
  // `half` has the cell's half-widths, which are already padded for the rounding in its centre.
  virtual bool admits(Cell& cell, const State& half, Alternatives& alternatives) = 0;

  // This guides the search for feasible points, which decides only when to stop refining.
  virtual Violation violation(const State& state) = 0;

  // The metres that a measurement can move for each radian of heading. If it is 0 for every
  // constraint, the heading is not searched.
  virtual double longest_lever() const { return 0; }

  // The metres that a measurement moves for each unit of scale. It decides which side to halve.
  virtual double usual_range() const { return 0; }

  // Whether it uses `alternatives`.
  virtual bool is_union() const { return false; }

  // Improve the state from which a feasible point far along `normal` is sought, and add the ranges
  // that stop it from reaching farther to `binding`.
  virtual void propose(const Cell&, const State& /*half*/, const Point& /*normal*/,
                       State& /*start*/, std::vector<int>& /*binding*/) {}

  // Ranges 0 to suspect_count() - 1 could be outliers. `blames` says whether one of them is wrong
  // throughout the cell that was last admitted.
  virtual int suspect_count() const { return 0; }
  virtual bool blames(int /*range*/) const { return false; }
};

// The keyword arguments of `_kernel.constraint` in Python.
class Fields {
 public:
  virtual ~Fields() = default;

  virtual bool has(const char* name) const = 0;  // whether it is given, and not None
  virtual double number(const char* name) const = 0;
  virtual Numbers numbers(const char* name) const = 0;
  virtual Point point(const char* name) const = 0;
  virtual Points points(const char* name) const = 0;
  virtual Matrix matrix(const char* name) const = 0;

  // An array that must have `count` entries.
  Numbers numbers(const char* name, size_t count) const {
    return sized(numbers(name), count, name);
  }
  Points points(const char* name, size_t count) const { return sized(points(name), count, name); }

 private:
  template <class Array>
  static Array sized(Array array, size_t count, const char* name) {
    if (array.size() != count) throw std::invalid_argument(std::string(name) + " has a wrong size");
    return array;
  }
};

// Python sees a ValueError.
inline void require(bool condition, const char* complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

using ConstraintFactory = std::shared_ptr<Constraint> (*)(const Fields&);

inline std::map<std::string, ConstraintFactory>& constraint_kinds() {
  static std::map<std::string, ConstraintFactory> by_name;
  return by_name;
}

// A constant of this type, at the end of a kind's file, lets Python make that kind.
template <class Kind>
struct Registered {
  explicit Registered(const char* name) {
    constraint_kinds()[name] = [](const Fields& fields) -> std::shared_ptr<Constraint> {
      return std::make_shared<Kind>(fields);
    };
  }
};

}  // namespace lfr
