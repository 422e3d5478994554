#include "engine/core/range_check.h"

#include "absl/strings/str_format.h"

namespace sightline {

absl::Status CheckRanges(const char* group, std::initializer_list<RangeCheck> checks) {
  for (const RangeCheck& check : checks) {
    if (check.value >= check.min && check.value <= check.max) continue;
    return absl::InvalidArgumentError(absl::StrFormat("%s.%s is %g, but must be from %g to %g",
                                                      group, check.field, check.value, check.min,
                                                      check.max));
  }
  return absl::OkStatus();
}

absl::Status FirstError(std::initializer_list<absl::Status> statuses) {
  for (const absl::Status& status : statuses) {
    if (!status.ok()) return status;
  }
  return absl::OkStatus();
}

}  // namespace sightline
