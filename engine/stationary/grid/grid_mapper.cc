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

void GridMapper::ShareAmongSensors(const GroundMap* ground) {
  ground_ = ground;
  witnesses_.emplace(grid_.window(), options_.max_open_beam_height_m);
}

bool GridMapper::Fits(const State& state) const {
  return grid_.Fits(state.grid) &&
         (witnesses_ ? witnesses_->Fits(state.witnesses) : state.witnesses.empty());
}

GridMapper::State GridMapper::Save() const {
  return {revision_, scans_, grid_.Save(),
          witnesses_ ? witnesses_->state() : CellWitnesses::State()};
}

void GridMapper::Restore(const State& state) {
  if (witnesses_) witnesses_->Restore(state.witnesses);
  revision_ = state.revision;
  scans_ = state.scans;
  grid_.Restore(state.grid);
}

void GridMapper::ObserveNothing(const SensorFrame& frame, Observation* observation) {
  observation->Resize(grid_.window().slots());
  // A window that followed each sensor in turn would keep losing the blocks at its edge.
  grid_.CentreOn((witnesses_ ? frame.world_from_vehicle.position : frame.origin()).xy());
}

void GridMapper::Observe(const SensorFrame& frame, Observation* observation) {
  ObserveNothing(frame, observation);
  frame.visibility->CastRays(grid_.window(), scans_[frame.sensor], observation);
}

void GridMapper::Update(const SensorFrame& frame, const LabelledClusters& labelled,
                        std::span<const TrackedBox> boxes, Observation* observation) {
  const LocalObservation local(grid_.window(), frame.origin().xy(), observation);
  PaintVolumes(frame, labelled, passage_height_m_, local);
  PaintTracks(frame, labelled, boxes, local);
  if (layers_.has_roadway)
    roadway_.Find(grid_, frame.world_from_vehicle.position.xy(), observation);
  if (witnesses_) witnesses_->Prepare(frame, grid_, *observation);
  UpdateBlocks(frame, observation);
}

void GridMapper::ForgetSensor(int sensor) {
  if (!witnesses_) return;
  ++revision_;
  for (int slot = 0; slot < grid_.window().slots(); ++slot) {
    const GridBlock* known = grid_.Find(slot);
    if (known == nullptr || !witnesses_->HasWitnessed(sensor, known->key)) continue;
    GridBlock& block = grid_.Write(slot);
    witnesses_->Erase(sensor, &block);
    Fuse(&block);
  }
}

void GridMapper::AddImageCells(std::span<const CellBrightness> cells) {
  ++revision_;
  // The cells come block by block.
  for (auto next = cells.begin(); next != cells.end();) {
    const int slot = next->address.slot;
    GridBlock& block = grid_.Write(slot);
    for (; next != cells.end() && next->address.slot == slot; ++next)
      UpdateCameraLayers(next->address.cell, next->brightness, &block);
    Fuse(&block);
  }
}

void GridMapper::Fuse(GridBlock* block) const {
  const auto max_ground_age =
      static_cast<uint8_t>(FromSeconds(options_.ground_seen_lifetime_s) / kAgeUnitNs);
  if (layers_.fuse(max_ground_age, block) || block->revision == 0)
    block->fused_revision = revision_;
  block->revision = revision_;
}

void GridMapper::UpdateBlocks(const SensorFrame& frame, Observation* observation) {
  // Out of sight a block changes only by age, so it is visited rarely.
  constexpr TimeNs kAgeingPeriodNs = kNsPerSecond;
  const TimeNs time = frame.time;
  ++scans_[frame.sensor];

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
    if (witnesses_ && observation->touched(slot)) {
      witnesses_->Review(frame, *ground_, trusts_blind_zone_, options_.cell_size_m,
                         &observation->Touch(slot), block);
    }
    if (observation->touched(slot))
      PaintSeenThrough(frame, *block, options_.cell_size_m, &observation->Touch(slot));
    layers_.update(observation->block(slot), time, block);
    Fuse(block);
    observation->Clear(slot);
  });
}

}  // namespace sightline
