#ifndef SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_TEXTURE_H_
#define SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_TEXTURE_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "engine/core/grid/block_layout.h"
#include "engine/frontend/deskewed_scan.h"

namespace sightline {

// How bright the ground is, and where it is painted (Matthaei et al. 2014, III-B and IV-B).
//
// Lasers differ in gain, so each ring's intensities are normalised by their own histogram over the
// ground, low-passed from scan to scan. If a sensor reports one intensity for everything, paint is
// taken to be whatever gives an echo where the asphalt around it gives none.
class GroundTexture {
 public:
  // Brightness is kUsualBrightness + gain * (intensity - median).
  struct Expansion {
    float median = 0;
    float gain = 0;  // 0 until the ring has seen ground.
  };
  using State = std::vector<Expansion>;  // By ring.

  const State& state() const { return rings_; }
  void Restore(State state) { rings_ = std::move(state); }

  // Adapts the expansion to the scan's ground returns.
  void Adapt(const DeskewedScan& scan);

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
  bool IsRidge(const DeskewedScan& scan, int column, int ring, int brightness) const;

 private:
  static constexpr int kMinPaintBrightness = 140;

  State rings_;
  std::vector<std::array<uint16_t, 256>> histograms_;
  bool has_intensity_ = true;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_TEXTURE_H_
