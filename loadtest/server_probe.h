// Scrapes the CPU time and memory of the servers under test.

#ifndef SIGHTLINE_LOADTEST_SERVER_PROBE_H_
#define SIGHTLINE_LOADTEST_SERVER_PROBE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "loadtest/report.h"

namespace sightline::load {

// Returns the sum over all servers. Each address is HOST:PORT, or the URL that `sightline serve`
// prints. The caller sets time_s.
absl::StatusOr<ServerSample> ProbeServers(const std::vector<std::string>& addresses);

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_SERVER_PROBE_H_
