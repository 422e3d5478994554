#include "engine/stationary/fusion.h"

#include "engine/stationary/ground_texture.h"

namespace sightline {

bool FuseLayers(uint8_t max_ground_age, GridBlock* block) {
  using enum Tristate;
  constexpr uint8_t kUsual = GroundTexture::kUsualBrightness;
  GridBlock& layers = *block;
  uint8_t changes = 0;
  for (int i = 0; i < kBlockCells; ++i) {
    const CellClass fused = Fuse({
        .obstacle = ToTristate(layers[Layer::kOccupancy][i]),
        .overhang = ToTristate(layers[Layer::kOverhang][i]),
        .curb = ToTristate(layers[Layer::kCurb][i]),
        .drop = ToTristate(layers[Layer::kDrop][i]),
        .marking = ToTristate(layers[Layer::kMarking][i]),
        .bright = Pick(layers[Layer::kReflectance][i] < kUsual, kAbsent, kPresent),
        .ground_seen = Pick(layers[Layer::kGroundAge][i] <= max_ground_age, kPresent, kUndecided),
    });
    const uint8_t underside = layers[Layer::kOverhangBottom][i];
    const auto clearance = Pick<uint8_t>(fused == CellClass::kOverhang, underside, 0);
    changes |= (layers[Layer::kFused][i] ^ static_cast<uint8_t>(fused)) |
               (layers[Layer::kClearance][i] ^ clearance);
    layers[Layer::kFused][i] = static_cast<uint8_t>(fused);
    layers[Layer::kClearance][i] = clearance;
  }
  return changes != 0;
}

}  // namespace sightline
