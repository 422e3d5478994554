// planted_race locked|unlocked: two threads write one variable. It shows that ThreadSanitizer still
// finds a race with this folder's replacements and suppressions.

#include <atomic>
#include <string_view>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "engine/core/parallel.h"

int main(int argc, char** argv) {
  const bool locked = argc > 1 && std::string_view(argv[1]) == "locked";
  absl::Mutex mutex;
  int writes = 0;
  // Relaxed, so that the threads take turns in a way that orders nothing.
  std::atomic<int> turn = 0;
  const auto write = [&](int own_turn) {
    while (turn.load(std::memory_order_relaxed) != own_turn) std::this_thread::yield();
    {
      const absl::MutexLockMaybe lock(locked ? &mutex : nullptr);
      ++writes;
    }
    turn.fetch_add(1, std::memory_order_relaxed);
  };
  sightline::SideBySide([&] { write(0); }, [&] { write(1); });
  return writes == 2 ? 0 : 1;
}
