#include "engine/sensors/cloud_organiser.h"

#include <algorithm>
#include <array>
#include <bit>
#include <bitset>
#include <cmath>
#include <iterator>
#include <numeric>
#include <span>
#include <tuple>

#include "absl/strings/str_format.h"
#include "engine/core/check.h"
#include "engine/core/fast_math.h"
#include "engine/core/simd.h"
#include "engine/sensors/clouds/point_list.h"
#include "engine/sensors/clouds/point_values.h"

namespace sightline {
namespace {

constexpr float kTurnRad = 2 * kPiF;
constexpr int kDefaultColumns = 1024;  // Used if a cloud is too sparse to show its azimuth step.

absl::Status Validate(const PointCloud& cloud, size_t points) {
  if (!cloud.rings.empty() && cloud.rings.size() != points) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the cloud has %d points but %d ring numbers", points, cloud.rings.size()));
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
    intensity[i] = ToScanIntensity(points[i].intensity);
  }
}

// The scratch image is stored in tiles of 8 columns of one ring. That is cache-friendly both for
// clouds ordered ring by ring and for clouds ordered column by column.
constexpr int kTileColumns = 8;
int TiledIndex(int column, int ring, int rings) {
  return ((column / unsigned{kTileColumns}) * rings + ring) * kTileColumns +
         column % unsigned{kTileColumns};
}

// Insertion sort, which takes linear time on a ring's nearly sorted azimuths. It falls back to
// std::sort after too many moves.
void SortNearlySorted(std::vector<float>* values) {
  constexpr int kMovesPerValue = 16;
  int64_t moves_left = kMovesPerValue * std::ssize(*values);
  for (auto next = values->begin(); next != values->end(); ++next) {
    for (auto at = next; at != values->begin() && at[-1] > at[0]; --at, --moves_left)
      std::swap(at[-1], at[0]);
    if (moves_left < 0) return std::sort(values->begin(), values->end());
  }
}

// The median of positive floats. They sort like their bit patterns, so the result is found bit by
// bit, with one counting pass for each. Vectorised, that is faster than std::nth_element.
float Median(std::span<const float> values) {
  int32_t bits = 0;
  for (int32_t bit = 1 << 30; bit != 0; bit >>= 1) {
    int below = 0;
    for (const float value : values) below += std::bit_cast<int32_t>(value) < (bits | bit) ? 1 : 0;
    if (below <= values.size() / 2) bits |= bit;
  }
  return std::bit_cast<float>(bits);
}

}  // namespace

absl::Status CloudOrganiser::Organise(const PointCloud& cloud, Points points, Scan* scan) {
  if (absl::Status status = Validate(cloud, points.size()); !status.ok()) return status;
  if (!cloud.times_s.empty()) return ToPointList(cloud, points, cloud.times_s, scan);
  const int invalid_points = Vectorised([&] { return MeasureAngles(points); });
  const bool uses_field = !cloud.rings.empty() && RingsFitPoints(cloud.rings);
  if (uses_field) {
    for (int i = 0; i < ring_.size(); ++i)
      ring_[i] = ring_[i] == kNoRing ? kNoRing : cloud.rings[i];
  } else {
    FindRings(points);
  }
  const int rings = Vectorised([this] { return RankRings(); });
  SIGHTLINE_CHECK(rings <= Scan::kMaxRings);
  const auto [columns, slices] = EstimateShape(rings);
  if (!uses_field && IsFarTooFine(columns * rings * slices)) {
    absl::Status status = ToPointList(cloud, points, TimesOfTurn(cloud), scan);
    scan->rings_set_aside = !cloud.rings.empty();
    return status;
  }
  scan->Reshape(columns, rings, slices);
  if (slices > 1) scan->EmptyColumns(0, columns);
  scan->invalid_points = invalid_points;
  scan->rings_set_aside = !cloud.rings.empty() && !uses_field;
  scan->cut_azimuth_rad = WrapAngle(cloud.start_azimuth_rad);
  scan->clockwise = cloud.clockwise;
  for (int column = 0; column < scan->columns; ++column) {
    scan->column_time[column] =
        cloud.start_time + (cloud.end_time - cloud.start_time) * (column + 1) / scan->columns;
  }
  Vectorised([&] {
    FindCells(scan);
    ChooseNearest(points, *scan);
    Fill(points, scan);
    ReassignDisplacedPoints(points, scan);
  });
  return absl::OkStatus();
}

