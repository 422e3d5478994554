#include "engine/movable/tracker.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "engine/movable/shapes/box_measurement.h"
#include "engine/movable/shapes/shape_fit.h"
#include "engine/movable/tracks/object_classifier.h"
#include "gtest/gtest.h"
#include "tests/engine/frontend/made_frames.h"

namespace sightline {
namespace {

constexpr int kColumns = 2000;
using test::kTurnNs;

// What a sensor sees of a box: the faces that look its way, from right to left.
Hypothesis See(const Box& box, Vec2 sensor = {}) {
  Hypothesis seen = {.sensor = sensor,
                     .resolution_rad = 2 * kPi / kColumns,
                     .height_m = 1.5,
                     .top_seen = true,
                     .cluster = 0,
                     .points = 500,
                     .kept_out_of_grid = true,
                     .entered_share = 1};
  const auto corners = Corners(box);
  for (int i = 0; i < 4; ++i) {
    const Vec2 face = corners[(i + 1) % 4] - corners[i];
    if (Cross(face, sensor - corners[i]) >= 0) continue;
    for (int step = 0; step <= 20; ++step) seen.contour.push_back(corners[i] + step / 20.0 * face);
  }
  std::sort(seen.contour.begin(), seen.contour.end(),
            [sensor](Vec2 a, Vec2 b) { return Cross(a - sensor, b - sensor) > 0; });
  std::vector<Vec2> points = seen.contour;
  ConvexHull(&points, &seen.outline);
  for (const Vec2& point : seen.contour) {
    seen.middle = seen.middle + 1.0 / seen.contour.size() * point;
  }
  for (const Vec2& vertex : seen.outline) {
    seen.radius_m = std::max(seen.radius_m, Norm(vertex - seen.middle));
  }
  const auto end = [sensor](Vec2 point, int side) {
    return SilhouetteEnd{point, side / Norm(point - sensor) * LeftOf(point - sensor)};
  };
  seen.ends = {end(seen.contour.front(), -1), end(seen.contour.back(), 1)};
  seen.fit = FitShape(seen.contour, sensor);
  return seen;
}

Box CarAt(Vec2 centre, double heading_rad = 0) { return {centre, heading_rad, 4.5, 1.8}; }

TEST(ShapeFitTest, TwoFacesAreAnLAtTheirHeading) {
  for (int degrees = 20; degrees <= 70; degrees += 7) {
    const ShapeFit fit = See(CarAt({15, 0}, Radians(degrees))).fit;
    EXPECT_EQ(fit.shape, Shape::kL);
    EXPECT_NEAR(Degrees(NearestInterpretation(fit.heading_rad, Radians(degrees))), degrees, 0.5);
  }
}

TEST(ShapeFitTest, OneFaceIsAnI) {
  const ShapeFit fit = See(CarAt({15, 0}, 0.03)).fit;
  EXPECT_EQ(fit.shape, Shape::kI);
  EXPECT_NEAR(NearestInterpretation(fit.heading_rad, 0), 0.03, 0.005);
}

TEST(ShapeFitTest, SomethingRoundOrASinglePointIsATrapezoid) {
  std::vector<Vec2> arc;
  for (int degrees = 90; degrees <= 270; degrees += 10) {
    arc.push_back(Vec2{10, 0} + 0.35 * Direction(Radians(degrees)));
  }
  EXPECT_EQ(FitShape(arc, {}).shape, Shape::kTrapezoid);
  arc.resize(1);
  EXPECT_EQ(FitShape(arc, {}).shape, Shape::kTrapezoid);
}

TEST(BoxMeasurementTest, TheReferencePointIsTheOneThatFacesTheSensor) {
  const Box car = CarAt({100, -50}, 0.7);
  const Vec2 axis = Direction(car.heading_rad);
  for (const int along : {-1, 0, 1}) {
    for (const int across : {-1, 0, 1}) {
      if (along == 0 && across == 0) continue;
      const Vec2 sensor = car.centre + 10 * along * axis + 8 * across * LeftOf(axis);
      const BoxMeasurement box = MeasureBox(See(car, sensor), car.heading_rad);
      EXPECT_EQ(box.along.reference, along);
      EXPECT_EQ(box.across.reference, across);
      const Vec2 expected =
          car.centre + along * car.length_m / 2 * axis + across * car.width_m / 2 * LeftOf(axis);
      EXPECT_LT(Norm(box.ReferencePosition() - expected), 1e-9);
    }
  }
}

TEST(BoxMeasurementTest, TheReferencePointOfAWalkerIsItsCentre) {
  const BoxMeasurement box = MeasureBox(See({{8, 8}, 0, 0.5, 0.5}), 0);
  EXPECT_LT(Norm(box.ReferencePosition() - Vec2{8, 8}), 1e-9);
}

TEST(BoxMeasurementTest, EachHiddenEndOpensTheLength) {
  Hypothesis side = See(CarAt({0, 10}));
  EXPECT_EQ(MeasureBox(side, 0).along.extent(), Extent::kBounded);
  EXPECT_EQ(MeasureBox(side, 0).across.extent(), Extent::kOpenOneSide);
  side.ends[0].hidden = true;  // The front.
  EXPECT_EQ(MeasureBox(side, 0).along.extent(), Extent::kOpenOneSide);
  EXPECT_EQ(MeasureBox(side, 0).along.reference, -1);
  side.ends[1].hidden = true;
  EXPECT_EQ(MeasureBox(side, 0).along.extent(), Extent::kOpenBothSides);
  EXPECT_EQ(MeasureBox(side, 0).along.reference, 0);
}

ObjectClass Classify(const Size& size, double speed_mps, ObjectClassifier* classifier) {
  for (int scan = 0; scan < 20; ++scan) classifier->Update(size, speed_mps);
  return classifier->object_class();
}

TEST(ObjectClassifierTest, TellsRoadUsersBySizeAndSpeed) {
  const auto classify = [](const Size& size, double speed_mps) {
    ObjectClassifier classifier;
    return Classify(size, speed_mps, &classifier);
  };
  EXPECT_EQ(classify({0.5, 0.6, 1.7}, 1.4), ObjectClass::kPedestrian);
  EXPECT_EQ(classify({1.8, 0.6, 1.7}, 5), ObjectClass::kCyclist);
  EXPECT_EQ(classify({4.4, 1.8, 1.5}, 1), ObjectClass::kCar);
  EXPECT_EQ(classify({0.3, 1.7, 1.4}, 20), ObjectClass::kCar);  // Only its rear is seen.
  EXPECT_EQ(classify({12, 2.5, 3.8}, 20), ObjectClass::kTruck);
  EXPECT_EQ(classify({4.4, 1.8, 1.5}, 0), ObjectClass::kUnknown);
}

TEST(ObjectClassifierTest, OneOddScanOrAHaltDoesNotChangeTheClass) {
  ObjectClassifier classifier;
  Classify({1.8, 0.6, 1.7}, 5, &classifier);
  classifier.Update({4.4, 1.8, 1.5}, 5);
  EXPECT_EQ(classifier.object_class(), ObjectClass::kCyclist);
  EXPECT_EQ(Classify({1.8, 0.6, 1.7}, 0.01, &classifier), ObjectClass::kCyclist);
}

// A clockwise turn from `cut_rad` of a sensor that stands at the origin.
DeskewedScan EmptyTurn(double cut_rad) {
  DeskewedScan scan = {.rings = 1, .slices = 1};
  scan.sweep.step_rad = -2 * kPiF / kColumns;
  for (int column = 0; column < kColumns; ++column) {
    const float azimuth_rad = cut_rad + (column + 0.5) * scan.sweep.step_rad;
    scan.sweep.columns.push_back({0, 0, 0, std::cos(azimuth_rad), std::sin(azimuth_rad),
                                  0.1F * (column + 1 - kColumns) / kColumns});
  }
  scan.range_m.assign(kColumns, 50);
  return scan;
}

struct PassErrors {
  double ahead_m = 0;  // The worst error along the road while the car is well ahead.
  double abeam_m = 0;
  double behind_m = 0;

