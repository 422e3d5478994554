// Fixed limits on the memory that one client can make the server hold, and the errors for exceeding
// a configurable limit (see Limits in server_options.h).

#ifndef SIGHTLINE_SERVICE_OPS_LIMITS_H_
#define SIGHTLINE_SERVICE_OPS_LIMITS_H_

#include <cstddef>
#include <cstdint>

#include "absl/status/status.h"

namespace sightline {
struct GridOptions;
struct Limits;
}  // namespace sightline

namespace sightline::service_internal {

// The largest message that a gRPC client accepts by default.
inline constexpr size_t kMaxResponseBytes = 4 << 20;
// The most that Limits::max_name_bytes may allow.
inline constexpr int kLongestNameBytes = 256;
inline constexpr int kMaxEndedSessions = 100;

// The largest request other than a vehicle's, not counting a subscriber's paths.
inline constexpr size_t kMaxQueryBytes = 64 << 10;
inline constexpr int kMaxPacketsPerBatch = 1 << 16;
// Reading from a stream pauses while this much of it waits for a worker.
inline constexpr size_t kMaxInboxBytes = 16 << 20;
inline constexpr size_t kMaxInboxRequests = 1024;
// The most scans that may wait for their poses.
inline constexpr size_t kMaxWaitingLiveScans = 8;
inline constexpr size_t kMaxWaitingReplayScans = 32;
inline constexpr size_t kMaxWaitingScanBytes = 128 << 20;
// The most images that may wait for the result of their time.
inline constexpr size_t kMaxWaitingImages = 4;

// A result above this is large: it is encoded in its turn, and counts against
// Limits::max_unsent_bytes.
inline constexpr size_t kMaxSmallResultBytes = 256 << 10;
// A replay session pauses while this many of its responses wait to be written.
inline constexpr int kMaxUnsentResults = 2;

// Returns OK, or INVALID_ARGUMENT such as "there are 65 paths, but limits.max_paths is 64".
absl::Status CheckLimit(int64_t count, const char* what, const char* key, int limit);
// Returns RESOURCE_EXHAUSTED with a message that names the limit.
absl::Status AtLimit(const char* what, const char* key, int limit);

absl::Status CheckGridSize(const GridOptions& grid, const Limits& limits);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_LIMITS_H_
