// The entry point of the evaluation: scores a drive's results against its ground truth.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_EVALUATION_H_
#define SIGHTLINE_CLIENTS_EVALUATION_EVALUATION_H_

#include <optional>

#include "absl/status/statusor.h"
#include "clients/evaluation/driving_tasks.h"
#include "clients/evaluation/moving_objects.h"
#include "clients/evaluation/reported.h"
#include "clients/evaluation/truth.h"

namespace sightline::eval {

struct Evaluation {
  int scans = 0;
  MovingScore moving;
  std::optional<DrivingScores> driving;  // If the truth has lanes.
  // The error of the last pose, as a percentage of the distance driven. Needs poses and 1 m of
  // travel.
  std::optional<double> drift_percent;
};

// Scores a result by the rules in docs/evaluation.md. Fails if it has more scans than the truth.
absl::StatusOr<Evaluation> Evaluate(const Truth& truth, const Reported& reported);

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_EVALUATION_H_
