#ifndef SIGHTLINE_CLIENTS_CLI_REPLAY_PROGRESS_H_
#define SIGHTLINE_CLIENTS_CLI_REPLAY_PROGRESS_H_

#include <chrono>
#include <mutex>
#include <optional>
#include <string>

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
  std::mutex mutex_;
  Clock::time_point last_shown_ = start_;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_REPLAY_PROGRESS_H_
