#ifndef SIGHTLINE_SERVICE_OPS_STRAND_H_
#define SIGHTLINE_SERVICE_OPS_STRAND_H_

#include <atomic>
#include <cstdint>

#include "service/ops/workers.h"

namespace sightline::service_internal {

// A task that runs on the shared workers in steps, never two at once, so its state needs no lock.
//
// Other threads record an event and call Wake. After each step the strand queues again, behind
// those that have used less time.
class Strand : public std::enable_shared_from_this<Strand> {
 public:
  virtual ~Strand() = default;

  // Ensures that a step starts after this call. Thread-safe, and does not block.
  void Wake() {
    if (wakes_++ == 0) Post();
  }

 protected:
  explicit Strand(Workers* workers) : workers_(workers) {}

 private:
  // Returns true if another step is needed even without a new event. Must not throw.
  virtual bool Step() = 0;

  void Post() {
    const auto step = [this] {
      seen_ = wakes_;
      wants_step_ = Step();
    };
    const auto again = [this, self = shared_from_this()] {
      const int64_t seen = seen_;  // The next step may begin as soon as wakes_ is 0.
      return wants_step_ || wakes_.fetch_sub(seen) > seen;
    };
    workers_->Post({step, again, &account_});
  }

  Workers* const workers_;
  // Events that no step has seen yet. A step is posted or running exactly while this is not 0.
  std::atomic<int64_t> wakes_ = 0;
  // Of the last step.
  int64_t seen_ = 0;
  bool wants_step_ = false;
  Workers::Account account_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_STRAND_H_
