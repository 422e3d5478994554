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
// ground, low-passed from scan to scan. Intensity also changes with range and angle, so paint is
// judged against the road right beside it, as the same laser sees it, and against that laser's
// noise. Grass and paving are bright too, but have no dark road on both sides. If a sensor reports
// one intensity for everything, paint is taken to be whatever gives an echo where the asphalt
// around it gives none.
class GroundTexture {
 public:
  // Brightness is kUsualBrightness + gain * (intensity - median).
  struct Expansion {
    float median = 0;
    float gain = 0;   // 0 until the ring has seen ground.
    float noise = 0;  // The mean difference in intensity between returns from plain ground.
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

  // Whether a ground return lies on a narrow bright line.
  bool IsPaint(const DeskewedScan& scan, int column, int ring) const;

 private:
  // For a line that the ring crosses, and for one that it runs along.
  bool IsBrighterThanBeside(const DeskewedScan& scan, int column, int ring) const;
  bool IsBrighterThanNextRings(const DeskewedScan& scan, int column, int ring) const;

  State rings_;
  std::vector<std::array<uint16_t, 256>> histograms_;
  std::vector<std::array<uint16_t, 256>>
      differences_;  // Between returns of a ring that are close together.
  bool has_intensity_ = true;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_GROUND_TEXTURE_H_
