#include "engine/ego/map_aligner.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <algorithm>

#include "engine/core/fast_math.h"

namespace sightline {
namespace {

using Vector6 = Eigen::Matrix<double, 6, 1>;  // A shift, then a small turn.
using Matrix6 = Eigen::Matrix<double, 6, 6>;

constexpr double kRangeNoiseM = 0.03;
// A return farther than this from its surface counts little. The scale narrows as the fit settles.
constexpr double kFirstScaleM = 0.6;
constexpr double kLastScaleM = 0.1;

Pose ToPose(const Vector6& step) {
  return Normalised({{step[0], step[1], step[2]}, {1, step[3] / 2, step[4] / 2, step[5] / 2}});
}

}  // namespace

MapAligner::Alignment MapAligner::Align(std::span<const MapPoint> points, const Vec3& origin,
                                        const Pose& guess, SurfaceMap* map) {
  const Pose correction = Iterate(points, origin, guess, {}, map);
  const FreeDirections free = FindFreeDirections();
  if (free.count == 0) return {correction};
  // Along a bare tunnel the noise of the normals has pushed the estimate about, so start again.
  return {Iterate(points, origin, {}, free, map), true};
}

Pose MapAligner::Iterate(std::span<const MapPoint> points, const Vec3& origin, Pose correction,
                         FreeDirections held, SurfaceMap* map) {
  constexpr int kMaxIterations = 20;
  constexpr double kSettledM = 0.002;
  constexpr double kLeverM = 20;  // Turns a rotation into a distance.
  // The damping keeps the step small where few surfaces were found.
  constexpr double kDamping = 100;
  constexpr double kHeld = 1e12;
  double scale_m = kFirstScaleM;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    Matrix6 information = Matrix6::Zero();
    Vector6 gradient = Vector6::Zero();
    normals_.clear();
    for (const MapPoint& point : points) {
      const Vec3 p = correction * point.position;
      const std::optional<SurfaceMap::Surface> surface = map->SurfaceAt(origin + p, point.ground);
      if (!surface) continue;
      const Vec3& n = surface->normal;
      const double residual_m = Dot(n, origin + p - surface->point);
      const double trust = 1 / Square(1 + Square(residual_m / scale_m));  // Geman-McClure.
      const double weight = trust / (surface->variance_m2 + Square(kRangeNoiseM));
      Vector6 jacobian;
      jacobian << n.x, n.y, n.z, p.y * n.z - p.z * n.y, p.z * n.x - p.x * n.z,
          p.x * n.y - p.y * n.x;
      information.noalias() += weight * jacobian * jacobian.transpose();
      gradient += weight * residual_m * jacobian;
      if (!point.ground && trust > 0.5) normals_.push_back(n.xy());
    }
    information.diagonal().head<3>().array() += kDamping;
    information.diagonal().tail<3>().array() += kDamping * Square(kLeverM);
    if (held.count == 1) {
      const Eigen::Vector2d along(held.first.x, held.first.y);
      information.topLeftCorner<2, 2>() += kHeld * along * along.transpose();
    } else if (held.count == 2) {
      for (const int index : {0, 1, 5}) information(index, index) += kHeld;
    }
    const Vector6 step = information.ldlt().solve(-gradient);
    correction = ToPose(step) * correction;
    const double moved_m = step.head<3>().norm() + kLeverM * step.tail<3>().norm();
    if (scale_m == kLastScaleM && moved_m < kSettledM) break;
    if (moved_m < scale_m / 4) scale_m = std::max(scale_m / 2, kLastScaleM);
  }
  return correction;
}

// A direction is fixed by the surfaces that face it. Counting them ignores the small, noisy
// components of all the others, which add up in the information matrix.
MapAligner::FreeDirections MapAligner::FindFreeDirections() const {
  constexpr double kFacing = 0.5;
  constexpr int kMinFacing = 15;
  Vec2 doubled;  // The mean of twice the normals' angles gives their main axis.
  for (const Vec2& n : normals_) doubled = doubled + Vec2{n.x * n.x - n.y * n.y, 2 * n.x * n.y};
  const Vec2 strongest = Direction(AngleOf(doubled) / 2);
  const auto is_free = [this](Vec2 direction) {
    return std::count_if(normals_.begin(), normals_.end(), [direction](Vec2 n) {
             return std::abs(Dot(n, direction)) > kFacing;
           }) < kMinFacing;
  };
  return {is_free(strongest) ? 2 : (is_free(LeftOf(strongest)) ? 1 : 0), LeftOf(strongest)};
}

}  // namespace sightline
