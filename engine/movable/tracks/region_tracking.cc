#include "engine/movable/tracks/region_tracking.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "engine/core/fast_math.h"

namespace sightline {
namespace {

constexpr int8_t kFront = 1;
constexpr int8_t kRight = -1;

// Takes the edge that faces the sensor, or `when_level` if neither does. `middle_m` is from the
// sensor. If that edge is hidden, the best observed one stays.
void ChooseEdge(double middle_m, int8_t when_level, AxisMeasurement* measured) {
  int8_t edge = when_level;
  if (std::abs(middle_m) > measured->size_m / 2) edge = middle_m > 0 ? -1 : 1;
  if (measured->IsEdge(edge)) measured->reference = edge;
}

// The squared distances of both boundaries on one axis. `shift_m` is between the middles.
double BoundaryDistance(const AxisMeasurement& measured, double shift_m, double predicted_size_m) {
  // A boundary at which only the view ends, and not the object, counts for at most this much.
  constexpr double kMaxUnseenM = 1;
  double sum_m2 = 0;
  for (const int side : {-1, 1}) {
    const double distance_m = std::abs(shift_m + side * (measured.size_m - predicted_size_m) / 2);
    sum_m2 += Square(measured.IsEdge(side) ? distance_m : std::min(distance_m, kMaxUnseenM));
  }
  return sum_m2;
}

}  // namespace

// Ahead, level or behind, and left, in line or right, make eight regions. They lie along the road
// user's own axes, so they hold in a bend. When the corner changes, the filter expects the new one
// a length or a width from the old, so the change is not taken for motion.
BoxMeasurement RegionTracking::Measure(const Hypothesis& hypothesis, double heading_rad) const {
  BoxMeasurement box = MeasureBox(hypothesis, heading_rad);
  const Vec2 axis = Direction(heading_rad);
  ChooseEdge(Dot(axis, box.centre - hypothesis.sensor), kFront, &box.along);
  ChooseEdge(Cross(axis, box.centre - hypothesis.sensor), kRight, &box.across);
  return box;
}

std::optional<double> RegionTracking::PairingCost(const Box& predicted,
                                                  const Hypothesis& hypothesis,
                                                  double /*filter_cost*/) const {
  const BoxMeasurement box = MeasureBox(hypothesis, predicted.heading_rad);
  const Vec2 axis = Direction(predicted.heading_rad);
  const Vec2 shift = box.centre - predicted.centre;
  const double cost = (BoundaryDistance(box.along, Dot(axis, shift), predicted.length_m) +
                       BoundaryDistance(box.across, Cross(axis, shift), predicted.width_m)) /
                      Square(cell_size_m_);
  return cost * min_similarity_ < 1 ? std::optional(cost) : std::nullopt;
}

Vec2 RegionTracking::VelocityOfSplit(const SensorFrame& frame, const Silhouette& silhouette) const {
  return silhouette.receding_mps ? frame.sensor_velocity_mps + *silhouette.receding_mps : Vec2{};
}

ShapeFit RegionTracking::FitSplit(const Hypothesis& hypothesis) const {
  constexpr double kInLaneSigmaRad = Radians(6);
  if (hypothesis.claimed_by != 0) return TrackingMethod::FitSplit(hypothesis);
  return {Shape::kI, AngleOf(hypothesis.sensor - hypothesis.middle), kInLaneSigmaRad};
}

}  // namespace sightline
