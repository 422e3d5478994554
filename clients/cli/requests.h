// Converts a recording to the Ingest requests that its vehicle would send.

#ifndef SIGHTLINE_CLIENTS_CLI_REQUESTS_H_
#define SIGHTLINE_CLIENTS_CLI_REQUESTS_H_

#include <string>
#include <vector>

#include "clients/recordings/recording.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::cli {

// `profile` is a name such as "urban". Leaves mode and results to the caller.
absl::StatusOr<v1::OpenSession> ToOpenSession(const RecordingInfo& info, const std::string& profile,
                                              const std::vector<std::string>& engine_options = {});

// Checks the value of --pose-time-offset.
absl::StatusOr<TimeNs> ToPoseTimeOffset(double offset_s);

// Overwrites `request`. `record` must not be a RecordingWarning.
// The value of --compression. Empty gives the client library's default.
absl::StatusOr<v1::Compression> ToCompression(const std::string& name);

void ToRequest(const Record& record, v1::IngestRequest* request);

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_REQUESTS_H_
