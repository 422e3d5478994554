#include "engine/frontend/visibility/ground_texture.h"

#include <cmath>
#include <numeric>

namespace sightline {
namespace {

int Percentile(const std::array<uint16_t, 256>& histogram, float count) {
  int value = 0;
  for (int sum = histogram[0]; sum < count && value < 255;) sum += histogram[++value];
  return value;
}

// The mean of the lowest nine tenths.
float TrimmedMean(const std::array<uint16_t, 256>& histogram) {
  const float wanted = 0.9F * std::accumulate(histogram.begin(), histogram.end(), 0);
  float sum = 0;
  float left = wanted;
  for (int value = 0; value < histogram.size() && left > 0; ++value) {
    sum += value * std::min<float>(histogram[value], left);
    left -= histogram[value];
  }
  return sum / std::max(wanted, 1.0F);
}

// Whether something stands just beyond a ground return. Vehicles keep clear of walls, so what is
// bright there is litter, a drain cover or the wall's own glare.
bool IsAtFootOfObstacle(const DeskewedScan& scan, int cell, int ring) {
  constexpr float kFootM = 1;
  for (int above = cell + 1; above < cell + scan.rings - ring; ++above) {
    if (scan.range_m[above] > scan.range_m[cell] + kFootM) return false;
    if (scan.point_class[above] == PointClass::kRaised)
      return scan.range_m[above] > scan.range_m[cell];
  }
  return false;
}

}  // namespace

void GroundTexture::Adapt(const DeskewedScan& scan) {
  constexpr int kSampledColumns = 256;
  constexpr int kMinReturns = 10;
  // A road without paint has little contrast, and expanding that would make paint of its noise.
  constexpr float kMinSpread = 80;
  constexpr float kAdaptation = 0.3F;
  constexpr int kNoiseColumns = 3;  // Nearer returns overlap, and share their noise.
  if (rings_.size() != scan.rings) rings_.assign(scan.rings, {});
  histograms_.assign(scan.rings, {});
  differences_.assign(scan.rings, {});
  uint8_t darkest = 255;
  uint8_t brightest = 0;
  const int stride = std::max(scan.columns() / kSampledColumns, 1);
  for (int column = 0; column < scan.columns(); column += stride) {
    for (int ring = 0, cell = column * scan.cells_per_column(); ring < scan.rings; ++ring, ++cell) {
      if (scan.point_class[cell] != PointClass::kGround) continue;
      ++histograms_[ring][scan.intensity[cell]];
      const int next =
          Wrap(column + kNoiseColumns, scan.columns()) * scan.cells_per_column() + ring;
      if (scan.point_class[next] == PointClass::kGround)
        ++differences_[ring][std::abs(scan.intensity[next] - scan.intensity[cell])];
      darkest = std::min(darkest, scan.intensity[cell]);
      brightest = std::max(brightest, scan.intensity[cell]);
    }
  }
  has_intensity_ = darkest != brightest;
  for (int ring = 0; ring < scan.rings; ++ring) {
    const int count = std::accumulate(histograms_[ring].begin(), histograms_[ring].end(), 0);
    if (count < kMinReturns) continue;
    const float median = Percentile(histograms_[ring], 0.5F * count);
    const float spread = Percentile(histograms_[ring], 0.99F * count) - median;
    Expansion& expansion = rings_[ring];
    const float share = expansion.gain == 0 ? 1 : kAdaptation;
    expansion.median += share * (median - expansion.median);
    expansion.noise += share * (TrimmedMean(differences_[ring]) - expansion.noise);
    expansion.gain +=
        share * ((255 - kUsualBrightness) / std::max(spread, kMinSpread) - expansion.gain);
  }
}

bool GroundTexture::IsPaint(const DeskewedScan& scan, int column, int ring) const {
  return (IsBrighterThanBeside(scan, column, ring) ||
          IsBrighterThanNextRings(scan, column, ring)) &&
         !IsAtFootOfObstacle(scan, column * scan.cells_per_column() + ring, ring);
}

bool GroundTexture::IsBrighterThanBeside(const DeskewedScan& scan, int column, int ring) const {
  // The road is sampled in steps of this, from just beyond a line's width on.
  constexpr float kSampleStepM = 0.15F;
  constexpr int kFirstSample = 3;
  constexpr int kRoadSamples = 4;
  constexpr float kMinNoises = 4;
  constexpr float kMinDifference = 1.5F;  // Intensities are whole numbers.
  constexpr float kMinRatio = 1.3F;
  constexpr float kLevelM = 0.05F;
  const int cell = column * scan.cells_per_column() + ring;
  const int aside = std::min(
      1 + static_cast<int>(kSampleStepM / (scan.range_m[cell] * scan.sweep.resolution_rad())),
      scan.columns() / 32);
  const auto sample = [&](int steps) {
    return Wrap(column + steps * aside, scan.columns()) * scan.cells_per_column() + ring;
  };
  if (!has_intensity_)
    return scan.range_m[sample(-kFirstSample - 1)] == 0 &&
           scan.range_m[sample(kFirstSample + 1)] == 0;
  const float intensity = scan.intensity[cell];
  const float darker = std::min(
      intensity - std::max(kMinNoises * rings_[ring].noise, kMinDifference), intensity / kMinRatio);
  for (const int side : {-1, 1}) {
    // One sample may lie on a second line, or be missing.
    for (int i = kFirstSample, others = 0; i < kFirstSample + kRoadSamples; ++i) {
      const int other = sample(side * i);
      const bool is_dark_road = scan.intensity[other] <= darker &&
                                scan.point_class[other] == PointClass::kGround &&
                                std::abs(scan.height_m[other] - scan.height_m[cell]) < kLevelM;
      if (!is_dark_road && ++others > 1) return false;
    }
  }
  return true;
}

bool GroundTexture::IsBrighterThanNextRings(const DeskewedScan& scan, int column, int ring) const {
  constexpr float kBesideM = 0.55F;  // Just wider than a stop line.
  constexpr float kLevelM = 0.05F;
  constexpr int kMinBrightness = 140;
  constexpr int kMinContrast = 70;
  const int cell = column * scan.cells_per_column() + ring;
  const int brightness = Brightness(ring, scan.intensity[cell]);
  if (has_intensity_ && brightness < kMinBrightness) return false;
  const auto is_dark_road = [&](int other, int other_ring) {
    if (!has_intensity_) return scan.range_m[other] == 0;
    return scan.point_class[other] == PointClass::kGround &&
           std::abs(scan.height_m[other] - scan.height_m[cell]) < kLevelM &&
           Brightness(other_ring, scan.intensity[other]) < brightness - kMinContrast;
  };
  // On level ground, neighbouring rings are range^2 * step / height apart.
  const float sensor_height_m = std::max(scan.sweep.columns[column].z - scan.z[cell], 0.1F);
  const float ring_gap_m = Square(scan.range_m[cell]) * scan.ring_step_rad / sensor_height_m;
  const int rings_aside = 1 + static_cast<int>(std::min(kBesideM / ring_gap_m, 255.0F));
  // Farther apart than this, rings cannot tell a line from a patch.
  constexpr float kMaxRingGapM = 1.2F;
  return ring_gap_m < kMaxRingGapM && ring >= rings_aside && ring + rings_aside < scan.rings &&
         is_dark_road(cell - rings_aside, ring - rings_aside) &&
         is_dark_road(cell + rings_aside, ring + rings_aside);
}

}  // namespace sightline
