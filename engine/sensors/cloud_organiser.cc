#include "engine/sensors/cloud_organiser.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <span>

#include "absl/strings/str_format.h"
#include "engine/core/fast_math.h"
#include "engine/core/simd.h"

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

void Store(std::span<const CloudPoint> points, int first_cell, Scan* scan) {
  float* x = &scan->x[first_cell];
  float* y = &scan->y[first_cell];
  float* z = &scan->z[first_cell];
  uint8_t* intensity = &scan->intensity[first_cell];
#pragma GCC ivdep
  for (size_t i = 0; i < points.size(); ++i) {
    x[i] = points[i].x;
    y[i] = points[i].y;
    z[i] = points[i].z;
    const float share = points[i].intensity > 0 ? points[i].intensity : 0;  // Also for NaN.
    intensity[i] = static_cast<int>(std::min(share, 1.0F) * 255);
  }
}

// Cells in tiles of some columns of one ring, which suits points that come ring by ring as well as
// those that come column by column.
constexpr int kTileColumns = 8;
int TiledIndex(int column, int ring, int rings) {
  return ((column / unsigned{kTileColumns}) * rings + ring) * kTileColumns +
         column % unsigned{kTileColumns};
}

// Linear if the values are nearly in order, as a ring's azimuths mostly are.
void SortNearlySorted(std::vector<float>* values) {
  constexpr int kMovesPerValue = 16;
  int64_t moves_left = kMovesPerValue * std::ssize(*values);
  for (auto next = values->begin(); next != values->end(); ++next) {
    for (auto at = next; at != values->begin() && at[-1] > at[0]; --at, --moves_left)
      std::swap(at[-1], at[0]);
    if (moves_left < 0) return std::sort(values->begin(), values->end());
  }
}

}  // namespace

