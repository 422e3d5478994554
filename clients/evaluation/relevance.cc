#include "clients/evaluation/relevance.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "clients/evaluation/change_frame.h"
#include "clients/simulator/scenes/driver_model.h"

namespace sightline::eval::internal {
namespace {

// The projection of a point onto a lane's centre line.
struct LaneProjection {
  double station_m = 0;
  double distance_m = std::numeric_limits<double>::infinity();
  Vec2 direction;
};

LaneProjection ProjectOntoLane(Vec2 point, const Lane& lane) {
  LaneProjection nearest;
  double station_m = 0;
  for (size_t i = 1; i < lane.centre.size(); ++i) {
    const Vec2 start = lane.centre[i - 1];
    const double length_m = Norm(lane.centre[i] - start);
    if (length_m == 0) continue;
    const Vec2 direction = 1 / length_m * (lane.centre[i] - start);
    const double along_m = std::clamp(Dot(point - start, direction), 0.0, length_m);
    const double distance_m = Norm(point - start - along_m * direction);
    if (distance_m < nearest.distance_m) nearest = {station_m + along_m, distance_m, direction};
    station_m += length_m;
  }
  return nearest;
}

}  // namespace

LaneContext::LaneContext(const Truth& truth, const TrueScan& scan) : truth_(truth), scan_(scan) {
  for (const Lane& lane : truth.lanes) {
    ego_stations_m_.push_back(
        ProjectOntoLane(scan.world_from_sensor.position.xy(), lane).station_m);
  }
}

std::optional<LanePosition> LaneContext::Locate(const Candidate& candidate, size_t lane) const {
  const Lane& geometry = truth_.lanes[lane];
  const Box box = TransformBox(scan_.world_from_sensor, candidate.box, 0);
  const LaneProjection centre = ProjectOntoLane(box.centre, geometry);
  if (centre.distance_m > (geometry.width_m + box.length_m + box.width_m) / 2) return std::nullopt;
  // The centre counts too, for a box that reaches right across the lane.
  double nearest_m = centre.distance_m;
  double rear_m = centre.station_m;
  for (const Vec2 corner : Corners(box)) {
    const LaneProjection projection = ProjectOntoLane(corner, geometry);
    nearest_m = std::min(nearest_m, projection.distance_m);
    rear_m = std::min(rear_m, projection.station_m);
  }
  if (nearest_m > geometry.width_m / 2) return std::nullopt;
  return LanePosition{
      centre.station_m - ego_stations_m_[lane], rear_m - ego_stations_m_[lane],
      Dot(RotateVector(scan_.world_from_sensor, candidate.velocity_mps), centre.direction)};
}

std::set<size_t> LaneContext::FollowingTarget(std::span<const Candidate> candidates) const {
  std::set<size_t> target;
  double hardest_mps2 = 0;
  for (size_t lane = 0; lane < truth_.lanes.size(); ++lane) {
    if (truth_.lanes[lane].role != LaneRole::kOwn) continue;
    for (size_t i = 0; i < candidates.size(); ++i) {
      const std::optional<LanePosition> position = Locate(candidates[i], lane);
      if (!position || position->centre_m <= 0) continue;
      const double braking_mps2 = sim::idm::Braking(scan_.ego_speed_mps, position->speed_mps,
                                                    position->rear_m - truth_.vehicle.front_m);
      if (braking_mps2 <= hardest_mps2) continue;
      hardest_mps2 = braking_mps2;
      target = {i};
    }
  }
  return target;
}

std::set<size_t> LaneContext::LaneChangeNeighbours(std::span<const Candidate> candidates) const {
  constexpr size_t kPerRegion = 2;
  std::set<size_t> neighbours;
  for (size_t lane = 0; lane < truth_.lanes.size(); ++lane) {
    if (truth_.lanes[lane].role == LaneRole::kOncoming) continue;
    using Region = std::set<std::pair<double, size_t>>;  // Nearest first.
    Region ahead;
    Region behind;
    for (size_t i = 0; i < candidates.size(); ++i) {
      const std::optional<LanePosition> position = Locate(candidates[i], lane);
      if (!position) continue;
      Region& region = position->centre_m > 0 ? ahead : behind;
      region.emplace(std::abs(position->centre_m), i);
      if (region.size() > kPerRegion) region.erase(std::prev(region.end()));
    }
    for (const Region* region : {&ahead, &behind}) {
      for (const auto& [distance_m, i] : *region) neighbours.insert(i);
    }
  }
  return neighbours;
}

bool LaneContext::IsOncoming(const Candidate& candidate) const {
  for (size_t lane = 0; lane < truth_.lanes.size(); ++lane) {
    if (truth_.lanes[lane].role != LaneRole::kOncoming) continue;
    const std::optional<LanePosition> position = Locate(candidate, lane);
    if (position && position->centre_m < 0 && position->speed_mps > 0) return true;
  }
  return false;
}

}  // namespace sightline::eval::internal
