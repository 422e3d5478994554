#ifndef SIGHTLINE_SERVICE_OPS_ROUND_ROBIN_H_
#define SIGHTLINE_SERVICE_OPS_ROUND_ROBIN_H_

#include <deque>
#include <functional>
#include <utility>

#include "engine/core/mutex.h"
#include "service/ops/strand.h"

namespace sightline::service_internal {

// A strand on which tasks take turns, one step each. However many they are, together they have one
// account with the workers and one thread, and a long task does not hold up a short one.
// Thread-safe.
class RoundRobin final : public Strand {
 public:
  // Does one step, and returns whether there is another. Must not throw.
  using Task = std::function<bool()>;

  explicit RoundRobin(Workers* workers) : Strand(workers) {}

  void Add(Task task) {
    {
      const MutexLock lock(&mutex_);
      tasks_.push_back(std::move(task));
    }
    Wake();
  }

 private:
  bool Step() override {
    Task task;
    {
      const MutexLock lock(&mutex_);
      if (tasks_.empty()) return false;
      task = std::move(tasks_.front());
      tasks_.pop_front();
    }
    const bool goes_on = task();
    const MutexLock lock(&mutex_);
    if (goes_on) tasks_.push_back(std::move(task));
    return !tasks_.empty();
  }

  Mutex mutex_;
  std::deque<Task> tasks_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_ROUND_ROBIN_H_
