#include <memory>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "clients/simulator/scenarios.h"
#include "engine/pipeline/engine_state.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/engine/made_street.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

std::vector<int> PointLabels(const Engine& engine, const Scan& scan) {
  std::vector<ClassifiedPoint> points;
  engine.ClassifyPoints(scan, &points);
  std::vector<int> labels;
  labels.reserve(points.size());
  for (const ClassifiedPoint& point : points) {
    labels.push_back(point.cluster << 12 | static_cast<int>(point.point_class) << 4 |
                     static_cast<int>(point.motion_class) << 1 | point.moving);
  }
  return labels;
}

// One engine runs through. The other is replaced, before every scan, by a new one that restores its
// state.
void ExpectHandoverAtEveryScanChangesNothing(const char* scenario, const EngineOptions& options,
                                             const std::vector<Path>& paths = {}) {
  sim::Scene scene = sim::MakeScenario(scenario, 1).value();
  scene.duration_s = 2;
  scene.sensor.model = sim::SensorModel::kVlp16;
  const auto steady = MakeEngine(options);
  auto handed_over = MakeEngine(options);
  ASSERT_TRUE(steady->SetPaths(paths).ok() && handed_over->SetPaths(paths).ok());
  Result a;
  Result b;
  size_t objects = 0;
  const absl::Status status = ForEachScan(scene, [&](const SceneStep& step) {
    const std::string state = handed_over->SaveState();
    handed_over = MakeEngine(options);
    absl::Status done = handed_over->RestoreState(state);
    done.Update(steady->Process(step.scan, step.poses, &a));
    done.Update(handed_over->Process(step.scan, step.poses, &b));
    SCOPED_TRACE(step.index);
    ExpectSame(a, b);
    EXPECT_TRUE(PointLabels(*steady, step.scan) == PointLabels(*handed_over, step.scan));
    objects += a.objects.size();
    return testing::Test::HasFailure() ? absl::AbortedError("they differ") : done;
  });
  EXPECT_EQ(status, absl::OkStatus());
  EXPECT_GT(objects, 10);
  EXPECT_TRUE(steady->SaveState() == handed_over->SaveState());
}

TEST(SavedStateTest, UrbanGoesOnWithItsPaths) {
  ExpectHandoverAtEveryScanChangesNothing("lane-change", {}, {{"lane", {{0, 0}, {300, 0}}}});
}

TEST(SavedStateTest, ExpresswayGoesOn) {
  ExpectHandoverAtEveryScanChangesNothing("motorway", {.profile = Profile::kExpressway});
}

TEST(SavedStateTest, OffroadGoesOn) {
  ExpectHandoverAtEveryScanChangesNothing("following", {.profile = Profile::kOffroad});
}

TEST(SavedStateTest, OdometryAndTheEstimateOfTheMountGoOn) {
  ExpectHandoverAtEveryScanChangesNothing(
      "lane-change", {.estimate_mount = true, .pose_source = PoseSource::kOdometry});
}

class RefusedStateTest : public testing::Test {
 protected:
  RefusedStateTest() {
    for (int turn = 0; turn < 5; ++turn) Step(turn, engine_.get());
    state_ = engine_->SaveState();
  }

  static Result Step(int turn, Engine* engine) {
    Result result;
    EXPECT_TRUE(engine->Process(MakeScan(Street(turn), Drive(2), turn), Drive(2), &result).ok());
    return result;
  }

  // The engine that refuses must be left as it was.
  absl::Status Refusal(std::string_view bytes) const {
    const auto engine = MakeEngine();
    const std::string before = engine->SaveState();
    absl::Status status = engine->RestoreState(bytes);
    EXPECT_TRUE(engine->SaveState() == before);
    return status;
  }

  std::unique_ptr<Engine> engine_ = MakeEngine();
  std::string state_;
};

TEST_F(RefusedStateTest, CutOrLengthened) {
  for (const size_t size : {size_t{0}, size_t{7}, size_t{31}, size_t{32}, state_.size() / 2,
                            state_.size() - 1, state_.size() + 1}) {
    std::string bytes = state_;
    bytes.resize(size);
    EXPECT_TRUE(absl::IsDataLoss(Refusal(bytes))) << size;
  }
}

TEST_F(RefusedStateTest, WithAnyOneBitFlipped) {
  std::mt19937 random(1);
  for (size_t trial = 0; trial < 60; ++trial) {
    const size_t place = trial < 40 ? trial : random() % state_.size();
    std::string bytes = state_;
    bytes[place] ^= 1 << random() % 8;
    EXPECT_FALSE(engine_->RestoreState(bytes).ok()) << place;
  }
}

TEST_F(RefusedStateTest, OfAnotherVersion) {
  state_[8] = 99;
  EXPECT_THAT(Refusal(state_).ToString(), testing::HasSubstr("has version 99"));
}

TEST_F(RefusedStateTest, FromOtherOptions) {
  EXPECT_THAT(Refusal(MakeEngine({.grid = {.cell_size_m = 0.4}})->SaveState()).ToString(),
              testing::HasSubstr("another value of grid.cell_size_m"));
  EXPECT_THAT(Refusal(MakeEngine({.profile = Profile::kOffroad})->SaveState()).ToString(),
              testing::HasSubstr("another value of profile"));
}

TEST_F(RefusedStateTest, WhosePartsDoNotFit) {
  const std::vector<void (*)(EngineState&)> faults = {
      [](EngineState& s) { s.rig.front_ends[0].history[1].slope.pop_back(); },
      [](EngineState& s) { s.world.motion[0].cells[0].index = -1; },
      [](EngineState& s) { s.world.grid.grid.blocks[0].key.x += 1000; },
      [](EngineState& s) { s.world.tracker.next_id = 1; },
      [](EngineState& s) {
        s.world.paths = {{"empty", {}}};
      },
      [](EngineState& s) { s.mount.estimate.planes.resize(99); },
      [](EngineState& s) { s.odometry.emplace(); }};
  for (const auto spoil : faults) {
    EngineState state = DecodeState(state_).value();
    spoil(state);
    EXPECT_THAT(Refusal(EncodeState(state)).ToString(), testing::HasSubstr("do not fit"));
  }
}

TEST_F(RefusedStateTest, ButASoundOneReplacesAllThatAnEngineHadSeen) {
  const auto other = MakeEngine();
  for (int turn = 20; turn < 23; ++turn) Step(turn, other.get());
  ASSERT_EQ(other->RestoreState(state_), absl::OkStatus());
  ExpectSame(Step(5, engine_.get()), Step(5, other.get()));
}

}  // namespace
}  // namespace sightline::test
