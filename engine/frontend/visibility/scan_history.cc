#include "engine/frontend/visibility/scan_history.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

#include "engine/core/check.h"
#include "engine/core/scan.h"
#include "engine/core/simd.h"

namespace sightline {
namespace {

constexpr float kSlopeScale = 8000;
constexpr float kMaxSlope = 4;
constexpr int16_t kNoSlope = std::numeric_limits<int16_t>::min();

// The noise of range and direction stays within these margins.
constexpr float kRangeMarginM = 0.15F;
constexpr float kRangeMarginPerM = 0.002F;
constexpr float kSideMarginM = 0.06F;
constexpr float kHeadingMarginRad = 0.003F;
constexpr int kMaxSpread = 24;  // In columns.

int16_t ToSlope(float rise_m, float range_m) {
  return static_cast<int16_t>(std::min(std::max(rise_m / range_m, -kMaxSlope), kMaxSlope) *
                              kSlopeScale);
}

int16_t ToCentimetres(float metres) { return static_cast<int16_t>(metres * 100); }

// Beams with a slope from `low` to `high` go through the probe, and those from `below` to `above`
// through or around it. They meet it if they end between the two ranges.
struct BeamWindow {
  int16_t below, low, high, above;
  int16_t near_cm, far_cm;
};

// The beams through the probe, by where they ended: before it, at it, or beyond it.
struct BeamCount {
  int16_t stopped = 0;  // Before it.
  int16_t met = 0;
  int16_t passed = 0;
  int16_t met_around = 0;
  int16_t farthest_stop_cm = 0;
  int32_t stopped_sum_cm = 0;
};

// Each is 0 or 1. They are as wide as the ranges, so that the loops vectorise.
struct BeamFlags {
  int16_t around, through, before, beyond;
};

BeamFlags ClassifyBeam(BeamWindow window, int16_t range_cm, int16_t slope) {
  return {static_cast<int16_t>((slope >= window.below) & (slope <= window.above)),
          static_cast<int16_t>((slope >= window.low) & (slope <= window.high)),
          static_cast<int16_t>(range_cm < window.near_cm),
          static_cast<int16_t>(range_cm > window.far_cm)};
}

void CountBeams(BeamWindow window, const int16_t* range_cm, const int16_t* slope, int beams,
                BeamCount* total) {
  BeamCount count = *total;
  for (int i = 0; i < beams; ++i) {
    const auto [around, through, before, beyond] = ClassifyBeam(window, range_cm[i], slope[i]);
    const auto stop_cm = static_cast<int16_t>(-(through & before) & range_cm[i]);
    count.stopped += through & before;
    count.met += through & ~(before | beyond);
    count.passed += through & beyond;
    count.met_around += around & ~(before | beyond);
    count.farthest_stop_cm = std::max(count.farthest_stop_cm, stop_cm);
    count.stopped_sum_cm += stop_cm;
  }
  *total = count;
}

// The part of a BeamCount that tells whether the probe was occupied, for one column. Most probes
// are settled by this, and need no full count.
struct ColumnSummary {
  bool met_around;
  int excess_stopped;  // Over those that met the place or passed.
};

ColumnSummary SummariseColumn(BeamWindow window, const int16_t* range_cm, const int16_t* slope,
                              int rings) {
  // Both counts share one sum, which is quicker. The first counts in steps of kMetStep, which the
  // second cannot reach.
  constexpr int kMetStep = 4 * kBatch;
  ColumnSummary summary = {};
  for (int first = 0; first < rings; first += kBatch) {
    int16_t sum = kBatch;
    ForBatch(std::min(kBatch, rings - first), [&](int i) {
      const BeamFlags beam = ClassifyBeam(window, range_cm[first + i], slope[first + i]);
      sum += kMetStep * (beam.around & ~(beam.before | beam.beyond)) +
             beam.through * (2 * beam.before - 1);
    });
    summary.met_around |= sum >= kMetStep;
    summary.excess_stopped += sum % kMetStep - kBatch;
  }
  return summary;
}

}  // namespace

void ScanHistory::Add(const DeskewedScan& scan) {
  // The oldest image moves to the front, so that its memory is used again.
  if (size() < kMaxScans) images_.emplace_back();
  std::rotate(images_.begin(), images_.end() - 1, images_.end());
  Image& image = images_.front();
  image.time = scan.time;
  image.origin = scan.origin();
  image.sweep = scan.sweep;
  image.rings = scan.rings;
  image.ring_step_rad = scan.ring_step_rad;
  image.range_cm.resize(scan.columns() * scan.rings);
  image.slope.resize(image.range_cm.size());
  Vectorised([&] { Store(scan, &image); });
}

void ScanHistory::Store(const DeskewedScan& scan, Image* image) {
  for (int column = 0, rings = scan.rings; column < scan.columns(); ++column) {
    const float* __restrict range_m = &scan.range_m[column * scan.cells_per_column()];
    const float* __restrict z = &scan.z[column * scan.cells_per_column()];
    const float* __restrict height_m = &scan.height_m[column * scan.cells_per_column()];
    int16_t* __restrict range_cm = &image->range_cm[column * rings];
    int16_t* __restrict slope = &image->slope[column * rings];
    const float sensor_z = scan.sweep.columns[column].z;
    for (int ring = 0; ring < rings; ++ring) {
      // A return from under the ground was mirrored, and its beam did not go straight.
      const float seen_m = range_m[ring];
      const float reach_m = height_m[ring] > -0.5F ? seen_m : 0;
      const int16_t beam = ToSlope(z[ring] - sensor_z, std::max(reach_m, 0.1F));
      range_cm[ring] = ToCentimetres(reach_m);
      slope[ring] = reach_m > 0 ? beam : kNoSlope;
    }
  }
}

Sight ScanHistory::Look(const Image& image, const Probe& probe, float pose_error_m) {
  const int centre = image.sweep.ColumnAt(probe.x, probe.y);
  const ColumnPose& pose = image.sweep.columns[centre];
  const float range_m = std::clamp(Hypot(probe.x - pose.x, probe.y - pose.y), 1.0F, kMaxRangeM);
  // The beams at the place, and one more below and above, so that sparse rings bracket it.
  const float pad_m = range_m * image.ring_step_rad;
  // Only some rings hit a thin post, so a return this much higher or lower also counts as occupying
  // the probe.
  constexpr float kPostM = 0.3F;
  const float low_z = probe.bottom_z - 0.7F * pad_m;
  const float margin_m = pose_error_m + kRangeMarginM + kRangeMarginPerM * range_m;
  const BeamWindow window = {
      .below = ToSlope(std::min(low_z, std::max(probe.bottom_z - kPostM, probe.floor_z)) - pose.z,
                       range_m),
      .low = ToSlope(low_z - pose.z, range_m),
      .high = ToSlope(probe.top_z + 0.3F * pad_m - pose.z, range_m),
      .above = ToSlope(probe.top_z + pad_m + kPostM - pose.z, range_m),
      .near_cm = ToCentimetres(range_m - margin_m),
      .far_cm = ToCentimetres(range_m + margin_m)};
  const int spread =
      std::min(1 + static_cast<int>(((pose_error_m + kSideMarginM) / range_m + kHeadingMarginRad) /
                                    image.sweep.resolution_rad()),
               kMaxSpread);

  BeamCount count;
  const bool met = Vectorised([&] {
    // Every column in the margin counts, from the centre outward: a thin post is in only one.
    const int columns = image.sweep.size();
    ColumnSummary all = {};
    for (int i = 0; i <= 2 * spread; ++i) {
      const int offset = i % 2 == 0 ? i / 2 : -(i + 1) / 2;
      const int first = Wrap(centre + offset, columns) * image.rings;
      const ColumnSummary one =
          SummariseColumn(window, &image.range_cm[first], &image.slope[first], image.rings);
      all = {all.met_around || one.met_around, all.excess_stopped + one.excess_stopped};
      if (all.met_around && all.excess_stopped <= 0) return true;
    }
    // The columns lie side by side in memory, except across the seam.
    for (int column = centre - spread; column <= centre + spread;) {
      const int first = Wrap(column, columns);
      const int run = std::min(centre + spread + 1 - column, columns - first);
      CountBeams(window, &image.range_cm[first * image.rings], &image.slope[first * image.rings],
                 run * image.rings, &count);
      column += run;
    }
    return false;
  });
  if (met) return {.occupied = true};

  // Beams that graze a roof end on it just before the probe, or pass just over it. So a probe is
  // not free if any beam ended within this distance before it.
  constexpr float kGrazingM = 1.0F;
  const float occluder_m = count.stopped_sum_cm / (100.0F * std::max<int>(count.stopped, 1));
  Sight sight = {.occupied = count.met_around > 0,
                 .hidden = count.stopped > count.met + count.passed,
                 .gap_m = range_m - occluder_m};
  sight.free = !sight.occupied &&
               count.passed > std::max<int>(count.stopped, std::min(spread, 3)) &&
               (count.stopped == 0 || range_m - count.farthest_stop_cm / 100.0F > kGrazingM);
  const float share = occluder_m / range_m;
  sight.occluder = {pose.x + share * (probe.x - pose.x), pose.y + share * (probe.y - pose.y),
                    pose.z + share * (probe.bottom_z - pose.z),
                    pose.z + share * (probe.top_z - pose.z), probe.floor_z};
  return sight;
}

void ScanHistory::Inspect(int scans_ago, float pose_error_m, std::span<const Probe> probes,
                          std::span<Sight> sights) const {
  SIGHTLINE_CHECK(scans_ago >= 0 && scans_ago < size());
  SIGHTLINE_CHECK(probes.size() == sights.size());
  const Image& image = images_[scans_ago];
  const Vec3 to_image = images_.front().origin - image.origin;
  for (int i = 0; i < probes.size(); ++i) {
    sights[i] = Look(image, Shifted(probes[i], to_image), pose_error_m);
    if (sights[i].hidden) sights[i].occluder = Shifted(sights[i].occluder, -1.0 * to_image);
  }
}

bool ScanHistory::IsValid(const State& state) {
  return state.size() <= kMaxScans &&
         std::all_of(state.begin(), state.end(), [](const Image& image) {
           const int columns = image.sweep.size();
           return columns >= Scan::kMinColumns && columns <= Scan::kMaxColumns &&
                  image.rings >= 1 && image.rings <= Scan::kMaxRings &&
                  std::abs(columns * image.sweep.resolution_rad() - 2 * kPiF) < 0.01F &&
                  image.range_cm.size() == columns * image.rings &&
                  image.slope.size() == image.range_cm.size();
         });
}

}  // namespace sightline
