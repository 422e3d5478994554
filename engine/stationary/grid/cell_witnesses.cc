#include "engine/stationary/grid/cell_witnesses.h"

#include <algorithm>
#include <array>
#include <cmath>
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

uint8_t MaskIf(bool condition) { return Pick<uint8_t>(condition, 0xFF, 0); }

struct ReviewRules {
  uint8_t own_code;
  uint8_t max_open_beam_height;
  uint8_t distrusts_blind_zone;  // A mask.
};

// Written on byte masks and without branches, so that it vectorises. `passes_under` marks the other
// sensors' obstacles that the lowest beam went under.
void ReviewCells(const ReviewRules rules, ObservedBlock& __restrict seen,
                 GridBlock& __restrict block, LayerCells& __restrict witnesses,
                 LayerCells& __restrict passes_under) {
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i) {
    const uint16_t beam = seen.lowest_beam[i];
    const uint8_t flags = beam >> 8;
    const uint8_t height = ~beam;
    const uint8_t before = witnesses[i];
    const uint8_t witness = before & kWitnessMask;
    const uint8_t foreign = MaskIf(witness != 0) & MaskIf(witness != rules.own_code);
    const uint8_t no_obstacle = MaskIf(block[Layer::kObstacleTop][i] == 0);
    // Otherwise it is open only as part of the blind zone.
    const uint8_t shown = MaskIf(height <= rules.max_open_beam_height) |
                          MaskIf((flags & ObservedBlock::kGroundSeen) != 0);
    const uint8_t awaits_second_hit = MaskIf((before & kWasHit) != 0) & no_obstacle;
    const uint8_t overruled =
        (shown & foreign & awaits_second_hit) | (~shown & (foreign | rules.distrusts_blind_zone));
    seen.lowest_beam[i] = beam & ~((overruled & ObservedBlock::kOpen) << 8);
    passes_under[i] = foreign & MaskIf(height < block[Layer::kObstacleBottom][i]);

    const uint8_t least_odds = MaskIf((before & kInNewShadow) != 0) & kEvenOdds;
    block[Layer::kOccupancy][i] = std::max(block[Layer::kOccupancy][i], least_odds);
    const uint8_t saw_free = MaskIf((flags & ObservedBlock::kOpen) != 0) & shown & no_obstacle;
    const auto unhit = Pick<uint8_t>(saw_free != 0, rules.own_code, before & ~kInNewShadow);
    witnesses[i] = Pick<uint8_t>(seen.hit_top[i] != 0, rules.own_code | kWasHit, unhit);
  }
}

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
  Vec2 last_hit = {-1, -1};
  for (int index = 0; index < frame.volumes.size(); ++index) {
    const Volume& volume = frame.volumes[index];
    if (volume.range_m > kNearM || volume.bottom_m > kMaxEvidenceBottomM ||
        frame.clusters.IsNoise(index))
      continue;
    const Vec2 hit = window.ToGrid(frame.ToWorld(volume.x, volume.y));
    // Near the sensor, dozens of volumes in a row cast the same shadow.
    constexpr double kSameShadowCells = 0.3;
    if (std::abs(hit.x - last_hit.x) + std::abs(hit.y - last_hit.y) < kSameShadowCells) continue;
    last_hit = hit;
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
  const ReviewRules rules = {CodeOf(frame.sensor), max_open_beam_height_,
                             MaskIf(!trusts_blind_zone)};
  LayerCells& witnesses = blocks_[IndexOf(block->key)];
  LayerCells passes_under;
  Vectorised([&] {
    ReviewCells(rules, *observed, *block, witnesses, passes_under);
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
                                  Layer::kGroundAge,   Layer::kRoughness,      Layer::kStep,
                                  Layer::kRoadway};
  const LayerCells& witnesses = blocks_[IndexOf(block->key)];
  for (int cell = 0; cell < kBlockCells; ++cell) {
    if ((witnesses[cell] & kWitnessMask) != CodeOf(sensor)) continue;
    for (const Layer layer : kErased) (*block)[layer][cell] = BlankValue(layer);
  }
}

}  // namespace sightline
