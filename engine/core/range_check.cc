#include "engine/core/range_check.h"

#include "absl/strings/str_format.h"

namespace sightline {

absl::Status CheckRange(absl::string_view name, double value, double min, double max) {
  if (value >= min && value <= max) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("%s is %.10g, but must be from %.10g to %.10g", name, value, min, max));
}

absl::Status CheckRanges(const char* group, std::initializer_list<RangeCheck> checks) {
  for (const auto& [field, value, min, max] : checks) {
    if (value >= min && value <= max) continue;
    return CheckRange(absl::StrFormat("%s.%s", group, field), value, min, max);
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
