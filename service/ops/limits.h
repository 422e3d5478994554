#ifndef SIGHTLINE_SERVICE_OPS_LIMITS_H_
#define SIGHTLINE_SERVICE_OPS_LIMITS_H_

#include <cstddef>
#include <cstdint>

#include "absl/status/status.h"

// What one client can make the server hold, beside the configurable sightline::Limits.

namespace sightline {
struct GridOptions;
struct Limits;
}  // namespace sightline

namespace sightline::service_internal {

// What a gRPC client accepts by default.
inline constexpr size_t kMaxResponseBytes = 4 << 20;
// The most that Limits::max_name_bytes may allow.
inline constexpr int kLongestNameBytes = 256;
inline constexpr int kMaxEndedSessions = 100;

// A stream is not read on while this much of it waits for a worker.
inline constexpr size_t kMaxInboxBytes = 16 << 20;
inline constexpr size_t kMaxInboxRequests = 1024;
// Scans that wait for their poses.
inline constexpr size_t kMaxWaitingLiveScans = 8;
inline constexpr size_t kMaxWaitingReplayScans = 32;
// A replay session pauses while this many of its responses wait to be written.
inline constexpr int kMaxUnsentResults = 2;

// An INVALID_ARGUMENT such as "there are 65 paths, but limits.max_paths is 64", or OK.
absl::Status CheckLimit(int64_t count, const char* what, const char* key, int limit);
// A RESOURCE_EXHAUSTED that names the limit.
absl::Status AtLimit(const char* what, const char* key, int limit);

absl::Status CheckGridSize(const GridOptions& grid, const Limits& limits);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_LIMITS_H_
