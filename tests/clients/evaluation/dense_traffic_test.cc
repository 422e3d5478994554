// The engine in the simulator's dense traffic, held to the figures of the driving tasks.

#include <gtest/gtest.h>

#include <iostream>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/evaluation/evaluation.h"
#include "clients/evaluation/simulated_truth.h"
#include "clients/simulator/scenarios.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::eval {
namespace {

// The normalised estimation error squared of the two states from `first` on.
double Nees(const Object& object, Object::State first, Vec2 error) {
  const auto at = [&](int row, int column) {
    return object.covariance[(first + row) * Object::kStateCount + first + column];
  };
  return (at(1, 1) * error.x * error.x - 2 * at(0, 1) * error.x * error.y +
          at(0, 0) * error.y * error.y) /
         (at(0, 0) * at(1, 1) - at(0, 1) * at(0, 1));
}

struct Outcome {
  Evaluation evaluation;
  std::set<std::pair<int, int>> reported;  // Actor and scan, as an object of any motion.
  Distribution position_nees = {"position"};
  Distribution velocity_nees = {"velocity"};
};

void AddNees(const test::EngineStep& step, Outcome* outcome) {
  const std::vector<sim::ActorTruth> actors = step.drive.TruthAt(step.result.time);
  for (const Object& object : step.result.objects) {
    if (!object.measured || object.motion != ObjectMotion::kMoving) continue;
    const Box box = {object.centre.xy(), object.heading_rad, object.length_m, object.width_m};
    const sim::ActorTruth& actor = *std::ranges::min_element(
        actors, {}, [&](const sim::ActorTruth& a) { return Norm(a.box.centre - box.centre); });
    if (!Overlap(actor.box, box)) continue;
    outcome->position_nees.samples.push_back(
        Nees(object, Object::kX, box.centre - actor.box.centre));
    outcome->velocity_nees.samples.push_back(
        Nees(object, Object::kVelocityX, object.velocity_mps - actor.velocity_mps));
  }
}

Outcome Drive(const sim::Scene& scene) {
  Outcome outcome;
  Truth truth;
  Reported reported;
  const absl::Status status = test::RunScene(scene, [&](const test::EngineStep& step) {
    reported.AddScan(step.result.world_from_sensor, step.result.objects);
    AddNees(step, &outcome);
    for (const sim::ActorTruth& actor : step.drive.TruthAt(step.result.time)) {
      if (!test::ObjectsOn(step.result, actor.box).empty())
        outcome.reported.emplace(actor.id, step.index);
    }
    if (step.index + 1 == step.drive.info().scans) truth = TruthOf(step.drive);
  });
  EXPECT_TRUE(status.ok()) << status;
  outcome.evaluation = Evaluate(truth, reported).value();
  return outcome;
}

void ExpectMota(const char* task, const ClearMot& mot, double lowest) {
  std::cout << absl::StrFormat("%s: MOTA %.3f of %d, with %d missed, %d false, %d switches\n", task,
                               mot.Mota().value_or(0), mot.required(), mot.Count(Fault::kMissed),
                               mot.Count(Fault::kFalse), mot.Count(Fault::kSwitch));
  std::string faults;
  for (const Fault& fault : mot.faults()) absl::StrAppend(&faults, ToString(fault), "\n");
  EXPECT_GE(mot.Mota().value_or(0), lowest) << task << ":\n" << faults;
}

// A consistent filter's NEES is chi-squared with two degrees of freedom: its mean is 2, and 95 %
// are under 6. Errors last for many scans, so the bounds allow a factor of two in the variance
// upwards, and in the standard deviation downwards.
void ExpectConsistent(const Distribution& nees) {
  ASSERT_GT(nees.samples.size(), 500);
  std::cout << absl::StrFormat("%s NEES: mean %.2f, median %.2f, 95 %% under %.2f, of %d\n",
                               nees.name, nees.Mean(), nees.AbsoluteQuantile(0.5),
                               nees.AbsoluteQuantile(0.95), nees.samples.size());
  EXPECT_GE(nees.Mean(), 0.5) << nees.name;
  EXPECT_LE(nees.Mean(), 4) << nees.name;
  EXPECT_LE(nees.AbsoluteQuantile(0.95), 12) << nees.name;
}

class DenseTrafficTest : public testing::TestWithParam<int> {};

TEST_P(DenseTrafficTest, FollowsTheRightVehicleInEveryScan) {
  const Outcome outcome = Drive(sim::FollowingScene(GetParam()));
  ExpectMota("following", outcome.evaluation.driving.value().following, 1);
}

TEST_P(DenseTrafficTest, KnowsTheNeighboursForALaneChange) {
  const Outcome outcome = Drive(sim::LaneChangeScene(GetParam()));
  ExpectMota("lane change", outcome.evaluation.driving.value().lane_change, 0.95);
}

// Each is an object within half a second. Confirming it as moving takes about that long, and
// longer for one that comes out from behind another at 80 m.
TEST_P(DenseTrafficTest, PublishesOncomingVehiclesWithinHalfASecond) {
  const Outcome outcome = Drive(sim::LeftTurnScene(GetParam()));
  const std::vector<OncomingDetection>& detections = outcome.evaluation.driving.value().left_turn;
  ASSERT_GE(detections.size(), 5);
  double sum_s = 0;
  for (const OncomingDetection& detection : detections) {
    const auto first = outcome.reported.lower_bound({detection.actor_id, detection.first_scan});
    const bool reported = first != outcome.reported.end() && first->first == detection.actor_id;
    const double object_s =
        reported ? 0.1 * (first->second - detection.first_scan) : detection.delay_s;
    const std::string account = absl::StrFormat(
        "actor %d: tenth point at %.0f m, an object after %.1f s, %s after %.1f s\n",
        detection.actor_id, detection.first_range_m, object_s,
        detection.published ? "moving" : "not yet moving", detection.delay_s);
    std::cout << account;
    EXPECT_LT(object_s, 0.55) << account;
    EXPECT_LT(detection.delay_s, 1.05) << account;  // The paper's mean.
    sum_s += detection.delay_s;
  }
  EXPECT_LE(sum_s / detections.size(), 0.6);
}

TEST_P(DenseTrafficTest, PublishesACovarianceThatFitsItsErrors) {
  const Outcome outcome = Drive(sim::LaneChangeScene(GetParam()));
  ExpectConsistent(outcome.position_nees);
  ExpectConsistent(outcome.velocity_nees);
}

INSTANTIATE_TEST_SUITE_P(Seeds, DenseTrafficTest, testing::Values(1, 2, 3));

}  // namespace
}  // namespace sightline::eval
