#include "service/ops/core_spreader.h"

#include <algorithm>

namespace sightline::service_internal {
namespace {

// Failure is ignored, because affinity only affects speed.
void KeepThreadTo(const cpu_set_t& cores) { sched_setaffinity(0, sizeof(cores), &cores); }

}  // namespace

CoreSpreader::CoreSpreader(tbb::task_arena* arena) : task_scheduler_observer(*arena) {
  if (sched_getaffinity(0, sizeof(all_cores_), &all_cores_) != 0) return;
  sleep_cores_.resize(std::min(arena->max_concurrency(), CPU_COUNT(&all_cores_)));
  if (sleep_cores_.size() < 2) return;
  for (int core = 0, assigned = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &all_cores_))
      CPU_SET(core, &sleep_cores_[assigned++ % sleep_cores_.size()]);
  }
  observe(true);
}

void CoreSpreader::on_scheduler_entry(bool is_worker) {
  if (is_worker) KeepThreadTo(all_cores_);
}

void CoreSpreader::on_scheduler_exit(bool is_worker) {
  thread_local const unsigned thread = next_thread_++;
  if (is_worker) KeepThreadTo(sleep_cores_[thread % sleep_cores_.size()]);
}

}  // namespace sightline::service_internal
