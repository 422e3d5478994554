#include "clients/calibration/surface_cloud.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <nanoflann.hpp>
#include <random>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

namespace sightline::calibration {
namespace {

constexpr int kAzimuthBins = 360;
constexpr int kElevationBins = 90;  // The sparsest sensors have a ring in each.
constexpr float kNoRange = std::numeric_limits<float>::infinity();
constexpr int kMaxNeighbours = 96;

uint64_t VoxelOf(const Vec3& point, double size_m) {
  const auto cell_of = [size_m](double at_m) {
    return static_cast<uint64_t>(static_cast<int64_t>(std::floor(at_m / size_m))) & 0x1F'FFFF;
  };
  return cell_of(point.x) << 42 | cell_of(point.y) << 21 | cell_of(point.z);
}

struct Spread {
  Vec3 mean;
  Eigen::Matrix3d covariance;
};

Spread SpreadOf(std::span<const Vec3> points, std::span<const uint32_t> indices) {
  Spread spread = {{}, Eigen::Matrix3d::Zero()};
  const double share = 1.0 / indices.size();
  for (const uint32_t index : indices) spread.mean = spread.mean + share * points[index];
  for (const uint32_t index : indices) {
    const Vec3 offset = points[index] - spread.mean;
    const Eigen::Vector3d column(offset.x, offset.y, offset.z);
    spread.covariance.noalias() += share * column * column.transpose();
  }
  return spread;
}

}  // namespace

// A k-d tree that owns its points.
class SurfaceCloud::Tree {
 public:
  explicit Tree(std::vector<Vec3> points) : points_(std::move(points)), index_(3, *this) {}

  const std::vector<Vec3>& points() const { return points_; }

  // Fills `indices` as far as there are points, nearest first, and returns that part.
  std::span<uint32_t> Nearest(const Vec3& point, std::span<uint32_t> indices) const {
    if (points_.empty()) return {};
    const std::array<double, 3> query = {point.x, point.y, point.z};
    std::array<double, kMaxNeighbours> squares_m2;
    return indices.first(
        index_.knnSearch(query.data(), indices.size(), indices.data(), squares_m2.data()));
  }

  std::vector<uint32_t> Within(const Vec3& point, double radius_m) const {
    const std::array<double, 3> query = {point.x, point.y, point.z};
    std::vector<std::pair<uint32_t, double>> found;
    index_.radiusSearch(query.data(), radius_m * radius_m, found, {32, 0, /*sorted=*/false});
    std::vector<uint32_t> indices(found.size());
    std::ranges::transform(found, indices.begin(), &std::pair<uint32_t, double>::first);
    return indices;
  }

  // NOLINTBEGIN(readability-identifier-naming): nanoflann calls these.
  size_t kdtree_get_point_count() const { return points_.size(); }
  double kdtree_get_pt(size_t index, size_t axis) const {
    const Vec3& point = points_[index];
    return axis == 0 ? point.x : (axis == 1 ? point.y : point.z);
  }
  template <typename Bounds>
  bool kdtree_get_bbox(Bounds& /*bounds*/) const {
    return false;
  }
  // NOLINTEND(readability-identifier-naming)

