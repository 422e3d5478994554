// Chooses among the local optima of ICP, and says whether the choice can be trusted.
//
// Each start is refined with a few samples. The result with the most evidence wins, and is refined
// with all. It is refused if the reference saw through too many of its samples, or if a distinct
// result is about as good. Two results are compared only on the samples where their evidence
// differs, since a long wall fits both.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_ALIGNMENT_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_ALIGNMENT_H_

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/calibration/registration.h"

namespace sightline::calibration {

struct Alignment {
  int unfixed() const { return agreement.free.count() + rough.count(); }

  Pose mount;
  Agreement agreement;
  // Too weak to count as fixed, but the prior's values are ruled out there. So the estimate stays.
  FreeDirections rough;
};

// What is known of a mount beforehand. Free directions keep its values.
struct Prior {
  Pose mount;
  // A result within both needs only half the evidence of one outside.
  double likely_shift_m = 0;
  double likely_turn_rad = 0;
};

// Neither list is empty. An error says why no mount can be trusted.
absl::StatusOr<Alignment> Align(std::span<const Overlap> overlaps, std::span<const Pose> starts,
                                const Prior& prior);

// The few overlaps, spread over all, that are enough for a search.
std::vector<Overlap> FewOf(std::span<const Overlap> overlaps);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_ALIGNMENT_H_
