#ifndef SIGHTLINE_ENGINE_STATIONARY_GROUND_TEXTURE_H_
#define SIGHTLINE_ENGINE_STATIONARY_GROUND_TEXTURE_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "engine/core/placed_scan.h"

namespace sightline {

// How bright the ground is, and where it is painted (Matthaei et al. 2014, III-B and IV-B).
//
// Lasers differ in gain, so each ring's intensities are expanded by their own histogram. A sensor
// whose intensities are all alike is taken to get its echoes from paint, and none from asphalt.
class GroundTexture {
 public:
  // The brightness that a ring's median ground return is given.
  static constexpr int kUsualBrightness = 64;

  void Clear() { rings_.clear(); }

  // Adapts the expansion to the scan's ground returns.
  void Adapt(const PlacedScan& scan);

  // From 1 to 255.
  int Brightness(int ring, uint8_t intensity) const {
    const Expansion& expansion = rings_[ring];
    const float brightness = kUsualBrightness + (intensity - expansion.median) * expansion.gain;
    return static_cast<int>(std::min(std::max(brightness, 1.0F), 255.0F));
  }

  // A marking is a ground return that is at least this bright, and lies on a ridge.
  int min_paint_brightness() const { return has_intensity_ ? kMinPaintBrightness : 1; }
  // Whether a ground return lies on a narrow bright line. Grass and paving are bright too, but
  // have no dark road on both sides.
  bool IsRidge(const PlacedScan& scan, int column, int ring, int brightness) const;

 private:
  static constexpr int kMinPaintBrightness = 140;

  struct Expansion {
    float median = 0;
    float gain = 0;  // 0 until the ring has seen ground.
  };

  std::vector<Expansion> rings_;
  std::vector<std::array<uint16_t, 256>> histograms_;
  bool has_intensity_ = true;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GROUND_TEXTURE_H_