 private:
  std::vector<Vec3> points_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Tree>, Tree, 3> index_;
};

std::vector<int> OnePerVoxel(std::span<const Vec3> points, double size_m) {
  absl::flat_hash_set<uint64_t> taken;
  std::vector<int> indices;
  for (int i = 0; i < points.size(); ++i) {
    if (taken.insert(VoxelOf(points[i], size_m)).second) indices.push_back(i);
  }
  return indices;
}

SurfaceCloud SurfaceCloud::OfTwoSweeps(std::span<const Vec3> points, size_t second_begin,
                                       const Vec3& viewpoint) {
  absl::flat_hash_map<uint64_t, size_t> index_of_voxel;
  std::vector<Vec3> kept;
  std::vector<uint8_t> sweep_bits;
  for (size_t i = 0; i < points.size(); ++i) {
    const auto [entry, is_new] = index_of_voxel.emplace(VoxelOf(points[i], kSpacingM), kept.size());
    if (is_new) {
      kept.push_back(points[i]);
      sweep_bits.push_back(0);
    }
    sweep_bits[entry->second] |= i < second_begin ? 1 : 2;
  }
  SurfaceCloud cloud(std::move(kept), viewpoint);
  cloud.sweep_bits_ = std::move(sweep_bits);
  return cloud;
}

SurfaceCloud::SurfaceCloud(std::vector<Vec3> points, const Vec3& viewpoint)
    : tree_(std::make_unique<Tree>(std::move(points))),
      viewpoint_(viewpoint),
      nearest_range_m_(kAzimuthBins * kElevationBins, kNoRange),
      patches_(tree_->points().size()),
      posts_(tree_->points().size()) {
  for (const Vec3& point : tree_->points()) {
    float& nearest_m = nearest_range_m_[BinOf(point)];
    nearest_m = std::min<float>(nearest_m, Norm(point - viewpoint_));
  }
}

SurfaceCloud::SurfaceCloud(SurfaceCloud&&) noexcept = default;
SurfaceCloud::~SurfaceCloud() = default;

const std::vector<Vec3>& SurfaceCloud::points() const { return tree_->points(); }

std::optional<int> SurfaceCloud::Nearest(const Vec3& point) const {
  std::array<uint32_t, 1> nearest;
  if (tree_->Nearest(point, nearest).empty()) return std::nullopt;
  return nearest[0];
}

const Patch* SurfaceCloud::PatchOf(int index) const {
  auto& [is_tried, patch] = patches_[index];
  if (!std::exchange(is_tried, true)) patch = FitPatch(points()[index]);
  return patch ? &*patch : nullptr;
}

const Post* SurfaceCloud::PostOf(int index) const {
  auto& [is_tried, post] = posts_[index];
  if (!std::exchange(is_tried, true)) post = FitPost(points()[index]);
  return post ? &*post : nullptr;
}

Vec3 SurfaceCloud::NormalOf(int index) const {
  const Patch* patch = PatchOf(index);
  return patch != nullptr ? patch->normal : Vec3();
}

Vec3 SurfaceCloud::Smoothed(int index) const {
  const Vec3& point = points()[index];
  const Patch* patch = PatchOf(index);
  return patch != nullptr ? point - Dot(patch->normal, point - patch->centre) * patch->normal
                          : point;
}

std::optional<Patch> SurfaceCloud::FitPatch(const Vec3& point) const {
  constexpr int kMinNeighbours = 12;
  constexpr double kMaxRadiusM = 3;
  // Standard deviations. A patch's width is measured against its length, and its thickness against
  // its width and against twice the range noise of common sensors.
  constexpr double kMinWidthShare = 0.35;
  constexpr double kMaxThicknessShare = 0.2;
  constexpr double kMaxThicknessM = 0.035;
  constexpr double kMinIncidenceRad = 0.04;
  std::array<uint32_t, kMaxNeighbours> indices;
  for (int wanted = kMinNeighbours; wanted <= kMaxNeighbours; wanted *= 2) {
    const std::span<uint32_t> neighbours = tree_->Nearest(point, std::span(indices).first(wanted));
    if (neighbours.size() < wanted) break;
    const double radius_m = Norm(points()[neighbours.back()] - point);
    if (radius_m > kMaxRadiusM) break;
    const auto [centre, covariance] = SpreadOf(points(), neighbours);
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
    solver.computeDirect(covariance);
    const Eigen::Vector3d spread_m = solver.eigenvalues().cwiseMax(0).cwiseSqrt();
    if (spread_m[0] > kMaxThicknessM) break;
    if (spread_m[1] < kMinWidthShare * spread_m[2] ||
        spread_m[0] > kMaxThicknessShare * spread_m[1] || !IsSeenTwice(neighbours))
      continue;

    const Eigen::Vector3d axis = solver.eigenvectors().col(0);
    const Vec3 normal = {axis.x(), axis.y(), axis.z()};
    const double incidence_rad = Dot(normal, viewpoint_ - centre) / Norm(viewpoint_ - centre);
    if (!(std::abs(incidence_rad) > kMinIncidenceRad)) break;
    return Patch{centre, std::copysign(1.0, incidence_rad) * normal, spread_m[0] * spread_m[0],
                 radius_m};
  }
  return std::nullopt;
}

std::optional<Post> SurfaceCloud::FitPost(const Vec3& point) const {
  constexpr double kRadiusM = 1;
  constexpr size_t kMinPoints = 8;
  // Standard deviations. Points that fill the sphere have 0.45 m, and those of a wall 0.5 m.
  constexpr double kMaxWidthM = 0.25;
  constexpr double kMinHeightM = 0.3;
  const std::vector<uint32_t> neighbours = tree_->Within(point, kRadiusM);
  if (neighbours.size() < kMinPoints || !IsSeenTwice(neighbours)) return std::nullopt;
  const auto [centre, covariance] = SpreadOf(points(), neighbours);
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> solver;
  solver.computeDirect(covariance.topLeftCorner<2, 2>(), Eigen::EigenvaluesOnly);
  const double variance_m2 = solver.eigenvalues()[1];
  if (variance_m2 > kMaxWidthM * kMaxWidthM || covariance(2, 2) < kMinHeightM * kMinHeightM)
    return std::nullopt;
  return Post{centre.xy(), variance_m2};
}

bool SurfaceCloud::IsSeenTwice(std::span<const uint32_t> indices) const {
  constexpr double kMinShare = 0.25;
  const auto has_enough = [&](int bit) {
    const auto has_bit = [&](uint32_t index) { return (sweep_bits_[index] & bit) != 0; };
    return std::ranges::count_if(indices, has_bit) >= kMinShare * indices.size();
  };
  return sweep_bits_.empty() || (has_enough(1) && has_enough(2));
}

std::vector<int> SurfaceCloud::SpreadPoints() const {
  constexpr double kSampleSpacingM = 0.3;
  constexpr size_t kMaxTried = 5000;
  std::vector<int> tried = OnePerVoxel(points(), kSampleSpacingM);
  std::minstd_rand random(1);
  for (size_t left = tried.size(); left > 1; --left)
    std::swap(tried[left - 1], tried[random() % left]);
  tried.resize(std::min(tried.size(), kMaxTried));

  // Sorting by the rank within each of 26 directions, and among the points without one, takes one
  // of each in turn.
  std::map<std::array<int64_t, 3>, int> counts;
  std::vector<std::pair<int, int>> ranked;
  for (const int index : tried) {
    const Vec3 scaled = 1.4 * NormalOf(index);
    ranked.emplace_back(
        counts[{std::lround(scaled.x), std::lround(scaled.y), std::lround(scaled.z)}]++, index);
  }
  std::ranges::sort(ranked);
  std::ranges::transform(ranked, tried.begin(), &std::pair<int, int>::second);
  return tried;
}

int SurfaceCloud::BinOf(const Vec3& point) const {
  const Vec3 ray = point - viewpoint_;
  const int column = static_cast<int>((AngleOf(ray.xy()) / (2 * kPi) + 0.5) * kAzimuthBins);
  const int row =
      static_cast<int>((std::atan2(ray.z, Norm(ray.xy())) / kPi + 0.5) * kElevationBins);
  return std::clamp(row, 1, kElevationBins - 2) * kAzimuthBins + column % kAzimuthBins;
}

// The bins around count too, so that a beam which passes an edge does not speak for what is beside.
bool SurfaceCloud::SeesThrough(const Vec3& point) const {
  constexpr double kMarginM = 0.5;
  const int bin = BinOf(point);
  if (nearest_range_m_[bin] == kNoRange) return false;
  const double beyond_m = Norm(point - viewpoint_) + kMarginM;
  for (const int rows : {-1, 0, 1}) {
    for (const int columns : {-1, 0, 1}) {
      const int row = bin / kAzimuthBins + rows;
      if (nearest_range_m_[row * kAzimuthBins + (bin + columns) % kAzimuthBins] < beyond_m)
        return false;
    }
  }
  return true;
}

}  // namespace sightline::calibration
