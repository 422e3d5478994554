#include "clients/evaluation/evaluation.h"

#include <gmock/gmock.h>

#include <array>

#include "clients/evaluation/matching.h"
#include "clients/evaluation/relevance.h"
#include "clients/evaluation/rules.h"

namespace sightline::eval {
namespace {

using testing::ElementsAre;

constexpr int kScans = 20;
constexpr int kScoredScans = kScans - kWarmUpScans;
constexpr double kLeftM = 3.5;
constexpr double kOncomingM = 7;

TrueObject Car(int id, Vec2 centre, double speed_mps = 10) {
  return {id, ObjectClass::kCar, {centre, 0, 4, 2}, {speed_mps, 0}, 100};
}

ReportedObject Exactly(const TrueObject& object) {
  return {static_cast<uint64_t>(100 + object.id), ObjectMotion::kMoving, object.box, 0,
          object.velocity_mps};
}

// Missed, false and switched.
std::array<int, 3> Faults(const ClearMot& mot) {
  return {mot.Count(Fault::kMissed), mot.Count(Fault::kFalse), mot.Count(Fault::kSwitch)};
}

class EvaluationTest : public testing::Test {
 protected:
  // The same objects in every scan, on a straight road, and a result without any error.
  void Hold(const std::vector<TrueObject>& objects) {
    truth.lanes = {{LaneRole::kOwn, 3.5, {{-200, 0}, {200, 0}}},
                   {LaneRole::kLeft, 3.5, {{-200, kLeftM}, {200, kLeftM}}},
                   {LaneRole::kRight, 3.5, {{-200, -kLeftM}, {200, -kLeftM}}},
                   {LaneRole::kOncoming, 3.5, {{200, kOncomingM}, {-200, kOncomingM}}}};
    for (int i = 0; i < kScans; ++i) {
      truth.scans.push_back({.time_s = 0.1 * i, .ego_speed_mps = 10, .objects = objects});
      ReportedScan& scan = reported.scans.emplace_back();
      for (const TrueObject& object : objects) scan.push_back(Exactly(object));
    }
  }

  Evaluation Score() const { return Evaluate(truth, reported).value(); }
  DrivingScores Driving() const { return Score().driving.value(); }

