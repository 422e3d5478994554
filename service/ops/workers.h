#ifndef SIGHTLINE_SERVICE_OPS_WORKERS_H_
#define SIGHTLINE_SERVICE_OPS_WORKERS_H_

#include <functional>
#include <memory>

#include "service/ops/clock.h"

namespace sightline::service_internal {

// The thread pool that all sessions share, on one TBB arena. Idle threads help with the parallel
// loops of running jobs.
//
// Time is shared by start-time fair queueing (Goyal, Vin and Cheng, 1996): of the waiting jobs,
// that one starts whose account has used least. A job cannot be interrupted. So while one runs for
// longer than the time slice, spare threads serve the accounts that keep within it, and the kernel
// shares out the cores.
class Workers {
 public:
  // The use of one session. It may have one job at a time, and must outlast it.
  struct Account {
    Clock::duration virtual_finish = {};
    // Earned by jobs within the time slice, and spent by longer ones. Spare threads serve only
    // accounts with some credit, so not a flood of new sessions.
    Clock::duration credit = {};
    Clock::duration used = {};  // By all its jobs.
    Clock::duration last_job = {};
    Clock::duration pardoned = {};  // Lately, of jobs that were far over the time slice.
  };

  // 0 threads means one per core.
  explicit Workers(int threads, double time_slice_s = 0.03);
  ~Workers();

  // Runs `step` once its account is due. If `again` then returns true, it is queued anew. Neither
  // may throw.
  struct Job {
    std::function<void()> step;
    std::function<bool()> again;
    Account* account = nullptr;
  };

  void Post(Job job);
  // Jobs without an account start in the order of posting.
  void Post(std::function<void()> job);
  // Waits for all jobs, also those that they post. So does the destructor.
  void WaitUntilIdle();

  static int CountThreads(int asked);
  int threads() const { return threads_; }
  // For how long jobs have waited while none has started.
  Clock::duration stalled_for() const;

 private:
  class Arena;

  int threads_;
  std::unique_ptr<Arena> arena_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_WORKERS_H_
