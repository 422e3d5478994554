#include "service/ops/workers.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <utility>

#include "service/ops/core_spreader.h"

namespace sightline::service_internal {

class Workers::Arena {
 public:
  // TBB counts on a calling thread to join in. None does here, so it must allow one more.
  explicit Arena(int threads)
      : parallelism_(tbb::global_control::max_allowed_parallelism, threads + 1),
        arena_(threads, /*reserved_for_masters=*/0) {}

  void WaitUntilIdle() {
    std::unique_lock lock(mutex_);
    idle_.wait(lock, [this] { return unfinished_ == 0; });
  }

  void Post(std::function<void()> job) {
    {
      const std::lock_guard lock(mutex_);
      jobs_.push_back(std::move(job));
      ++unfinished_;
    }
    // TBB's own queue is only roughly in order, so its task is a ticket for the oldest job.
    arena_.enqueue([this] {
      TakeOldest()();
      const std::lock_guard lock(mutex_);
      if (--unfinished_ == 0) idle_.notify_all();
    });
  }

 private:
  std::function<void()> TakeOldest() {
    const std::lock_guard lock(mutex_);
    std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    return job;
  }

  tbb::global_control parallelism_;
  tbb::task_arena arena_;
  CoreSpreader spreader_{&arena_};
  std::mutex mutex_;
  std::condition_variable idle_;
  std::deque<std::function<void()>> jobs_;
  int unfinished_ = 0;
};

Workers::Workers(int threads)
    : threads_(threads > 0 ? threads : tbb::info::default_concurrency()),
      arena_(std::make_unique<Arena>(threads_)) {}

Workers::~Workers() { WaitUntilIdle(); }

void Workers::WaitUntilIdle() { arena_->WaitUntilIdle(); }

void Workers::Post(std::function<void()> job) { arena_->Post(std::move(job)); }

}  // namespace sightline::service_internal