  Truth truth;
  Reported reported;
};

TEST_F(EvaluationTest, CountsAMissAFalseObjectAndASwitch) {
  Hold({Car(1, {20, 0})});
  EXPECT_EQ(Score().moving.mot.Mota(), 1);
  reported.scans[2].clear();  // Within the grace.
  reported.scans[8].clear();
  reported.scans[9].push_back(Exactly(Car(2, {10, 20})));
  for (int i = 12; i < kScans; ++i) reported.scans[i][0].id = 7;

  const ClearMot mot = Score().moving.mot;
  EXPECT_EQ(mot.required(), 15);
  EXPECT_THAT(Faults(mot), ElementsAre(1, 1, 1));
  EXPECT_DOUBLE_EQ(mot.Mota().value(), 0.8);
  EXPECT_DOUBLE_EQ(mot.WorstRecall().value(), 14.0 / 15);
  EXPECT_EQ(ToString(mot.faults()[0]),
            "scan 8 at (20.0, 0.0): missed actor 1 (car, 10.0 m/s, 100 points): nothing is "
            "reported there");
}

TEST_F(EvaluationTest, NeitherRequiresNorBlamesWhatIsHiddenFarOrSlow) {
  TrueObject hidden = Car(1, {20, 0});
  hidden.points = kMinPoints - 1;
  Hold({hidden, Car(2, {kHorizonM + 1, 0}), Car(3, {10, kLeftM}, 0.8)});
  for (int i = 0; i < kScans; i += 2) reported.scans[i].clear();
  for (const ClearMot& mot : {Score().moving.mot, Driving().following, Driving().lane_change}) {
    EXPECT_EQ(mot.Mota(), std::nullopt);
    EXPECT_THAT(Faults(mot), ElementsAre(0, 0, 0));
  }
}

TEST_F(EvaluationTest, BlamesAParkedCarCalledMovingEvenWhereLabelsAreMissing) {
  Hold({Car(1, {20, 0}, 0)});
  for (TrueScan& scan : truth.scans) scan.is_unlabelled = [](Vec2) { return true; };
  reported.scans[0].push_back(Exactly(Car(2, {30, 0})));
  EXPECT_THAT(Faults(Score().moving.mot), ElementsAre(0, kScans, 0));
}

TEST_F(EvaluationTest, MeasuresEachStateAndOnlyBoundedSizes) {
  Hold({Car(1, {20, 5})});
  for (ReportedScan& scan : reported.scans) {
    scan[0].box = {{20.5, 4.9}, kPi, 5, 1.8};
    scan[0].velocity_mps = {10.3, 0.4};
    scan[0].width_bounded = true;
  }
  const StateErrors errors = Score().moving.errors;
  EXPECT_NEAR(errors.x_m.Mean(), 0.5, 1e-9);
  EXPECT_NEAR(errors.y_m.Mean(), -0.1, 1e-9);
  EXPECT_NEAR(errors.corner_m.Mean(), 0, 1e-9);
  EXPECT_NEAR(errors.heading_deg.MeanAbsolute(), 180, 1e-9);
  EXPECT_NEAR(errors.velocity_mps.Mean(), 0.5, 1e-9);
  EXPECT_NEAR(errors.width_m.Mean(), -0.2, 1e-9);
  EXPECT_TRUE(errors.length_m.samples.empty());
}

TEST_F(EvaluationTest, TakesAResultBackToTheInstantOfTheLabels) {
  Hold({Car(1, {20, 0})});
  for (int i = 0; i < kScans; ++i) {
    truth.scans[i].until_end_s = 0.05;
    truth.scans[i].world_from_sensor_at_end.position.x = 0.2;
    reported.scans[i][0].box.centre.x = 20 + 0.5 - 0.2;
  }
  EXPECT_NEAR(Score().moving.errors.x_m.MeanAbsolute(), 0, 1e-9);
}

TEST_F(EvaluationTest, MeasuresDriftFromTheFirstPose) {
  Hold({});
  for (int i = 0; i < kScans; ++i) {
    truth.scans[i].world_from_sensor_at_end.position.x = i;
    reported.poses.push_back({{50, 1.02 * i, 0}, FromRollPitchYaw(0, 0, kPi / 2)});
  }
  EXPECT_NEAR(Score().drift_percent.value(), 2, 1e-9);
  reported.poses.emplace_back();
  EXPECT_THAT(Evaluate(truth, reported).status().ToString(), testing::HasSubstr("21 scans"));
}

TEST(MatchTest, GivesUpTheNearestPairForOneMorePair) {
  const std::vector truth = {Car(1, {0, 0}), Car(2, {4.5, 0})};
  const std::vector reported = {Exactly(Car(1, {1, 0})), Exactly(Car(2, {-3, 0}))};
  EXPECT_THAT(internal::Match(truth, reported), ElementsAre(&reported[1], reported.data()));
  EXPECT_THAT(internal::Match(truth, std::span(reported).first(1)),
              ElementsAre(reported.data(), nullptr));
}

TEST_F(EvaluationTest, FollowsWhoDemandsMostBrakingRatherThanTheNearest) {
  Hold({});
  const internal::LaneContext lane_context(truth, truth.scans[0]);
  const auto target = [&](const std::vector<internal::Candidate>& candidates) {
    return lane_context.FollowingTarget(candidates);
  };
  const Box near = Car(1, {20, 0}).box;
  const Box far = Car(2, {35, 0}).box;
  EXPECT_THAT(target({{near, {10, 0}}, {far, {10, 0}}}), ElementsAre(0));
  EXPECT_THAT(target({{near, {14, 0}}, {far, {0, 0}}}), ElementsAre(1));
  EXPECT_THAT(target({{Car(1, {-10, 0}).box}, {Car(2, {10, 2.8}).box}}), ElementsAre());
  EXPECT_THAT(target({{Car(1, {10, 2.7}).box}}), ElementsAre(0)) << "a corner is in the lane";
}

TEST_F(EvaluationTest, ABoxThatSpillsIntoTheOwnLaneIsTheWrongTarget) {
  Hold({Car(1, {30, 0}), Car(2, {12, kLeftM})});
  reported.scans[15][1].box.width_m = 4;
  EXPECT_EQ(Driving().following.required(), kScoredScans);
  EXPECT_THAT(Faults(Driving().following), ElementsAre(1, 1, 0));
  EXPECT_THAT(Faults(Driving().lane_change), ElementsAre(0, 0, 0));
}

TEST_F(EvaluationTest, AVehicleThatHaltsIsStillRequiredAndMustBeConfirmed) {
  Hold({Car(1, {20, 0}, 0)});
  truth.scans[0].objects[0].velocity_mps = {2, 0};
  for (ReportedScan& scan : reported.scans) scan[0].motion = ObjectMotion::kStopped;
  reported.scans[15][0].motion = ObjectMotion::kUnknown;
  EXPECT_EQ(Driving().following.required(), kScoredScans);
  EXPECT_THAT(Faults(Driving().following), ElementsAre(1, 0, 0));
}

TEST_F(EvaluationTest, ALaneChangeNeedsTheTwoNearestInSixRegions) {
  std::vector<TrueObject> cars;
  for (const double y_m : {0.0, kLeftM, -kLeftM, kOncomingM}) {
    for (const double x_m : {10, 20, 30, -10, -20, -30}) {
      cars.push_back(Car(static_cast<int>(cars.size()), {x_m, y_m}));
    }
  }
  Hold(cars);
  EXPECT_EQ(Driving().lane_change.required(), 12 * kScoredScans);
  reported.scans[12].erase(reported.scans[12].begin() + 2);  // The third ahead.
  reported.scans[13].pop_back();                             // On the oncoming lane.
  EXPECT_THAT(Faults(Driving().lane_change), ElementsAre(0, 0, 0));
  reported.scans[14].erase(reported.scans[14].begin() + 1);  // The third takes its place.
  EXPECT_THAT(Faults(Driving().lane_change), ElementsAre(1, 1, 0));
}

TEST_F(EvaluationTest, TimesOncomingCarsFromTheirTenthPointInAll) {
  Hold({Car(1, {70, kOncomingM}, -10), Car(2, {90, kOncomingM}, -10), Car(3, {60, 0}),
        Car(4, {-20, kOncomingM}, -10)});
  for (int i = 0; i < kScans; ++i) {
    for (TrueObject& object : truth.scans[i].objects) object.points = i < 10 ? 0 : 4;
    if (i < 15) reported.scans[i][0].motion = ObjectMotion::kUnknown;
    reported.scans[i].resize(1);
  }
  const std::vector<OncomingDetection> detections = Driving().left_turn;
  ASSERT_EQ(detections.size(), 2);
  EXPECT_EQ(detections[0].first_scan, 12);
  EXPECT_TRUE(detections[0].published);
  EXPECT_NEAR(detections[0].delay_s, 0.3, 1e-9);
  EXPECT_NEAR(detections[0].range_m, std::hypot(70, kOncomingM), 1e-9);
  EXPECT_FALSE(detections[1].published);
  EXPECT_NEAR(detections[1].delay_s, 0.7, 1e-9);
}

}  // namespace
}  // namespace sightline::eval
