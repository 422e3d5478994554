#ifndef SIGHTLINE_ENGINE_SENSORS_CLOUDS_ELEVATION_BANDS_H_
#define SIGHTLINE_ENGINE_SENSORS_CLOUDS_ELEVATION_BANDS_H_

#include <algorithm>
#include <bitset>
#include <cstdint>
#include <numbers>
#include <vector>

namespace sightline {

// Finds a spinning sensor's lasers in a cloud from the points' elevations alone, so that the order
// of the points does not matter.
//
// Each laser is a peak in a histogram of elevations, and bands are cut at the valleys between
// peaks. Far points weigh more, because a laser's offset from the origin smears the elevations of
// near ones. Where no valley shows, a band is cut every 0.4 degrees.
class ElevationBands {
 public:
  void Clear() { weights_.assign(kBins, 0); }
  void Add(float elevation_rad, float range_m) {
    constexpr float kSharpFromM = 20;
    const int metres = static_cast<int>(std::min(range_m, kSharpFromM)) + 1;
    weights_[BinOf(elevation_rad)] += metres * metres;
  }

  // Makes bands of the points that were added.
  void Cut();

  // A laser's near and far returns may have fallen into separate bands. So once every point has
  // been marked, in radians from 0 to 2 pi, close bands that rarely share an azimuth are merged.
  void Mark(float elevation_rad, float azimuth_rad) {
    const unsigned sector = azimuth_rad * (kSectors / (2 * std::numbers::pi_v<float>));
    sectors_[BandOf(elevation_rad)][sector % kSectors] = true;
  }
  void MergeComplementary(int max_bands);

  // From 0 for the lowest. Only for elevations that were added.
  int BandOf(float elevation_rad) const { return band_of_bin_[BinOf(elevation_rad)]; }
  // Whether the bands tell that many lasers apart: nearly all weight is in narrow bands, and in
  // about that many.
  bool ResolveLasers(int lasers) const;

 private:
  static constexpr int kBins = 7200;  // Of 0.025 degrees.

  static constexpr int kSectors = 256;  // Each holds several firings of any sensor.

  static int BinOf(float elevation_rad) {
    return std::clamp(static_cast<int>((elevation_rad / std::numbers::pi_v<float> + 0.5F) * kBins),
                      1, kBins - 2);
  }

  std::vector<int64_t> weights_;  // Integers, whose sum does not depend on the order.
  std::vector<int16_t> band_of_bin_;
  std::vector<std::bitset<kSectors>> sectors_;  // By band: the azimuths at which it has points.
  std::vector<int> band_starts_;                // The first bin of each, before any are merged.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_SENSORS_CLOUDS_ELEVATION_BANDS_H_
