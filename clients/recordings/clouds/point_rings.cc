#include "clients/recordings/clouds/point_rings.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "absl/strings/str_format.h"

namespace sightline::internal {
namespace {

constexpr size_t kElevationSamples = 2048;

// Returns nullopt for a point without an echo.
std::optional<double> ElevationOf(const CloudPoint& point) {
  const double reach_m = std::hypot(point.x, point.y);
  if (!(reach_m > 0) || !std::isfinite(reach_m + point.z)) return std::nullopt;
  return std::atan2(point.z, reach_m);
}

// The median change of elevation between a point and its partner. 0 if there are too few pairs.
template <typename Partner>
double MedianElevationStep(std::span<const CloudPoint> points, Partner partner_of) {
  constexpr size_t kMinPairs = 16;
  std::vector<double> steps_rad;
  for (size_t i = 0; i < points.size(); i += (points.size() / kElevationSamples) | 1) {
    const size_t partner = partner_of(i);
    if (partner >= points.size()) continue;
    const std::optional<double> from_rad = ElevationOf(points[i]);
    const std::optional<double> to_rad = ElevationOf(points[partner]);
    if (from_rad && to_rad) steps_rad.push_back(std::abs(*to_rad - *from_rad));
  }
  if (steps_rad.size() < kMinPairs) return 0;
  std::ranges::nth_element(steps_rad, steps_rad.begin() + steps_rad.size() / 2);
  return steps_rad[steps_rad.size() / 2];
}

}  // namespace

std::vector<uint8_t> RingsOfRows(std::span<const CloudPoint> points, uint32_t height,
                                 WarningsByCause* warnings) {
  constexpr double kNoiseRad = Radians(0.03);
  constexpr double kMaxStepRad = Radians(0.5);
  const double row_step_rad = MedianElevationStep(points, [](size_t i) { return i + 1; });
  const double column_step_rad =
      MedianElevationStep(points, [height](size_t i) { return i + height; });
  const bool by_column = row_step_rad > kNoiseRad && column_step_rad < row_step_rad / 2;
  const bool by_row = !by_column && row_step_rad < kMaxStepRad;
  if (!by_row) {
    warnings->Add(
        "rows",
        absl::StrFormat("the cloud's %d rows are not its lasers; %s. A field named ring settles it",
                        height,
                        by_column ? "the points go column by column, and are read so"
                                  : "the rings are found from the points"));
    if (!by_column) return {};
  }
  const size_t width = points.size() / height;
  std::vector<uint8_t> rings(points.size());
  for (size_t i = 0; i < rings.size(); ++i) rings[i] = by_row ? i / width : i % height;
  return rings;
}

bool LasersChangeElevation(const PointCloud& cloud) {
  constexpr double kMaxStepRad = Radians(2);
  constexpr size_t kMaxSearch = 256;
  // The partner is a point of the same laser, from some other part of the cloud.
  std::minstd_rand random;
  const auto partner_of = [&](size_t i) {
    const size_t count = cloud.rings.size();
    for (size_t tries = 0; tries < kMaxSearch; ++tries) {
      if (const size_t other = random() % count; cloud.rings[other] == cloud.rings[i]) return other;
    }
    return count;
  };
  return MedianElevationStep(cloud.points, partner_of) > kMaxStepRad;
}

}  // namespace sightline::internal
