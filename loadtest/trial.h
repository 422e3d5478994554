// One load trial: a fleet of a fixed size, measured for a fixed time.

#ifndef SIGHTLINE_LOADTEST_TRIAL_H_
#define SIGHTLINE_LOADTEST_TRIAL_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "loadtest/hostile/hostile_client.h"
#include "loadtest/vehicle.h"
#include "sightline/v1/compression.pb.h"

namespace sightline::load {

struct TrialOptions {
  int vehicles = 1;
  int subscribers_per_vehicle = 1;
  std::string name_prefix = "sim-";  // Followed by the vehicle's number, from 0.
  double warm_up_s = 2;              // Sent before the measured time.
  double duration_s = 30;
  std::vector<std::string> metrics_addresses;  // Empty to leave the servers unmeasured.
  v1::Compression compression = v1::COMPRESSION_NONE;
  // They run beside the fleet. Their names and their victim are filled in.
  std::vector<HostileClient::Options> hostile;
};

// Runs one fleet for a fixed time, or until a stop is requested. Fails if a session or a
// subscription is refused, or ends for good.
absl::StatusOr<TrialReport> RunTrial(const PacketLoop& loop, const Connector& connect,
                                     const TrialOptions& options);

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_TRIAL_H_
