#include "clients/cli/stop_signal.h"

#include <atomic>
#include <csignal>

namespace sightline::cli {
namespace {

std::atomic<bool> requested = false;

void SetHandler(void (*handler)(int)) {
  std::signal(SIGINT, handler);
  std::signal(SIGTERM, handler);
}

}  // namespace

void CatchStopSignal() {
  SetHandler([](int /*signal*/) {
    requested = true;
    SetHandler(SIG_DFL);
  });
}

bool StopWasRequested() { return requested; }

}  // namespace sightline::cli
