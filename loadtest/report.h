// The measurements of one trial, after its warm-up.

#ifndef SIGHTLINE_LOADTEST_REPORT_H_
#define SIGHTLINE_LOADTEST_REPORT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "loadtest/latency_histogram.h"

namespace sightline::load {

struct VehicleReport {
  int64_t scans_dropped() const { return scans_due - scans_answered; }

  std::string name;
  int64_t scans_due = 0;
  int64_t scans_answered = 0;  // With a result on the vehicle's own stream.
  // Over all subscribers: results that the vehicle got, and they did not.
  int64_t results_missed = 0;
  // The rest is as the subscribers saw it, or the vehicle itself if it has none.
  LatencyHistogram latencies;
  int epochs = 0;                 // The most that one saw. 1 without a reset or a failover.
  double longest_silence_ms = 0;  // Between two results.
  double max_send_delay_ms = 0;   // How far the sender fell behind its schedule.
};

// Summed over the servers.
struct ServerSample {
  double time_s = 0;
  double cpu_s = 0;
  double memory_mib = 0;
};

struct ServerReport {
  double cpu_cores = 0;
  double peak_memory_mib = 0;
  // From the median of the trial's middle third to that of its last. The first third is left for
  // grids and pools to fill, and medians ignore passing peaks.
  double memory_growth_mib = 0;
};

// Returns nullopt for fewer than three samples.
std::optional<ServerReport> Summarise(const std::vector<ServerSample>& samples);

struct TrialReport {
  // The sums and the extremes of all vehicles.
  VehicleReport Total() const;
  // Whether p99 is below the target, and at most 1 % of the results were dropped or missed. Without
  // the second rule, a server could meet any target by skipping scans.
  bool Holds(double target_p99_ms) const;

  int subscribers_per_vehicle = 0;
  double duration_s = 0;
  std::vector<VehicleReport> vehicles;
  std::optional<ServerReport> server;
  double generator_cpu_cores = 0;
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_REPORT_H_