absl::Status CloudOrganiser::Organise(const PointCloud& cloud, Scan* scan) {
  if (absl::Status status = Validate(cloud); !status.ok()) return status;
  const int invalid_points = Vectorised([&] { return MeasureAngles(cloud); });
  if (!cloud.rings.empty()) {
    for (int i = 0; i < ring_.size(); ++i)
      ring_[i] = ring_[i] == kNoRing ? kNoRing : cloud.rings[i];
  } else if (!FindRingsFromOrder()) {
    FindRingsFromElevation();
  }
  const int rings = RankRings();
  const auto [columns, slices] = EstimateShape(rings);
  scan->Reset(columns, rings, slices);
  scan->invalid_points = invalid_points;
  scan->cut_azimuth_rad = WrapAngle(cloud.start_azimuth_rad);
  scan->clockwise = cloud.clockwise;
  for (int column = 0; column < scan->columns; ++column) {
    scan->column_time[column] =
        cloud.start_time + (cloud.end_time - cloud.start_time) * (column + 1) / scan->columns;
  }
  Vectorised([&] { FindCells(scan); });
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
    // A sample gives the mean well enough, and any one point shows that a ring is there.
    constexpr unsigned kStride = 4;
    if (ring_[i] == kNoRing || (counts[ring_[i]] > 0 && (i + i / Scan::kMaxRings) % kStride != 0))
      continue;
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

std::pair<int, int> CloudOrganiser::EstimateShape(int rings) {
  constexpr int kRingStride = 8;  // A sample of the rings is enough.
  constexpr int kMinSteps = 64;
  constexpr double kDualShare = 0.02;
  constexpr float kSameFiringRad = kTurnRad / Scan::kMaxColumns / 2;
  // Sorting by ring, then by azimuth, makes neighbours adjacent whatever the input's order.
  steps_rad_.clear();
  for (int ring = 0; ring < rings; ring += kRingStride) {
    Vectorised([=, this, ring_of = ring_.data()] {
      ForEachWhere(
          std::ssize(ring_), [=](int i) { return ring_of[i] == static_cast<int16_t>(ring); },
          [&](int i) { steps_rad_.push_back(azimuth_rad_[i] + ring); });
    });
  }
  SortNearlySorted(&steps_rad_);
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

void CloudOrganiser::FindCells(Scan* scan) {
  const float columns_per_rad = 1 / scan->azimuth_step_rad();
  const float cut_rad = scan->cut_azimuth_rad + (scan->cut_azimuth_rad < 0 ? kTurnRad : 0);
  const int count = std::ssize(ring_);
  const int columns = scan->columns;
  const int rings = scan->rings;
  const int column_cells = rings * scan->slices;
  scan->cell_of_input.resize(count);
  tiled_index_.resize(count);
  int32_t* __restrict cells = scan->cell_of_input.data();
  int32_t* __restrict tiled = tiled_index_.data();
  for (int i = 0; i < count; ++i) {
    const int ring = ring_[i];
    const float turned_rad = azimuth_rad_[i] - cut_rad;
    const float place = ring == kNoRing ? 0 : turned_rad * columns_per_rad;
    const int column = Wrap(std::max(FloorToInt(place), -columns), columns);
    cells[i] = ring == kNoRing ? Scan::kNoCell : column * column_cells + ring;
    tiled[i] = TiledIndex(column, ring, rings);
  }
}

// First each cell's point is chosen, and then the scan is written in the order of its memory.
void CloudOrganiser::Fill(const PointCloud& cloud, Scan* scan) {
  constexpr uint64_t kNoPoint = UINT64_MAX;
  static_assert(Scan::kMinColumns % kTileColumns == 0 && Scan::kMaxColumns % kTileColumns == 0);
  nearest_.assign(scan->columns * scan->rings, kNoPoint);
  for (uint32_t i = 0; i < ring_.size(); ++i) {
    if (ring_[i] == kNoRing) continue;
    // Floats that are not negative have the order of their bits.
    const uint64_t range_bits =
        std::bit_cast<uint32_t>(Square(cloud.points[i].x) + Square(cloud.points[i].y));
    uint64_t& nearest = nearest_[tiled_index_[i]];
    nearest = std::min(nearest, range_bits << 32 | i);
  }
  const int rings = scan->rings;
  std::array<CloudPoint, Scan::kMaxRings> points;
  const CloudPoint none = {};
  Vectorised([&] {
    for (int column = 0; column < scan->columns; ++column) {
      const uint64_t* nearest = &nearest_[TiledIndex(column, 0, rings)];
      for (int ring = 0; ring < rings; ++ring, nearest += kTileColumns) {
        points[ring] =
            *(*nearest == kNoPoint ? &none : cloud.points.data() + static_cast<uint32_t>(*nearest));
      }
      Store({points.data(), static_cast<size_t>(rings)}, scan->CellAt(column, 0), scan);
    }
  });
}

// At an edge, the points that share a cell lie on different things. The farther one takes the next
// slice or the cell beside it, if that is empty or at its own range.
void CloudOrganiser::RehomeStrays(const PointCloud& cloud, Scan* scan) const {
  constexpr float kSameThingM = 0.3F;
  for (int i = 0; i < cloud.points.size(); ++i) {
    const CloudPoint& point = cloud.points[i];
    int32_t& cell = scan->cell_of_input[i];
    const auto distance_m = [&](int to) {
      return std::abs(scan->x[to] - point.x) + std::abs(scan->y[to] - point.y);
    };
    if (cell == Scan::kNoCell || static_cast<uint32_t>(nearest_[tiled_index_[i]]) == i ||
        distance_m(cell) < kSameThingM) {
      continue;
    }
    const int column_cells = scan->rings * scan->slices;
    const int second_slice = scan->slices > 1 ? cell + scan->rings : Scan::kNoCell;
    for (const int other : {second_slice, cell - column_cells, cell + column_cells}) {
      if (other < 0 || other >= scan->cells()) continue;
      if (!scan->HasReturn(other)) Store({&point, 1}, other, scan);
      if (distance_m(other) < distance_m(cell)) cell = other;
      if (distance_m(cell) < kSameThingM) break;
    }
  }
}

}  // namespace sightline
