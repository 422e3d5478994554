#ifndef SIGHTLINE_ENGINE_CORE_STAGE_H_
#define SIGHTLINE_ENGINE_CORE_STAGE_H_

#include <array>
#include <cstdint>

namespace sightline {

// The steps of the engine whose wall time is reported.
enum class Stage : uint8_t {
  kPlacement,  // Deskewing.
  kGround,
  kCurbs,
  kCompression,
  kClustering,
  kMotion,
  kGrid,
  kCorridors,
  kHypotheses,
  kTracking,
  kOdometry,  // With the estimate of the mount.
};
inline constexpr int kStageCount = static_cast<int>(Stage::kOdometry) + 1;
inline constexpr std::array<const char*, kStageCount> kStageNames = {
    "placement", "ground",    "curbs",      "compression", "clustering", "motion",
    "grid",      "corridors", "hypotheses", "tracking",    "odometry"};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_STAGE_H_
