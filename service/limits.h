#ifndef SIGHTLINE_SERVICE_LIMITS_H_
#define SIGHTLINE_SERVICE_LIMITS_H_

#include <cstddef>

// What one client can make the server hold. docs/api.md lists these.

namespace sightline::service_internal {

inline constexpr size_t kMaxRequestBytes = 16 << 20;
// What a gRPC client accepts by default.
inline constexpr size_t kMaxResponseBytes = 4 << 20;
// Of session names, path ids and sensor models.
inline constexpr size_t kMaxNameBytes = 128;

inline constexpr int kMaxOpenSessions = 1024;
inline constexpr int kMaxEndedSessions = 100;
inline constexpr int kMaxSubscribers = 16'384;
inline constexpr int kMaxPaths = 1024;
inline constexpr int kMaxPathPoints = 100'000;  // Of all paths together.

// A stream is not read on while this much of it waits for a worker.
inline constexpr size_t kMaxInboxBytes = 16 << 20;
inline constexpr size_t kMaxInboxRequests = 1024;
// Scans that wait for their poses.
inline constexpr size_t kMaxWaitingLiveScans = 8;
inline constexpr size_t kMaxWaitingReplayScans = 32;
// A replay session pauses while this many of its results wait to be written.
inline constexpr int kMaxUnsentResults = 2;

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_LIMITS_H_
