#include "service/publish/own_corridors.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <utility>

#include "engine/core/check.h"
#include "engine/corridor_reader.h"
#include "service/ops/limits.h"

namespace sightline::service_internal {

int64_t OwnPaths::EstimateBytes() const {
  // A corridor with the default options has a tenth of this. The work budget bounds their sum.
  constexpr int64_t kBytesPerCorridor = 128 << 10;
  int64_t bytes = std::min<int64_t>(kBytesPerCorridor * std::ssize(paths), kMaxResponseBytes);
  // The set before this one may still be in use.
  for (const Path& path : paths) bytes += 2 * sizeof(Vec2) * path.points.size();
  return bytes;
}

bool OwnCorridors::ReadNext(const Publication& publication) {
  if (!wanted()) return false;
  const std::vector<Path>& paths = paths_->paths;
  const Path& path = paths.at(pieces_.size());
  other_epoch_ = paths_->epoch != 0 && paths_->epoch != publication.epoch();
  CorridorReader::Reading reading = {.corridor = {.path_id = path.id}};
  if (!other_epoch_) {
    const CorridorReader* reader = publication.corridor_source().reader.get();
    SIGHTLINE_CHECK(reader != nullptr);
    reading = reader->Read(path, static_cast<int>(paths.size())).value();
  }
  cut_back_ |= reading.cut_back;
  pieces_.push_back(Publication::CorridorPiece(reading.corridor));
  return pieces_.size() < paths.size();
}

}  // namespace sightline::service_internal
