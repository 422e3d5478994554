#ifndef SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_FARTHEST_RETURNS_H_
#define SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_FARTHEST_RETURNS_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "engine/core/scan.h"
#include "engine/core/simd.h"
#include "engine/frontend/deskewed_scan.h"

namespace sightline {

// A beam does not free this last stretch before what it hits, because of range noise.
inline constexpr float kHitMarginM = 0.2F;

// The returns of one column that are farther than all returns of lower rings. Between one such
// return and the next, the beam of the next is the lowest of the column. Return -1 stands for the
// ground under the sensor.
class FarthestReturns {
 public:
  // For a column that is needed only from `first_m` on.
  void Load(const DeskewedScan& scan, int column, float first_m) {
    const int first_cell = column * scan.cells_per_column();
    const float* range_m = &scan.range_m[first_cell];
    const PointClass* point_class = &scan.point_class[first_cell];
    count_ = 0;
    const int first_ring = FirstNeededRing(range_m, point_class, scan.rings, first_m);
    if (first_ring == scan.rings) return;
    z_[0] = scan.sweep.columns[column].z + scan.ground_z();

    // A raised return after a raised one must be farther by the margin. Otherwise the range noise
    // on a wall would add many useless returns.
    constexpr float kUnitsPerM = 1024;  // A running maximum is quicker in integers.
    constexpr int kMargin = kHitMarginM * kUnitsPerM;
    std::array<int, Scan::kMaxRings> end, least, tags;
    std::array<int, Scan::kMaxRings + 1> margins;  // From the ring below the first.
    ForBatch(scan.rings, [&](int ring) {
      const int units = static_cast<int>(range_m[ring] * kUnitsPerM);
      end[ring] = point_class[ring] != PointClass::kDiscarded ? units : 0;
      margins[ring + 1] = point_class[ring] == PointClass::kRaised ? kMargin : 0;
      tags[ring] = TagOf(ring, point_class[ring]);
    });
    margins[0] = margins[first_ring] = 0;
    ForBatch(scan.rings,
             [&](int ring) { least[ring] = end[ring] - (margins[ring] & margins[ring + 1]); });

    std::array<int, Scan::kMaxRings> reached;
    reached.fill(INT32_MAX);
#pragma GCC unroll 4
    for (int ring = first_ring, farthest = 0; ring < scan.rings; ++ring) {
      reached[ring] = farthest;
      farthest = std::max(farthest, end[ring]);
    }
    for (int first = 0; first < scan.rings; first += kBatch) {
      const uint64_t mask = MaskOf(std::min(kBatch, scan.rings - first),
                                   [&](int i) { return least[first + i] > reached[first + i]; });
      Pack(mask, range_m + first, &range_m_[count_ + 1]);
      Pack(mask, &scan.z[first_cell + first], &z_[count_ + 1]);
      Pack(mask, &scan.height_m[first_cell + first], &height_m_[count_ + 1]);
      Pack(mask, &tags[first], &tags_[count_ + 1]);
      count_ += std::popcount(mask);
    }
  }

  // Vectors may read on to the next multiple of kBatch, where the values mean nothing.
  int count() const { return count_; }
  int ring(int i) const { return tags_[i + 1] >> 8; }
  float range_m(int i) const { return range_m_[i + 1]; }
  float z(int i) const { return z_[i + 1]; }
  bool is_ground(int i) const { return !Is(PointClass::kRaised, i); }
  bool is_hidden(int i) const { return Is(PointClass::kHidden, i); }
  // 0 for a return that lies on the surface.
  float height_m(int i) const {
    const float measured_m = height_m_[i + 1];
    return is_ground(i) & (measured_m < kOnSurfaceM) ? 0 : measured_m;
  }

 private:
  static constexpr int kSize = Scan::kMaxRings + 1;
  // A ground return that is higher may be from the lower part of an obstacle, which it must not
  // clear.
  static constexpr float kOnSurfaceM = 0.05F;

  static constexpr int TagOf(int ring, PointClass point_class) {
    return ring << 8 | static_cast<int>(point_class);
  }
  bool Is(PointClass point_class, int i) const {
    return (tags_[i + 1] & 0xFF) == static_cast<int>(point_class);
  }

  // A ground return some way before `first_m`, so that the ground's slope is known by then.
  static int FirstNeededRing(const float* range_m, const PointClass* point_class, int rings,
                             float first_m) {
    constexpr float kRunUpShare = 0.7F;
    constexpr float kMinRunUpM = 3;  // Wider than a ditch, whose floor would pass for the ground.
    if (FirstWhere(rings, [=](int i) { return range_m[i] >= first_m; }) == rings) return rings;
    const float run_up_m = std::min(kRunUpShare * first_m, first_m - kMinRunUpM);
    int ring = FirstWhere(rings, [=](int i) { return range_m[i] >= run_up_m; });
    while (ring > 0 && point_class[--ring] != PointClass::kGround) {
    }
    return ring;
  }

  int count_ = 0;
  std::array<float, kSize> range_m_ = {};
  std::array<float, kSize> z_ = {};
  std::array<float, kSize> height_m_ = {};
  // No beam has shown the ground under the sensor, so it counts as raised, by a height of 0.
  std::array<int, kSize> tags_ = {static_cast<int>(PointClass::kRaised)};
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_FARTHEST_RETURNS_H_
