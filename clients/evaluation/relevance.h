// Selects the objects that matter to a planner, after Rieken and Maurer (2020), section VI-C. Each
// box is projected onto the lanes' centre lines, and a rule picks by distance along the lane. The
// same rules are applied to the truth and to the result.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_RELEVANCE_H_
#define SIGHTLINE_CLIENTS_EVALUATION_RELEVANCE_H_

#include <optional>
#include <set>
#include <span>
#include <vector>

#include "clients/evaluation/truth.h"

namespace sightline::eval::internal {

// A true or a reported object, in the sensor's frame.
struct Candidate {
  Box box;
  Vec2 velocity_mps;
};

// Distances run along the lane in its direction of travel, from the sensor.
struct LanePosition {
  double centre_m = 0;
  double rear_m = 0;
  double speed_mps = 0;
};

// The lanes around the ego vehicle in one scan.
class LaneContext {
 public:
  // Both arguments must outlive this object.
  LaneContext(const Truth& truth, const TrueScan& scan);

  // The one candidate ahead in the own lane that makes the Intelligent Driver Model brake hardest.
  std::set<size_t> FollowingTarget(std::span<const Candidate> candidates) const;
  // The two nearest in each of six regions: ahead and behind, in the own lane and those beside it.
  std::set<size_t> LaneChangeNeighbours(std::span<const Candidate> candidates) const;
  // On an oncoming lane, and not yet past the sensor.
  bool IsOncoming(const Candidate& candidate) const;

 private:
  // Returns nullopt unless the box's centre or a corner lies within the lane.
  std::optional<LanePosition> Locate(const Candidate& candidate, size_t lane) const;

  const Truth& truth_;
  const TrueScan& scan_;
  std::vector<double> ego_stations_m_;  // For each lane.
};

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_RELEVANCE_H_
