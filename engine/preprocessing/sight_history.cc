#include "engine/preprocessing/sight_history.h"

#include <algorithm>
#include <limits>

#include "engine/core/simd.h"

namespace sightline {
namespace {

constexpr float kSlopeScale = 8000;
constexpr float kMaxSlope = 4;
constexpr int16_t kNoSlope = std::numeric_limits<int16_t>::min();

// Noise stays within these margins. They grow with the time between two scans, because the poses
// of a satellite-aided inertial unit drift against the ground.
constexpr float kDriftMps = 0.45F;
constexpr float kMaxDriftM = 20;
constexpr float kRangeMarginM = 0.15F;
constexpr float kRangeMarginPerM = 0.002F;
constexpr float kSideMarginM = 0.06F;
constexpr float kHeadingMarginRad = 0.003F;
constexpr int kMaxSpread = 24;  // In columns.
// Lower than this, a beam may as well end on the ground.
constexpr float kMinHeightM = 0.3F;
constexpr float kMaxSpeedMps = 45;
constexpr float kSlowGapM = 2.5F;
constexpr int kRecentLag = 2;  // In scans.
constexpr int kUsualLag = 5;

int16_t ToSlope(float rise_m, float range_m) {
  return static_cast<int16_t>(std::min(std::max(rise_m / range_m, -kMaxSlope), kMaxSlope) *
                              kSlopeScale);
}

int16_t ToCentimetres(float metres) { return static_cast<int16_t>(metres * 100); }

// The slopes of the beams through a place and around it, and the ranges within which they meet it.
struct BeamWindow {
  int16_t below, low, high, above;
  int16_t near_cm, far_cm;
};

// What became of the beams through a place.
struct BeamCount {
  int16_t stopped = 0;  // Before it.
  int16_t met = 0;
  int16_t passed = 0;
  int16_t met_around = 0;
  int16_t farthest_stop_cm = 0;
  int32_t stopped_sum_cm = 0;
};

// Each is 0 or 1, in the width that vectors of ranges have.
struct Beam {
  int16_t around, through, before, beyond;
};

Beam Judge(BeamWindow window, int16_t range_cm, int16_t slope) {
  return {static_cast<int16_t>((slope >= window.below) & (slope <= window.above)),
          static_cast<int16_t>((slope >= window.low) & (slope <= window.high)),
          static_cast<int16_t>(range_cm < window.near_cm),
          static_cast<int16_t>(range_cm > window.far_cm)};
}

void CountBeams(BeamWindow window, const int16_t* range_cm, const int16_t* slope, int beams,
                BeamCount* total) {
  BeamCount count = *total;
  for (int i = 0; i < beams; ++i) {
    const auto [around, through, before, beyond] = Judge(window, range_cm[i], slope[i]);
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

// What of that tells whether the place was occupied, for one column.
struct Glance {
  bool met_around;
  int excess_stopped;  // Over those that met the place or passed.
};

Glance GlanceAt(BeamWindow window, const int16_t* range_cm, const int16_t* slope, int rings) {
  // One sum is quicker than two: the first counts in steps that the second cannot reach.
  constexpr int kMetStep = 4 * kBatch;
  Glance glance = {};
  for (int first = 0; first < rings; first += kBatch) {
    int16_t sum = kBatch;
    ForBatch(std::min(kBatch, rings - first), [&](int i) {
      const Beam beam = Judge(window, range_cm[first + i], slope[first + i]);
      sum += kMetStep * (beam.around & ~(beam.before | beam.beyond)) +
             beam.through * (2 * beam.before - 1);
    });
    glance.met_around |= sum >= kMetStep;
    glance.excess_stopped += sum % kMetStep - kBatch;
  }
  return glance;
}

}  // namespace

void SightHistory::Add(const PlacedScan& scan) {
  newest_ = (newest_ + 1) % kScansKept;
  count_ = std::min(count_ + 1, kScansKept);
  Image& image = images_[newest_];
  image.time = scan.time;
  image.origin = scan.origin();
  image.fan = scan.fan;
  image.rings = scan.rings;
  image.ring_step_rad = scan.ring_step_rad;
  image.range_cm.resize(scan.columns() * scan.rings);
  image.slope.resize(image.range_cm.size());
  Vectorised([&] { Store(scan, &image); });
}

void SightHistory::Store(const PlacedScan& scan, Image* image) {
  for (int column = 0, rings = scan.rings; column < scan.columns(); ++column) {
    const float* __restrict range_m = &scan.range_m[column * scan.cells_per_column()];
    const float* __restrict z = &scan.z[column * scan.cells_per_column()];
    const float* __restrict height_m = &scan.height_m[column * scan.cells_per_column()];
    int16_t* __restrict range_cm = &image->range_cm[column * rings];
    int16_t* __restrict slope = &image->slope[column * rings];
    const float sensor_z = scan.fan.columns[column].z;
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

SightHistory::Sight SightHistory::Look(const Image& image, const Place& place, float drift_m) {
  const int centre = image.fan.ColumnAt(place.x, place.y);
  const ColumnPose& pose = image.fan.columns[centre];
  const float range_m = std::clamp(Hypot(place.x - pose.x, place.y - pose.y), 1.0F, kMaxRangeM);
  // The beams at the place, and one more below and above, so that sparse rings bracket it.
  const float pad_m = range_m * image.ring_step_rad;
  // A thin post is hit by chance, so a return somewhat higher or lower shows it as well.
  constexpr float kPostM = 0.3F;
  const float low_z = place.bottom_z - 0.7F * pad_m;
  const float margin_m = drift_m + kRangeMarginM + kRangeMarginPerM * range_m;
  const BeamWindow window = {
      .below = ToSlope(std::min(low_z, std::max(place.bottom_z - kPostM, place.floor_z)) - pose.z,
                       range_m),
      .low = ToSlope(low_z - pose.z, range_m),
      .high = ToSlope(place.top_z + 0.3F * pad_m - pose.z, range_m),
      .above = ToSlope(place.top_z + pad_m + kPostM - pose.z, range_m),
      .near_cm = ToCentimetres(range_m - margin_m),
      .far_cm = ToCentimetres(range_m + margin_m)};
  const int spread =
      std::min(1 + static_cast<int>(((drift_m + kSideMarginM) / range_m + kHeadingMarginRad) /
                                    std::abs(image.fan.step_rad)),
               kMaxSpread);

  BeamCount count;
  const bool met = Vectorised([&] {
    // Every column in the margin counts, from the centre outward: a thin post is in only one.
    const int columns = image.fan.size();
    Glance all = {};
    for (int i = 0; i <= 2 * spread; ++i) {
      const int offset = i % 2 == 0 ? i / 2 : -(i + 1) / 2;
      const int first = Wrap(centre + offset, columns) * image.rings;
      const Glance one = GlanceAt(window, &image.range_cm[first], &image.slope[first], image.rings);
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

  // Beams that graze a roof end on it just before the place, or pass just over it.
  constexpr float kGrazingM = 1.0F;
  const float blocker_m = count.stopped_sum_cm / (100.0F * std::max<int>(count.stopped, 1));
  Sight sight = {.occupied = count.met_around > 0,
                 .blocked = count.stopped > count.met + count.passed,
                 .gap_m = range_m - blocker_m};
  sight.free = !sight.occupied &&
               count.passed > std::max<int>(count.stopped, std::min(spread, 3)) &&
               (count.stopped == 0 || range_m - count.farthest_stop_cm / 100.0F > kGrazingM);
  const float share = blocker_m / range_m;
  sight.blocker = {pose.x + share * (place.x - pose.x), pose.y + share * (place.y - pose.y),
                   pose.z + share * (place.bottom_z - pose.z),
                   pose.z + share * (place.top_z - pose.z), place.floor_z};
  return sight;
}

SightHistory::Arrival SightHistory::Explain(const Volume& volume) const {
  if (volume.top_m < kMinHeightM || count_ < 2) return {};
  const Image& present = Past(0);
  const auto shifted = [](const Place& place, const Vec3& by) {
    return Place{static_cast<float>(place.x + by.x), static_cast<float>(place.y + by.y),
                 static_cast<float>(place.bottom_z + by.z), static_cast<float>(place.top_z + by.z),
                 static_cast<float>(place.floor_z + by.z)};
  };
  const Place place = {volume.x, volume.y, volume.ground_z + std::max(volume.bottom_m, kMinHeightM),
                       volume.ground_z + volume.top_m, volume.ground_z + kMinHeightM};
  bool occupied = false;
  const auto ask = [&](int scans_ago) -> Arrival {
    const Image& past = Past(std::min(scans_ago, count_ - 1));
    const float elapsed_s = ToSeconds(present.time - past.time);
    const float drift_m = std::min(kDriftMps * elapsed_s, kMaxDriftM);
    const Sight sight = Look(past, shifted(place, present.origin - past.origin), drift_m);
    occupied = sight.occupied;
    // Over a long time only what is slow needs this sign, and much else may have passed in front.
    const float max_gap_m = scans_ago == kRecentLag ? kMaxSpeedMps * elapsed_s : kSlowGapM;
    if (!sight.blocked || sight.gap_m > max_gap_m) return {.into_free_space = sight.free};
    const Place from = shifted(sight.blocker, past.origin - present.origin);
    return {.receded = Look(present, from, drift_m).free, .from_x = from.x, .from_y = from.y};
  };
  const auto explains = [](const Arrival& arrival) {
    return arrival.into_free_space || arrival.receded;
  };
  // Half a second tells most. A walker needs longer, and what was hidden then a shorter time.
  Arrival arrival = ask(kUsualLag);
  if (!explains(arrival) && !occupied) arrival = ask(kRecentLag);
  if (!explains(arrival) && count_ > kUsualLag + 1) arrival = ask(kScansKept - 1);
  return arrival;
}

}  // namespace sightline
