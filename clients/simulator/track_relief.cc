#include "clients/simulator/track_relief.h"

#include <algorithm>
#include <cmath>

#include "clients/simulator/rng.h"

namespace sightline::sim {
namespace {

constexpr double kOffsetSpacingM = 0.5;
constexpr double kHummockSpacingM = 1.1;
// The hummocks reach their full height this far from the track.
constexpr double kVergeM = 0.6;

}  // namespace

template <typename Value>
TrackRelief::Field::Field(Vec2 low, Vec2 high, double spacing_m, Value value_at)
    : corner(low),
      nodes_per_m(1 / spacing_m),
      columns(static_cast<int>((high.x - low.x) / spacing_m) + 2),
      rows(static_cast<int>((high.y - low.y) / spacing_m) + 2) {
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      values.push_back(value_at(low + Vec2{spacing_m * column, spacing_m * row}));
    }
  }
}

double TrackRelief::Field::At(Vec2 point) const {
  const double x = std::clamp((point.x - corner.x) * nodes_per_m, 0.0, columns - 1.001);
  const double y = std::clamp((point.y - corner.y) * nodes_per_m, 0.0, rows - 1.001);
  const int column = static_cast<int>(x);
  const int row = static_cast<int>(y);
  const auto along = [&](int at) {
    return values[at] + (x - column) * (values[at + 1] - values[at]);
  };
  const double lower = along(row * columns + column);
  return lower + (y - row) * (along((row + 1) * columns + column) - lower);
}

TrackRelief::Area TrackRelief::AreaAround(const Course& course) {
  constexpr Vec2 kMargin = {60, 60};
  Area area = {course.At(0).position, course.At(0).position};
  for (int metre = 0; metre <= course.length_m(); ++metre) {
    const Vec2 point = course.At(metre).position;
    area.low = {std::min(area.low.x, point.x), std::min(area.low.y, point.y)};
    area.high = {std::max(area.high.x, point.x), std::max(area.high.y, point.y)};
  }
  return {area.low - kMargin, area.high + kMargin};
}

TrackRelief::TrackRelief(const DirtTrack& track, uint64_t seed)
    : TrackRelief(track, seed, AreaAround(track.centre)) {}

TrackRelief::TrackRelief(const DirtTrack& track, uint64_t seed, Area area)
    : track_(track),
      from_centre_m_(area.low, area.high, kOffsetSpacingM,
                     [&track](Vec2 point) {
                       const double far_m = track.width_m + kVergeM;
                       const auto at = track.centre.Project(point, far_m);
                       return at ? std::abs(at->offset_m) : far_m;
                     }),
      unevenness_(area.low, area.high, kHummockSpacingM,
                  [rng = Rng(seed)](Vec2) mutable { return rng.Uniform(); }) {}

double TrackRelief::HeightAt(Vec2 point) const {
  const double offset_m = from_centre_m_.At(point);
  const double unevenness = unevenness_.At(point);
  if (const double beside_m = offset_m - track_.width_m / 2; beside_m > 0) {
    return track_.hummock_height_m * unevenness * std::min(beside_m / kVergeM, 1.0);
  }
  const double across_rut = (offset_m - track_.gauge_m / 2) / (track_.rut_width_m / 2);
  return -track_.rut_depth_m * (1 + unevenness) / 2 * std::max(1 - across_rut * across_rut, 0.0);
}

}  // namespace sightline::sim
