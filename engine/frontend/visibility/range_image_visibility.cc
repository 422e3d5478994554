#include "engine/frontend/visibility/range_image_visibility.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/vehicle.h"
#include "engine/frontend/visibility/ground_painter.h"

namespace sightline {

bool RangeImageVisibility::IsHiddenInColumn(int column, float range_m, float z) const {
  constexpr float kInFrontM = 0.4F;
  // Glass and dark paint give no return, so an occluder may be this much larger than it seems.
  constexpr float kUnseenRimM = 0.3F;
  const float sensor_z = scan_.sweep.columns[column].z;
  for (const int index : table_.InColumn(column)) {
    const Volume& volume = table_.volumes[index];
    if (volume.range_m > range_m - kInFrontM) break;
    const float beam_m = sensor_z + (z - sensor_z) * volume.range_m / range_m - volume.ground_z;
    if (!table_.is_noise[index] && beam_m < volume.top_m + kUnseenRimM &&
        beam_m > volume.bottom_m - kUnseenRimM) {
      return true;
    }
  }
  const auto ranges =
      std::span(scan_.range_m).subspan(column * scan_.cells_per_column(), scan_.cells_per_column());
  return std::all_of(ranges.begin(), ranges.end(), [](float reach_m) { return reach_m == 0; });
}

int RangeImageVisibility::CountHidden(std::span<const Vec3> points) const {
  return std::count_if(points.begin(), points.end(), [this](const Vec3& point) {
    return IsHiddenInColumn(scan_.sweep.ColumnAt(point.x, point.y), Norm(point.xy()), point.z);
  });
}

bool RangeImageVisibility::PassedBetween(Vec2 point, float bottom_m, float top_m) const {
  constexpr float kBeyondM = 0.3F;
  const int column = scan_.sweep.ColumnAt(point.x, point.y);
  const ColumnPose& pose = scan_.sweep.columns[column];
  const float range_m = Hypot(point.x - pose.x, point.y - pose.y);
  const int first = column * scan_.cells_per_column();
  const std::span<const float> ranges_m = std::span(scan_.range_m).subspan(first, scan_.rings);
  const auto distance_m = [=](float other_m) {
    return other_m > 0 ? std::abs(other_m - range_m) : kMaxRangeM;
  };
  // The ground under the point is taken from the return whose range is nearest to its own.
  const int nearest =
      first + (std::ranges::min_element(ranges_m, {}, distance_m) - ranges_m.begin());
  const float sensor_height_m = pose.z - (scan_.z[nearest] - scan_.height_m[nearest]);
  for (int ring = 0; ring < scan_.rings; ++ring) {
    if (ranges_m[ring] < range_m + kBeyondM) continue;
    const float height_m =
        sensor_height_m + (scan_.z[first + ring] - pose.z) * range_m / ranges_m[ring];
    if (height_m >= bottom_m && height_m <= top_m) return true;
  }
  return false;
}

void RangeImageVisibility::CastRays(const GridWindow& window, uint64_t scan_number,
                                    Observation* observation) const {
  ray_caster_.PaintLowest(scan_, table_, window, observation);
  ray_caster_.PaintHighest(scan_, scan_number, window, observation);
  PaintGroundReturns(scan_, texture_, {window, scan_.origin().xy(), observation});
}

void RangeImageVisibility::FindLookTimes(std::span<const Vec2> points,
                                         std::span<TimeNs> times) const {
  SIGHTLINE_CHECK(points.size() == times.size());
  std::transform(points.begin(), points.end(), times.begin(), [this](Vec2 point) {
    const Sweep& sweep = scan_.sweep;
    return scan_.time + FromSeconds(sweep.columns[sweep.ColumnAt(point.x, point.y)].time_s);
  });
}

void RangeImageVisibility::FindVolumesToward(const MovingDisc& disc,
                                             std::vector<VolumeRange>* ranges) const {
  ranges->clear();
  const double step_rad = scan_.sweep.resolution_rad();
  const double travel_m = 2 * MaxTravel(-scan_.sweep.columns.front().time_s) / scan_.columns();
  // Returns with times of their own may be half a scan away from their column's.
  const double spread_s = scan_.point_time_s.empty() ? 0 : -scan_.sweep.columns.front().time_s;
  const double radius_m = disc.radius_m + spread_s * Norm(disc.velocity_mps);
  for (int column = 0; column < scan_.columns(); ++column) {
    const ColumnPose& pose = scan_.sweep.columns[column];
    const Vec2 beam = {pose.direction_x, pose.direction_y};
    const Vec2 to_disc = disc.centre + pose.time_s * disc.velocity_mps - Vec2{pose.x, pose.y};
    const double miss_m = std::max(std::abs(Cross(beam, to_disc)), -Dot(beam, to_disc)) - radius_m;
    if (miss_m > 0) {
      // From one column to the next the beam comes at most this much nearer, however the two move.
      // The columns that cannot reach the disc are skipped.
      const double approach_m =
          2 * step_rad * (std::abs(to_disc.x) + std::abs(to_disc.y)) + travel_m;
      column += static_cast<int>(miss_m / approach_m);
    } else if (!ranges->empty() && ranges->back().end == table_.column_start[column]) {
      ranges->back().end = table_.column_start[column + 1];
    } else {
      ranges->push_back({table_.column_start[column], table_.column_start[column + 1]});
    }
  }
}

void RangeImageVisibility::FindVolumesAround(Vec2 point, std::vector<VolumeRange>* ranges) const {
  constexpr int kColumnsBeside = 3;
  ranges->clear();
  const int centre = scan_.sweep.ColumnAt(point.x, point.y);
  for (int offset = -kColumnsBeside; offset <= kColumnsBeside; ++offset) {
    const int column = Wrap(centre + offset, scan_.columns());
    ranges->push_back({table_.column_start[column], table_.column_start[column + 1]});
  }
}

int RangeImageVisibility::VolumeAtTopOfView(int volume) const {
  const int cell = table_.column_of_volume[volume] * scan_.cells_per_column() + scan_.rings - 1;
  return scan_.point_class[cell] == PointClass::kRaised ? table_.volume_of_cell[cell] : kNoIndex;
}

void RangeImageVisibility::TraceSilhouette(std::span<const int32_t> volumes,
                                           Silhouette* silhouette) const {
  SIGHTLINE_CHECK(!volumes.empty());
  std::vector<Silhouette::LineOfSight>& lines = silhouette->lines;
  lines.clear();
  for (const int volume : volumes) {
    if (lines.empty() || BeamsApart(lines.back().nearest, volume) != 0) {
      lines.push_back({volume, volume, PoseOf(volume).x, PoseOf(volume).y});
    }
    lines.back().farthest = volume;
  }

  // A gap of more than half a turn means that the set lies across the seam. Its outline then begins
  // after the gap.
  const auto gap = std::adjacent_find(lines.begin(), lines.end(), [this](auto a, auto b) {
    return 2 * BeamsApart(a.nearest, b.nearest) > scan_.columns();
  });
  silhouette->earliest_line = 0;
  silhouette->receding_mps.reset();
  if (gap != lines.end()) {
    silhouette->receding_mps = RecedingVelocity(lines.front().nearest, lines.back().nearest);
    const int earliest_line = std::rotate(lines.begin(), gap + 1, lines.end()) - lines.begin();
    // Without a sweep, the seam is no break in time.
    if (scan_.point_time_s.empty()) silhouette->earliest_line = earliest_line;
  }
  silhouette->ends = {EndAt(lines.front().nearest, -1), EndAt(lines.back().nearest, 1)};
}

std::optional<Vec2> RangeImageVisibility::RecedingVelocity(int early_volume,
                                                           int late_volume) const {
  const Volume& early = table_.volumes[early_volume];
  const Volume& late = table_.volumes[late_volume];
  const double elapsed_s = late.time_s - early.time_s;
  if (elapsed_s <= 0) return std::nullopt;
  const ColumnPose& pose = PoseOf(early_volume);
  return (late.range_m - early.range_m) / elapsed_s * Vec2{pose.direction_x, pose.direction_y};
}

Silhouette::End RangeImageVisibility::EndAt(int volume, int side) const {
  constexpr int kColumnsBeside = 3;  // The beam is wider than a column, and edges lose returns.
  const Volume& edge = table_.volumes[volume];
  const ColumnPose& pose = PoseOf(volume);
  Silhouette::End end = {std::copysign(1.0, side * scan_.sweep.step_rad) *
                         LeftOf({pose.direction_x, pose.direction_y})};
  const float middle_z = edge.ground_z + (edge.bottom_m + edge.top_m) / 2;
  for (int beside = 1; beside <= kColumnsBeside && !end.hidden; ++beside) {
    const int column = Wrap(table_.column_of_volume[volume] + side * beside, scan_.columns());
    end.hidden = IsHiddenInColumn(column, edge.range_m, middle_z);
  }
  return end;
}

}  // namespace sightline
