#ifndef SIGHTLINE_CLIENTS_EVALUATION_MOVING_OBJECTS_H_
#define SIGHTLINE_CLIENTS_EVALUATION_MOVING_OBJECTS_H_

#include <span>

#include "clients/evaluation/clear_mot.h"
#include "clients/evaluation/state_errors.h"

namespace sightline::eval {

// The score of the objects reported as moving, against all true movers within range and in view.
struct MovingScore {
  ClearMot mot;
  StateErrors errors;  // Of the objects that were required and found.
};

namespace internal {

// `reported` has a scan for each true one, at the same instant.
MovingScore ScoreMovingObjects(const Truth& truth, std::span<const ReportedScan> reported);

}  // namespace internal
}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_MOVING_OBJECTS_H_
