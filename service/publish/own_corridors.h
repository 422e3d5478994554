// The corridors along a subscriber's own paths.

#ifndef SIGHTLINE_SERVICE_PUBLISH_OWN_CORRIDORS_H_
#define SIGHTLINE_SERVICE_PUBLISH_OWN_CORRIDORS_H_

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "engine/stationary/corridor.h"
#include "service/publish/publication.h"

namespace sightline::service_internal {

// A validated v1::PlannerPaths.
struct OwnPaths {
  // An estimate of the memory for the paths, and for their corridors in one result.
  int64_t EstimateBytes() const;

  uint64_t id = 0;
  uint64_t epoch = 0;       // 0 for any.
  std::vector<Path> paths;  // With none, the subscriber gets the session's corridors.
};

// Reads and encodes one result's corridors, a path at a time.
class OwnCorridors {
 public:
  // `paths` is null for a receiver that has never given any.
  explicit OwnCorridors(std::shared_ptr<const OwnPaths> paths = nullptr)
      : paths_(std::move(paths)) {}

  // Whether they take the place of the session's corridors.
  bool wanted() const { return paths_ != nullptr && !paths_->paths.empty(); }
  // Does the next path, and returns whether any is left. If they are wanted, `publication` must
  // have a corridor reader.
  bool ReadNext(const Publication& publication);

  const OwnPaths* paths() const { return paths_.get(); }
  // As Publication::corridors.
  const std::vector<std::string>& pieces() const { return pieces_; }
  bool cut_back() const { return cut_back_; }
  // The paths are of another epoch than the result, so the corridors are empty.
  bool other_epoch() const { return other_epoch_; }

 private:
  std::shared_ptr<const OwnPaths> paths_;
  std::vector<std::string> pieces_;
  bool cut_back_ = false;
  bool other_epoch_ = false;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_OWN_CORRIDORS_H_
