// A Track as an Object for planners, and as a TrackedBox for the next scan.

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "engine/movable/tracks/track.h"

namespace sightline {
namespace {

// Drops the vertices that add nothing, so that the rest stay strictly convex when they are moved
// to large world coordinates. Leaves none of an outline that is only a line.
void Simplify(std::vector<Vec2>* outline) {
  constexpr double kMinBulgeM = 0.01;
  for (size_t i = 0; i < outline->size() && outline->size() >= 3;) {
    const Vec2 before = (*outline)[(i + outline->size() - 1) % outline->size()];
    const Vec2 chord = (*outline)[(i + 1) % outline->size()] - before;
    if (Cross((*outline)[i] - before, chord) <= kMinBulgeM * Norm(chord)) {
      outline->erase(outline->begin() + i);
    } else {
      ++i;
    }
  }
  if (outline->size() < 3) outline->clear();
}

}  // namespace

Object Track::ToObject(TimeNs time, bool measured) const {
  MotionFilter filter = filter_;
  filter.Predict(ToSeconds(time - time_));
  const Gaussian& state = filter.estimate();
  Object object = {
      .id = id_,
      .object_class = object_class(),
      .motion = life_.motion(),
      .centre = {state.mean[kPosX], state.mean[kPosY], ground_z_ + height_m() / 2},
      .heading_rad = WrapAngle(state.mean[kYaw]),
      .direction_known = direction_known_,
      .length_m = length_.size_m,
      .width_m = width_.size_m,
      .height_m = height_m(),
      .length_extent = length_.extent,
      .width_extent = width_.extent,
      .height_extent = top_seen_ ? Extent::kBounded : Extent::kOpenOneSide,
      .reference_point = {length_.reference, width_.reference},
      .outline = outline_,
      .velocity_mps = state.velocity(),
      .acceleration_mps2 = {state.mean[kAccX], state.mean[kAccY]},
      .yaw_rate_radps = state.mean[kYawRate],
      .existence_probability = life_.existence_probability(),
      .measured = measured,
      .first_seen = life_.first_seen(),
      .last_seen = life_.last_seen(),
  };

  const Vec2 axis = Direction(object.heading_rad);
  Simplify(&object.outline);
  if (object.outline.empty()) {
    const std::array<Vec2, 4> corners = Corners({{}, 0, object.length_m, object.width_m});
    object.outline.assign(corners.begin(), corners.end());
  }
  for (Vec2& vertex : object.outline) {
    vertex = state.position() + vertex.x * axis + vertex.y * LeftOf(axis);
  }

  // The filter knows where the reference point is. The centre is also as unsure as the size.
  StateMatrix covariance = state.covariance;
  const auto add_size_variance = [&covariance](const Dimension& dimension, Vec2 direction) {
    const double sigma_m = 0.04 +
                           (dimension.extent == Extent::kBounded ? 0.02 : 0.1) * dimension.size_m +
                           (dimension.size_m - dimension.seen_m) / 10;
    const Eigen::Vector2d error_m(sigma_m * direction.x, sigma_m * direction.y);
    covariance.block<2, 2>(kPosX, kPosX) += error_m * error_m.transpose();
  };
  add_size_variance(length_, axis);
  add_size_variance(width_, LeftOf(axis));
  constexpr std::array<int, Object::kStateCount> kPublished = {kPosX, kPosY, kVelX,
                                                               kVelY, kYaw,  kYawRate};
  for (int i = 0; i < object.covariance.size(); ++i) {
    const int row = kPublished[i / Object::kStateCount];
    const int column = kPublished[i % Object::kStateCount];
    object.covariance[i] = covariance(std::min(row, column), std::max(row, column));
  }
  return object;
}

TrackedBox Track::ToTrackedBox() const {
  constexpr double kYoungS = 1;
  const double age_s = ToSeconds(time_ - life_.first_seen());
  const StateMatrix& covariance = filter_.estimate().covariance;
  const double sigma_m = std::sqrt(std::max(covariance(kPosX, kPosX), covariance(kPosY, kPosY)));
  return {.track_id = id_,
          .time = time_,
          .box = BoxAt(time_),
          .height_m = height_m(),
          .velocity_mps = velocity(),
          .trail_m = age_s < kYoungS ? age_s * Norm(velocity()) : 0,
          .margin_m = std::min(0.2 + 2 * sigma_m, 0.7)};
}

}  // namespace sightline
