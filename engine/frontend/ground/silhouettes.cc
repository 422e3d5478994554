#include "engine/frontend/ground/silhouettes.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/core/fast_math.h"
#include "engine/core/scan.h"
#include "engine/frontend/ground/ground_options.h"

namespace sightline {
namespace {

constexpr float kRangeJumpM = 3;
constexpr float kHeightJumpM = 0.08F;

// The returns of one ring between two jumps, as cells of the scan.
struct Stretch {
  int before = kNoIndex;
  int first = kNoIndex;
  int last = kNoIndex;
  int returns = 0;
};

bool AreContinuous(const DeskewedScan& scan, int cell, int other) {
  return std::abs(scan.range_m[cell] - scan.range_m[other]) <= kRangeJumpM &&
         std::abs(scan.z[cell] - scan.z[other]) <= kHeightJumpM;
}

// A faint return, after which the ring soon goes on as it did at `last`, is a mirror image or
// spray.
bool IsStray(const DeskewedScan& scan, int cell, int last) {
  constexpr int kMaxStrays = 3;
  if (scan.intensity[cell] > kWeakIntensity) return false;
  for (int columns = 1; columns <= kMaxStrays; ++columns) {
    const int next = cell + columns * scan.cells_per_column();
    if (next < scan.cells() && AreContinuous(scan, next, last)) return true;
  }
  return false;
}

// Whether the ring goes on over smooth ground at one level on both sides of the stretch.
bool LiesOnSmoothGround(const DeskewedScan& scan, int before, int after, float length_m) {
  constexpr float kNoiseM = 0.015F;
  constexpr float kMaxCamber = 0.03F;
  const int stride = scan.cells_per_column();
  if (before < 2 * stride || after + 2 * stride >= scan.cells()) return false;
  const std::array beside = {before - 2 * stride, before - stride, after, after + stride,
                             after + 2 * stride};
  return std::ranges::all_of(beside, [&](int cell) {
    return scan.point_class[cell] == PointClass::kGround &&
           std::abs(scan.z[cell] - scan.z[before]) <= kNoiseM + kMaxCamber * length_m;
  });
}

// The least height of a stretch that is an object, and otherwise 0. `after` is the return that ends
// it.
float HeightOf(const DeskewedScan& scan, const Stretch& stretch, int after) {
  constexpr float kCarFromRangeM = 30;  // Nearer cars are met by enough rings to show a wall.
  constexpr float kCarMinHeightM = 0.4F;
  constexpr float kCarMaxLengthM = 7;
  constexpr int kCarMinReturns = 3;
  constexpr float kRoofHeightM = 1;
  constexpr float kLowMinHeightM = 0.1F;
  constexpr float kLowMaxLengthM = 2.2F;  // A person who lies across the lane.
  const auto [before, first, last, returns] = stretch;
  if (before == kNoIndex || returns < 2) return 0;
  const float jump_m = std::min(scan.range_m[before] - scan.range_m[first],
                                scan.range_m[after] - scan.range_m[last]);
  if (jump_m <= 0) return 0;
  const float length_m = Hypot(scan.x[last] - scan.x[first], scan.y[last] - scan.y[first]);
  const float height_m = std::min(scan.z[first] - scan.z[before], scan.z[last] - scan.z[after]);

  const bool is_high = height_m > kCarMinHeightM || scan.z[first] > scan.ground_z() + kRoofHeightM;
  if (is_high && jump_m > kRangeJumpM && length_m < kCarMaxLengthM && returns >= kCarMinReturns &&
      scan.range_m[first] > kCarFromRangeM)
    return kCarMinHeightM;
  const bool is_low_object = height_m >= kLowMinHeightM && length_m <= kLowMaxLengthM &&
                             LiesOnSmoothGround(scan, before, after, length_m);
  return is_low_object ? height_m : 0;
}

}  // namespace

void RaiseSilhouettes(DeskewedScan* scan) {
  const int stride = scan->cells_per_column();
  std::array<Stretch, Scan::kMaxRings> stretches;
  for (int column = 0; column < scan->columns(); ++column) {
    for (int ring = 0; ring < scan->rings; ++ring) {
      const int cell = column * stride + ring;
      if (scan->point_class[cell] == PointClass::kDiscarded) continue;
      Stretch& stretch = stretches[ring];
      const int last = stretch.last;
      if (last != kNoIndex && AreContinuous(*scan, cell, last)) {
        stretch.last = cell;
        ++stretch.returns;
        continue;
      }
      if (last != kNoIndex && scan->z[cell] < scan->z[last] && IsStray(*scan, cell, last)) continue;
      if (const float height_m = HeightOf(*scan, stretch, cell); height_m > 0) {
        for (int member = stretch.first; member <= last; member += stride) {
          if (scan->point_class[member] != PointClass::kGround) continue;
          scan->point_class[member] = PointClass::kRaised;
          scan->height_m[member] = height_m;
        }
      }
      stretch = {last, cell, cell, 1};
    }
  }
}

}  // namespace sightline
