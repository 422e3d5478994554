#include "engine/stationary/camera/ground_projector.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

namespace sightline {
namespace {

constexpr double kReachM = 25;
constexpr double kMinDepthM = 0.3;
constexpr int kMaskSquarePx = 4;

// Calls visit(address, block, world) for each cell of the blocks within reach of `camera`.
template <typename Visit>
void ForEachCellNear(const BlockGrid& grid, Vec2 camera, Visit visit) {
  const GridWindow& window = grid.window();
  for (int slot = 0; slot < window.slots(); ++slot) {
    const GridBlock* block = grid.Find(slot);
    if (block == nullptr) continue;
    const double side_m = kBlockSide * window.cell_size_m;
    const Vec2 corner =
        side_m * Vec2{static_cast<double>(block->key.x), static_cast<double>(block->key.y)};
    if (Norm(corner + Vec2{side_m / 2, side_m / 2} - camera) > kReachM + side_m) continue;
    for (int y = 0; y < kBlockSide; ++y) {
      for (int x = 0; x < kBlockSide; ++x) {
        visit(CellAddress{slot, y * kBlockSide + x}, *block,
              corner + window.cell_size_m * Vec2{x + 0.5, y + 0.5});
      }
    }
  }
}

}  // namespace

class GroundProjector::Pinhole {
 public:
  explicit Pinhole(const CameraView& view)
      : view_(view), rotation_(ToMatrix(Inverse({{}, view.world_from_camera.orientation}))) {}

  const CameraView& view() const { return view_; }
  const Vec3& origin() const { return view_.world_from_camera.position; }

  Vec3 ToCamera(const Vec3& world) const {
    const Vec3 offset = world - origin();
    const auto row = [&](int first) {
      return rotation_[first] * offset.x + rotation_[first + 1] * offset.y +
             rotation_[first + 2] * offset.z;
    };
    return {row(0), row(4), row(8)};
  }

  // A point behind the camera is taken to be just before it, which puts it far to its side.
  Vec2 ToPixel(const Vec3& in_camera) const {
    const Camera& camera = view_.camera;
    const double depth_m = std::max(in_camera.z, kMinDepthM);
    return {camera.centre_x_px + camera.focal_x_px * in_camera.x / depth_m,
            camera.centre_y_px + camera.focal_y_px * in_camera.y / depth_m};
  }

