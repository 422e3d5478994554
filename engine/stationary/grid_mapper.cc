#include "engine/stationary/grid_mapper.h"

#include "engine/core/parallel.h"
#include "engine/core/simd.h"
#include "engine/stationary/fusion.h"
#include "engine/stationary/layers.h"
#include "engine/stationary/return_painter.h"

namespace sightline {

GridMapper::GridMapper(const GridOptions& options, const VehicleShape& vehicle,
                       std::optional<DropLimits> offroad_ability)
    : options_(options),
      rough_(offroad_ability.has_value()),
      passage_height_m_(options.PassageHeight(vehicle)),
      grid_(options.size_m, options.cell_size_m),
      beams_(options, passage_height_m_, offroad_ability.value_or(DropLimits())) {}

void GridMapper::Clear() {
  grid_.Clear();
  texture_.Clear();
}

void GridMapper::Observe(const PlacedScan& scan, const Clusters& clusters,
                         Observation* observation) {
  observation->Resize(grid_.window().slots());
  grid_.CentreOn(scan.origin().xy());
  texture_.Adapt(scan);
  beams_.PaintLowest(scan, clusters, grid_.window(), observation);
  beams_.PaintHighest(scan, revision_, grid_.window(), observation);
  ReturnPainter returns(scan, grid_.window(), observation);
  returns.PaintGround(texture_);
  returns.PaintCurbs();
  if (rough_) returns.PaintCriticalSurface(texture_);
}

void GridMapper::Update(const PlacedScan& scan, const Clusters& clusters,
                        std::span<const TrackedBox> boxes, Observation* observation) {
  ReturnPainter returns(scan, grid_.window(), observation);
  returns.PaintVolumes(clusters, passage_height_m_);
  returns.PaintObjects(clusters, boxes);
  UpdateBlocks(scan.time, observation);
}

void GridMapper::UpdateBlocks(TimeNs time, Observation* observation) {
  // Out of sight a block changes only by age, so it is visited rarely.
  constexpr TimeNs kAgeingPeriodNs = kNsPerSecond;
  const auto max_ground_age =
      static_cast<uint8_t>(FromSeconds(options_.ground_seen_lifetime_s) / kAgeUnitNs);
  const auto update = rough_ ? UpdateRoughLayers : UpdateLayers;
  const auto fuse = rough_ ? FuseRoughLayers : FuseLayers;
  ++revision_;
  due_blocks_.clear();
  for (int slot = 0; slot < grid_.window().slots(); ++slot) {
    const GridBlock* known = grid_.Find(slot);
    const bool aged = known != nullptr && time - known->time >= kAgeingPeriodNs;
    if (observation->touched(slot) || aged) due_blocks_.emplace_back(slot, &grid_.Write(slot));
  }
  ForEachInParallel(std::ssize(due_blocks_), [&](int index) {
    const auto [slot, block] = due_blocks_[index];
    // The loops go through many short planes at once, which the processor does not foresee.
    Prefetch(&observation->block(slot), 1);
    Prefetch(block, 1);
    update(observation->block(slot), time, block);
    if (fuse(max_ground_age, block) || block->revision == 0) block->fused_revision = revision_;
    block->revision = revision_;
    observation->Clear(slot);
  });
}

}  // namespace sightline
