#ifndef SIGHTLINE_ENGINE_EGO_GROUND_SEARCH_H_
#define SIGHTLINE_ENGINE_EGO_GROUND_SEARCH_H_

#include <optional>
#include <span>

#include "engine/core/geometry.h"

namespace sightline {

// A plane in the sensor's frame: a point p is Dot(up, p) + height_m over it.
struct GroundPlane {
  double HeightOf(const Vec3& point) const { return Dot(up, point) + height_m; }

  Vec3 up;
  double height_m = 0;
};

// An origin this close to the ground means that the cloud is not in a sensor's frame.
inline constexpr double kOriginOnGroundM = 0.12;

// Finds the ground roughly, for a sensor that may be tilted by up to 65 degrees or hang upside
// down.
//
// `samples` must be spread evenly through space, so that their number measures area. RANSAC looks
// for the largest plane that has next to nothing beneath it. A wall or a ceiling can be such a
// plane too, so one that faces about `expected_up` wins unless another is much larger. The height
// is near 0 if the origin of the samples lies on the ground.
std::optional<GroundPlane> SearchForGround(std::span<const Vec3> samples, const Vec3& expected_up);

// Fits the ground precisely, to samples that were chosen as likely to be on it, from a sensor that
// is about level.
std::optional<GroundPlane> FitGround(std::span<const Vec3> samples);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_EGO_GROUND_SEARCH_H_
