// Scores tracking by what a planner needs for following, changing lanes and turning left.
// docs/evaluation.md defines the three tasks.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_DRIVING_TASKS_H_
#define SIGHTLINE_CLIENTS_EVALUATION_DRIVING_TASKS_H_

#include <span>
#include <vector>

#include "clients/evaluation/clear_mot.h"

namespace sightline::eval {

// How soon an oncoming vehicle was reported as moving, counted from the scan of its tenth return.
struct OncomingDetection {
  int actor_id = 0;
  int first_scan = 0;
  double first_range_m = 0;
  // If it was never reported as moving, delay and range are those of its last scan as oncoming.
  bool published = false;
  double delay_s = 0;
  double range_m = 0;
};

struct DrivingScores {
  ClearMot following;
  ClearMot lane_change;
  std::vector<OncomingDetection> left_turn;  // Ordered by actor.
};

namespace internal {

// `reported` has a scan for each true one, at the same instant.
DrivingScores ScoreDrivingTasks(const Truth& truth, std::span<const ReportedScan> reported);

}  // namespace internal
}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_DRIVING_TASKS_H_
