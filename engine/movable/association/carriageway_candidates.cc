#include "engine/movable/association/carriageway_candidates.h"

#include <cstdint>
#include <span>

#include "engine/movable/association/shape_templates.h"

namespace sightline {
namespace {

constexpr float kMajority = 0.5F;

// By its shape alone a long truck is a wall. So a long body is roadside only once it is stationary,
// and nothing is roadside that a track has claimed or that has moved in.
bool IsRoadside(const ClusterLabel& label, Template shape) {
  if (label.kept_out_of_grid()) return false;
  return shape == Template::kBarrier || shape == Template::kBuilding ||
         (shape == Template::kLongBody && label.stationary());
}

Vec2 CentroidOf(std::span<const Volume> volumes, std::span<const int32_t> members) {
  Vec2 sum;
  for (const int index : members) sum = sum + Vec2{volumes[index].x, volumes[index].y};
  return 1.0 / members.size() * sum;
}

}  // namespace

CarriagewayCandidates::CarriagewayCandidates(const ExpresswayOptions& options, double cell_size_m,
                                             double reach_m)
    : roadside_(Raster({cell_size_m, cell_size_m}, {reach_m, options.side_reach_m}),
                options.fused_scans),
      area_(roadside_, options.max_side_step_m) {}

void CarriagewayCandidates::Select(const ClusterEvidence& evidence, RoadsideHistory* history,
                                   LabelledClusters* labelled, std::vector<Vec2>* area) {
  const SensorFrame& frame = evidence.frame;
  CandidateStage::Select(evidence, history, labelled, area);
  contact_.DetachMovers(frame, evidence.states, labelled);
  MarkRoadside(frame, history, labelled);
  contact_.ReturnRoadside(frame, evidence.states, roadside_, labelled);
  FindArea(frame, *labelled);

  for (int cluster = 0; cluster < labelled->labels.size(); ++cluster) {
    ClusterLabel& label = labelled->labels[cluster];
    const std::span<const int32_t> members = labelled->clusters.MembersOf(cluster);
    if (label.stationary() || members.empty()) continue;
    // A barrier met at a flat angle falls into pieces, which seem to move along with the sensor.
    if (label.box == kNoIndex && roadside_.ShareOnRoadside(frame.volumes, members) > kMajority) {
      label.motion.motion_class = MotionClass::kStationary;
    }
    label.trackable = label.trackable && area_.Contains(CentroidOf(frame.volumes, members));
  }
  area_.GetOutline(area);
  for (Vec2& vertex : *area) vertex = vertex + frame.origin().xy();
}

void CarriagewayCandidates::MarkRoadside(const SensorFrame& frame, RoadsideHistory* history,
                                         LabelledClusters* labelled) {
  roadside_.BeginScan(frame, history);
  for (int cluster = 0; cluster < labelled->labels.size(); ++cluster) {
    ClusterLabel& label = labelled->labels[cluster];
    const std::span<const int32_t> members = labelled->clusters.MembersOf(cluster);
    if (members.empty()) continue;
    const Template shape = MatchTemplate(frame.volumes, members);
    label.trackable =
        label.box != kNoIndex || shape == Template::kRoadUser || shape == Template::kLongBody;
    if (IsRoadside(label, shape)) {
      label.motion.motion_class = MotionClass::kStationary;
      roadside_.Add(frame, members, RoadsideMap::Mark::kRoadside, history);
    } else if (label.stationary() && label.motion.settled_share > kMajority) {
      roadside_.Add(frame, members, RoadsideMap::Mark::kObstacle, history);
    }
  }
}

void CarriagewayCandidates::FindArea(const SensorFrame& frame, const LabelledClusters& labelled) {
  area_.Search();
  for (int index = 0; index < frame.volumes.size(); ++index) {
    const int cluster = labelled.clusters.ClusterOf(index);
    if (cluster != kNoIndex && labelled.labels[cluster].box != kNoIndex) {
      area_.WidenTo({frame.volumes[index].x, frame.volumes[index].y});
    }
  }
}

}  // namespace sightline
