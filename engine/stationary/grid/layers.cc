#include "engine/stationary/grid/layers.h"

#include <algorithm>
#include <cstdint>

#include "engine/core/fast_math.h"
#include "engine/core/simd.h"

// Each loop is written on bytes and without branches, so that it vectorises.

namespace sightline {
namespace {

// A layer's weights for a hit and a miss, and its limits above and below even odds, in steps of
// kLogOddsUnit. The limits bound how many scans a cell needs to change its class.
struct LogOddsRule {
  uint8_t Hit(uint8_t odds) const { return std::min<uint8_t>(odds + hit, kEvenOdds + most); }
  uint8_t Miss(uint8_t odds) const { return std::max<uint8_t>(odds - miss, kEvenOdds - least); }

  uint8_t hit;
  uint8_t miss;
  uint8_t most;
  uint8_t least;
};

// Six scans whose beams pass below its top take a certain obstacle to free. Something thin that is
// high above the ground may lie between two rings, and takes seventeen.
constexpr LogOddsRule kOccupancy = {.hit = 10, .miss = 10, .most = 50, .least = 30};
constexpr LogOddsRule kThinOccupancy = {.hit = 10, .miss = 3, .most = 50, .least = 30};
static_assert(kHangingOdds > kEvenOdds + kOccupancy.most);
// A ceiling is hit only where a ring happens to meet it.
constexpr LogOddsRule kOverhang = {.hit = 20, .miss = 10, .most = 60, .least = 0};
// A step takes two sights. A ring that runs along it does not show it, so a miss has a low weight.
constexpr LogOddsRule kStep = {.hit = kStepHit, .miss = 3, .most = 90, .least = 10};
constexpr LogOddsRule kFacingStep = {.hit = 14, .miss = 0, .most = 28, .least = 0};
// The same holds for a column that runs along a rut.
constexpr LogOddsRule kCritical = {.hit = 12, .miss = 6, .most = 90, .least = 10};
// A curb has been confirmed by its neighbours already, so one sight is enough.
constexpr LogOddsRule kCurb = {.hit = 26, .miss = 6, .most = 60, .least = 10};
constexpr LogOddsRule kRough = {.hit = 16, .miss = 10, .most = 60, .least = 30};
// A parked car or a bend hides roadway from the vehicle too, so a miss has a low weight.
constexpr LogOddsRule kRoadway = {.hit = 10, .miss = 5, .most = 60, .least = 30};
// A return from the cell refutes a drop. Level ground on both sides of it says little, since sparse
// rings often straddle a ditch.
constexpr LogOddsRule kDrop = {.hit = 26, .miss = 12, .most = 60, .least = 0};
constexpr LogOddsRule kDropBetweenRings = {.hit = 0, .miss = 1, .most = 60, .least = 0};
constexpr LogOddsRule kMarking = {.hit = 12, .miss = 5, .most = 60, .least = 15};

// Heights are uncertain by a step, so a beam just below an obstacle's top may have passed over it.
// A beam at the lowest step, which is the ground, passes below any top.
uint8_t SureTop(uint8_t top) { return std::max<uint8_t>(top, 3) - 1; }

uint8_t Inverted(uint8_t height) { return 255 - height; }

// The lower of two heights. "No value" is 0 in `stored`, and 255 in `seen`.
uint8_t LowerBound(uint8_t stored, uint8_t seen) {
  return std::min<uint8_t>(stored - 1, seen - 1) + 1;
}

// The value where there is evidence of something, and 0 elsewhere.
uint8_t IfLikely(uint8_t odds, uint8_t value) { return Pick<uint8_t>(odds > kEvenOdds, value, 0); }

// An observed block with its lowest beams unpacked into bytes.
struct Unpacked {
  explicit Unpacked(const ObservedBlock& block) : planes(block) {
    ForBatch(kBlockCells, [&](int i) {
      flags[i] = block.flags[i] | block.lowest_beam[i] >> 8;
      lowest_beam[i] = Inverted(block.lowest_beam[i]);
    });
  }

