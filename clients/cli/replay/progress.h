#ifndef SIGHTLINE_CLIENTS_CLI_REPLAY_PROGRESS_H_
#define SIGHTLINE_CLIENTS_CLI_REPLAY_PROGRESS_H_

#include <chrono>
#include <optional>
#include <string>

#include "engine/core/mutex.h"

namespace sightline::cli {

// Shows on standard error how far a run has come: in a terminal as one line that changes, and
// elsewhere as a new line every few seconds. Thread-safe.
class Progress {
 public:
  explicit Progress(std::optional<int> total_scans);

  void Update(int scans);
  // Prints a line that stays.
  void Warn(const std::string& message);
  // Removes the line that changes.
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
