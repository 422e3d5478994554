#ifndef SIGHTLINE_CLIENTS_EVALUATION_MATCHING_H_
#define SIGHTLINE_CLIENTS_EVALUATION_MATCHING_H_

#include <span>
#include <vector>

#include "clients/evaluation/reported.h"
#include "clients/evaluation/truth.h"

namespace sightline::eval::internal {

// For each true object, the reported one that stands for it, or null. Any overlap may be a pair. Of
// the pairings with the most pairs, this one has the least distance between centres.
std::vector<const ReportedObject*> Match(std::span<const TrueObject> truth,
                                         std::span<const ReportedObject> reported);

}  // namespace sightline::eval::internal

#endif  // SIGHTLINE_CLIENTS_EVALUATION_MATCHING_H_
