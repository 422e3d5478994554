#include "engine/frontend/resampler.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "engine/core/fast_math.h"
#include "engine/core/simd.h"

namespace sightline {

namespace {

// The view is measured in patches of 4 by 4 degrees.
constexpr int kPatchesAround = 90;
constexpr int kPatchRows = kPatchesAround / 2;
constexpr float kPatchRad = 2 * kPiF / kPatchesAround;
constexpr int kBinsPerPatch = 128;
constexpr int kElevationBins = kPatchRows * kBinsPerPatch;
constexpr float kBinRad = kPatchRad / kBinsPerPatch;

int ElevationBinOf(float elevation_rad) {
  return std::clamp(FloorToInt(elevation_rad / kBinRad) + kElevationBins / 2, 0,
                    kElevationBins - 1);
}

}  // namespace

void Resampler::Transform(const Scan& list, std::span<const PoseMatrix> trajectory,
                          std::span<const float> usable) {
  const int spans = static_cast<int>(trajectory.size()) - 1;
  const double duration_s = ToSeconds(list.end_time() - list.start_time());
  const float spans_per_s = duration_s > 0 ? spans / duration_s : 0;
  knots_.resize(trajectory.size());
  for (int knot = 0; knot <= spans; ++knot)
    std::ranges::copy(trajectory[knot], knots_[knot].begin());
  returns_.clear();
  for (int cell = 0; cell < list.cells(); ++cell) {
    if (!list.HasReturn(cell) || (!usable.empty() && usable[cell] == 0)) continue;
    const float position = list.point_time_s[cell] * spans_per_s;
    const int knot = std::min(static_cast<int>(position), spans - 1);
    std::array<float, 12> m;
    for (int i = 0; i < m.size(); ++i)
      m[i] = knots_[knot][i] + (position - knot) * (knots_[knot + 1][i] - knots_[knot][i]);
    const auto row = [&](int first) {
      return m[first] * list.x[cell] + m[first + 1] * list.y[cell] + m[first + 2] * list.z[cell] +
             m[first + 3];
    };
    const Return point = {cell, row(0), row(4), row(8)};
    if (point.x != 0 || point.y != 0) returns_.push_back(point);
  }
  Vectorised([returns = std::span(returns_)] {
    for (Return& point : returns) {
      point.azimuth_rad = FastAtan2(point.y, point.x);
      point.elevation_rad = FastAtan2(point.z, Hypot(point.x, point.y));
    }
  });
}

int Resampler::CountBeams() {
  constexpr int kHashBits = 21;
  directions_.assign(size_t{1} << kHashBits, false);
  patches_.assign(size_t{kPatchesAround} * kPatchRows, 0);
  beams_by_elevation_.assign(kElevationBins, 0);
  int beams = 0;
  for (const Return& point : returns_) {
    const int bin = ElevationBinOf(point.elevation_rad);
    const uint32_t direction =
        static_cast<uint32_t>(FloorToInt(point.azimuth_rad / kBinRad)) * kElevationBins + bin;
    auto counted = directions_[direction * 0x9E37'79B1U >> (32 - kHashBits)];
    if (counted) continue;
    counted = true;
    ++beams;
    ++beams_by_elevation_[bin];
    ++patches_[bin / kBinsPerPatch * kPatchesAround +
               Wrap(FloorToInt(point.azimuth_rad / kPatchRad), kPatchesAround)];
  }
  return beams;
}

float Resampler::UsualSolidAngle(int beams) {
  sorted_patches_ = patches_;
  std::sort(sorted_patches_.begin(), sorted_patches_.end());
  int passed = 0;
  const auto median = std::find_if(sorted_patches_.begin(), sorted_patches_.end(),
                                   [&](int count) { return 2 * (passed += count) >= beams; });
  return Square(kPatchRad) / std::max(*median, 1);
}

int Resampler::CutRings(float beams_per_rad) {
  // Also where there are few returns, as towards the sky.
  constexpr int kMaxRingBins = kBinsPerPatch / 2;
  ring_of_bin_.resize(kElevationBins);
  int ring = 0;
  float filled = 0;
  int bins_in_ring = 0;
  for (int row = 0; row < kPatchRows; ++row) {
    const auto patches = std::span(patches_).subspan(row * kPatchesAround, kPatchesAround);
    const float width_rad =
        kPatchRad * (kPatchesAround - std::count(patches.begin(), patches.end(), 0));
    for (int bin = row * kBinsPerPatch; bin < (row + 1) * kBinsPerPatch; ++bin) {
      const int beams = beams_by_elevation_[bin];
      const float added = beams == 0 ? 0 : beams / (width_rad * beams_per_rad);
      if (beams > 0 && filled > 0 && (filled + added / 2 > 1 || bins_in_ring >= kMaxRingBins) &&
          ring + 1 < Scan::kMaxRings) {
        ++ring;
        filled = 0;
        bins_in_ring = 0;
      }
      filled += added;
      bins_in_ring += filled > 0 ? 1 : 0;
      ring_of_bin_[bin] = static_cast<int16_t>(ring);
    }
  }
  return ring + 1;
}

void Resampler::Resample(const Scan& list, std::span<const PoseMatrix> trajectory,
                         std::span<const float> usable, Scan* image) {
  constexpr float kMaxCellsPerBeam = 4;
  constexpr float kMaxStepRad = Radians(2);
  // Columns that are a little too wide lose a return now and then. Narrower ones leave holes.
  constexpr float kWidening = 1.1F;
  constexpr float kFill = 0.8F;  // Of a ring, since two beams in one cell leave another empty.
  Transform(list, trajectory, usable);
  const int beams = CountBeams();
  const float fine_step_rad = std::min(kWidening * std::sqrt(UsualSolidAngle(beams)), kMaxStepRad);
  const float fine_cells = 2 * kPiF / fine_step_rad * CutRings(kFill / fine_step_rad);
  const float coarsening =
      std::sqrt(std::max(fine_cells / (kMaxCellsPerBeam * std::max(beams, 1)), 1.0F));
  const float step_rad = std::min(coarsening * fine_step_rad, kMaxStepRad);
  const int columns = std::clamp(8 * static_cast<int>(2 * kPiF / step_rad / 8), Scan::kMinColumns,
                                 Scan::kMaxColumns);
  image->Reset(columns, CutRings(kFill * coarsening / fine_step_rad), 1);
  image->cut_azimuth_rad = kPi;
  image->clockwise = true;
  std::fill(image->column_time.begin(), image->column_time.end(), list.end_time());

  const float duration_s = ToSeconds(list.end_time() - list.start_time());
  const float columns_per_rad = columns / (2 * kPiF);
  new_cell_.assign(list.cells(), Scan::kNoCell);
  cell_time_s_.assign(image->cells(), 0);
  for (const Return& point : returns_) {
    const int column = Wrap(FloorToInt((kPiF - point.azimuth_rad) * columns_per_rad), columns);
    const int cell = new_cell_[point.cell] =
        image->CellAt(column, ring_of_bin_[ElevationBinOf(point.elevation_rad)]);
    if (image->HasReturn(cell) && Hypot(image->x[cell], image->y[cell]) <= Hypot(point.x, point.y))
      continue;
    image->x[cell] = point.x;
    image->y[cell] = point.y;
    image->z[cell] = point.z;
    image->intensity[cell] = list.intensity[point.cell];
    cell_time_s_[cell] = list.point_time_s[point.cell] - duration_s;
  }
  for (const int cell : list.cell_of_input)
    image->cell_of_input.push_back(cell == Scan::kNoCell ? cell : new_cell_[cell]);
}

}  // namespace sightline
