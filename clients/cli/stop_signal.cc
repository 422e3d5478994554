#include "clients/cli/stop_signal.h"

#include <atomic>
#include <csignal>

namespace sightline::cli {
namespace {

std::atomic<int> caught_signal = 0;

void SetHandler(void (*handler)(int)) {
  std::signal(SIGINT, handler);
  std::signal(SIGTERM, handler);
}

}  // namespace

void CatchStopSignal() {
  SetHandler([](int signal) {
    caught_signal = signal;
    SetHandler(SIG_DFL);
  });
}

bool StopWasRequested() { return caught_signal != 0; }
int StopSignal() { return caught_signal; }

absl::Status InterruptedError() {
  return absl::CancelledError("interrupted, so the results cover only a part");
}

}  // namespace sightline::cli
