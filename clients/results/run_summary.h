#ifndef SIGHTLINE_CLIENTS_RESULTS_RUN_SUMMARY_H_
#define SIGHTLINE_CLIENTS_RESULTS_RUN_SUMMARY_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "clients/results/run_outcome.h"
#include "clients/results/sensor_history.h"
#include "sightline/v1/results.pb.h"

namespace sightline::internal {

// Collects the counts and timings for summary.json.
class RunSummary {
 public:
  void Add(const v1::ScanResult& result);
  std::string ToJson(const RunOutcome& outcome) const;

 private:
  uint64_t scans_ = 0;
  uint64_t last_scan_ = 0;
  uint64_t degraded_scans_ = 0;
  uint64_t epochs_ = 0;
  uint64_t epoch_ = 0;
  SensorHistory sensors_;
  std::vector<float> engine_ms_;
  std::map<std::string, std::vector<float>> stage_ms_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_RUN_SUMMARY_H_
