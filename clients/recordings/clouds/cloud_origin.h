// Tells from a cloud's points whether its origin is where the beams started.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_ORIGIN_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_ORIGIN_H_

#include <optional>
#include <span>

#include "engine/core/point_cloud.h"
#include "engine/core/pose.h"

namespace sightline::internal {

// Whether the sensor was at `place` rather than at `other`, or nullopt if the points do not show
// it. A sensor has points near it, and sees no point behind another. From any other place, some of
// its points hide others.
std::optional<bool> WasSeenFrom(std::span<const CloudPoint> points, Vec3 place, Vec3 other = {});

// Whether the ground near the origin lies at z = 0, as in the frame of a vehicle.
bool HasOriginOnGround(std::span<const CloudPoint> points);

// Whether the points are in the vehicle's frame, with the ground at z = 0, although the user has
// given a mount well above the ground.
bool LiesInVehicleFrame(std::span<const CloudPoint> points, const std::optional<Pose>& mount);
inline constexpr char kMovedToMount[] =
    "the clouds' origin lies on the ground, so they are taken to be in the vehicle's frame, and "
    "are moved to the sensor at --mount";

// Whether the ground near the origin lies further below it than below any vehicle's axle.
bool HasOriginHighAboveGround(std::span<const CloudPoint> points);

// The distance of the cloud's middle if that is far outside the cloud, as in a world frame.
std::optional<double> DistanceIfOffCentre(std::span<const CloudPoint> points);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_CLOUD_ORIGIN_H_
