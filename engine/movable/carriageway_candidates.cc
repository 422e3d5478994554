#include "engine/movable/carriageway_candidates.h"

#include "engine/movable/roadside_contact.h"
#include "engine/movable/shape_templates.h"

namespace sightline {
namespace {

constexpr float kMost = 0.5F;

// By its shape a long truck is a wall. So a long body is roadside only once it has stood still,
// and nothing is that a track follows or that has moved in.
bool IsRoadside(const Cluster& cluster, Template shape) {
  if (cluster.kept_out_of_grid()) return false;
  return shape == Template::kBarrier || shape == Template::kBuilding ||
         (shape == Template::kLongBody && cluster.motion == MotionClass::kStationary);
}

Vec2 MiddleOf(const Clusters& clusters, const Cluster& cluster) {
  Vec2 sum;
  for (const int index : clusters.MembersOf(cluster)) {
    sum = sum + Vec2{clusters.volumes[index].x, clusters.volumes[index].y};
  }
  return 1.0 / cluster.member_count * sum;
}

}  // namespace

CarriagewayCandidates::CarriagewayCandidates(const ExpresswayOptions& options, double cell_size_m,
                                             double reach_m)
    : roadside_(Raster({cell_size_m, cell_size_m}, {reach_m, options.side_reach_m}),
                options.fused_scans),
      area_(roadside_, options.max_side_step_m) {}

void CarriagewayCandidates::Select(const PlacedScan& scan, Clusters* clusters,
                                   std::vector<Vec2>* area) {
  DetachMovers(clusters);
  MarkRoadside(scan, clusters);
  ReturnRoadside(roadside_, clusters);
  area_.Search();
  for (const Volume& volume : clusters->volumes) {
    if (!volume.noise && clusters->clusters[volume.cluster].box != kNoIndex) {
      area_.WidenTo({volume.x, volume.y});
    }
  }
  for (Cluster& cluster : clusters->clusters) {
    if (cluster.motion == MotionClass::kStationary || cluster.member_count == 0) continue;
    // A barrier met at a flat angle falls into pieces, which slide along with the sensor.
    if (cluster.box == kNoIndex && roadside_.ShareOnRoadside(*clusters, cluster) > kMost) {
      cluster.motion = MotionClass::kStationary;
    }
    cluster.trackable = cluster.trackable && area_.Contains(MiddleOf(*clusters, cluster));
  }
  area_.GetOutline(area);
  for (Vec2& vertex : *area) vertex = vertex + scan.origin().xy();
}

void CarriagewayCandidates::MarkRoadside(const PlacedScan& scan, Clusters* clusters) {
  roadside_.BeginScan(scan);
  for (Cluster& cluster : clusters->clusters) {
    if (cluster.member_count == 0) continue;
    const Template shape = MatchTemplate(*clusters, cluster);
    cluster.trackable =
        cluster.box != kNoIndex || shape == Template::kRoadUser || shape == Template::kLongBody;
    if (IsRoadside(cluster, shape)) {
      cluster.motion = MotionClass::kStationary;
      roadside_.Add(scan, *clusters, cluster, RoadsideMap::Mark::kRoadside);
    } else if (cluster.motion == MotionClass::kStationary && cluster.settled_share > kMost) {
      roadside_.Add(scan, *clusters, cluster, RoadsideMap::Mark::kObstacle);
    }
  }
}

}  // namespace sightline
