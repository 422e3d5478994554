#ifndef SIGHTLINE_SERVICE_PUBLISH_FEED_H_
#define SIGHTLINE_SERVICE_PUBLISH_FEED_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "service/ops/metrics.h"
#include "service/publish/outbox.h"
#include "service/publish/own_corridors.h"
#include "service/publish/publication.h"
#include "service/publish/selection.h"

namespace sightline::service_internal {

// The stream of results to one receiver, which is a subscriber or the vehicle itself. It applies
// the receiver's topics, region, rate limit and paths. Only one session at a time may call it.
class Feed {
 public:
  // `outbox` may be null if Deliver is never called.
  Feed(const Selection& selection, std::shared_ptr<Outbox> outbox, Metrics* metrics);

  const Topics& topics() const { return topics_; }
  Outbox& outbox() const { return *outbox_; }

  // Replaces the receiver's own paths. Any thread may call it.
  void SetPaths(OwnPaths paths);
  // Whether publications should have a CorridorSource for this feed.
  bool has_own_paths() const;

  // Applies the rate limit: whether to send the scan that ended at `time`. Call it once for each
  // scan.
  bool Admit(uint64_t epoch, TimeNs time);
  // Queues a result, replacing any that is still queued. `publication` must hold this feed's
  // topics.
  void Deliver(std::shared_ptr<const Publication> publication);
  // An alternative to Deliver, for a caller that delivers every message itself: returns the encoded
  // responses.
  std::vector<std::string> Compose(const Publication& publication);

 private:
  class Composer;

  Topics topics_;
  bool usual_layers_;  // Tiles with others are compressed for this receiver alone.
  TimeNs min_period_ns_;

  std::shared_ptr<Outbox> outbox_;
  std::shared_ptr<Composer> composer_;  // Shared with the results that wait in the outbox.
  uint64_t epoch_ = 0;
  TimeNs next_due_ = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_FEED_H_
