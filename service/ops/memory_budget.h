#ifndef SIGHTLINE_SERVICE_OPS_MEMORY_BUDGET_H_
#define SIGHTLINE_SERVICE_OPS_MEMORY_BUDGET_H_

#include <atomic>
#include <cstdint>
#include <utility>

#include "absl/status/status.h"

namespace sightline::service_internal {

// Shares out the server's memory. Sessions and subscribers lease what they are estimated to need,
// and what does not fit is refused before it is allocated. Thread-safe.
class MemoryBudget {
 public:
  // One holder's part. It must not outlive the budget. Not thread-safe.
  class Lease {
   public:
    explicit Lease(MemoryBudget* budget) : budget_(budget) {}
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    ~Lease() { Set(0); }

    // Fails with RESOURCE_EXHAUSTED, and changes nothing, if the growth does not fit.
    absl::Status GrowTo(int64_t bytes);
    // For memory that is in use already.
    void Set(int64_t bytes) { budget_->leased_bytes_ += bytes - std::exchange(bytes_, bytes); }

   private:
    MemoryBudget* budget_;
    int64_t bytes_ = 0;
  };

  // With `max_mib` 0, it allows a gibibyte for each of `threads` and at least two, which is several
  // times what they can serve. But it keeps to three quarters of what the machine and the process's
  // cgroup have.
  MemoryBudget(int max_mib, int threads);

  int64_t max_bytes() const { return max_bytes_; }
  int64_t leased_bytes() const { return leased_bytes_; }

 private:
  int64_t max_bytes_;
  std::atomic<int64_t> leased_bytes_ = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_MEMORY_BUDGET_H_