  const ObservedBlock& planes;
  alignas(64) LayerCells flags;
  LayerCells lowest_beam;
};

void UpdateOccupancy(const Unpacked& __restrict seen, GridBlock& __restrict block) {
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t flags = seen.flags[i];
    const uint8_t hit_top = seen.planes.hit_top[i];
    const uint8_t before = block[Layer::kOccupancy][i];
    const uint8_t bottom = block[Layer::kObstacleBottom][i];
    const uint8_t top = block[Layer::kObstacleTop][i];

    // A beam clears a remembered obstacle only if it passes below its top. A bar or a chain can lie
    // between two rings, so beams that pass under it say little.
    const uint8_t below_top = Pick<uint8_t>(seen.lowest_beam[i] < SureTop(top), 1, 0);
    const auto missed = Pick<uint8_t>(top != 0, below_top, flags & ObservedBlock::kOpen);
    const uint8_t findings = seen.planes.findings[i];
    const uint8_t if_thin = Pick(before == kHangingOdds, before, kThinOccupancy.Miss(before));
    const uint8_t after_miss =
        Pick(AndNot(IsThinAndHigh(bottom, top), (findings & ObservedBlock::kSeenThrough) != 0),
             if_thin, kOccupancy.Miss(before));
    uint8_t odds = Pick(missed != 0, after_miss, before);
    // Obstacle cells under a tracked object are its own, from before it was known to move. They
    // become unknown.
    odds =
        std::min(odds, Pick<uint8_t>((flags & ObservedBlock::kUnderObject) != 0, kEvenOdds, 255));
    // A solid hit outweighs any history of free space: a planner must see it now.
    const auto boosted =
        Pick<uint8_t>((flags & ObservedBlock::kSolidHit) != 0,
                      std::max<uint8_t>(before, kEvenOdds) + kOccupancy.hit, before);
    odds = Pick(hit_top != 0, kOccupancy.Hit(boosted), odds);
    odds = Pick((findings & ObservedBlock::kHangingHit) != 0, kHangingOdds, odds);

    block[Layer::kOccupancy][i] = odds;
    block[Layer::kObstacleBottom][i] =
        IfLikely(odds, LowerBound(bottom, Inverted(seen.planes.hit_bottom_inverted[i])));
    block[Layer::kObstacleTop][i] = IfLikely(odds, std::max(top, hit_top));
  }
}

void UpdateOverhang(const Unpacked& __restrict seen, GridBlock& __restrict block) {
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t highest = seen.planes.highest_beam[i];
    const uint8_t hit_top = seen.planes.overhang_top[i];
    const uint8_t before = block[Layer::kOverhang][i];
    const uint8_t bottom = block[Layer::kOverhangBottom][i];
    const uint8_t top = block[Layer::kOverhangTop][i];
    const uint8_t clear = block[Layer::kClearHeight][i];
    const uint8_t odds = Pick(hit_top != 0, kOverhang.Hit(before),
                              Pick(highest > bottom, kOverhang.Miss(before), before));
    block[Layer::kOverhang][i] = odds;
    block[Layer::kOverhangBottom][i] =
        IfLikely(odds, LowerBound(bottom, Inverted(seen.planes.overhang_bottom_inverted[i])));
    block[Layer::kOverhangTop][i] = IfLikely(odds, std::max(top, hit_top));
    block[Layer::kClearHeight][i] =
        Pick<uint8_t>(seen.planes.hit_top[i] != 0, 0, std::max(clear, highest));
  }
}

// For a feature of the ground: a return from the cell that does not show it is a miss.
void UpdateFeature(const Unpacked& __restrict seen, const LayerCells& flags, uint8_t flag,
                   LogOddsRule rule, LayerCells& __restrict layer) {
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t before = layer[i];
    const uint8_t odds = seen.planes.brightness[i] != 0 ? rule.Miss(before) : before;
    layer[i] = (flags[i] & flag) != 0 ? rule.Hit(before) : odds;
  }
}

// Drops the evidence for a feature from the cells that have the flag.
void Forget(const LayerCells& flags, uint8_t flag, LayerCells& __restrict layer) {
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i)
    layer[i] = std::min(layer[i], Pick<uint8_t>((flags[i] & flag) != 0, kEvenOdds, 255));
}

// A drop is inferred for ground that no beam reached, so it yields to any sight of that ground.
void UpdateDrop(const Unpacked& __restrict seen, LayerCells& __restrict layer) {
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t before = layer[i];
    uint8_t odds =
        (seen.flags[i] & ObservedBlock::kGroundSeen) != 0 ? kDropBetweenRings.Miss(before) : before;
    odds = seen.planes.brightness[i] != 0 ? kDrop.Miss(before) : odds;
    layer[i] = (seen.flags[i] & ObservedBlock::kDrop) != 0 ? kDrop.Hit(before) : odds;
  }
}

// Between sparse rings, a ramp may pass for a step that faces the sensor. But only a step is found
// in the same cell again, so it takes two sights.
void UpdateSteps(const Unpacked& __restrict seen, LayerCells& __restrict layer) {
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t before = layer[i];
    uint8_t odds = seen.planes.brightness[i] != 0 ? kStep.Miss(before) : before;
    const uint8_t after_facing =
        std::max(before, kFacingStep.Hit(std::max<uint8_t>(before, kEvenOdds)));
    odds = (seen.planes.findings[i] & ObservedBlock::kFacingStep) != 0 ? after_facing : odds;
    layer[i] = (seen.flags[i] & ObservedBlock::kStep) != 0 ? kStep.Hit(before) : odds;
  }
}

