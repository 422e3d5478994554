#include "engine/stationary/grid/fusion.h"

#include "engine/core/simd.h"

namespace sightline {
namespace {

template <bool kWithRoughness>
bool FuseCells(uint8_t max_ground_age, GridBlock* block) {
  using enum Tristate;
  GridBlock& layers = *block;
  uint8_t changes = 0;
  for (int i = 0; i < kBlockCells; ++i) {
    const uint8_t roughness = kWithRoughness ? layers[Layer::kRoughness][i] : 0;
    const Tristate overhang = ToTristate(layers[Layer::kOverhang][i]);
    const CellClass fused = Fuse({
        .obstacle = ToTristate(layers[Layer::kOccupancy][i]),
        .overhang = overhang,
        .curb = ToTristate(layers[Layer::kCurb][i]),
        .drop = ToTristate(layers[Layer::kDrop][i]),
        .marking = ToTristate(layers[Layer::kMarking][i]),
        .ground_seen = Pick(layers[Layer::kGroundAge][i] <= max_ground_age, kPresent, kUndecided),
        .critical = ToTristate(roughness),
        .hidden = Pick(roughness == kOnlySeenHidden, kPresent, kAbsent),
        .roadway = kWithRoughness ? kPresent : ToTristate(layers[Layer::kRoadway][i]),
    });
    const uint8_t underside = layers[Layer::kOverhangBottom][i];
    auto clearance = Pick<uint8_t>(fused == CellClass::kOverhang, underside, 0);
    if constexpr (kWithRoughness) {
      const auto hanging = Pick<uint8_t>(overhang == kPresent, underside, 0);
      clearance = Pick(fused == CellClass::kCritical, hanging, clearance);
    }
    changes |= (layers[Layer::kFused][i] ^ static_cast<uint8_t>(fused)) |
               (layers[Layer::kClearance][i] ^ clearance);
    layers[Layer::kFused][i] = static_cast<uint8_t>(fused);
    layers[Layer::kClearance][i] = clearance;
  }
  return changes != 0;
}

}  // namespace

bool FuseRoadLayers(uint8_t max_ground_age, GridBlock* block) {
  return Vectorised([=] { return FuseCells<false>(max_ground_age, block); });
}

bool FuseTerrainLayers(uint8_t max_ground_age, GridBlock* block) {
  return Vectorised([=] { return FuseCells<true>(max_ground_age, block); });
}

}  // namespace sightline
