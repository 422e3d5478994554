#ifndef SIGHTLINE_SERVICE_OPS_STRAND_H_
#define SIGHTLINE_SERVICE_OPS_STRAND_H_

#include <atomic>
#include <cstdint>
#include <memory>

#include "service/ops/workers.h"

namespace sightline::service_internal {

// A task that runs on the shared workers in steps, never two at once, so its state needs no lock.
//
// Other threads record an event and call Wake. After each step the strand goes to the back of the
// workers' queue, so all strands get their turn.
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
    workers_->Post([self = shared_from_this()] {
      const int64_t seen = self->wakes_;
      if (self->Step() || self->wakes_.fetch_sub(seen) > seen) self->Post();
    });
  }

  Workers* const workers_;
  // Events that no step has seen yet. A step is posted or running exactly while this is not 0.
  std::atomic<int64_t> wakes_ = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_STRAND_H_
