#ifndef SIGHTLINE_CLIENTS_RESULTS_RUN_OUTCOME_H_
#define SIGHTLINE_CLIENTS_RESULTS_RUN_OUTCOME_H_

#include <cstdint>
#include <map>
#include <string>

namespace sightline {

// What summary.json tells of a run beyond its results.
struct RunOutcome {
  std::map<std::string, uint64_t> warnings;  // The number of cases, by cause.
  bool interrupted = false;                  // The recording was not played to its end.
};

}  // namespace sightline

#endif  // SIGHTLINE_CLIENTS_RESULTS_RUN_OUTCOME_H_
