#include "engine/odometry/mount_estimator.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <random>

namespace sightline {
namespace {

constexpr int kScans = 10;
constexpr double kOnPlaneM = 0.06;
constexpr double kMaxTiltRad = Radians(35);
constexpr double kMinHeightM = 0.1;
constexpr double kMaxHeightM = 8;

Vec3 CrossProduct(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

}  // namespace

void MountEstimator::Add(const Scan& scan) {
  if (planes_.size() == kScans) return;
  SampleLowReturns(scan);
  if (const std::optional<Plane> plane = FindPlane()) planes_.push_back(Refine(Refine(*plane)));
}

// The lowest returns of each column are the nearest on the ground, wherever the rings begin. Those
// on a wall are left out, or a slice through a room would pass for its floor.
void MountEstimator::SampleLowReturns(const Scan& scan) {
  constexpr int kColumns = 240;
  constexpr double kOwnBodyM = 1.5;
  constexpr double kMaxRangeM = 25;
  constexpr double kRingGapM = 0.3;
  constexpr int kPerColumn = 12;
  constexpr double kOwnLaneM = 1.5;
  constexpr int kOwnLaneWeight = 4;
  samples_.clear();
  for (int column = 0; column < scan.columns; column += std::max(scan.columns / kColumns, 1)) {
    std::optional<Vec3> last;
    for (int ring = 0, taken = 0; ring < scan.rings && taken < kPerColumn; ++ring) {
      const int cell = scan.CellAt(column, ring);
      const Vec3 point = {scan.x[cell], scan.y[cell], scan.z[cell]};
      const double range_m = Norm(point.xy());
      if (range_m < kOwnBodyM || range_m > kMaxRangeM || (last && Norm(point - *last) < kRingGapM))
        continue;
      if (last && std::abs(point.z - last->z) < range_m - Norm(last->xy())) {
        // A road is cambered, and the vehicle stands on its own lane only.
        samples_.insert(samples_.end(), std::abs(last->y) < kOwnLaneM ? kOwnLaneWeight : 1, *last);
        ++taken;
      }
      last = point;
    }
  }
}

// RANSAC. The ground has many returns on it and next to none beneath it.
std::optional<MountEstimator::Plane> MountEstimator::FindPlane() const {
  constexpr int kTrials = 200;
  constexpr int kMinSupport = 40;
  constexpr double kBeneathM = 0.3;
  if (samples_.size() < kMinSupport) return std::nullopt;
  std::minstd_rand random(1);
  const auto draw = [&] { return samples_[random() % samples_.size()]; };
  std::optional<Plane> best;
  int best_support = std::max<int>(kMinSupport, samples_.size() / 8);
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
    for (const Vec3& sample : samples_) {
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

MountEstimator::Plane MountEstimator::Refine(const Plane& plane) const {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  Eigen::Matrix3d squares = Eigen::Matrix3d::Zero();
  int count = 0;
  for (const Vec3& sample : samples_) {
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
