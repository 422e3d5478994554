#include "engine/sensors/clouds/elevation_bands.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace sightline {

void ElevationBands::Cut() {
  constexpr int kMaxBinsPerBand = 16;

  // A valley is less than half as high as the peaks on both sides.
  constexpr int kValleyFactor = 2;
  band_of_bin_.assign(kBins, 0);
  band_starts_.clear();
  int band = -1;
  int start = 0;  // Of the band.
  int last_filled = 0;
  int valley = 0;  // The lowest bin since the band's peak.
  int64_t peak = 0;
  const auto begin_band = [&](int first, int bin) {
    band_starts_.push_back(first);
    std::fill(band_of_bin_.begin() + first, band_of_bin_.begin() + bin, ++band);
    start = first;
    peak = 0;
  };
  for (int bin = 1; bin < kBins; ++bin) {
    const int64_t weight = weights_[bin];
    if (weight > 0) {
      if (band < 0 || bin - last_filled > 2 || bin - start >= kMaxBinsPerBand) {
        begin_band(bin, bin);
      } else if (kValleyFactor * weights_[valley] < std::min(peak, weight)) {
        begin_band(valley + 1, bin);
      }
      last_filled = bin;
    }
    if (weight >= peak || weight < weights_[valley]) valley = bin;
    peak = std::max(peak, weight);
    band_of_bin_[bin] = std::max(band, 0);
  }
  sectors_.assign(band_starts_.size(), {});
}

void ElevationBands::MergeComplementary(int max_bands) {
  constexpr int kMaxMergedBins = 24;
  constexpr int kSharedOneIn = 4;
  std::vector<int16_t> merged_band(std::max<size_t>(band_starts_.size(), 1));
  int merged = 0;
  for (int band = 1, first = 0; band < band_starts_.size(); ++band) {
    const size_t shared = (sectors_[first] & sectors_[band]).count();
    if (band_starts_[band] - band_starts_[first] <= kMaxMergedBins &&
        kSharedOneIn * shared <= std::min(sectors_[first].count(), sectors_[band].count())) {
      sectors_[first] |= sectors_[band];
    } else {
      first = band;
      ++merged;
    }
    merged_band[band] = merged;
  }
  for (int16_t& band : band_of_bin_) band = merged_band[band] / (merged / max_bands + 1);
}

bool ElevationBands::ResolveLasers(int lasers) const {
  constexpr int kPeakBins = 5;
  constexpr double kMinShare = 0.85;
  if (band_starts_.size() < kMinShare * lasers) return false;
  std::vector<int64_t> peaks;  // For each band, the most weight in so many bins in a row.
  for (int band = 0; band < band_starts_.size(); ++band) {
    const auto end =
        band + 1 < band_starts_.size() ? weights_.begin() + band_starts_[band + 1] : weights_.end();
    int64_t most = 0;
    for (auto bin = weights_.begin() + band_starts_[band]; bin != end; ++bin) {
      most = std::max(most,
                      std::accumulate(bin, bin + std::min<int>(kPeakBins, end - bin), int64_t{0}));
    }
    peaks.push_back(most);
  }
  std::sort(peaks.rbegin(), peaks.rend());
  peaks.resize(std::min<size_t>(lasers, peaks.size()));
  return std::accumulate(peaks.begin(), peaks.end(), int64_t{0}) >=
         kMinShare * std::accumulate(weights_.begin(), weights_.end(), int64_t{0});
}

}  // namespace sightline
