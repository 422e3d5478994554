#ifndef SIGHTLINE_ENGINE_CORE_RANGE_CHECK_H_
#define SIGHTLINE_ENGINE_CORE_RANGE_CHECK_H_

#include <initializer_list>

#include "absl/status/status.h"

namespace sightline {

struct RangeCheck {
  template <typename Number>
  RangeCheck(const char* name, Number number, double low, double high)
      : field(name), value(static_cast<double>(number)), min(low), max(high) {}

  const char* field;
  double value;
  double min;
  double max;
};

// The error for a `value` that is outside its range or NaN.
absl::Status CheckRange(absl::string_view name, double value, double min, double max);

// Names the first field that is outside its range or NaN, as "group.field".
absl::Status CheckRanges(const char* group, std::initializer_list<RangeCheck> checks);

// The first status that is an error, or OK.
absl::Status FirstError(std::initializer_list<absl::Status> statuses);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_RANGE_CHECK_H_
