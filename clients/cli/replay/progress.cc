#include "clients/cli/replay/progress.h"

#include <unistd.h>

#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace sightline::cli {
namespace {

constexpr std::chrono::milliseconds kTerminalInterval{100};
constexpr std::chrono::milliseconds kLogInterval{2000};
constexpr char kEraseLine[] = "\r\x1b[K";

}  // namespace

Progress::Progress(std::optional<int> total_scans)
    : total_scans_(total_scans), in_terminal_(isatty(STDERR_FILENO) == 1) {}

void Progress::Update(int scans) {
  const MutexLock lock(&mutex_);
  const Clock::time_point now = Clock::now();
  if (now - last_shown_ < (in_terminal_ ? kTerminalInterval : kLogInterval)) return;
  last_shown_ = now;

  const double scans_per_s = scans / std::chrono::duration<double>(now - start_).count();
  std::string line = absl::StrCat("scan ", scans);
  if (total_scans_ && scans <= *total_scans_) {
    absl::StrAppendFormat(&line, " of %d, %.0f s left", *total_scans_,
                          (*total_scans_ - scans) / scans_per_s);
  }
  std::cerr << (in_terminal_ ? kEraseLine + line : line + '\n');
}

void Progress::Warn(const std::string& message) {
  const MutexLock lock(&mutex_);
  std::cerr << absl::StrCat(in_terminal_ ? kEraseLine : "", "warning: ", message, "\n");
}

void Progress::Clear() {
  const MutexLock lock(&mutex_);
  if (in_terminal_) std::cerr << kEraseLine;
}

}  // namespace sightline::cli
