#include "service/publish/feed.h"

#include <gmock/gmock.h>

#include <cstring>

#include "tests/service/receiver.h"

namespace sightline::service_internal {
namespace {

using ::testing::ElementsAre;

Object CarAt(uint64_t id, double x_m, double y_m) {
  return {.id = id, .centre = {x_m, y_m, 0}, .length_m = 4, .width_m = 2, .height_m = 1.5};
}

v1::ScanResult Receive(const Selection& selection, const Result& result) {
  Receiver receiver(selection);
  receiver.feed().Deliver(Publish(result, 1, 0));
  return receiver.ReadAll().at(0);
}

std::vector<uint64_t> Ids(const v1::ScanResult& result) {
  std::vector<uint64_t> ids;
  for (const v1::Object& object : result.objects().objects()) ids.push_back(object.id());
  return ids;
}

TEST(FeedTest, ASelectedTopicIsPresentEvenIfEmptyAndNoOtherIs) {
  const v1::ScanResult result = Receive({.topics = {.objects = true, .points = true}}, {});
  EXPECT_TRUE(result.has_header() && result.has_objects() && result.has_points());
  EXPECT_FALSE(result.has_corridors() || result.has_grid() || result.has_figures());
}

TEST(FeedTest, TranslatesAnObject) {
  Object car = CarAt(7, 1, 2);
  car.object_class = ObjectClass::kCar;
  car.motion = ObjectMotion::kStopped;
  car.width_extent = Extent::kBounded;
  car.reference_point = {.along = -1, .across = 1};
  car.covariance[Object::kStateCount + Object::kY] = 0.25;
  car.first_seen = 400;
  const v1::Object object =
      Receive({.topics = {.objects = true}}, {.time = 1000, .objects = {car}}).objects().objects(0);
  EXPECT_EQ(object.object_class(), v1::OBJECT_CLASS_CAR);
  EXPECT_EQ(object.motion(), v1::OBJECT_MOTION_STOPPED);
  EXPECT_EQ(object.length().extent(), v1::EXTENT_OPEN_BOTH_SIDES);
  EXPECT_EQ(object.width().extent(), v1::EXTENT_BOUNDED);
  EXPECT_EQ(object.reference_point(), v1::REFERENCE_POINT_REAR_LEFT);
  EXPECT_EQ(object.covariance(7), 0.25);
  EXPECT_EQ(object.age_ns(), 600);
}

TEST(FeedTest, TellsACorridorBlockedAtOnceFromAnOpenOne) {
  const v1::CorridorList list =
      Receive({.topics = {.corridors = true}}, {.corridors = {{.blocked_at_m = 0}, {}}})
          .corridors();
  EXPECT_TRUE(list.corridors(0).has_blocked_at_m());
  EXPECT_FALSE(list.corridors(1).has_blocked_at_m());
}

TEST(FeedTest, SendsTheObjectsThatReachIntoTheRegion) {
  const Result result = {.world_from_vehicle = {.position = {100, 0, 0}},
                         .objects = {CarAt(1, 0, 0), CarAt(2, 111, 0), CarAt(3, 113, 0)}};
  const Topics objects = {.objects = true};
  EXPECT_THAT(Ids(Receive({objects}, result)), ElementsAre(1, 2, 3));
  EXPECT_THAT(Ids(Receive({.topics = objects, .region = {.radius_m = 10}}, result)),
              ElementsAre(2));
  EXPECT_THAT(Ids(Receive({.topics = objects, .region = {.bounds = {{-9, 0.5}, {9, 9}}}}, result)),
              ElementsAre(1));
}

TEST(FeedTest, HoldsItsRateDespiteJitter) {
  constexpr TimeNs kTurnNs = kNsPerSecond / 10;
  for (const int every : {1, 2, 5}) {
    Receiver receiver({.topics = {.objects = true}, .min_period_ns = every * kTurnNs});
    for (int scan = 0; scan < 50; ++scan) {
      const TimeNs jitter_ns = scan % 3 * 2'000'000;
      EXPECT_EQ(receiver.feed().Admit(1, scan * kTurnNs + jitter_ns), scan % every == 0) << scan;
    }
    EXPECT_TRUE(receiver.feed().Admit(2, 0)) << "a new epoch starts a new schedule";
  }
}

TEST(FeedTest, ASlowReceiverGetsTheNewestResultAndACountOfTheRest) {
  Receiver receiver({.topics = {.objects = true}});
  for (int scan = 0; scan < 10; ++scan) receiver.feed().Deliver(Publish({}, 1, scan));
  const std::vector<v1::ScanResult> results = receiver.ReadAll();
  ASSERT_EQ(results.size(), 2);
  EXPECT_EQ(results[1].header().scan(), 9);
  EXPECT_EQ(results[1].missed_results(), 8);
}

TEST(FeedTest, ALargeResultComesInPartsThatKeepThePointsInOrder) {
  std::vector<ClassifiedPoint> points(128 * 2048 * 2);
  for (size_t i = 0; i < points.size(); ++i) points[i].y = i;
  Receiver receiver({.topics = {.objects = true, .points = true, .figures = true}});
  receiver.feed().Deliver(Publish({.objects = {CarAt(1, 0, 0)}}, 1, 5, points));

  const std::vector<v1::ScanResult> parts = receiver.ReadAll();
  ASSERT_EQ(parts.size(), 3);
  v1::ScanResult whole;
  for (const v1::ScanResult& part : parts) {
    EXPECT_EQ(part.header().scan(), 5);
    EXPECT_EQ(part.incomplete(), &part != &parts.back());
    whole.MergeFrom(part);
  }
  EXPECT_THAT(Ids(whole), ElementsAre(1));
  EXPECT_EQ(whole.figures().stages_size(), kStageCount);
  std::string positions;
  for (const v1::PointChunk& chunk : whole.points().chunks()) positions += chunk.positions();
  ASSERT_EQ(positions.size(), points.size() * 12);
  for (size_t i = 0; i < points.size(); i += 997) {
    float y = 0;
    std::memcpy(&y, &positions[12 * i + 4], sizeof(y));
    ASSERT_EQ(y, i);
  }
}

}  // namespace
}  // namespace sightline::service_internal