// A low pass with weight 3/4 on the past (Matthaei et al. 2014, equation 1).
uint8_t LowPass(uint8_t stored, uint8_t measured) {
  const uint8_t before = stored != 0 ? stored : measured;
  const uint8_t filtered = (3 * before + measured + 2) / 4;
  return measured != 0 ? filtered : before;
}

void UpdateReflectance(const Unpacked& __restrict seen, LayerCells& __restrict layer) {
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i) layer[i] = LowPass(layer[i], seen.planes.brightness[i]);
}

void UpdateGroundAge(const Unpacked& __restrict seen, uint8_t elapsed,
                     LayerCells& __restrict layer) {
  const uint8_t saturates_from = kNeverSeen - 1 - elapsed;
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t aged = std::max<uint8_t>(std::min(layer[i], saturates_from) + elapsed, layer[i]);
    const uint8_t ground = (seen.flags[i] & ObservedBlock::kGroundSeen) | seen.planes.brightness[i];
    layer[i] = ground != 0 ? 0 : aged;
  }
}

// Ground that has been in plain view stays known when an obstacle comes between.
void NoteFirstSight(const Unpacked& __restrict seen, LayerCells& __restrict layer) {
#pragma GCC ivdep
  for (int i = 0; i < kBlockCells; ++i) {
    const auto hidden =
        Pick<uint8_t>((seen.flags[i] & ObservedBlock::kHidden) != 0, kOnlySeenHidden, 0);
    const uint8_t in_plain_view =
        (seen.flags[i] & ObservedBlock::kOpen) | seen.planes.brightness[i];
    const auto first_sight = Pick<uint8_t>(in_plain_view != 0, kEvenOdds, hidden);
    layer[i] = Pick(layer[i] > kOnlySeenHidden, layer[i], std::max(layer[i], first_sight));
  }
}

void UpdateCommonLayers(const Unpacked& seen, TimeNs time, GridBlock* block) {
  UpdateOccupancy(seen, *block);
  UpdateOverhang(seen, *block);
  UpdateDrop(seen, (*block)[Layer::kDrop]);
  Forget(seen.flags, ObservedBlock::kUnderObject, (*block)[Layer::kDrop]);
  UpdateFeature(seen, seen.flags, ObservedBlock::kMarking, kMarking, (*block)[Layer::kMarking]);
  UpdateReflectance(seen, (*block)[Layer::kReflectance]);
  // Ages by the difference of rounded times. Rounding each interval would give 0 at high scan
  // rates.
  const TimeNs elapsed = block->revision == 0 ? 0 : time / kAgeUnitNs - block->time / kAgeUnitNs;
  UpdateGroundAge(seen, std::clamp<TimeNs>(elapsed, 0, kNeverSeen - 1),
                  (*block)[Layer::kGroundAge]);
  block->time = block->revision == 0 ? time : std::max(time, block->time);  // Sensors take turns.
}

}  // namespace

void UpdateCameraLayers(int cell, uint8_t brightness, GridBlock* block) {
  uint8_t& filtered = (*block)[Layer::kCameraReflectance][cell];
  filtered = LowPass(filtered, brightness);
  uint8_t& odds = (*block)[Layer::kMarking][cell];
  if (std::min(filtered, brightness) >= kCameraPaintBrightness) odds = kMarking.Hit(odds);
}

void UpdateRoadLayers(const ObservedBlock& observed, TimeNs time, GridBlock* block) {
  Vectorised([&] {
    const Unpacked seen(observed);
    const LayerCells& findings = observed.findings;
    GridBlock& layers = *block;
    UpdateSteps(seen, layers[Layer::kStep]);
    // A ring climbs a wheel as it does a curb, so the steps under a tracked object are its own.
    Forget(seen.flags, ObservedBlock::kUnderObject, layers[Layer::kStep]);
    Forget(findings, ObservedBlock::kClutter, layers[Layer::kCurb]);
    UpdateFeature(seen, findings, ObservedBlock::kCurb, kCurb, layers[Layer::kCurb]);
    NoteFirstSight(seen, layers[Layer::kRoughness]);
    UpdateFeature(seen, findings, ObservedBlock::kRough, kRough, layers[Layer::kRoughness]);
    UpdateFeature(seen, findings, ObservedBlock::kRoadway, kRoadway, layers[Layer::kRoadway]);
    UpdateCommonLayers(seen, time, block);
  });
}

void UpdateTerrainLayers(const ObservedBlock& observed, TimeNs time, GridBlock* block) {
  Vectorised([&] {
    const Unpacked seen(observed);
    NoteFirstSight(seen, (*block)[Layer::kRoughness]);
    UpdateFeature(seen, seen.flags, ObservedBlock::kCritical, kCritical,
                  (*block)[Layer::kRoughness]);
    UpdateCommonLayers(seen, time, block);
  });
}

}  // namespace sightline
