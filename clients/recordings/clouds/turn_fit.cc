#include "clients/recordings/clouds/turn_fit.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "engine/core/check.h"

namespace sightline::internal {
namespace {

struct Sample {
  double time_s = 0;
  double azimuth_rad = 0;
};

// Oldest first.
std::vector<Sample> TakeSamples(std::span<const CloudPoint> points,
                                std::span<const double> times_s) {
  constexpr size_t kWanted = 1024;
  constexpr double kMinRangeM = 0.5;
  const uint32_t one_in = std::bit_floor((points.size() / kWanted) | 1);
  std::vector<Sample> samples;
  for (size_t i = 0; i < points.size(); ++i) {
    // A hash of the point decides, so that the order of the points does not matter.
    const uint32_t hash =
        (std::bit_cast<uint32_t>(points[i].x) ^ std::bit_cast<uint32_t>(points[i].z)) *
            0x9E37'79B1U >>
        16;
    if ((hash & (one_in - 1)) != 0) continue;
    const Vec2 place = {points[i].x, points[i].y};
    if (std::isfinite(times_s[i] + Norm(place)) && Norm(place) > kMinRangeM) {
      samples.push_back({times_s[i], AngleOf(place)});
    }
  }
  std::ranges::sort(samples, {}, [](const Sample& sample) {
    return std::pair(sample.time_s, sample.azimuth_rad);
  });
  return samples;
}

// Lasers are offset from the head by several degrees, so the rate is measured between samples about
// a quarter of a turn apart. The median rejects pairs that span a blind sector.
double MedianRate(const std::vector<Sample>& samples) {
  const size_t lag = samples.size() / 4;
  std::vector<double> rates;
  for (size_t i = lag; i < samples.size(); ++i) {
    const double elapsed_s = samples[i].time_s - samples[i - lag].time_s;
    const double turned_rad = WrapAngle(samples[i].azimuth_rad - samples[i - lag].azimuth_rad);
    if (elapsed_s > 0) rates.push_back(turned_rad / elapsed_s);
  }
  if (rates.empty()) return 0;
  std::ranges::nth_element(rates, rates.begin() + rates.size() / 2);
  return rates[rates.size() / 2];
}

// The circular variance of the azimuths: 0 if they are equal, and 1 if they lie evenly all round.
double AzimuthSpread(const std::vector<Sample>& samples) {
  Vec2 sum;
  for (const Sample& sample : samples) sum = sum + Direction(sample.azimuth_rad);
  return samples.empty() ? 0 : 1 - Norm(sum) / samples.size();
}

}  // namespace

bool GoesAllRound(std::span<const CloudPoint> points, std::span<const double> times_s) {
  return AzimuthSpread(TakeSamples(points, times_s)) > 0.4;
}

std::optional<Turn> FitTurn(std::span<const CloudPoint> points, std::span<const double> times_s) {
  constexpr double kMinAgreement = 0.9;  // The mean resultant length for a scatter of 26 degrees.
  SIGHTLINE_CHECK(points.size() == times_s.size());
  const std::vector<Sample> samples = TakeSamples(points, times_s);
  const double rate_radps = MedianRate(samples);
  if (std::abs(rate_radps) < 2 * kPi) return std::nullopt;

  Vec2 start;
  for (const Sample& sample : samples) {
    start = start + Direction(sample.azimuth_rad - rate_radps * sample.time_s);
  }
  if (!(Norm(start) >= kMinAgreement * samples.size())) return std::nullopt;
  const double remaining_spread = 1 - Norm(start) / samples.size();
  return Turn{2 * kPi / std::abs(rate_radps), AngleOf(start), rate_radps < 0,
              /*explains_azimuths=*/remaining_spread < 0.5 * AzimuthSpread(samples)};
}

}  // namespace sightline::internal
