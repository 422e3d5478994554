#include "service/publish/tile_ledger.h"

#include <utility>

#include "engine/core/check.h"

namespace sightline::service_internal {
namespace {

Rectangle AreaOf(BlockKey key, double cell_size_m) {
  const double side_m = kBlockSide * cell_size_m;
  const Vec2 corner = {key.x * side_m, key.y * side_m};
  return {corner, corner + Vec2{side_m, side_m}};
}

}  // namespace

TileLedger::Changes TileLedger::Advance(uint64_t epoch, const GridSnapshot& grid,
                                        Vec2 vehicle_position) {
  Changes changes = {.reset = std::exchange(epoch_, epoch) != epoch};
  const std::vector<Held> before = changes.reset ? std::vector<Held>() : std::move(held_);
  held_.clear();
  held_.reserve(grid.blocks.size());

  // Both lists are ordered by key, so one walk along them finds all differences.
  auto old = before.begin();
  for (const auto& block : grid.blocks) {
    if (!region_.Touches(AreaOf(block->key, grid.cell_size_m), vehicle_position)) continue;
    for (; old != before.end() && old->key < block->key; ++old) changes.removed.push_back(old->key);

    const uint64_t revision = only_fused_ ? block->fused_revision : block->revision;
    const bool is_held = old != before.end() && old->key == block->key;
    if (!is_held || old->revision != revision) changes.blocks.push_back(block.get());
    if (is_held) ++old;
    SIGHTLINE_DCHECK(held_.empty() || held_.back().key < block->key);
    held_.push_back({block->key, revision});
  }
  for (; old != before.end(); ++old) changes.removed.push_back(old->key);
  return changes;
}

}  // namespace sightline::service_internal
