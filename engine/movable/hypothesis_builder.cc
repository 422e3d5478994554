#include "engine/movable/hypothesis_builder.h"

#include <algorithm>

#include "engine/movable/occlusion.h"

namespace sightline {
namespace {

// Fewer returns, which only a track's box makes a cluster of, leave the track to coast.
constexpr int kMinPoints = 3;
// An error in the velocity shears an object that lies across the seam.
constexpr double kSeamDoubt = 3;

Vec2 SensorVelocity(const BeamFan& fan) {
  const ColumnPose& first = fan.columns.front();
  return first.time_s < 0 ? 1 / first.time_s * Vec2{first.x, first.y} : Vec2{};
}

void MeasureHeight(const PlacedScan& scan, const Clusters& clusters, const Cluster& cluster,
                   Hypothesis* hypothesis) {
  const Volume* highest = &clusters.volumes[clusters.MembersOf(cluster).front()];
  double ground_sum = 0;
  for (const int index : clusters.MembersOf(cluster)) {
    const Volume& volume = clusters.volumes[index];
    ground_sum += volume.ground_z;
    if (volume.top_m > highest->top_m) highest = &volume;
  }
  hypothesis->ground_z = scan.origin().z + ground_sum / cluster.member_count;
  hypothesis->height_m = highest->top_m;
  const int top_cell = highest->column * scan.cells_per_column() + scan.rings - 1;
  hypothesis->top_seen =
      scan.point_class[top_cell] != PointClass::kRaised ||
      clusters.volumes[clusters.volume_of_cell[top_cell]].cluster != highest->cluster;
}

}  // namespace

std::span<const Hypothesis> HypothesisBuilder::Build(const PlacedScan& scan,
                                                     const Clusters& clusters,
                                                     std::span<const TrackedBox> boxes) {
  size_t count = 0;
  for (int index = 0; index < clusters.clusters.size(); ++index) {
    const Cluster& cluster = clusters.clusters[index];
    if (cluster.motion == MotionClass::kStationary || cluster.points < kMinPoints) continue;
    if (!cluster.trackable && !cluster.kept_out_of_grid()) continue;
    if (count == hypotheses_.size()) hypotheses_.emplace_back();
    Hypothesis& hypothesis = hypotheses_[count++];
    const bool tracked = cluster.box != kNoIndex;
    hypothesis.cluster = index;
    hypothesis.points = cluster.points;
    hypothesis.kept_out_of_grid = cluster.kept_out_of_grid();
    hypothesis.trackable = cluster.trackable;
    hypothesis.entered_share = cluster.entered_share;
    hypothesis.settled_share = cluster.settled_share;
    hypothesis.claimed_by = tracked ? boxes[cluster.box].track_id : 0;

    CutSlices(clusters, cluster, scan.columns());
    const bool on_seam = slices_.front().nearest->column > slices_.back().nearest->column;
    const Vec2 assumed_mps = on_seam ? VelocityOnSeam(scan.fan) : Vec2{};
    Outline(scan, tracked ? boxes[cluster.box].velocity_mps : assumed_mps, &hypothesis);
    FindEnds(scan, clusters, &hypothesis);
    MeasureHeight(scan, clusters, cluster, &hypothesis);
    hypothesis.fit =
        on_seam ? FitOnSeam(hypothesis) : FitShape(hypothesis.contour, hypothesis.sensor);
  }
  return {hypotheses_.data(), count};
}

void HypothesisBuilder::CutSlices(const Clusters& clusters, const Cluster& cluster, int columns) {
  slices_.clear();
  for (const int index : clusters.MembersOf(cluster)) {
    const Volume* volume = &clusters.volumes[index];
    if (slices_.empty() || slices_.back().nearest->column != volume->column) {
      slices_.push_back({volume, volume});
    }
    slices_.back().farthest = volume;
  }
  const auto gap = std::adjacent_find(slices_.begin(), slices_.end(), [columns](Slice a, Slice b) {
    return 2 * (b.nearest->column - a.nearest->column) > columns;
  });
  if (gap != slices_.end()) std::rotate(slices_.begin(), gap + 1, slices_.end());
}

// What stays in one piece across the seam, a whole turn later, about keeps pace with the sensor.
// The step in range between its halves tells how much faster it is.
Vec2 HypothesisBuilder::VelocityOnSeam(const BeamFan& fan) const {
  if (on_seam_ == OnSeam::kKeepsPace) return SensorVelocity(fan);
  const auto late = std::adjacent_find(slices_.begin(), slices_.end(), [](Slice a, Slice b) {
    return a.nearest->column > b.nearest->column;
  });
  const Volume& early = *late[1].nearest;
  const ColumnPose& pose = fan.columns[early.column];
  const double turn_s = fan.columns[late->nearest->column].time_s - pose.time_s;
  if (turn_s <= 0) return {};
  return SensorVelocity(fan) + (late->nearest->range_m - early.range_m) / turn_s *
                                   Vec2{pose.direction_x, pose.direction_y};
}

ShapeFit HypothesisBuilder::FitOnSeam(const Hypothesis& hypothesis) const {
  constexpr double kInLaneSigmaRad = Radians(6);
  if (on_seam_ == OnSeam::kFollowsInLane && hypothesis.claimed_by == 0) {
    return {Shape::kI, AngleOf(hypothesis.sensor - hypothesis.middle), kInLaneSigmaRad};
  }
  ShapeFit fit = FitShape(hypothesis.contour, hypothesis.sensor);
  fit.heading_sigma_rad *= kSeamDoubt;
  return fit;
}

// The object moves while the beam sweeps over it, so its returns are brought to one instant.
void HypothesisBuilder::Outline(const PlacedScan& scan, Vec2 velocity_mps, Hypothesis* hypothesis) {
  const Slice& closest = *std::min_element(slices_.begin(), slices_.end(), [](Slice a, Slice b) {
    return a.nearest->range_m < b.nearest->range_m;
  });
  const ColumnPose& pose = scan.fan.columns[closest.nearest->column];
  hypothesis->time = scan.time + FromSeconds(pose.time_s);
  hypothesis->sensor = scan.ToWorld(pose.x, pose.y);
  hypothesis->column_step_rad = std::abs(scan.fan.step_rad);

  const auto place = [&](const Volume* volume) {
    return scan.ToWorld(volume->x, volume->y) +
           (pose.time_s - scan.fan.columns[volume->column].time_s) * velocity_mps;
  };
  hypothesis->contour.clear();
  points_.clear();
  Vec2 sum;
  for (const Slice& slice : slices_) {
    hypothesis->contour.push_back(place(slice.nearest));
    sum = sum + (hypothesis->contour.back() - hypothesis->sensor);
    points_.push_back(hypothesis->contour.back());
    if (slice.farthest != slice.nearest) points_.push_back(place(slice.farthest));
  }
  ConvexHull(&points_, &hypothesis->outline);
  hypothesis->middle = hypothesis->sensor + 1.0 / slices_.size() * sum;
  hypothesis->radius_m = 0;
  for (const Vec2& vertex : hypothesis->outline) {
    hypothesis->radius_m = std::max(hypothesis->radius_m, Norm(vertex - hypothesis->middle));
  }
}

void HypothesisBuilder::FindEnds(const PlacedScan& scan, const Clusters& clusters,
                                 Hypothesis* hypothesis) const {
  constexpr int kColumnsBeside = 3;  // The beam is wider than a column, and edges lose returns.
  for (const int side : {-1, 1}) {
    const Volume& volume = *(side < 0 ? slices_.front() : slices_.back()).nearest;
    const ColumnPose& pose = scan.fan.columns[volume.column];
    SilhouetteEnd& end = hypothesis->ends[side < 0 ? 0 : 1];
    end.point = side < 0 ? hypothesis->contour.front() : hypothesis->contour.back();
    end.outward =
        std::copysign(1.0, side * scan.fan.step_rad) * LeftOf({pose.direction_x, pose.direction_y});
    end.hidden = false;
    const float middle_z = volume.ground_z + (volume.bottom_m + volume.top_m) / 2;
    for (int beside = 1; beside <= kColumnsBeside && !end.hidden; ++beside) {
      end.hidden =
          IsHiddenInColumn(scan, clusters, Wrap(volume.column + side * beside, scan.columns()),
                           volume.range_m, middle_z);
    }
  }
}

}  // namespace sightline
