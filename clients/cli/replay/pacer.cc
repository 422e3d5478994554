#include "clients/cli/replay/pacer.h"

#include <cstdlib>

namespace sightline::cli {

Pacer::Clock::time_point Pacer::DueTime(const Record& record) {
  const std::optional<TimeNs> time = SendTimeOf(record);
  if (!time || !IsValidTime(*time)) return due_;
  if (!newest_ || std::abs(*time - *newest_) > kCutNs) newest_ = time;
  if (*time > *newest_) {
    due_ += std::chrono::nanoseconds(*time - *newest_);
    newest_ = time;
  }
  return due_;
}

}  // namespace sightline::cli
