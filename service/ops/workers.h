#ifndef SIGHTLINE_SERVICE_OPS_WORKERS_H_
#define SIGHTLINE_SERVICE_OPS_WORKERS_H_

#include <functional>
#include <memory>

namespace sightline::service_internal {

// The thread pool that all sessions share, on one TBB arena. Jobs start strictly in the order of
// posting, so sessions that post one scan at a time are served round-robin. Idle threads help with
// the parallel loops of running jobs.
class Workers {
 public:
  // 0 threads means one per core.
  explicit Workers(int threads);
  ~Workers();

  // `job` must not throw.
  void Post(std::function<void()> job);
  // Waits for all jobs, also those that they post. So does the destructor.
  void WaitUntilIdle();

  int threads() const { return threads_; }

 private:
  class Arena;
  int threads_;
  std::unique_ptr<Arena> arena_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_WORKERS_H_
