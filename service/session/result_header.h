#ifndef SIGHTLINE_SERVICE_SESSION_RESULT_HEADER_H_
#define SIGHTLINE_SERVICE_SESSION_RESULT_HEADER_H_

#include <cstdint>

#include "engine/core/pose_buffer.h"
#include "engine/result.h"
#include "service/session/input/sensor_intake.h"

namespace sightline::service_internal {

// What a result says about itself and about the input that it was made from.

// Adds the problems of one scan to those of the next result, and warns of them.
void NoteScanQuality(const DueScan& due, const Result& result, const PoseBuffer& poses,
                     SessionReport* report, v1::InputQuality* quality);

// Fills in what the engine has found. The header's quality must have been noted for its scans.
void FillHeader(const Result& result, const SessionReport& report, v1::Header* header);

void WarnAboutResult(const Result& result, uint64_t scan, SessionReport* report);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_RESULT_HEADER_H_
