#include "engine/stationary/grid/cell_witnesses.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "engine/core/fast_math.h"
#include "engine/core/frame/motion_evidence.h"
#include "engine/core/simd.h"

namespace sightline {
namespace {

// A cell's byte holds its witness, counted from 1, and these two flags.
constexpr uint8_t kWitnessMask = 0x0F;
constexpr uint8_t kWasHit = 0x10;
constexpr uint8_t kInNewShadow = 0x20;

uint8_t CodeOf(int sensor) { return sensor + 1; }

// Whether the frame's beams passed through the obstacle that a cell remembers.
bool SeesThrough(const SensorFrame& frame, const GroundMap& ground, double cell_size_m,
                 const GridBlock& block, int cell) {
  const int row = cell >> kBlockShift;
  const Vec2 world =
      cell_size_m * Vec2{static_cast<double>(block.key.x) * kBlockSide + cell % kBlockSide + 0.5,
                         static_cast<double>(block.key.y) * kBlockSide + row + 0.5};
  const GroundMap::Entry* seen = ground.Find(world, frame.time);
  const double ground_z =
      (seen != nullptr ? seen->z : frame.world_from_vehicle.position.z) - frame.origin().z;
  const auto z_of = [&](Layer layer) {
    return static_cast<float>(ground_z + kHeightUnitM * block[layer][cell]);
  };
  const Vec2 local = world - frame.origin().xy();
  const Probe probe = {static_cast<float>(local.x), static_cast<float>(local.y),
                       z_of(Layer::kObstacleBottom), z_of(Layer::kObstacleTop),
                       z_of(Layer::kObstacleBottom)};
  Sight sight;
  frame.visibility->Inspect(0, 0, {&probe, 1}, {&sight, 1});
  return sight.free;
}

}  // namespace

CellWitnesses::CellWitnesses(const GridWindow& window, float max_open_beam_height_m)
    : side_(window.side),
      max_open_beam_height_(ToHeightUnits(max_open_beam_height_m)),
      blocks_(window.slots()) {}

int CellWitnesses::IndexOf(BlockKey key) const {
  const auto wrapped = [this](int32_t value) { return (value % side_ + side_) % side_; };
  return wrapped(key.y) * side_ + wrapped(key.x);
}

void CellWitnesses::Prepare(const SensorFrame& frame, const BlockGrid& grid,
                            const Observation& observation) {
  constexpr float kNearM = 8;
  constexpr float kShadowM = 0.9F;
  const GridWindow& window = grid.window();
  for (int slot = 0; slot < window.slots(); ++slot) {
    if (observation.touched(slot) && grid.Find(slot) == nullptr)
      blocks_[IndexOf(window.KeyOf(slot))] = {};
  }
  const int steps = static_cast<int>(2 * kShadowM / window.cell_size_m);
  for (int index = 0; index < frame.volumes.size(); ++index) {
    const Volume& volume = frame.volumes[index];
    if (volume.range_m > kNearM || volume.bottom_m > kMaxEvidenceBottomM ||
        frame.clusters.IsNoise(index))
      continue;
    const Vec2 hit = window.ToGrid(frame.ToWorld(volume.x, volume.y));
    const Vec2 step =
        0.5 / std::max<double>(Hypot(volume.x, volume.y), 0.05) * Vec2{volume.x, volume.y};
    for (int i = 0; i <= steps; ++i) {
      const Vec2 at = hit + i * step;
      if (!window.Contains(at.x, at.y)) break;
      const auto [slot, cell] = window.AddressOf(static_cast<int>(at.x), static_cast<int>(at.y));
      uint8_t& witness = blocks_[IndexOf(window.KeyOf(slot))][cell];
      if (witness == 0 && observation.touched(slot)) witness = CodeOf(frame.sensor) | kInNewShadow;
    }
  }
}

void CellWitnesses::Review(const SensorFrame& frame, const GroundMap& ground,
                           bool trusts_blind_zone, double cell_size_m, ObservedBlock* observed,
                           GridBlock* block) {
  constexpr uint16_t kOpenBit = ObservedBlock::kOpen << 8;
  LayerCells& witnesses = blocks_[IndexOf(block->key)];
  LayerCells passes_under;
  Vectorised([&, own = CodeOf(frame.sensor), max_open = max_open_beam_height_] {
#pragma GCC ivdep
    for (int i = 0; i < kBlockCells; ++i) {
      const uint16_t beam = observed->lowest_beam[i];
      const uint8_t flags = beam >> 8;
      const uint8_t height = 255 - (beam & 0xFF);
      const uint8_t before = witnesses[i];
      const uint8_t witness = before & kWitnessMask;
      const bool foreign = (witness != 0) & (witness != own);
      const bool has_obstacle = (*block)[Layer::kObstacleTop][i] != 0;
      const bool flagged_open = (flags & ObservedBlock::kOpen) != 0;
      const bool shown = (height <= max_open) | ((flags & ObservedBlock::kGroundSeen) != 0);
      const bool awaits_second_hit = ((before & kWasHit) != 0) & !has_obstacle;
      const bool overruled = shown ? foreign & awaits_second_hit : foreign | !trusts_blind_zone;
      observed->lowest_beam[i] = overruled ? beam & ~kOpenBit : beam;
      passes_under[i] = foreign & (height < (*block)[Layer::kObstacleBottom][i]);

      uint8_t& odds = (*block)[Layer::kOccupancy][i];
      odds = std::max<uint8_t>(odds, (before & kInNewShadow) != 0 ? kEvenOdds : 0);
      const uint8_t unhit = flagged_open & shown & !has_obstacle ? own : before & ~kInNewShadow;
      witnesses[i] = observed->hit_top[i] != 0 ? own | kWasHit : unhit;
    }
    ForEachWhere(
        kBlockCells, [&](int i) { return passes_under[i] != 0; },
        [&](int i) {
          if (!SeesThrough(frame, ground, cell_size_m, *block, i)) observed->lowest_beam[i] = 0;
        });
  });
}

bool CellWitnesses::HasWitnessed(int sensor, BlockKey key) const {
  return std::ranges::any_of(blocks_[IndexOf(key)],
                             [&](uint8_t cell) { return (cell & kWitnessMask) == CodeOf(sensor); });
}

void CellWitnesses::Erase(int sensor, GridBlock* block) const {
  constexpr std::array kErased = {Layer::kOccupancy,   Layer::kObstacleBottom, Layer::kObstacleTop,
                                  Layer::kClearHeight, Layer::kCurb,           Layer::kMarking,
                                  Layer::kGroundAge,   Layer::kRoughness};
  const LayerCells& witnesses = blocks_[IndexOf(block->key)];
  for (int cell = 0; cell < kBlockCells; ++cell) {
    if ((witnesses[cell] & kWitnessMask) != CodeOf(sensor)) continue;
    for (const Layer layer : kErased) (*block)[layer][cell] = BlankValue(layer);
  }
}

}  // namespace sightline
