#include "engine/ego/surface_map.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "engine/core/fast_math.h"

namespace sightline {
namespace {

constexpr int kSlotBits = 16;  // As many as SavedVoxel::slot has.
// A place that is come back to after longer would not fit, because the estimate has drifted.
constexpr uint32_t kScansRemembered = 50;

}  // namespace

SurfaceMap::SurfaceMap() : voxels_(1 << kSlotBits) {}

void SurfaceMap::Clear() { std::fill(voxels_.begin(), voxels_.end(), Voxel()); }

SurfaceMap::State SurfaceMap::Save() const {
  State state = {.scan = scan_};
  for (int slot = 0; slot < voxels_.size(); ++slot) {
    if (voxels_[slot].key != 0)
      state.voxels.push_back({static_cast<uint16_t>(slot), voxels_[slot]});
  }
  return state;
}

void SurfaceMap::Restore(const State& state) {
  Clear();
  for (const auto& [slot, voxel] : state.voxels) voxels_[slot] = voxel;
  scan_ = state.scan;
}

SurfaceMap::Address SurfaceMap::Locate(const Vec3& point, int level, bool ground) {
  const double size_m = kVoxelSizesM[level];
  uint64_t key = 4 | level << 1 | (ground ? 1 : 0);
  const auto centre = [&](double metres, double shift) {
    const double steps = metres * (1 / size_m) + shift;
    const int64_t index = static_cast<int64_t>(steps) - (steps < 0 ? 1 : 0);
    key = key << 20 | (index & 0xFFFFF);
    return (static_cast<double>(index) + 0.5 - shift) * size_m;
  };
  // The ground starts at z = 0, which must not be a boundary.
  const Vec3 middle = {centre(point.x, 0), centre(point.y, 0), centre(point.z, 0.5)};
  return {key, middle};
}

SurfaceMap::Voxel& SurfaceMap::SlotFor(uint64_t key) {
  const size_t slot = key * 0x9E3779B97F4A7C15 >> (64 - kSlotBits);
  Voxel& first = voxels_[slot];
  Voxel& second = voxels_[slot ^ 1];
  if (first.key == key) return first;
  return second.key == key || second.last_scan < first.last_scan ? second : first;
}

bool SurfaceMap::Holds(const Voxel& voxel, uint64_t key) const {
  return voxel.key == key && scan_ - voxel.last_scan < kScansRemembered;
}

void SurfaceMap::Add(const Vec3& point, bool ground) {
  // A full voxel stays as it is, and so anchors a vehicle that stands still.
  constexpr float kFull = 2000;
  for (int level = 0; level < kVoxelSizesM.size(); ++level) {
    const Address address = Locate(point, level, ground);
    Voxel& voxel = SlotFor(address.key);
    if (!Holds(voxel, address.key)) voxel = {.key = address.key};
    voxel.last_scan = scan_;
    if (voxel.count >= kFull) continue;
    const float x = point.x - address.centre.x;
    const float y = point.y - address.centre.y;
    const float z = point.z - address.centre.z;
    const std::array<float, 6> products = {x * x, x * y, x * z, y * y, y * z, z * z};
    ++voxel.count;
    voxel.sum = {voxel.sum[0] + x, voxel.sum[1] + y, voxel.sum[2] + z};
    for (int i = 0; i < products.size(); ++i) voxel.products[i] += products[i];
    voxel.form = Form::kStale;
  }
}

// One laser's trace through a voxel is a level line. Its position depends on where the sensor is,
// so matching it would hold the estimate still. A plane must therefore be wide in two directions.
void SurfaceMap::FitForm(double size_m, Voxel* voxel) {
  constexpr float kMinReturns = 6;
  constexpr double kMaxThicknessM = 0.09;
  constexpr double kMinWidthShare = 0.12;  // A voxel that is filled evenly has 0.29.
  constexpr double kMaxPoleRadiusM = 0.1;
  voxel->form = Form::kRagged;
  if (voxel->count < kMinReturns) return;
  const Eigen::Vector3d mean = Eigen::Vector3f(voxel->sum.data()).cast<double>() / voxel->count;
  const std::array<float, 6>& p = voxel->products;
  Eigen::Matrix3d squares;
  squares << p[0], p[1], p[2], p[1], p[3], p[4], p[2], p[4], p[5];
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(squares / voxel->count - mean * mean.transpose());
  const Eigen::Vector3d spread_m = solver.eigenvalues().cwiseMax(0).cwiseSqrt();
  if (spread_m[0] < kMaxThicknessM &&
      spread_m[1] > std::max(kMinWidthShare * size_m, 2 * spread_m[0])) {
    voxel->form = Form::kPlane;
    voxel->variance_m2 = Square(spread_m[0]);
    Eigen::Vector3f::Map(voxel->normal.data()) = solver.eigenvectors().col(0).cast<float>();
  } else if (spread_m[1] < kMaxPoleRadiusM && spread_m[2] > kMinWidthShare * size_m &&
             std::abs(solver.eigenvectors()(2, 2)) > 0.95) {
    voxel->form = Form::kPole;
    voxel->variance_m2 = Square(spread_m[1]);
  }
}

// One vertical line of returns on a far wall looks like a pole, so a plane of either size is
// preferred.
std::optional<SurfaceMap::Surface> SurfaceMap::SurfaceAt(const Vec3& point, bool ground) {
  std::optional<Surface> pole;
  for (int level = 0; level < kVoxelSizesM.size(); ++level) {
    const Address address = Locate(point, level, ground);
    Voxel& voxel = SlotFor(address.key);
    if (!Holds(voxel, address.key)) continue;
    if (voxel.form == Form::kStale) FitForm(kVoxelSizesM[level], &voxel);
    const Vec3 mean =
        address.centre + 1.0 / voxel.count * Vec3{voxel.sum[0], voxel.sum[1], voxel.sum[2]};
    if (voxel.form == Form::kPlane) {
      return Surface{mean, {voxel.normal[0], voxel.normal[1], voxel.normal[2]}, voxel.variance_m2};
    }
    const Vec2 outward = (point - mean).xy();
    if (voxel.form == Form::kPole && !pole && Norm(outward) > 0) {
      pole = {mean, 1 / Norm(outward) * Vec3{outward.x, outward.y, 0}, voxel.variance_m2};
    }
  }
  return pole;
}

}  // namespace sightline
