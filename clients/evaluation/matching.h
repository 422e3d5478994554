// Pairs true objects with reported ones, as a minimum-cost maximum bipartite matching. Two boxes
// may be paired if they overlap. Of the matchings with the most pairs, the one with the least total
// distance between centres is chosen.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_MATCHING_H_
#define SIGHTLINE_CLIENTS_EVALUATION_MATCHING_H_

#include <span>
#include <vector>

#include "clients/evaluation/reported.h"
#include "clients/evaluation/truth.h"

namespace sightline::eval::internal {

// Returns the match of each true object, or null.
std::vector<const ReportedObject*> Match(std::span<const TrueObject> truth,
                                         std::span<const ReportedObject> reported);

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_MATCHING_H_
