#include "engine/frontend/resampler.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "engine/core/fast_math.h"

namespace sightline {

void Resampler::Transform(const Scan& list, std::span<const PoseMatrix> trajectory,
                          std::span<const float> usable) {
  const int spans = static_cast<int>(trajectory.size()) - 1;
  const double duration_s = ToSeconds(list.end_time() - list.start_time());
  const double spans_per_s = duration_s > 0 ? spans / duration_s : 0;
  returns_.clear();
  for (int cell = 0; cell < list.cells(); ++cell) {
    if (!list.HasReturn(cell) || (!usable.empty() && usable[cell] == 0)) continue;
    const double position = list.point_time_s[cell] * spans_per_s;
    const int knot = std::min(static_cast<int>(position), spans - 1);
    const auto row = [&](int first) {
      const auto by = [&](const PoseMatrix& m) {
        return m[first] * list.x[cell] + m[first + 1] * list.y[cell] + m[first + 2] * list.z[cell] +
               m[first + 3];
      };
      const double before = by(trajectory[knot]);
      return static_cast<float>(before + (position - knot) * (by(trajectory[knot + 1]) - before));
    };
    const float x = row(0);
    const float y = row(4);
    const float z = row(8);
    if (x != 0 || y != 0)
      returns_.push_back({cell, x, y, z, FastAtan2(y, x), FastAtan2(z, Hypot(x, y))});
  }
}

float Resampler::ChooseStep(float span_rad) {
  constexpr int kPatchesAround = 90;
  constexpr float kPatchRad = 2 * kPiF / kPatchesAround;
  constexpr int kPatchRows = kPatchesAround / 2 + 2;
  constexpr float kMaxCellsPerReturn = 2.5F;
  constexpr float kMaxStepRad = Radians(2);
  if (returns_.empty()) return kMaxStepRad;
  // The view is the patches of 4 by 4 degrees that hold a return.
  patches_.assign(kPatchesAround * kPatchRows, 0);
  for (const Return& point : returns_) {
    const int row =
        std::clamp(FloorToInt(point.elevation_rad / kPatchRad) + kPatchRows / 2, 0, kPatchRows - 1);
    patches_[row * kPatchesAround +
             Wrap(FloorToInt(point.azimuth_rad / kPatchRad), kPatchesAround)] = 1;
  }
  const float view_rad2 = std::count(patches_.begin(), patches_.end(), 1) * Square(kPatchRad);
  const float image_rad2 = 2 * kPiF * span_rad;
  return std::min(std::sqrt(std::max(view_rad2, image_rad2 / kMaxCellsPerReturn) / returns_.size()),
                  kMaxStepRad);
}

void Resampler::Resample(const Scan& list, std::span<const PoseMatrix> trajectory,
                         std::span<const float> usable, Scan* image) {
  Transform(list, trajectory, usable);
  float lowest_rad = returns_.empty() ? 0 : returns_.front().elevation_rad;
  float highest_rad = lowest_rad;
  for (const Return& point : returns_) {
    lowest_rad = std::min(lowest_rad, point.elevation_rad);
    highest_rad = std::max(highest_rad, point.elevation_rad);
  }
  const float step_rad = ChooseStep(highest_rad - lowest_rad);
  const float ring_step_rad =
      std::max(step_rad, (highest_rad - lowest_rad) / (Scan::kMaxRings - 1.5F));
  const auto ring_of = [&](float elevation_rad) {
    return static_cast<int>((elevation_rad - lowest_rad) / ring_step_rad);
  };
  const int columns = std::clamp(8 * static_cast<int>(2 * kPiF / step_rad / 8), Scan::kMinColumns,
                                 Scan::kMaxColumns);
  image->Reset(columns, ring_of(highest_rad) + 1, 1);
  image->cut_azimuth_rad = kPi;
  image->clockwise = true;
  std::fill(image->column_time.begin(), image->column_time.end(), list.end_time());

  const float duration_s = ToSeconds(list.end_time() - list.start_time());
  const float columns_per_rad = columns / (2 * kPiF);
  new_cell_.assign(list.cells(), Scan::kNoCell);
  cell_time_s_.assign(image->cells(), 0);
  for (const Return& point : returns_) {
    const int column = Wrap(FloorToInt((kPiF - point.azimuth_rad) * columns_per_rad), columns);
    const int cell = new_cell_[point.cell] = image->CellAt(column, ring_of(point.elevation_rad));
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
