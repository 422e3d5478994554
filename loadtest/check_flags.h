// Range checks for the load generator's flags.

#ifndef SIGHTLINE_LOADTEST_CHECK_FLAGS_H_
#define SIGHTLINE_LOADTEST_CHECK_FLAGS_H_

#include <initializer_list>

#include "absl/strings/str_format.h"
#include "engine/core/range_check.h"

namespace sightline::load {

// Names the first flag that is outside its range or NaN.
inline absl::Status CheckFlags(std::initializer_list<RangeCheck> flags) {
  for (const RangeCheck& flag : flags) {
    if (flag.value >= flag.min && flag.value <= flag.max) continue;
    return absl::InvalidArgumentError(absl::StrFormat("%s must be from %g to %g, but is %g",
                                                      flag.field, flag.min, flag.max, flag.value));
  }
  return absl::OkStatus();
}

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_CHECK_FLAGS_H_
