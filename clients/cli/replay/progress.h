#ifndef SIGHTLINE_CLIENTS_CLI_REPLAY_PROGRESS_H_
#define SIGHTLINE_CLIENTS_CLI_REPLAY_PROGRESS_H_

#include <chrono>
#include <optional>
#include <string>

#include "engine/core/mutex.h"

namespace sightline::cli {

// Shows a replay's progress on standard error: in a terminal as one line that is updated, and
// otherwise as a new line every two seconds. Thread-safe.
class Progress {
 public:
  explicit Progress(std::optional<int> total_scans);

  void Update(int scans);
  // Prints a warning above the progress line.
  void Warn(const std::string& message);
  // Erases the progress line.
  void Clear();

 private:
  using Clock = std::chrono::steady_clock;

  const std::optional<int> total_scans_;
  const bool in_terminal_;
  const Clock::time_point start_ = Clock::now();
  Mutex mutex_;  // Also keeps the lines of different threads apart.
  Clock::time_point last_shown_ ABSL_GUARDED_BY(mutex_) = start_;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_REPLAY_PROGRESS_H_
