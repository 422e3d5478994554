#ifndef SIGHTLINE_CLIENTS_CLI_REPLAY_PACER_H_
#define SIGHTLINE_CLIENTS_CLI_REPLAY_PACER_H_

#include <chrono>
#include <optional>

#include "clients/recordings/recording.h"

namespace sightline::cli {

// Computes when to send each record so that a recording plays in real time.
class Pacer {
 public:
  using Clock = std::chrono::steady_clock;

  // A larger jump in the recording's time, in either direction, is skipped without waiting.
  static constexpr TimeNs kCutNs = 2 * kNsPerSecond;

  explicit Pacer(Clock::time_point start) : due_(start) {}

  // Call it for each record in order. The times that it returns never decrease.
  Clock::time_point DueTime(const Record& record);

 private:
  Clock::time_point due_;
  std::optional<TimeNs> newest_;  // The recording's time at due_.
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_REPLAY_PACER_H_
