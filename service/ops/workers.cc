#include "service/ops/workers.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <deque>
#include <utility>

#include "engine/core/check.h"
#include "engine/core/mutex.h"
#include "service/ops/core_spreader.h"

namespace sightline::service_internal {

class Workers::Arena {
 public:
  // TBB reserves one thread of its limit for the caller. No caller joins here, so the limit is one
  // higher.
  explicit Arena(int threads)
      : parallelism_(tbb::global_control::max_allowed_parallelism, threads + 1),
        arena_(threads, /*reserved_for_masters=*/0) {}

  void WaitUntilIdle() {
    const MutexLock lock(&mutex_);
    while (unfinished_ > 0) idle_.Wait(&mutex_);
  }

  void Post(std::function<void()> job) {
    {
      const MutexLock lock(&mutex_);
      jobs_.push_back(std::move(job));
      ++unfinished_;
    }
    // TBB's queue is not strictly FIFO, so each of its tasks runs the oldest job from our own
    // queue.
    arena_.enqueue([this] {
      TakeOldest()();
      const MutexLock lock(&mutex_);
      if (--unfinished_ == 0) idle_.SignalAll();
    });
  }

 private:
  std::function<void()> TakeOldest() {
    const MutexLock lock(&mutex_);
    SIGHTLINE_CHECK(!jobs_.empty());
    std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    return job;
  }

  tbb::global_control parallelism_;
  tbb::task_arena arena_;
  CoreSpreader spreader_{&arena_};
  Mutex mutex_;
  CondVar idle_;
  std::deque<std::function<void()>> jobs_ ABSL_GUARDED_BY(mutex_);
  int unfinished_ ABSL_GUARDED_BY(mutex_) = 0;  // Jobs that wait or run.
};

Workers::Workers(int threads)
    : threads_(threads > 0 ? threads : tbb::info::default_concurrency()),
      arena_(std::make_unique<Arena>(threads_)) {}

Workers::~Workers() { WaitUntilIdle(); }

void Workers::WaitUntilIdle() { arena_->WaitUntilIdle(); }

void Workers::Post(std::function<void()> job) { arena_->Post(std::move(job)); }

}  // namespace sightline::service_internal
