#ifndef SIGHTLINE_ENGINE_PIPELINE_INPUT_CHECK_H_
#define SIGHTLINE_ENGINE_PIPELINE_INPUT_CHECK_H_

#include "absl/status/status.h"
#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/engine_options.h"
#include "engine/result.h"

// What the engine checks before it takes a scan.

namespace sightline {

// Whether the poses cover the scan, and are those of a vehicle.
absl::Status CheckPosesCover(const Scan& scan, const PoseBuffer& poses,
                             const EngineOptions& options);

// Why the vehicle cannot have come from `before` to `now`, or kNone if it can.
ResetCause FindBreak(const TimedPose& before, const TimedPose& now, const EngineOptions& options);

// Fails with FAILED_PRECONDITION if `what` is further than `max_apart_s` from the last result.
absl::Status CheckNearLastResult(const char* what, TimeNs time, TimeNs last_result,
                                 double max_apart_s);

// Fails with INVALID_ARGUMENT unless it suits the options' camera.
absl::Status CheckImage(const GreyImage& image, const EngineOptions& options);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PIPELINE_INPUT_CHECK_H_
