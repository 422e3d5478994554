#include "clients/simulator/ground.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace sightline::sim {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

constexpr double kAsphaltReflectance = 0.18;
constexpr double kPaintReflectance = 0.7;
constexpr double kPavementReflectance = 0.28;
constexpr double kEarthReflectance = 0.25;
constexpr double kGrassReflectance = 0.36;

bool IsOnLine(Line line, double station_m, double from_line_m) {
  constexpr double kWidthM = 0.15;
  constexpr double kDashM = 3;
  constexpr double kGapM = 6;
  if (line == Line::kNone || std::abs(from_line_m) > kWidthM / 2) return false;
  return line == Line::kSolid || std::fmod(station_m, kDashM + kGapM) < kDashM;
}

bool IsPainted(const Street& street, Course::Coordinates at) {
  constexpr double kEdgeLineInsetM = 0.3;
  constexpr double kStopLineThicknessM = 0.5;
  const auto is_on_stop_line = [at](double station_m) {
    return at.offset_m < 0 && std::abs(at.station_m - station_m) < kStopLineThicknessM / 2;
  };
  const double from_edge_line_m = street.width_m / 2 - kEdgeLineInsetM - std::abs(at.offset_m);
  return IsOnLine(street.centre_line, at.station_m, at.offset_m) ||
         IsOnLine(street.edge_lines, at.station_m, from_edge_line_m) ||
         std::ranges::any_of(street.stop_line_stations_m, is_on_stop_line);
}

}  // namespace

Ground::Ground(const Scene& scene)
    : streets_(scene.streets), curb_height_m_(scene.track ? 0 : scene.curb_height_m) {
  if (scene.track) relief_.emplace(*scene.track, scene.seed);
  for (const Ramp& ramp : scene.terrain) {
    const Vec2 run = ramp.to - ramp.from;
    inclines_.push_back({ramp.from, 1 / Dot(run, run) * run, ramp.rise_m});
  }
}

double Ground::TerrainAt(Vec2 point) const {
  double height_m = 0;
  for (const Incline& incline : inclines_) {
    height_m += incline.rise_m * std::clamp(incline.ShareAt(point), 0.0, 1.0);
  }
  return height_m;
}

double Ground::SoilAt(Vec2 point) const {
  return TerrainAt(point) + (relief_ ? relief_->HeightAt(point) : 0);
}

double Ground::HeightAt(Vec2 point) const {
  return SoilAt(point) + (IsRoad(point) ? 0 : curb_height_m_);
}

Pose Ground::PoseOnGround(const Course::PlanarPose& pose, double wheelbase_m,
                          double track_m) const {
  const Vec2 centre = pose.position;
  const Vec2 to_front = wheelbase_m / 2 * Direction(pose.heading_rad);
  const Vec2 to_left = track_m / 2 * LeftOf(Direction(pose.heading_rad));
  const double front_m = SoilAt(centre + to_front);
  const double rear_m = SoilAt(centre - to_front);
  const double pitch_rad = std::atan2(rear_m - front_m, wheelbase_m);
  const double left_rise_m = SoilAt(centre + to_left) - SoilAt(centre - to_left);
  const double roll_rad = std::atan2(left_rise_m * std::cos(pitch_rad), track_m);
  return {{centre.x, centre.y, (front_m + rear_m) / 2 + (IsRoad(centre) ? 0 : curb_height_m_)},
          FromRollPitchYaw(roll_rad, pitch_rad, pose.heading_rad)};
}

Hit Ground::Cast(const Ray& ray, double max_range_m) const {
  constexpr double kStepPastM = 1e-6;
  if (relief_) return CastRelief(ray, max_range_m);
  // The ray first descends to curb height. From there it hits either the road or the face of a
  // curb.
  for (double from_m = 0;;) {
    const double curb_level_m = CastTerrain(ray, curb_height_m_, from_m, max_range_m);
    if (curb_level_m == kInfinity) return {max_range_m};
    const double road_level_m = CastTerrain(ray, 0, curb_level_m, max_range_m);
    const double edge_m = LeaveRoad(ray, curb_level_m, std::min(road_level_m, max_range_m));
    if (edge_m == kInfinity) {
      if (road_level_m == kInfinity) return {max_range_m};
      return {road_level_m, Surface::kRoad, RoadReflectance(ray.At(road_level_m).xy())};
    }
    const Vec3 edge = ray.At(edge_m);
    if (edge.z <= TerrainAt(edge.xy()) + curb_height_m_ + kStepPastM) {
      return {edge_m, Surface::kRoadside, RoadsideReflectance(edge.xy())};
    }
    from_m = edge_m + kStepPastM;  // The terrain fell away, so the ray passed over the curb.
  }
}

