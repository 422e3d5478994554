#ifndef SIGHTLINE_CLIENTS_RECORDINGS_WARNINGS_BY_CAUSE_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_WARNINGS_BY_CAUSE_H_

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"

namespace sightline::internal {

// Keeps the first warning of each cause, for faults that recur in every scan.
class WarningsByCause {
 public:
  void Add(absl::string_view cause, std::string message) {
    if (causes_.emplace(cause).second) new_.push_back(std::move(message));
  }

  // Those that were added since the last call.
  std::vector<std::string> TakeNew() { return std::exchange(new_, {}); }

 private:
  std::set<std::string> causes_;
  std::vector<std::string> new_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_WARNINGS_BY_CAUSE_H_
