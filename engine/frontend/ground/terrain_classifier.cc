#include "engine/frontend/ground/terrain_classifier.h"

#include <algorithm>
#include <cmath>

namespace sightline {
namespace {

constexpr float kRangeNoiseM = 0.05F;

// Dust and rain give lone echoes. A dark surface gives the same range to the beams beside.
bool IsConfirmed(const DeskewedScan& scan, int cell) {
  constexpr float kRangeShare = 0.02F;
  const float range_m = scan.range_m[cell];
  for (const int columns : {-1, 1, -2, 2}) {
    const float beside_m =
        scan.range_m[Wrap(cell + columns * scan.cells_per_column(), scan.cells())];
    if (std::abs(beside_m - range_m) < kRangeNoiseM + kRangeShare * range_m) return true;
  }
  return false;
}

// How far a return lies below the line between those to either side on its ring, or 0 if one of
// them is missing or on something else. A column that runs along a rut cannot show it.
float DepthAcross(const DeskewedScan& scan, const ProfilePoint& point, float slope,
                  float max_step_m) {
  constexpr float kAsideM = 0.4F;  // Just beyond the rut of a wide tyre.
  const int columns =
      std::min(1 + static_cast<int>(kAsideM / (point.range_m * scan.sweep.resolution_rad())),
               scan.columns() / 8);
  float sum_m = 0;
  for (const int side : {-1, 1}) {
    const int cell = Wrap(point.cell + side * columns * scan.cells_per_column(), scan.cells());
    const float rise_m = scan.z[cell] - point.z - slope * (scan.range_m[cell] - point.range_m);
    if (scan.range_m[cell] == 0 || std::abs(rise_m) > max_step_m) return 0;
    sum_m += rise_m;
  }
  return sum_m / 2;
}

}  // namespace

TerrainClassifier::TerrainClassifier(const TerrainOptions& options, float passage_height_m)
    : options_(options), passage_height_m_(passage_height_m), surface_(options) {}

void TerrainClassifier::Classify(DeskewedScan* scan) {
  scan->on_wall.assign(scan->cells(), 0);
  scan->height_m.assign(scan->cells(), 0);
  scan->point_class.assign(scan->cells(), PointClass::kDiscarded);
  scan->critical_cells.clear();
  scan->hidden_from_m.resize(scan->columns());
  const Vec3 up = Rotate(scan->world_from_vehicle.orientation, {0, 0, 1});
  const Vec2 gradient = -1 / std::max(up.z, 0.5) * up.xy();
  const Vec3 foot = scan->world_from_vehicle.position - scan->origin();
  for (int column = 0; column < scan->columns(); ++column) {
    const ColumnPose& pose = scan->sweep.columns[column];
    const SurfaceSegment under_vehicle = {
        .first_z = static_cast<float>(pose.z + foot.z - Dot(gradient, foot.xy())),
        .slope = static_cast<float>(Dot(gradient, {pose.direction_x, pose.direction_y}))};
    // Only the first slice has a return of every beam, so the others are judged by its surface.
    for (int slice = 0; slice < scan->slices; ++slice) {
      Gather(*scan, column, slice);
      MarkWalls();
      if (slice == 0) surface_.Fit(under_vehicle, points_);
      ClassifyPoints(scan);
    }
    HideSurface(column, scan);
  }
}

void TerrainClassifier::Gather(const DeskewedScan& scan, int column, int slice) {
  points_.clear();
  const int first_cell = (column * scan.slices + slice) * scan.rings;
  // The beams of a column are not quite in one plane.
  constexpr float kBeneathShare = 0.9F;
  // How far the beam just below has passed. Lower beams are not used, since any one of them may
  // have ended in a mirror image.
  float passed_m = 0;
  for (int cell = first_cell; cell < first_cell + scan.rings; ++cell) {
    const float range_m = scan.range_m[cell];
    const bool weak = scan.intensity[cell] <= options_.weak_intensity;
    if (range_m == 0 || (weak && !IsConfirmed(scan, cell))) continue;
    points_.push_back(
        {.range_m = range_m, .z = scan.z[cell], .cell = cell, .overhangs = range_m < passed_m});
    passed_m = kBeneathShare * range_m;
  }
}

void TerrainClassifier::MarkWalls() {
  // Two returns that are more rings apart than this are on different things.
  constexpr int kMaxRingsApart = 3;
  const float run_per_rise = 1 / options_.max_slope;
  const auto is_steep = [run_per_rise](const ProfilePoint& lower, const ProfilePoint& upper) {
    return std::abs(upper.range_m - lower.range_m) <
           kRangeNoiseM + run_per_rise * (upper.z - lower.z);
  };
  const int count = static_cast<int>(points_.size());
  for (int start = 0, end = 1; start < count; start = end++) {
    // Near the sensor one step is too short to tell, so the run must be steep as a whole too.
    while (end < count && points_[end].cell - points_[end - 1].cell <= kMaxRingsApart &&
           is_steep(points_[end - 1], points_[end]) && is_steep(points_[start], points_[end])) {
      ++end;
    }
    if (points_[end - 1].z - points_[start].z <= options_.max_step_m) continue;
    for (int i = start; i < end; ++i) {
      points_[i].wall_foot_z = points_[start].z;
      points_[i].wall_top_z = points_[end - 1].z;
    }
  }
}

void TerrainClassifier::ClassifyPoints(DeskewedScan* scan) const {
  // Beyond its last segment the surface may bend either way, by this much a metre.
  constexpr float kUncertaintyPerM = 0.1F;
  // A faint return this far below the surface is a mirror image.
  constexpr float kMirrorDepthM = 0.6F;
  const float flat_step_m = options_.max_flat_step_m;
  const float max_step_m = options_.max_step_m;
  for (const ProfilePoint& point : points_) {
    const SurfaceLine::Estimate surface = surface_.At(point.range_m);
    const float height_m = point.z - std::min(surface.z, point.wall_foot_z);
    const float uncertainty_m = std::min(kUncertaintyPerM * surface.unseen_m, max_step_m);
    PointClass& point_class = scan->point_class[point.cell];
    if (height_m > (point.on_wall() ? flat_step_m : max_step_m + uncertainty_m)) {
      const bool ambiguous = height_m <= passage_height_m_ && IsAmbiguous(point, surface);
      point_class = ambiguous ? PointClass::kDiscarded : PointClass::kRaised;
    } else if (height_m < -kMirrorDepthM &&
               scan->intensity[point.cell] <= options_.weak_intensity) {
      point_class = PointClass::kDiscarded;
    } else if (std::abs(height_m) > flat_step_m + uncertainty_m ||
               std::abs(surface.slope) > options_.max_flat_slope ||
               std::abs(DepthAcross(*scan, point, surface.slope, max_step_m)) > flat_step_m) {
      point_class = PointClass::kCritical;
      scan->critical_cells.push_back(point.cell);
    } else {
      point_class = PointClass::kGround;
    }
    scan->height_m[point.cell] = height_m;
    scan->on_wall[point.cell] = point.on_wall() ? 1 : 0;
  }
}

bool TerrainClassifier::IsAmbiguous(const ProfilePoint& point,
                                    const SurfaceLine::Estimate& surface) const {
  // Unseen ground may curve up or down with this radius: by a grade of 20 % within 10 m.
  constexpr float kVerticalRadiusM = 50;
  const float error_m = Square(surface.from_segment_m) / (2 * kVerticalRadiusM);
  const float underside_m = std::min(point.z, point.wall_foot_z) - surface.z;
  const bool may_hang = underside_m + error_m > passage_height_m_;
  if (!point.on_wall()) return may_hang || underside_m - error_m < options_.max_step_m;
  // A wall is no ground. One that ends below the canopy may be a road user whose feet are hidden.
  return may_hang && underside_m > options_.max_step_m &&
         point.wall_top_z - surface.z > passage_height_m_;
}

void TerrainClassifier::HideSurface(int column, DeskewedScan* scan) const {
  const int first_cell = column * scan->cells_per_column();
  const int end_cell = first_cell + scan->cells_per_column();
  float nearest_m = kMaxRangeM;
  for (int cell = first_cell; cell < end_cell; ++cell) {
    if (scan->point_class[cell] == PointClass::kRaised &&
        scan->height_m[cell] <= passage_height_m_) {
      nearest_m = std::min(nearest_m, scan->range_m[cell]);
    }
  }
  scan->hidden_from_m[column] = nearest_m;
  for (int cell = first_cell; cell < end_cell; ++cell) {
    PointClass& point_class = scan->point_class[cell];
    const bool surface = point_class == PointClass::kGround || point_class == PointClass::kCritical;
    if (surface && scan->range_m[cell] > nearest_m) point_class = PointClass::kHidden;
  }
}

}  // namespace sightline
