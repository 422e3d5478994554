#include "clients/simulator/course.h"

#include <algorithm>
#include <cmath>

namespace sightline::sim {

Course::PlanarPose Course::Piece::At(double along_m) const {
  if (curvature_per_m == 0) return {start.position + along_m * direction, start.heading_rad};
  const double angle_rad = along_m * curvature_per_m;
  const Vec2 chord =
      std::sin(angle_rad) * direction + (1 - std::cos(angle_rad)) * LeftOf(direction);
  return {start.position + 1 / curvature_per_m * chord, start.heading_rad + angle_rad};
}

void Course::Append(double length_m, double curvature_per_m) {
  const double station_m = this->length_m();
  const PlanarPose end = At(station_m);
  pieces_.push_back({end, Direction(end.heading_rad), station_m, length_m, curvature_per_m});
}

Course& Course::Straight(double length_m) {
  Append(length_m, 0);
  return *this;
}

Course& Course::Turn(double radius_m, double angle_rad) {
  Append(radius_m * std::abs(angle_rad), std::copysign(1 / radius_m, angle_rad));
  return *this;
}

Course Course::Shifted(double offset_m) const {
  Course shifted(At(0, offset_m).position, start_.heading_rad);
  for (const Piece& piece : pieces_) {
    const double stretch = 1 - offset_m * piece.curvature_per_m;
    shifted.Append(piece.length_m * stretch, piece.curvature_per_m / stretch);
  }
  return shifted;
}

Course Course::Reversed() const {
  const PlanarPose end = At(length_m());
  Course reversed(end.position, end.heading_rad + kPi);
  for (size_t i = pieces_.size(); i-- > 0;) {
    reversed.Append(pieces_[i].length_m, -pieces_[i].curvature_per_m);
  }
  return reversed;
}

double Course::length_m() const {
  return pieces_.empty() ? 0 : pieces_.back().station_m + pieces_.back().length_m;
}

Course::PlanarPose Course::At(double station_m, double offset_m) const {
  const double within_m = std::clamp(station_m, 0.0, length_m());
  PlanarPose pose = start_;
  for (const Piece& piece : pieces_) {
    if (within_m > piece.station_m + piece.length_m) continue;
    pose = piece.At(within_m - piece.station_m);
    break;
  }
  const Vec2 forward = Direction(pose.heading_rad);
  return {pose.position + (station_m - within_m) * forward + offset_m * LeftOf(forward),
          pose.heading_rad};
}

std::optional<Course::Coordinates> Course::Project(Vec2 point, double max_offset_m) const {
  std::optional<Coordinates> nearest;
  for (const Piece& piece : pieces_) {
    const Vec2 relative = point - piece.start.position;
    double along_m = Dot(piece.direction, relative);
    double offset_m = Cross(piece.direction, relative);
    if (const double curvature = piece.curvature_per_m; curvature != 0) {
      // In radii from the arc's centre, mirrored so that the arc starts on x and turns left.
      const Vec2 spoke = {1 - offset_m * curvature, along_m * std::abs(curvature)};
      offset_m = (1 - Norm(spoke)) / curvature;
      if (std::abs(offset_m) > max_offset_m) continue;
      const double angle_rad = AngleOf(spoke);
      along_m = (angle_rad < 0 ? angle_rad + 2 * kPi : angle_rad) / std::abs(curvature);
    }
    if (along_m < 0 || along_m > piece.length_m || std::abs(offset_m) > max_offset_m) continue;
    nearest = {piece.station_m + along_m, offset_m};
    max_offset_m = std::abs(offset_m);
  }
  return nearest;
}

double Motion::SpeedAt(double time_s) const {
  if (speeds.empty()) return 0;
  const auto after = std::ranges::upper_bound(speeds, time_s, {}, &Speed::time_s);
  if (after == speeds.begin()) return after->speed_mps;
  const Speed& before = *std::prev(after);
  if (after == speeds.end()) return before.speed_mps;
  return std::lerp(before.speed_mps, after->speed_mps,
                   (time_s - before.time_s) / (after->time_s - before.time_s));
}

double Motion::StationAt(double time_s) const {
  // Between two entries the mean speed is the speed halfway.
  double from_s = std::min(time_s, 0.0);
  const double until_s = std::max(time_s, 0.0);
  double distance_m = 0;
  const auto travel_to = [&](double to_s) {
    distance_m += (to_s - from_s) * SpeedAt((from_s + to_s) / 2);
    from_s = to_s;
  };
  for (const Speed& speed : speeds) travel_to(std::clamp(speed.time_s, from_s, until_s));
  travel_to(until_s);
  return start_station_m + (time_s < 0 ? -distance_m : distance_m);
}

Motion Cruise(Vec2 start, double heading_rad, double speed_mps) {
  return {Course(start, heading_rad), {{0, speed_mps}}};
}

Motion Stand(Vec2 position, double heading_rad) { return {Course(position, heading_rad)}; }

}  // namespace sightline::sim