int CloudOrganiser::MeasureAngles(Points points) {
  const int count = static_cast<int>(points.size());
  azimuth_rad_.resize(count);
  elevation_rad_.resize(count);
  ring_.resize(count);
  float* __restrict azimuths = azimuth_rad_.data();
  float* __restrict elevations = elevation_rad_.data();
  int16_t* __restrict rings = ring_.data();
  int invalid = 0;
  for (int i = 0; i < count; ++i) {
    const float reach_m = Hypot(points[i].x, points[i].y);
    const bool valid = reach_m + std::abs(points[i].z) < kMaxPointDistanceM;  // False for NaN.
    const float azimuth = FastAtan2(points[i].y, points[i].x);
    azimuths[i] = azimuth < 0 ? azimuth + kTurnRad : azimuth;
    elevations[i] = FastAtan2(points[i].z, reach_m);
    // Many drivers write a missing return as the origin.
    rings[i] = valid && reach_m > 0 ? 0 : kNoRing;
    invalid += valid ? 0 : 1;
  }
  return invalid;
}

// The test is local, so that it also holds for a cloud that has been tilted or shifted.
bool CloudOrganiser::RingsFitPoints(std::span<const uint8_t> rings) {
  constexpr int kSectors = 64;
  constexpr int kStride = 7;  // No sensor has a multiple of seven lasers.
  constexpr float kMaxMeanSpreadRad = Radians(1.5);
  constexpr float kUnset = kTurnRad;
  sector_elevations_rad_.assign(Scan::kMaxRings * kSectors, kUnset);
  float spread_rad = 0;
  int compared = 0;
  for (int i = 0; i < ring_.size(); i += kStride) {
    if (ring_[i] == kNoRing) continue;
    const int sector = static_cast<int>(azimuth_rad_[i] * (kSectors / kTurnRad)) % kSectors;
    float& first_rad = sector_elevations_rad_[rings[i] * kSectors + sector];
    if (first_rad == kUnset) {
      first_rad = elevation_rad_[i];
    } else {
      spread_rad += std::abs(elevation_rad_[i] - first_rad);
      ++compared;
    }
  }
  return spread_rad <= kMaxMeanSpreadRad * compared;
}

void CloudOrganiser::FindRings(Points points) {
  bands_.Clear();
  for (int i = 0; i < ring_.size(); ++i) {
    if (ring_[i] != kNoRing) bands_.Add(elevation_rad_[i], Hypot(points[i].x, points[i].y));
  }
  bands_.Cut();
  const int ordered_rings = Vectorised([this] { return FindRingsFromOrder(); });
  if (ordered_rings > 0 && !bands_.ResolveLasers(ordered_rings)) return;
  for (int i = 0; i < ring_.size(); ++i) {
    if (ring_[i] != kNoRing) bands_.Mark(elevation_rad_[i], azimuth_rad_[i]);
  }
  bands_.MergeComplementary(Scan::kMaxRings);
  for (int i = 0; i < ring_.size(); ++i) {
    if (ring_[i] != kNoRing) ring_[i] = bands_.BandOf(elevation_rad_[i]);
  }
}

// In KITTI's order, each ring starts straight ahead and runs counter-clockwise. So a new ring
// begins wherever the azimuth drops sharply.
int CloudOrganiser::FindRingsFromOrder() {
  // Deskewing and parallax can make the azimuth drop by about 10 degrees within a ring.
  constexpr float kNewRingFallRad = Radians(25);
  constexpr float kJitterAcrossZeroRad = Radians(358);
  constexpr float kMaxMeanElevationStepRad = Radians(0.15);
  const int count = std::ssize(ring_);
  int16_t* rings = ring_.data();
  float* azimuths = azimuth_rad_.data();
  float* elevations = elevation_rad_.data();
  const int first = FirstWhere(count, [=](int i) { return rings[i] != kNoRing; });
  // A discarded point copies the angles of its predecessor, so that it causes no false step.
  int valid = count;
  ForEachWhere(
      count, [=](int i) { return rings[i] == kNoRing; },
      [&](int i) {
        const int like = i < first ? std::min(first, count - 1) : i - 1;
        azimuths[i] = azimuths[like];
        elevations[i] = elevations[like];
        --valid;
      });
  // A cloud in firing order is recognised by its elevation, which jumps from point to point.
  const float elevation_steps_rad =
      SumOf(count - 1, [=](int i) { return std::abs(elevations[i + 1] - elevations[i]); });
  if (!(elevation_steps_rad < kMaxMeanElevationStepRad * valid)) return 0;

  int ring = 0;
  int numbered = 0;
  const auto number_up_to = [&](int end) {
    const int16_t number = std::min(ring, Scan::kMaxRings - 1);
    for (int i = std::exchange(numbered, end); i < end; ++i)
      rings[i] = rings[i] == kNoRing ? kNoRing : number;
  };
  const auto step_rad = [=](int i) { return azimuths[i + 1] - azimuths[i]; };
  int highest = 0;
  ForEachWhere(
      count - 1,
      [=](int i) {
        return (step_rad(i) < -kNewRingFallRad) | (step_rad(i) > kJitterAcrossZeroRad);
      },
      [&](int i) {
        number_up_to(i + 1);
        ring = step_rad(i) < 0 ? ring + 1 : std::max(ring - 1, 0);
        highest = std::max(highest, ring);
      });
  number_up_to(count);
  return ring > 0 && highest < Scan::kMaxRings ? highest + 1 : 0;
}

