#include "engine/sensors/cloud_organiser.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "absl/strings/str_format.h"
#include "engine/core/fast_math.h"

namespace sightline {
namespace {

constexpr float kTurnRad = 2 * kPiF;
constexpr float kMaxDistanceM = 1000;  // No vehicle's LiDAR reaches this far.
constexpr int kUsualColumns = 1024;    // For a cloud too sparse to tell.

absl::Status Validate(const PointCloud& cloud) {
  if (!cloud.rings.empty() && cloud.rings.size() != cloud.points.size()) {
    return absl::InvalidArgumentError(absl::StrFormat("the cloud has %d points but %d ring numbers",
                                                      cloud.points.size(), cloud.rings.size()));
  }
  if (!IsValidTime(cloud.start_time) || !IsValidTime(cloud.end_time) ||
      cloud.end_time < cloud.start_time || cloud.end_time - cloud.start_time > kNsPerSecond) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the cloud starts at %d ns and ends at %d ns, but a turn takes 0 to 1 s",
                        cloud.start_time, cloud.end_time));
  }
  if (!std::isfinite(cloud.start_azimuth_rad)) {
    return absl::InvalidArgumentError("the cloud's start azimuth is not finite");
  }
  return absl::OkStatus();
}

void Store(const CloudPoint& point, int cell, Scan* scan) {
  scan->x[cell] = point.x;
  scan->y[cell] = point.y;
  scan->z[cell] = point.z;
  scan->intensity[cell] = point.intensity > 0 ? std::min(point.intensity, 1.0F) * 255 : 0;
}

}  // namespace

absl::Status CloudOrganiser::Organise(const PointCloud& cloud, Scan* scan) {
  if (absl::Status status = Validate(cloud); !status.ok()) return status;
  const int invalid_points = MeasureAngles(cloud);
  if (!cloud.rings.empty()) {
    for (int i = 0; i < ring_.size(); ++i)
      ring_[i] = ring_[i] == kNoRing ? kNoRing : cloud.rings[i];
  } else if (!FindRingsFromOrder()) {
    FindRingsFromElevation();
  }
  const int rings = RankRings();
  const auto [columns, slices] = EstimateShape();
  scan->Reset(columns, rings, slices);
  scan->invalid_points = invalid_points;
  scan->cut_azimuth_rad = WrapAngle(cloud.start_azimuth_rad);
  scan->clockwise = cloud.clockwise;
  for (int column = 0; column < scan->columns; ++column) {
    scan->column_time[column] =
        cloud.start_time + (cloud.end_time - cloud.start_time) * (column + 1) / scan->columns;
  }
  Fill(cloud, scan);
  RehomeStrays(cloud, scan);
  return absl::OkStatus();
}

int CloudOrganiser::MeasureAngles(const PointCloud& cloud) {
  const int count = static_cast<int>(cloud.points.size());
  azimuth_rad_.resize(count);
  elevation_rad_.resize(count);
  ring_.resize(count);
  const CloudPoint* __restrict points = cloud.points.data();
  float* __restrict azimuths = azimuth_rad_.data();
  float* __restrict elevations = elevation_rad_.data();
  int16_t* __restrict rings = ring_.data();
  int invalid = 0;
  for (int i = 0; i < count; ++i) {
    const float reach_m = Hypot(points[i].x, points[i].y);
    const bool valid = reach_m + std::abs(points[i].z) < kMaxDistanceM;  // False for NaN.
    const float azimuth = FastAtan2(points[i].y, points[i].x);
    azimuths[i] = azimuth < 0 ? azimuth + kTurnRad : azimuth;
    elevations[i] = FastAtan2(points[i].z, reach_m);
    // Many drivers write a missing return as the origin.
    rings[i] = valid && reach_m > 0 ? 0 : kNoRing;
    invalid += valid ? 0 : 1;
  }
  return invalid;
}

// In KITTI's order each ring starts straight ahead and goes left.
bool CloudOrganiser::FindRingsFromOrder() {
  // Motion compensation and parallax take a ring back by up to some 10 degrees.
  constexpr float kNewRingFallRad = Radians(25);
  constexpr float kJitterAcrossZeroRad = Radians(358);
  constexpr float kMaxMeanWobbleRad = Radians(0.15);
  int ring = 0;
  int previous = -1;
  int count = 0;
  float wobble_rad = 0;
  for (int i = 0; i < ring_.size(); ++i) {
    if (ring_[i] == kNoRing) continue;
    if (previous >= 0) {
      const float step_rad = azimuth_rad_[i] - azimuth_rad_[previous];
      if (step_rad < -kNewRingFallRad && ++ring == Scan::kMaxRings) return false;
      if (step_rad > kJitterAcrossZeroRad && ring > 0) --ring;
      wobble_rad += std::abs(elevation_rad_[i] - elevation_rad_[previous]);
    }
    ring_[i] = ring;
    previous = i;
    ++count;
  }
  // Points in firing order go round once too, but leap up and down.
  return ring > 0 && wobble_rad < kMaxMeanWobbleRad * count;
}

