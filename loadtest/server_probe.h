#ifndef SIGHTLINE_LOADTEST_SERVER_PROBE_H_
#define SIGHTLINE_LOADTEST_SERVER_PROBE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "loadtest/report.h"

namespace sightline::load {

// Reads the processor time and the memory of servers from their metrics. Each address is HOST:PORT,
// or the URL that `sightline serve` prints. Leaves time_s to the caller.
absl::StatusOr<ServerSample> ProbeServers(const std::vector<std::string>& addresses);

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_SERVER_PROBE_H_