int CloudOrganiser::RankRings() {
  std::array<float, Scan::kMaxRings> sums = {};
  std::array<int, Scan::kMaxRings> counts = {};
  const auto add = [&](int i) {
    if (ring_[i] == kNoRing) return;
    sums[ring_[i]] += elevation_rad_[i];
    ++counts[ring_[i]];
  };
  // Every seventh point is enough for a ring's mean elevation, and no sensor has a multiple of
  // seven lasers. The second pass finds the rings that this sample missed.
  constexpr int kStride = 7;
  for (int i = 0; i < ring_.size(); i += kStride) add(i);
  ForEachWhere(
      std::ssize(ring_) - 1,
      [ring_of = ring_.data()](int i) { return ring_of[i + 1] != ring_of[i]; },
      [&](int i) {
        if (ring_[i + 1] != kNoRing && counts[ring_[i + 1]] == 0) add(i + 1);
      });
  std::array<std::pair<float, int>, Scan::kMaxRings> by_elevation;
  int rings = 0;
  for (int ring = 0; ring < Scan::kMaxRings; ++ring) {
    if (counts[ring] > 0) by_elevation[rings++] = {sums[ring] / counts[ring], ring};
  }
  std::sort(by_elevation.begin(), by_elevation.begin() + rings);
  std::array<int16_t, Scan::kMaxRings + 1> rank = {kNoRing};  // Indexed by ring - kNoRing.
  for (int i = 0; i < rings; ++i) rank[by_elevation[i].second - kNoRing] = i;
  for (int16_t& ring : ring_) ring = rank[ring - kNoRing];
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
  if (steps_rad_.size() < kMinSteps) return {kDefaultColumns, 1};
  const float median_rad = Vectorised([this] { return Median(steps_rad_); });
  const int columns = 8 * static_cast<int>(std::lround(kTurnRad / median_rad / 8));
  return {std::clamp(columns, Scan::kMinColumns, Scan::kMaxColumns),
          same_firings > kDualShare * steps_rad_.size() ? 2 : 1};
}

// Bands that are no lasers hold points at random steps, some of which are tiny.
bool CloudOrganiser::IsFarTooFine(int cells) const {
  constexpr int kMaxCellsPerPoint = 6;
  constexpr int kMinPoints = 2000;
  constexpr int kSectors = 36;
  const int64_t all_points = std::ssize(ring_);
  if (all_points < kMinPoints || cells <= kMaxCellsPerPoint * all_points) return false;
  std::bitset<kSectors> in_view;
  for (int i = 0; i < all_points; ++i) {
    if (ring_[i] != kNoRing)
      in_view.set(static_cast<int>(azimuth_rad_[i] * (kSectors / kTurnRad)) % kSectors);
  }
  return cells * static_cast<int64_t>(in_view.count()) / kSectors > kMaxCellsPerPoint * all_points;
}

std::span<const float> CloudOrganiser::TimesOfTurn(const PointCloud& cloud) {
  const float duration_s = ToSeconds(cloud.end_time - cloud.start_time);
  const float start_rad = WrapAngle(cloud.start_azimuth_rad);
  times_s_.resize(ring_.size());
  for (int i = 0; i < ring_.size(); ++i) {
    const float turns = (cloud.clockwise ? -1 : 1) * (azimuth_rad_[i] - start_rad) / kTurnRad;
    times_s_[i] = (turns - std::floor(turns)) * duration_s;
  }
  return times_s_;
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
    const float columns_from_cut = ring == kNoRing ? 0 : turned_rad * columns_per_rad;
    const int column = Wrap(std::max(FloorToInt(columns_from_cut), -columns), columns);
    cells[i] = ring == kNoRing ? Scan::kNoCell : column * column_cells + ring;
    tiled[i] = TiledIndex(column, ring, rings);
  }
}

