#include "engine/ego/mount_estimator.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <span>

#include "engine/core/check.h"

namespace sightline {
namespace {

constexpr double kOnPlaneM = 0.06;
constexpr double kMaxTiltRad = Radians(35);
constexpr double kMinHeightM = 0.1;
constexpr double kMaxHeightM = 8;

Vec3 CrossProduct(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

}  // namespace

void MountEstimator::Add(std::span<const Vec3> samples) {
  SIGHTLINE_CHECK(needs_scans());
  if (const std::optional<Plane> plane = FindPlane(samples)) {
    planes_.push_back(Refine(samples, Refine(samples, *plane)));
  }
}

// RANSAC. The ground has many returns on it and next to none beneath it.
std::optional<MountEstimator::Plane> MountEstimator::FindPlane(std::span<const Vec3> samples) {
  constexpr int kTrials = 200;
  constexpr int kMinSupport = 40;
  constexpr double kBeneathM = 0.3;
  if (samples.size() < kMinSupport) return std::nullopt;
  std::minstd_rand random(1);
  const auto draw = [&] { return samples[random() % samples.size()]; };
  std::optional<Plane> best;
  int best_support = std::max<int>(kMinSupport, samples.size() / 8);
  for (int trial = 0; trial < kTrials; ++trial) {
    const Vec3 corner = draw();
    const Vec3 side = draw() - corner;
    const Vec3 normal = CrossProduct(side, draw() - corner);
    if (Norm(normal) < 1) continue;
    const Vec3 up = std::copysign(1 / Norm(normal), normal.z) * normal;
    const Plane plane = {up, -Dot(up, corner)};
    if (up.z < std::cos(kMaxTiltRad) || plane.height_m < kMinHeightM ||
        plane.height_m > kMaxHeightM)
      continue;
    int support = 0;
    for (const Vec3& sample : samples) {
      const double height_m = plane.HeightOf(sample);
      support += std::abs(height_m) < kOnPlaneM ? 1 : (height_m < -kBeneathM ? -1 : 0);
    }
    if (support > best_support) {
      best = plane;
      best_support = support;
    }
  }
  return best;
}

MountEstimator::Plane MountEstimator::Refine(std::span<const Vec3> samples, const Plane& plane) {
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
  const Plane refined = {{normal.x(), normal.y(), normal.z()}, -normal.dot(sum) / count};
  // Returns along one line leave the plane free to turn about it.
  return Dot(refined.up, plane.up) > std::cos(Radians(5)) && refined.height_m > 0 ? refined : plane;
}

// The median, because the vehicle may be on a bump, or beside a high pavement, for a few scans.
std::optional<Pose> MountEstimator::vehicle_from_sensor() const {
  if (planes_.empty()) return std::nullopt;
  const auto median = [this](auto of) {
    std::array<double, kScans> values;
    const auto end = std::transform(planes_.begin(), planes_.end(), values.begin(), of);
    std::nth_element(values.begin(), values.begin() + planes_.size() / 2, end);
    return values[planes_.size() / 2];
  };
  const double roll_rad =
      median([](const Plane& plane) { return std::atan2(plane.up.y, plane.up.z); });
  const double pitch_rad = median([](const Plane& plane) { return -std::asin(plane.up.x); });
  return Pose{{0, 0, median([](const Plane& plane) { return plane.height_m; })},
              FromRollPitchYaw(roll_rad, pitch_rad, 0)};
}

}  // namespace sightline
