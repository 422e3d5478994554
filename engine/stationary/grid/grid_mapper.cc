#include "engine/stationary/grid/grid_mapper.h"

#include <cstdint>
#include <iterator>
#include <span>

#include "engine/core/parallel.h"
#include "engine/core/simd.h"
#include "engine/stationary/grid/obstacle_painter.h"

namespace sightline {

GridMapper::GridMapper(const GridOptions& options, const VehicleShape& vehicle, LayerSet layers)
    : options_(options),
      layers_(layers),
      passage_height_m_(options.PassageHeight(vehicle)),
      grid_(options.size_m, options.cell_size_m) {}

void GridMapper::Restore(const State& state) {
  revision_ = state.revision;
  grid_.Restore(state.grid);
}

void GridMapper::ObserveNothing(const SensorFrame& frame, Observation* observation) {
  observation->Resize(grid_.window().slots());
  grid_.CentreOn(frame.origin().xy());
}

void GridMapper::Observe(const SensorFrame& frame, Observation* observation) {
  ObserveNothing(frame, observation);
  frame.visibility->CastRays(grid_.window(), revision_, observation);
}

void GridMapper::Update(const SensorFrame& frame, const LabelledClusters& labelled,
                        std::span<const TrackedBox> boxes, Observation* observation) {
  const LocalObservation local(grid_.window(), frame.origin().xy(), observation);
  PaintVolumes(frame, labelled, passage_height_m_, local);
  PaintTracks(frame, labelled, boxes, local);
  UpdateBlocks(frame.time, observation);
}

void GridMapper::UpdateBlocks(TimeNs time, Observation* observation) {
  // Out of sight a block changes only by age, so it is visited rarely.
  constexpr TimeNs kAgeingPeriodNs = kNsPerSecond;
  const auto max_ground_age =
      static_cast<uint8_t>(FromSeconds(options_.ground_seen_lifetime_s) / kAgeUnitNs);

  ++revision_;
  due_blocks_.clear();
  for (int slot = 0; slot < grid_.window().slots(); ++slot) {
    const GridBlock* known = grid_.Find(slot);
    const bool aged = known != nullptr && time - known->time >= kAgeingPeriodNs;
    if (observation->touched(slot) || aged) due_blocks_.emplace_back(slot, &grid_.Write(slot));
  }
  ForEachInParallel(std::ssize(due_blocks_), [&](int index) {
    const auto [slot, block] = due_blocks_[index];
    // The loops read many short arrays at once, which the hardware prefetcher does not follow.
    Prefetch(&observation->block(slot), 1);
    Prefetch(block, 1);
    layers_.update(observation->block(slot), time, block);
    if (layers_.fuse(max_ground_age, block) || block->revision == 0)
      block->fused_revision = revision_;
    block->revision = revision_;
    observation->Clear(slot);
  });
}

}  // namespace sightline