// Each band of elevations between empty ones is a ring. Bands that run together, as those of
// offset lasers do, are cut evenly.
void CloudOrganiser::FindRingsFromElevation() {
  constexpr int kBins = 3600;  // Of 0.05 degrees.
  constexpr int kBinsPerRing = 8;
  const auto bin_of = [](float elevation_rad) {
    return std::clamp(static_cast<int>((elevation_rad / kPiF + 0.5F) * kBins), 0, kBins - 1);
  };
  std::array<int, kBins> counts = {};
  for (int i = 0; i < ring_.size(); ++i) {
    if (ring_[i] != kNoRing) ++counts[bin_of(elevation_rad_[i])];
  }
  std::array<int16_t, kBins> ring_of_bin = {};
  int ring = -1;
  int ring_start = 0;
  for (int bin = 0; bin < kBins; ++bin) {
    if (counts[bin] == 0) continue;
    if (ring < 0 || counts[bin - 1] == 0 || bin - ring_start >= kBinsPerRing) {
      ring_start = bin;
      ++ring;
    }
    ring_of_bin[bin] = ring;
  }
  const int bands_per_ring = std::max(ring, 0) / Scan::kMaxRings + 1;
  for (int i = 0; i < ring_.size(); ++i) {
    if (ring_[i] != kNoRing) ring_[i] = ring_of_bin[bin_of(elevation_rad_[i])] / bands_per_ring;
  }
}

int CloudOrganiser::RankRings() {
  std::array<float, Scan::kMaxRings> sums = {};
  std::array<int, Scan::kMaxRings> counts = {};
  for (int i = 0; i < ring_.size(); ++i) {
    if (ring_[i] == kNoRing) continue;
    sums[ring_[i]] += elevation_rad_[i];
    ++counts[ring_[i]];
  }
  std::array<std::pair<float, int>, Scan::kMaxRings> by_elevation;
  int rings = 0;
  for (int ring = 0; ring < Scan::kMaxRings; ++ring) {
    if (counts[ring] > 0) by_elevation[rings++] = {sums[ring] / counts[ring], ring};
  }
  std::sort(by_elevation.begin(), by_elevation.begin() + rings);
  std::array<int16_t, Scan::kMaxRings> rank = {};
  for (int i = 0; i < rings; ++i) rank[by_elevation[i].second] = i;
  for (int16_t& ring : ring_) ring = ring == kNoRing ? kNoRing : rank[ring];
  return std::max(rings, 1);
}

std::pair<int, int> CloudOrganiser::EstimateShape() {
  constexpr int kRingStride = 8;  // A sample of the rings is enough.
  constexpr int kMinSteps = 64;
  constexpr double kDualShare = 0.02;
  constexpr float kSameFiringRad = kTurnRad / Scan::kMaxColumns / 2;
  // Sorting by ring, then by azimuth, makes neighbours adjacent whatever the input's order.
  steps_rad_.clear();
  for (int i = 0; i < ring_.size(); ++i) {
    if (ring_[i] % kRingStride == 0) steps_rad_.push_back(azimuth_rad_[i] + ring_[i]);
  }
  if (!std::is_sorted(steps_rad_.begin(), steps_rad_.end())) {
    std::sort(steps_rad_.begin(), steps_rad_.end());
  }
  std::adjacent_difference(steps_rad_.begin(), steps_rad_.end(), steps_rad_.begin());
  const size_t same_firings =
      std::erase_if(steps_rad_, [](float step_rad) { return step_rad < kSameFiringRad; });
  if (steps_rad_.size() < kMinSteps) return {kUsualColumns, 1};
  const auto median = steps_rad_.begin() + steps_rad_.size() / 2;
  std::nth_element(steps_rad_.begin(), median, steps_rad_.end());
  const int columns = 8 * static_cast<int>(std::lround(kTurnRad / *median / 8));
  return {std::clamp(columns, Scan::kMinColumns, Scan::kMaxColumns),
          same_firings > kDualShare * steps_rad_.size() ? 2 : 1};
}

void CloudOrganiser::Fill(const PointCloud& cloud, Scan* scan) const {
  const float columns_per_rad = 1 / scan->azimuth_step_rad();
  const float cut_rad = scan->cut_azimuth_rad + (scan->cut_azimuth_rad < 0 ? kTurnRad : 0);
  scan->cell_of_input.assign(cloud.points.size(), Scan::kNoCell);
  for (int i = 0; i < ring_.size(); ++i) {
    if (ring_[i] == kNoRing) continue;
    const int column = FloorToInt((azimuth_rad_[i] - cut_rad) * columns_per_rad);
    const int cell = scan->CellAt(Wrap(std::max(column, -scan->columns), scan->columns), ring_[i]);
    const CloudPoint& point = cloud.points[i];
    scan->cell_of_input[i] = cell;
    if (scan->HasReturn(cell) &&
        Square(scan->x[cell]) + Square(scan->y[cell]) <= Square(point.x) + Square(point.y)) {
      continue;
    }
    Store(point, cell, scan);
  }
}

// At an edge, the points that share a cell lie on different things. The farther one takes the next
// slice or the cell beside it, if that is empty or at its own range.
void CloudOrganiser::RehomeStrays(const PointCloud& cloud, Scan* scan) {
  constexpr float kSameThingM = 0.3F;
  for (int i = 0; i < cloud.points.size(); ++i) {
    const CloudPoint& point = cloud.points[i];
    int32_t& cell = scan->cell_of_input[i];
    const auto distance_m = [&](int to) {
      return std::abs(scan->x[to] - point.x) + std::abs(scan->y[to] - point.y);
    };
    if (cell == Scan::kNoCell || distance_m(cell) < kSameThingM) continue;
    const int column_cells = scan->rings * scan->slices;
    const int second_slice = scan->slices > 1 ? cell + scan->rings : Scan::kNoCell;
    for (const int other : {second_slice, cell - column_cells, cell + column_cells}) {
      if (other < 0 || other >= scan->cells()) continue;
      if (!scan->HasReturn(other)) Store(point, other, scan);
      if (distance_m(other) < distance_m(cell)) cell = other;
      if (distance_m(cell) < kSameThingM) break;
    }
  }
}

}  // namespace sightline
