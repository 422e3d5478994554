// Finds the mount at which a sensor's points lie on the surfaces that another has seen.
//
// It is point-to-plane ICP over several moments at once. A sample at p, taken when the vehicle was
// at V, is at V M p for the mount M. Gauss-Newton minimises its distance from the nearest patch
// that faces the same way, or else from the axis of a post, under a Geman-McClure weight whose
// scale narrows as the fit settles. A step is a shift along the vehicle's axes and a turn about the
// sensor's position.
//
// A scene may leave directions free: flat ground fixes only height and tilt, and a straight wall
// leaves the shift along it. The noise of thousands of normals adds up to seeming information
// there, so a direction counts as fixed only if enough surfaces clearly face it.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_REGISTRATION_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_REGISTRATION_H_

#include <span>
#include <vector>

#include "clients/calibration/surface_cloud.h"
#include "engine/core/pose.h"

namespace sightline::calibration {

// A point in its sensor's frame.
struct SurfaceSample {
  bool is_flat() const { return normal != Vec3(); }

  Vec3 point;
  Vec3 normal;                  // 0 unless the sensor's own points around it are flat.
  Pose reference_from_vehicle;  // At the point's time.
};

// What two sensors saw in one moment. The z axis of the reference points about upwards.
struct Overlap {
  const SurfaceCloud* reference;
  std::vector<SurfaceSample> samples;  // In the order of SurfaceCloud::SpreadPoints.
};

// Unit vectors in the vehicle frame, at right angles within each list.
struct FreeDirections {
  int count() const { return static_cast<int>(shifts.size() + turns.size()); }

  std::vector<Vec3> shifts;
  std::vector<Vec3> turns;  // The axes.
};

struct IcpOptions {
  int samples = 0;           // The most that are used, of all overlaps together.
  double first_scale_m = 0;  // About how far from their surfaces the samples may start.
  FreeDirections held;       // The mount does not change along these.
};

Pose Register(std::span<const Overlap> overlaps, Pose mount, const IcpOptions& options);

// How the samples agree with the reference at some mount.
struct Agreement {
  // For each sample: 1 if it lies on an upright surface or a post, a little if on a level one,
  // which fits many mounts, and negative if the reference saw through its place.
  std::vector<double> evidence;
  int matches = 0;            // With patches.
  int contradictions = 0;     // Of flat samples, since beams pass through foliage.
  double rms_distance_m = 0;  // Of the matches.
  FreeDirections free;
};

Agreement Assess(std::span<const Overlap> overlaps, const Pose& mount, int samples);

// `mount`, moved back to `given` along the free directions.
Pose Reset(const Pose& mount, const Pose& given, const FreeDirections& free);

// The turn about a vector by its length in radians, and back.
Quaternion TurnBy(const Vec3& turn);
Vec3 TurnBetween(const Pose& from, const Pose& to);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_REGISTRATION_H_