  double worst_m() const { return std::max({ahead_m, abeam_m, behind_m}); }
};

// An oncoming car passes at 30 m/s, `aside_m` to the left. The error is that of its front as
// published: the far end of a car is only assumed until its side has been seen.
PassErrors Pass(bool adaptive_horizon, double aside_m, double cut_rad) {
  const auto car_at = [aside_m](TimeNs time) {
    return CarAt({90 - 30 * ToSeconds(time), aside_m}, kPi);
  };
  Tracker tracker({.adaptive_horizon = adaptive_horizon});
  test::FrameOfImage made(EmptyTurn(cut_rad));
  DeskewedScan& scan = made.scan;
  Clusters clusters;
  clusters.Assign({}, {}, 1);
  PassErrors errors;
  std::vector<Object> objects;
  for (int turn = 1; turn <= 42; ++turn) {
    made.frame.time = scan.time = turn * kTurnNs;
    std::vector<Hypothesis> seen;  // At the seam a turn may miss the car.
    for (const ColumnPose& column : scan.sweep.columns) {
      const TimeNs time = scan.time + FromSeconds(column.time_s);
      const double off_rad = WrapAngle(AngleOf(car_at(time).centre) -
                                       std::atan2(column.direction_y, column.direction_x));
      if (!seen.empty() || off_rad < 0 || off_rad > 0.01) continue;
      seen.push_back(See(car_at(time)));
      seen.back().time = time;
    }
    tracker.Update(made.frame, clusters, seen);
    tracker.Publish(scan.time, &objects);
    if (turn < 12) continue;
    EXPECT_EQ(objects.size(), 1) << turn;
    if (objects.empty()) continue;
    EXPECT_EQ(objects[0].id, 1) << turn;
    const Box car = car_at(scan.time);
    const double error_m =
        (objects[0].centre.x - objects[0].length_m / 2) - (car.centre.x - car.length_m / 2);
    double& worst_m = car.centre.x > 20 ? errors.ahead_m
                                        : (car.centre.x > -20 ? errors.abeam_m : errors.behind_m);
    worst_m = std::max(worst_m, std::abs(error_m));
  }
  return errors;
}

void Record(const char* name, double error_m) {
  testing::Test::RecordProperty(name, testing::PrintToString(error_m));
}

TEST(TrackerTimingTest, TheAdaptiveHorizonKeepsAPassingCarWithinFourCentimetres) {
  const double left_m = Pass(true, 3.5, kPi).worst_m();
  const double right_m = Pass(true, -3.5, kPi).worst_m();
  Record("error_m", std::max(left_m, right_m));
  EXPECT_LT(left_m, 0.04);
  EXPECT_LT(right_m, 0.04);
}

TEST(TrackerTimingTest, TheAdaptiveHorizonHoldsThroughTheSeam) {
  const double against_sweep_m = Pass(true, 3.5, kPi / 2).worst_m();
  const double with_sweep_m = Pass(true, -3.5, -kPi / 2).worst_m();
  Record("error_m", std::max(against_sweep_m, with_sweep_m));
  EXPECT_LT(against_sweep_m, 0.04);
  EXPECT_LT(with_sweep_m, 0.04);
}

// The beam looks ahead half a turn before the scan's end, and back on the left a whole turn.
TEST(TrackerTimingTest, WithOneTimePerScanTheErrorGrowsWithBearing) {
  const PassErrors errors = Pass(false, 3.5, kPi);
  Record("error_ahead_m", errors.ahead_m);
  Record("error_behind_m", errors.behind_m);
  EXPECT_NEAR(errors.ahead_m, 1.5, 0.2);
  EXPECT_NEAR(errors.behind_m, 3, 0.3);
}

}  // namespace
}  // namespace sightline
