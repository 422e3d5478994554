#include "engine/stationary/corridors/path_walker.h"

#include <algorithm>
#include <limits>
#include <set>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace sightline {
namespace {

constexpr double kMinSegmentM = 1e-3;

}  // namespace

absl::Status ValidatePaths(std::span<const Path> paths) {
  constexpr double kMaxDistanceM = 1e8;
  std::set<std::string> ids;
  for (const Path& path : paths) {
    const auto refuse = [&path](const char* cause) {
      return absl::InvalidArgumentError(
          absl::StrCat("path \"", absl::Utf8SafeCEscape(path.id), "\" ", cause));
    };
    if (path.id.empty()) return refuse("needs an id");
    if (!ids.insert(path.id).second) return refuse("has the id of another path");
    bool has_length = false;
    double length_m = 0;
    const Vec2* previous = path.points.data();
    for (const Vec2& point : path.points) {
      if (!(Norm(point) <= kMaxDistanceM))
        return refuse("has a point that is not finite or too far");
      has_length |= Norm(point - path.points.front()) >= kMinSegmentM;
      length_m += Norm(point - *previous);
      previous = &point;
    }
    // Stations must stay exact enough to tell the ends of the shortest segment apart.
    if (length_m > 100 * kMaxDistanceM) return refuse("is too long");
    if (!has_length) return refuse("needs at least two distinct points");
  }
  return absl::OkStatus();
}

void PathWalker::Start(std::span<const Vec2> points, const PathPose& vehicle) {
  constexpr double kWrongWayCostM = 2;
  points_.assign(1, points.front());
  stations_m_.assign(1, 0);
  double best_cost = std::numeric_limits<double>::infinity();
  double start_m = 0;
  for (const Vec2& point : points) {
    const Vec2 from = points_.back();
    const double length_m = Norm(point - from);
    if (length_m < kMinSegmentM) continue;
    const Vec2 direction = 1 / length_m * (point - from);
    const double along_m = std::clamp(Dot(vehicle.position - from, direction), 0.0, length_m);
    const double cost = Norm(from + along_m * direction - vehicle.position) +
                        (Dot(direction, vehicle.direction) < 0 ? kWrongWayCostM : 0);
    if (cost < best_cost) {
      best_cost = cost;
      start_m = stations_m_.back() + along_m;
    }
    points_.push_back(point);
    stations_m_.push_back(stations_m_.back() + length_m);
  }
  for (double& station_m : stations_m_) station_m -= start_m;
}

Vec2 PathWalker::PositionAt(double station_m) const {
  const auto next = std::upper_bound(stations_m_.begin() + 1, stations_m_.end() - 1, station_m);
  const auto index = next - stations_m_.begin();
  const double share = (station_m - next[-1]) / (next[0] - next[-1]);
  return points_[index - 1] + share * (points_[index] - points_[index - 1]);
}

PathPose PathWalker::At(double station_m) const {
  // A chord smooths the corners of a coarse path and the jitter of a recorded one.
  constexpr double kHalfChordM = 0.75;
  const Vec2 chord = PositionAt(station_m + kHalfChordM) - PositionAt(station_m - kHalfChordM);
  const double length_m = Norm(chord);
  return {PositionAt(station_m), length_m > 0 ? 1 / length_m * chord : Vec2{1, 0}};
}

}  // namespace sightline