 private:
  const CameraView& view_;
  PoseMatrix rotation_;
};

std::span<const CellBrightness> GroundProjector::Project(const CameraView& view,
                                                         const BlockGrid& grid,
                                                         const GroundMap& ground,
                                                         std::span<const Occluder> objects) {
  constexpr uint8_t kMaxGroundAge = 5;
  const Pinhole pinhole(view);
  mask_columns_ = view.camera.width_px / kMaskSquarePx + 1;
  mask_.assign(mask_columns_ * (view.camera.height_px / kMaskSquarePx + 1), 0);
  MaskObstacles(pinhole, grid, ground);
  for (const Occluder& object : objects) Mask(pinhole, object);

  cells_.clear();
  const Vec2 camera = pinhole.origin().xy();
  ForEachCellNear(grid, camera, [&](CellAddress address, const GridBlock& block, Vec2 world) {
    const bool seen_free = block[Layer::kOccupancy][address.cell] < kEvenOdds &&
                           block[Layer::kGroundAge][address.cell] <= kMaxGroundAge;
    if (!seen_free || block[Layer::kCurb][address.cell] > kEvenOdds ||
        Norm(world - camera) > kReachM)
      return;
    const GroundMap::Entry* seen = ground.Find(world, view.image.time);
    if (seen == nullptr) return;
    const uint8_t brightness =
        MeasureCell(pinhole, {world.x, world.y, seen->z}, grid.window().cell_size_m);
    if (brightness != 0) cells_.push_back({address, brightness});
  });
  return cells_;
}

void GroundProjector::MaskObstacles(const Pinhole& pinhole, const BlockGrid& grid,
                                    const GroundMap& ground) {
  const double cell_size_m = grid.window().cell_size_m;
  const CameraView& view = pinhole.view();
  ForEachCellNear(
      grid, pinhole.origin().xy(), [&](CellAddress address, const GridBlock& block, Vec2 world) {
        const uint8_t top = block[Layer::kObstacleTop][address.cell];
        if (top == 0) return;
        const GroundMap::Entry* seen = ground.Find(world, view.image.time);
        const double ground_z = seen != nullptr ? seen->z : view.world_from_vehicle.position.z;
        Mask(pinhole,
             {{world, 0, cell_size_m, cell_size_m}, ground_z, ground_z + kHeightUnitM * top});
      });
}

void GroundProjector::Mask(const Pinhole& pinhole, const Occluder& occluder) {
  // Glass and dark paint give no return, and the clocks and mounts are a little off.
  constexpr double kMarginM = 0.25;
  Box box = occluder.box;
  box.length_m += 2 * kMarginM;
  box.width_m += 2 * kMarginM;
  constexpr double kFar = 1e9;
  Vec2 least = {kFar, kFar};
  Vec2 most = {-kFar, -kFar};
  bool in_front = false;
  for (const Vec2& corner : Corners(box)) {
    for (const double z : {occluder.bottom_z, occluder.top_z + kMarginM}) {
      const Vec3 in_camera = pinhole.ToCamera({corner.x, corner.y, z});
      in_front |= in_camera.z > 0;
      const Vec2 pixel = pinhole.ToPixel(in_camera);
      least = {std::min(least.x, pixel.x), std::min(least.y, pixel.y)};
      most = {std::max(most.x, pixel.x), std::max(most.y, pixel.y)};
    }
  }
  if (!in_front) return;
  const int rows = static_cast<int>(mask_.size()) / mask_columns_;
  const auto square_of = [](double pixel, int squares) {
    return static_cast<int>(std::clamp<double>(pixel / kMaskSquarePx, 0, squares));
  };
  const int first_column = square_of(least.x, mask_columns_);
  const int end_column = square_of(most.x + kMaskSquarePx, mask_columns_);
  for (int row = square_of(least.y, rows); row < square_of(most.y + kMaskSquarePx, rows); ++row) {
    std::fill_n(mask_.begin() + row * mask_columns_ + first_column, end_column - first_column, 1);
  }
}

std::optional<float> GroundProjector::GreyAt(const CameraView& view, Vec2 pixel) const {
  const Camera& camera = view.camera;
  if (!(pixel.x >= 0 && pixel.y >= 0 && pixel.x < camera.width_px - 1 &&
        pixel.y < camera.height_px - 1))
    return std::nullopt;
  const int x = static_cast<int>(pixel.x);
  const int y = static_cast<int>(pixel.y);
  if (mask_[y / kMaskSquarePx * mask_columns_ + x / kMaskSquarePx] != 0) return std::nullopt;
  const auto along_row = [&](int row) {
    const uint8_t* left = &view.image.pixels[row * camera.width_px + x];
    return left[0] + (pixel.x - x) * (left[1] - left[0]);
  };
  return along_row(y) + (pixel.y - y) * (along_row(y + 1) - along_row(y));
}

uint8_t GroundProjector::MeasureCell(const Pinhole& pinhole, const Vec3& centre,
                                     double cell_size_m) const {
  // In the dark, the image's noise would be a large contrast.
  constexpr float kNoiseFloor = 20;
  // The ground beside a line is read this far from its middle. A stop line is 0.5 m wide.
  constexpr double kSideM = 0.4;
  constexpr double kMinSidePx = 2.5;
  constexpr double kMinLineLengthM = 0.3;
  constexpr int kSamplesAcross = 4;
  const Vec3 in_camera = pinhole.ToCamera(centre);
  const Vec2 pixel = pinhole.ToPixel(in_camera);
  if (in_camera.z < kMinDepthM + 2 * kSideM || !GreyAt(pinhole.view(), pixel)) return 0;
  // Around the cell, the projection is taken to be linear.
  const auto pixels_per_m = [&](Vec2 direction) {
    const Vec3 step = {kSideM * direction.x, kSideM * direction.y, 0};
    return 0.5 / kSideM *
           (pinhole.ToPixel(pinhole.ToCamera(centre + step)) -
            pinhole.ToPixel(pinhole.ToCamera(centre - step)));
  };
  const Vec2 heading = Direction(Heading(pinhole.view().world_from_vehicle));
  const Vec2 ahead = pixels_per_m(heading);
  const Vec2 left = pixels_per_m(LeftOf(heading));
  const Vec2 ahead_left = std::sqrt(0.5) * (ahead + left);
  const Vec2 ahead_right = std::sqrt(0.5) * (ahead - left);

  bool hidden = false;
  const auto grey_at = [&](Vec2 at) {
    const std::optional<float> grey = GreyAt(pinhole.view(), at);
    hidden |= !grey;
    return grey.value_or(0) + kNoiseFloor;
  };
  const auto contrast_at = [&](Vec2 middle, Vec2 across) {
    float brightest = 0;
    for (int step = 0; step < kSamplesAcross; ++step)
      brightest = std::max(brightest, grey_at(middle + ((step + 0.5) / kSamplesAcross - 0.5) *
                                                           cell_size_m * across));
    float beside = 0;
    for (const double sides : {-1.4, -1.0, 1.0, 1.4})
      beside = std::max(beside, grey_at(middle + sides * kSideM * across));
    return kUsualBrightness * brightest / beside;
  };
  float best = 0;
  for (const auto& [along, across] : {std::pair(ahead, left),
                                      {left, ahead},
                                      {ahead_left, ahead_right},
                                      {ahead_right, ahead_left}}) {
    // The distance in the image from a line to the ground beside it.
    if (kSideM * std::abs(Cross(along, across)) < kMinSidePx * Norm(along)) continue;
    float contrast = contrast_at(pixel, across);
    if (contrast >= kCameraPaintBrightness) {
      const Vec2 end = kMinLineLengthM / 2 * along;
      contrast =
          std::min({contrast, contrast_at(pixel - end, across), contrast_at(pixel + end, across)});
    }
    best = std::max(best, contrast);
  }
  return hidden ? 0 : static_cast<uint8_t>(std::min(best + 0.5F, 255.0F));
}

}  // namespace sightline
