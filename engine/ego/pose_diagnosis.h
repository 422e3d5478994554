#ifndef SIGHTLINE_ENGINE_EGO_POSE_DIAGNOSIS_H_
#define SIGHTLINE_ENGINE_EGO_POSE_DIAGNOSIS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "engine/core/pose_buffer.h"
#include "engine/ego/planar_motion.h"

namespace sightline {

// One scan's pose as given, and the vehicle's motion to it as the scans show it.
struct CheckedPose {
  TimeNs time = 0;
  Pose given;                            // Of the frame that the poses describe.
  std::optional<PlanarMotion> observed;  // From the previous one. Absent if the scans do not tell.
};

enum class PoseFault : uint8_t {
  kUnknown,
  kZDown,
  kCameraAxes,
  kInverse,
  kWFirst,
  kCompass,
  kDegrees,
  kLongitudeLatitude,
  kFrozen,
  kScale,
  kMountYaw,
  kClockOffset,
  kJitter,
};

struct PoseDiagnosis {
  PoseFault fault = PoseFault::kUnknown;
  std::string text;  // The likely cause, and its cure.
};

// Names the likely reason why poses contradict the scans.
//
// Each known mistake is undone in turn, and the motion that results is compared with the observed
// one over every half second of `history`, which is oldest first. A mistake is named if undoing it
// removes most of the disagreement. Mistakes without a free parameter are preferred.
PoseDiagnosis DiagnosePoses(std::span<const CheckedPose> history, const Pose& posed_from_vehicle,
                            const PoseBuffer& poses);

// The standard deviation of the last ten or so positions about a path of constant acceleration. 0
// if there are too few.
double PositionScatter(std::span<const CheckedPose> history);

// Whether the position stayed exactly the same over the last step of `history`.
bool IsFrozen(std::span<const CheckedPose> history);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_POSE_DIAGNOSIS_H_
