#ifndef SIGHTLINE_CLIENTS_CLI_REPLAY_RUN_SUMMARY_H_
#define SIGHTLINE_CLIENTS_CLI_REPLAY_RUN_SUMMARY_H_

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "clients/results/sensor_history.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::cli {

// Collects a session's responses into the summary that `replay` prints.
class RunSummary {
 public:
  void Add(const v1::ScanResult& result);
  // Returns how many warnings of its cause were added before it.
  int Add(const v1::Warning& warning);

  int scans() const { return engine_ns_.size(); }
  // Needs at least one scan.
  std::string Describe(double elapsed_s) const;
  // The line for a mount that the server estimated.
  std::string DescribeMount() const;

 private:
  struct WarningTally {
    int messages = 0;
    uint64_t cases = 0;
  };

  std::vector<int64_t> engine_ns_;
  std::set<std::pair<uint64_t, uint64_t>> moving_objects_;  // Epoch and id.
  std::map<v1::WarningCause, WarningTally> warnings_;
  SensorHistory sensors_;
  double distance_m_ = 0;
  v1::Header last_header_;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_REPLAY_RUN_SUMMARY_H_