void CloudOrganiser::ChooseNearest(Points points, const Scan& scan) {
  static_assert(Scan::kMinColumns % kTileColumns == 0 && Scan::kMaxColumns % kTileColumns == 0);
  // The extra tile keeps Fill's prefetching in bounds.
  nearest_.assign((scan.columns + kTileColumns) * scan.rings, kNoPoint);
  displaced_.assign(points.size(), 0);
  const auto squared_range = [points](int i) { return Square(points[i].x) + Square(points[i].y); };
  const int16_t* rings = ring_.data();
  const int32_t* tiled = tiled_index_.data();
  int32_t* nearest = nearest_.data();
  uint8_t* displaced = displaced_.data();
  for (int i = 0; i < points.size(); ++i) {
    if (rings[i] == kNoRing) continue;
    const int other = std::exchange(nearest[tiled[i]], i);
    if (other == kNoPoint) continue;
    // Keeps the nearer point without a branch: XOR with `swap` exchanges i and other, or is a
    // no-op.
    int swap = squared_range(i) < squared_range(other) ? 0 : i ^ other;
    if (squared_range(i) == squared_range(other) &&
        std::tie(points[i].z, points[i].intensity) <
            std::tie(points[other].z, points[other].intensity)) [[unlikely]] {
      swap = 0;  // Ties must not be settled by the order.
    }
    nearest[tiled[i]] = i ^ swap;
    displaced[other ^ swap] = 1;
  }
}

// Copies each cell's nearest point into the scan, in the scan's memory order.
void CloudOrganiser::Fill(Points points, Scan* scan) const {
  const int rings = scan->rings;
  std::array<CloudPoint, Scan::kMaxRings> chosen;
  const CloudPoint none = {};
  for (int column = 0; column < scan->columns; ++column) {
    const int32_t* nearest = &nearest_[TiledIndex(column, 0, rings)];
    const auto point_at = [&](int offset) {
      return nearest[offset] == kNoPoint ? &none : &points[nearest[offset]];
    };
    if (column % 2 == 0) {
      for (int ring = 0; ring < rings; ++ring)
        __builtin_prefetch(point_at((rings + ring) * kTileColumns));
    }
    for (int ring = 0; ring < rings; ++ring) chosen[ring] = *point_at(ring * kTileColumns);
    Store({chosen.data(), static_cast<size_t>(rings)}, scan->CellAt(column, 0), scan);
  }
}

// At the edge of an object, two points in one cell can lie on different surfaces, and must not
// share a label. The farther one moves to the second slice or to a neighbouring column, if that
// cell is empty or holds a point close to it.
void CloudOrganiser::ReassignDisplacedPoints(Points points, Scan* scan) {
  constexpr float kSameSurfaceM = 0.3F;
  const auto is_displaced = [flags = displaced_.data()](int i) { return flags[i] != 0; };
  reassigned_.clear();
  ForEachWhere(std::ssize(points), is_displaced, [&](int i) {
    const CloudPoint& nearest = points[nearest_[tiled_index_[i]]];
    if (std::abs(nearest.x - points[i].x) + std::abs(nearest.y - points[i].y) >= kSameSurfaceM)
      reassigned_.push_back(i);
  });
  // They compete for empty cells, so their turn must not depend on the order of the cloud.
  const auto key = [&](int i) {
    return std::tuple(ring_[i], azimuth_rad_[i], points[i].x, points[i].z);
  };
  std::sort(reassigned_.begin(), reassigned_.end(), [&](int a, int b) { return key(a) < key(b); });

  for (const int i : reassigned_) {
    const CloudPoint& point = points[i];
    int32_t& cell = scan->cell_of_input[i];
    const auto distance_m = [&](int to) {
      return std::abs(scan->x[to] - point.x) + std::abs(scan->y[to] - point.y);
    };
    const int column_cells = scan->rings * scan->slices;
    const int second_slice = scan->slices > 1 ? cell + scan->rings : Scan::kNoCell;
    for (const int other : {second_slice, cell - column_cells, cell + column_cells}) {
      if (other < 0 || other >= scan->cells()) continue;
      if (!scan->HasReturn(other)) Store({&point, 1}, other, scan);
      if (distance_m(other) < distance_m(cell)) cell = other;
      if (distance_m(cell) < kSameSurfaceM) break;
    }
  }
}

}  // namespace sightline
