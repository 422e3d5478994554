// The flat surfaces and the posts in a cloud, and the space that its sensor saw empty.
//
// A point's patch is the plane through its nearest neighbours. The neighbourhood grows until it is
// more than a line, since the rings of a sensor may lie metres apart, and the patch counts only if
// it is then flat. One ring that bends round a corner is flat too, but its plane runs through the
// sensor, so planes that are seen edge-on are refused.
//
// Many streets have few walls that face along them, but trees and lamp posts. A point is on a post
// if all points within a metre of it form a narrow upright column.
//
// Two sensors see a moving car at different times, and so in different places. Traffic that moves
// along would shift a mount by the same amount in every moment. So a cloud may be made of two
// sweeps, and then has patches and posts only where both saw them.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_SURFACE_CLOUD_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_SURFACE_CLOUD_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/geometry.h"

namespace sightline::calibration {

// The indices of the first point in each cube of that size.
std::vector<int> OnePerVoxel(std::span<const Vec3> points, double size_m);

struct Patch {
  // As a wall, if z is up.
  bool is_upright() const { return normal.z * normal.z < 0.5; }

  Vec3 centre;
  Vec3 normal;             // Towards the sensor.
  double variance_m2 = 0;  // Of its points, along the normal.
  double radius_m = 0;
};

struct Post {
  Vec2 centre;
  double variance_m2 = 0;  // Of its points, along x or y.
};

// Not thread-safe, because patches and posts are fitted when first asked for.
class SurfaceCloud {
 public:
  static constexpr double kSpacingM = 0.12;  // The points should be thinned to about this.

  // `viewpoint` is the sensor's position, in the frame of the points.
  SurfaceCloud(std::vector<Vec3> points, const Vec3& viewpoint);
  // The points from `second_begin` on are of a second sweep. These need not be thinned.
  static SurfaceCloud OfTwoSweeps(std::span<const Vec3> points, size_t second_begin,
                                  const Vec3& viewpoint);
  SurfaceCloud(SurfaceCloud&&) noexcept;
  ~SurfaceCloud();

  const std::vector<Vec3>& points() const;
  // Nothing if the cloud is empty.
  std::optional<int> Nearest(const Vec3& point) const;
  // Each is null if the point is not on such a thing. For a post, z must be up.
  const Patch* PatchOf(int index) const;
  const Post* PostOf(int index) const;
  // 0 where the cloud is not flat.
  Vec3 NormalOf(int index) const;
  // The point, moved onto its patch if it has one. Thinning favours points whose noise took them
  // into an empty voxel, which would shift a wall by millimetres.
  Vec3 Smoothed(int index) const;

  // The indices of some thousand points, evenly spread. Those at the start face all directions
  // equally, as far as there are any, so that a few small walls are not lost among much ground.
  std::vector<int> SpreadPoints() const;

  // Whether there are returns in the direction of `point`, and all are well beyond it.
  bool SeesThrough(const Vec3& point) const;

 private:
  class Tree;
  template <typename Shape>
  struct Fitted {
    bool is_tried = false;
    std::optional<Shape> shape;
  };

  std::optional<Patch> FitPatch(const Vec3& point) const;
  std::optional<Post> FitPost(const Vec3& point) const;
  bool IsSeenTwice(std::span<const uint32_t> indices) const;
  int BinOf(const Vec3& point) const;

  std::unique_ptr<Tree> tree_;
  Vec3 viewpoint_;
  // For each point, a bit for each sweep that has one in its voxel. Empty for a single sweep.
  std::vector<uint8_t> sweep_bits_;
  std::vector<float> nearest_range_m_;  // By direction from the viewpoint.
  mutable std::vector<Fitted<Patch>> patches_;
  mutable std::vector<Fitted<Post>> posts_;
};

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_SURFACE_CLOUD_H_
