#include "engine/movable/shapes/hypothesis_builder.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <span>
#include <vector>

#include "engine/core/check.h"

namespace sightline {
namespace {

void MeasureHeight(const SensorFrame& frame, const Clusters& clusters, Hypothesis* hypothesis) {
  const std::span<const int32_t> members = clusters.MembersOf(hypothesis->cluster);
  int highest = members.front();
  double ground_sum = 0;
  for (const int index : members) {
    ground_sum += frame.volumes[index].ground_z;
    if (frame.volumes[index].top_m > frame.volumes[highest].top_m) highest = index;
  }
  hypothesis->ground_z = frame.origin().z + ground_sum / members.size();
  hypothesis->height_m = frame.volumes[highest].top_m;
  const int above = frame.visibility->VolumeAtTopOfView(highest);
  hypothesis->top_seen = above == kNoIndex || clusters.ClusterOf(above) != hypothesis->cluster;
}

}  // namespace

std::span<const Hypothesis> HypothesisBuilder::Build(const SensorFrame& frame,
                                                     const LabelledClusters& labelled,
                                                     std::span<const TrackedBox> boxes,
                                                     const TrackingMethod& method) {
  // Only a track's claim makes so small a cluster movable. The track coasts instead.
  constexpr int kMinPoints = 3;
  const Clusters& clusters = labelled.clusters;
  size_t count = 0;
  for (int cluster = 0; cluster < clusters.size(); ++cluster) {
    const ClusterLabel& label = labelled.labels[cluster];
    if (label.stationary() || clusters.PointsOf(cluster) < kMinPoints) continue;
    if (!label.trackable && !label.kept_out_of_grid()) continue;
    SIGHTLINE_CHECK(label.box < std::ssize(boxes));
    const bool tracked = label.box != kNoIndex;

    if (count == hypotheses_.size()) hypotheses_.emplace_back();
    Hypothesis& hypothesis = hypotheses_[count++];
    hypothesis.cluster = cluster;
    hypothesis.points = clusters.PointsOf(cluster);
    hypothesis.kept_out_of_grid = label.kept_out_of_grid();
    hypothesis.trackable = label.trackable;
    hypothesis.entered_share = label.motion.entered_share;
    hypothesis.settled_share = label.motion.settled_share;
    hypothesis.claimed_by = tracked ? boxes[label.box].track_id : 0;

    frame.visibility->TraceSilhouette(clusters.MembersOf(cluster), &silhouette_);
    const bool split = silhouette_.split_in_time();
    const Vec2 assumed_mps = split ? method.VelocityOfSplit(frame, silhouette_) : Vec2{};
    Outline(frame, tracked ? boxes[label.box].velocity_mps : assumed_mps, &hypothesis);
    MeasureHeight(frame, clusters, &hypothesis);
    hypothesis.fit =
        split ? method.FitSplit(hypothesis) : FitShape(hypothesis.contour, hypothesis.sensor);
  }
  return {hypotheses_.data(), count};
}

void HypothesisBuilder::Outline(const SensorFrame& frame, Vec2 velocity_mps,
                                Hypothesis* hypothesis) {
  const std::vector<Silhouette::LineOfSight>& lines = silhouette_.lines;
  const auto closest = *std::min_element(lines.begin(), lines.end(), [&](auto a, auto b) {
    return frame.volumes[a.nearest].range_m < frame.volumes[b.nearest].range_m;
  });
  const Volume& reference = frame.volumes[closest.nearest];
  hypothesis->time = frame.TimeOf(reference);
  hypothesis->sensor = frame.ToWorld(closest.sensor_x, closest.sensor_y);
  hypothesis->resolution_rad = frame.horizontal_resolution_rad;
  const auto position_of = [&](int index) {
    const Volume& volume = frame.volumes[index];
    return frame.ToWorld(volume.x, volume.y) + (reference.time_s - volume.time_s) * velocity_mps;
  };

  hypothesis->contour.clear();
  points_.clear();
  Vec2 sum;
  for (const Silhouette::LineOfSight& line : lines) {
    hypothesis->contour.push_back(position_of(line.nearest));
    sum = sum + (hypothesis->contour.back() - hypothesis->sensor);
    points_.push_back(hypothesis->contour.back());
    if (line.farthest != line.nearest) points_.push_back(position_of(line.farthest));
  }
  ConvexHull(&points_, &hypothesis->outline);
  hypothesis->middle = hypothesis->sensor + 1.0 / lines.size() * sum;
  hypothesis->radius_m = 0;
  for (const Vec2& vertex : hypothesis->outline) {
    hypothesis->radius_m = std::max(hypothesis->radius_m, Norm(vertex - hypothesis->middle));
  }
  const auto& [first, last] = silhouette_.ends;
  hypothesis->ends = {SilhouetteEnd{hypothesis->contour.front(), first.outward, first.hidden},
                      SilhouetteEnd{hypothesis->contour.back(), last.outward, last.hidden}};
}

}  // namespace sightline
