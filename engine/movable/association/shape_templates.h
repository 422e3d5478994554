#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_SHAPE_TEMPLATES_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_SHAPE_TEMPLATES_H_

#include <cstdint>
#include <span>

#include "engine/core/frame/volume.h"

namespace sightline {

inline constexpr float kMaxBarrierHeightM = 1.3F;

// What a cluster's size and shape alone say that it is.
enum class Template : uint8_t {
  kOther,     // Short, but too flat, too tall or too wide for a road user.
  kRoadUser,  // Or a piece of anything else.
  kLongBody,  // A truck, a bus, or as much of a wall or a hedge.
  kBarrier,   // Longer than any vehicle that is so low.
  kBuilding,  // Larger than any vehicle, as a long barrier is too.
};

// `members` are indices into `volumes`, and must not be empty.
Template MatchTemplate(std::span<const Volume> volumes, std::span<const int32_t> members);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_SHAPE_TEMPLATES_H_
