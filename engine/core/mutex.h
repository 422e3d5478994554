// Locks that Clang's -Wthread-safety analysis can check. Mark the data that a Mutex protects with
// ABSL_GUARDED_BY, and functions that need it held with ABSL_EXCLUSIVE_LOCKS_REQUIRED.
//
// These wrap the standard library's types, which have no annotations in libstdc++. absl::Mutex has
// them, but ThreadSanitizer cannot see into Debian's uninstrumented Abseil, and would report every
// access under such a lock as a race.

#ifndef SIGHTLINE_ENGINE_CORE_MUTEX_H_
#define SIGHTLINE_ENGINE_CORE_MUTEX_H_

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>

#include "absl/base/thread_annotations.h"

namespace sightline {

// A non-recursive mutex. Hold it through a MutexLock.
class ABSL_LOCKABLE Mutex {
 private:
  friend class CondVar;
  friend class MutexLock;

  std::mutex mutex_;
};

// Holds a Mutex until the end of the scope.
class ABSL_SCOPED_LOCKABLE MutexLock {
 public:
  explicit MutexLock(Mutex* mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex) : lock_(mutex->mutex_) {}
  ~MutexLock() ABSL_UNLOCK_FUNCTION() {}  // NOLINT(modernize-use-equals-default): it is annotated.

 private:
  const std::lock_guard<std::mutex> lock_;
};

// A condition variable. A wait may wake spuriously, so call it in a loop. There is no overload with
// a predicate, because the analysis would not know that the lock is held inside a lambda.
class CondVar {
 public:
  void Wait(Mutex* mutex) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex) {
    std::unique_lock lock(mutex->mutex_, std::adopt_lock);
    condition_.wait(lock);
    lock.release();
  }

  // Returns false once the deadline has passed.
  bool WaitUntil(Mutex* mutex, std::chrono::steady_clock::time_point deadline)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex) {
    std::unique_lock lock(mutex->mutex_, std::adopt_lock);
    const std::cv_status status = condition_.wait_until(lock, deadline);
    lock.release();
    return status == std::cv_status::no_timeout;
  }

  void Signal() { condition_.notify_one(); }
  void SignalAll() { condition_.notify_all(); }

 private:
  std::condition_variable condition_;
};

// Sleeps for `duration` and returns true, or returns false as soon as a stop is requested.
inline bool SleepUnlessStopped(const std::stop_token& stop,
                               std::chrono::steady_clock::duration duration) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any stopping;
  return !stopping.wait_for(lock, stop, duration, [&] { return stop.stop_requested(); });
}

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_MUTEX_H_