// Ray marching, from where the ray descends to the height of the tallest hummock. The step is
// proportional to the ray's height above the ground.
Hit Ground::CastRelief(const Ray& ray, double max_range_m) const {
  constexpr double kMinStepM = 0.1;
  constexpr double kStepPerClearance = 1.5;
  const auto clearance_at = [&](double range_m) {
    const Vec3 point = ray.At(range_m);
    return point.z - SoilAt(point.xy());
  };
  double range_m = CastTerrain(ray, relief_->highest_m(), 0, max_range_m);
  if (range_m == kInfinity) return {max_range_m};
  for (double clearance_m = clearance_at(range_m); range_m < max_range_m;) {
    const double step_m = std::max(kMinStepM, kStepPerClearance * clearance_m);
    const double next_clearance_m = clearance_at(range_m + step_m);
    if (next_clearance_m < 0) {
      range_m += step_m * clearance_m / (clearance_m - next_clearance_m);
      return IsRoad(ray.At(range_m).xy()) ? Hit{range_m, Surface::kRoad, kEarthReflectance}
                                          : Hit{range_m, Surface::kRoadside, kGrassReflectance};
    }
    range_m += step_m;
    clearance_m = next_clearance_m;
  }
  return {max_range_m};
}

double Ground::CastTerrain(const Ray& ray, double lift_m, double from_m, double until_m) const {
  const auto clearance_at = [&](double range_m) {
    const Vec3 point = ray.At(range_m);
    return point.z - lift_m - TerrainAt(point.xy());
  };
  // The clearance is linear between the edges of ramps, so this is exact.
  double clearance_m = clearance_at(from_m);
  if (clearance_m <= 0) return from_m;
  while (from_m < until_m) {
    double next_m = until_m;
    for (const Incline& incline : inclines_) {
      const double share = incline.ShareAt(ray.origin.xy());
      const double metres_per_share = 1 / Dot(incline.gradient, ray.direction.xy());
      for (const double edge_m : {-share * metres_per_share, (1 - share) * metres_per_share}) {
        if (edge_m > from_m && edge_m < next_m) next_m = edge_m;
      }
    }
    const double next_clearance_m = clearance_at(next_m);
    if (next_clearance_m <= 0) {
      return from_m + (next_m - from_m) * clearance_m / (clearance_m - next_clearance_m);
    }
    from_m = next_m;
    clearance_m = next_clearance_m;
  }
  return kInfinity;
}

double Ground::LeaveRoad(const Ray& ray, double from_m, double until_m) const {
  constexpr double kMinStepM = 0.25;
  constexpr double kPrecisionM = 0.002;
  double inside_m = from_m;
  double probe_m = from_m;
  for (double depth_m = 0; (depth_m = DepthInRoad(ray.At(probe_m).xy())) >= 0;) {
    if (probe_m + depth_m >= until_m) return kInfinity;
    inside_m = probe_m;
    probe_m = std::min(probe_m + std::max(depth_m, kMinStepM), until_m);
  }
  while (probe_m - inside_m > kPrecisionM) {
    const double middle_m = (inside_m + probe_m) / 2;
    if (IsRoad(ray.At(middle_m).xy())) {
      inside_m = middle_m;
    } else {
      probe_m = middle_m;
    }
  }
  return probe_m;
}

double Ground::DepthInRoad(Vec2 point) const {
  double depth_m = streets_.empty() ? kInfinity : -1;
  for (const Street& street : streets_) {
    if (const auto at = street.centre.Project(point, street.width_m / 2)) {
      const double to_end_m = std::min(at->station_m, street.centre.length_m() - at->station_m);
      depth_m = std::max(depth_m, std::min(street.width_m / 2 - std::abs(at->offset_m), to_end_m));
    }
  }
  return depth_m;
}

double Ground::RoadReflectance(Vec2 point) const {
  int streets_here = 0;
  bool painted = false;
  for (const Street& street : streets_) {
    if (const auto at = street.centre.Project(point, street.width_m / 2)) {
      ++streets_here;
      painted = IsPainted(street, *at);
    }
  }
  return painted && streets_here == 1 ? kPaintReflectance : kAsphaltReflectance;
}

double Ground::RoadsideReflectance(Vec2 point) const {
  const bool paved = std::ranges::any_of(streets_, [point](const Street& street) {
    return street.centre.Project(point, street.width_m / 2 + street.pavement_width_m).has_value();
  });
  return paved ? kPavementReflectance : kGrassReflectance;
}

}  // namespace sightline::sim
