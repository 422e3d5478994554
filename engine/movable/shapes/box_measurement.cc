#include "engine/movable/shapes/box_measurement.h"

#include <algorithm>
#include <cmath>

namespace sightline {
namespace {

// Coordinates along an axis, from the sensor.
struct Span {
  double low = 1e9;
  double high = -1e9;

  void Add(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  double DistanceFromSensor() const { return std::max({low, -high, 0.0}); }
};

// The length of the face at coordinate `edge_m` along `outward`.
double FaceLength(const Hypothesis& hypothesis, Vec2 outward, double edge_m) {
  constexpr double kOnFaceM = 0.2;
  Span face;
  for (const Vec2& point : hypothesis.contour) {
    const Vec2 offset = point - hypothesis.sensor;
    if (edge_m - Dot(outward, offset) < kOnFaceM) face.Add(Cross(outward, offset));
  }
  return face.high - face.low;
}

// Whether the object ends at coordinate `edge_m` along `outward`. The sensor is `aside_m` outside
// the box across that axis.
bool IsEdge(const Hypothesis& hypothesis, Vec2 outward, double edge_m, double aside_m) {
  constexpr double kAtEdgeM = 0.4;
  constexpr double kMinFaceM = 0.8;
  const bool faces_sensor = edge_m < 0;
  for (const SilhouetteEnd& end : hypothesis.ends) {
    if (end.hidden && Dot(outward, end.outward) > 0 &&
        edge_m - Dot(outward, end.point - hypothesis.sensor) < kAtEdgeM) {
      return faces_sensor && FaceLength(hypothesis, outward, edge_m) > kMinFaceM;
    }
  }
  if (faces_sensor) return true;
  // A far edge can be seen only along the side that leads to it. At a flat angle that side reflects
  // the beams away, and the few returns are too far apart to show where it ends.
  constexpr double kMinIncidence = 0.2;
  constexpr double kMaxSpacingM = 0.7;
  const double range_m = std::hypot(edge_m, aside_m);
  return aside_m >
         range_m * std::max(kMinIncidence, range_m * hypothesis.resolution_rad / kMaxSpacingM);
}

AxisMeasurement MeasureAxis(const Hypothesis& hypothesis, Vec2 axis, Span span, double aside_m) {
  AxisMeasurement measured = {.size_m = span.high - span.low,
                              .low_is_edge = IsEdge(hypothesis, -1.0 * axis, -span.low, aside_m),
                              .high_is_edge = IsEdge(hypothesis, axis, span.high, aside_m)};
  if (measured.low_is_edge != measured.high_is_edge) {
    measured.reference = measured.high_is_edge ? 1 : -1;
  } else if (measured.low_is_edge && !IsSlim(hypothesis)) {
    measured.reference = span.low > 0 ? -1 : (span.high < 0 ? 1 : 0);
  }
  return measured;
}

}  // namespace

Vec2 BoxMeasurement::ReferencePosition() const {
  const Vec2 axis = Direction(heading_rad);
  return centre + along.reference * along.size_m / 2 * axis +
         across.reference * across.size_m / 2 * LeftOf(axis);
}

BoxMeasurement MeasureBox(const Hypothesis& hypothesis, double heading_rad) {
  const Vec2 axis = Direction(heading_rad);
  Span along;
  Span across;
  for (const Vec2& vertex : hypothesis.outline) {
    along.Add(Dot(axis, vertex - hypothesis.sensor));
    across.Add(Cross(axis, vertex - hypothesis.sensor));
  }
  return {hypothesis.sensor + (along.low + along.high) / 2 * axis +
              (across.low + across.high) / 2 * LeftOf(axis),
          heading_rad, MeasureAxis(hypothesis, axis, along, across.DistanceFromSensor()),
          MeasureAxis(hypothesis, LeftOf(axis), across, along.DistanceFromSensor())};
}

}  // namespace sightline
