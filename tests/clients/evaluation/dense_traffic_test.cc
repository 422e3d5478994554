// The engine in the simulator's dense traffic, held to the figures of the driving tasks.

#include <gtest/gtest.h>

#include <iostream>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/evaluation/evaluation.h"
#include "clients/evaluation/simulated_truth.h"
#include "clients/simulator/scenarios.h"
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

TEST_P(DenseTrafficTest, DISABLED_PublishesOncomingVehiclesWithinHalfASecond) {
  const std::vector<Approach> approaches =
      Drive(sim::LeftTurnScene(GetParam())).evaluation.driving.value().left_turn;
  ASSERT_GE(approaches.size(), 5);
  for (const Approach& approach : approaches) {
    const std::string account = absl::StrFormat(
        "actor %d: tenth point in scan %d at %.0f m, %s after %.1f s at %.0f m\n",
        approach.actor_id, approach.first_scan, approach.first_range_m,
        approach.published ? "published" : "not published", approach.delay_s, approach.range_m);
    std::cout << account;
    // One that appears just before the end need not have been published yet.
    EXPECT_LT(approach.delay_s, approach.published ? 0.55 : 0.45) << account;
  }
}

TEST_P(DenseTrafficTest, PublishesACovarianceThatFitsItsErrors) {
  const Outcome outcome = Drive(sim::LaneChangeScene(GetParam()));
  ExpectConsistent(outcome.position_nees);
  ExpectConsistent(outcome.velocity_nees);
}

INSTANTIATE_TEST_SUITE_P(Seeds, DenseTrafficTest, testing::Values(1, 2, 3));

}  // namespace
}  // namespace sightline::eval
