#ifndef SIGHTLINE_SERVICE_OPS_CORE_SPREADER_H_
#define SIGHTLINE_SERVICE_OPS_CORE_SPREADER_H_

#include <sched.h>
#include <tbb/task_arena.h>
#include <tbb/task_scheduler_observer.h>

#include <atomic>
#include <vector>

namespace sightline::service_internal {

// Pins each sleeping thread of a TBB arena to its own cores, so that it wakes there. While it
// works, it may run on any core.
//
// In a virtual machine, Linux mistakes an idle core for one that the host has preempted, and wakes
// a worker on the core of the thread that woke it. The two then share one core for most of a scan.
class CoreSpreader final : public tbb::task_scheduler_observer {
 public:
  explicit CoreSpreader(tbb::task_arena* arena);
  ~CoreSpreader() override { observe(false); }

  void on_scheduler_entry(bool is_worker) override;
  void on_scheduler_exit(bool is_worker) override;

 private:
  cpu_set_t all_cores_ = {};
  std::vector<cpu_set_t> sleep_cores_;
  std::atomic<unsigned> next_thread_ = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_CORE_SPREADER_H_
