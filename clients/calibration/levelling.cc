#include "clients/calibration/levelling.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

#include "clients/calibration/registration.h"
#include "clients/calibration/surface_cloud.h"
#include "engine/ego/ground_search.h"

namespace sightline::calibration {
namespace {

// Both are well under the height of a curb.
constexpr double kOnM = 0.025;
constexpr double kBeneathM = 0.06;

Vec3 NormalTo(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// The points nearby, evenly spread, from the sensor's position along the vehicle's axes.
std::vector<Vec3> GroundSamples(std::span<const Vec3> points, const Pose& mount, double spacing_m) {
  constexpr double kMaxRangeM = 20;
  std::vector<Vec3> samples;
  for (const int index : OnePerVoxel(points, spacing_m)) {
    if (Norm(points[index]) < kMaxRangeM)
      samples.push_back(Rotate(mount.orientation, points[index]));
  }
  return samples;
}

// By the smallest turn, so that the yaw changes least.
Pose StoodOn(const GroundPlane& plane, const Pose& mount) {
  const Vec3 axis = NormalTo(plane.up, {0, 0, 1});
  const double angle_rad = std::atan2(Norm(axis), plane.up.z);
  const Vec3 turn = Norm(axis) > 1e-9 ? angle_rad / Norm(axis) * axis : Vec3{angle_rad, 0, 0};
  return {{mount.position.x, mount.position.y, plane.height_m},
          (Pose{{}, TurnBy(turn)} * mount).orientation};
}

// The samples on a way as wide as a lane, whose middle is `offset_m` to the sensor's right. It ends
// a little beyond the nearest ground that the sensor sees, since roads bend and slope.
std::vector<Vec3> StripOf(std::span<const Vec3> samples, Vec2 along, double offset_m) {
  constexpr double kHalfWidthM = 1.5;
  constexpr double kLengthM = 5;
  std::vector<Vec3> strip;
  double nearest_m = std::numeric_limits<double>::infinity();
  for (const Vec3& sample : samples) {
    if (std::abs(Cross(along, sample.xy()) + offset_m) > kHalfWidthM) continue;
    strip.push_back(sample);
    nearest_m = std::min(nearest_m, Norm(sample.xy()));
  }
  std::erase_if(strip, [&](const Vec3& at) { return Norm(at.xy()) > nearest_m + kLengthM; });
  return strip;
}

std::vector<Vec3> SamplesOn(const GroundPlane& plane, std::span<const Vec3> samples) {
  std::vector<Vec3> on_plane;
  for (const Vec3& sample : samples) {
    if (std::abs(plane.HeightOf(sample)) < kOnM) on_plane.push_back(sample);
  }
  return on_plane;
}

// The share of samples on the plane, in which each counts the less the farther off it is.
double FlatShare(const GroundPlane& plane, std::span<const Vec3> samples) {
  double sum = 0;
  for (const Vec3& sample : samples)
    sum += std::max(0.0, 1 - std::abs(plane.HeightOf(sample)) / kOnM);
  return sum / samples.size();
}

// RANSAC, in which a sample beneath the plane weighs more than one on it.
std::optional<GroundPlane> LowestPlane(std::span<const Vec3> samples) {
  constexpr int kTrials = 100;
  constexpr int kRefits = 3;
  constexpr int kBeneathWeight = 3;
  std::minstd_rand random(1);
  const auto draw = [&] { return samples[random() % samples.size()]; };
  std::optional<GroundPlane> best;
  int best_support = 0;
  for (int trial = 0; trial < kTrials && !samples.empty(); ++trial) {
    const Vec3 corner = draw();
    const Vec3 side = draw() - corner;
    const Vec3 normal = NormalTo(side, draw() - corner);
    if (std::abs(normal.z) < 1) continue;
    const Vec3 up = std::copysign(1 / Norm(normal), normal.z) * normal;
    const GroundPlane plane = {up, -Dot(up, corner)};
    int support = 0;
    for (const Vec3& sample : samples) {
      const double height_m = plane.HeightOf(sample);
      support += std::abs(height_m) < kOnM ? 1 : (height_m < -kBeneathM ? -kBeneathWeight : 0);
    }
    if (support <= best_support) continue;
    best_support = support;
    best = plane;
  }
  // A slab this thin cuts into the noise and inherits the plane's error, so the fit is repeated.
  for (int round = 0; round < kRefits && best; ++round) best = FitGround(SamplesOn(*best, samples));
  return best;
}

}  // namespace

std::vector<Pose> LevelOnLargePlanes(std::span<const Vec3> points, const Pose& rough) {
  constexpr int kMaxPlanes = 3;
  constexpr double kPlaneThicknessM = 0.3;
  constexpr double kRoughHeightM = 0.5;
  std::vector<Vec3> samples = GroundSamples(points, rough, 0.5);
  std::vector<Pose> mounts;
  while (mounts.size() < kMaxPlanes) {
    const std::optional<GroundPlane> plane = SearchForGround(samples, {0, 0, 1});
    if (!plane) break;
    mounts.push_back(StoodOn(*plane, rough));
    std::erase_if(samples, [&](const Vec3& at) { return plane->HeightOf(at) < kPlaneThicknessM; });
  }
  std::ranges::stable_partition(mounts, [&](const Pose& mount) {
    return std::abs(mount.position.z - rough.position.z) < kRoughHeightM;
  });
  return mounts;
}

std::optional<OnRoad> LevelOnRoad(std::span<const Vec3> points, const Pose& level,
                                  bool yaw_is_known) {
  constexpr double kMaxOffLevelM = 0.4;
  constexpr int kHeadings = 36;
  constexpr double kAsFlatShare = 0.9;
  std::vector<Vec3> samples = GroundSamples(points, level, 0.2);
  std::erase_if(samples,
                [&](const Vec3& at) { return std::abs(level.position.z + at.z) > kMaxOffLevelM; });
  struct Fit {
    GroundPlane plane;
    double flat_share;
    double share_on_plane;
  };
  std::vector<Fit> fits;
  for (int heading = 0; heading < (yaw_is_known ? 1 : kHeadings); ++heading) {
    const std::vector<Vec3> strip =
        StripOf(samples, Direction(kPi * heading / kHeadings), yaw_is_known ? level.position.y : 0);
    if (const std::optional<GroundPlane> plane = LowestPlane(strip))
      fits.push_back(
          {*plane, FlatShare(*plane, strip), 1.0 * SamplesOn(*plane, strip).size() / strip.size()});
  }
  if (fits.empty()) return std::nullopt;
  std::ranges::stable_sort(fits, std::ranges::greater(), &Fit::flat_share);
  // A strip across a narrow street may lie wholly on its pavements, which are as flat.
  const auto lower = std::ranges::find_if(fits, [&flattest = fits.front()](const Fit& fit) {
    return fit.flat_share > kAsFlatShare * flattest.flat_share &&
           fit.plane.height_m > flattest.plane.height_m + kBeneathM;
  });
  const Fit& road = lower != fits.end() ? *lower : fits.front();
  return OnRoad{StoodOn(road.plane, level), road.share_on_plane};
}

}  // namespace sightline::calibration
