#ifndef SIGHTLINE_SERVICE_PUBLISH_LARGE_RESULTS_H_
#define SIGHTLINE_SERVICE_PUBLISH_LARGE_RESULTS_H_

#include <deque>
#include <map>
#include <memory>
#include <set>

#include "engine/core/mutex.h"
#include "service/ops/clock.h"
#include "service/ops/strand.h"

namespace sightline::service_internal {

class Outbox;

// Lets subscribers take turns at large results, so that these cost their session no time, and the
// server a bounded amount of memory. Thread-safe.
//
// A large result is encoded on this strand, and only while the bytes that gRPC has not yet written
// are within a limit. Meanwhile newer results replace it. If the limit is reached, subscribers that
// have stopped reading are cut off.
class LargeResults final : public Strand {
 public:
  LargeResults(Workers* workers, size_t max_unsent_bytes)
      : Strand(workers), max_unsent_bytes_(max_unsent_bytes) {}

  // Calls outbox->TakeTurn later. Asking again keeps the place in the queue.
  void AskForTurn(const std::shared_ptr<Outbox>& outbox);
  // Reports the bytes of the outbox's large result that are not yet written, whenever they change.
  void SetUnsent(const std::shared_ptr<Outbox>& outbox, size_t bytes);

  // Call it regularly, since nothing else happens when a subscriber stalls.
  void LookForStalls();

 private:
  struct Unsent {
    size_t bytes = 0;
    Clock::time_point since;
  };

  bool Step() override;

  const size_t max_unsent_bytes_;
  Mutex mutex_;
  std::deque<std::shared_ptr<Outbox>> waiting_ ABSL_GUARDED_BY(mutex_);
  std::set<const Outbox*> is_waiting_ ABSL_GUARDED_BY(mutex_);
  std::map<std::shared_ptr<Outbox>, Unsent> unsent_ ABSL_GUARDED_BY(mutex_);
  size_t unsent_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_LARGE_RESULTS_H_
