// Count violated shells, and say whether outliers and spikes can explain them all.
//
// An outlier excuses every shell of one group. A spike excuses one shell, of those that may be
// spikes. So a shell that may be a spike weighs 1, and any other weighs more than all the spikes
// together. The shells are excused if, without the heaviest groups, at most `max_spikes` is left.
#pragma once

#include <numeric>

#include "../constraint.hpp"

namespace lfr {

class ViolationCount {
 public:
  ViolationCount(const Fields& fields, size_t shells)
      : max_outliers(fields.number("max_outliers")),
        max_spikes(fields.number("max_spikes")),
        groups_(shells),
        weights_(shells, max_spikes + 1) {
    if (fields.has("groups")) {
      const Numbers labels = fields.numbers("groups", shells);
      for (const double label : labels) require(label >= 0, "a group's label is negative");
      groups_.assign(labels.begin(), labels.end());
    } else {
      std::iota(groups_.begin(), groups_.end(), 0);
    }
    by_group_.resize(*std::max_element(groups_.begin(), groups_.end()) + 1);
    if (max_spikes) {
      const Numbers may_be_spike = fields.numbers("may_be_spike", shells);
      for (size_t m = 0; m < shells; ++m) {
        if (may_be_spike[m]) weights_[m] = 1;
      }
    }
  }

  const int max_outliers, max_spikes;

  int group_of(int shell) const { return groups_[shell]; }
  bool allows_none() const { return max_outliers == 0 && max_spikes == 0; }

  void clear() {
    std::fill(by_group_.begin(), by_group_.end(), 0);
    total_ = 0;
  }

  void add(int shell) { change(shell, weights_[shell]); }

  bool is_excused() const {
    if (total_ <= max_outliers + max_spikes) return true;  // each outlier removes at least 1
    // Remove the heaviest groups, all those of one weight at a time.
    int left = total_;
    int outliers_left = max_outliers;
    int last_weight = total_ + 1;
    while (outliers_left > 0 && left > max_spikes) {
      int weight = 0, ties = 0;
      for (const int each : by_group_) {
        if (each > weight && each < last_weight) {
          weight = each;
          ties = 0;
        }
        ties += each == weight;
      }
      const int removed = std::min(ties, outliers_left);
      left -= removed * weight;
      outliers_left -= removed;
      last_weight = weight;
    }
    return left <= max_spikes;
  }

  // Whether they would still be excused if one more shell were violated.
  bool could_also_excuse(int shell) {
    change(shell, weights_[shell]);
    const bool result = is_excused();
    change(shell, -weights_[shell]);
    return result;
  }

 private:
  void change(int shell, int weight) {
    by_group_[groups_[shell]] += weight;
    total_ += weight;
  }

  std::vector<int> groups_, weights_;  // of each shell
  std::vector<int> by_group_;          // the weight of the violated shells
  int total_ = 0;
};

}  // namespace lfr
