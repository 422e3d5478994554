#include "engine/frontend/sampling.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <vector>

#include "engine/core/fast_math.h"

namespace sightline {

float MedianRingStep(const Scan& scan, std::vector<float>* scratch) {
  constexpr int kSampledColumns = 16;
  constexpr float kMinStepRad = Radians(0.1);
  const auto elevation = [&scan](int cell) {
    return FastAtan2(scan.z[cell], Hypot(scan.x[cell], scan.y[cell]));
  };
  std::vector<float>& steps_rad = *scratch;
  steps_rad.assign(1, kMinStepRad);
  for (int column = 0; column < scan.columns; column += scan.columns / kSampledColumns) {
    for (int ring = 1; ring < scan.rings; ++ring) {
      const int cell = scan.CellAt(column, ring);
      if (!scan.HasReturn(cell) || !scan.HasReturn(cell - 1)) continue;
      steps_rad.push_back(std::abs(elevation(cell) - elevation(cell - 1)));
    }
  }
  const auto median = steps_rad.begin() + steps_rad.size() / 2;
  std::nth_element(steps_rad.begin(), median, steps_rad.end());
  return std::max(*median, kMinStepRad);
}

void SampleEvenly(const Scan& scan, std::vector<Vec3>* samples) {
  constexpr double kReachM = 20;
  constexpr double kVoxelM = 0.5;
  constexpr int kSide = 2 * kReachM / kVoxelM;
  constexpr size_t kWanted = 1000;
  std::vector<bool> taken(kSide * kSide * kSide);
  samples->clear();
  for (int cell = 0; cell < scan.cells(); ++cell) {
    const Vec3 point = {scan.x[cell], scan.y[cell], scan.z[cell]};
    if (!scan.HasReturn(cell) || Dot(point, point) >= Square(kReachM - kVoxelM)) continue;
    const auto index = [](double metres) { return static_cast<int>((metres + kReachM) / kVoxelM); };
    const int voxel = (index(point.x) * kSide + index(point.y)) * kSide + index(point.z);
    if (!taken[voxel]) samples->push_back(point);
    taken[voxel] = true;
  }
  const size_t kept = std::min(samples->size(), kWanted);
  for (size_t i = 0; i < kept; ++i) (*samples)[i] = (*samples)[i * samples->size() / kept];
  samples->resize(kept);
}

void SampleSurfaces(const DeskewedScan& scan, const VolumeTable& table,
                    std::vector<SurfaceSample>* samples) {
  constexpr float kMaxSampleRangeM = 80;
  constexpr float kSpacingM = 0.2F;
  constexpr int kMaxStride = 8;
  samples->clear();
  for (int column = 0; column < scan.columns(); ++column) {
    // Every eighth column is sampled at all ranges. The others join in from the range at which the
    // gap would grow too wide without them.
    const int stride = 1 << std::countr_zero(static_cast<unsigned>(column | kMaxStride));
    const float first_m =
        stride == kMaxStride ? 0 : kSpacingM / (2 * stride * scan.sweep.resolution_rad());
    const int first_cell = column * scan.cells_per_column();
    for (int cell = first_cell; cell < first_cell + scan.rings; ++cell) {
      const float range_m = scan.range_m[cell];
      if (range_m <= first_m || range_m > kMaxSampleRangeM ||
          scan.point_class[cell] == PointClass::kDiscarded) {
        continue;
      }
      const bool raised = scan.point_class[cell] == PointClass::kRaised;
      samples->push_back({scan.x[cell], scan.y[cell], scan.z[cell],
                          raised ? table.volume_of_cell[cell] : kNoIndex});
    }
  }
}

// The lowest returns of each column are the nearest on the ground, wherever the rings begin. Those
// on a wall are left out, or a horizontal cut through a room would pass for its floor.
void SampleGround(const DeskewedScan& scan, std::vector<SurfaceSample>* samples) {
  constexpr int kDirections = 360;
  constexpr float kReachM = 50;
  constexpr float kSpacingM = 0.5F;
  const int stride = std::max(scan.columns() / kDirections, 1);
  for (int column = 0; column < scan.columns(); column += stride) {
    const int first = column * scan.cells_per_column();
    float from_m = 0;
    for (int cell = first; cell < first + scan.rings; ++cell) {
      if (scan.point_class[cell] != PointClass::kGround || scan.on_wall[cell] != 0 ||
          scan.range_m[cell] < from_m || scan.range_m[cell] > kReachM)
        continue;
      samples->push_back({scan.x[cell], scan.y[cell], scan.z[cell]});
      from_m = scan.range_m[cell] + kSpacingM;
    }
  }
}

void EstimateClearReturns(const DeskewedScan& scan, SensorFrame* frame) {
  constexpr int kDirections = 120;
  // Mud, snow or a bag on the sensor gives returns nearer than this, or none.
  constexpr float kCoverM = 0.4F;
  const int stride = std::max(scan.columns() / kDirections, 1);
  int clear = 0;
  int downward = 0;
  for (int column = 0; column < scan.columns(); column += stride) {
    const int first = column * scan.cells_per_column();
    const float sensor_z = scan.sweep.columns[column].z;
    for (int cell = first; cell < first + scan.rings; ++cell) {
      const bool is_clear = scan.range_m[cell] > kCoverM;
      clear += is_clear ? 1 : 0;
      downward += is_clear && scan.z[cell] < sensor_z ? 1 : 0;
    }
  }
  frame->clear_returns = stride * clear;
  frame->downward_returns = stride * downward;
}

void SampleNearGround(const Scan& scan, std::vector<Vec3>* samples) {
  constexpr int kColumns = 240;
  constexpr double kOwnBodyM = 1.5;
  constexpr double kNearM = 25;
  constexpr double kRingGapM = 0.3;
  constexpr int kPerColumn = 12;
  constexpr double kOwnLaneM = 1.5;
  constexpr int kOwnLaneWeight = 4;
  samples->clear();
  for (int column = 0; column < scan.columns; column += std::max(scan.columns / kColumns, 1)) {
    std::optional<Vec3> last;
    for (int ring = 0, taken = 0; ring < scan.rings && taken < kPerColumn; ++ring) {
      const int cell = scan.CellAt(column, ring);
      const Vec3 point = {scan.x[cell], scan.y[cell], scan.z[cell]};
      const double range_m = Norm(point.xy());
      if (range_m < kOwnBodyM || range_m > kNearM || (last && Norm(point - *last) < kRingGapM))
        continue;
      if (last && std::abs(point.z - last->z) < range_m - Norm(last->xy())) {
        // A road is cambered, and the vehicle stands on its own lane only.
        samples->insert(samples->end(), std::abs(last->y) < kOwnLaneM ? kOwnLaneWeight : 1, *last);
        ++taken;
      }
      last = point;
    }
  }
}

}  // namespace sightline
