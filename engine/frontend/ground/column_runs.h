#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_COLUMN_RUNS_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_COLUMN_RUNS_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "engine/core/scan.h"
#include "engine/core/simd.h"
#include "engine/frontend/deskewed_scan.h"

namespace sightline {

// The usable returns of one column and slice, from the lowest ring up, divided into runs. A run is
// a sequence of returns in which each lies steeply above the one before, as on a wall. On the
// ground every return is a run of its own.
class ColumnRuns {
 public:
  // Leaves out mirror images: faint returns that lie `reflection_m` below the one before, as on a
  // wet road.
  void Load(const DeskewedScan& scan, int first_cell, float reflection_m) {
    const float* range_m = &scan.range_m[first_cell];
    const float* z = &scan.z[first_cell];
    int count = 0;
    for (int first = 0; first < scan.rings; first += kBatch) {
      const uint64_t usable = MaskOf(std::min(kBatch, scan.rings - first),
                                     [=](int i) { return range_m[first + i] != 0; });
      Pack(usable, &kRings[first], &ring_[count]);
      Pack(usable, range_m + first, &range_m_[count + 1]);
      Pack(usable, z + first, &z_[count + 1]);
      count += std::popcount(usable);
    }
    count_ = count;
    z_[0] = scan.ground_z();
    const auto falls = [&](int i) { return (i < count) & (z_[i + 1] < z_[i] - reflection_m); };
    if (FirstWhere(RoundUpToBatch(count), falls) < count) {
      DropMirrorImages(scan, first_cell, reflection_m);
      count = count_;
    }
    // The first and the last return are repeated, so that the tests below need no bounds checks.
    for (auto* values : {&range_m_, &z_}) {
      (*values)[0] = (*values)[1];
      (*values)[count + 1] = (*values)[count + 2] = (*values)[count];
    }
    for (int i = 0, end = RoundUpToBatch(count); i < end; ++i)
      continues_[i] = (i > 0) & (i < count) & IsSteep(i);
    continues_[count] = 0;
  }

  int count() const { return count_; }
  int ring(int i) const { return ring_[i]; }
  float range_m(int i) const { return range_m_[i + 1]; }
  float z(int i) const { return z_[i + 1]; }

  // Calls visit(start, end) for each run of several returns.
  template <typename Visit>
  void ForEachLongRun(Visit visit) const {
    ForEachWhere(
        RoundUpToBatch(count_),
        [this](int i) { return (i < count_) & (continues_[i] < continues_[i + 1]); },
        [&](int start) {
          int end = start + 2;
          while (continues_[end] != 0) ++end;
          visit(start, end);
        });
  }

  // Whether a run that is not a wall itself lies at the foot of one, or under a vehicle's body.
  bool IsOffGround(int start, int end, float min_wall_m) const {
    constexpr float kWheelM = 1;
    // At a flat angle a wall's returns scatter in range, and only farther rings show it steep.
    const float rise_m = z(end + 1) - z(start);
    const bool under_wall =
        (rise_m > 2 * min_wall_m) &
        (MaxRunPerRise(0) * rise_m > std::abs(range_m(end + 1) - range_m(start)));
    const bool near_turn = TurnsBack(end);
    const bool wheel = near_turn & (z(end) < z(end - 1) + kWheelM);
    const bool turned = TurnsBack(start);
    return under_wall | turned | wheel;
  }

  static constexpr int kMaxApart = 16;  // In returns.
  using Flags = std::array<uint8_t, Scan::kMaxRings + kMaxApart>;
  // Flags the returns that have another one steeply above or below them. Where rings are dense,
  // range noise breaks a wall into short runs, so this looks over a fixed height and not a fixed
  // number of rings.
  Flags FindStacked() const {
    constexpr float kMinRiseM = 0.4F;
    constexpr float kMaxRiseM = 0.9F;

    constexpr float kMaxRunPerRise = 0.5F;
    Flags stacked = {};
    const int padded = RoundUpToBatch(count_);
    for (int apart = 2; apart <= kMaxApart; apart *= 2) {
      Flags is_foot;
      ForBatch(padded, [&](int i) {
        const float rise_m = z(i + apart) - z(i);
        is_foot[i] = (i + apart < count_) & (rise_m > kMinRiseM) & (rise_m < kMaxRiseM) &
                     (std::abs(range_m(i + apart) - range_m(i)) < kMaxRunPerRise * rise_m);
      });
      ForBatch(padded, [&](int i) { stacked[i] |= is_foot[i]; });
      ForBatch(padded, [&](int i) { stacked[i + apart] |= is_foot[i]; });
    }
    return stacked;
  }

 private:
  static constexpr int kSize = Scan::kMaxRings + kMaxApart + 1;
  static constexpr std::array<int, Scan::kMaxRings> kRings = [] {
    std::array<int, Scan::kMaxRings> rings;
    std::iota(rings.begin(), rings.end(), 0);
    return rings;
  }();

  // Near the sensor, a wall is steeper than about 50 degrees. Far away one ring meets a car's
  // bumper and the next its bonnet, so the limit falls to 14 degrees, which is still steeper than a
  // road.
  static float MaxRunPerRise(float range_m) {
    return std::min(std::max(range_m / 12 - 2, 0.8F), 4.0F);
  }

  void DropMirrorImages(const DeskewedScan& scan, int first_cell, float reflection_m) {
    int kept = 0;
    for (int i = 0; i < count_; ++i) {
      if (z(i) < z(kept - 1) - reflection_m && IsMirrorImage(scan, first_cell, ring_[i])) continue;
      ring_[kept++] = ring_[i];
      range_m_[kept] = range_m(i);
      z_[kept] = z(i);
    }
    count_ = kept;
  }

  // For a return far below the one before it. If the ground really fell away there, the rings above
  // would not end nearer to the sensor.
  static bool IsMirrorImage(const DeskewedScan& scan, int first_cell, int ring) {
    constexpr int kRingsAbove = 4;
    if (scan.intensity[first_cell + ring] > kWeakIntensity) return false;
    for (int above = ring + 1; above <= std::min(ring + kRingsAbove, scan.rings - 1); ++above) {
      const float range_m = scan.range_m[first_cell + above];
      if (range_m > 0 && range_m < scan.range_m[first_cell + ring]) return true;
    }
    return false;
  }

  bool IsSteep(int i) const {
    constexpr float kRangeNoiseM = 0.05F;
    return std::abs(range_m(i) - range_m(i - 1)) <=
           kRangeNoiseM + MaxRunPerRise(range_m(i)) * (z(i) - z(i - 1));
  }

  // On the ground each ring lies beyond the one below. Where that turns round, the upper beam has
  // met a body or a ceiling, and the lower one may have ended on a wheel beneath it.
  bool TurnsBack(int i) const {
    constexpr float kTurnBackM = 0.3F;
    return range_m(i) < range_m(i - 1) - kTurnBackM;
  }

  int count_ = 0;
  std::array<int, kSize> ring_ = {};
  std::array<float, kSize> range_m_ = {};
  std::array<float, kSize> z_ = {};
  std::array<uint8_t, kSize> continues_ = {};  // 1 if in one run with the return before.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_COLUMN_RUNS_H_
