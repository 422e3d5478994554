#ifndef SIGHTLINE_SERVICE_OPS_STRAND_H_
#define SIGHTLINE_SERVICE_OPS_STRAND_H_

#include <atomic>
#include <cstdint>
#include <memory>

#include "service/ops/workers.h"

namespace sightline::service_internal {

// Work that runs on the shared workers, one step at a time. Events only leave a note and wake it.
// After each step it queues behind all other strands, so that they take turns.
class Strand : public std::enable_shared_from_this<Strand> {
 public:
  virtual ~Strand() = default;

  // A step begins after this. Thread-safe, and does not block.
  void Wake() {
    if (wakes_++ == 0) Post();
  }

 protected:
  explicit Strand(Workers* workers) : workers_(workers) {}

 private:
  // Returns whether there is more to do without a further event. Must not throw.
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
