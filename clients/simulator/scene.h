// The description of a simulated scene, as plain data in the world frame. Times are seconds since
// the scene began, and reflectances run from 0 to 1. props.h has ready-made parts.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SCENE_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SCENE_H_

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "clients/simulator/course.h"
#include "clients/simulator/lane_role.h"
#include "engine/core/pose.h"
#include "engine/core/vehicle.h"
#include "engine/movable/object.h"
#include "engine/sensors/laser.h"

namespace sightline::sim {

inline constexpr double kForever = std::numeric_limits<double>::infinity();

// The terrain rises evenly on the way from `from` to `to`, and is level before and after. The ramp
// has no end to either side.
struct Ramp {
  Vec2 from;
  Vec2 to;
  double rise_m = 0;
};

enum class Line : uint8_t { kNone, kDashed, kSolid };

// Where streets meet, their carriageways merge without a curb or a line between them.
struct Street {
  Course centre = Course({-200, 0}, 0).Straight(1000);
  double width_m = 7;  // From curb to curb.
  double pavement_width_m = 2.5;
  Line centre_line = Line::kDashed;
  Line edge_lines = Line::kNone;
  // The middle of each line, which is 0.5 m thick and crosses the right half of the street.
  std::vector<double> stop_line_stations_m;
};

// An unpaved road with two ruts, through uneven ground.
struct DirtTrack {
  Course centre;
  double width_m = 3.2;
  double gauge_m = 1.5;  // From the middle of one rut to that of the other.
  double rut_width_m = 0.5;
  double rut_depth_m = 0.12;       // At most; it varies down to half of that.
  double hummock_height_m = 0.25;  // At most, anywhere beside the track.
};

// Part of the truth only: no ray meets it.
struct Lane {
  LaneRole role = LaneRole::kOwn;
  Course centre;  // In the direction of travel.
  double width_m = 3.5;
};

enum class Shape : uint8_t { kBox, kCylinder, kEllipsoid };

// Something that fills a footprint from one height to another.
struct Solid {
  Shape shape = Shape::kBox;
  Box footprint;
  // Over the ground at the footprint's centre. A bottom of 0 meets the ground on a slope too.
  double bottom_m = 0;
  double top_m = 1;
  double reflectance = 0.3;
  // The mean depth to which beams penetrate it, as in foliage. 0 is a hard surface.
  double penetration_m = 0;
};

// A road user, parked or not. Its class decides its shape within its box.
struct Actor {
  ObjectClass object_class = ObjectClass::kCar;
  double length_m = 4.4;
  double width_m = 1.8;
  double height_m = 1.5;
  Motion motion;  // Of the box's centre.
  double appears_s = -kForever;
  double vanishes_s = kForever;
  double reflectance = 0.35;
};

// The vehicle pitches once, as on a speed bump. A positive angle lowers the nose.
struct PitchPulse {
  double start_s = 0;
  double duration_s = 0.5;
  double peak_rad = Radians(3);
};

struct Ego {
  Motion motion;  // Of the vehicle frame's origin. The default stands at the world's origin.
  VehicleShape shape;
  std::optional<PitchPulse> pitch_pulse;
  bool sees_own_body = false;  // Its bonnet and mirrors give returns.
};

// By laser id. The two-point corrections must be 0.
using BeamTable = std::array<Laser, 64>;

// Laid out like a real HDL-64E's: two blocks of lasers from -24.3 degrees up to
// `top_elevation_rad`, above the origin and up to 9 degrees ahead of or behind the head.
BeamTable Hdl64eBeams(double top_elevation_rad = Radians(2));

enum class SensorModel : uint8_t { kHdl64e, kVlp16, kOusterOs1 };

// From this time on, a sensor is not where its mount says.
struct Knock {
  double time_s = 0;
  Pose mounted_from_knocked;  // In the sensor's own frame.
};

struct Sensor {
  // As it is reported, whatever a knock has done.
  Pose VehicleFromSensor() const {
    return {{position_m.x, position_m.y, height_m}, FromRollPitchYaw(roll_rad, pitch_rad, yaw_rad)};
  }

  std::string name;  // In a rig, each sensor needs one of its own.
  SensorModel model = SensorModel::kHdl64e;
  BeamTable beams = Hdl64eBeams();  // For an HDL-64E only.
  // Centred on the sensor's x axis. No packet is sent that would begin outside it.
  double field_of_view_rad = 2 * kPi;
  // The mount, in the vehicle frame. A positive pitch looks down.
  Vec2 position_m;
  double height_m = 1.73;
  double roll_rad = 0;
  double pitch_rad = 0;
  double yaw_rad = 0;
  double turn_rate_hz = 10;  // From 5 to 20. An Ouster's is 10 or 20.
  double phase_s = 0;  // A time at which the head faces the vehicle's rear, and so a scan begins.
  double max_range_m = 120;
  double max_ground_range_m = 70;  // The ground is dark and met at a flat angle.
  double range_noise_m = 0.015;    // Standard deviation.
  // The probabilities that a firing gives no return, a weak near return from a raindrop, or a weak
  // mirror image 1 m below the road.
  double dropout_share = 0.01;
  double rain_share = 0;
  double reflection_share = 0;
  // In between, the sensor is covered: packets come but hold no return, or with a range for the
  // cover only weak ones from there.
  double blind_from_s = kForever;
  double blind_until_s = kForever;
  double cover_range_m = 0;
  // In between, the sensor is cut off and sends nothing.
  double silent_from_s = kForever;
  double silent_until_s = kForever;
  std::optional<Knock> knock;
};

// The default is an endless level road without curbs or markings.
struct Scene {
  double duration_s = 2;
  uint64_t seed = 1;

  std::vector<Ramp> terrain;  // Their heights add up.
  std::vector<Street> streets;
  std::optional<DirtTrack> track;  // In place of streets.
  std::vector<Lane> lanes;
  double curb_height_m = 0.12;  // Of all ground beside the streets, if there are any.
  std::vector<Solid> solids;
  std::vector<Actor> actors;  // An actor's id is its index plus one.

  Ego ego;
  Sensor sensor;
  std::vector<Sensor> other_sensors;  // With indices from 1. They make the vehicle a rig.
};

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SCENE_H_
