#include "engine/stationary/layers.h"

#include <algorithm>

// Each loop is written on bytes and without branches, so that it vectorises.

namespace sightline {
namespace {

// A Bayesian layer's update weights and limits, in steps of kLogOddsUnit. The limits bound how
// long a cell takes to change its mind.
struct Evidence {
  uint8_t Hit(uint8_t odds) const { return std::min<uint8_t>(odds + hit, kEvenOdds + most); }
  uint8_t Miss(uint8_t odds) const { return std::max<uint8_t>(odds - miss, kEvenOdds - least); }

  uint8_t hit;
  uint8_t miss;
  uint8_t most;
  uint8_t least;
};

// Six scans take a certain obstacle to free.
constexpr Evidence kOccupancy = {.hit = 10, .miss = 10, .most = 50, .least = 30};
constexpr Evidence kThinOccupancy = {.hit = 10, .miss = 3, .most = 50, .least = 30};
// A ceiling is hit only where a ring happens to meet it.
constexpr Evidence kOverhang = {.hit = 20, .miss = 4, .most = 60, .least = 0};
// A ring that runs along a curb does not show it, so a miss says little.
constexpr Evidence kCurb = {.hit = 18, .miss = 4, .most = 90, .least = 10};
constexpr Evidence kDrop = {.hit = 10, .miss = 6, .most = 60, .least = 0};
constexpr Evidence kMarking = {.hit = 12, .miss = 5, .most = 60, .least = 15};

constexpr uint8_t kHangingHeight = 0.6 / kHeightUnitM;
constexpr uint8_t kThinHeight = 0.25 / kHeightUnitM;

uint8_t Inverted(uint8_t height) { return 255 - height; }

// The lower of two bounds, of which `stored` is 0 and `seen` 255 if there is none.
uint8_t LowerBound(uint8_t stored, uint8_t seen) {
  return std::min<uint8_t>(stored - 1, seen - 1) + 1;
}

void UpdateOccupancy(const ObservedBlock& __restrict seen, GridBlock& __restrict block) {
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t flags = seen.flags[i];
    const uint8_t top = block[Layer::kObstacleTop][i];
    const uint8_t before = block[Layer::kOccupancy][i];
    // A beam clears a remembered obstacle only if it passes below its top.
    const uint8_t below_top = Inverted(seen.lowest_beam_inverted[i]) < top ? 1 : 0;
    const uint8_t missed = top != 0 ? below_top : flags & ObservedBlock::kOpen;
    // A bar or a chain can lie between two rings, so beams that pass under it say little.
    const uint8_t stored_bottom = block[Layer::kObstacleBottom][i];
    const uint8_t thickness = stored_bottom > kHangingHeight ? top - stored_bottom : 255;
    const uint8_t after_miss =
        thickness < kThinHeight ? kThinOccupancy.Miss(before) : kOccupancy.Miss(before);
    uint8_t odds = missed != 0 ? after_miss : before;
    // Under a tracked object lies only its own trail, from before it was known to move.
    const uint8_t ceiling = (flags & ObservedBlock::kUnderObject) != 0 ? kEvenOdds : 255;
    odds = std::min(odds, ceiling);
    // A solid hit outweighs any history of free space: a planner must see it now.
    const uint8_t solid = kOccupancy.Hit(std::max<uint8_t>(before, kEvenOdds) + kOccupancy.hit);
    const uint8_t hit = (flags & ObservedBlock::kSolidHit) != 0 ? solid : kOccupancy.Hit(before);
    odds = seen.hit_top[i] != 0 ? hit : odds;
    block[Layer::kOccupancy][i] = odds;

    const uint8_t bottom = LowerBound(stored_bottom, Inverted(seen.hit_bottom_inverted[i]));
    block[Layer::kObstacleBottom][i] = odds > kEvenOdds ? bottom : 0;
    const uint8_t new_top = std::max(top, seen.hit_top[i]);
    block[Layer::kObstacleTop][i] = odds > kEvenOdds ? new_top : 0;
  }
}

void UpdateOverhang(const ObservedBlock& __restrict seen, GridBlock& __restrict block) {
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t before = block[Layer::kOverhang][i];
    const uint8_t stored_bottom = block[Layer::kOverhangBottom][i];
    const uint8_t highest = seen.highest_beam[i];
    uint8_t odds = highest > stored_bottom ? kOverhang.Miss(before) : before;
    odds = seen.overhang_top[i] != 0 ? kOverhang.Hit(before) : odds;
    block[Layer::kOverhang][i] = odds;
    const uint8_t bottom = LowerBound(stored_bottom, Inverted(seen.overhang_bottom_inverted[i]));
    block[Layer::kOverhangBottom][i] = odds > kEvenOdds ? bottom : 0;
    const uint8_t top = std::max(block[Layer::kOverhangTop][i], seen.overhang_top[i]);
    block[Layer::kOverhangTop][i] = odds > kEvenOdds ? top : 0;
    const uint8_t clear = std::max(block[Layer::kClearHeight][i], highest);
    block[Layer::kClearHeight][i] = seen.hit_top[i] != 0 ? 0 : clear;
  }
}

// For a feature of the ground: a return from the cell that does not show it is a miss.
void UpdateFeature(const ObservedBlock& __restrict seen, uint8_t flag, Evidence evidence,
                   LayerCells& __restrict layer) {
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t before = layer[i];
    const uint8_t odds = seen.brightness[i] != 0 ? evidence.Miss(before) : before;
    layer[i] = (seen.flags[i] & flag) != 0 ? evidence.Hit(before) : odds;
  }
}

// A low pass with weight 3/4 on the past (Matthaei et al. 2014, equation 1).
void UpdateReflectance(const ObservedBlock& __restrict seen, LayerCells& __restrict layer) {
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t measured = seen.brightness[i];
    const uint8_t before = layer[i] != 0 ? layer[i] : measured;
    const uint8_t filtered = (3 * before + measured + 2) / 4;
    layer[i] = measured != 0 ? filtered : before;
  }
}

void UpdateGroundAge(const ObservedBlock& __restrict seen, uint8_t elapsed,
                     LayerCells& __restrict layer) {
  const uint8_t saturates_from = kNeverSeen - 1 - elapsed;
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t aged = std::max<uint8_t>(std::min(layer[i], saturates_from) + elapsed, layer[i]);
    const uint8_t ground = (seen.flags[i] & ObservedBlock::kGroundSeen) | seen.brightness[i];
    layer[i] = ground != 0 ? 0 : aged;
  }
}

}  // namespace

void UpdateLayers(const ObservedBlock& seen, TimeNs time, GridBlock* block) {
  UpdateOccupancy(seen, *block);
  UpdateOverhang(seen, *block);
  UpdateFeature(seen, ObservedBlock::kCurb, kCurb, (*block)[Layer::kCurb]);
  UpdateFeature(seen, ObservedBlock::kDrop, kDrop, (*block)[Layer::kDrop]);
  UpdateFeature(seen, ObservedBlock::kMarking, kMarking, (*block)[Layer::kMarking]);
  UpdateReflectance(seen, (*block)[Layer::kReflectance]);
  // Counting whole units of the clock, not of the interval, keeps fast sensors from losing time.
  const TimeNs elapsed = block->revision == 0 ? 0 : time / kAgeUnitNs - block->time / kAgeUnitNs;
  UpdateGroundAge(seen, std::clamp<TimeNs>(elapsed, 0, kNeverSeen - 1),
                  (*block)[Layer::kGroundAge]);
  block->time = time;
}

}  // namespace sightline
