#include "engine/ego/ground_search.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <optional>
#include <random>
#include <span>

namespace sightline {
namespace {

constexpr double kOnPlaneM = 0.06;
constexpr int kMinGroundSamples = 40;

Vec3 CrossProduct(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// Through three random samples, with its normal on the side of +z. Nothing if they are close to one
// line.
std::optional<GroundPlane> DrawPlane(std::span<const Vec3> samples, std::minstd_rand* random) {
  const auto draw = [&] { return samples[(*random)() % samples.size()]; };
  const Vec3 corner = draw();
  const Vec3 side = draw() - corner;
  const Vec3 normal = CrossProduct(side, draw() - corner);
  if (Norm(normal) < 1) return std::nullopt;
  const Vec3 up = std::copysign(1 / Norm(normal), normal.z) * normal;
  return GroundPlane{up, -Dot(up, corner)};
}

// The samples on the plane, less those beneath it.
int SupportOf(const GroundPlane& plane, std::span<const Vec3> samples, double tolerance_m) {
  constexpr double kBeneathM = 0.3;
  int support = 0;
  for (const Vec3& sample : samples) {
    const double height_m = plane.HeightOf(sample);
    support += std::abs(height_m) < tolerance_m ? 1 : (height_m < -kBeneathM ? -1 : 0);
  }
  return support;
}

// The returns of a level laser lie on a plane through the origin too. But then other lasers reach
// below it. A cloud that was moved to the ground has next to nothing there, and is level.
bool IsGroundThroughOrigin(const GroundPlane& plane, std::span<const Vec3> samples) {
  constexpr double kMinShareOn = 0.2;
  constexpr double kMaxShareBelow = 0.03;
  if (plane.up.z < std::cos(Radians(5))) return false;
  int on = 0;
  int below = 0;
  for (const Vec3& sample : samples) {
    const double height_m = plane.HeightOf(sample);
    on += std::abs(height_m) < kOriginOnGroundM ? 1 : 0;
    below += height_m < -2 * kOriginOnGroundM ? 1 : 0;
  }
  return on > kMinShareOn * samples.size() && below < kMaxShareBelow * samples.size();
}

// Least squares over the samples on the plane.
GroundPlane RefinePlane(std::span<const Vec3> samples, const GroundPlane& plane) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  Eigen::Matrix3d squares = Eigen::Matrix3d::Zero();
  int count = 0;
  for (const Vec3& sample : samples) {
    if (std::abs(plane.HeightOf(sample)) > kOnPlaneM) continue;
    const Eigen::Vector3d point(sample.x, sample.y, sample.z);
    sum += point;
    squares += point * point.transpose();
    ++count;
  }
  if (count < 3) return plane;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(squares - sum * sum.transpose() / count);
  const Eigen::Vector3d normal =
      std::copysign(1.0, solver.eigenvectors()(2, 0)) * solver.eigenvectors().col(0);
  const GroundPlane refined = {{normal.x(), normal.y(), normal.z()}, -normal.dot(sum) / count};
  // Returns along one line leave the plane free to turn about it.
  return Dot(refined.up, plane.up) > std::cos(Radians(5)) && refined.height_m > 0 ? refined : plane;
}

}  // namespace

std::optional<GroundPlane> SearchForGround(std::span<const Vec3> samples, const Vec3& expected_up) {
  constexpr int kTrials = 1000;
  constexpr double kRoughlyOnPlaneM = 0.1;
  constexpr double kMaxHeightM = 8;
  constexpr double kMaxUnexpectedHeightM = 4.5;
  constexpr int kExpectedWeight = 3;
  if (samples.size() < kMinGroundSamples) return std::nullopt;
  std::minstd_rand random(1);
  std::optional<GroundPlane> best;
  int best_score = std::max<int>(kMinGroundSamples, samples.size() / 8);
  for (int trial = 0; trial < kTrials; ++trial) {
    std::optional<GroundPlane> plane = DrawPlane(samples, &random);
    if (!plane || plane->up.z < std::cos(Radians(65))) continue;
    if (plane->height_m < -kRoughlyOnPlaneM) plane = {-1.0 * plane->up, -plane->height_m};
    const bool expected = Dot(plane->up, expected_up) > std::cos(Radians(20));
    if (plane->height_m > (expected ? kMaxHeightM : kMaxUnexpectedHeightM)) continue;
    if (plane->height_m < kOriginOnGroundM && !IsGroundThroughOrigin(*plane, samples)) continue;
    const int score =
        SupportOf(*plane, samples, kRoughlyOnPlaneM) * (expected ? kExpectedWeight : 1);
    if (score > best_score) {
      best = plane;
      best_score = score;
    }
  }
  return best;
}

std::optional<GroundPlane> FitGround(std::span<const Vec3> samples) {
  constexpr int kTrials = 200;
  constexpr double kMaxTiltRad = Radians(35);
  constexpr double kMinHeightM = 0.1;
  constexpr double kMaxHeightM = 8;
  if (samples.size() < kMinGroundSamples) return std::nullopt;
  std::minstd_rand random(1);
  std::optional<GroundPlane> best;
  int best_support = std::max<int>(kMinGroundSamples, samples.size() / 8);
  for (int trial = 0; trial < kTrials; ++trial) {
    const std::optional<GroundPlane> plane = DrawPlane(samples, &random);
    if (!plane || plane->up.z < std::cos(kMaxTiltRad) || plane->height_m < kMinHeightM ||
        plane->height_m > kMaxHeightM) {
      continue;
    }
    if (const int support = SupportOf(*plane, samples, kOnPlaneM); support > best_support) {
      best = plane;
      best_support = support;
    }
  }
  return best ? std::optional(RefinePlane(samples, RefinePlane(samples, *best))) : std::nullopt;
}

}  // namespace sightline
