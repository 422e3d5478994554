#ifndef SIGHTLINE_SERVICE_PUBLISH_TILE_LEDGER_H_
#define SIGHTLINE_SERVICE_PUBLISH_TILE_LEDGER_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/stationary/grid_block.h"
#include "service/publish/selection.h"

namespace sightline::service_internal {

// Knows which tiles one receiver holds. Changes are worked out against that, not against the
// previous scan, so any number of scans may be left out in between.
class TileLedger {
 public:
  struct Changes {
    bool reset = false;  // The receiver is to forget all its tiles first.
    std::vector<BlockKey> removed;
    std::vector<const GridBlock*> blocks;  // New or changed; they point into the snapshot.
  };

  TileLedger(LayerSet layers, const Region& region)
      : only_fused_((layers & ~kFusedLayers).none()), region_(region) {}

  // Returns the changes that bring the receiver up to date with `grid`, and records them as sent.
  Changes Advance(uint64_t epoch, const GridSnapshot& grid, Vec2 vehicle_position);

 private:
  struct Held {
    BlockKey key;
    uint64_t revision = 0;
  };

  bool only_fused_;
  Region region_;
  std::optional<uint64_t> epoch_;
  std::vector<Held> held_;  // Ordered by key.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_TILE_LEDGER_H_
